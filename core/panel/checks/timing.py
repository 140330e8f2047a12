"""Checks of the calendar: gaps, the time that income covers, and accounts dated after their forecast."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...errors import Finding, InputError, Remedy
from ...words import count, listing
from .. import flows
from ..calendar import WEEK
from ..fields import phrase_of
from ..guessing.names import match_names
from ..panel import Panel


def check(panel: Panel) -> Iterator[Finding]:
    yield from _gaps(panel.whole)
    if panel.calendar.periods_per_year > 1:
        yield from _unstated_flows(panel)
        yield from _falling_sales(panel.whole)
    if panel.has_periods and (panel.companions or (panel.history and panel.history.dated)):
        yield from _later_statements(panel)


def _gaps(panel: Panel) -> Iterator[Finding]:
    steps, calendar = np.diff(panel.period)[np.diff(panel.firm) == 0], panel.calendar
    gaps = int(np.count_nonzero(steps > 1))
    if gaps and calendar.periods_per_year > 1 and (steps % calendar.periods_per_year == 0).all():
        message = (
            f"Each firm has at most one row a year, yet the panel is read in {calendar.unit}s. Set data.frequency."
        )
        yield Finding(
            "gaps", None, gaps, message, remedies=(Remedy("Read it in years", {"data": {"frequency": "annual"}}),)
        )
    elif gaps:
        message = (
            f"After a gap in a firm's history: {count(gaps, 'row')}. "
            f"They have no {calendar.unit} before them, so models that need one leave them unscored."
        )
        yield Finding("gaps", None, gaps, message)


def _unstated_flows(panel: Panel) -> Iterator[Finding]:
    if panel.settings.data.flows is None and (names := flows.mapped(panel)):
        unit = panel.calendar.unit
        choices = {"per_period": f"One {unit}", "annual": "The last twelve months", "year_to_date": "The year to date"}
        message = (
            f"The panel has a row a {unit}, and the figures for {listing(map(phrase_of, names), most=3)} are taken "
            "to cover twelve months. If they cover less, the scores are wrong. Say which by setting data.flows to "
            '"annual", "per_period" or "year_to_date".'
        )
        remedies = tuple(Remedy(label, {"data": {"flows": choice}}) for choice, label in choices.items())
        yield Finding("flows", None, panel.rows, message, True, remedies)


def _falling_sales(panel: Panel) -> Iterator[Finding]:
    """Sales for the year to date fall only when a new year starts."""
    if panel.settings.data.flows == "year_to_date" and "sales" in panel.settings.columns:
        falls = int(np.count_nonzero(flows.summed(panel, "sales", 1) < 0))
        if falls > 0.1 * panel.rows / panel.calendar.periods_per_year:
            message = (
                f"Sales are read as the year to date, yet they fall within a year in {count(falls, 'row')}, so annual "
                "income would be wrong. If fiscal years do not end in December, give their last month as "
                "year_end_month, under columns or constants. Otherwise check data.flows."
            )
            yield Finding("flows", panel.settings.columns["sales"], falls, message, serious=True)


def _later_statements(panel: Panel) -> Iterator[Finding]:
    """A year is taken to end on 31 December, but Compustat's fiscal year 2005 may end as late as May 2006."""
    table, period = panel.table, panel.settings.columns["period"]
    if table.periods(period).unit == "date":
        return
    for match in match_names(table.columns)["period"]:
        with suppress(InputError):
            stated = table.periods(match.column)
            late = int(np.count_nonzero(panel.arranged.of(stated.dates) > panel.forecast_dates + WEEK))
            if stated.unit == "date" and late:
                message = (
                    f'In {count(late, "row")}, the date in "{match.column}" is after the forecast, which is timed by '
                    f'"{period}". Models would see accounts from the future. If "{match.column}" dates the accounts, '
                    "map it as columns.period. Otherwise set outcome.reporting_lag_months."
                )
                remedy = Remedy(f'Use "{match.column}" as the period', {"columns": {"period": match.column}})
                yield Finding("timing", match.column, late, message, late > panel.rows / 4, (remedy,))
                return
