"""A companion series: market values or prices by firm and date, or one value for the whole market by date."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Dates, Floats, Ints
from ..work import cached_property
from .calendar import FIRM_STEP, add_months, days, firm_time_key

# For each number of values a year, this is how many days old the last value may be and still count as current.
_MAX_AGE_DAYS = {365: 14, 252: 14, 52: 14, 12: 35, 4: 100, 1: 370}
# For each number of values a year, this is the longest median step between dates, in days.
_MAX_STEP_DAYS = {252: 4, 52: 10, 12: 45, 4: 135}
# Where markets shut on even one day a week, at most five steps in six are of one day.
_EVERY_DAY = 0.93


@dataclass(frozen=True, eq=False)
class Series:
    """A time series for each firm, or one for the whole market, as parallel arrays sorted by firm and then date."""

    firm: Ints | None
    """The panel's firm code for each value, or None for a series of the whole market."""
    dates: Dates
    values: Floats
    adjusted: Floats | None = None
    """The values adjusted for stock splits, or None if the file gives no way to adjust them."""
    unit: float | None = None
    """The money unit that the file's heading states, such as 1e3, if it was used because the study gives none."""

    @cached_property
    def for_returns(self) -> "Series":
        """The series from which returns are computed: the split-adjusted one if there is one."""
        return self if self.adjusted is None else replace(self, values=self.adjusted, adjusted=None)

    @property
    def growth(self) -> Floats:
        """The ratio of each value to the one before, with length n - 1. Only steps in `same_firm` are meaningful."""
        return self.values[1:] / self.values[:-1]

    @property
    def same_firm(self) -> Bools:
        """A mask of the n - 1 steps between consecutive values, true where both belong to one firm."""
        return np.diff(self._keys) < FIRM_STEP // 2

    @property
    def is_unbroken(self) -> Bools:
        """A mask of the n - 1 steps between values, true where both are one firm's and no long gap lies between."""
        return np.diff(self._keys) <= _MAX_AGE_DAYS[self.per_year]

    def on_trading_days(self) -> Bools:
        """A mask of the values to keep, which leaves out prices repeated on the weekdays when the market is closed."""
        assert self.firm is not None
        kept, next_day = np.ones(len(self.values), bool), np.diff(self._keys) == 1
        if next_day.any():
            firm = self.firm[1:]
            next_day &= (np.bincount(firm, next_day) > _EVERY_DAY * np.bincount(firm, self.same_firm))[firm]
        if next_day.any():
            weekday, moves = days(self.dates[1:]) % 7, np.diff(self.values) != 0
            by_weekday = np.bincount(weekday[next_day & moves], minlength=7)
            kept[1:] = ~(next_day & ~moves & (by_weekday < by_weekday.max() / 10)[weekday])
        return kept

    @cached_property
    def per_year(self) -> int:
        """The number of values a year (365, 252, 52, 12, 4 or 1), judged by the usual step between a firm's dates."""
        steps = np.diff(self._keys)
        steps = steps[steps < FIRM_STEP // 2]
        if len(steps) > 7 and np.count_nonzero(steps == 1) > _EVERY_DAY * len(steps):
            return 365
        usual = np.median(steps[:: len(steps) // 100_000 + 1]) if len(steps) else np.inf
        return next((per_year for per_year, longest in _MAX_STEP_DAYS.items() if usual <= longest), 1)

    def window(self, firm: Ints, dates: Dates, months: int) -> tuple[Ints, Ints]:
        """For each given firm and date, the `start` and `stop` of its values dated in (date - months, date]."""
        return self._after(firm, add_months(dates, -months)), self._after(firm, dates)

    def at(self, firm: Ints, dates: Dates) -> Floats:
        """For each given firm and date, the last value up to that date, or NaN if there is no recent one."""
        asked = self._key(firm, dates)
        last = np.searchsorted(self._keys, asked, side="right") - 1
        fresh = (last >= 0) & (asked - self._keys[last] <= _MAX_AGE_DAYS[self.per_year])
        return np.where(fresh, self.values[last], np.nan)

    @cached_property
    def _keys(self) -> Ints:
        return self._key(self.firm, self.dates)

    def _key(self, firm: Ints | None, dates: Dates) -> Ints:
        return firm_time_key(None if self.firm is None else firm, days(dates))

    def _after(self, firm: Ints, dates: Dates) -> Ints:
        return np.searchsorted(self._keys, self._key(firm, dates), side="right")
