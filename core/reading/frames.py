"""DataFrames and Arrow tables, whose columns have types already."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from . import limits
from .cells import MIXED, Cells, as_text, chunks_of, from_values, holds_numbers
from .raw_table import RawTable, column_names

_CALENDAR_PERIODS = ("YE-DEC", "QE-DEC", "ME")
_LENGTH = re.compile(rb"(\d{1,9});")


class ArrowStream(Protocol):
    """A polars frame, an Arrow table, or anything else that can hand over its columns as Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def is_arrow_table(source: object) -> bool:
    """A single column can be a stream too, but has no schema."""
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema")


def read_frame(name: str, frame: pd.DataFrame, most_columns: int) -> RawTable:
    """An index counts as columns, unless it only numbers the rows."""
    limits.check_table(name, len(frame), len(frame.columns), most_columns)
    columns = [*_index_columns(frame), *(series for _, series in frame.items())]
    return typed_table([_heading(series.name) for series in columns], list(map(_series_cells, columns)), len(frame))


def read_arrow(name: str, source: ArrowStream, most_columns: int) -> RawTable:
    try:
        table = source if isinstance(source, pa.Table) else pa.table(source)
    except pa.ArrowException as error:
        raise InputError(
            f'"{name}" has a column of a type that cannot be read ({error}). Cast it to text or to 64-bit numbers.'
        ) from None
    limits.check_table(name, table.num_rows, table.num_columns, most_columns)
    headings = ["" if heading.startswith("__index_level_") else heading for heading in table.column_names]
    columns = [_arrow_cells(table, position) for position in range(table.num_columns)]
    raw = typed_table(headings, columns, table.num_rows, name)
    enums = {column: tuple(_enum_values(field)) for column, field in zip(raw.cells, table.schema, strict=True)}
    return replace(raw, orders={column: order for column, order in enums.items() if order} | dict(raw.orders))


def _enum_values(field: Any) -> Iterator[str]:
    """Before version 2, polars gives an Enum's order only in its metadata, each value after its length: `2;AA1;B`."""
    text = next((listed for key, listed in (field.metadata or {}).items() if key.startswith(b"_PL_ENUM_VALUES")), b"")
    end = 0
    while length := _LENGTH.match(text, end):
        end = length.end() + int(length[1])
        yield text[length.end() : end].decode(errors="replace").strip()


def _arrow_cells(table: Any, position: int) -> Cells:
    """pandas stores a period as a count, which only pandas can turn back."""
    field = table.field(position)
    if "pandas.period" in f"{field.type} {field.metadata}":
        import pandas.core.arrays.arrow.extension_types  # noqa: F401

        alone = pa.ipc.read_schema(pa.schema([field]).serialize())
        return _series_cells(pa.table([table.column(position)], schema=alone).to_pandas().iloc[:, 0])
    return table.column(position)


def _index_columns(frame: pd.DataFrame) -> list[pd.Series]:
    index = frame.index
    if index.names == [None] and pd.api.types.is_integer_dtype(index):
        return []
    levels = map(index.get_level_values, range(index.nlevels))
    return [pd.Series(level) for level in levels if level.name not in frame.columns]


def _heading(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(map(str, label))
    return "" if label is None else str(label)


def typed_table(headings: Sequence[str], columns: Sequence[Cells], rows: int, file: str | None = None) -> RawTable:
    """With the name of a `file`, it is refused if its categories, once written out in each row, pass the limit."""
    named = dict(zip(column_names(headings), columns, strict=True))
    coded = {name: cells for name, cells in named.items() if pa.types.is_dictionary(cells.type)}
    if file:
        limits.check_size(file, sum(_text_bytes(chunk) for cells in coded.values() for chunk in chunks_of(cells)))
    orders = {name: _categories(cells) for name, cells in coded.items() if cells.type.ordered}
    return RawTable({name: _plain(cells) for name, cells in named.items()}, np.arange(1, rows + 1), orders=orders)


def _text_bytes(coded: Cells) -> int:
    lengths = pc.binary_length(as_text(_plain(coded.dictionary)))
    return int(pc.sum(lengths.take(coded.indices), min_count=0).as_py())


def _categories(coded: Cells) -> tuple[str, ...]:
    names = (name for chunk in chunks_of(coded) for name in as_text(_plain(chunk.dictionary)).to_pylist())
    return tuple(dict.fromkeys(filter(None, names)))


def _series_cells(series: pd.Series) -> Cells:
    if isinstance(series.dtype, pd.CategoricalDtype):
        codes = series.cat.codes.to_numpy()
        categories = pa.chunked_array([_plain(_series_cells(pd.Series(series.cat.categories)))]).combine_chunks()
        return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), categories, ordered=series.cat.ordered)
    if (ends := _fiscal_ends(series)) is not None:
        return pa.array(ends, from_pandas=True).cast(pa.date32(), safe=False)
    if isinstance(series.dtype, pd.PeriodDtype | pd.IntervalDtype):
        return pa.array(series.astype("string"))
    if not pd.api.types.is_object_dtype(series):
        try:
            # A copy, or the table would change with the caller's frame.
            return pa.array(series.copy(), from_pandas=True)
        except pa.ArrowException:
            pass
    return from_values(series.astype(object).where(series.notna(), None).tolist())


def _fiscal_ends(series: pd.Series) -> pd.Series | None:
    """The last days of periods that are not the calendar's. Under `Q-MAR`, 2019Q1 ends on 30 June 2018."""
    if isinstance(series.dtype, pd.PeriodDtype):
        return None if series.dt.freq.rule_code in _CALENDAR_PERIODS else series.dt.end_time
    if not pd.api.types.is_object_dtype(series) or pd.api.types.infer_dtype(series) != "period":
        return None
    periods = series.dropna()
    if all(period.freq.rule_code in _CALENDAR_PERIODS for period in periods):
        return None
    return pd.to_datetime(series.map(lambda period: period.end_time, na_action="ignore"))


def _plain(cells: Cells) -> Cells:
    """The column as text, 64-bit numbers, booleans or dates."""
    kind = cells.type
    if pa.types.is_dictionary(kind):
        parts = [_plain(chunk.dictionary).take(chunk.indices) for chunk in chunks_of(cells)]
        return pa.chunked_array(parts) if parts else pa.array([], pa.string())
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
