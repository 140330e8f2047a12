"""The work behind `defaultlab.distance_to_default`, which solves the two-equation Merton model from arrays."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..arrays import Floats
from ..errors import InputError
from ..models.structural import distance
from ..models.structural.assets import implied_assets
from .vectors import as_columns, as_numbers

_LARGEST_FRACTION = {"equity_volatility": 10, "rate": 1}
"""An argument is taken to be in per cent, and is refused, if most of its values are above this limit."""


@np.errstate(all="ignore")
def distance_to_default(equity: Any, equity_volatility: Any, barrier: Any, rate: Any) -> pd.DataFrame:
    given = {"equity": equity, "equity_volatility": equity_volatility, "barrier": barrier, "rate": rate}
    vectors = as_columns({name: values for name, values in given.items() if not _is_single(values)})
    singles = {name: _one_row_series(value) for name, value in given.items() if _is_single(value)}
    columns = vectors | singles
    numbers = {name: as_numbers(name, columns[name]) for name in given}
    for name, limit in _LARGEST_FRACTION.items():
        _require_fractions(name, numbers[name], limit)
    equity, equity_volatility, barrier, rate = np.broadcast_arrays(*numbers.values())
    usable = (equity > 0) & (equity_volatility > 0) & np.isfinite(equity + equity_volatility + barrier + rate)
    discounted = np.where(usable, barrier * np.exp(-rate), np.nan)
    value, volatility = implied_assets(equity, equity_volatility, discounted, np.ones(len(equity)), 1)
    distances = distance.distance_to_default(barrier / value, volatility, rate, 1)
    indexes = [values.index for values in given.values() if isinstance(values, pd.Series)]
    index = next((index for index in indexes if not index.equals(pd.RangeIndex(len(index)))), None)
    found = {"asset_value": value, "asset_volatility": volatility, "distance_to_default": distances}
    return pd.DataFrame(found | {"probability": ndtr(-distances)}, index, copy=False)


def _is_single(values: Any) -> bool:
    return values is not None and not pd.api.types.is_list_like(values)


def _one_row_series(value: Any) -> pd.Series:
    return pd.Series([np.asarray(value).item()])


def _require_fractions(name: str, values: Floats, limit: float) -> None:
    """Raise `InputError` if more than half of the known values are above `limit`, as they would be in per cent."""
    large = values > limit
    if np.count_nonzero(large) > np.count_nonzero(~np.isnan(values)) / 2:
        example = values[large.argmax()]
        raise InputError(
            f"{name} seems to be in per cent, as it holds {example:g}. Give fractions, such as {example / 100:g}."
        )
