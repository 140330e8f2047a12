import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from sklearn.metrics import confusion_matrix, roc_auc_score

from core.errors import attempt
from core.models.catalogue import parse_model
from core.models.hazard.alternatives import compare_exits, compare_links
from core.models.hazard.diagnostics import component_tables, correct_predictions, refit_with_statsmodels
from core.models.hazard.effects import hazard_by_age, marginal_effects
from core.models.hazard.estimation import estimate, fits_table
from support.firm_histories import histories
from support.panels import panel_of

FRAME = histories().assign(audited=lambda frame: (frame.noise > 0.3).astype(float))
PANEL = panel_of(FRAME)


def fitted(covariates=("debt", "profit"), panel=PANEL, **options):
    return estimate(panel, parse_model({"kind": "hazard", "covariates": covariates, "winsorize": 0, **options}))


def test_the_table_of_fits_matches_statsmodels_and_keeps_a_failure_with_its_reason():
    estimation, oracle = fitted(), smf.logit("default ~ debt + profit", FRAME).fit(disp=False)
    good, bad = (
        row for _, row in fits_table([(estimation.spec, estimation), (estimation.spec, attempt(fitted, []))]).iterrows()
    )
    assert (good.rows, good.firms, good.defaults) == (len(FRAME), 500, FRAME.default.sum())
    assert (good.log_likelihood, good.aic, good.pseudo_r2) == pytest.approx((oracle.llf, oracle.aic, oracle.prsquared))
    assert good.auc_in_sample == pytest.approx(roc_auc_score(FRAME.default, oracle.predict()))
    assert pd.isna(good.sigma_u)
    assert "no covariates" in bad.failure


@pytest.mark.parametrize("link", ["logit", "probit", "cloglog"])
def test_the_refit_with_statsmodels_agrees_under_each_link(link):
    estimation = fitted(link=link, winsorize=0.1)
    refit = refit_with_statsmodels(estimation)
    assert refit.agrees
    assert refit.log_likelihood == pytest.approx(estimation.fit.regression.log_likelihood)


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_marginal_effects_and_their_clustered_errors_match_statsmodels(link):
    groups = {"groups": pd.factorize(FRAME.firm)[0], "use_correction": False}
    oracle = getattr(smf, link)("default ~ debt + audited", FRAME).fit(disp=False, cov_type="cluster", cov_kwds=groups)
    margins = oracle.get_margeff(dummy=True)
    table = marginal_effects(fitted(["debt", "audited"], link=link))
    np.testing.assert_allclose(table.marginal_effect, margins.margeff, rtol=1e-5)
    np.testing.assert_allclose(table.se_effect, margins.margeff_se * np.sqrt(500 / 499), rtol=1e-4)
    np.testing.assert_allclose(table.typical_change, [FRAME.debt.std(), 1])
    if link == "logit":
        np.testing.assert_allclose(table.odds_ratio, np.exp(oracle.params[1:]), rtol=1e-6)
    else:
        assert "odds_ratio" not in table


def test_the_typical_effect_is_the_change_in_the_mean_prediction():
    oracle = smf.logit("default ~ debt + profit", FRAME).fit(disp=False)
    richer = oracle.predict(FRAME.assign(profit=FRAME.profit + FRAME.profit.std())).mean()
    assert marginal_effects(fitted()).typical_effect[1] == pytest.approx(richer - FRAME.default.mean())


def test_a_levels_effect_is_the_change_from_the_reference_level_for_all_rows():
    oracle = smf.logit("default ~ debt + sector", FRAME).fit(disp=False)
    mining, retail = (oracle.predict(FRAME.assign(sector=sector)).mean() for sector in ("Mining", "Retail"))
    row = marginal_effects(fitted(["debt", "sector"])).set_index("term").loc["sector = Mining"]
    assert row.against == "sector = Retail"
    assert row.marginal_effect == pytest.approx(mining - retail)


def test_a_firm_counts_only_from_the_age_at_which_it_enters():
    cells = {"firm": list("AAABBCC"), "period": [1, 2, 3, 1, 2, 2, 3], "age": [1, 2, 3, 3, 4, 2, 3]}
    panel = panel_of({**cells, "default": [0, 0, 1, 0, 1, 0, 0], "debt": [1, 5, 3, 2, 4, 6, 0]})
    table = hazard_by_age(panel, fitted(["debt"], panel))
    assert table[["age", "rows", "entrants", "events"]].to_numpy().tolist() == [
        [1, 1, 1, 0],
        [2, 2, 1, 0],
        [3, 3, 1, 1],
        [4, 1, 0, 1],
    ]


def test_the_hazard_of_age_alone_is_the_mean_prediction_with_every_firm_at_that_age():
    stepped = FRAME.assign(age=FRAME.age.clip(upper=5))
    oracle = smf.logit("default ~ debt + C(age)", stepped).fit(disp=False)
    table = hazard_by_age(PANEL, fitted(["debt"], baseline="age", top_age=5))
    np.testing.assert_allclose(
        table.adjusted_hazard, [oracle.predict(FRAME.assign(age=age)).mean() for age in range(6)]
    )
    np.testing.assert_allclose(table.observed_hazard, stepped.groupby("age").default.mean())
    assert ((table.adjusted_low > 0) & (table.adjusted_low < table.adjusted_hazard)).all()


def test_all_eigenvalues_are_listed_and_correlations_are_those_with_the_components():
    estimation = fitted(["debt", "noise", "audited"], components=2)
    tables = component_tables(estimation)
    np.testing.assert_allclose(
        tables.eigenvalues.eigenvalue, np.linalg.eigvalsh(FRAME[["debt", "noise", "audited"]].corr())[::-1]
    )
    assert list(tables.eigenvalues.retained) == [True, True, False]
    found = tables.loadings.set_index(["component", "variable"]).correlation["PC1", "noise"]
    assert found == pytest.approx(np.corrcoef(estimation.terms()["PC1"], FRAME.noise)[0, 1])


def test_correct_predictions_are_counted_at_the_average_rate_and_at_a_half():
    probability = smf.logit("default ~ debt + profit", FRAME).fit(disp=False).predict()
    table = correct_predictions(fitted())[["others_cleared", "others_flagged", "events_missed", "events_flagged"]]
    expected = [confusion_matrix(FRAME.default, probability >= cut).ravel() for cut in (FRAME.default.mean(), 0.5)]
    np.testing.assert_array_equal(table, expected)


def test_each_link_is_tested_against_the_best_and_silvas_test_runs_both_ways():
    comparison = compare_links(fitted())
    fits = comparison.fits.set_index("link")
    assert fits.log_likelihood["probit"] == pytest.approx(smf.probit("default ~ debt + profit", FRAME).fit(disp=0).llf)
    assert fits.davidson_mackinnon.max() == pytest.approx(2 * np.ptp(fits.log_likelihood))
    assert fits.p_value.isna().sum() == 1
    assert list(comparison.silva.null_link + " " + comparison.silva.added) == [
        *("logit z(1)", "logit z(0)", "probit z(1)", "probit z(0)")
    ]


def test_a_random_intercept_is_compared_under_the_logit_and_the_probit():
    fits = compare_links(fitted(random_effect=True)).fits
    assert list(fits.link[fits.random_effect]) == ["logit", "probit"]


def test_exits_are_compared_as_logits_with_an_equation_for_each_competing_exit():
    table = compare_exits(PANEL, fitted(link="probit")).coefficients.set_index(["exits", "event", "term"]).estimate
    kinds = FRAME.assign(kind=FRAME.exit_type.map({"": 0, "bankruptcy": 1, "merger": 2}))
    assert table["censored", "default", "debt"] == pytest.approx(
        smf.logit("default ~ debt + profit", FRAME).fit(disp=False).params.debt
    )
    assert table["competing", "merger", "profit"] == pytest.approx(
        smf.mnlogit("kind ~ debt + profit", kinds).fit(disp=False).params.loc["profit", 1]
    )
    assert abs(table["pooled", "any exit", "profit"]) < abs(table["censored", "default", "profit"]) / 2


def test_what_the_panel_lacks_for_a_comparison_is_named():
    panel = panel_of(FRAME.drop(columns=["age", "exit_type"]))
    estimation = fitted(["debt"], panel)
    assert attempt(compare_exits, panel, estimation).keys == ("columns.exit_type",)
    assert attempt(hazard_by_age, panel, estimation).keys == ("columns.age",)
    assert "two numeric covariates" in attempt(component_tables, estimation).reason
