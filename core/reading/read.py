"""The ways in: a panel's file, a companion file, or a DataFrame."""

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
from .sas_spss import read_sas7bdat, read_sas_transport, read_spss
from .settings import ReadSettings
from .split_periods import join_periods
from .stata import read_stata
from .table import Table
from .upload import Upload, unpack
from .wide import lengthen
from .workbook import read_workbook


def read_table(source: Upload | pd.DataFrame | ArrowStream, settings: ReadSettings) -> Table:
    """A frame, or a panel's file in whichever format its bytes show. A wide one is reshaped."""
    if isinstance(source, Upload):
        name, sha256, raw = source.name, source.sha256, _read_file(source, settings, limits.MOST_PANEL_COLUMNS)
    else:
        name, sha256 = "DataFrame", None
        reader = read_frame if isinstance(source, pd.DataFrame) else read_arrow
        raw = _with_rows(name, reader(name, source, limits.MOST_PANEL_COLUMNS))
    return Table(name, join_periods(_with_rows(name, lengthen(name, raw, settings.layout))), settings, sha256)


def read_companion(upload: Upload, settings: ReadSettings) -> Table:
    """A series or a file of events. It may have a column a firm, and the panel's `sheet` and `layout` do not apply."""
    # A choice among its tables cannot be offered, as it would set the panel's `sheet`.
    several = f'"{upload.name}" holds several tables. Save the one that is meant by itself.'
    try:
        raw = _read_file(upload, settings.model_copy(update={"sheet": None}), limits.MOST_SERIES_COLUMNS)
    except InputError as error:
        if "data.sheet" in error.keys:
            raise InputError(several) from None
        raise
    other_sheets = Finding("sheet", None, 0, f"{several} Only the fullest sheet was read.")
    raw = replace(raw, findings=tuple(other_sheets if found.check == "sheet" else found for found in raw.findings))
    return Table(upload.name, raw, settings, upload.sha256)


def _read_file(upload: Upload, settings: ReadSettings, most_columns: int) -> RawTable:
    file = unpack(upload)
    match file.format:
        case "workbook":
            raw = read_workbook(file, settings.sheet, most_columns)
        case "parquet":
            raw = read_parquet(file, most_columns)
        case "stata":
            raw = read_stata(file, most_columns)
        case "sas7bdat":
            raw = read_sas7bdat(file, settings, most_columns)
        case "xport":
            raw = read_sas_transport(file, settings, most_columns)
        case "spss":
            raw = read_spss(file, most_columns)
        case "r":
            raw = read_r(file, settings, most_columns)
        case "arff":
            raw = read_arff(file, settings, most_columns)
        case _:
            raw = read_delimited(file, settings, most_columns)
    pa.default_memory_pool().release_unused()
    if file is not upload and file.format != "r":  # R packs its files itself
        raw = raw.noting(f"It was unpacked from a {upload.format} archive.")
    return _with_rows(upload.name, raw)


def _with_rows(name: str, raw: RawTable) -> RawTable:
    if not raw.cells and raw.left_out:
        raise InputError(f'Every column of "{name}" is a list or a matrix. Convert them to plain vectors.')
    if not raw.cells or not len(raw.lines):
        raise InputError(f'"{name}" has a header but no rows of data. Export it again with its rows.')
    if len(raw.cells) == 1 and re.search(r"\w[,;]\w.*[,;]", heading := next(iter(raw.cells))):
        raise InputError(
            f'"{name}" has each row in a single cell, under "{heading[:60]}", as when a spreadsheet opens a CSV with '
            "the wrong separator and saves it again. Use the original file, or split the text into columns."
        )
    return raw
