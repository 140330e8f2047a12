"""Income over a year, from a quarterly or monthly panel whose figures cover less."""

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from .calendar import months_of
from .extended import months_apart
from .fields import FIELDS, Quantity, label_of
from .observations import Observations


def mapped(panel: Observations) -> list[str]:
    """The flows that come from columns of the file."""
    return [name for name in panel.settings.columns if FIELDS[name].quantity is Quantity.FLOW]


def annual(panel: Observations, name: str) -> Floats:
    """The flow over the last twelve months."""
    year = panel.calendar.periods_per_year
    if panel.settings.data.flows != "year_to_date":
        return summed(panel, name, year)
    if months_joined(panel, name) > panel.calendar.months:
        raise InputError(
            f"{label_of(name)} is joined from statements that are further apart than the panel's rows, so its year to "
            "date cannot be undone. Join a column that covers one period, or twelve months.",
            keys=("data.flows",),
        )
    # This year so far, plus what last year added from the same point to its end.
    so_far, elapsed = panel.cells(name), _elapsed(panel)
    rest = panel.lag(so_far, np.maximum(elapsed, 1)) - panel.lag(so_far, year)
    return np.where(elapsed == 0, np.nan, so_far + np.where(elapsed == year, 0, rest))


def summed(panel: Observations, name: str, periods: int | Ints) -> Floats:
    """The flow over the last so many periods, which are no fewer than a row covers."""
    flow, covered = panel.cells(name), periods_covered(panel, name)
    if panel.settings.data.flows == "year_to_date":
        elapsed = _elapsed(panel)
        flow = flow - np.select([elapsed == covered, elapsed > covered], [0, panel.lag(flow, covered)], np.nan)
    backs = range(1, int(np.max(periods)))
    return sum((np.where((back < periods) & (back % covered == 0), panel.lag(flow, back), 0) for back in backs), flow)


def months_joined(panel: Observations, name: str) -> int:
    """The months between the statements that a field is joined from, or 0 if the panel's own rows hold it."""
    return months_apart(panel.table, panel.settings.columns[name]) if name in panel.settings.columns else 0


def periods_covered(panel: Observations, name: str = "") -> Ints:
    """Per row, the periods that its income covers: those of six months for a firm that reports twice a year, else 1.

    A field that is joined from rarer statements covers the time between those.
    """
    if (months := months_joined(panel, name)) > panel.calendar.months:
        return np.full(panel.rows, months // panel.calendar.months)
    half_year = max(1, panel.calendar.periods_per_year // 2)
    follows = np.diff(panel.firm) == 0
    firm, step = panel.firm[1:][follows], np.diff(panel.period)[follows]
    irregular, halves = (
        np.bincount(firm[chosen], minlength=len(panel.firm_periods.firm_names))
        for chosen in (step % half_year != 0, step == half_year)
    )
    # Among firms that report each quarter, two rows six months apart are more likely to have a gap between them.
    enough = 0 if halves.sum() > irregular.sum() else 3
    return np.where((irregular == 0) & (halves >= enough), half_year, 1)[panel.firm]


def _elapsed(panel: Observations) -> Ints:
    """Per row, the periods of its fiscal year so far, from 1. It is 0 where the year's end is not known."""
    calendar = panel.calendar
    year_end = panel.cells("year_end_month") if panel.is_given("year_end_month") else np.array([12])
    is_month = np.isin(year_end, range(1, 13))
    months = months_of(panel.firm_periods.period_ends) % 12 + 1 - np.where(is_month, year_end, 12)
    # Rounded, as a quarter that ends in April is often labelled with the calendar quarter that ends in March.
    periods = np.round(months / calendar.months).astype(np.int64)
    return np.where(is_month, (periods - 1) % calendar.periods_per_year + 1, 0)
