"""What the models that read a firm's earlier years have in common."""

from collections.abc import Iterator

from ..arrays import Floats
from ..panel.panel import Panel
from .inputs import Inputs

YEARS = 5
LOOK_BACK = ("intwo", "chin")
"""The published ratios that need the year before."""


def recent(panel: Panel, values: Floats) -> Iterator[Floats]:
    """The values themselves, then each of their lags within the last five years."""
    yield values
    for back in range(1, YEARS * panel.calendar.periods_per_year):
        yield panel.lag(values, back)


def no_history(inputs: Inputs) -> str | None:
    """Why a model that looks back cannot run, on a panel with a single period."""
    period = inputs.panel.whole.period
    if period.min() < period.max():
        return None
    return "It needs each firm's earlier years, and the panel has one period. Map the firm and the period."
