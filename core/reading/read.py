"""The entry points of the package: read a panel's file, a companion file or a DataFrame into a `Table`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from ..errors import Finding, InputError
from ..words import count, listing, quoted
from . import limits
from .arff import read_arff
from .delimited import read_delimited
from .findings import skipped_rows
from .frames import ArrowStream, read_arrow, read_frame
from .more_rows import stack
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


def read_more_rows(upload: Upload, settings: ReadSettings, name: str) -> Table:
    """Read a file of more rows, which the study calls `name`, as the panel's own file is read.

    A workbook that lacks the panel's sheet is read as if none were chosen, since sheets are often named by year.
    """
    try:
        return replace(read_table(upload, settings), name=name)
    except InputError as error:
        if "data.sheet" not in error.keys:
            raise
        if settings.sheet is None:
            raise InputError(f'"{name}" holds several tables. Save the one that is meant by itself.') from None
    return read_more_rows(upload, settings.model_copy(update={"sheet": None}), name)


def check_more_rows(table: Table, earlier: Sequence[Table]) -> None:
    """Refuse a file that is among the `earlier` ones already, or that has few of the first one's columns."""
    for other in earlier:
        if other is table:
            raise InputError(f'"{table.name}" is listed twice, so its rows would count twice. List it once.')
        if other.file_sha256 == table.file_sha256:
            raise InputError(
                f'"{table.name}" is the same file as "{other.name}", so its rows would count twice. Leave it out.'
            )
    first = earlier[0]
    absent = [column for column in first.columns if table.find(column) is None]
    shared = len(first.columns) - len(absent)
    if 2 * shared <= min(len(first.columns), len(table.columns)):
        raise InputError(
            f'"{table.name}" cannot be more rows of "{first.name}", as it has no column {quoted(absent, "or")}. '
            f"Its columns are {listing(table.columns)}. Use the same headings in both files."
        )


def with_more_rows(first: Table, others: Sequence[Table]) -> Table:
    """The first table followed by the rows of the others. It keeps the first one's name and checksum."""
    tables = (first, *others)
    limits.check_rows(f"{first.name} with its files of more rows", sum(table.rows for table in tables))
    raw = stack([replace(table.raw, file_name=table.name) for table in tables])
    limits.check_columns(f"{first.name} with its files of more rows", len(raw.cells), limits.MAX_PANEL_COLUMNS)
    added = count(sum(table.rows for table in others), "row")
    note = f"Of these, {quoted(table.name for table in others)} supplied {added}."
    findings = [finding for table in tables for finding in _findings_naming_file(table, table is first)]
    raw = replace(raw, notes=(note, *first.notes), findings=(*findings, *_differing_units(tables)))
    return Table(first.name, raw, first.settings, first.sha256)


def _findings_naming_file(table: Table, is_first: bool) -> Iterator[Finding]:
    """The findings on how one of several stacked files was read."""
    for finding in (*table.raw.findings, *skipped_rows(table.name, table.raw.skipped)):
        named = finding
        if table.name not in finding.message:
            named = replace(named, statement=f"{table.name}: {finding.statement}")
        if finding.check == "sheet" and not is_first:
            # Choosing a sheet would change how the first file is read.
            named = replace(named, remedies=(), keys=())
        yield named


def _differing_units(tables: Sequence[Table]) -> Iterator[Finding]:
    """Report stacked files whose titles state different units of money."""
    stated = {table.stated_unit.size: (table, table.stated_unit.text) for table in tables if table.stated_unit}
    if len(stated) > 1:
        units = listing(f'{text} in "{table.name}"' for table, text in stated.values())
        message = (
            f"The panel's files state different units: {units}. All amounts are read in one unit, so sizes and growth "
            "rates are wrong."
        )
        advice = "Export the files in the same unit."
        yield Finding("more_rows", None, sum(table.rows for table in tables), message, serious=True, advice=advice)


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
