"""The entry points of the package: read a panel's file, a companion file or a DataFrame into a `Table`."""

import re
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from ..errors import Finding, InputError
from . import limits
from .arff import read_arff
from .delimited import read_delimited
from .frames import ArrowStream, read_arrow, read_frame
from .parquet import read_parquet
from .r_data import read_r
from .raw_table import RawTable
from .reshaping import join_periods, wide_to_long
from .sas_spss_stata import read_sas7bdat, read_sas_transport, read_spss, read_stata
from .settings import ReadSettings
from .table import Table
from .upload import Upload, unpack
from .workbook import read_workbook


def read_table(source: Upload | pd.DataFrame | ArrowStream, settings: ReadSettings) -> Table:
    """Read a DataFrame, or a panel's file in any supported format. A wide table is reshaped to one row per period."""
    if isinstance(source, Upload):
        name, sha256 = source.name, source.sha256
        raw = _read_file(source, settings, limits.MAX_PANEL_COLUMNS)
    else:
        name, sha256 = "DataFrame", None
        reader = read_frame if isinstance(source, pd.DataFrame) else read_arrow
        raw = _require_data(name, reader(name, source, limits.MAX_PANEL_COLUMNS))
    raw = _require_data(name, wide_to_long(name, raw, settings.layout))
    return Table(name, join_periods(raw), settings, sha256)


def read_companion(upload: Upload, settings: ReadSettings) -> Table:
    """Read a market series or a file of events.

    It may have one column per firm, so it is never reshaped, and the panel's `sheet` setting does not apply.
    """
    # A choice among its tables cannot be offered, as it would set the panel's `sheet`.
    several = f'"{upload.name}" holds several tables. Save the one that you need in a file by itself.'
    try:
        raw = _read_file(upload, settings.model_copy(update={"sheet": None}), limits.MAX_SERIES_COLUMNS)
    except InputError as error:
        if "data.sheet" in error.keys:
            raise InputError(several) from None
        raise
    other_sheets = Finding("sheet", None, 0, f"{several} Only the fullest sheet was read.")
    raw = replace(raw, findings=tuple(other_sheets if found.check == "sheet" else found for found in raw.findings))
    return Table(upload.name, raw, settings, upload.sha256)


def _read_file(upload: Upload, settings: ReadSettings, max_columns: int) -> RawTable:
    file = unpack(upload)
    match file.format:
        case "workbook":
            raw = read_workbook(file, settings.sheet, max_columns)
        case "parquet":
            raw = read_parquet(file, max_columns)
        case "stata":
            raw = read_stata(file, max_columns)
        case "sas7bdat":
            raw = read_sas7bdat(file, settings, max_columns)
        case "xport":
            raw = read_sas_transport(file, settings, max_columns)
        case "spss":
            raw = read_spss(file, max_columns)
        case "r":
            raw = read_r(file, settings, max_columns)
        case "arff":
            raw = read_arff(file, settings, max_columns)
        case _:
            raw = read_delimited(file, settings, max_columns)
    pa.default_memory_pool().release_unused()
    if file is not upload and file.format != "r":  # R packs its files itself
        raw = raw.noting(f"It was unpacked from a {upload.format} archive.")
    return _require_data(upload.name, raw)


def _require_data(name: str, raw: RawTable) -> RawTable:
    """Return the table, or raise `InputError` if it has no rows or its cells were never split into columns."""
    if not raw.cells and raw.left_out:
        raise InputError(f'Every column of "{name}" is a list or a matrix. Convert them to plain vectors.')
    if not raw.cells or not len(raw.lines):
        raise InputError(f'"{name}" has a header but no rows of data. Export it again with its rows.')
    heading = next(iter(raw.cells))
    if len(raw.cells) == 1 and re.search(r"\w[,;]\w.*[,;]", heading):
        raise InputError(
            f'"{name}" has each row in a single cell, under "{heading[:60]}", as when a spreadsheet opens a CSV with '
            "the wrong separator and saves it again. Use the original file, or split the text into columns."
        )
    return raw
