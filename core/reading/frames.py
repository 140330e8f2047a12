"""Reading DataFrames and Arrow tables, whose columns already have types.

The readers of the binary formats also finish here, through `typed_table` and `with_value_labels`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from . import limits
from .cells import MIXED, Cells, as_text, chunks_of, from_values, holds_numbers, labels_of
from .raw_table import RawTable, column_names, tidy_name

_CALENDAR_PERIODS = ("YE-DEC", "QE-DEC", "ME")
_ENUM_VALUE_LENGTH = re.compile(rb"(\d{1,9});")


class ArrowStream(Protocol):
    """A polars frame, an Arrow table, or anything else that can hand over its columns as Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def is_arrow_table(source: object) -> bool:
    """Whether the object exports a table through Arrow. A single column can export itself too, but has no schema."""
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema")


def read_frame(name: str, frame: pd.DataFrame, max_columns: int) -> RawTable:
    """Read a pandas DataFrame. Its index becomes columns, unless it only numbers the rows."""
    limits.check_table(name, len(frame), len(frame.columns), max_columns)
    columns = [*_index_columns(frame), *(series for _, series in frame.items())]
    return typed_table([_heading(series.name) for series in columns], list(map(_series_cells, columns)), len(frame))


def read_arrow(name: str, source: ArrowStream, max_columns: int) -> RawTable:
    try:
        table = source if isinstance(source, pa.Table) else pa.table(source)
    except pa.ArrowException as error:
        raise InputError(
            f'"{name}" has a column of a type that cannot be read ({error}). Cast it to text or to 64-bit numbers.'
        ) from None
    limits.check_table(name, table.num_rows, table.num_columns, max_columns)
    headings = ["" if heading.startswith("__index_level_") else heading for heading in table.column_names]
    columns = [_arrow_cells(table, position) for position in range(table.num_columns)]
    raw = typed_table(headings, columns, table.num_rows, name)
    enums = {column: tuple(_enum_values(field)) for column, field in zip(raw.cells, table.schema, strict=True)}
    return replace(raw, orders={column: order for column, order in enums.items() if order} | dict(raw.orders))


def _enum_values(field: Any) -> Iterator[str]:
    """The ordered values of a polars Enum, which polars 1 gives only in metadata, each after its length: `2;AA1;B`."""
    text = next((listed for key, listed in (field.metadata or {}).items() if key.startswith(b"_PL_ENUM_VALUES")), b"")
    end = 0
    while length := _ENUM_VALUE_LENGTH.match(text, end):
        end = length.end() + int(length[1])
        yield text[length.end() : end].decode(errors="replace").strip()


def _arrow_cells(table: Any, position: int) -> Cells:
    """The cells of one column. A pandas period is stored as a count, which only pandas can convert back."""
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
    """Build a `RawTable` from Arrow columns of any type, each of length `rows`.

    If a `file` name is given, the table is refused when its categories, written out in every row, pass the size limit.
    """
    named = dict(zip(column_names(headings), columns, strict=True))
    coded = {name: cells for name, cells in named.items() if pa.types.is_dictionary(cells.type)}
    if file:
        limits.check_size(file, sum(_text_bytes(chunk) for cells in coded.values() for chunk in chunks_of(cells)))
    orders = {name: _categories(cells) for name, cells in coded.items() if cells.type.ordered}
    return RawTable(
        {name: _to_plain_type(cells) for name, cells in named.items()}, np.arange(1, rows + 1), orders=orders
    )


def _text_bytes(coded: Cells) -> int:
    """The number of bytes that a dictionary-encoded column takes once it is decoded."""
    lengths = pc.binary_length(as_text(_to_plain_type(coded.dictionary)))
    return int(pc.sum(lengths.take(coded.indices), min_count=0).as_py())


def _categories(coded: Cells) -> tuple[str, ...]:
    names = (name for chunk in chunks_of(coded) for name in as_text(_to_plain_type(chunk.dictionary)).to_pylist())
    return tuple(dict.fromkeys(filter(None, names)))


def _series_cells(series: pd.Series) -> Cells:
    if isinstance(series.dtype, pd.CategoricalDtype):
        codes = series.cat.codes.to_numpy()
        categories = pa.chunked_array(
            [_to_plain_type(_series_cells(pd.Series(series.cat.categories)))]
        ).combine_chunks()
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
    """The last days of pandas periods that follow a fiscal calendar, or None for any other series.

    For example, 2019Q1 under `Q-MAR` ends on 30 June 2018.
    """
    if isinstance(series.dtype, pd.PeriodDtype):
        return None if series.dt.freq.rule_code in _CALENDAR_PERIODS else series.dt.end_time
    if not pd.api.types.is_object_dtype(series) or pd.api.types.infer_dtype(series) != "period":
        return None
    periods = series.dropna()
    if all(period.freq.rule_code in _CALENDAR_PERIODS for period in periods):
        return None
    return pd.to_datetime(series.map(lambda period: period.end_time, na_action="ignore"))


def _to_plain_type(cells: Cells) -> Cells:
    """Convert a column of any Arrow type to text, 64-bit numbers, booleans or dates."""
    kind = cells.type
    if pa.types.is_dictionary(kind):
        parts = [_to_plain_type(chunk.dictionary).take(chunk.indices) for chunk in chunks_of(cells)]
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


def with_value_labels(raw: RawTable, value_labels: Mapping[str, Mapping[Any, str]]) -> RawTable:
    """Replace numeric codes with their Stata or SPSS value labels, where every value of a column has its own label."""
    cells, orders, codes = dict(raw.cells), dict(raw.orders), dict(raw.codes)
    for heading, labelled in value_labels.items():
        name = tidy_name(heading)
        if name not in cells or not holds_numbers(cells[name]):
            continue
        numbers = sorted(float(code) for code in labelled if not isinstance(code, str))
        labels = labels_of(pa.array([labelled[number] for number in numbers], pa.string()))
        if not numbers or len(labels.names) < len(numbers):
            continue
        words = labels.names[labels.codes].tolist()
        positions = pc.index_in(cells[name].cast(pa.float64(), safe=False), pa.array(numbers))
        if positions.null_count == cells[name].null_count:
            cells[name] = pa.array(words, pa.string()).take(positions)
            orders[name] = tuple(words)
            codes[name] = dict(zip(words, numbers, strict=True))
    return replace(raw, cells=cells, orders=orders, codes=codes)
