"""Sources whose columns have types already: DataFrames, and Parquet, Stata and SAS files."""

import warnings
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from . import limits
from .cells import MIXED, Cells, from_values, holds_numbers
from .grid import Grid, column_names
from .upload import Upload, refusing_damage

_STATA_PERIODS = {"%ty": "Y", "%tq": "Q", "%tm": "M"}
_SAS_DATE_FORMATS = ("DATE", "YYMMDD", "MMDDYY", "DDMMYY", "E8601DA", "MONYY", "YYQ", "WORDDATE")
_LEAST_BYTES_A_CELL = 4


def frame_grid(name: str, frame: pd.DataFrame, most_columns: int) -> Grid:
    """A named index, such as firm and year, counts as columns."""
    limits.check_rows(name, len(frame))
    limits.check_columns(name, frame.shape[1], most_columns)
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if levels or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        frame = frame.reset_index(levels or None, allow_duplicates=True)
    headings = [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in frame.columns]
    return _grid(headings, [_series_cells(series) for _, series in frame.items()], len(frame))


def _grid(headings: Sequence[str], columns: Sequence[Cells], rows: int) -> Grid:
    return Grid(dict(zip(column_names(headings), map(_plain, columns), strict=True)), np.arange(1, rows + 1))


def _series_cells(series: pd.Series) -> Cells:
    if isinstance(series.dtype, pd.PeriodDtype):
        return pa.array(series.astype("string"))
    if not pd.api.types.is_object_dtype(series):
        try:
            # A copy, or the table would change with the caller's frame.
            return pa.array(series.copy(), from_pandas=True)
        except pa.ArrowException:
            pass
    return from_values(series.astype(object).where(series.notna(), None).tolist())


def _plain(cells: Cells) -> Cells:
    """The column as text, 64-bit numbers, booleans or dates."""
    kind = cells.type
    if pa.types.is_dictionary(kind):
        return _plain(cells.cast(kind.value_type))
    if pa.types.is_timestamp(kind):
        return (pc.local_timestamp(cells) if kind.tz else cells).cast(pa.date32(), safe=False)
    if pa.types.is_float32(kind) or pa.types.is_decimal(kind):
        # Through its shortest spelling, a 32-bit 0.1 is 0.1 and not 0.10000000149.
        spelled = cells.cast(pa.string())
        return spelled if getattr(kind, "scale", None) == 0 else spelled.cast(pa.float64())
    if holds_numbers(cells):
        return cells.cast(pa.float64()) if pa.types.is_floating(kind) else cells
    if pa.types.is_large_string(kind) or pa.types.is_string_view(kind) or pa.types.is_null(kind):
        return cells.cast(pa.string())
    if kind in (pa.string(), pa.bool_(), pa.date32(), MIXED):
        return cells
    return from_values(cells.to_pylist())


def read_parquet(upload: Upload, most_columns: int) -> Grid:
    import pyarrow.parquet

    with refusing_damage(upload.name, "a Parquet file"):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(upload.content), page_checksum_verification=True)
        about = file.metadata
        limits.check_rows(upload.name, about.num_rows)
        limits.check_columns(upload.name, about.num_columns, most_columns)
        stated = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(upload.name, max(stated, about.num_rows * about.num_columns * _LEAST_BYTES_A_CELL))
        table = file.read()
        table.validate(full=True)
        headings = ["" if name.startswith("__index_level_") else name for name in table.column_names]
        columns = [_parquet_cells(table, position) for position in range(table.num_columns)]
        return _grid(headings, columns, table.num_rows).noting("Read as a Parquet file.")


def _parquet_cells(table: Any, position: int) -> Cells:
    """pandas stores a period as a count, which only pandas can turn back."""
    field = table.field(position)
    if "pandas.period" in f"{field.type} {field.metadata}":
        import pandas.core.arrays.arrow.extension_types  # noqa: F401

        alone = pa.ipc.read_schema(pa.schema([field]).serialize())
        return _series_cells(pa.table([table.column(position)], schema=alone).to_pandas().iloc[:, 0])
    return table.column(position)


def read_stata(upload: Upload, most_columns: int) -> Grid:
    with refusing_damage(upload.name, "a Stata file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if upload.content.startswith(b"<stata_dta>") and b"</stata_dta>" not in upload.content[-100:]:
            raise ValueError("The closing tag is missing.")
        with pd.read_stata(BytesIO(upload.content), iterator=True, convert_categoricals=False) as reader:
            limits.check_columns(upload.name, len(reader.variable_labels()), most_columns)
            # pandas has no public way to the number of rows, or to a variable's format and set of labels.
            rows, formats, label_sets = reader._nobs, reader._fmtlist, reader._lbllist
            limits.check_rows(upload.name, rows)
            frame, labels = reader.read(), reader.value_labels()
        _check_complete(upload.name, len(frame), rows)
        for name, form, label_set in zip(frame.columns, formats, label_sets, strict=True):
            if form[:3] in _STATA_PERIODS:
                frame[name] = frame[name].dt.to_period(_STATA_PERIODS[form[:3]])
            elif label_set in labels and frame[name].dropna().isin(labels[label_set]).all():
                frame[name] = frame[name].map(labels[label_set])
        return frame_grid(upload.name, frame, most_columns).noting("Read as a Stata file.")


def read_sas(upload: Upload, most_columns: int) -> Grid:
    with refusing_damage(upload.name, "a SAS file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        transport = upload.format == "xport"
        encoding = "latin-1" if transport else "infer"
        with pd.read_sas(BytesIO(upload.content), format=upload.format, encoding=encoding, iterator=True) as reader:
            rows, columns = (reader.nobs if transport else reader.row_count), len(reader.columns)
            limits.check_rows(upload.name, rows)
            limits.check_columns(upload.name, columns, most_columns)
            limits.check_size(upload.name, rows * (reader.record_length if transport else reader.row_length))
            frame = reader.read() if rows else pd.DataFrame()
            if transport:
                _repair_transport(upload, frame, reader.fields)
        _check_complete(upload.name, len(frame), rows)
        return frame_grid(upload.name, frame, most_columns).noting("Read as a SAS file.")


def _repair_transport(upload: Upload, frame: pd.DataFrame, fields: list[dict[str, Any]]) -> None:
    """pandas reads a transport file's 0 as 5.4e-79, and leaves its dates as counts of days."""
    if len(upload.content) % 80:
        raise ValueError("A transport file is made of 80-byte records.")
    for name, about in zip(frame.columns, fields, strict=False):
        if about["ntype"] == "numeric":
            frame[name] = frame[name].mask(frame[name].abs() < 1e-78, 0.0)
            form = about["nform"].decode("latin-1").upper()
            if form.startswith(_SAS_DATE_FORMATS):
                frame[name] = pd.to_datetime(frame[name], unit="s" if "TIME" in form else "D", origin="1960-01-01")


def _check_complete(name: str, found: int, stated: int) -> None:
    if found != stated:
        raise InputError(f'"{name}" should have {stated:,} rows but has {found:,}: it was cut short. Export it again.')
