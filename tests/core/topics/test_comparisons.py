"""The steps of the cohorts, the information content, the agreement and the description, with what is said and drawn."""

import re
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError, NotApplicable
from core.exhibits.blocks import Chart, on_paper
from core.topics import description, information
from core.topics.cohorts import sections as cohorts
from core.topics.cohorts.figures import SHADES
from support.blocks import text_of
from support.rivals import results_of, rivals
from support.studies import tables_of

TOPICS = ("description", "cohorts", "information")
FRAME = rivals()


def said_and_drawn(results, a, b):
    sections = [
        *(cohorts.finding, cohorts.matrix, information.finding, information.overview, information.tests),
        *(description.variables, description.correlations, description.exits),
        *(partial(cohorts.heatmap, pair=pair, shade=shade) for pair in ((a, b), (b, a)) for shade in SHADES),
        *(partial(cohorts.halves, pair=(a, b)), partial(cohorts.agreement, pair=(b, a))),
        partial(information.pairs, model=a),
    ]
    blocks = []
    for section in sections:
        with suppress(NotApplicable):
            blocks.extend(on_paper(section(results)))
    return text_of(blocks), "".join(block.figure.to_json() for block in blocks if isinstance(block, Chart))


def test_the_regressions_are_the_baseline_each_model_each_pair_and_the_controls():
    frame = FRAME.assign(spread=np.where(FRAME["period"] < 2008, np.sin(FRAME.index), np.nan))
    results = results_of(frame, "good", "other", "copy", information={"controls": ["spread"]})
    rows = tables_of(results, "information")["information"].set_index("regression")["rows"]
    plain = ["good", "other", "copy", "good + other", "good + copy", "other + copy", "good + other + copy"]
    controlled = ["controls", *(f"{name} + controls" for name in (*plain[:3], plain[-1]))]
    assert list(rows.items()) == [(name, 2800) for name in ("baseline_rate", *plain)] + [(n, 2400) for n in controlled]


def test_any_set_of_models_enters_together_and_the_baseline_can_be_off():
    results = results_of(FRAME, "good", "other", "copy", information={"together": ["copy", "good"], "baseline": False})
    overview = information.compute_overview(results)
    assert list(overview.fits["regression"]) == ["intercept", "good", "other", "copy", "good + copy"]
    assert "baseline_rate" not in set(overview.coefficients["term"])


def test_a_model_that_is_also_a_control_is_not_tested_against_itself():
    fits = information.compute_controlled(results_of(FRAME, "good", "other", information={"controls": ["good"]})).fits
    assert list(fits["reason"].notna()) == [False, True, False]


def test_an_unknown_model_in_the_set_is_refused_with_a_cure():
    with pytest.raises(InputError, match=r'Did you mean "good".*information\.together') as refusal:
        results_of(FRAME, "good", "other", information={"together": ["god", "other"]}).tables()
    assert refusal.value.remedies[0].changes == {"information": {"together": ["other"]}}


def test_the_inputs_are_what_the_models_read_from_the_panel():
    good = {"name": "good", "kind": "column", "column": "good", "higher_is": "riskier"}
    fitted = {"name": "fitted", "kind": "hazard", "covariates": ["good", "other", "firm"]}
    results = results_of(FRAME, models=[good, fitted], information={"controls": ["copy", "fitted"]})
    assert description.described_inputs(results) == ("good", "other", "copy")


def test_the_sentences_tell_a_helpful_model_from_a_copy():
    said, _ = said_and_drawn(results_of(FRAME, "good", "other", "copy"), "good", "copy")
    assert "good has the highest AUC, but other still adds information to it" in said
    assert re.search(r"no evidence that copy adds information \(p.=.0\.\d+, before allowing for the 2 models", said)
    assert "other improves the fit of good. For copy, the gain could be chance." in said
    assert "good and copy are the most alike" in said


def test_no_model_is_called_the_best_of_all_when_a_perfect_one_could_not_be_fitted():
    results = results_of(FRAME.assign(leak=FRAME["default"]), "good", "other", "leak")
    said = text_of(information.finding(results)).splitlines()[-1]
    assert said.startswith("Leaving out leak, which could not be fitted, good explains defaults best")


def test_a_score_that_the_log_odds_flatten_is_pointed_out():
    results = results_of(FRAME.assign(spread=40 + 30 * FRAME["good"]), "spread", information={"transform": "log_odds"})
    caution = text_of(information.overview(results))
    assert "of the scores of spread are clipped" in caution


def test_a_name_stays_text_in_every_figure():
    results = results_of(FRAME.rename(columns={"good": "<b>A&B</b>"}), "<b>A&B</b>", "other")
    drawn = said_and_drawn(results, "<b>A&B</b>", "other")[1].encode().decode("unicode_escape")
    assert "&lt;b&gt;A&amp;B" in drawn
    assert "<b>" not in drawn


def test_no_table_depends_on_the_order_of_the_rows():
    frame = rivals(firms=80).round(1)
    shuffled = tables_of(results_of(frame.sample(frac=1, random_state=1), "good", "other"), *TOPICS)
    for name, table in tables_of(results_of(frame, "good", "other"), *TOPICS).items():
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
    assert tables_of(results, *TOPICS)["cohorts"]["rows"].sum() == 2 * results.sample().size
    assert not re.search(r"\bnan\b|None", said_and_drawn(results, "a", "b")[0])
