"""Reading Parquet files, whose size in memory is checked before they are loaded."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from . import limits
from .frames import read_arrow
from .raw_table import RawTable
from .upload import Upload, refusing_damage

_MIN_BYTES_PER_CELL = 4


def read_parquet(upload: Upload, max_columns: int) -> RawTable:
    import pyarrow.parquet

    with refusing_damage(upload.name, "a Parquet file"):
        metadata = pyarrow.parquet.read_metadata(pa.BufferReader(upload.content))
        limits.check_table(upload.name, metadata.num_rows, metadata.num_columns, max_columns)
        columns = [_StoredColumn.of(metadata, position) for position in range(metadata.num_columns)]
        limits.check_size(upload.name, sum(column.min_bytes for column in columns))
        # Each distinct text stays stored once until the full size is known. Arrow cannot do that for a delta page.
        # A category is stored so anyway, and would lose its order if it were asked for.
        categories = {field.name for field in metadata.schema.to_arrow_schema() if pa.types.is_dictionary(field.type)}
        coded = list({column.path for column in columns if column.is_text and not column.is_delta} - categories)
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(upload.content), read_dictionary=coded, page_checksum_verification=True
        )
        _measure_deltas(upload.name, file, [column for column in columns if column.is_text and column.is_delta])
        table = file.read()
        table.validate(full=True)
        return read_arrow(upload.name, table, max_columns).noting("Read as a Parquet file.")


@dataclass(frozen=True)
class _StoredColumn:
    """What the file's metadata says about one column. `values` is its number of cells, and sizes are in bytes."""

    path: str
    is_text: bool
    is_delta: bool
    values: int
    min_bytes: int
    largest_chunk: int

    @classmethod
    def of(cls, metadata: Any, position: int) -> "_StoredColumn":
        schema = metadata.schema.column(position)
        chunks = [metadata.row_group(group).column(position) for group in range(metadata.num_row_groups)]
        sizes = [chunk.total_uncompressed_size for chunk in chunks]
        values = sum(chunk.num_values for chunk in chunks)
        return cls(
            schema.path,
            is_text=schema.physical_type == "BYTE_ARRAY",
            is_delta=any("DELTA" in encoding for chunk in chunks for encoding in chunk.encodings),
            values=values,
            min_bytes=max(sum(sizes), values * max(schema.length, _MIN_BYTES_PER_CELL)),
            largest_chunk=max(sizes, default=0),
        )


def _measure_deltas(name: str, file: Any, columns: list[_StoredColumn]) -> None:
    """Check the decoded size of delta-encoded text columns, by reading them in batches that are not kept.

    A delta page stores only what each text adds to the one before, so it can expand enormously.
    """
    if sum(column.values * column.largest_chunk for column in columns) <= limits.MAX_BYTES:
        return
    size = 0
    for column in columns:
        # No text is longer than its chunk, so a batch of so many rows cannot pass the limit.
        rows = max(1, limits.MAX_BYTES // max(1, column.largest_chunk))
        for batch in file.iter_batches(min(rows, 2**16), columns=[column.path], use_threads=False):
            size += batch.nbytes
            limits.check_size(name, size)
