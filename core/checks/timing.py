"""Checks of the calendar: gaps, the time that income covers, and accounts dated after their forecast."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..detection.headings import match_names
from ..errors import Finding, InputError, Remedy
from ..panel import flows
from ..panel.calendar import WEEK, are_firsts_of_months, year_end_column
from ..panel.fields import phrase_of
from ..panel.panel import Panel
from ..words import count, listing

_YEAR_END_MONTH = re.compile(r"(?i)fyr|((fiscal|financial).?)?(year.?end|fye|fy.?end).?month")


def check(panel: Panel) -> Iterator[Finding]:
    yield from _gaps(panel.unfiltered)
    if panel.calendar.periods_per_year > 1:
        yield from _unstated_flows(panel)
        yield from _half_years(panel.unfiltered)
        yield from _falling_sales(panel.unfiltered)
    if panel.has_periods and (panel.companions or (panel.history and panel.history.dated)):
        yield from _other_statement_dates(panel)
        yield from _undated_fiscal_periods(panel)
    if panel.has_periods:
        yield from _first_days(panel)
    if panel.companions and panel.has_flag and panel.settings.outcome.reporting_lag_months:
        message = (
            "Market series are read up to each period's end, without the reporting lag. A flag does not say on which "
            "day a firm defaulted, so later prices could give the default away."
        )
        yield Finding("timing", None, panel.rows, message)


def _first_days(panel: Panel) -> Iterator[Finding]:
    """Warn that 1 January was read as the name of a year, where it may be the day of a snapshot.

    The choice matters only if something is matched to the rows by date: defaults, a series or a joined table.
    """
    has_dated_defaults = panel.history is not None and panel.history.dated
    has_dated_join = any(join.period for join in panel.settings.joins)
    if panel.settings.data.first_of_month or not (has_dated_defaults or has_dated_join or panel.companions):
        return
    column = panel.settings.columns["period"]
    periods = panel.table.periods(column)
    written, ends = panel.firm_periods.select(periods.dates), panel.firm_periods.period_ends
    if periods.unit != "date" or not panel.rows or ends[0] <= written[0] or not are_firsts_of_months(written):
        return
    message = (
        f'Every date in "{column}" is the first day of a month, and is read as naming the period that it opens, so a '
        f"row dated {written[0]} is taken to be as of {ends[0]}. If the rows are snapshots taken on the day that they "
        "show, then defaults and other dated data are matched to the wrong rows."
    )
    advice = "Say which the dates are."
    remedies = (
        Remedy("They date snapshots", {"data": {"first_of_month": "snapshot"}}),
        Remedy("They name periods", {"data": {"first_of_month": "period"}}),
    )
    yield Finding("timing", column, panel.rows, message, True, remedies, ("data.first_of_month",), advice=advice)


def _gaps(panel: Panel) -> Iterator[Finding]:
    steps, calendar = np.diff(panel.period)[np.diff(panel.firm) == 0], panel.calendar
    gaps = int(np.count_nonzero(steps > flows.periods_covered(panel)[1:][np.diff(panel.firm) == 0]))
    if gaps and calendar.periods_per_year > 1 and (steps % calendar.periods_per_year == 0).all():
        message = f"Each firm has at most one row a year, yet the panel is read in {calendar.unit}s."
        advice = "Read it in years."
        remedy = Remedy("Read it in years", {"data": {"frequency": "annual"}})
        yield Finding("gaps", None, gaps, message, remedies=(remedy,), keys=("data.frequency",), advice=advice)
    elif gaps:
        message = (
            f"{count(gaps, 'row follows', 'rows follow')} a gap in a firm's history. "
            f"Models that need the previous {calendar.unit} leave such rows unscored."
        )
        yield Finding("gaps", None, gaps, message)


def _unstated_flows(panel: Panel) -> Iterator[Finding]:
    names = [name for name in flows.mapped(panel) if flows.months_joined(panel, name) < 12]
    if panel.settings.data.flows is None and names:
        months = flows.periods_covered(panel.unfiltered, names[0]).min() * panel.calendar.months
        unit = {6: "half-year", 3: "quarter"}.get(months, panel.calendar.unit)
        source = "a statement" if flows.months_joined(panel, names[0]) else "a row"
        choices = {"per_period": f"One {unit}", "annual": "The last twelve months", "year_to_date": "The year to date"}
        message = (
            f"The panel has {source} a {unit}, and the figures for {listing(map(phrase_of, names), most=3)} are taken "
            "to cover twelve months. If they cover less, the scores are wrong."
        )
        advice = "Say what they cover."
        remedies = tuple(Remedy(label, {"data": {"flows": choice}}) for choice, label in choices.items())
        yield Finding("flows", None, panel.rows, message, True, remedies, ("data.flows",), advice=advice)


def _half_years(panel: Panel) -> Iterator[Finding]:
    rows = int(np.count_nonzero(flows.periods_covered(panel) > 1))
    if rows and panel.settings.data.flows == "per_period" and flows.mapped(panel):
        message = (
            f"{count(rows, 'row belongs', 'rows belong')} to firms that report twice a year. The income in each is "
            "taken to cover six months, so that two make a year."
        )
        yield Finding("flows", None, rows, message)


def _falling_sales(panel: Panel) -> Iterator[Finding]:
    """Report year-to-date sales that often fall within a year, which suggests a wrong year-end or setting."""
    if panel.settings.data.flows == "year_to_date" and "sales" in panel.settings.columns:
        falls = int(np.count_nonzero(flows.summed(panel, "sales", flows.periods_covered(panel, "sales")) < 0))
        if falls > 0.1 * panel.rows / panel.calendar.periods_per_year:
            message = (
                f"Sales are read as the year to date, yet they fall within a year in {count(falls, 'row')}, so annual "
                "income would be wrong."
            )
            advice = (
                "If fiscal years do not end in December, give the month of the year's end. "
                "Otherwise check what the income covers."
            )
            keys = ("columns.year_end_month", "constants.year_end_month", "data.flows")
            yield Finding(
                "flows", panel.settings.columns["sales"], falls, message, serious=True, keys=keys, advice=advice
            )


def _other_statement_dates(panel: Panel) -> Iterator[Finding]:
    """Report a column of statement dates that disagrees with the timing which the mapped period implies.

    For example, a year is taken to end on 31 December, but Compustat's fiscal year 2005 may end in May 2006.
    """
    table, period = panel.table, panel.settings.columns["period"]
    if table.periods(period).unit == "date":
        return
    of_default = table.find(panel.settings.columns.get("default_date", ""))
    for match in match_names([column for column in table.columns if column != of_default])["period"]:
        with suppress(InputError):
            stated = table.periods(match.column)
            dates = panel.firm_periods.select(stated.dates)
            late = int(np.count_nonzero(dates > panel.forecast_dates + WEEK))
            early = int(np.count_nonzero(dates < panel.series_dates - WEEK)) if panel.has_flag else 0
            if stated.unit == "date" and late + early:
                seen, risk = ("after", "accounts from the future") if late else ("before", "prices after a default")
                message = (
                    f'In {count(late or early, "row")}, the date in "{match.column}" is {seen} the forecast, which is '
                    f'timed by "{period}". Models would see {risk}.'
                )
                advice = f'If "{match.column}" dates the accounts, map it as the period.'
                if late:
                    advice += " Otherwise set a reporting lag."
                remedy = Remedy(f'Use "{match.column}" as the period', {"columns": {"period": match.column}})
                serious, keys = late + early > panel.rows / 20, ("columns.period", "outcome.reporting_lag_months")
                yield Finding("timing", match.column, late or early, message, serious, (remedy,), keys, advice=advice)
                return


def _undated_fiscal_periods(panel: Panel) -> Iterator[Finding]:
    """Report fiscal years that do not end in December but are read as calendar periods.

    Outside Compustat's annual files, no rule says in which calendar year a fiscal period ends.
    """
    table, period = panel.table, panel.settings.columns["period"]
    unit = table.periods(period).unit
    is_fiscal = unit == "year" or (unit == "quarter" and table.find(period) != table.find("datacqtr"))
    if not is_fiscal or year_end_column(table, period):
        return
    for column in filter(_YEAR_END_MONTH.fullmatch, table.columns):
        month = panel.firm_periods.select(table.numbers(column)) if table.is_numeric(column) else np.array([])
        if rows := int(np.isin(month, range(1, 12)).sum()):
            message = (
                f'In {count(rows, "row")}, "{column}" says that the fiscal year does not end in December, yet '
                f'"{period}" is read as a calendar {unit}. Defaults and prices would be matched to the wrong months.'
            )
            advice = "Map the date of each statement as the period."
            yield Finding(
                "fiscal_years", column, rows, message, rows > panel.rows / 20, keys=("columns.period",), advice=advice
            )
