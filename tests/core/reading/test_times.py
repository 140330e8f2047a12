import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.files import column_of, dates, read, refusal, xlsx
from support.panels import panel_of

END_OF_2009 = {
    "year": ["2009", "FY2009", "fy 09", "2009.0", "2009A", "2,009", "2008/09", "2008-2009"],
    "quarter": ["2009Q4", "Q4 2009", "2009-Q4", "4Q09", "2009q4", "Q4-09", "FY2009 Q4", "T4 2009", "20094", "2009.4"],
    "month": ["Dec-09", "2009-12", "200912", "2009M12", "12/2009", "December 2009", "déc. 2009", "2009H2", "2009 Dec"],
    "date": [
        *("20091231", "31/12/2009", "12/31/09", "31.12.2009", "31DEC2009", "31-Dec-09", "Dec 31, 2009", "40178"),
        *("2009-12-31 00:00:00", "2009-12-31T23:00:00-05:00", "12/31/2009 12:00 AM", "31DEC2009:00:00:00", "18262"),
        *("31. Dezember 2009", "Thursday, December 31st, 2009", "31122009", "2009年12月31日", "20091231.0"),
    ],
}


@pytest.mark.parametrize(("unit", "cell"), [(unit, cell) for unit, cells in END_OF_2009.items() for cell in cells])
def test_a_time_is_read_as_its_unit_and_its_last_day(unit, cell):
    table = column_of([cell])
    assert (table.periods("x").unit, dates(table, "x")) == (unit, ["2009-12-31"])


@pytest.mark.parametrize("form", ["{}", "FY{}", "{}.0", "{}1231", "31/12/{}", "31DEC{}", "Dec-{1}"])
def test_each_spelling_gives_years_in_a_panel_with_a_row_a_year(form):
    panel = panel_of({"firm": ["A", "A"], "period": [form.format(year, str(year)[2:]) for year in (2009, 2010)]})
    assert [panel.calendar.label(period) for period in panel.period] == ["2009", "2010"]


def test_the_spellings_of_a_quarter_can_be_mixed():
    table = column_of(["2009Q3", "Q3 2009", "2009-Q3", "3Q09", "2009q3"])
    assert (table.periods("x").unit, set(dates(table, "x"))) == ("quarter", {"2009-09-30"})


def test_an_excel_date_is_a_date_even_beside_typed_ones():
    rows = [["firm", "x"], ["A", datetime.date(2009, 12, 31)], ["B", "30/06/2010"], ["C", 40178]]
    assert dates(read(xlsx({"Panel": rows})), "x") == ["2009-12-31", "2010-06-30", "2009-12-31"]


def test_dates_with_no_day_over_12_ask_which_is_the_month():
    cells = ["03/04/2009", "05/06/2010"]
    question = refusal(column_of(cells).dates, "x")
    assert all(words in str(question) for words in ("3 April 2009", "4 March 2009", "row 2", "day_first"))
    answers = [dates(column_of(cells, **remedy.changes["data"]), "x") for remedy in question.remedies]
    assert answers == [["2009-04-03", "2010-06-05"], ["2009-03-04", "2010-05-06"]]


def test_a_day_over_12_settles_the_whole_column_whatever_the_study_says():
    assert dates(column_of(["03/04/2009", "05/13/2010"], day_first=True), "x") == ["2009-03-04", "2010-05-13"]


def test_dates_that_read_the_same_both_ways_need_no_answer():
    assert dates(column_of(["01/01/2009", "01/01/2010"]), "x") == ["2009-01-01", "2010-01-01"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["13/04/2009", "04/14/2009"], "the other way"),
        (["2009-02-28", "2009-02-30"], '"2009-02-30" in row 3'),
        (["2009", "2010", "soon"], '"soon" in row 4'),
        (["2009Q1", "2009Q2", "2009"], "mixes whole years with quarters"),
        (["17790", "17801"], "SAS"),
        (["2009.25", "2009.5"], "not a year"),
    ],
)
def test_a_time_that_cannot_be_trusted_is_refused(cells, cause):
    assert cause in str(refusal(column_of(cells).dates, "x"))


@pytest.mark.parametrize(
    ("cells", "read_as"),
    [
        (["2009-10", "2010-11"], ["2010-12-31", "2011-12-31"]),
        (["2009-10", "2009-11"], ["2009-10-31", "2009-11-30"]),
        (["200903", "200906"], ["2009-03-31", "2009-06-30"]),
        (["200902", "200903", "200904", "201001"], ["2009-06-30", "2009-09-30", "2009-12-31", "2010-03-31"]),
        (["09/12/31", "10/12/31"], ["2009-12-31", "2010-12-31"]),
        (["0", "1", "12"], ["0000-12-31", "0001-12-31", "0012-12-31"]),
        (["99", "00", "01"], ["1999-12-31", "2000-12-31", "2001-12-31"]),
        (["39706", "39700.75"], ["2008-09-15", "2008-09-09"]),
    ],
)
def test_the_whole_column_shows_what_a_short_form_means(cells, read_as):
    assert dates(column_of(cells), "x") == read_as


def test_the_ways_of_writing_never_are_blanks():
    table = column_of(["2009-03-15", "", "n.a.", "0", "9999-12-31", "31/12/9999", "0000-00-00"])
    assert dates(table, "x") == ["2009-03-15"] + ["NaT"] * 6


def test_a_year_and_a_numbered_quarter_are_joined():
    table = read("firm,fyearq,fqtr\nA,2009,4\nA,2010,1\nA,2010,\n")
    assert dates(table, "year and quarter") == ["2009-12-31", "2010-03-31", "NaT"]


@given(
    st.lists(st.dates(datetime.date(1950, 1, 1), datetime.date(2049, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d%b%Y", "%d-%b-%y", "%B %d, %Y"]),
)
def test_dates_come_back_as_strftime_wrote_them(days, form):
    table = column_of([day.strftime(form) for day in days], day_first=form.startswith("%d"))
    assert dates(table, "x") == list(map(str, days))
