"""Groups of applicants whom both banks treat alike, called cells.

A cell is one period with one grade and one decision at each bank. The market is computed on cells, so its cost does not
grow with the number of rows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..evaluation.sample import Pair
from .grades import Applicants, Timeline


@dataclass(frozen=True, eq=False)
class Tally:
    """The number of applicants and defaults in each cell, and the amounts that they ask for.

    Each array has shape (cells,). For resampling it has shape (samples, 1, cells), which broadcasts over the two banks.
    """

    rows: Floats
    defaults: Floats
    amount: Floats
    defaulted_amount: Floats

    @classmethod
    def of(cls, cell: Ints, default_rows: Ints, exposure: Floats | None, cells: int = 0) -> "Tally":
        """Count rows by their `cell`. The result has at least `cells` entries. With no exposure, each loan is 1."""

        def totals(weights: Floats | None) -> tuple[Floats, Floats]:
            total = np.bincount(cell, weights, cells)
            defaulted = np.bincount(cell[default_rows], None if weights is None else weights[default_rows], len(total))
            return np.asarray(total, dtype=np.float64), np.asarray(defaulted, dtype=np.float64)

        counts = totals(None)
        return cls(*counts, *(counts if exposure is None else totals(exposure)))

    def map(self, change: Callable[[Floats], Floats]) -> "Tally":
        """Apply a function to each of the four arrays."""
        counts = change(self.rows), change(self.defaults)
        amounts = counts if self.amount is self.rows else (change(self.amount), change(self.defaulted_amount))
        return Tally(*counts, *amounts)


@dataclass(frozen=True, eq=False)
class MarketCells:
    """The cells that have applicants. `slot` and `refused` have shape (2 banks, cells)."""

    banks: Pair
    timeline: Timeline
    grades: int
    """The number of grades in the longer of the two banks' scales."""
    labels: tuple[tuple[str, ...] | None, ...]
    """Each bank's own grades, as `Applicants.labels` gives them."""
    period: Ints
    """Each cell's period, as a position in the timeline."""
    slot: Ints
    """Each cell's index in a flattened array of shape (banks, periods, grades)."""
    refused: Floats
    """The share of each of the cell's loans that the bank refuses."""
    tally: Tally

    def by_grade(self, counts: Floats) -> Floats:
        """Sum counts per cell into shape (banks, periods, grades), keeping any leading axis of samples."""
        shape = (2, len(self.timeline.labels), self.grades)
        samples = counts.reshape(-1, len(self.period))
        sums = [np.bincount(self.slot.ravel(), np.concatenate([one, one]), math.prod(shape)) for one in samples]
        return np.asarray(sums, dtype=np.float64).reshape(*counts.shape[:-2], *shape)

    def by_cell(self, table: Floats) -> Floats:
        """Look up each bank's value for each cell in an array of shape (banks, periods, grades)."""
        return table.reshape(*table.shape[:-3], -1).take(self.slot, axis=-1)

    def by_period(self, counts: Floats) -> Floats:
        return np.asarray(np.bincount(self.period, counts), dtype=np.float64)


def sort_into_cells(applicants: Applicants, banks: Pair, cut_off: float) -> MarketCells:
    """Group the applicants into cells, where each bank refuses the riskiest share `cut_off` in each period."""
    periods, grades = len(applicants.timeline.labels), max(map(applicants.grades, banks))
    code = _codes(applicants, banks, cut_off)
    all_cells = Tally.of(code, np.flatnonzero(applicants.sample.outcome), applicants.exposure)
    used = np.flatnonzero(all_cells.rows)
    tally = all_cells.map(lambda counts: counts[used])
    period, *standings = np.unravel_index(used, (periods, 2 * grades, 2 * grades))
    grade, refused = np.divmod(standings, 2)
    slot = (np.arange(2)[:, None] * periods + period) * grades + grade
    labels = tuple(map(applicants.labels, banks))
    cells = MarketCells(banks, applicants.timeline, grades, labels, period, slot, refused.astype(np.float64), tally)
    is_own = np.array([[own is not None] for own in labels])
    return replace(cells, refused=np.where(is_own, cells.by_cell(_refused_of_grade(cells, cut_off)), cells.refused))


def _refused_of_grade(cells: MarketCells, cut_off: float) -> Floats:
    """The share of each grade that each bank refuses, with shape (banks, periods, grades).

    A bank cannot tell apart the rows of one of its own grades, so it refuses a part of each row in the grade at its
    cut-off.
    """
    rows = cells.by_grade(cells.tally.rows)
    riskier = np.cumsum(rows, axis=-1) - rows
    refused: Floats = np.clip((cut_off * rows.sum(axis=-1, keepdims=True) - riskier) / np.maximum(rows, 1), 0, 1)
    return refused.round(12)


def cell_of_rows(applicants: Applicants, banks: Pair, cut_off: float) -> Ints:
    """Each row's position among the cells that `sort_into_cells` gives."""
    code = _codes(applicants, banks, cut_off)
    return (np.cumsum(np.bincount(code) > 0) - 1)[code]


def _codes(applicants: Applicants, banks: Pair, cut_off: float) -> Ints:
    """A number for each row that encodes its period, and its grade and refusal at each bank."""
    code = applicants.period.astype(np.intp)
    for name in banks:
        code *= 2 * max(map(applicants.grades, banks))
        code += 2 * applicants.grade[name]
        if applicants.labels(name) is None:
            code += applicants.ranks[name].percentile() < cut_off
    return code
