import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import entropy
from sklearn.ensemble import RandomForestClassifier

from core.errors import attempt
from core.evaluation.lights import LightLimits
from core.evaluation.stability import (
    count_migration,
    pooled_migration,
    population_stability,
    stability_index,
    with_lights,
)
from core.models.catalogue import parse_model
from core.models.estimator import Estimator
from core.models.scores import Scores
from core.models.scoring import score
from core.models.validation import ValidationSettings
from support.loans import borrowers
from support.models import risky_rows, scores_of
from support.panels import panel_of


def stability_of(cells, grades=3):
    panel = panel_of(cells)
    return stability_index(panel, Scores("a", panel.values("a")), grades)


def migration_of(cells, grades=3):
    panel = panel_of(cells)
    counts = count_migration(panel, Scores("a", panel.values("a")), grades)
    return pooled_migration(counts, panel.calendar.periods_per_year)


def test_the_index_is_the_symmetric_kullback_leibler_divergence():
    before, after = np.array([50.0, 30, 0, 20]), np.array([60.0, 60, 0, 80])
    assert population_stability(before, after) == approx(entropy(before, after) + entropy(after, before))


def test_a_grade_that_empties_gives_a_finite_index():
    expected = entropy([10, 10], [20, 0.5]) + entropy([20, 0.5], [10, 10])
    assert population_stability(np.array([10, 10.0]), np.array([20, 0.0])) == approx(expected)


def test_a_shift_shows_in_its_own_period_and_then_only_against_the_first():
    frame = borrowers(firms=2000, years=4)
    index = stability_of(frame.assign(a=frame["a"] + (frame["period"] >= 2003)), 10)
    assert with_lights(index, LightLimits())["light"].tolist() == ["green", "red", "green"]
    assert with_lights(index, LightLimits())["light_since_first"].tolist() == ["green", "red", "red"]
    assert (index["psi_since_first"] > 0.25).tolist() == [False, True, True]


def test_migration_follows_each_firm_to_its_next_grade_its_default_or_its_exit():
    rows = [
        ("stays", 2001, 9, 0),
        ("stays", 2002, 9, 0),
        ("stays", 2003, 1, 0),
        ("fails", 2001, 9, 1),
        ("skips a year", 2001, 1, 0),
        ("skips a year", 2003, 1, 0),
    ]
    moves = migration_of(pd.DataFrame(rows, columns=["firm", "period", "a", "default"]), 2)
    seen = moves[moves["rows"] > 0].set_index(["grade", "next_grade"])["share"].to_dict()
    assert seen == approx({(1, "1"): 1 / 3, (1, "2"): 1 / 3, (1, "default"): 1 / 3, (2, "left"): 1})


def test_a_quarterly_panel_migrates_over_four_quarters():
    periods = ["2001Q1", "2001Q2", "2001Q3", "2001Q4", "2002Q1"]
    moves = migration_of({"firm": ["x"] * 5, "period": periods, "a": [3.0, 2, 2, 2, 1]})
    assert moves.loc[moves["rows"] > 0, ["grade", "next_grade", "rows"]].to_numpy().tolist() == [[1, "3", 1]]


def test_one_period_has_no_stability():
    assert "compares periods" in attempt(stability_of, {"a": [1.0, 2.0], "default": [0, 1]}).reason


def test_twenty_firms_get_no_light_for_what_chance_explains():
    frame = pd.DataFrame({"firm": np.tile(np.arange(20), 40), "period": np.repeat(np.arange(1980, 2020), 20)})
    index = stability_of(frame.assign(a=np.random.default_rng(0).random(800)), 10)
    assert index["psi_chance"].tolist() == approx([(1 / 20 + 1 / 20) * 16.919] * 39, rel=1e-4)
    assert (index["psi"] > 0.25).mean() > 0.8
    assert (with_lights(index, LightLimits())["light"] != "green").sum() <= 2


def test_chance_is_measured_from_the_rows_of_the_two_periods_compared():
    index = stability_of({"period": np.repeat([2001, 2002, 2003], [10, 20, 40]), "a": np.arange(70.0) % 2}, 2)
    assert index["period"].tolist() == ["2002", "2003"]
    assert index["psi_chance"].tolist() == approx([3.8415 * 0.15, 3.8415 * 0.075], rel=1e-4)
    assert index["psi_chance_since_first"].tolist() == approx([3.8415 * 0.15, 3.8415 * 0.125], rel=1e-4)


def test_an_index_on_a_limit_has_crossed_it():
    psi = [0.099, 0.1, 0.249, 0.25]
    index = pd.DataFrame({"psi": psi, "psi_since_first": psi, "psi_chance": 0, "psi_chance_since_first": 0})
    assert with_lights(index, LightLimits())["light"].tolist() == ["green", "amber", "amber", "red"]


def through_a_cycle(shift_from=None):
    """A simulated panel whose default rate swings from year to year. `x` moves up from the year `shift_from` on."""
    frame = risky_rows(firms=1000, years=6)
    if shift_from:
        frame["x"] += frame["period"] >= shift_from
    year_effect = frame["period"].map({2001: -2.0, 2002: 1.5, 2003: -1.5, 2004: 1.5, 2005: -2.0, 2006: 0.0})
    frame["default"] = (np.random.default_rng(1).logistic(size=len(frame)) < frame["x"] - 2.5 + year_effect).astype(int)
    return panel_of(frame, outcome={"after_default": "keep"})


def refitted(panel, entry):
    validation = ValidationSettings(first_period=2003, window_years=1)
    inner = score(panel, parse_model({"name": "inner", "kind": "hazard", "covariates": ["x"]}), validation)
    forest = Estimator.of("forest", RandomForestClassifier(20))
    return score(panel, parse_model(entry), validation, (inner,) if "inner" in str(entry) else (), forest)


@pytest.mark.parametrize(
    "entry",
    [
        {"kind": "hazard", "covariates": ["x", "noise"]},
        {"kind": "boosting", "covariates": ["x", "noise"]},
        {"kind": "estimator", "covariates": ["x", "noise"]},
        {"kind": "blend", "covariates": ["inner"]},
        {"kind": "hazard", "covariates": ["inner.probability"], "winsorize": 0},
        {"kind": "column", "column": "inner", "higher_is": "riskier"},
    ],
    ids=lambda entry: entry["kind"],
)
def test_refitting_is_no_drift_but_a_change_in_the_borrowers_is(entry):
    def lights(panel):
        return with_lights(stability_index(panel, refitted(panel, entry), 10), LightLimits()).set_index("period")

    steady = lights(through_a_cycle())
    assert {*steady["light"], *steady["light_since_first"]} == {"green"}
    shifted = lights(through_a_cycle(shift_from=2005))
    assert list(shifted.index[shifted["light"] != "green"]) == ["2005"]
    assert shifted.loc["2006", "light_since_first"] != "green"


def test_a_refitted_model_on_one_covariate_has_the_index_of_that_covariate_whatever_the_trailing_rate():
    panel = through_a_cycle(shift_from=2006)
    scores = scores_of(panel, "hazard", {"first_period": 2005}, covariates=["x"], winsorize=0, baseline="trailing_rate")
    x, year = panel.values("x")[panel.period >= 2005], panel.period[panel.period >= 2005]
    before, after = pd.crosstab(year, pd.qcut(x, 10)).to_numpy()
    assert stability_index(panel, scores, 10)["psi"].tolist() == approx(
        [entropy(before, after) + entropy(after, before)]
    )
