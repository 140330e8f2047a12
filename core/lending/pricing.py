"""From the default rate of a grade to the spread that a bank asks of it."""

import numpy as np

from ..arrays import Floats
from ..errors import NotApplicable
from ..stats.isotonic import isotonic_decreasing
from ..words import count
from .cells import MarketCells
from .grades import Timeline
from .settings import LendingSettings, Pricing

DEFAULTS_TO_OPEN = 30
"""The banks need this many past defaults before they can price out of time."""


def quote(default_rate: Floats, terms: LendingSettings) -> Floats:
    """The spread that covers the expected loss, plus the base spread (Blöchlinger and Leippold 2006).

    It is rounded to three decimals of a per cent. A certain default is quoted infinity, which is a refusal.
    """
    with np.errstate(divide="ignore"):
        return np.round(terms.loss_given_default * default_rate / (1 - default_rate) + terms.base_spread, 5)


def default_rates(timeline: Timeline, rows: Floats, defaults: Floats, pricing: Pricing) -> Floats:
    """The default rates that banks price with, or NaN where none is known. The last two axes are period and grade."""
    if pricing == "out_of_time":
        return isotonic_decreasing(timeline.known_by(defaults), timeline.known_by(rows))
    with np.errstate(invalid="ignore"):
        return np.broadcast_to(defaults.sum(axis=-2, keepdims=True) / rows.sum(axis=-2, keepdims=True), rows.shape)


def opening(cells: MarketCells, pricing: Pricing) -> int:
    """The position of the first period in which the banks lend. Raise `NotApplicable` if there is none."""
    if pricing == "in_sample":
        return 0
    labels = cells.timeline.labels
    if len(labels) == 1:
        raise NotApplicable("Pricing out of time learns from earlier periods, and the compared rows have only one.")
    seen = cells.timeline.known_by(cells.by_period(cells.tally.defaults)[:, None]).ravel()
    if seen[-1] < DEFAULTS_TO_OPEN:
        raise NotApplicable(
            f"Pricing out of time needs {DEFAULTS_TO_OPEN} past defaults to learn from, and by {labels[-1]} "
            f"the banks have seen {count(seen[-1], 'default')}."
        )
    first = int(np.searchsorted(seen, DEFAULTS_TO_OPEN))
    if not cells.tally.amount[cells.period >= first].any():
        raise NotApplicable(f"No row has an exposure from {labels[first]} on, when pricing out of time can start.")
    return first
