"""When each row's outcome becomes known, so that no fit learns from the future."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..panel.calendar import add_months, days
from ..panel.history import OutcomeCounts
from ..panel.panel import Panel
from ..panel.ratios import ratio


def known_from(panel: Panel, months: int) -> Ints:
    """Return for each row the first period in which its outcome over `months` is known to every forecast.

    That is normally the row's period plus the horizon. Where fiscal years end on different dates, a row whose horizon
    is still open at that period's earliest forecast waits one more period.
    """
    return panel.cached(_known_from, months)


def _known_from(panel: Panel, months: int) -> Ints:
    first = int(panel.period.min())
    horizon = panel.calendar.periods_in(months)
    place = panel.period - first
    earliest_forecast = np.full(int(place.max()) + horizon + 1, np.iinfo(np.int64).max)
    np.minimum.at(earliest_forecast, place, days(panel.forecast_dates))
    still_open = days(add_months(panel.forecast_dates, months)) > earliest_forecast[place + horizon]
    return np.asarray(panel.period + horizon + still_open, dtype=np.int32)


def first_defaults(panel: Panel, known: Ints, defaults: Bools) -> Ints:
    """Return, in rising order, the period from which each defaulting firm is known to default.

    `defaults` marks the rows that default, and `known` is the result of `known_from`.
    """
    rows = np.flatnonzero(defaults)
    _, first_of_firm = np.unique(panel.firm[rows], return_index=True)
    return np.sort(known[rows[first_of_firm]])


def latest_default_rate(panel: Panel) -> Floats:
    """Return for each row the default rate among the outcomes that became known in that row's period."""
    first = panel.period.min()
    counts = OutcomeCounts.of(panel.outcome, known_from(panel, panel.horizon_months) - first)
    rates: Floats = ratio(counts.defaults.astype(float), counts.known.astype(float))[panel.period - first]
    return rates
