import pytest

from core.reading.read import read_companion
from core.reading.settings import ReadSettings
from core.reading.upload import Upload
from support.files import dates, names, numbers, read, refusal, xlsx

WIDE = "firm,sector,Total assets 2019,Total assets 2018,Sales 2019,Sales 2018\nA,x,11,10,6,5\nB,y,21,n.a.,,\n"


def assert_long(table):
    assert (names(table, "firm"), names(table, "year")) == (["A", "A", "B"], ["2018", "2019", "2019"])
    assert (numbers(table, "Total assets"), numbers(table, "Sales")) == ([10, 11, 21], [5, 6, None])
    assert names(table, "sector") == ["x", "x", "y"]


@pytest.mark.parametrize("form", ["{0} {1}", "{0}_{1}", "{0}{1}", "{0} (FY{1})", "{1} {0}", '"{0}\n{1}"', "{0} FY{2}"])
def test_a_column_for_each_item_and_year_becomes_a_row_a_year(form):
    headings = [form.format(item, year, year % 100) for item in ("Total assets", "Sales") for year in (2019, 2018)]
    table = read(f"firm,sector,{','.join(headings)}\n{WIDE.partition(chr(10))[2]}")
    assert_long(table)
    assert [table.line(row) for row in range(3)] == [2, 2, 3]
    assert any("layout" in note for note in table.notes)


def test_items_merged_over_a_row_of_years_are_reshaped_too():
    header = [["firm", "sector", "Total assets", None, "Sales", None], [None, None, 2019, 2018, 2019, 2018]]
    assert_long(read(xlsx({"Results": [*header, ["A", "x", 11, 10, 6, 5], ["B", "y", 21, "n.a.", None, None]]})))


def test_quarters_and_items_that_lack_a_period_line_up():
    table = read("firm,a 2009Q4,a Q1 2010,b 2010Q1,b 2010Q2\nA,1,2,3,4\n")
    assert dates(table, "period") == ["2009-12-31", "2010-03-31", "2010-06-30"]
    assert (numbers(table, "a"), numbers(table, "b")) == ([1, 2, None], [None, 3, 4])


@pytest.mark.parametrize(
    "content",
    [
        "firm,year,y2008,y2009\nA,2008,1,0\nB,2009,0,1\n",
        "firm,t,y2008,y2009\nA,1,1,0\nA,2,0,1\nB,1,1,0\nB,2,0,1\n",
        "firm,WC02001,WC02003\nA,1,2\n",
        "firm,Failed in 2010,assets\nA,1,2\n",
    ],
)
def test_a_long_panel_with_years_in_its_headings_is_left_alone(content):
    assert read(content).columns == tuple(content.partition("\n")[0].split(","))


def test_the_study_has_the_last_word_on_the_layout():
    assert "Sales 2019" in read(WIDE, layout="long").columns
    assert read("firm,date,a 2008,a 2009\nA,2020-01-31,1,2\n", layout="wide").rows == 2
    assert "layout" in str(refusal(read, "firm,a\nA,1\n", layout="wide"))


def test_a_companion_is_never_reshaped():
    assert read_companion(Upload("prices.csv", WIDE.encode()), ReadSettings()).rows == 2
