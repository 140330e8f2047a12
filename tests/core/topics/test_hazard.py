import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import statsmodels.api as sm

from core.models.hazard.diagnostics import collinear_terms
from core.report.journal import as_csv, as_latex, as_text
from core.study.pipeline import Files
from core.study.study import Study
from core.topics.analysis import Analysis
from core.topics.hazard import journals, sections, sentences, steps
from core.topics.hazard.tables import TABLES, term_label
from support.blocks import text_of
from support.firm_histories import COLUMNS, histories
from support.studies import tables_of

MODELS = [
    {"name": "full", "covariates": ["debt", "profit", "sector"], "baseline": "age"},
    {"name": "thin", "covariates": ["debt", "noise"], "link": "cloglog", "components": 2},
    {"name": "broken", "covariates": []},
]


def lab(models, frame=None, **study):
    entries = [{"kind": "hazard", **model} for model in models]
    study = Study.parse({"columns": COLUMNS, "models": entries, **study})
    return Analysis(Files(histories() if frame is None else frame), study)


@cache
def shared_lab():
    return lab(MODELS)


def test_every_table_is_written_and_every_column_has_a_term():
    tables = tables_of(shared_lab(), "hazard")
    assert tables.keys() == {table.name for table in TABLES}
    assert {column for table in tables.values() for column in table} <= {
        column for table in TABLES for column in table.columns
    }
    assert list(tables["fits"].failure.notna()) == [False, False, True]
    assert set(tables["components"].model) == {"thin"}


def test_a_study_without_methods_gets_the_fits_only_and_one_without_hazard_models_nothing():
    assert list(tables_of(lab(MODELS, methods=[]), "hazard")) == [
        "fits",
        "fit_coefficients",
        "fit_limits",
        "components",
        "component_loadings",
    ]
    assert tables_of(lab([]), "hazard") == {}


def test_the_finding_names_the_best_fit_or_the_signs_of_a_single_one():
    full, thin = steps.estimations(shared_lab())
    assert sentences.finding([thin, full]).startswith("full fits best in sample")
    assert (
        sentences.finding([full])
        == "In full, the risk of default rises with debt and sector = Mining, and falls with profit."
    )


def test_fits_of_different_events_are_not_ranked():
    results = lab([MODELS[0], {**MODELS[0], "name": "pooled", "exits": "pooled"}])
    assert "their log-likelihoods are not comparable" in sentences.finding(steps.estimations(results))


def test_with_few_defaults_nothing_is_called_significant():
    results = lab([{"covariates": ["debt"]}], histories(40))
    assert "too few" in sentences.finding(steps.estimations(results))
    assert "*" not in as_text(journals.specifications(steps.estimations(results)))


def test_the_table_of_exits_has_a_column_for_each_equation():
    results = shared_lab()
    estimation = steps.estimations(results)[0]
    table = journals.exits(estimation, steps.exits(results, estimation))
    assert table.headings[1:] == ("Default alone", "All exits pooled", "Competing: default", "Competing: merger")
    assert "significance of profit" in sentences.exits(estimation, steps.exits(results, estimation))


def test_terms_are_worded_by_their_fields_labels_and_users_names_stay():
    assert term_label("merger: intercept") == "Merger: Constant"
    assert term_label("segment = R&D: other") == "Segment = R&D: other"
    assert term_label("my ratio") == "my ratio"


def test_a_baseline_is_one_line_at_the_foot_unless_its_dummies_are_asked_for():
    estimations = steps.estimations(shared_lab())
    brief, full = (journals.specifications(estimations, in_full=in_full) for in_full in (False, True))
    assert ("Baseline", "Firm age", "Constant") in brief.statistics
    assert "Firm age 3" in as_text(full)
    assert "Firm age 3" not in as_text(brief)


def test_the_table_says_where_plain_errors_stand_in_for_clustered_ones():
    estimations = steps.estimations(lab([{"name": "penalised", "covariates": ["debt"], "firth": True}]))
    assert journals.specifications(estimations).note.count("Only plain errors exist for penalised.") == 1


def test_the_printed_limits_reproduce_the_coefficients():
    frame = histories().assign(debt=lambda rows: np.exp(1.5 * rows["debt"]))
    results = lab([{"covariates": ["debt", "profit"], "winsorize": 0.05}], frame)
    (fit,) = steps.estimations(results)
    table = journals.specifications([fit])
    foot = dict(table.statistics)
    assert foot["Winsorized at each end"] == "5%"
    for name in ("debt", "profit"):
        frame[name] = frame[name].clip(*json.loads(foot[f"Limits: {name}"].replace("−", "-")))
    refitted = sm.Logit(frame["default"], sm.add_constant(frame[["debt", "profit"]])).fit(disp=0)
    assert list(fit.errors.estimates) == pytest.approx(list(refitted.params), abs=5e-4)
    for download in (as_text(table), as_latex(table), as_csv(table).decode()):
        assert "Winsorized at each end" in download
        assert "Limits: debt" in download


def test_a_model_that_is_not_winsorized_says_so_and_has_no_limits():
    results = lab(
        [{"name": "raw", "covariates": ["debt"], "winsorize": 0}, {"name": "clipped", "covariates": ["debt"]}]
    )
    assert ("Winsorized at each end", "No", "1%") in journals.specifications(steps.estimations(results)).statistics
    limits = tables_of(results, "hazard")["fit_limits"]
    assert list(limits["model"]) == ["clipped"]
    assert list(limits[["low", "high"]].iloc[0]) == pytest.approx(list(histories()["debt"].quantile([0.01, 0.99])))


def test_nearly_collinear_terms_get_a_warning_and_no_claim_on_their_signs():
    frame = histories().assign(equity=lambda rows: 1 - rows["debt"] + 0.001 * rows["profit"])
    results = lab([{"name": "twins", "covariates": ["debt", "equity", "noise"], "winsorize": 0}], frame)
    (fit,) = steps.estimations(results)
    weights = fit.probability * (1 - fit.probability)
    explained = sm.WLS(frame["debt"], sm.add_constant(frame[["equity", "noise"]]), weights).fit().rsquared
    assert collinear_terms(fit)["debt"] == pytest.approx(1 / (1 - explained), rel=1e-3)
    assert "In twins, debt and equity are nearly collinear" in text_of(sections.specifications(results))
    assert "Nearly collinear in twins: debt and equity." in journals.specifications([fit]).note
    assert sentences.finding([fit]) == "In twins, collinearity obscures the effect of debt and equity."
    assert "collinear" not in text_of(sections.specifications(shared_lab()))


def test_a_frailty_models_effect_is_stated_from_its_own_mean_probability():
    results = lab([{"covariates": ["profit"], "random_effect": True}], histories(250))
    (fit,) = steps.estimations(results)
    said = sentences.effects(fit, steps.effects(results, fit))
    before, after = map(float, re.search(r"lowers .* from ([\d.]+)% to ([\d.]+)%", said).groups())
    assert before == pytest.approx(100 * fit.probability.mean(), abs=0.005)
    assert 0 < after < before
    assert f"the observed rate of {fit.event.mean():.2%}" in said


def test_a_dummys_effect_starts_from_its_reference_level():
    results = lab([{"covariates": ["sector"], "reference": {"sector": "Mining"}}])
    (fit,) = steps.estimations(results)
    rates = histories().groupby("sector")["default"].mean()
    assert f"from {rates['Mining']:.2%} to {rates.min():.2%}." in sentences.effects(fit, steps.effects(results, fit))


def test_silvas_test_says_for_which_link_it_could_not_be_run():
    fit = steps.estimations(shared_lab())[0]
    comparison = steps.links(shared_lab(), fit)
    p_values = np.where(comparison.silva["null_link"] == "logit", 0.001, np.nan)
    one_sided = replace(comparison, silva=comparison.silva.assign(p_value=p_values))
    said = sentences.links(shared_lab().panel(), fit, one_sided)
    assert "rejects the logit. It could not be run for the probit, so it does not show which link is better" in said
