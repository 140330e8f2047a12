"""The estimation of assets from a year of market values for each row, in independent batches of bounded size."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Floats, Ints
from ...work import parallel_map
from .solver import BLOCK, Solution

# A batch holds enough values to be worth sending to another process, and few enough for the progress bar to move.
BATCH = 128 * BLOCK

SeriesSolver = Callable[[Floats, float], Solution]


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows into one flat array of market values. Each has a start, a length and a discounted barrier, or 0."""

    values: Floats
    start: Ints
    length: Ints
    barrier: Floats

    def part(self, first: int, size: int) -> "Windows":
        """Return `size` consecutive windows from the position `first`, with only the market values that they read."""
        start, length = self.start[first : first + size], self.length[first : first + size]
        low, high = start.min(), (start + length).max()
        return Windows(self.values[low:high], start - low, length, self.barrier[first : first + size])


@dataclass(frozen=True, eq=False)
class WindowFits:
    """Each window's last asset value, and the annual volatility and mean of the changes in its log assets."""

    value: Floats
    volatility: Floats
    """The volatility is 0 if the market value never moved, and NaN if the solver did not converge."""
    growth: Floats


def fit_windows(windows: Windows, solver: SeriesSolver, per_year: int, maturity: float) -> WindowFits:
    size = max(1, BATCH // per_year)
    batches = [windows.part(first, size) for first in range(0, len(windows.start), size)]
    work = partial(_fit_batch, solver=solver, per_year=per_year, maturity=maturity)
    value, volatility, growth = np.hstack(
        [np.empty((3, 0)), *parallel_map(work, batches, "Inferring assets from prices")]
    )
    return WindowFits(value, volatility, growth)


def _fit_batch(windows: Windows, solver: SeriesSolver, per_year: int, maturity: float) -> Floats:
    """Return the fields of `WindowFits` for these windows, as an array with the shape (3, windows).

    Windows of one length are solved together without padding, so no result depends on which others are in the batch.
    """
    fits = np.empty((3, len(windows.start)))
    for length in np.unique(windows.length):
        alike = np.flatnonzero(windows.length == length)
        size = max(1, BLOCK // length)
        runs = sliding_window_view(windows.values, length)
        for first in range(0, len(alike), size):
            block = alike[first : first + size]
            fits[:, block] = _fit_block(runs[windows.start[block]], windows.barrier[block], solver, per_year, maturity)
    return fits


def _fit_block(equity: Floats, barrier: Floats, solver: SeriesSolver, per_year: int, maturity: float) -> Floats:
    constant = (equity == equity[:, :1]).all(axis=1)
    levered = (barrier > 0) & ~constant
    debt_free = (barrier == 0) & ~constant
    ends = np.full((len(equity), 2), np.nan)
    volatility = np.zeros(len(equity))
    solution = solver(equity[levered] / barrier[levered, None], per_year * maturity)
    ends[levered] = np.exp(solution.log_assets[:, [0, -1]]) * barrier[levered, None]
    volatility[levered] = solution.s / np.sqrt(maturity)
    ends[debt_free] = equity[:, [0, -1]][debt_free]
    volatility[debt_free] = np.diff(np.log(equity[debt_free])).std(axis=1) * np.sqrt(per_year)
    growth = np.log(ends[:, 1] / ends[:, 0]) * per_year / (equity.shape[1] - 1)
    return np.array([ends[:, 1], volatility, growth])
