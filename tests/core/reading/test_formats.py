import bz2
import datetime
import gzip
import hashlib
import lzma
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from core.panel.firm_ids import FirmIndex
from core.reading.read import read_companion, read_table
from core.reading.settings import ReadSettings
from core.reading.upload import Upload
from support.files import dates, names, numbers, ods, read, refusal, sas_transport, saved, xlsx, zipped
from support.statistics_files import rds, sas7bdat, sav, workspace, xls

ROWS = [["firm", "year", "assets"], ["007", 2008, 1.234], ["B", 2009, 20]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
CSV = FRAME.to_csv(index=False).encode()
FILES = {
    "csv": CSV,
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped({"export/panel.csv": CSV, "README.txt": "About", "__MACOSX/._panel.csv": "x"}),
    "xlsx": xlsx({"Panel": ROWS}),
    "zipped xlsx": zipped({"panel.xlsx": xlsx({"Panel": ROWS})}),
    "ods": ods(ROWS),
    "parquet": saved(FRAME, "to_parquet"),
    "stata 114": saved(FRAME.astype({"assets": "float32"}), "to_stata", write_index=False),
    "stata 118": saved(FRAME, "to_stata", write_index=False, version=118),
    "xls": xls(ROWS),
    "sas7bdat": sas7bdat(ROWS),
    "spss": sav(FRAME),
    "compressed spss": sav(FRAME, compress=True),
    "rds": rds(FRAME),
    "rdata": workspace(panel=FRAME, seed=1.0),
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_a_file_is_read_by_its_content_whatever_its_name(content):
    table = read(content, "panel.xls")
    assert (table.columns, table.sha256) == (("firm", "year", "assets"), hashlib.sha256(content).hexdigest())
    assert (names(table, "firm"), numbers(table, "assets")) == (["007", "B"], [1.234, 20])
    assert dates(table, "year") == ["2008-12-31", "2009-12-31"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n1 0 obj", "is a PDF"),
        (b"<html><table><tr><td>firm</td></tr></table>", "HTML"),
        (b'[{"firm": "A"}]', "JSON"),
        (bytes(range(256)), "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), '"a.csv" and "b.csv"'),
        (zipped({}), "no file"),
        (zipped({"word/document.xml": "<w/>"}), "Word"),
        (gzip.compress(gzip.compress(gzip.compress(FILES["gzip"]))), "several archives"),
        (xlsx({"Empty": []}), "empty"),
        (xlsx({"Panel": ROWS[:1]}), "no rows"),
        (saved(FRAME[:0], "to_parquet"), "no rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_as_what_it_is(content, cause):
    assert cause in str(refusal(read, content, "panel.xls"))


@pytest.mark.parametrize("kind", [kind for kind in FILES if kind not in ("csv", "xls")])
def test_a_binary_file_that_is_cut_short_is_refused(kind):
    assert "cut short" in str(refusal(read, FILES[kind][:-30]))


def test_the_panel_is_found_behind_a_cover_and_an_empty_sheet():
    cover = [["Loan book"], ["Prepared for the committee", "by Risk"], *[["A term", "What it means"]] * 20]
    table = read(xlsx({"Cover": cover, "Empty": [], "Figures": ROWS, "Old": ROWS * 9}, (2, 1), hidden=["Old"]))
    assert (table.rows, table.line(0), table.findings([])) == (2, 4, ())
    assert table.sheets == ("Cover", "Empty", "Figures", "Old")


def test_a_second_sheet_of_figures_is_pointed_out_and_can_be_chosen():
    content = xlsx({"2008": [*ROWS, ["C", 2008, 5]], "2009": ROWS})
    (finding,) = read(content).findings([])
    assert [read(content, **remedy.changes["data"]).rows for remedy in finding.remedies] == [3, 2]
    assert '"2008" or "2009"' in str(refusal(read, content, sheet="2010"))


def test_the_panel_s_sheet_does_not_apply_to_a_companion():
    assert read_companion(Upload("events.xlsx", FILES["xlsx"]), ReadSettings(sheet="Accounts")).rows == 2


def test_a_stored_number_is_never_taken_for_text_with_a_thousands_point():
    table = read(xlsx({"Panel": [["firm", "x"], ["A", 1.234], ["B", "2.345"], ["C", "0,5"], ["D", "n.a."]]}))
    assert numbers(table, "x") == [1.234, 2345, 0.5, None]


def test_a_firm_stored_as_a_number_matches_its_text_in_another_file():
    panel = read(xlsx({"Panel": [["firm", "x"], [1004.0, 1], [123456789012.0, 2]]}))
    events = read("firm,date\n1004,2009-01-31\n123456789012,2009-01-31\n")
    assert FirmIndex(panel.labels("firm").names).codes(events.labels("firm").names).tolist() == [0, 1]


def test_stata_s_quarters_dates_and_value_labels_keep_their_meaning():
    days = pd.to_datetime(["2009-07-01", "2009-10-01"])
    frame = pd.DataFrame({"q": days, "d": days, "status": pd.Categorical(["failed", "alive"])})
    table = read(saved(frame, "to_stata", write_index=False, convert_dates={"q": "tq", "d": "td"}))
    assert (table.periods("q").unit, dates(table, "q")) == ("quarter", ["2009-09-30", "2009-12-31"])
    assert (dates(table, "d"), names(table, "status")) == (["2009-07-01", "2009-10-01"], ["failed", "alive"])


def test_a_sas_transport_file_keeps_its_zeros_and_dates():
    content = sas_transport({"FIRM": [1004, 1005] * 4, "FLAG": [0, 1] * 4, "DAY": [17_790] * 8}, {"DAY": b"DATE"})
    table = read(content)
    assert (names(table, "firm"), numbers(table, "flag")) == (["1004", "1005"] * 4, [0, 1] * 4)
    assert set(dates(table, "day")) == {"2008-09-15"}
    assert "cut short" in str(refusal(read, content[:-50]))


TYPED = pd.DataFrame(
    {
        "id": [1234567890123456789, 1234567890123456788],
        "quarter": pd.period_range("2009Q3", periods=2, freq="Q"),
        "day": pd.to_datetime(["2009-12-31 23:30", None]).tz_localize("America/New_York"),
        "sector": pd.Categorical(["b", None]),
        "flag": [True, False],
        "count": pd.array([None, 3], "Int64"),
        "small": np.array([0.1, -99.99], "float32"),
        "exact": [Decimal("1.234"), Decimal("2.5")],
    }
)


@pytest.mark.parametrize("through_parquet", [False, True])
def test_typed_columns_keep_their_values(through_parquet):
    settings = {"missing_values": [-99.99]}
    frame = TYPED.set_index(["id", "quarter"])
    table = (
        read(saved(frame, "to_parquet"), **settings) if through_parquet else read_table(frame, ReadSettings(**settings))
    )
    assert names(table, "id") == ["1234567890123456789", "1234567890123456788"]
    assert (dates(table, "quarter"), dates(table, "day")) == (["2009-09-30", "2009-12-31"], ["2009-12-31", "NaT"])
    assert (names(table, "sector"), names(table, "flag")) == (["b", None], ["true", "false"])
    assert [numbers(table, name) for name in ("count", "small", "exact")] == [[None, 3], [0.1, None], [1.234, 2.5]]


@pytest.mark.parametrize("convert", [pa.Table.from_pandas, pl.from_pandas], ids=["arrow", "polars"])
def test_a_polars_frame_and_an_arrow_table_are_read_like_a_pandas_frame(convert):
    frame = TYPED.drop(columns="quarter")
    table, expected = read_table(convert(frame), ReadSettings()), read_table(frame, ReadSettings())
    pd.testing.assert_frame_equal(table.preview(2), expected.preview(2))


def test_a_polars_type_that_arrow_lacks_is_refused():
    frame = pl.DataFrame({"id": pl.Series([1], dtype=pl.Int128)})
    assert "Cast it" in str(refusal(read_table, frame, ReadSettings()))


GRADES = pd.DataFrame({"grade": pd.Categorical(["B", "AA"], ["AA", "A", "B"], ordered=True), "firm": ["x", "y"]})


@pytest.mark.parametrize(
    "source",
    [
        GRADES,
        pl.DataFrame({"grade": pl.Series(["B", "AA"], dtype=pl.Enum(["AA", "A", "B"])), "firm": ["x", "y"]}),
        Upload("parquet", saved(GRADES, "to_parquet")),
        Upload("parquet", saved(pl.from_pandas(GRADES).cast({"grade": pl.Enum(["AA", "A", "B"])}), "write_parquet")),
        pa.table(
            [pa.array(["B", "AA"]).dictionary_encode(), ["x", "y"]],
            schema=pa.schema(
                [
                    pa.field(
                        "grade", pa.dictionary(pa.int32(), pa.string()), metadata={"_PL_ENUM_VALUES": "2;AA1;A1;B"}
                    ),
                    ("firm", pa.string()),
                ]
            ),
        ),
        Upload("stata", saved(GRADES, "to_stata")),
        Upload(
            "spss", sav(GRADES.assign(grade=[30, 10]), variable_value_labels={"grade": {30: "B", 10: "AA", 20: "A"}})
        ),
    ],
    ids=["pandas", "polars", "parquet", "parquet from polars", "polars 1", "stata", "spss"],
)
def test_ordered_categories_keep_their_order(source):
    table = read_table(source, ReadSettings())
    assert (names(table, "grade"), table.order("Grade"), table.order("firm")) == (["B", "AA"], ("AA", "A", "B"), None)


def test_categories_with_no_order_get_none():
    assert read_table(TYPED, ReadSettings()).order("sector") is None


def test_a_frame_of_mixed_objects_is_read_like_a_sheet():
    frame = pd.DataFrame({0: [1.234, "n.a.", None, "(5)"], "day": [datetime.date(2009, 1, 2), pd.NaT, None, "2010"]})
    table = read_table(frame, ReadSettings())
    assert numbers(table, "0") == [1.234, None, None, -5]
    assert dates(table, "day") == ["2009-01-02", "NaT", "NaT", "2010-12-31"]


def test_a_table_does_not_change_with_the_frame_that_it_came_from():
    frame = FRAME.copy()
    before = read_table(frame, ReadSettings())
    frame.loc[0, "assets"] = 9.0
    assert numbers(before, "assets") == [1.234, 20]
    assert read_table(FRAME, ReadSettings()).sha256 == before.sha256 != read_table(frame, ReadSettings()).sha256


def test_categories_of_periods_and_of_intervals_keep_their_meaning():
    years = pd.Categorical(pd.PeriodIndex(["2009", None, "2008"], freq="Y"))
    table = read_table(pd.DataFrame({"year": years, "band": pd.cut([1, 5, 5], [0, 2, 9])}), ReadSettings())
    assert dates(table, "year") == ["2009-12-31", "NaT", "2008-12-31"]
    assert names(table, "band") == ["(0, 2]", "(2, 9]", "(2, 9]"]


def test_an_index_with_no_name_counts_as_columns_unless_it_numbers_the_rows():
    table = read_table(FRAME.set_index(["firm", "year"]).rename_axis([None, None]), ReadSettings())
    assert (names(table, "column 1"), numbers(table, "column 2")) == (["007", "B"], [2008, 2009])
    assert read_table(FRAME.iloc[[1, 0]], ReadSettings()).columns == ("firm", "year", "assets")


def test_parquet_text_is_read_however_it_is_encoded():
    content = saved(FRAME, "to_parquet", use_dictionary=False, column_encoding={"firm": "DELTA_BYTE_ARRAY"})
    assert names(read(content), "firm") == ["007", "B"]
