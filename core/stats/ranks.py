"""The one sort of a score, and all that follows from it. Rank 1 is the highest value, and ties share their mid-rank."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..arrays import Bools, Floats, Ints

Scalar = TypeVar("Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class MidRanks:
    """For each row, twice its mid-rank r, which is a whole number, among the `size` rows that it is ranked with."""

    doubled: Ints
    size: Ints

    def groups(self, count: int) -> Ints:
        """Each row's group from 1 to `count`. Ties stay together, so a group may be empty."""
        return _cut(self.doubled, self.size, count)

    def percentile(self) -> Floats:
        """(2r − 1)/(2n): near 0 for the highest value."""
        return np.divide(self.doubled - 1, 2 * self.size, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Ranks:
    """`order` lists the rows from the highest value down; each run of equal values stops before one of `ends`."""

    order: Ints
    ends: Ints

    @classmethod
    def of(cls, values: Floats) -> "Ranks":
        """Rank values that are not NaN. Infinities rank like any others.

        Sorting integers takes half the time of `argsort`, so each row's number rides in the low bits of its value.
        The few rows that this leaves undecided are then put in order by their exact values.
        """
        low_bits = (1 << len(values).bit_length()) - 1
        keys = np.subtract(0.0, values, dtype=np.float64).view(np.int64)
        keys ^= (keys >> 63) & np.iinfo(np.int64).max
        keys &= ~low_bits
        keys |= np.arange(len(values))
        keys.sort()
        order = keys & low_bits
        keys |= low_bits
        last = _last_of_run(keys)
        undecided = np.flatnonzero(~(last & np.roll(last, 1)))
        exact = values[order[undecided]]
        if (exact[1:] > exact[:-1]).any():
            settled = np.argsort(exact)[::-1]
            order[undecided], exact = order[undecided[settled]], exact[settled]
        last[undecided] = _last_of_run(exact)
        return cls(order, np.flatnonzero(last) + 1)

    @property
    def size(self) -> int:
        return len(self.order)

    @cached_property
    def doubled(self) -> Ints:
        """Twice each row's mid-rank."""
        return self.by_row(self._doubled_by_run().astype(np.int32))

    def mid_ranks(self) -> Floats:
        return np.divide(self.doubled, 2, dtype=np.float64)

    def percentile(self) -> Floats:
        """(2r − 1)/(2n): near 0 for the highest value."""
        return np.divide(self.doubled - 1, 2 * self.size, dtype=np.float64)

    def groups(self, count: int) -> Ints:
        """Each row's group from 1 to `count`. Ties stay together, so a group may be empty."""
        return _cut(self.doubled, self.size, count)

    def normal_scores(self) -> Floats:
        """Φ⁻¹((r − ½)/n) with r counted from the lowest value, so that higher stays higher."""
        return self.by_row(-ndtri((self._doubled_by_run() - 1) / (2 * self.size)))

    def by_row(self, by_run: NDArray[Scalar]) -> NDArray[Scalar]:
        """Hand each run's value to its rows."""
        result = np.empty(self.size, by_run.dtype)
        result[self.order] = by_run if len(self.ends) == self.size else np.repeat(by_run, self._run_lengths())
        return result

    def subset(self, keep: Bools) -> "Ranks":
        """The ranks of `values[keep]`, with no new sort."""
        kept = keep[self.order]
        position = np.cumsum(keep, dtype=np.int32)
        through = np.cumsum(kept)[self.ends - 1]
        return Ranks(np.subtract(position[self.order[kept]], 1, dtype=np.intp), through[_steps(through) > 0])

    def within(self, group: Ints) -> MidRanks:
        """Each row's rank among the rows that have its group code."""
        codes = group - group.min() if self.size else group
        rows, sizes = self._by_group(codes)
        sorted_codes = codes[rows]
        ends = _run_ends(sorted_codes.astype(np.int64) * (2 * self.size + 1) + self.doubled[rows])
        runs = Ranks(rows, ends)
        group_start = (np.cumsum(sizes) - sizes)[sorted_codes[ends - 1]]
        return MidRanks(runs.by_row(runs._doubled_by_run() - 2 * group_start), sizes[codes])

    def _by_group(self, codes: Ints) -> tuple[Ints, Ints]:
        sizes = np.bincount(codes)
        # NumPy's stable sort of 16-bit integers is a radix sort, and takes linear time.
        narrow = codes.astype(np.uint16) if len(sizes) <= 2**16 else codes
        return self.order[np.argsort(narrow[self.order], kind="stable")], sizes

    def _run_lengths(self) -> Ints:
        return _steps(self.ends)

    def _doubled_by_run(self) -> Ints:
        return 2 * self.ends - self._run_lengths() + 1


def spearman(first: Ranks, second: Ranks) -> float:
    """Spearman's correlation, or NaN where either side is constant."""
    a, b = (ranks.doubled - (ranks.size + 1.0) for ranks in (first, second))
    spread = float(np.sqrt((a @ a) * (b @ b)))
    return float(a @ b) / spread if spread else float("nan")


def _steps(totals: Ints) -> Ints:
    steps = totals.copy()
    steps[1:] -= totals[:-1]
    return steps


def _cut(doubled: Ints, size: Ints | int, count: int) -> Ints:
    return (doubled.astype(np.int64) - 1) * count // (2 * size) + 1


def _last_of_run(ordered: Floats | Ints) -> Bools:
    last = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=last[:-1])
    return last


def _run_ends(ordered: Ints) -> Ints:
    return np.flatnonzero(_last_of_run(ordered)) + 1
