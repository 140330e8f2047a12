"""A companion series: market values or prices by firm and date, or one value for the whole market by date."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Dates, Floats, Ints
from .calendar import FIRM_STEP, add_months, days, firm_time_key

# How many days old the last value may be, by values a year, and still count as the value at a date.
_FRESH_DAYS = {365: 14, 252: 14, 52: 14, 12: 35, 4: 100, 1: 370}
# The longest usual step in days, by values a year.
_STEP_DAYS = {252: 4, 52: 10, 12: 45, 4: 135}
# Where markets shut on even one day a week, at most five steps in six are of one day.
_EVERY_DAY = 0.93


@dataclass(frozen=True, eq=False)
class Series:
    """Flat arrays, sorted by firm and then date. `firm` holds the panel's codes, or None for the whole market."""

    firm: Ints | None
    dates: Dates
    values: Floats
    adjusted: Floats | None = None
    """The values free of splits, where the file says how."""
    unit: float | None = None
    """What the file's cells were taken to count, where its heading says so and the study does not."""

    @cached_property
    def for_returns(self) -> "Series":
        return self if self.adjusted is None else replace(self, values=self.adjusted, adjusted=None)

    @property
    def growth(self) -> Floats:
        """Per step, from each value to the next: the next over this one."""
        return self.values[1:] / self.values[:-1]

    @property
    def same_firm(self) -> Bools:
        return np.diff(self._keys) < FIRM_STEP // 2

    @property
    def is_unbroken(self) -> Bools:
        """The steps within a firm that skip no stretch of dates."""
        return np.diff(self._keys) <= _FRESH_DAYS[self.per_year]

    def on_trading_days(self) -> Bools:
        """Which values to keep. A file with a row for every calendar day repeats the last close while markets shut."""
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
        """Values a year: 365, 252, 52, 12, 4 or 1, by the usual step between a firm's dates."""
        steps = np.diff(self._keys)
        steps = steps[steps < FIRM_STEP // 2]
        if len(steps) > 7 and np.count_nonzero(steps == 1) > _EVERY_DAY * len(steps):
            return 365
        usual = np.median(steps[:: len(steps) // 100_000 + 1]) if len(steps) else np.inf
        return next((per_year for per_year, longest in _STEP_DAYS.items() if usual <= longest), 1)

    def window(self, firm: Ints, dates: Dates, months: int) -> tuple[Ints, Ints]:
        """Per row, `values[start:stop]` are the firm's values dated in (date - months, date]."""
        return self._after(firm, add_months(dates, -months)), self._after(firm, dates)

    def at(self, firm: Ints, dates: Dates) -> Floats:
        """Per row, the last value up to the date. Missing where that is stale."""
        asked = self._key(firm, dates)
        last = np.searchsorted(self._keys, asked, side="right") - 1
        fresh = (last >= 0) & (asked - self._keys[last] <= _FRESH_DAYS[self.per_year])
        return np.where(fresh, self.values[last], np.nan)

    @cached_property
    def _keys(self) -> Ints:
        return self._key(self.firm, self.dates)

    def _key(self, firm: Ints | None, dates: Dates) -> Ints:
        return firm_time_key(None if self.firm is None else firm, days(dates))

    def _after(self, firm: Ints, dates: Dates) -> Ints:
        return np.searchsorted(self._keys, self._key(firm, dates), side="right")
