"""Parquet files."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from . import limits
from .frames import read_arrow
from .raw_table import RawTable
from .upload import Upload, refusing_damage

_LEAST_BYTES_A_CELL = 4


def read_parquet(upload: Upload, most_columns: int) -> RawTable:
    import pyarrow.parquet

    with refusing_damage(upload.name, "a Parquet file"):
        about = pyarrow.parquet.read_metadata(pa.BufferReader(upload.content))
        limits.check_table(upload.name, about.num_rows, about.num_columns, most_columns)
        columns = [_StoredColumn.of(about, position) for position in range(about.num_columns)]
        limits.check_size(upload.name, sum(column.least_bytes for column in columns))
        # Each distinct text stays stored once until the full size is known. Arrow cannot do that for a delta page.
        # A category is stored so anyway, and would lose its order if it were asked for.
        categories = {field.name for field in about.schema.to_arrow_schema() if pa.types.is_dictionary(field.type)}
        coded = list({column.path for column in columns if column.is_text and not column.is_delta} - categories)
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(upload.content), read_dictionary=coded, page_checksum_verification=True
        )
        _measure_deltas(upload.name, file, [column for column in columns if column.is_text and column.is_delta])
        table = file.read()
        table.validate(full=True)
        return read_arrow(upload.name, table, most_columns).noting("Read as a Parquet file.")


@dataclass(frozen=True)
class _StoredColumn:
    """What the file states of a column, before any of it is read."""

    path: str
    is_text: bool
    is_delta: bool
    values: int
    least_bytes: int
    largest_chunk: int

    @classmethod
    def of(cls, about: Any, position: int) -> "_StoredColumn":
        schema = about.schema.column(position)
        chunks = [about.row_group(group).column(position) for group in range(about.num_row_groups)]
        sizes = [chunk.total_uncompressed_size for chunk in chunks]
        values = sum(chunk.num_values for chunk in chunks)
        return cls(
            schema.path,
            is_text=schema.physical_type == "BYTE_ARRAY",
            is_delta=any("DELTA" in encoding for chunk in chunks for encoding in chunk.encodings),
            values=values,
            least_bytes=max(sum(sizes), values * max(schema.length, _LEAST_BYTES_A_CELL)),
            largest_chunk=max(sizes, default=0),
        )


def _measure_deltas(name: str, file: Any, columns: list[_StoredColumn]) -> None:
    """A delta page stores only what a text adds to the one before. It is measured a little at a time, and not kept."""
    if sum(column.values * column.largest_chunk for column in columns) <= limits.MOST_BYTES:
        return
    size = 0
    for column in columns:
        # No text is longer than its chunk, so a batch of so many rows cannot pass the limit.
        rows = max(1, limits.MOST_BYTES // max(1, column.largest_chunk))
        for batch in file.iter_batches(min(rows, 2**16), columns=[column.path], use_threads=False):
            size += batch.nbytes
            limits.check_size(name, size)
