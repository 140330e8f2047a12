"""Choosing the rows of a file that have a firm and a period, and sorting them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints
from ..detection.flags import read_flags
from ..errors import Finding, InputError
from ..panel.calendar import (
    Calendar,
    RowPeriods,
    assign_periods,
    days,
    firm_time_key,
    month_ends,
    period_ends,
    sort_order,
    year_end_column,
)
from ..panel.rows import FirmPeriods, RowCount
from ..panel.settings import PanelSettings
from ..reading.table import Table
from ..reading.times import Periods
from ..words import count


def arrange(table: Table, settings: PanelSettings) -> FirmPeriods:
    """Place the table's rows on a calendar, and sort them by firm and period. Rows that lack either are left out."""
    firm_column = settings.columns.get("firm")
    period_column = settings.columns.get("period")
    if firm_column is None:
        firm = np.arange(table.rows)
        names = np.arange(1, table.rows + 1).astype(f"U{len(str(table.rows))}")
    else:
        labels = table.labels(firm_column)
        firm, names = labels.codes, labels.names
    blank = firm < 0
    times = None
    if period_column is not None:
        times = table.periods(period_column)
        blank |= np.isnat(times.dates)
    if blank.all():
        message = "No row has both a firm and a period. Check the columns that are mapped to them."
        raise InputError(message, keys=("columns.firm", "columns.period"))
    usable = np.flatnonzero(~blank)
    row_counts = [RowCount("Rows in the file", table.rows)]
    findings = [] if times is None else list(times.findings)
    if blank.any():
        firm = firm[usable]
        if times is not None:
            times = replace(times, dates=times.dates[usable])
        row_counts.append(RowCount("No firm or no period", len(usable)))
        findings.append(_blank_keys(table, blank, settings))
    periods = _row_periods(firm, times, settings)
    rows = FirmPeriods(
        usable, firm, names, periods.period, periods.period_ends, periods.calendar, tuple(row_counts), tuple(findings)
    )
    if period_column is not None:
        rows = _in_fiscal_years(rows, table, period_column)
    return _in_order(rows)


def _in_fiscal_years(rows: FirmPeriods, table: Table, period: str) -> FirmPeriods:
    """If the periods are Compustat's fiscal years, move their end dates to the fiscal year's end, and report that."""
    month = year_end_column(table, period)
    if month is None or rows.calendar.periods_per_year > 1:
        return rows
    ends = period_ends(table, period)[rows.table_rows]
    moved = ends != rows.period_ends
    if not moved.any():
        return rows
    first = moved.argmax()
    place = table.raw.place(int(rows.table_rows[first]))
    message = (
        f'In {count(moved.sum(), "row")}, "{period}" is read as Compustat\'s fiscal year, which ends in the month '
        f'under "{month}": {rows.period[first]} ends on {ends[first]} in {place}.'
    )
    return replace(rows, period_ends=ends).with_findings(Finding("fiscal_years", month, int(moved.sum()), message))


def _row_periods(firm: Ints, times: Periods | None, settings: PanelSettings) -> RowPeriods:
    if times is None:
        period = np.ones(len(firm), np.int64)
        return RowPeriods(Calendar(), period, month_ends(period * 12 + 11))
    return assign_periods(firm, times, settings.data.frequency, settings.data.first_of_month)


def _blank_keys(table: Table, blank: Bools, settings: PanelSettings) -> Finding:
    rows, marked = int(blank.sum()), _marked_as_default(table, settings)
    lost = int((marked & blank).sum())
    first = table.raw.place(int(blank.argmax()))
    message = f"{count(rows, 'row is', 'rows are')} left out for lack of a firm or a period, starting at {first}."
    if lost:
        message += f" That includes {lost:,} of the {marked.sum():,} that have a default flag or date."
    advice = "If the file names each firm only once, above its other rows, fill the name down."
    return Finding(
        "blank_keys", None, rows, message, rows > table.rows / 10 or lost > int(marked.sum()) / 20, advice=advice
    )


def _marked_as_default(table: Table, settings: PanelSettings) -> Bools:
    """A mask of the table's rows that have a default flag or date.

    A column that cannot be read marks no row. Its error is raised later, when the outcome is read.
    """
    with suppress(InputError):
        flag = settings.columns.get("default")
        date = settings.columns.get("default_date")
        if flag:
            return read_flags(table.categories(flag), flag, settings.outcome.default_values).marked
        if date:
            return ~np.isnat(table.dates(date))
    return np.zeros(table.rows, bool)


def _in_order(rows: FirmPeriods) -> FirmPeriods:
    key = firm_time_key(rows.firm, days(rows.period_ends))
    return rows if (key[1:] >= key[:-1]).all() else rows.take(sort_order(key))
