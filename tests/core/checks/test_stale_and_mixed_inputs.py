import pandas as pd
import pytest

from core.checks.panel import check_inputs, check_panel
from support.panels import panel_of

PANEL = pd.DataFrame(
    [(f"F{firm}", year) for firm in range(30) for year in range(2010, 2020)], columns=["firm", "period"]
)
NUMBER = PANEL["firm"].str[1:].astype(int)
ACCOUNTS = PANEL.assign(total_assets=100.0 + NUMBER, total_liabilities=50.0)


def currency_findings(panel, *names):
    return [finding for finding in check_inputs(panel, names) if finding.check == "currency"]


def two_kinds(rare, usual):
    return [rare if number < 10 else usual for number in NUMBER]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("curcd", ("JPY", "USD")),
        ("Reporting currency", ("Yen", "Euro")),
        ("Währung", ("chf", "eur")),
        ("v9", ("SEK", "EUR")),
        ("ccy_code", (392, 840)),
    ],
)
def test_two_currencies_are_serious_for_size_and_a_note_for_a_ratio(heading, values):
    cells = ACCOUNTS.assign(**{heading: two_kinds(*values)})
    (finding,) = currency_findings(panel_of(cells), "size")
    assert (finding.serious, finding.rows) == (True, 100)
    assert not currency_findings(panel_of(cells), "tl_ta")[0].serious
    kept = panel_of(cells, **finding.remedies[0].changes)
    assert (kept.rows, currency_findings(kept, "size")) == (200, [])


def test_a_formula_of_one_amount_depends_on_the_currency():
    panel = panel_of(ACCOUNTS.assign(curcd=two_kinds("JPY", "USD")), formulas={"big": "log(total_assets)"})
    assert currency_findings(panel, "big")[0].serious


def test_amounts_that_are_in_one_currency_raise_no_finding():
    assert not currency_findings(panel_of(ACCOUNTS.assign(curcd="USD", curncd=two_kinds("JPY", "USD"))), "size")
    flagged = ACCOUNTS.assign(**{"Borrows in foreign currency": two_kinds("Yes", "No")})
    assert not currency_findings(panel_of(flagged), "size")
    converted = PANEL.assign(**{"Assets (th USD)": 5.0, "Original currency": two_kinds("JPY", "USD")})
    assert not currency_findings(panel_of(converted, columns={"total_assets": "Assets (th USD)"}), "size")


def test_local_currency_units_of_several_countries_are_several_currencies():
    cells = PANEL.assign(**{"Assets (th LCU)": 5.0, "Country": two_kinds("JP", "US")})
    assert currency_findings(panel_of(cells, columns={"total_assets": "Assets (th LCU)"}), "size")[0].serious


def test_fields_in_different_currencies_are_serious_until_one_has_an_exchange_rate():
    cells = PANEL.assign(**{"Assets (EUR)": 5.0, "Cap ($)": 4.0})
    columns = {"total_assets": "Assets (EUR)", "market_equity": "Cap ($)"}
    assert currency_findings(panel_of(cells, columns=columns))[0].serious
    assert not currency_findings(panel_of(cells, columns=columns, units={"market_equity": 0.92}))


def joined(entries, **study):
    panel = panel_of(PANEL, joins=[(entries, {"firm": "firm", "period": "date"})], **study)
    return [finding for finding in check_panel(panel) if "newer export" in finding.message]


def yearly(last):
    rows = PANEL[PANEL["period"] <= last]
    return pd.DataFrame({"firm": rows["firm"], "date": rows["period"].astype(str) + "-12-31", "rating": "BB"})


def actions(years):
    days = [(f"F{n}", f"{year}-{1 + (n * year) % 12:02}-{1 + n % 28:02}") for n in range(30) for year in years]
    return pd.DataFrame(days, columns=["firm", "date"]).assign(rating="BB")


STRAGGLER = pd.DataFrame({"firm": ["F0"], "date": "2019-12-31", "rating": "B"})


@pytest.mark.parametrize("entries", [yearly(2015), pd.concat([yearly(2015), STRAGGLER]), actions([2009, 2012, 2015])])
def test_a_joined_file_that_ends_years_early_is_serious(entries):
    (finding,) = joined(entries)
    assert (finding.serious, finding.rows) == (True, 120)
    assert not joined(entries, **finding.remedies[0].changes)


@pytest.mark.parametrize("entries", [yearly(2019), actions([2009, 2014, 2019])])
def test_a_joined_file_that_keeps_up_raises_no_finding(entries):
    assert not joined(entries)


DEFAULT_YEAR = NUMBER.where(NUMBER < 9) + 2011
DATED = PANEL.assign(default_date=DEFAULT_YEAR.map("{:.0f}-09-30".format, na_action="ignore"))
FLAGGED = PANEL.assign(default=(PANEL["period"] + 1 == DEFAULT_YEAR).astype(int))


def cut_off(cells, until):
    findings = check_panel(panel_of(cells, outcome={"observed_until": until}))
    return [finding for finding in findings if finding.check == "untested_defaults"]


@pytest.mark.parametrize("cells", [DATED, FLAGGED])
@pytest.mark.parametrize(("year", "lost"), [(2015, 4), (2018, 1)])
def test_a_stale_known_until_date_is_serious_and_counts_what_it_drops(cells, year, lost):
    (finding,) = cut_off(cells, year)
    assert finding.serious
    assert f"{year}-12-31" in finding.message
    assert f"{lost} of 9 defaults" in finding.message
    assert not cut_off(cells, 2019)


def test_a_known_until_date_that_cuts_off_a_few_weeks_is_only_a_note():
    (finding,) = cut_off(DATED.replace("2019-09-30", "2019-02-15"), 2018)
    assert not finding.serious
