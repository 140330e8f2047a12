"""A companion series: market values or prices by firm and date, or one value for the whole market by date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Dates, Floats, Ints
from .calendar import FIRM_STEP, add_months, days, firm_time_key

# How many days old the last value may be, by values a year, and still count as the value at a date.
_FRESH_DAYS = {252: 14, 52: 14, 12: 35, 4: 100, 1: 370}
# The longest usual step in days, by values a year.
_STEP_DAYS = {252: 4, 52: 10, 12: 45, 4: 135}


@dataclass(frozen=True, eq=False)
class Series:
    """Flat arrays, sorted by firm and then date. `firm` holds the panel's codes, or None for the whole market."""

    firm: Ints | None
    dates: Dates
    values: Floats

    @cached_property
    def per_year(self) -> int:
        """Values a year: 252, 52, 12, 4 or 1, by the usual step between a firm's dates."""
        steps = np.diff(self._keys)
        steps = steps[steps < FIRM_STEP // 2]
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
