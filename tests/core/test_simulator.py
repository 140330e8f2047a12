import numpy as np
import pandas as pd
import pytest

from core.simulator import simulate, write_sample
from core.study.sample_study import FOLDER, sample_files, sample_study
from core.study.steps import comparison
from core.topics.analysis import Analysis


@pytest.fixture(scope="module")
def simulation():
    return simulate()


def test_the_committed_files_are_what_the_simulator_gives(tmp_path):
    write_sample(tmp_path)
    for written in tmp_path.iterdir():
        pd.testing.assert_frame_equal(pd.read_csv(FOLDER / written.name), pd.read_csv(written))
    assert {path.name for path in FOLDER.iterdir()} - {path.name for path in tmp_path.iterdir()} == {"study.toml"}
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 5_000_000


def test_next_years_file_has_new_firms_and_no_outcome(simulation):
    applicants = pd.read_csv(FOLDER / "simulated_next_year.csv")
    assert set(applicants["period"]) == {simulation.panel["period"].max() + 1}
    assert applicants["firm"].is_unique
    assert set(applicants["firm"]).isdisjoint(simulation.panel["firm"])
    assert set(simulation.panel) - set(applicants) == {"default", "exit_type", "Internal PD", "internal_rating"}


def test_another_seed_gives_other_firms():
    assert simulate(20, 3, seed=1).panel.equals(simulate(20, 3, seed=1).panel)
    assert not simulate(20, 3, seed=1).panel.equals(simulate(20, 3, seed=2).panel)


def test_the_balance_sheets_add_up(simulation):
    panel = simulation.panel
    np.testing.assert_allclose(panel["total_liabilities"] + panel["book_equity"], panel["total_assets"])
    for whole, parts in {
        "total_assets": ["current_assets"],
        "current_assets": ["cash", "inventory"],
        "total_liabilities": ["current_liabilities", "long_term_debt", "deposits"],
        "current_liabilities": ["short_term_debt"],
    }.items():
        assert (panel[parts].sum(axis=1) <= panel[whole] + 0.021).all()


def test_about_one_firm_in_a_hundred_defaults_a_year_and_more_in_the_recession(simulation):
    rates = simulation.panel.groupby("period")["default"].mean()
    assert 0.008 < rates.mean() < 0.013
    assert rates.idxmax() == 2020
    assert rates.max() > 2 * rates.median()


def test_firms_enter_late_and_leave_for_good(simulation):
    panel = simulation.panel
    periods = panel.groupby("firm")["period"]
    last = panel["period"] == periods.transform("max")
    assert (periods.size() == periods.max() - periods.min() + 1).all()
    assert (periods.min() > 2010).sum() > 300
    assert panel.loc[~last, "exit_type"].isna().all()
    assert panel.loc[last & (panel["period"] < 2024), "exit_type"].notna().all()
    assert (panel["default"] == panel["exit_type"].isin(["bankruptcy", "distress"])).all()


def test_december_market_values_are_the_panels(simulation):
    values = simulation.market_values()
    decembers = values[values["date"].dt.month == 12].assign(period=values["date"].dt.year)
    joined = simulation.panel.merge(decembers.drop(columns="date").melt("period", var_name="firm"))
    assert len(joined) == len(simulation.panel)
    np.testing.assert_allclose(joined["value"], joined["market_equity"], rtol=6e-4)


def test_the_sample_study_has_realistic_aucs_and_no_warnings():
    results = Analysis(sample_files(), sample_study())
    table = comparison.matched(results).table
    assert len(table) == len(results.study.models)
    assert table["auc"].between(0.70, 0.92).all()
    assert results.verdict().findings == ()
