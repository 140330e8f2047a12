import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.files import column_of, names, numbers, read, refusal


def test_a_semicolon_file_has_points_for_thousands_and_a_decimal_comma():
    assert numbers(read("firm;year;assets\nA;2009;1.234,5"), "assets") == [1234.5]


def test_one_column_may_mix_the_usual_spellings():
    table = column_of(["1,234.5", "(1,234)", "1 234", "1'234", "$1,234", "−5", "1.2E+03", "12%"])
    assert numbers(table, "x") == [1234.5, -1234, 1234, 1234, 1234, -5, 1200, 0.12]
    assert table.findings(["x"]) == ()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[("1\u202f234,5 €", 1234.5), ("-$1,234.50", -1234.5), ("$(12.50)", -12.5), ("EUR 7", 7), ("125-", -125)],
        *[("(1.1%)", -0.011), ("12,5 %", 0.125), ("1,23,456.5", 123456.5), ("1.234.567", 1234567), ("+.5", 0.5)],
        *[("1,5E-3", 0.0015), ("-Inf", -math.inf), (" 7 ", 7), ("1’234.5", 1234.5)],
        *[("１２.５", 12.5), ("－１，２３４．５", -1234.5), ("￥７", 7), ("１２％", 0.12)],
    ],
)
def test_a_dressed_number_keeps_its_value(cell, value):
    assert numbers(column_of([cell]), "x") == [value]


@pytest.mark.parametrize(
    "cell", ["1.2M", "12 34", "1,2,3", "(5", "--5", "-(5)", "5%%", "2009-10", "<0.01", "123²", "１２²"]
)
def test_what_only_resembles_a_number_is_missing_and_reported(cell):
    table = column_of(["1", cell, "3"])
    assert numbers(table, "x") == [1, None, 3]
    assert cell in table.findings(["x"])[0].message


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_a_semicolon_file_with_only_three_digit_groups_asks(cell, point, comma):
    question = refusal(column_of([cell, "7"], ";").numbers, "x")
    assert all(words in str(question) for words in (cell, "row 2", "decimal"))
    answers = [numbers(column_of([cell, "7"], ";", **remedy.changes["data"]), "x") for remedy in question.remedies]
    assert answers == [[point, 7], [comma, 7]]


def test_another_cell_settles_the_decimal_mark_from_any_column_and_any_depth():
    assert numbers(column_of(["1,234", "0,5"], ";"), "x") == [1.234, 0.5]
    assert numbers(read("firm;a;b\nA;1,234;0,5\n"), "a") == [1.234]
    assert numbers(read("firm;a;b\nA;1.234;0,5\n"), "a") == [1234]
    assert numbers(column_of(["1.234"] * 700 + ["0,5"] + ["1.234"] * 4_000, ";"), "x")[0] == 1234


def test_cells_that_contradict_each_other_settle_nothing():
    assert "decimal" in str(refusal(column_of(["0.5", "0,5", "1,234"]).numbers, "x"))
    assert "decimal" in str(refusal(read("firm;a;b;c\nA;1,234;0,5;0.5\n").numbers, "a"))


def test_a_comma_file_takes_commas_for_thousands_and_says_so():
    table = column_of(["1,234", "56"])
    assert numbers(table, "x") == [1234, 56]
    assert [finding.check for finding in table.findings(["x"])] == ["decimal"]


def test_a_tab_file_asks_about_a_comma_but_not_about_a_point():
    assert numbers(column_of(["1.234"], "\t"), "x") == [1.234]
    assert refusal(column_of(["1,234"], "\t").numbers, "x").remedies


def test_a_saved_decimal_comma_does_not_spoil_a_file_with_points():
    table = column_of(["0.5", "1.234"], decimal=",")
    assert numbers(table, "x") == [0.5, 1.234]
    assert "decimal point" in table.findings(["x"])[0].message


def test_the_spellings_of_missing_are_never_zero_and_need_no_warning():
    table = column_of(["1", "n.a.", "n.s.", "NM", "#N/A", "#DIV/0!", ".", "-", "", " NULL "])
    assert numbers(table, "x") == [1] + [None] * 9
    assert table.findings(["x"]) == ()


def test_one_note_among_5000_numbers_is_missing_with_a_warning_that_names_its_row():
    table = column_of([*range(3_000), "see note", *range(2_000)])
    (finding,) = table.findings(["x"])
    assert table.is_numeric("x")
    assert numbers(table, "x")[2_999:3_002] == [2_999, None, 0]
    assert '"see note" in row 3002' in finding.message
    assert not finding.serious
    assert column_of([1, "see note"], **finding.remedies[0].changes["data"]).findings(["x"]) == ()


def test_a_column_of_words_is_refused_as_numbers():
    table = column_of(["low", "high", "3"])
    assert not table.is_numeric("x")
    assert '"low" in row 2' in str(refusal(table.numbers, "x"))


@pytest.mark.parametrize(("code", "separator"), [("-99.99", ","), ("-999", ","), ("-99,99", ";")])
def test_a_repeated_code_gets_a_warning_that_offers_to_treat_it_as_missing(code, separator):
    cells = ["1", code, "2", code, code]
    (finding,) = column_of(cells, separator).findings(["x"])
    cured = column_of(cells, separator, **finding.remedies[0].changes["data"])
    assert (finding.check, finding.rows) == ("missing_code", 3)
    assert numbers(cured, "x") == [1, None, 2, None, None]
    assert cured.findings(["x"]) == ()


def test_nines_among_their_neighbours_are_no_code():
    assert column_of([*range(980, 1_020), 999]).findings(["x"]) == ()


def test_ids_stay_distinct_and_unchanged():
    ids = ["001004", "1004", "NA", "12345E10", "1234567890123456789", "1234567890123456788", "47.10", "47.1"]
    assert names(column_of(ids), "x") == ids


def test_an_id_loses_only_what_a_program_added():
    table = column_of(["1004.0", " 1004", '=""001004""', "Socie\u0301te\u0301\xa0A", "Société A", "#N/A", ""])
    assert names(table, "x") == ["1004", "1004", "001004", "Société A", "Société A", None, None]


def test_ids_that_a_spreadsheet_has_rounded_are_pointed_out():
    (finding,) = read("firm,x\n12345E10,1\n1.23457E+18,2\n").findings([])
    assert (finding.check, finding.rows) == ("rounded_ids", 1)


def test_in_a_flag_na_is_a_blank():
    flags = column_of(["1", "NA", "0", "-9"], missing_values=[-9]).categories("x")
    assert (flags.names.tolist(), flags.codes.tolist()) == (["0", "1"], [1, -1, 0, -1])


@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=8))
def test_a_number_written_in_full_comes_back_to_the_last_bit(values):
    assert numbers(column_of(values), "x") == values
    assert numbers(column_of([str(value).replace(".", ",") for value in values], ";", decimal=","), "x") == values


def test_points_that_may_mark_thousands_get_a_warning():
    cells = ["512", "1.234", "12.500", "3.071"]
    (warning,) = column_of(cells, "\t").findings(["x"])
    assert numbers(column_of(cells, "\t", **warning.remedies[1].changes["data"]), "x") == [512, 1234, 12500, 3071]
    assert not column_of(["512.000", *cells[1:]], "\t").findings(["x"])
