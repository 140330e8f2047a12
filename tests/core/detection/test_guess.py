from pathlib import Path

import pandas as pd
import pytest

from core.detection.guess import guess
from core.detection.vocabulary import PLAIN_NAMES, VENDORS
from core.panel.fields import FIELDS
from core.panel.settings import PanelSettings
from core.preparation.build import build_panel
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from support.files import read

FIRMS = [firm for firm in "ABCDEFGH" for _ in range(4)]
YEARS = [2005, 2006, 2007, 2008] * 8
KEYS = {"firm": FIRMS, "year": YEARS}
AMOUNTS = [100.5 + row for row in range(32)]
LAST_ROW, EVERY_ROW, NEVER = [0, 0, 0, 1] * 3 + [0] * 20, [1] * 12 + [0] * 20, [0] * 32


def guessed(columns):
    return guess(read_table(pd.DataFrame(columns), ReadSettings())).changes


def mapped(columns):
    return guessed(columns).get("columns", {})


def amounts(*headings):
    return dict.fromkeys(headings, AMOUNTS)


def test_every_name_in_the_vocabulary_belongs_to_a_field():
    assert {*PLAIN_NAMES, *(field for vendor in VENDORS for field in vendor.codes)} <= FIELDS.keys()


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        *[("Total Assets", "total_assets"), ("TotalLiabilities", "total_liabilities"), ("Revenue", "sales")],
        *[("Shareholders' equity", "book_equity"), ("Depreciation & Amortization", "depreciation")],
        *[("Pre-tax income", "pretax_income"), ("Market Cap ($)", "market_equity"), ("WC/TA", "wc_ta")],
        *[("Retained Earnings to Total Assets", "re_ta"), ("Market value", "market_equity")],
    ],
)
def test_a_plain_english_heading_is_recognised(heading, field):
    assert mapped(KEYS | amounts(heading)) == {"firm": "firm", "period": "year", field: heading}


@pytest.mark.parametrize(
    "heading",
    [
        "X1",
        "EBITDA",
        "Size",
        "Leverage",
        "Fixed assets",
        "Sales growth",
        "at",
        "re",
        "rate",
        "ROA",
        "Total debt",
        "price",
    ],
)
def test_a_heading_that_could_mean_something_else_is_not_guessed(heading):
    assert mapped(KEYS | amounts(heading)).keys() == {"firm", "period"}


def test_a_name_is_not_enough_where_the_values_are_words():
    assert "sales" not in mapped(KEYS | {"sales": ["high", "low"] * 16})


def test_a_rate_that_all_firms_share_is_the_risk_free_rate():
    assert mapped(KEYS | {"rate": [0.01, 0.02, 0.03, 0.04] * 8})["risk_free_rate"] == "rate"


@pytest.mark.parametrize(
    ("firm", "period", "assets", "income", "other", "data"),
    [
        ("gvkey", "fyear", "at", "ni", "lt", {"money_unit": 1e6}),
        ("GVKEY", "datadate", "atq", "niq", "ltq", {"money_unit": 1e6, "flows": "per_period"}),
        ("DSCD", "Year", "WC02999", "Net income (WC01651)", "WC03351", {"money_unit": 1e3}),
        ("code", "year_", "ITEM2999", "ITEM1651", "ITEM3351", None),
        ("bvdid", "closdate_year", "toas", "pl", "shfd", None),
        (
            "BvD ID number",
            "Year",
            "Total assets th USD",
            "P/L for period [=Net income] th USD",
            "Stock th USD",
            {"money_unit": 1e3},
        ),
        ("CERT", "REPDTE", "ASSET", "NETINC", "DEP", {"money_unit": 1e3, "flows": "year_to_date"}),
    ],
)
def test_a_vendor_s_codes_give_the_fields_and_their_unit(firm, period, assets, income, other, data):
    changes = guessed({firm: FIRMS, period: YEARS} | amounts(assets, income, other))
    assert (
        changes["columns"].items()
        > {"firm": firm, "period": period, "total_assets": assets, "net_income": income}.items()
    )
    assert changes.get("data") == data


def test_crsp_s_thousands_of_shares_meet_compustat_s_millions():
    table = read_table(
        pd.DataFrame(KEYS | amounts("at", "lt", "sale") | {"prc": -12.5, "shrout": 2_000}), ReadSettings()
    )
    panel = build_panel(table, {}, PanelSettings.parse(guess(table).changes))
    assert (panel.money_unit, panel.values("market_equity")[0]) == (1e6, 25)


def test_a_heading_in_another_unit_gets_its_own():
    changes = guessed(KEYS | amounts("Assets (USD m)", "Sales, in millions", "Market cap ($000)"))
    assert (changes["data"], changes["units"]) == ({"money_unit": 1e6}, {"market_equity": 1e3})


def test_a_bare_currency_beside_thousands_is_in_whole_units():
    changes = guessed(KEYS | amounts("Total Assets (kEUR)", "Turnover (kEUR)", "EBIT", "EAD (EUR)"))
    assert (changes["data"], changes["units"]) == ({"money_unit": 1e3}, {"exposure": 1})


def test_the_firm_and_the_period_are_found_from_their_values():
    columns = {"a": range(32), "b": ["x", "y"] * 16, "c": FIRMS, "founded": [1990] * 32, "d": YEARS, "e": AMOUNTS}
    assert mapped(columns) == {"firm": "c", "period": "d"}


def test_row_numbers_are_not_guessed_to_be_the_firm():
    assert "firm" not in guess(read(",year,x\n0,2008,1.5\n1,2009,2.5\n2,2008,3.5\n")).changes["columns"]
    assert mapped({"id": range(32), "who": FIRMS, "year": YEARS})["firm"] == "who"


def test_a_row_s_own_id_does_not_hide_repeated_rows():
    assert mapped({"id": range(64), "gvkey": FIRMS * 2, "fyear": YEARS * 2})["firm"] == "gvkey"


def test_the_period_is_the_column_that_tells_a_firm_s_rows_apart():
    columns = {"firm": FIRMS, "year": 2009, "quarter": [1, 2, 3, 4] * 8}
    assert mapped(columns)["period"] == "year and quarter"


def test_a_period_with_a_slip_or_a_doubt_is_still_guessed_so_that_it_is_asked_about():
    assert mapped({"firm": FIRMS, "year": [*YEARS[:-1], "2OO8"]})["period"] == "year"
    assert mapped({"firm": FIRMS, "date": [f"01/04/{year}" for year in YEARS]})["period"] == "date"


@pytest.mark.parametrize(
    ("heading", "flags", "meaning"),
    [
        ("default", LAST_ROW, "ahead"),
        ("default", EVERY_ROW, "ever"),
        ("default", [0, 0, 1, 1] * 3 + [0] * 20, "during"),
        ("default_next_year", [0, 0, 1, 1] * 2 + [0, 1, 1, 1] + [0] * 20, "ahead"),
        ("default", [1 + flag for flag in EVERY_ROW], "ever"),
        ("default", NEVER, "ahead"),
        ("status_label", ["failed" if flag else "alive" for flag in EVERY_ROW], "ever"),
        ("Failed during 2010Q2", ["Yes" if flag else "No" for flag in EVERY_ROW], "ever"),
        ("v7", LAST_ROW, "ahead"),
        ("v7", ["bankrupt" if flag else "healthy" for flag in EVERY_ROW], "ever"),
    ],
)
def test_the_flag_and_its_meaning_are_guessed(heading, flags, meaning):
    changes = guessed(KEYS | {"listed": [0, 1] * 16, heading: flags})
    assert (changes["columns"]["default"], changes["outcome"]) == (heading, {"flag": meaning})


def test_marked_rows_with_no_accounts_mean_during():
    assets = [None if flag else 5.0 for flag in LAST_ROW]
    assert guessed(KEYS | {"default": LAST_ROW, "assets": assets})["outcome"]["flag"] == "during"


def test_in_a_column_called_survived_the_zeros_are_the_defaults():
    changes = guessed(KEYS | {"survived": [1 - flag for flag in LAST_ROW]})
    assert changes["outcome"] == {"default_values": ["0"], "flag": "ahead"}


@pytest.mark.parametrize(
    "columns",
    [
        KEYS | {"listed": EVERY_ROW},
        KEYS | {"merged": LAST_ROW},
        KEYS | {"prior_default": LAST_ROW},
        KEYS | {"default_probability": AMOUNTS},
        KEYS | {"v1": LAST_ROW, "v2": LAST_ROW},
        {"x": AMOUNTS, "listed": EVERY_ROW},
    ],
)
def test_a_dummy_that_may_be_something_else_is_not_taken_for_the_flag(columns):
    assert "default" not in mapped(columns)


def test_a_default_date_beats_a_flag_that_does_not_say_when():
    date = {"Default date": ["2009-03-15" if flag else None for flag in EVERY_ROW]}
    assert mapped(KEYS | date | {"failed": EVERY_ROW}).keys() == {"firm", "period", "default_date"}
    assert mapped(KEYS | date | {"failed": LAST_ROW}).keys() == {"firm", "period", "default"}


def test_compustat_s_deletion_date_is_guessed_only_beside_its_reason():
    columns = KEYS | amounts("at", "lt", "ni") | {"dldte": ["2009-03-15" if flag else None for flag in EVERY_ROW]}
    assert "default_date" not in mapped(columns)
    with_reason = mapped(columns | {"dlrsn": ["02" if flag else None for flag in EVERY_ROW]})
    assert (with_reason["default_date"], with_reason["exit_type"]) == ("dldte", "dlrsn")


def test_a_status_that_tells_bankruptcies_from_mergers_is_the_exit_type():
    status = ["Bankruptcy"] * 4 + ["Dissolved (merger or take-over)"] * 4 + ["Active"] * 24
    assert mapped(KEYS | {"Status": status}).keys() == {"firm", "period", "exit_type"}


def test_the_template_maps_itself_and_every_guess_has_a_reason():
    table = read((Path(__file__).parents[3] / "sample_data" / "template.csv").read_bytes())
    found = guess(table)
    assert found.changes["columns"] == {column: column for column in table.columns if column in FIELDS}
    assert found.reasons.keys() == {*found.changes["columns"], "flag"}


def test_a_column_that_tells_repeated_rows_apart_is_the_firm_only_if_it_is_named_as_an_id():
    twice = {"gvkey": FIRMS * 2, "fyear": YEARS * 2}
    apart = [f"{firm}{copy}" for copy in "12" for firm in FIRMS]
    assert mapped(twice | {"statement": apart})["firm"] == "gvkey"
    assert mapped(twice | {"loan_id": apart})["firm"] == "loan_id"
    assert mapped({"name": FIRMS * 2, "year": YEARS * 2, "ref": apart})["firm"] == "ref"


def test_fiscal_quarters_give_way_to_the_dates_of_their_statements():
    ends = ["2008-09-30", "2008-12-31", "2009-03-31", "2009-06-30"] * 8
    assert mapped({"gvkey": FIRMS, "fyearq": 2009, "fqtr": [1, 2, 3, 4] * 8, "datadate": ends})["period"] == "datadate"


def test_a_german_export_is_mapped():
    columns = {"Name": FIRMS, "Kundennummer": FIRMS, "Geschäftsjahr": YEARS, "Bilanzsumme (TEUR)": AMOUNTS}
    changes = guessed(columns | {"Ausfallkennzeichen": ["NJ"[flag] for flag in LAST_ROW]})
    assert changes["columns"] == {
        "firm": "Kundennummer",
        "period": "Geschäftsjahr",
        "default": "Ausfallkennzeichen",
        "total_assets": "Bilanzsumme (TEUR)",
    }
    assert changes["data"] == {"money_unit": 1e3}


def test_fates_are_found_by_their_words_under_any_heading():
    fates = ["Not in default"] * 20 + ["Acquired"] * 4 + ["In default"] * 8
    assert mapped(KEYS | {"Zustand": fates})["exit_type"] == "Zustand"


def test_a_firm_that_is_no_longer_active_need_not_have_defaulted():
    assert "default" not in mapped(KEYS | {"active": [1 - mark for mark in EVERY_ROW]})


@pytest.mark.parametrize(
    ("headings", "currency"),
    [
        (["Total Assets (kEUR)", "EBIT"], "EUR"),
        (["Total Assets (th USD)", "EAD (CHF)"], "CHF"),
        (["Total Assets (th USD)", "EBIT (th EUR)"], None),
        (["Total Assets (th LCU)"], None),
        (["Total Assets"], None),
    ],
)
def test_the_currency_is_the_exposures_or_the_only_one_named(headings, currency):
    assert guessed(KEYS | amounts(*headings)).get("report", {}).get("currency") == currency


@pytest.mark.parametrize(
    ("headings", "units"),
    [("Total assets,Sales,EBIT", {}), ("at,sale,ebit", {}), ("Total assets,Sales,EBIT (EUR m)", {"ebit": 1e6})],
)
def test_a_unit_in_a_title_is_the_money_unit_unless_a_heading_has_its_own(headings, units):
    rows = "".join(f"F{row // 2},{2010 + row % 2},{900 + row},{500 + row},{row}\n" for row in range(8))
    found = guess(read(f"Amounts in EUR thousands\n\ngvkey,fyear,{headings}\n{rows}"))
    assert (found.changes["data"]["money_unit"], found.changes.get("units", {})) == (1e3, units)
    assert '"Amounts in EUR thousands"' in found.reasons["money_unit"]
