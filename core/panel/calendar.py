"""The panel's calendar: periods as consecutive whole numbers, their end dates, and Compustat's fiscal years."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Dates, Floats, Ints
from ..errors import InputError
from ..reading.raw_table import name_key
from ..reading.table import Table
from ..reading.times import Periods
from .settings import FirstOfMonth, Frequency

PERIODS_PER_YEAR: dict[Frequency, int] = {"annual": 1, "quarterly": 4, "monthly": 12}
# In `firm_time_key`, the distance between two firms. No two times are nearly so far apart.
FIRM_STEP = 1 << 32
_UNITS = {1: "year", 4: "quarter", 12: "month"}
_LABEL = re.compile(r"(\d{1,4})(?:Q([1-4])|-(0?[1-9]|1[0-2]))?")
# A 52- or 53-week year ends within a week of the month's end that it stands for.
WEEK = np.timedelta64(7, "D")
_DAY = np.timedelta64(1, "D")
_FISCAL_YEARS = ("fyear", "Data Year - Fiscal")
_CALENDAR_YEARS = ("cyear", "calendar year", "calendar_year")
# Compustat names a fiscal year that ends in this month or before after the calendar year in which it began.
_MAY = 5


def days(dates: Dates) -> Ints:
    """The dates as numbers of days since 1 January 1970."""
    return dates.view(np.int64)


def firm_time_key(firm: Ints | None, time: Ints) -> Ints:
    """One integer per row that sorts by firm and then by `time`, a period or a day. `firm` is None for market data."""
    if firm is None:
        return time
    key: Ints = np.multiply(firm, FIRM_STEP, dtype=np.int64)
    key += time
    return key


def sort_order(keys: Ints) -> Ints:
    """The indices that sort the keys, keeping equal keys in their order. The slower stable sort runs only on ties."""
    order = np.argsort(keys)
    return order if np.diff(keys[order]).all() else np.argsort(keys, kind="stable")


def months_of(dates: Dates) -> Ints:
    """The month of each date, counted from January of the year 0."""
    return dates.astype("M8[M]").astype(np.int64) + 1970 * 12


def month_ends(months: Ints) -> Dates:
    """The last day of each month, where months are counted as in `months_of`."""
    ends: Dates = (months + (1 - 1970 * 12)).astype("M8[M]").astype("M8[D]") - _DAY
    return ends


def add_months(dates: Dates, months: int) -> Dates:
    """Move each date by a number of months. A month's last day stays the last day of its new month."""
    if months == 0 or not len(dates):
        return dates
    span = _every_day(dates)
    month = months_of(span)
    end = month_ends(month + months)
    same_day = month_ends(month + months - 1) + (span - month_ends(month - 1))
    moved = np.where(span == month_ends(month), end, np.minimum(same_day, end))
    shifted: Dates = moved[_offsets(dates, span)]
    return shifted


def _every_day(dates: Dates) -> Dates:
    """Every day from the earliest date to the latest. Date arithmetic is slow, so it is done per day, not per row."""
    return np.arange(days(dates).min(), days(dates).max() + 1).view("M8[D]")


def _offsets(dates: Dates, span: Dates) -> Ints:
    """The position of each date in `span`."""
    offsets: Ints = days(dates) - days(span)[0]
    return offsets


@dataclass(frozen=True)
class Calendar:
    """A yearly, quarterly or monthly calendar, whose periods are numbered from the start of the year 0.

    In a yearly calendar period 2009 is the year 2009, and in a quarterly one 2009Q3 is period 4 * 2009 + 2.
    """

    periods_per_year: int = 1

    @property
    def months(self) -> int:
        """The length of a period in months."""
        return 12 // self.periods_per_year

    @property
    def unit(self) -> str:
        """The word for one period: "year", "quarter" or "month"."""
        return _UNITS[self.periods_per_year]

    def label(self, period: int) -> str:
        """The period as it is written in tables: 2009, 2009Q3 or 2009-07."""
        year, part = divmod(int(period), self.periods_per_year)
        return {1: f"{year}", 4: f"{year}Q{part + 1}", 12: f"{year}-{part + 1:02}"}[self.periods_per_year]

    def parse(self, label: str | int, last: bool = False) -> int:
        """The period that a label names. For a label that spans several periods, it is the first or the `last`."""
        match = _LABEL.fullmatch(str(label).strip().upper())
        if match is None:
            raise InputError(f'"{label}" is not a period. Write it as 2009, "2009Q3" or "2009-07".')
        year, quarter, month = match.groups()
        if quarter:
            months_before, length = 3 * (int(quarter) - 1), 3
        elif month:
            months_before, length = int(month) - 1, 1
        else:
            months_before, length = 0, 12
        first_month = int(year) * 12 + months_before
        last_month = first_month + length - 1
        return (last_month if last else first_month) // self.months

    def periods_of(self, dates: Dates) -> Ints:
        """The period in which each date falls. A date in a month's first week counts towards the month before."""
        return _nearest_month_ends(dates)[0] // self.months

    def periods_in(self, months: int) -> int:
        """The number of periods that it takes to cover this many months, rounded up."""
        return -(-months // self.months)


@dataclass(frozen=True, eq=False)
class RowPeriods:
    """A calendar, with each row's period on it and the date on which that row's period ends."""

    calendar: Calendar
    period: Ints
    period_ends: Dates


def assign_periods(
    firm: Ints, times: Periods, frequency: Frequency | None, first_of_month: FirstOfMonth | None = None
) -> RowPeriods:
    """Place each row on a calendar, given its firm's code and its time, which must not be blank.

    Without a `frequency`, the calendar follows the usual step between a firm's rows. A fiscal year is named after the
    year in which it ends. Dates that are all the first of a month name the period that they open, unless
    `first_of_month` is "snapshot": each then counts as the close of the day before.
    """
    span = _every_day(times.dates)
    day = _offsets(times.dates, span)
    used = np.bincount(day) > 0
    month, ends = _nearest_month_ends(span)
    if frequency:
        calendar = Calendar(PERIODS_PER_YEAR[frequency])
    elif times.unit in ("year", "quarter"):
        calendar = Calendar(1 if times.unit == "year" else 4)
    else:
        calendar = Calendar(_periods_per_year(firm, month[day]))
    if first_of_month != "snapshot" and are_firsts_of_months(span[used]):
        # Dates that are all the first of a month name that month, or the quarter or year that it opens.
        month = months_of(span)
        if (month[used] % calendar.months == 0).all():
            month += calendar.months - 1
        ends = month_ends(month)
    return RowPeriods(calendar, (month // calendar.months)[day], ends[day])


def are_firsts_of_months(dates: Dates) -> bool:
    return bool((dates == dates.astype("M8[M]")).all())


def _nearest_month_ends(dates: Dates) -> tuple[Ints, Dates]:
    """Each date's month, and the date itself, moved to a month's end if it lies within a week of one."""
    month = months_of(dates - WEEK)
    ends = month_ends(month)
    return month, np.where(np.abs(dates - ends) <= WEEK, ends, dates)


def _periods_per_year(firm: Ints, month: Ints) -> int:
    """1, 4 or 12, by the median number of months between a firm's rows. It is 1 if no firm has two rows."""
    steps = np.diff(np.sort(firm_time_key(firm, month)))
    steps = steps[(steps > 0) & (steps < FIRM_STEP // 2)]
    usual = np.quantile(steps, 0.5, method="lower") if len(steps) else 12
    if usual < 3:
        return 12
    if usual < 9:
        return 4
    return 1


def year_end_column(table: Table, period: str) -> str | None:
    """The column with the month in which each fiscal year ends, or None unless `period` holds Compustat's years."""
    column = table.find(period)
    fiscal_year_column = next(filter(None, map(table.find, _FISCAL_YEARS)), None)
    month_column = table.find("fyr")
    if fiscal_year_column:
        month_column = month_column or table.find("Fiscal Year-end Month")
        is_fiscal = column == fiscal_year_column
    else:
        is_fiscal = column not in map(table.find, _CALENDAR_YEARS)
    if month_column and is_fiscal and table.is_numeric(month_column) and table.periods(period).unit == "year":
        return month_column
    return None


def period_ends(table: Table, period: str) -> Dates:
    """The last day of each row's period. Compustat's fiscal 2013 with `fyr` 3 ends on 31 March 2014."""
    ends, column = table.dates(period), year_end_column(table, period)
    return ends if column is None else fiscal_ends(ends, table.numbers(column))


def fiscal_ends(years: Dates, month: Floats) -> Dates:
    """The last day of each Compustat fiscal year, given 31 December of that year and the `month` in which it ends.

    A date is unchanged if its month is not 1 to 12.
    """
    known = np.isin(month, range(1, 13)) & ~np.isnat(years)
    after_december = np.where(month <= _MAY, month, month - 12)[known].astype(np.int64)
    ends = years.copy()
    ends[known] = month_ends(months_of(ends[known]) + after_december)
    return ends


def is_fiscal_year(heading: str) -> bool | None:
    """True if a heading names Compustat's fiscal year, False if it names the calendar year, and otherwise None."""
    names = {name_key(name): name in _FISCAL_YEARS for name in (*_FISCAL_YEARS, *_CALENDAR_YEARS)}
    return names.get(name_key(heading))
