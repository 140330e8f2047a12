"""Dates as Excel, SAS, Stata, R and Weka export them."""

import datetime
import struct

import numpy as np
import pandas as pd
import pytest

from core.checks.panel import check_panel
from support.files import column_of, dates, names, read, refusal, saved, xlsx
from support.panels import panel_of

DAYS = [datetime.date(2001, 2, 3) + datetime.timedelta(97 * step) for step in range(40)]
ORIGINS = {1960: datetime.date(1960, 1, 1), 1970: datetime.date(1970, 1, 1)}


def counts(days, origin):
    return [(day - ORIGINS[origin]).days for day in days]


@pytest.mark.parametrize("origin", ORIGINS)
def test_day_counts_take_the_origin_that_puts_them_in_the_files_years(origin):
    cells = {"firm": range(40), "year": [day.year - 1 for day in DAYS], "default_date": counts(DAYS, origin)}
    panel = panel_of(cells, columns={"period": "year"})
    assert dates(panel.table, "default_date") == list(map(str, DAYS))
    (finding,) = [finding for finding in panel.findings if finding.check == "day_counts"]
    assert f"days since {origin}" in finding.message


def test_day_counts_that_fit_two_origins_ask_for_one():
    rows = "".join(f"{1990 + number},{days}\n" for number, days in enumerate(counts(DAYS, 1960)))
    question = refusal(read(f"year,x\n{rows}").dates, "x")
    answers = [dates(read(f"year,x\n{rows}", **remedy.changes["data"]), "x")[0] for remedy in question.remedies]
    assert (question.keys, answers) == (("data.days_since",), ["1941-02-02", "2001-02-03", "2011-02-04"])


@pytest.mark.parametrize("origin", ORIGINS)
def test_counts_of_year_ends_show_their_own_origin(origin):
    year_ends = [datetime.date(year, 12, 31) for year in range(2005, 2015)]
    assert dates(column_of(counts(year_ends, origin)), "x") == list(map(str, year_ends))


def test_counts_that_are_year_ends_in_both_sas_and_r_get_a_serious_finding():
    (finding,) = column_of(counts([datetime.date(2020, 12, 31)], 1970)).periods("x").findings
    assert finding.serious


def half_converted(days, text_format, convert=lambda day: day):
    """The cells that Excel leaves when it opens dates under the opposite order of day and month."""
    return [
        convert(day.replace(day=day.month, month=day.day)) if day.day <= 12 else day.strftime(text_format)
        for day in days
    ]


def sheet_of(cells, **settings):
    return read(xlsx({"Panel": [["firm", "x"], *(["A", cell] for cell in cells)]}), **settings)


@pytest.mark.parametrize("text_format", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y"])
@pytest.mark.parametrize("convert", [lambda day: day, str, lambda day: (day - datetime.date(1899, 12, 30)).days])
def test_dates_that_excel_half_converted_are_swapped_back(text_format, convert):
    table = sheet_of(half_converted(DAYS, text_format, convert))
    assert dates(table, "x") == list(map(str, DAYS))
    assert "swapped back" in table.periods("x").findings[0].message


@pytest.mark.parametrize("step", [1, 3])
def test_firsts_of_months_that_excel_moved_to_january_are_swapped_back(step):
    days = [datetime.date(year, month, 1) for year in (2009, 2010) for month in range(1, 13, step)]
    assert dates(sheet_of(half_converted(days, "%d/%m/%Y")), "x") == list(map(str, days))


def test_a_few_dates_that_may_be_swapped_stay_as_stored_with_a_serious_finding():
    cells = [datetime.date(2014, 1, 2), "24/10/2013"]
    (finding,) = sheet_of(cells).periods("x").findings
    assert (finding.serious, dates(sheet_of(cells), "x")[0]) == (True, "2014-01-02")
    answers = [dates(sheet_of(cells, **remedy.changes["data"]), "x")[0] for remedy in finding.remedies]
    assert answers == ["2014-02-01", "2014-01-02"]


def test_true_dates_beside_typed_ones_are_left_alone():
    table = sheet_of([*DAYS[:30], "24/10/2013", "15/01/2014"])
    assert (dates(table, "x")[:30], table.periods("x").findings) == (list(map(str, DAYS[:30])), ())


@pytest.mark.parametrize("align", ["%", "%-"])
@pytest.mark.parametrize(
    ("display", "count", "unit", "day"),
    [
        ("ty", 2009, "year", "2009-12-31"),
        ("th", 98, "month", "2009-06-30"),
        ("tq", 198, "quarter", "2009-09-30"),
        ("tq", -1, "quarter", "1959-12-31"),
        ("tm", 594, "month", "2009-07-31"),
        ("tw", 2549, "date", "2009-01-08"),
        ("td", 18_093, "date", "2009-07-15"),
        ("tdCY", 18_093, "date", "2009-07-15"),
        ("d", 18_093, "date", "2009-07-15"),
        ("tc", 18_093.5 * 86_400_000, "date", "2009-07-15"),
        ("tC", 18_093 * 86_400_000 + 24_000, "date", "2009-07-15"),
    ],
)
def test_stata_times_follow_their_display_format(align, display, count, unit, day):
    content = saved(pd.DataFrame({"x": [count, np.nan]}), "to_stata", write_index=False)
    table = read(content.replace(b"%10.0g", f"{align}{display}".encode().ljust(6, b"\0")))
    assert (table.periods("x").unit, dates(table, "x")) == (unit, [day, "NaT"])


class R:
    """Builds an .rds file by hand, as rdata cannot write these objects. `order` is ">" for XDR, "<" for native."""

    def __init__(self, order=">"):
        self.order = order

    def ints(self, *numbers):
        return struct.pack(f"{self.order}{len(numbers)}i", *numbers)

    def char(self, text):
        return self.ints(0x40009, len(text)) + text.encode()

    def symbol(self, name):
        return self.ints(1) + self.char(name)

    def vector(self, kind, items, **attributes):
        pairs = [self.ints(0x402) + self.symbol(name.strip("_")) + value for name, value in attributes.items()]
        tail = b"".join([*pairs, self.ints(254)]) if pairs else b""
        return self.ints(kind | (0x200 if pairs else 0), len(items)) + b"".join(items) + tail

    def strings(self, *texts):
        return self.vector(16, list(map(self.char, texts)))

    def integers(self, *numbers):
        return self.vector(13, [self.ints(-(2**31) if number is None else number) for number in numbers])

    def reals(self, numbers, **attributes):
        return self.vector(14, [struct.pack(f"{self.order}d", number) for number in numbers], **attributes)

    def as_character(self, numbers):
        cell, end = self.ints(2), self.ints(254)
        kind = cell + self.symbol("deferred_string") + cell + self.symbol("base") + cell + self.integers(16) + end
        return self.ints(238) + kind + cell + numbers + self.integers(0) + end

    def frame(self, x, rows):
        attributes = {"names": self.strings("x"), "row.names": self.integers(None, -rows)}
        start = (b"X\n" if self.order == ">" else b"B\n") + self.ints(2, 0x40202, 0x20300)
        return start + self.vector(19, [x], class_=self.strings("data.frame"), **attributes)


r = R()


def test_a_posixlt_column_is_read_as_dates():
    clock = [r.reals([0, 0]), r.integers(0, 0), r.integers(23, 0)]
    parts = [*clock, r.integers(15, None), r.integers(6, None), r.integers(109, None)]
    column = r.vector(19, parts, class_=r.strings("POSIXlt", "POSIXt"))
    assert dates(read(r.frame(column, 2)), "x") == ["2009-07-15", "NaT"]


def test_a_list_column_is_refused_for_what_it_is():
    frame = r.frame(r.vector(19, [r.reals([1, 2])]), 1)
    assert "list" in refusal(lambda: read(frame).numbers("x")).message


@pytest.mark.parametrize("numbers", [r.reals([1004, np.nan]), r.integers(1004, None)])
def test_na_stays_missing_in_numbers_that_r_turned_into_text(numbers):
    assert names(read(r.frame(r.as_character(numbers), 2)), "x") == ["1004", None]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("kind", "zone", "values"),
    [
        ("Date", None, [14_456, 2_932_896]),
        ("POSIXct", None, [14_456 * 86_400, 2_932_896 * 86_400]),
        ("POSIXct", "Europe/Berlin", [14_456 * 86_400 - 7_200, 2_932_896 * 86_400 - 3_600]),
        ("POSIXct", "Nowhere/Unknown", [14_456 * 86_400, np.nan]),
        ("yearmon", None, [2009.5, np.nan]),
    ],
)
def test_r_dates_that_are_infinite_or_in_9999_are_blanks(order, kind, zone, values):
    r = R(order)
    attributes = {"tzone": r.strings(zone)} if zone else {}
    column = r.reals([*values, np.inf, -np.inf], class_=r.strings(kind), **attributes)
    assert dates(read(r.frame(column, 4)), "x") == ["2009-07-31", "NaT", "NaT", "NaT"]


@pytest.mark.parametrize(
    ("pattern", "cell", "day"),
    [
        ('"dd/MM/yyyy"', "03/04/2009", "2009-04-03"),
        ("MM-dd-yy", "03-04-55", "1955-03-04"),
        ('"yy/MM/dd"', "09/04/03", "2009-04-03"),
        ("yyyy-dd-MM", "2009-03-04", "2009-04-03"),
        ("\"yyyy-MM-dd'T'HH:mm:ss\"", "2009-04-03T23:00:00", "2009-04-03"),
        ('"HH:mm d MMM yyyy"', '"23:00 3 Apr 2009"', "2009-04-03"),
        ("yyMM", "0904", "2009-04-30"),
        ("", "2009-04-03T23:00:00", "2009-04-03"),
    ],
)
def test_an_arff_date_follows_its_declared_pattern(pattern, cell, day):
    table = read(f"@relation r\n@attribute n numeric\n@attribute x DATE {pattern}\n@data\n1,{cell}\n2,?\n")
    assert dates(table, "x") == [day, "NaT"]


def test_swapped_dates_are_reported_in_a_series_and_a_file_of_events():
    cells = half_converted(DAYS, "%d/%m/%Y", str)
    companions = {
        "market_index": {"date": cells, "close": range(100, 140)},
        "events": {"firm": [f"F{number}" for number in range(40)], "default date": cells},
    }
    panel = panel_of({"firm": companions["events"]["firm"], "period": [day.year - 1 for day in DAYS]}, companions)
    assert {found.column for found in panel.findings if found.check == "swapped_dates"} == {"date", "default date"}


def test_swapped_dates_are_reported_in_a_joined_table():
    reviews = {"firm": "A", "date": half_converted(DAYS, "%d/%m/%Y", str), "view": range(40)}
    panel = panel_of({"firm": "A", "period": range(2001, 2012)}, joins=[(reviews, {"period": "date"})])
    assert "swapped_dates" in [finding.check for finding in check_panel(panel)]


@pytest.mark.parametrize("origin", ORIGINS)
def test_day_counts_in_a_file_of_events_take_the_origin_that_puts_them_in_the_panels_years(origin):
    cells = {"firm": [f"F{number}" for number in range(40)], "period": [day.year - 1 for day in DAYS]}
    panel = panel_of(cells, {"events": {"firm": cells["firm"], "default date": counts(DAYS, origin)}})
    written_out = panel_of(cells, {"events": {"firm": cells["firm"], "default date": list(map(str, DAYS))}})
    assert panel.history.defaults.time.tolist() == written_out.history.defaults.time.tolist()
    (finding,) = [finding for finding in panel.findings if finding.check == "day_counts"]
    assert f"days since {origin}" in finding.message


def test_day_counts_in_a_file_of_events_ask_for_their_origin_if_two_fit_the_panels_years():
    cells = {"firm": [f"F{number}" for number in range(40)], "period": [day.year - 1 for day in DAYS]}
    cells["period"][0] = 1985
    events = {"events": {"firm": cells["firm"], "default date": counts(DAYS, 1970)}}
    assert refusal(panel_of, cells, events).keys == ("data.days_since",)
    assert panel_of(cells, events, data={"days_since": 1970}).outcome.any()
