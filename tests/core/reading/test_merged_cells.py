import datetime

import pytest

from support.files import dates, names, numbers, ods_of, read, xlsx
from support.statistics_files import xls

DAY = datetime.date(2010, 3, 1)
ROWS = [
    ["firm", "year", "failed on", "x"],
    ["A", 2008, DAY, 1],
    [None, 2009, None, None],
    ["B", 2008, None, 3],
    [None, 2009, None, 4],
    [None, 2010, None, 5],
]
MERGED = [(1, 2, 0), (1, 2, 2), (3, 4, 0)]


@pytest.mark.parametrize(
    "content",
    [xlsx({"Panel": ROWS}, merged=MERGED), xlsx({"Panel": ROWS}, (3, 2), merged=MERGED), xls(ROWS, MERGED)],
    ids=["xlsx", "xlsx away from the corner", "xls"],
)
def test_a_merged_cell_belongs_to_each_of_its_rows_and_no_other_blank_is_filled(content):
    table = read(content)
    assert (names(table, "firm"), numbers(table, "x")) == (["A", "A", "B", "B", None], [1, None, 3, 4, 5])
    assert dates(table, "failed on") == ["2010-03-01"] * 2 + ["NaT"] * 3
    assert "filled 3 cells" in " ".join(table.notes)


def test_a_merged_cell_of_an_ods_file_belongs_to_each_of_its_rows():
    def cell(text, rows=1):
        opening = f'<table:table-cell table:number-rows-spanned="{rows}" office:value-type="string">'
        return f"{opening}<text:p>{text}</text:p></table:table-cell>"

    rows = [cell("firm") + cell("year"), cell("A", 2) + cell(2008), f"<table:covered-table-cell/>{cell(2009)}"]
    table = read(ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in rows)))
    assert (names(table, "firm"), numbers(table, "year")) == (["A", "A"], [2008, 2009])
