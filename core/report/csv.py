"""Result tables as CSV: UTF-8, full precision, a blank for missing, and no cell that a spreadsheet would run."""

import io
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# A plain negative number is no formula, even in a column of text.
_FORMULA = r"^[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"^-\d+(\.\d+)?$"


def write_csv(table: pd.DataFrame, target: BinaryIO) -> None:
    columns = [_column(values) for _, values in table.items()]
    names = _defused(pa.array([str(name) for name in table.columns], pa.string())).to_pylist()
    pyarrow.csv.write_csv(pa.table(columns, names=names), target, pyarrow.csv.WriteOptions(batch_size=16_384))


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel garbles names such as Société."""
    target = io.BytesIO()
    target.write(b"\xef\xbb\xbf")
    write_csv(table, target)
    return target.getvalue()


def _column(values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes = values.cat.codes.to_numpy()
        return _column(values.cat.categories.to_series()).take(pa.array(codes, mask=codes < 0))
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        array = pa.array([None if pd.isna(value) else str(value) for value in values], pa.string())
    return _defused(array.cast(pa.string())) if "string" in str(array.type) else array


def _defused(text: pa.Array) -> pa.Array:
    risky = pc.match_substring_regex(text, _FORMULA)
    if not pc.any(risky).as_py():
        return text
    risky = pc.and_not(risky, pc.match_substring_regex(text, _NEGATIVE_NUMBER))
    return pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
