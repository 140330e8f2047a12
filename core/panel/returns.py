"""Returns and volatilities from market series, with one value a row. None uses data after the row's `series_dates`."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from .calendar import add_months
from .observations import Observations
from .series import Series

_FIRM_SERIES = ("market_equity", "share_price")
_INDEX_SERIES = ("market_index", "market_value")


def has_firm_series(panel: Observations) -> bool:
    return _per_year(panel, _FIRM_SERIES) > 0


def has_frequent_series(panel: Observations) -> bool:
    return _per_year(panel, _FIRM_SERIES) >= 12


def has_index(panel: Observations) -> bool:
    return _per_year(panel, _INDEX_SERIES) > 0


def has_daily_returns(panel: Observations) -> bool:
    return _per_year(panel, _FIRM_SERIES) >= 252


def has_monthly_returns(panel: Observations) -> bool:
    return min(_per_year(panel, _FIRM_SERIES), _per_year(panel, _INDEX_SERIES)) >= 12


def latest(panel: Observations, name: str) -> Floats:
    """For each row, the latest value of the named series, without any adjustment for splits."""
    return panel.companions[name].at(panel.firm, panel.series_dates)


def firm_return(panel: Observations) -> Floats:
    """For each row, the simple return on the firm's equity over the past twelve months."""
    return _level(panel, _FIRM_SERIES, 0) / _level(panel, _FIRM_SERIES, 12) - 1


def index_return(panel: Observations) -> Floats:
    """For each row, the simple return on the market index over the past twelve months."""
    return _level(panel, _INDEX_SERIES, 0) / _level(panel, _INDEX_SERIES, 12) - 1


def volatility(panel: Observations) -> Floats:
    """The annualised standard deviation of the past year's log returns, or NaN if under half the year has values."""
    series = _first_available(panel, _FIRM_SERIES)
    start, stop, steps = _return_windows(panel, series, 12)
    changes = np.log(_growth(series))
    total, squares = _window_sums(changes, start, stop), _window_sums(changes**2, start, stop)
    return np.sqrt(np.maximum(squares - total**2 / steps, 0) / (steps - 1) * series.per_year)


def recent_volatility(panel: Observations) -> Floats:
    """The annualised root mean square of three months of daily returns."""
    series = _first_available(panel, _FIRM_SERIES)
    start, stop, steps = _return_windows(panel, series, 3)
    return np.sqrt(_window_sums((_growth(series) - 1) ** 2, start, stop) / steps * series.per_year)


def average_excess_return(panel: Observations) -> Floats:
    """EXRETAVG: the mean of twelve monthly log excess returns, with weights that halve each quarter."""
    weights = 2 ** (-np.arange(12) / 3)
    average = np.zeros(panel.rows)
    for weight, (own, index) in zip(weights / weights.sum(), _monthly_growth(panel), strict=True):
        average += weight * np.log(own / index)
    return average


def residual_volatility(panel: Observations) -> Floats:
    """The residual standard deviation from regressing the firm's last twelve monthly returns on the market's."""
    x, y, xx, xy, yy = np.zeros((5, panel.rows))
    for own, index in _monthly_growth(panel):
        own, index = own - 1, index - 1
        x += index
        y += own
        xx += index**2
        xy += index * own
        yy += own**2
    xx -= x * x / 12
    xy -= x * y / 12
    yy -= y * y / 12
    explained = np.divide(xy**2, xx, out=0 * xx, where=xx > 1e-18)
    residual: Floats = np.sqrt(np.maximum(yy - explained, 0) / 11)
    return residual


def _per_year(panel: Observations, names: tuple[str, ...]) -> int:
    return _first_available(panel, names).per_year if any(map(panel.series, names)) else 0


def _first_available(panel: Observations, names: tuple[str, ...]) -> Series:
    """The first of the named series that the study has, adjusted for splits where that is possible."""
    return next(filter(None, map(panel.series, names))).for_returns


def _level(panel: Observations, names: tuple[str, ...], months_back: int) -> Floats:
    return _first_available(panel, names).at(panel.firm, add_months(panel.series_dates, -months_back))


def _monthly_growth(panel: Observations) -> Iterator[tuple[Floats, Floats]]:
    """The firm's and the index's growth factors over each of the last twelve months, the latest first."""
    own, index = _level(panel, _FIRM_SERIES, 0), _level(panel, _INDEX_SERIES, 0)
    for back in range(1, 13):
        own_before, index_before = _level(panel, _FIRM_SERIES, back), _level(panel, _INDEX_SERIES, back)
        yield own / own_before, index / index_before
        own, index = own_before, index_before


def _growth(series: Series) -> Floats:
    """The ratio of each value to the one before, padded with ones so that any window's bounds are valid indices."""
    return np.append(series.growth, [1.0, 1.0])


def _return_windows(panel: Observations, series: Series, months: int) -> tuple[Ints, Ints, Floats]:
    """The start and stop of each row's window in `_growth`, and the number of returns in it.

    The number is NaN if under half of the window has values.
    """
    start, stop = series.window(panel.firm, panel.series_dates, months)
    enough = stop - start >= max(3, series.per_year * months / 24)
    return start, np.maximum(stop - 1, start), np.where(enough, stop - start - 1, np.nan)


def _window_sums(values: Floats, start: Ints, stop: Ints) -> Floats:
    # Each window is summed afresh. Differences of a running sum would carry the rounding of every earlier firm.
    return np.add.reduceat(values, np.column_stack([start, stop]).ravel())[::2]
