import numpy as np
import pandas as pd
import pytest

from core.exhibits.blocks import Excerpt
from core.study.pipeline import Files
from core.study.steps import calibration as calibration_steps
from core.study.study import Study
from core.topics.analysis import Analysis
from core.topics.calibration import sections
from support.blocks import text_of
from support.loans import borrowers, study_for
from support.studies import results_of, tables_of

FRAME = borrowers(years=12)


def results(frame=FRAME, **tables):
    return Analysis(Files(frame), Study.parse(study_for(frame, **tables)))


def test_mean_pds_rise_from_one_to_five_years():
    horizons = calibration_steps.by_horizon(results()).table.query("model == 'a'")
    assert horizons["horizon_months"].tolist() == [12, 24, 36, 48, 60]
    assert horizons["mean_pd"].is_monotonic_increasing


def test_the_watchlists_pds_keep_the_studys_horizon_and_reach_unknown_outcomes():
    run = results(outcome={"horizon_months": 24}, calibration={"horizon_months": 36})
    forecast, unknown = calibration_steps.probabilities(run, "a"), run.panel().outcome < 0
    assert (forecast.months, calibration_steps.backtest(run).months) == (24, 36)
    assert unknown.any()
    assert np.isfinite(forecast.values[unknown]).all()


def test_a_panel_without_outcomes_still_has_stability():
    assert tables_of(results(FRAME.drop(columns="default")), "calibration").keys() == {"stability", "migration"}


@pytest.fixture(scope="module")
def four_pds():
    """The true PDs rank best. The others are noisy, and those of `low` are a tenth of what they should be."""
    noisy = FRAME["truth"].to_numpy() * np.random.default_rng(0).lognormal(0, [[1], [0.5], [2]], (3, len(FRAME)))
    pds = {"ours": noisy[0], "low": noisy[1] / 10, "high": 0.5 + noisy[2] / 100, "truth": FRAME["truth"]}
    frame = FRAME.assign(**{name: np.minimum(values, 1) for name, values in pds.items()})
    models = [
        {"name": name, "kind": "column", "column": name, "higher_is": "riskier", "scale": "probability"} for name in pds
    ]
    return results(frame, models=models, verdict={"incumbent": "ours"})


def tables_in(blocks):
    return [block.frame for block in blocks if isinstance(block, Excerpt)]


def test_the_overview_runs_from_the_highest_auc_down(four_pds):
    assert tables_in(sections.overview(four_pds))[0]["model"].tolist() == ["truth", "low", "ours", "high"]


@pytest.mark.parametrize("section", [sections.by_grade, sections.by_period])
def test_on_paper_the_leader_and_the_incumbent_have_a_table_and_the_others_share_their_red_rows(four_pds, section):
    leader, incumbent, others = tables_in(section(four_pds))
    assert [set(table["model"]) for table in (leader, incumbent, others)] == [{"truth"}, {"ours"}, {"low"}]
    (low,) = tables_in(section(four_pds, "low"))
    assert others["defaults"].tolist() == low.loc[low["light"] == "red", "defaults"].tolist()
    assert f"low ({len(others)})" in text_of(section(four_pds))


def test_curves_that_are_never_learnt_are_not_blamed_on_the_early_periods():
    own = [{"name": "own", "kind": "column", "column": "truth", "higher_is": "riskier", "scale": "probability"}]
    assert "Early periods had too little history" in text_of(sections.by_horizon(results(models=own)))
    text = text_of(sections.by_horizon(results(borrowers(firms=40), models=own)))
    assert "None left without a default. The tested periods had too little history" in text


@pytest.mark.parametrize(("times", "off"), [(0.6, False), (0.1, True)])
def test_in_one_year_the_page_and_the_verdict_doubt_only_a_level_that_no_bad_year_explains(times, off):
    # 40 of the riskiest 800 default, which is the 2% that the PDs expect before they are scaled.
    row = np.arange(2000)
    frame = pd.DataFrame({"default": (row < 800) & (row % 20 == 0), "pd": np.linspace(0.03, 0.01, 2000) * times})
    model = {"name": "ours", "kind": "column", "column": "pd", "higher_is": "riskier", "scale": "probability"}
    run = results_of(frame, models=[model], methods=["calibration"])
    assert ("look too low" in text_of(sections.overview(run))) == off
    assert ("look too low" in run.verdict().text()) == off


def test_equal_grades_are_shown_from_the_safest_as_on_the_ratings_page(four_pds):
    (grades,) = (block for block in sections.by_grade(four_pds, "truth") if isinstance(block, Excerpt))
    assert [row[0] for row in grades.written()] == [str(grade) for grade in range(1, 11)]
    assert grades.frame["mean_pd"].is_monotonic_increasing
    assert grades.frame["grade"].tolist() == list(range(10, 0, -1))
