"""Annualising flows, such as sales and income, in a quarterly or monthly panel whose figures cover less than a year."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .calendar import months_of
from .extended import months_apart
from .fields import FIELDS, Quantity, label_of
from .observations import Observations


def mapped(panel: Observations) -> list[str]:
    """The names of the flow fields, such as sales, that the study maps to a column."""
    return [name for name in panel.settings.columns if FIELDS[name].quantity is Quantity.FLOW]


def annual(panel: Observations, name: str) -> Floats:
    """For each row, the total of a flow field over the last twelve months. It is NaN if a needed row is missing."""
    year = panel.calendar.periods_per_year
    if panel.settings.data.flows != "year_to_date":
        return summed(panel, name, year)
    if months_joined(panel, name) > panel.calendar.months:
        raise InputError(
            f"{label_of(name)} is joined from statements that are further apart than the panel's rows, so its year to "
            "date cannot be turned into a full year. Join a column that covers one period, or twelve months.",
            keys=("data.flows",),
        )
    # Twelve months are this year so far, plus what last year added from the same point to its end.
    so_far, elapsed = panel.cells(name), _elapsed(panel)
    rest = panel.lag(so_far, np.maximum(elapsed, 1)) - panel.lag(so_far, year)
    return np.where(elapsed == 0, np.nan, so_far + np.where(elapsed == year, 0, rest))


def summed(panel: Observations, name: str, periods: int | Ints) -> Floats:
    """For each row, the total of a flow field over the last `periods` periods, which must cover at least one report."""
    flow, covered = panel.cells(name), periods_covered(panel, name)
    if panel.settings.data.flows == "year_to_date":
        elapsed = _elapsed(panel)
        flow = flow - np.select([elapsed == covered, elapsed > covered], [0, panel.lag(flow, covered)], np.nan)
    total = flow
    for back in range(1, int(np.max(periods))):
        is_in_window = (back < periods) & (back % covered == 0)
        total = total + np.where(is_in_window, panel.lag(flow, back), 0)
    return total


def months_joined(panel: Observations, name: str) -> int:
    """The months between the statements that a field is joined from, or 0 if the panel's own rows hold it."""
    return months_apart(panel.table, panel.settings.columns[name]) if name in panel.settings.columns else 0


def periods_covered(panel: Observations, name: str = "") -> Ints:
    """For each row, the number of periods that its income figure covers.

    It is usually 1. It spans six months for a firm that reports twice a year, and the time between statements for a
    field that is joined from less frequent ones.
    """
    months = months_joined(panel, name)
    if months > panel.calendar.months:
        return np.full(panel.rows, months // panel.calendar.months)
    half_year = max(1, panel.calendar.periods_per_year // 2)
    follows = np.diff(panel.firm) == 0
    firm, step = panel.firm[1:][follows], np.diff(panel.period)[follows]
    firms = len(panel.firm_periods.firm_names)
    other_steps = np.bincount(firm[step % half_year != 0], minlength=firms)
    half_year_steps = np.bincount(firm[step == half_year], minlength=firms)
    # Among firms that report each quarter, two rows six months apart are more likely to have a gap between them.
    min_half_year_steps = 0 if half_year_steps.sum() > other_steps.sum() else 3
    return np.where((other_steps == 0) & (half_year_steps >= min_half_year_steps), half_year, 1)[panel.firm]


def _elapsed(panel: Observations) -> Ints:
    """For each row, the number of its period within the fiscal year, from 1. It is 0 if the year's end is unknown."""
    calendar = panel.calendar
    year_end = panel.cells("year_end_month") if panel.is_given("year_end_month") else np.array([12])
    is_month = np.isin(year_end, range(1, 13))
    months = months_of(panel.firm_periods.period_ends) % 12 + 1 - np.where(is_month, year_end, 12)
    # A quarter that ends in April is often labelled with the calendar quarter that ends in March, hence the rounding.
    periods = np.round(months / calendar.months).astype(np.int64)
    return np.where(is_month, (periods - 1) % calendar.periods_per_year + 1, 0)
