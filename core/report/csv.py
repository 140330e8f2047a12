"""Writes tables as CSV: in UTF-8, at full precision, and with a blank for a missing value.

Text that a spreadsheet would run as a formula gets an apostrophe in front.
"""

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
    columns = [_to_arrow(values) for _, values in table.items()]
    names = _escape_formulas(pa.array([str(name) for name in table.columns], pa.string())).to_pylist()
    pyarrow.csv.write_csv(pa.table(columns, names=names), target, pyarrow.csv.WriteOptions(batch_size=16_384))


def csv_bytes(table: pd.DataFrame) -> bytes:
    """The table as a file to download. It has a byte-order mark, without which Excel garbles names such as Société."""
    target = io.BytesIO()
    target.write(b"\xef\xbb\xbf")
    write_csv(table, target)
    return target.getvalue()


def _to_arrow(values: pd.Series) -> pa.Array:
    """The column as an Arrow array. Categories become their labels, and values of mixed types become text."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes = values.cat.codes.to_numpy()
        return _to_arrow(values.cat.categories.to_series()).take(pa.array(codes, mask=codes < 0))
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        array = pa.array([None if pd.isna(value) else str(value) for value in values], pa.string())
    if "string" in str(array.type):
        return _escape_formulas(array.cast(pa.string()))
    return array


def _escape_formulas(text: pa.Array) -> pa.Array:
    """The texts, with an apostrophe before each one that a spreadsheet would take for a formula."""
    risky = pc.match_substring_regex(text, _FORMULA)
    if not pc.any(risky).as_py():
        return text
    risky = pc.and_not(risky, pc.match_substring_regex(text, _NEGATIVE_NUMBER))
    return pc.if_else(risky, pc.binary_join_element_wise("'", text, ""), text)
