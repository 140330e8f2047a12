import gzip
import re
import struct
import tracemalloc

import pandas as pd
import polars as pl
import pytest

from core.reading import limits, upload
from core.reading.read import read_companion, read_table
from core.reading.settings import ReadSettings
from core.reading.upload import Upload
from support.files import ods, ods_of, read, refusal, saved, xlsx, zipped
from support.statistics_files import por, rds, sas7bdat, sav, xpt

FRAME = pd.DataFrame({"firm": range(100), "x": 1.5})


def wide_series(firms):
    return f"date,{','.join(f'F{firm}' for firm in range(firms))}\n2009-01-30{',1.5' * firms}\n".encode()


def test_a_panel_may_have_5000_columns_and_a_series_50000():
    assert "5,001 columns, and the limit is 5,000" in str(refusal(read, wide_series(5_000)))
    assert read_companion(Upload("prices.csv", wide_series(6_000)), ReadSettings()).numbers("F5999") == [1.5]
    assert "limit is 50,000" in str(refusal(read_companion, Upload("prices.csv", wide_series(50_000)), ReadSettings()))


ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
FILES = {
    **{method: saved(FRAME, method) for method in ("to_csv", "to_parquet", "to_stata")},
    **{write.__name__: write(FRAME) for write in (sav, por, xpt, rds)},
    **{write.__name__: write(ROWS) for write in (ods, sas7bdat)},
    "arff": "@relation r\n@attribute firm real\n@attribute x real\n@data\n" + "1,1.5\n" * 100,
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_too_many_rows_or_columns_are_refused(content, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    assert read(content).rows == 100
    monkeypatch.setattr(limits, "MAX_ROWS", 99)
    assert re.search("100 rows, and the limit is 99|more rows than the limit of 99", str(refusal(read, content)))
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    monkeypatch.setattr(limits, "MAX_PANEL_COLUMNS", 1)
    assert "columns, and the limit is 1" in str(refusal(read, content))


@pytest.mark.parametrize("frame", [FRAME, pl.from_pandas(FRAME)], ids=["pandas", "polars"])
def test_a_frame_with_too_many_rows_is_refused(frame, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 99)
    assert "limit is 99" in str(refusal(read_table, frame, ReadSettings()))


@pytest.mark.parametrize(
    ("rows", "columns", "text", "cause"),
    [
        (10**6, 1_000, "x", "1,000,000 rows and 1,000 columns"),
        (1_000, 1, '<text:s text:c="9000000"/>', "limit for a file"),
    ],
)
def test_an_ods_file_is_measured_before_its_repeats_are_unfolded(rows, columns, text, cause):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}<text:p>{text}</text:p>'
    assert cause in str(refusal(read, ods_of(f"{row}</table:table-cell></table:table-row>")))


def understated(archive):
    """The archive, claiming that its file is tiny."""
    at = archive.index(b"PK\x01\x02") + 24
    return archive[:at] + struct.pack("<I", 100) + archive[at + 4 :]


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (gzip.compress, "limit for a file"),
        (lambda content: zipped({"panel.csv": content}), "limit for a file"),
        (lambda content: zipped({"xl/workbook.xml": content}), "limit for a file"),
        (lambda content: understated(zipped({"panel.csv": content})), "damaged"),
    ],
    ids=["gzip", "zip", "workbook", "zip that understates"],
)
def test_an_archive_that_unpacks_past_the_limit_is_refused_before_the_memory_is_spent(pack, cause, monkeypatch):
    archive = pack(b"1,2\n" * 2**21)
    monkeypatch.setattr(limits, "MAX_BYTES", 2**22)
    monkeypatch.setattr(upload, "_MAX_BYTES_UNMEASURED", 2**16)
    monkeypatch.setattr(upload, "_CHUNK", 2**16)
    refusal(read, archive)  # so that imports are not counted
    tracemalloc.start()
    message = str(refusal(read, archive))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert cause in message
    assert peak < 2**20


def test_a_stream_too_large_to_take_on_trust_is_still_read_whole(monkeypatch):
    monkeypatch.setattr(upload, "_MAX_BYTES_UNMEASURED", 64)
    assert read(gzip.compress(saved(FRAME, "to_csv"))).rows == 100


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused():
    rows = [["firm", "x"], ["A", 1], *[[]] * 100_000, [*[None] * 4_000, "stray"]]
    assert "100,003 rows and 4,001 columns" in str(refusal(read, xlsx({"Panel": rows})))


def as_parquet(frame):
    return saved(frame, "to_parquet", store_schema=False)


def as_delta_parquet(frame):
    return saved(frame, "to_parquet", use_dictionary=False, column_encoding={"note": "DELTA_BYTE_ARRAY"})


def as_r_factor(frame):
    return rds(frame.astype({"note": "category"}))


def as_workbook(frame):
    return xlsx({"Panel": [list(frame), *frame.to_numpy().tolist()]})


@pytest.mark.parametrize("save", [as_parquet, as_delta_parquet, as_r_factor, as_workbook])
def test_a_text_that_is_stored_once_counts_for_each_of_its_cells(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 500_000)
    assert read(save(FRAME.assign(note=["long" * 2_500, *["short"] * 99]))).rows == 100
    assert "limit for a file" in str(refusal(read, save(FRAME.assign(note="long" * 2_500))))
