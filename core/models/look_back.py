"""What the models that read a firm's earlier years have in common."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..errors import NotApplicable
from ..panel.calendar import firm_time_key
from ..panel.panel import Panel

YEARS = 5
LOOK_BACK = ("intwo", "chin")
"""The published ratios that need the year before."""


def recent(panel: Panel, values: Floats) -> Iterator[Floats]:
    """The values themselves, then those of the row before, and so on: `nan` outside the firm's last five years."""
    periods = YEARS * panel.calendar.periods_per_year
    keys = firm_time_key(panel.firm, panel.period)
    yield values
    for back in range(1, periods):
        earlier = np.full(panel.rows, np.nan)
        np.copyto(earlier[back:], values[:-back], where=keys[back:] - keys[:-back] < periods)
        yield earlier


def require_history(panel: Panel) -> None:
    """A model that looks back gives up on a panel with a single period."""
    if panel.unfiltered.period.min() == panel.unfiltered.period.max():
        raise NotApplicable(
            "It needs each firm's earlier years, and the panel has one period. Map the firm and the period."
        )
