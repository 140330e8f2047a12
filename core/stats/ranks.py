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
    size: Ints | int

    def groups(self, count: int) -> Ints:
        """Each row's group from 1 to `count`. Ties stay together, so a group may be empty."""
        return (self.doubled.astype(np.int64) - 1) * count // (2 * self.size) + 1

    def percentile(self) -> Floats:
        """(2r − 1)/(2n): near 0 for the highest value."""
        return np.divide(self.doubled - 1, 2 * self.size, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Ranks:
    """`order` lists the rows from the highest value down; each run of equal values stops before one of `ends`.

    Both are 32-bit, which halves the memory of a large sample. Brackets are slow with such indices, so they are read
    with `take`, and widened to write.
    """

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
        return cls(order.astype(np.int32), _ends(last))

    @property
    def size(self) -> int:
        return len(self.order)

    @cached_property
    def doubled(self) -> Ints:
        """Twice each row's mid-rank."""
        return self.by_row(self._doubled_by_run())

    def percentile(self) -> Floats:
        return MidRanks(self.doubled, self.size).percentile()

    def groups(self, count: int) -> Ints:
        return MidRanks(self.doubled, self.size).groups(count)

    def normal_scores(self) -> Floats:
        """Φ⁻¹((r − ½)/n) with r counted from the lowest value, so that higher stays higher."""
        return self.by_row(-ndtri((self._doubled_by_run() - 1) / (2 * self.size)))

    def by_row(self, by_run: NDArray[Scalar]) -> NDArray[Scalar]:
        """Hand each run's value to its rows."""
        return self.unsorted(self._by_place(by_run))

    def unsorted(self, by_place: NDArray[Scalar]) -> NDArray[Scalar]:
        """Values that are listed in `order`, back in the order of the rows."""
        result = np.empty_like(by_place)
        result[self.order.astype(np.intp)] = by_place
        return result

    def subset(self, keep: Bools) -> "Ranks":
        """The ranks of `values[keep]`, with no new sort."""
        position = np.where(keep, np.cumsum(keep, dtype=np.int32), 0).take(self.order)
        kept = position > 0
        through = self._through(kept)
        return Ranks(position[kept] - 1, through[_steps(through) > 0])

    def doubled_among(self, keep: Bools) -> Ints:
        """`subset(keep).doubled`, in one pass less."""
        through = self._through(keep.take(self.order))
        return self.by_row(2 * through - _steps(through) + 1)[keep]

    def within(self, group: Ints) -> MidRanks:
        """Each row's rank among the rows that have its group code."""
        codes = narrowed(group)
        sizes = np.bincount(codes).astype(np.int32)
        places = np.argsort(codes.take(self.order), kind="stable")
        last = _last_of_run(self._by_place(self.ends)[places])
        stops = np.cumsum(sizes, dtype=np.int32)
        last[stops[sizes > 0] - 1] = True
        runs = Ranks(self.order[places], _ends(last))
        doubled = runs._by_place(runs._doubled_by_run()) - np.repeat(2 * (stops - sizes), sizes)
        return MidRanks(runs.unsorted(doubled), sizes.take(codes))

    def _through(self, counted: Bools) -> Ints:
        """How many of the counted places lie in each run or above it."""
        counts = np.cumsum(counted, dtype=np.int32)
        return counts if len(self.ends) == self.size else counts.take(self.ends - 1)

    def _by_place(self, by_run: NDArray[Scalar]) -> NDArray[Scalar]:
        return by_run if len(self.ends) == self.size else np.repeat(by_run, self._run_lengths())

    def _run_lengths(self) -> Ints:
        return _steps(self.ends)

    def _doubled_by_run(self) -> Ints:
        return 2 * self.ends - self._run_lengths() + 1


def narrowed(codes: Ints) -> Ints:
    """Codes from 0, in the smallest type. NumPy's stable sort takes one linear pass for each byte, up to two."""
    if not len(codes):
        return codes
    first = codes.min()
    narrow: Ints = (codes - first).astype(np.min_scalar_type(-1 - int(codes.max() - first)))
    return narrow


def spearman(first: Ranks, second: Ranks) -> float:
    """Spearman's correlation, or NaN where either side is constant."""
    a, b = (np.subtract(ranks.doubled, ranks.size + 1, dtype=np.float64) for ranks in (first, second))
    return correlation(a, b)


def correlation(a: Floats, b: Floats) -> float:
    """Of values that are already centred, or NaN where either side is constant."""
    spread = float(np.sqrt((a @ a) * (b @ b)))
    return float(a @ b) / spread if spread else float("nan")


def _steps(totals: Ints) -> Ints:
    steps = totals.copy()
    steps[1:] -= totals[:-1]
    return steps


def _last_of_run(ordered: Floats | Ints) -> Bools:
    last = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=last[:-1])
    return last


def _ends(last_of_run: Bools) -> Ints:
    return np.add(np.flatnonzero(last_of_run), 1, dtype=np.int32, casting="unsafe")
