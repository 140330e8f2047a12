"""Periods as consecutive whole numbers, and the dates on which they end."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Dates, Ints
from ..errors import InputError
from ..reading.times import Periods
from .settings import FirstOfMonth, Frequency

PERIODS_PER_YEAR: dict[Frequency, int] = {"annual": 1, "quarterly": 4, "monthly": 12}
FIRM_STEP = 1 << 32
_UNITS = {1: "year", 4: "quarter", 12: "month"}
_LABEL = re.compile(r"(\d{1,4})(?:Q([1-4])|-(0?[1-9]|1[0-2]))?")
# A 52- or 53-week year ends within a week of the month's end that it stands for.
WEEK = np.timedelta64(7, "D")
_DAY = np.timedelta64(1, "D")


def days(dates: Dates) -> Ints:
    return dates.view(np.int64)


def firm_time_key(firm: Ints | None, time: Ints) -> Ints:
    """One integer that sorts by firm, then by period or day. The whole market has no firm."""
    if firm is None:
        return time
    key: Ints = np.multiply(firm, FIRM_STEP, dtype=np.int64)
    key += time
    return key


def sort_order(keys: Ints) -> Ints:
    """The stable order. Keys seldom repeat, and without repeats the quicker sort gives the same."""
    order = np.argsort(keys)
    return order if np.diff(keys[order]).all() else np.argsort(keys, kind="stable")


def months_of(dates: Dates) -> Ints:
    """Months since January of year 0."""
    return dates.astype("M8[M]").astype(np.int64) + 1970 * 12


def month_ends(months: Ints) -> Dates:
    ends: Dates = (months + (1 - 1970 * 12)).astype("M8[M]").astype("M8[D]") - _DAY
    return ends


def add_months(dates: Dates, months: int) -> Dates:
    """The same day so many months on. A month's end stays a month's end."""
    if months == 0 or not len(dates):
        return dates
    span = _span(dates)
    month = months_of(span)
    end = month_ends(month + months)
    same_day = month_ends(month + months - 1) + (span - month_ends(month - 1))
    moved = np.where(span == month_ends(month), end, np.minimum(same_day, end))
    shifted: Dates = moved[_offsets(dates, span)]
    return shifted


def _span(dates: Dates) -> Dates:
    """Every day from the first to the last. Calendar arithmetic is slow, so it is done per day and not per row."""
    return np.arange(days(dates).min(), days(dates).max() + 1).view("M8[D]")


def _offsets(dates: Dates, span: Dates) -> Ints:
    offsets: Ints = days(dates) - days(span)[0]
    return offsets


@dataclass(frozen=True)
class Calendar:
    """Period p is number p % periods_per_year, from 0, of the year p // periods_per_year."""

    periods_per_year: int = 1

    @property
    def months(self) -> int:
        """The length of a period."""
        return 12 // self.periods_per_year

    @property
    def unit(self) -> str:
        """`year`, `quarter` or `month`."""
        return _UNITS[self.periods_per_year]

    def label(self, period: int) -> str:
        year, part = divmod(int(period), self.periods_per_year)
        return {1: f"{year}", 4: f"{year}Q{part + 1}", 12: f"{year}-{part + 1:02}"}[self.periods_per_year]

    def parse(self, label: str | int, last: bool = False) -> int:
        """The period of a label. A year in a quarterly or monthly panel gives its first period, or its `last`."""
        match = _LABEL.fullmatch(str(label).strip().upper())
        if match is None:
            raise InputError(f'"{label}" is not a period. Write it as 2009, "2009Q3" or "2009-07".')
        year, quarter, month = match.groups()
        part, length = (int(quarter), 3) if quarter else (int(month), 1) if month else (1, 12)
        return (int(year) * 12 + (part * length - 1 if last else (part - 1) * length)) // self.months

    def periods_of(self, dates: Dates) -> Ints:
        """The period of each statement date."""
        return _nearest_month_ends(dates)[0] // self.months

    def periods_in(self, months: int) -> int:
        """How many periods it takes to cover so many months."""
        return -(-months // self.months)


@dataclass(frozen=True, eq=False)
class Timing:
    """Each row's period, and the date on which it ends."""

    calendar: Calendar
    period: Ints
    ends: Dates


def time_rows(
    firm: Ints, spelled: Periods, frequency: Frequency | None, first_of_month: FirstOfMonth | None = None
) -> Timing:
    """Place rows, none of them blank, on a calendar. A fiscal year takes the name of the year in which it ends."""
    span = _span(spelled.dates)
    day = _offsets(spelled.dates, span)
    used = np.bincount(day) > 0
    month, ends = _nearest_month_ends(span)
    if frequency:
        calendar = Calendar(PERIODS_PER_YEAR[frequency])
    elif spelled.unit in ("year", "quarter"):
        calendar = Calendar(1 if spelled.unit == "year" else 4)
    else:
        calendar = Calendar(_periods_per_year(firm, month[day]))
    if first_of_month != "snapshot" and are_firsts_of_months(span[used]):
        # Dates that are all the first of a month name that month, or the quarter or year that it opens.
        month = months_of(span)
        month += (calendar.months - 1) * (month[used] % calendar.months == 0).all()
        ends = month_ends(month)
    return Timing(calendar, (month // calendar.months)[day], ends[day])


def are_firsts_of_months(dates: Dates) -> bool:
    return bool((dates == dates.astype("M8[M]")).all())


def _nearest_month_ends(dates: Dates) -> tuple[Ints, Dates]:
    month = months_of(dates - WEEK)
    ends = month_ends(month)
    return month, np.where(np.abs(dates - ends) <= WEEK, ends, dates)


def _periods_per_year(firm: Ints, month: Ints) -> int:
    """By the usual step between a firm's rows. Where no firm has two rows, a period is a year."""
    steps = np.diff(np.sort(firm_time_key(firm, month)))
    steps = steps[(steps > 0) & (steps < FIRM_STEP // 2)]
    usual = np.quantile(steps, 0.5, method="lower") if len(steps) else 12
    return 12 if usual < 3 else 4 if usual < 9 else 1
