"""Hannan and Hanweck's bound on the chance that a year's loss wipes out the equity."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..panel.panel import Panel
from .declaration import Kind, Measure, ModelSpec
from .gaps import no_history
from .inputs import Inputs
from .scores import Driver

_YEARS = 5
_FEWEST_ROWS = 3


def _score(inputs: Inputs, _spec: ModelSpec) -> Measure:
    panel = inputs.panel
    with np.errstate(invalid="ignore", over="ignore"):
        mean, spread = panel.over_history(_mean_and_spread).T
    capital = inputs.values("be_ta")
    bound = _chebyshev(mean, capital, spread)

    def explain(row: int) -> tuple[Driver, ...]:
        peers = (panel.period == panel.period[row]) & ~np.isnan(bound)
        parts = {"Mean return on assets": mean, "be_ta": capital, "Spread of the return on assets": spread}
        own = np.array([values[row] for values in parts.values()])
        typical = np.array([np.median(values[peers]) for values in parts.values()])
        one_made_typical = np.where(np.eye(len(parts), dtype=bool), typical, own)
        pushes = bound[row] - _chebyshev(*one_made_typical.T)
        return tuple(map(Driver, parts, own.tolist(), typical.tolist(), pushes.tolist()))

    gaps = {f"The firm has under {_FEWEST_ROWS} returns on assets in the last {_YEARS} years": np.isnan(spread)}
    return Measure(bound, bound, is_probability=True, gaps=gaps, explain=explain)


def _chebyshev(mean: Floats, capital: Floats, spread: Floats) -> Floats:
    cushion = mean + capital
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        bound = np.where(cushion > 0, np.minimum(1, (spread / cushion) ** 2), 1)
    return np.where(np.isnan(cushion) | np.isnan(spread), np.nan, bound)


def _mean_and_spread(panel: Panel) -> Floats:
    """Of the returns in each row's window. They are summed as gaps to the row's own, so that equal ones give 0."""
    rows, total, squares = np.ones(panel.rows), np.zeros(panel.rows), np.zeros(panel.rows)
    for back, gap in _earlier_returns(panel):
        known = np.isfinite(gap)
        gap = np.where(known, gap, 0)
        rows[back:] += known
        total[back:] += gap
        squares[back:] += gap**2
    variance = np.where(rows >= _FEWEST_ROWS, np.maximum(squares - total**2 / rows, 0) / (rows - 1), np.nan)
    return np.column_stack([panel.values("ni_ta") + total / rows, np.sqrt(variance)])


def _earlier_returns(panel: Panel) -> Iterator[tuple[int, Floats]]:
    returns, firm, period = panel.values("ni_ta"), panel.firm, panel.period
    periods = _YEARS * panel.calendar.periods_per_year
    for back in range(1, min(periods, panel.rows)):
        inside = (firm[back:] == firm[:-back]) & (period[back:] - period[:-back] < periods)
        yield back, np.where(inside, returns[:-back] - returns[back:], np.nan)


HANNAN_HANWECK = Kind(
    kind="hannan_hanweck",
    label="Hannan-Hanweck",
    family="published",
    source="Hannan and Hanweck (1988)",
    formula="min(1, 1/Z²), and 1 where Z ≤ 0; Z = (mean ni_ta + be_ta) / sd(ni_ta) over the firm's last five years",
    note="An upper bound on the probability, not an estimate of it. It needs three rows of history.",
    spec=ModelSpec,
    needs=("ni_ta", "be_ta"),
    obstacle=lambda inputs, _spec: no_history(inputs),
    score=_score,
)
