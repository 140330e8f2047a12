"""Converts a caller's lists, arrays and Series to columns of one length, whose rows are matched by position."""

from collections.abc import Mapping, Set
from decimal import Decimal
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..words import count

_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")


def as_columns(given: Mapping[str, Any]) -> dict[str, pd.Series]:
    """Convert each value to a Series. Raise `InputError` if their lengths differ or their indexes disagree.

    Each key is the name by which an error message refers to that argument.
    """
    columns = {what: _as_column(what, values) for what, values in given.items()}
    for (first, a), (second, b) in combinations(columns.items(), 2):
        if len(a) != len(b):
            raise InputError(
                f"The lengths differ: {first} has {count(len(a), 'value')}, and {second} has {len(b):,}. "
                "Give each a value for every row."
            )
    indexes = {what: values.index for what, values in given.items() if isinstance(values, pd.Series)}
    for (first, a), (second, b) in combinations(indexes.items(), 2):
        if not _same_rows(a, b):
            raise InputError(
                f"The indexes of {first} and {second} differ, so their rows may not belong together. "
                "Put them in one frame, or pass .to_numpy() if they match by position."
            )
    return columns


def as_numbers(what: str, column: pd.Series) -> Floats:
    """The column as floats, with NaN for a blank. If it holds anything else, an `InputError` names it as `what`."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if pd.api.types.infer_dtype(column) not in _NUMBERS:
        for value in column.dropna():
            if not isinstance(value, Real | Decimal | np.bool_):
                raise InputError(f'There is "{value}" in {what}, which must hold numbers. Convert it to numbers first.')
    numbers: Floats = column.to_numpy(np.float64, na_value=np.nan)
    return numbers


def _as_column(what: str, values: Any) -> pd.Series:
    if isinstance(values, pd.Series):
        return values
    if hasattr(values, "to_pandas"):
        values = values.to_pandas()
    if isinstance(values, Mapping | Set) or not pd.api.types.is_list_like(values):
        raise InputError(f"Expected a list, an array or a Series as {what}, but it is of type {type(values).__name__}.")
    if getattr(values, "ndim", 1) > 1:
        raise InputError(f"The shape of {what} is {values.shape}. Give a single column, such as [:, -1] of an array.")
    if isinstance(values, pd.MultiIndex):
        raise InputError(f"{what} is an index of several levels. Give one of them, by its get_level_values.")
    return pd.Series(values, copy=False)


def _same_rows(a: pd.Index, b: pd.Index) -> bool:
    """Whether Series with these two indexes can safely be matched by position.

    The default index 0, 1, 2… says nothing about the rows, so it goes with any other index but a shuffle of itself.
    """
    if a.equals(b):
        return True
    default_index = pd.RangeIndex(len(a))
    one_is_default = a.equals(default_index) or b.equals(default_index)
    is_shuffle = a.symmetric_difference(b).empty
    return one_is_default and not is_shuffle
