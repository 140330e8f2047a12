import pytest

from core.exhibits.formats import Format
from core.report.document import across_the_page


def parts_of(headings):
    return across_the_page([("1.5%",) * len(headings)], list(map(Format, headings)))


@pytest.mark.parametrize("columns", [1, 2, 12])
def test_a_table_of_narrow_columns_stays_whole_in_full_type(columns):
    (part,) = parts_of([str(column) for column in range(columns)])
    assert (list(part.widths), part.type_size) == (list(range(columns)), 12)


def test_a_wide_table_has_each_column_once_and_its_first_two_in_every_part():
    parts = parts_of(["Rank", "Firm", *(f"a_models_long_name_{number}" for number in range(12))])
    assert {tuple(part.widths)[:2] for part in parts} == {(0, 1)}
    assert [at for part in parts for at in list(part.widths)[2:]] == list(range(2, 14))
    assert all(part.type_size >= 10 and part.type_size * part.ems <= 680.001 for part in parts)
