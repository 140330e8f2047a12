"""Hannan and Hanweck's bound on the chance that a year's loss wipes out the equity."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..panel.panel import Panel
from .declaration import Kind, Measure, ModelSpec
from .inputs import Inputs
from .scores import Driver

_YEARS = 5
_FEWEST_ROWS = 3


def _score(inputs: Inputs, _spec: ModelSpec) -> Measure:
    panel = inputs.panel
    mean, spread = panel.over_history(_mean_return), panel.over_history(_spread_of_returns)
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


def _mean_return(panel: Panel) -> Floats:
    rows, total, _ = _sums(panel)
    mean: Floats = panel.values("ni_ta") + total / rows
    return mean


def _spread_of_returns(panel: Panel) -> Floats:
    rows, total, squares = _sums(panel)
    variance = np.maximum(squares - total**2 / rows, 0) / np.maximum(rows - 1, 1)
    return np.where(rows >= _FEWEST_ROWS, np.sqrt(variance), np.nan)


def _sums(panel: Panel) -> Floats:
    """Count, sum and sum of squares of the window's returns, less the row's own so that equal returns give 0."""
    sums = np.zeros((3, panel.rows))
    sums[0] = 1
    for back, gap in _earlier_returns(panel):
        known = np.isfinite(gap)
        gap = np.where(known, gap, 0)
        sums[0, back:] += known
        sums[1, back:] += gap
        sums[2, back:] += gap**2
    return sums


def _earlier_returns(panel: Panel) -> Iterator[tuple[int, Floats]]:
    returns, firm, period = panel.values("ni_ta"), panel.firm, panel.period
    periods = _YEARS * panel.calendar.periods_per_year
    for back in range(1, min(periods, panel.rows)):
        inside = (firm[back:] == firm[:-back]) & (period[back:] - period[:-back] < periods)
        with np.errstate(invalid="ignore"):
            gap = returns[:-back] - returns[back:]
        yield back, np.where(inside, gap, np.nan)


HANNAN_HANWECK = Kind(
    kind="hannan_hanweck",
    label="Hannan-Hanweck",
    family="published",
    source="Hannan and Hanweck (1988)",
    formula="min(1, 1/Z²), and 1 where Z ≤ 0; Z = (mean ni_ta + be_ta) / sd(ni_ta) over the firm's last five years",
    note="An upper bound on the probability, not an estimate of it. It needs three rows of history.",
    spec=ModelSpec,
    needs=("ni_ta", "be_ta"),
    score=_score,
)
