import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from core.checks.panel import check_panel
from core.errors import InputError
from core.panel.fields import FIELDS, Quantity
from core.panel.ratios import DERIVATIONS
from support.panels import panel_of

ACCOUNTS = {
    **{"total_assets": 1000, "current_assets": 400, "cash": 50, "inventory": 100, "current_liabilities": 250},
    **{"total_liabilities": 500, "retained_earnings": 300, "sales": 1200, "ebit": 100, "pretax_income": 80},
    **{"net_income": 60, "depreciation": 25, "share_price": 40, "shares_outstanding": 25, "market_value": 1e6},
    **{"equity_volatility": 0.36, "equity_return": 0.21, "market_return": 0.1},
}
EXPECTED = {
    **{"wc_ta": 0.15, "re_ta": 0.3, "ebit_ta": 0.1, "me_tl": 2, "be_tl": 1, "sales_ta": 1.2, "tl_ta": 0.5},
    **{"ni_ta": 0.06, "be_ta": 0.5, "ca_cl": 1.6, "pbt_cl": 0.32, "ca_tl": 0.8, "cl_ta": 0.25, "cl_ca": 0.625},
    **{"no_credit_interval": 50 / 3, "ohlson_size": np.log(1e9 / 600), "ffo_tl": 0.21, "intwo": 0, "oeneg": 0},
    **{"chin": 0, "nimtaavg": 0.01, "tlmta": 1 / 3, "exretavg": np.log(1.1) / 12, "campbell_sigma": 0.36},
    **{"rsize": np.log(1e-3), "cashmta": 1 / 30, "campbell_mb": 1000 / 550, "campbell_price": np.log(15)},
    **{"exret": 0.11, "shumway_sigma": 0.36 / 12**0.5, "size": np.log(1e9), "book_to_market": 0.5, "leverage": 0.5},
}
QUARTERS = ["2008Q1", "2008Q2", "2008Q3", "2008Q4", "2009Q1", "2009Q2"]


def test_every_ratio_has_a_derivation_and_an_expected_value():
    ratios = {name for name, field in FIELDS.items() if field.quantity is Quantity.RATIO}
    assert ratios == EXPECTED.keys() <= DERIVATIONS.keys()


@pytest.mark.parametrize("unit", [1, 1e3, 1e6])
def test_each_ratio_follows_its_formula_in_any_money_unit(unit):
    scaled = {name for name in ACCOUNTS if FIELDS[name].is_money or name == "shares_outstanding"}
    cells = {name: value * 1e6 / unit if name in scaled else value for name, value in ACCOUNTS.items()}
    panel = panel_of({"firm": "A", "period": [2001, 2002], **cells}, data={"money_unit": unit})
    assert {name: panel.values(name)[1] for name in EXPECTED} == pytest.approx(EXPECTED)


def test_a_ratio_with_a_zero_or_negative_denominator_is_missing():
    panel = panel_of({"ebit": [1, 1, 1, None], "total_assets": [2, 0, -2, 2]})
    assert_array_equal(panel.values("ebit_ta"), [0.5, np.nan, np.nan, np.nan])


def test_a_mapped_field_is_never_patched_cell_by_cell():
    panel = panel_of({"total_assets": [5, 5], "total_liabilities": 3, "book_equity": [1, None]})
    assert_array_equal(panel.values("book_equity"), [1, np.nan])
    assert panel.stand_ins(["be_tl"]) == ()


def test_stand_ins_behind_a_ratio_are_disclosed():
    panel = panel_of({"total_assets": [9], "book_equity": 5, "net_income": 1, "depreciation": 1})
    assert panel.values("ffo_tl")[0] == 0.5
    assert panel.stand_ins(["ffo_tl", "ohlson_size"]) == (
        "Funds from operations are net income plus depreciation.",
        "Total liabilities are total assets less book equity.",
        "With no price index mapped, assets are deflated by 600 (1968 = 100).",
    )


def test_missing_inputs_are_named_as_the_fields_to_map():
    panel = panel_of({"total_assets": [9], "current_assets": 4, "sales": 1}, columns={"sales": None})
    assert panel.missing_fields(["wc_ta", "be_tl", "sales_ta", "size"]) == (
        "current_liabilities",
        "total_liabilities",
        "sales",
    )


def test_a_file_of_ratios_gives_those_that_follow_from_them():
    panel = panel_of({"tl_ta": [1.25]})
    assert [panel.values(name)[0] for name in ("be_tl", "oeneg", "leverage")] == pytest.approx([-0.2, 1, 1.25])


def test_the_files_own_leverage_wins_and_that_is_disclosed():
    panel = panel_of({"Leverage": [7], "total_assets": 2, "total_liabilities": 1})
    assert panel.values("leverage")[0] == 7
    assert '"Leverage"' in panel.stand_ins(["leverage"])[0]


def test_a_negative_crsp_price_is_read_as_its_absolute_value():
    panel = panel_of(
        {"share_price": [-12.5], "shares_outstanding": 2000},
        data={"money_unit": 1e6},
        units={"shares_outstanding": 1000},
    )
    assert (panel.values("share_price")[0], panel.values("market_equity")[0]) == (12.5, 25)


def test_changes_in_income_look_one_year_back_within_the_firm():
    cells = {"firm": list("AAABB"), "period": [2001, 2002, 2004, 2005, 2006], "net_income": [-1, -3, -1, 0, 0]}
    panel = panel_of(cells)
    assert_array_equal(panel.values("chin"), [np.nan, -0.5, np.nan, np.nan, 0])
    assert_array_equal(panel.values("intwo"), [np.nan, 1, np.nan, np.nan, 0])


@pytest.mark.parametrize(
    ("flows", "income"), [("per_period", [1, 2, 3, 4, 5, 6]), ("year_to_date", [1, 3, 6, 10, 5, 11])]
)
def test_quarterly_flows_are_summed_over_twelve_months(flows, income):
    cells = {"firm": "A", "period": QUARTERS, "net_income": income, "market_equity": 60, "total_liabilities": 40}
    panel = panel_of(cells, data={"flows": flows})
    assert_array_equal(panel.values("net_income"), [np.nan, np.nan, np.nan, 10, 14, 18])
    assert_allclose(panel.values("nimtaavg")[-1], np.average([0.06, 0.05, 0.04, 0.03], weights=[8, 4, 2, 1]))
    assert panel.values("market_equity")[-1] == 60


def about_flows(panel):
    return [finding for finding in check_panel(panel) if finding.check == "flows"]


def test_quarterly_flows_are_taken_as_annual_with_a_warning_until_the_study_says():
    cells = {"firm": "A", "period": QUARTERS, "sales": 1}
    (warning,) = about_flows(panel_of(cells))
    assert_array_equal(panel_of(cells).values("sales"), [1] * 6)
    assert warning.serious
    assert [about_flows(panel_of(cells, **remedy.changes)) for remedy in warning.remedies] == [[], [], []]


@pytest.mark.parametrize(
    ("periods", "year_end"),
    [
        (QUARTERS, 6),
        (QUARTERS, 5),
        (["2008-04-30", "2008-07-31", "2008-10-31", "2009-01-31", "2009-04-30", "2009-07-31"], 7),
    ],
)
def test_a_year_to_date_starts_with_the_fiscal_year(periods, year_end):
    # The quarters bring 3, 4, 5, 6, 7 and 8, and the first two of the year, which are not in the file, 1 and 2.
    cells = {"firm": "A", "period": periods, "sales": [6, 10, 5, 11, 18, 26]}
    assert about_flows(panel_of(cells, data={"flows": "year_to_date"}))
    panel = panel_of(cells | {"year_end_month": year_end}, data={"flows": "year_to_date"})
    assert_array_equal(panel.values("sales"), [np.nan, 10, np.nan, np.nan, 22, 26])
    assert not about_flows(panel)


def test_a_year_to_date_flow_is_missing_where_the_year_end_month_is_missing():
    cells = {"firm": "A", "period": QUARTERS, "sales": [1, 3, 6, 10, 5, 11], "year_end_month": [12] * 5 + [None]}
    assert_array_equal(panel_of(cells, data={"flows": "year_to_date"}).values("sales")[-2:], [14, np.nan])


def test_a_users_ratio_can_use_fields_and_columns():
    ratios = {"cover": {"numerator": "ebit", "denominator": "Interest"}}
    panel = panel_of({"ebit": [6, 6], "interest": [2, 0]}, ratios=ratios)
    assert_array_equal(panel.values("cover"), [3, np.nan])
    assert panel.variables() == ("cover", "ebit", "interest")


@pytest.mark.parametrize(
    ("denominator", "said"), [("intrest", 'Did you mean "interest"'), ("cover", "only those defined before it")]
)
def test_a_ratio_of_something_unknown_is_refused(denominator, said):
    with pytest.raises(InputError, match=said):
        panel_of({"ebit": [6], "interest": 2}, ratios={"cover": {"numerator": "ebit", "denominator": denominator}})


def test_a_constant_fills_every_row_and_values_cannot_be_changed():
    values = panel_of({"cash": [1, 2]}, constants={"risk_free_rate": 0.03}).values("risk_free_rate")
    assert values.tolist() == [0.03, 0.03]
    assert not values.flags.writeable
