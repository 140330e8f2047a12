"""The steps of the cohorts, the information content, the agreement and the description, with what is said and drawn."""

import importlib
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError, NotApplicable
from core.report.figures import agreement as agreement_figures
from core.report.figures import cohorts as cohort_figures
from core.report.figures import description as description_figures
from core.report.figures.look import Palette
from core.report.regressions import information_content
from core.report.terms.term import COMMON
from core.study.sentences import agreement, cohorts, description, information
from support.rivals import results_of, rivals

TOPICS = ("description", "agreement", "cohorts", "information")
FRAME = rivals()


def tables_of(results):
    return {name: table for topic in TOPICS for name, table in getattr(results, topic).tables().items()}


def said_and_drawn(results, a, b):
    analysis, agreed = results.cohorts.analysis(), results.agreement.between_models()
    contest, overview = results.information.contest(), results.information.overview()
    differences, exits = results.description.variables().input_differences, results.description.exits()
    correlations, cells = results.description.correlations(), analysis.grid(a, b)
    said = [
        *(cohorts.finding(analysis, a), cohorts.pair(analysis, a, b), cohorts.pair(analysis, b, a)),
        *(cohorts.matrix(analysis), agreement.finding(agreed), agreement.opposed(agreed.crossing(b, a))),
        *(information.finding(contest), information.tests(contest), information_content(overview, "cluster").text()),
        information.additions(results.information.pairs_with(a), a, a),
        *information.cautions(overview, results.information.regressors(), results.study.information),
        *(description.differences(differences), description.exits(exits, 12)),
    ]
    drawn = [
        *(cohort_figures.heatmap(cells, shade) for shade in cohort_figures.SHADES),
        cohort_figures.matrix(analysis),
        cohort_figures.half(analysis.halves(cells).query("half == 'safer'"), Palette([a, b])),
        *(agreement_figures.correlations(agreed.table), agreement_figures.quartiles(agreed.crossing(a, b))),
        *(description_figures.differences(differences), description_figures.exits(exits)),
    ]
    if not isinstance(correlations, NotApplicable):
        said.append(description.correlations(correlations, "spearman"))
        drawn.append(description_figures.correlations(correlations))
    return "\n".join(said), "".join(figure.to_json() for figure in drawn)


@pytest.mark.parametrize("topic", TOPICS)
def test_every_table_has_a_title_and_every_column_a_term(topic):
    terms = importlib.import_module(f"core.report.terms.{topic}")
    tables = getattr(results_of(FRAME, "good", "other"), topic).tables()
    assert tables.keys() == terms.TITLES.keys()
    assert {column for table in tables.values() for column in table} <= {*terms.TERMS, *COMMON}


def test_the_regressions_are_the_baseline_each_model_each_pair_and_the_controls():
    frame = FRAME.assign(spread=np.where(FRAME["period"] < 2008, np.sin(FRAME.index), np.nan))
    results = results_of(frame, "good", "other", "copy", information={"controls": ["spread"]})
    rows = results.information.tables()["information"].set_index("regression")["rows"]
    plain = ["good", "other", "copy", "good + other", "good + copy", "other + copy", "good + other + copy"]
    controlled = ["controls", *(f"{name} + controls" for name in (*plain[:3], plain[-1]))]
    assert list(rows.items()) == [(name, 2800) for name in ("baseline_rate", *plain)] + [(n, 2400) for n in controlled]


def test_any_set_of_models_enters_together_and_the_baseline_can_be_off():
    results = results_of(FRAME, "good", "other", "copy", information={"together": ["copy", "good"], "baseline": False})
    overview = results.information.overview()
    assert list(overview.fits["regression"]) == ["intercept", "good", "other", "copy", "good + copy"]
    assert "baseline_rate" not in set(overview.coefficients["term"])


def test_a_model_that_is_also_a_control_is_not_tested_against_itself():
    fits = results_of(FRAME, "good", "other", information={"controls": ["good"]}).information.controlled().fits
    assert list(fits["reason"].notna()) == [False, True, False]


def test_an_unknown_model_in_the_set_is_refused_with_a_cure():
    with pytest.raises(InputError, match=r'information\.together.*Did you mean "good"') as refusal:
        results_of(FRAME, "good", "other", information={"together": ["god", "other"]}).information.tables()
    assert refusal.value.remedies[0].changes == {"information": {"together": ["other"]}}


def test_the_inputs_are_what_the_models_read_from_the_panel():
    good = {"name": "good", "kind": "column", "column": "good", "higher_is": "riskier"}
    fitted = {"name": "fitted", "kind": "hazard", "covariates": ["good", "other", "firm"]}
    results = results_of(FRAME, models=[good, fitted], information={"controls": ["copy", "fitted"]})
    assert results.description.inputs() == ("good", "other", "copy")


def test_the_sentences_tell_a_helpful_model_from_a_copy():
    said, _ = said_and_drawn(results_of(FRAME, "good", "other", "copy"), "good", "copy")
    assert "good has the highest AUC, but other still knows something" in said
    assert "That copy adds information is not proven" in said
    assert "other improves the fit of good. For copy, the gain could be chance." in said
    assert "good and copy are the most alike" in said


def test_no_model_is_called_the_best_of_all_when_a_perfect_one_could_not_be_fitted():
    results = results_of(FRAME.assign(leak=FRAME["default"]), "good", "other", "leak")
    said = information.finding(results.information.contest())
    assert said.startswith("Leaving out leak, which could not be fitted, good explains defaults best")


def test_a_score_that_the_log_odds_flatten_is_pointed_out():
    results = results_of(FRAME.assign(spread=40 + 30 * FRAME["good"]), "spread", information={"transform": "log_odds"})
    steps = results.information
    (caution,) = information.cautions(steps.overview(), steps.regressors(), results.study.information)
    assert "of the scores of spread are clipped" in caution


def test_a_name_stays_text_in_every_figure():
    results = results_of(FRAME.rename(columns={"good": "<b>A&B</b>"}), "<b>A&B</b>", "other")
    drawn = said_and_drawn(results, "<b>A&B</b>", "other")[1].encode().decode("unicode_escape")
    assert "&lt;b&gt;A&amp;B" in drawn
    assert "<b>" not in drawn


def test_no_table_depends_on_the_order_of_the_rows():
    frame = rivals(firms=80).round(1)
    shuffled = tables_of(results_of(frame.sample(frac=1, random_state=1), "good", "other"))
    for name, table in tables_of(results_of(frame, "good", "other")).items():
        pd.testing.assert_frame_equal(table, shuffled[name])


SCORE = st.sampled_from([0.0, 1.0, 1.0, 2.0, -3.5, 1e9, np.inf, -np.inf])


@settings(max_examples=10)
@given(
    st.lists(st.tuples(st.booleans(), SCORE, SCORE), max_size=30),
    st.sampled_from([1, 3, 40]),
    st.sampled_from(["normal_scores", "winsorize", "log_odds", "none"]),
)
def test_any_tiny_panel_gets_tables_figures_and_sentences_without_nan(rows, years, transform):
    frame = pd.DataFrame([(True, 1.0, 1.0), (False, 1.0, 0.0), *rows], columns=["default", "a", "b"])
    frame = frame.assign(firm=frame.index // years, period=2001 + frame.index % years)
    outcome = {"flag": "ahead", "after_default": "keep", "default_values": ["True"]}
    results = results_of(frame, "a", "b", information={"transform": transform}, outcome=outcome)
    assert tables_of(results)["cohorts"]["rows"].sum() == 2 * results.sample().size
    assert not re.search(r"\bnan\b|None", said_and_drawn(results, "a", "b")[0])
