import numpy as np
import pandas as pd
import pytest

from core.checks.panel import check_panel
from core.detection.guess import guess
from core.panel.settings import PanelSettings
from core.preparation.build import build_panel
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from support.panels import panel_of

FIRMS = [firm for firm in "ABCDEFGH" for _ in range(4)]
YEARS = [2005, 2006, 2007, 2008] * 8
KEYS = {"gvkey": FIRMS, "fyear": YEARS}
SPARSE = [7.0] * 4 + [None] * 28


def guessed(columns):
    return guess(read_table(pd.DataFrame(columns), ReadSettings())).changes


def mapped(columns):
    return guessed(columns)["columns"]


def as_guessed(columns):
    return build_panel(read_table(pd.DataFrame(columns), ReadSettings()), {}, PanelSettings.parse(guessed(columns)))


def findings(panel, check):
    return [finding for finding in check_panel(panel) if finding.check == check]


FIELDS = ("firm", "total_assets", "current_liabilities", "retained_earnings", "pretax_income", "market_equity")


@pytest.mark.parametrize(
    "headings",
    [
        "Instrument|Total Assets, Reported|Total Current Liabilities|Retained Earnings (Accumulated Deficit)"
        "|Net Income Before Taxes|Company Market Cap",
        "Identifier (RIC)|Total Assets (FY0, USD)|Total Current Liabilities|Retained Earnings - Total"
        "|Income before Taxes|Market Capitalization",
        "RIC|TR.F.TOTASSETS|TR.F.TOTCURRLIAB|TR.F.RETAINEDEARNTOT|TR.F.INCBEFTAX|TR.COMPANYMARKETCAP",
        "RIC|TR.F.TotAssets(Period=FY0)|TR.F.TotCurrLiab(Period=FY0,Curn=USD)|TR.F.RetainedEarnTot(Scale=0)"
        "|TR.F.IncBefTax(Frq=FY)|TR.CompanyMarketCap(Scale=6)",
        "(gvkey) Global Company Key|(at) Assets - Total|LCT -- Current Liabilities - Total|(re) Retained Earnings"
        "|(pi) Pretax Income|Market Value - Total - Fiscal",
        "DSCD|DWTA|X(WC03101)|WC03495|WC01401|X(MV)",
        "cik|us-gaap:Assets|us-gaap:LiabilitiesCurrent|us-gaap:RetainedEarningsAccumulatedDeficit|us-gaap:IncomeLoss"
        "FromContinuingOperationsBeforeIncomeTaxesExtraordinaryItemsNoncontrollingInterest|mcap",
        "EntityCentralIndexKey|assets|liabilitiescurrent|retainedearningsaccumulateddeficit|incomelossfromcontinuing"
        "operationsbeforeincometaxesminorityinterestandincomelossfromequitymethodinvestments|mcap",
        "LEI|ifrs-full_Assets|ifrs-full_CurrentLiabilities|ifrs-full_RetainedEarnings|ifrs-full_ProfitLossBeforeTax|mve",
        "PERMNO|at|lct|re|pi|DlyCap",
    ],
)
def test_a_vendor_s_headings_are_known(headings):
    firm, *figures = headings.split("|")
    columns = mapped({firm: FIRMS, "Year": YEARS} | dict.fromkeys(figures, np.arange(32) + 0.5))
    assert [columns.get(field) for field in FIELDS] == [firm, *figures]


@pytest.mark.parametrize(
    "heading",
    [
        "LiabilitiesAndStockholdersEquity",
        "AssetsNoncurrent",
        "Debt - Total",
        "Total Assets (t-1)",
        "TR.TotalAssets(Period=FY-1)",
        "MV",
    ],
)
def test_a_near_name_is_not_taken(heading):
    assert mapped(KEYS | {heading: np.arange(32) + 0.5}).keys() == {"firm", "period"}


def test_market_values_in_a_vendor_s_other_unit_meet_the_accounts():
    datastream = as_guessed(KEYS | {"WC02999": 9_000, "WC03351": 4_000, "MV": 5})
    crsp = as_guessed(KEYS | {"at": 9, "lt": 4, "sale": 7, "DlyCap": 5_000})
    assert datastream.values("me_tl")[0] == crsp.values("me_tl")[0] == 1.25


@pytest.mark.parametrize(
    ("columns", "field", "value"),
    [
        ({"mkvalt": SPARSE, "prcc_f": 10, "csho": 3}, "market_equity", 30),
        ({"fopt": SPARSE, "pi": 10, "dp": 3}, "funds_from_operations", 13),
        ({"fopt": SPARSE, "ni": 8, "dp": 3}, "funds_from_operations", 11),
        ({"seq": SPARSE}, "book_equity", 40),
        ({"SalesRevenueNet": 5, "Revenues": SPARSE}, "sales", 5),
        ({"mkvalt": [7.0] * 30 + [None] * 2, "prcc_f": 10, "csho": 3}, "market_equity", 7),
        ({"mkvalt": SPARSE}, "market_equity", 7),
    ],
)
def test_a_nearly_empty_column_gives_way_to_a_fuller_one_or_to_a_stand_in(columns, field, value):
    assert as_guessed(KEYS | {"at": 100, "lt": 60} | columns).values(field)[0] == value


def test_a_nearly_empty_column_that_is_mapped_stays_and_its_stand_in_is_offered():
    panel = panel_of({"market_equity": SPARSE, "share_price": 10, "shares_outstanding": 3})
    (finding,) = findings(panel, "sparse")
    assert (panel.values("market_equity")[0], finding.rows) == (7, 28)
    assert finding.remedies[0].changes == {"columns": {"market_equity": None}}


ORBIS = {"BvD ID number": FIRMS, "Year": YEARS, "Total assets th EUR": 100}


@pytest.mark.parametrize(
    ("others", "is_debt"),
    [
        ({"Current liabilities th EUR": 70}, True),
        ({"Long term debt th EUR": 10}, True),
        ({"Deposits & short term funding th EUR": 80, "Long term debt th EUR": 10}, False),
        ({"Current liabilities th EUR": [70] * 16 + [None] * 16}, False),
        ({}, False),
    ],
)
def test_orbis_s_loans_are_debt_for_a_company_and_an_asset_for_a_bank(others, is_debt):
    assert ("short_term_debt" in mapped(ORBIS | {"Loans th EUR": 60} | others)) == is_debt


def test_a_working_capital_is_guessed_only_if_it_is_current_assets_less_current_liabilities():
    parts = KEYS | {"Current assets": 50, "Current liabilities": 30}
    assert as_guessed(parts | {"Working capital": 35}).values("working_capital")[0] == 20
    assert "working_capital" in mapped(parts | {"Working capital": 20.4})
    assert "working_capital" in mapped(KEYS | {"Working capital": 35})
    assert "working_capital" not in mapped(ORBIS | {"Working capital th EUR": 35})
    assert "working_capital" in mapped(ORBIS | {"Net current assets th EUR": 35})


@pytest.mark.parametrize("parts", [("current_assets", "current_liabilities"), ("Current assets", "LiabilitiesCurrent")])
def test_a_mapped_working_capital_of_another_kind_is_a_serious_finding(parts):
    cells = dict(zip(parts, (50, 30), strict=True))
    (finding,) = findings(panel_of(cells | {"working_capital": [35] * 4}), "working_capital")
    assert finding.serious
    assert not findings(panel_of(cells | {"working_capital": [20] * 4}), "working_capital")


@pytest.mark.parametrize("heading", ["datadate", "Period End Date", "Balance sheet date"])
def test_the_statement_date_beats_the_year(heading):
    assert mapped(KEYS | {heading: [f"{year + 1}-05-31" for year in YEARS]})["period"] == heading


def test_the_year_stays_where_dates_would_lose_rows_or_do_not_date_the_accounts():
    dates = [f"{year + 1}-05-31" for year in YEARS]
    assert mapped(KEYS | {"datadate": [*dates[:-1], "2008-12-31"]})["period"] == "fyear"
    assert mapped(KEYS | {"datadate": [*dates[:-1], None]})["period"] == "fyear"
    assert mapped(KEYS | {"Report date": dates})["period"] == "fyear"


@pytest.mark.parametrize("heading", ["company_inn", "vat", "Tax ID", "isin"])
@pytest.mark.parametrize("name", ["company_name", "Company"])
def test_an_id_beats_a_name_that_two_firms_share(heading, name):
    ids = [f"X{firm:03}" for firm in range(200) for _ in range(2)]
    names = ["Unknown"] * 4 + [f"Holding {firm}" for firm in ids[4:]]
    assert mapped({name: names, heading: ids, "year": [2018, 2019] * 200})["firm"] == heading


def test_an_id_beats_a_name_that_a_firm_changes():
    names = [f"{firm} Limited" for firm in FIRMS[:-1]] + ["H in liquidation"]
    assert mapped({"name": names, "reg_no": FIRMS, "year": YEARS})["firm"] == "reg_no"


def test_neither_a_row_s_id_nor_a_postcode_displaces_the_name():
    names = [f"{firm} Limited" for firm in FIRMS]
    columns = {"record_id": range(500, 533), "zip code": ["N1"] * 8 + FIRMS[8:] + ["H"]}
    assert mapped(columns | {"name": [*names, names[-1]], "year": [*YEARS, 2008]})["firm"] == "name"


@pytest.mark.parametrize("repeats", [2, 10, 32])
@pytest.mark.parametrize("periods", [YEARS, [f"{year}-12-31" for year in YEARS]])
def test_repeated_rows_do_not_hide_the_period(periods, repeats):
    columns = mapped({"CUSTOMER_ID": FIRMS + FIRMS[:repeats], "ASSESSED": periods + periods[:repeats]})
    assert columns == {"firm": "CUSTOMER_ID", "period": "ASSESSED"}


def test_a_date_that_a_firm_s_rows_share_is_no_period():
    assert "period" not in mapped({"firm": FIRMS, "onboarded": sorted(YEARS)})
