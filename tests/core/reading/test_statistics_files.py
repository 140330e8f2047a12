import datetime
import struct

import numpy as np
import pandas as pd
import pytest

from core.reading.read import read_companion
from core.reading.settings import ReadSettings
from core.reading.upload import Upload
from support.files import dates, names, numbers, read, refusal, xlsx
from support.statistics_files import por, rds, sas7bdat, sav, workspace, xpt

ROWS = [["firm", "failed"], *[[f"Société {number}", number % 2] for number in range(8)]]
FRAME = pd.DataFrame({"firm": ["Société", "B"], "x": [1.5, np.nan]})


@pytest.mark.parametrize("deleted", [(), (0,), (1, 3), (3, 4, 5), (7,)])
def test_rows_deleted_in_sas_stay_out_and_every_other_row_is_read(deleted):
    table, kept = read(sas7bdat(ROWS, deleted)), [row for at, row in enumerate(ROWS[1:]) if at not in deleted]
    assert list(map(list, zip(names(table, "firm"), numbers(table, "failed"), strict=True))) == kept


@pytest.mark.parametrize(("encoding", "firm"), [("cp1252", "Société"), ("cp1250", "Łódź"), ("utf-8", "株式会社")])
def test_sas_text_is_read_in_the_encoding_that_the_file_states(encoding, firm):
    table = read(sas7bdat([["firm", "x"], [firm, 1]], encoding=encoding))
    assert (names(table, "firm"), table.findings([])) == ([firm], ())


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("rows", range(1, 6))
def test_a_transport_file_s_last_row_is_not_taken_for_padding(rows, version):
    firms = [*["Société Générale de Banque"] * rows, "Arc"]
    table = read(xpt(pd.DataFrame({"FAILED": [*[0] * rows, 1], "FIRM": firms}), version))
    assert (names(table, "firm"), numbers(table, "failed")) == (firms, [*[0] * rows, 1])


def test_a_transport_file_with_two_data_sets_asks_which():
    content = xpt(FRAME, name="FIRST") + xpt(FRAME[:1], name="SECOND")[240:]
    assert [read(content, **remedy.changes["data"]).rows for remedy in refusal(read, content).remedies] == [2, 1]


@pytest.mark.parametrize("write", [sav, por, xpt])
def test_dates_stay_dates(write):
    frame = pd.DataFrame({"day": [datetime.date(2009, 12, 31), None], "time": pd.to_datetime(["1959-06-30 23:00"] * 2)})
    table = read(write(frame))
    assert (dates(table, "day"), dates(table, "time")) == (["2009-12-31", "NaT"], ["1959-06-30"] * 2)


def test_what_spss_declares_missing_is_missing():
    frame = pd.DataFrame({"x": [1, 77, 95, 2], "flag": [0, 1, 9, 0]})
    missing, labels = {"x": [77, {"lo": 90, "hi": 99}], "flag": [9]}, {"flag": {0: "No", 1: "Yes", 9: "Not asked"}}
    table = read(sav(frame, missing_ranges=missing, variable_value_labels=labels))
    assert (numbers(table, "x"), names(table, "flag")) == ([1, None, None, 2], ["No", "Yes", None, "No"])


def test_spss_labels_that_belong_to_no_variable_do_not_end_the_process():
    content = sav(pd.DataFrame({"x": [1, 2]}), variable_value_labels={"x": {1: "Good", 2: "Bad"}})
    owner, nobody = struct.pack("<3i", 4, 1, 1), struct.pack("<3i", 4, 1, 127)
    assert "damaged" in str(refusal(read, content.replace(owner, nobody)))


def test_a_column_with_labels_for_only_some_values_stays_numbers():
    table = read(sav(pd.DataFrame({"x": [1.5, 99]}), variable_value_labels={"x": {99: "Unrated"}}))
    assert (numbers(table, "x"), table.order("x")) == ([1.5, 99], None)


def test_a_label_is_missing_if_its_number_is_a_code_for_missing():
    content = sav(pd.DataFrame({"x": [1, 99]}), variable_value_labels={"x": {1: "Good", 99: "Unrated"}})
    assert read(content, missing_values_in={"x": [99]}).categories("x").names.tolist() == ["Good"]


@pytest.mark.parametrize("options", [{"compression": "xz"}, {"file_format": "ascii"}, {"format_version": 2}], ids=str)
def test_an_r_frame_is_read_however_it_was_saved(options):
    frame = FRAME.assign(failed=pd.array([True, None]), year=pd.array([None, 2009], "Int32"))
    table = read(rds(frame.astype({"firm": "category"}), **options))
    assert (names(table, "firm"), names(table, "failed")) == (["Société", "B"], ["true", None])
    assert (numbers(table, "x"), numbers(table, "year")) == ([1.5, None], [None, 2009])


def test_an_r_file_with_several_frames_asks_which():
    for content in (workspace(train=FRAME, test=FRAME[:1], seed=1.0), rds({"train": FRAME, "test": FRAME[:1]})):
        question = refusal(read, content)
        assert ('"train" or "test"' in question.message, question.keys) == (True, ("data.sheet",))
        assert [read(content, **remedy.changes["data"]).rows for remedy in question.remedies] == [2, 1]


def test_a_companion_with_several_tables_offers_no_choice_that_would_change_the_panel_s():
    error = refusal(read_companion, Upload("events", workspace(a=FRAME, b=FRAME)), ReadSettings(sheet="a"))
    (finding,) = read_companion(Upload("events", xlsx({"a": ROWS, "b": ROWS})), ReadSettings()).findings([])
    assert [("by itself" in said.message, said.remedies) for said in (error, finding)] == [(True, ())] * 2


def test_an_r_file_with_no_frame_is_refused():
    assert "no data frame" in str(refusal(read, rds(np.arange(3.0))))


ARFF = """% A comment
@RELATION firms
@ATTRIBUTE 'firm name' string
@attribute x NUMERIC
@attribute class {alive, 'in default'}
@data
"""


def test_arff_rows_may_be_quoted_sparse_or_weighted():
    table = read(ARFF + "A,1.5,alive\n% more\n'B, \\'b\\'', ?, 'in default'\n{0 C}\nD,2,alive,{5}\n")
    assert names(table, "firm name") == ["A", "B, 'b'", "C", "D"]
    assert names(table, "class") == ["alive", "in default", "alive", "alive"]
    assert (numbers(table, "x"), numbers(table, "weight"), table.line(1)) == ([1.5, None, 0, 2], [1, 1, 1, 5], 9)


@pytest.mark.parametrize("row", ["A,1", "A,1,alive,2", "{7 x}"])
def test_an_arff_row_that_does_not_fit_is_refused_by_its_number(row):
    assert "Row 8" in str(refusal(read, f"{ARFF}A,1,alive\n{row}\n"))
