"""Compustat's fiscal years, which end in the month `fyr` and not on 31 December."""

import numpy as np

from ..arrays import Dates, Floats
from ..reading.raw_table import name_key
from ..reading.table import Table
from .calendar import month_ends, months_of

_FISCAL_YEARS = ("fyear", "Data Year - Fiscal")
_CALENDAR_YEARS = ("cyear", "calendar year", "calendar_year")
# A year that ends in this month or before is named after the calendar year in which it began.
_MAY = 5


def year_end_column(table: Table, period: str) -> str | None:
    """The column that says in which month each of a column's years ends, if they are Compustat's fiscal years."""
    column, fiscal = table.find(period), next(filter(None, map(table.find, _FISCAL_YEARS)), None)
    month = table.find("fyr") or (fiscal and table.find("Fiscal Year-end Month"))
    is_fiscal = column == fiscal if fiscal else column not in map(table.find, _CALENDAR_YEARS)
    return month if month and is_fiscal and table.is_numeric(month) and table.periods(period).unit == "year" else None


def period_ends(table: Table, period: str) -> Dates:
    """Per row of a file, the day on which its period ends. Fiscal 2013 with `fyr` 3 ends on 31 March 2014."""
    ends, column = table.dates(period), year_end_column(table, period)
    return ends if column is None else fiscal_ends(ends, table.numbers(column))


def fiscal_ends(years: Dates, month: Floats) -> Dates:
    """From each year's 31 December to the end of its fiscal year, where the month is known."""
    known = np.isin(month, range(1, 13)) & ~np.isnat(years)
    after_december = np.where(month <= _MAY, month, month - 12)[known].astype(np.int64)
    ends = years.copy()
    ends[known] = month_ends(months_of(ends[known]) + after_december)
    return ends


def is_fiscal_year(heading: str) -> bool | None:
    """Whether a heading names Compustat's fiscal year or the calendar year. None if it says neither."""
    names = {name_key(name): name in _FISCAL_YEARS for name in (*_FISCAL_YEARS, *_CALENDAR_YEARS)}
    return names.get(name_key(heading))
