"""The date of each entry of a joined table, worked out by the same rules as the dates of the panel's rows."""

import numpy as np

from ...arrays import Dates, Floats, Ints
from ...panel.calendar import days, firm_time_key, months_of, time_rows
from ...panel.fiscal import fiscal_ends, is_fiscal_year, period_ends, year_end_column
from ...panel.observations import Observations
from ...reading.table import Table
from ...reading.times import Periods


def entry_dates(table: Table, period: str, firm: Ints, panel: Observations) -> Dates:
    """The date of each row of the joined table.

    A year, quarter or month ends when the panel's would. A day is taken as written, unless it dates a statement that
    the panel moves to the end of a period. `firm` holds the panel's code for each row's firm, or -1.
    """
    unit, dates = table.periods(period).unit, period_ends(table, period)
    usable = np.flatnonzero((firm >= 0) & ~np.isnat(dates))
    if not len(usable):
        return dates
    if unit == "year" and year_end_column(table, period) is None and _follows_the_panels_years(period, panel):
        dates = dates.copy()
        dates[usable] = fiscal_ends(dates[usable], _year_end_months(firm[usable], dates[usable], panel))
    elif unit == "date" and (ends := _as_the_panels_statements(firm[usable], dates[usable], panel)) is not None:
        dates = dates.copy()
        dates[usable] = ends
    return dates


def _follows_the_panels_years(period: str, panel: Observations) -> bool:
    """Whether the joined table's years are fiscal years, whose last month only the panel states."""
    table = panel.table
    if year_end_column(table, panel.settings.columns["period"]):
        return is_fiscal_year(period) is not False
    return bool(is_fiscal_year(period) and table.find("fyr") and table.is_numeric("fyr"))


def _year_end_months(firm: Ints, years: Dates, panel: Observations) -> Floats:
    """The month in which each entry's fiscal year ends.

    It comes from the firm's last row of that year or before, or else from the firm's first row.
    """
    column = year_end_column(panel.table, panel.settings.columns["period"]) or "fyr"
    keys = firm_time_key(panel.firm, panel.period // panel.calendar.periods_per_year)
    row = np.searchsorted(keys, firm_time_key(firm, months_of(years) // 12), side="right") - 1
    row = np.minimum(np.maximum(row, np.searchsorted(panel.firm, firm)), panel.rows - 1)
    return panel.arranged.of(panel.table.numbers(column))[row]


def _as_the_panels_statements(firm: Ints, dates: Dates, panel: Observations) -> Dates | None:
    """Move the entries' dates as the panel has moved its own, or return None if they date other things.

    The panel moves 2 January to the end of the year before, and the first of a month to a month's end. A second file of
    the same statements must be moved likewise, or its entries would come too late.
    """
    spelled = panel.table.periods(panel.settings.columns["period"])
    written = panel.arranged.of(spelled.dates)
    if spelled.unit != "date" or (written == panel.arranged.ends).all():
        return None
    keys, sought = firm_time_key(panel.firm, days(written)), firm_time_key(firm, days(dates))
    row = np.minimum(np.searchsorted(keys, sought), panel.rows - 1)
    shared = keys[row] == sought
    if shared.sum() <= np.count_nonzero((dates >= written.min()) & (dates <= written.max())) / 2:
        return None
    # Only a statement that the panel has too is ever moved to an earlier day.
    others = np.maximum(dates, time_rows(firm, Periods("date", dates), None, panel.settings.data.first_of_month).ends)
    return np.where(shared, panel.arranged.ends[row], others)
