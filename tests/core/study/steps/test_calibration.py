import numpy as np

from core.report.terms import calibration
from core.report.terms.term import COMMON
from core.study.pipeline import Files
from core.study.results import Results
from core.study.study import Study
from support.loans import borrowers, study_for

FRAME = borrowers(years=12)


def results(frame=FRAME, **tables):
    return Results(Files(frame), Study.parse(study_for(frame, **tables)))


def test_every_table_has_a_title_and_every_column_a_term():
    tables = results().calibration.tables()
    assert tables.keys() == calibration.TITLES.keys()
    assert {column for table in tables.values() for column in table} <= {*calibration.TERMS, *COMMON}


def test_mean_pds_rise_from_one_to_five_years():
    horizons = results().calibration.by_horizon().query("model == 'a'")
    assert horizons["horizon_months"].tolist() == [12, 24, 36, 48, 60]
    assert horizons["mean_pd"].is_monotonic_increasing


def test_the_watchlists_pds_keep_the_studys_horizon_and_reach_unknown_outcomes():
    run = results(outcome={"horizon_months": 24}, calibration={"horizon_months": 36})
    forecast, unknown = run.calibration.probabilities("a"), run.panel().outcome < 0
    assert (forecast.months, run.calibration.tested().months) == (24, 36)
    assert unknown.any()
    assert np.isfinite(forecast.values[unknown]).all()


def test_a_panel_without_outcomes_still_has_stability():
    assert results(FRAME.drop(columns="default")).calibration.tables().keys() == {"stability", "migration"}
