"""Ranks of a score, and the groups, percentiles and normal scores that follow from one sort.

Rank 1 is the highest value, and ties share their mid-rank.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..arrays import Bools, Floats, Ints
from ..work import cached_property

Scalar = TypeVar("Scalar", bound=np.generic)


@dataclass(frozen=True, eq=False)
class MidRanks:
    """Each row's mid-rank among the `size` rows that it is ranked with, doubled so that it is a whole number."""

    doubled: Ints
    size: Ints | int

    def groups(self, count: int) -> Ints:
        """Each row's quantile group, from 1 to `count`. Ties stay together, so a group may be empty."""
        return (self.doubled.astype(np.int64) - 1) * count // (2 * self.size) + 1

    def percentile(self) -> Floats:
        """Each row's percentile (2r − 1)/(2n), which is near 0 for the highest value and near 1 for the lowest."""
        return np.divide(self.doubled - 1, 2 * self.size, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Ranks:
    """A score sorted from its highest value to its lowest.

    `order` holds the row indices in that order. Equal values form a run, and `ends` holds the position just past each
    run. Both are 32-bit, which halves the memory of a large sample. NumPy's `take` is quicker than brackets with those.
    """

    order: Ints
    ends: Ints

    @classmethod
    def of(cls, values: Floats) -> "Ranks":
        """Rank values, none of which may be NaN. Infinite values rank like any others."""
        order, tied_with_next = _sort(values)
        last_of_run = np.ones(len(values), bool)
        last_of_run[tied_with_next + 1] = False
        return cls(order[::-1].astype(np.int32), _ends(last_of_run[::-1]))

    @property
    def size(self) -> int:
        return len(self.order)

    @cached_property
    def doubled(self) -> Ints:
        """Twice each row's mid-rank."""
        return self.by_row(self._doubled_by_run())

    def percentile(self) -> Floats:
        """Each row's percentile, which is near 0 for the highest value and near 1 for the lowest."""
        return MidRanks(self.doubled, self.size).percentile()

    def groups(self, count: int) -> Ints:
        """Each row's quantile group, from 1 for the highest values to `count`. Ties stay together."""
        return MidRanks(self.doubled, self.size).groups(count)

    def normal_scores(self) -> Floats:
        """Each row's normal score Φ⁻¹((r − ½)/n), with r counted from the lowest value so that higher stays higher."""
        return self.by_row(-ndtri((self._doubled_by_run() - 1) / (2 * self.size)))

    def levels(self) -> Ints:
        """Each row's index among the distinct values, starting from 0 for the lowest."""
        return self.by_row(np.arange(len(self.ends), dtype=np.int32)[::-1])

    def by_row(self, by_run: NDArray[Scalar]) -> NDArray[Scalar]:
        """Expand one value for each run of ties into one value for each row."""
        return self.in_row_order(self._by_position(by_run))

    def in_row_order(self, by_position: NDArray[Scalar]) -> NDArray[Scalar]:
        """Put values that are listed in the order of the ranking back into the order of the rows."""
        result = np.empty_like(by_position)
        result[self.order.astype(np.intp)] = by_position
        return result

    def reversed(self) -> "Ranks":
        """The ranks of `-values`, with no new sort."""
        return Ranks(self.order[::-1], self.size - np.append(np.int32(0), self.ends)[-2::-1])

    def subset(self, keep: Bools) -> "Ranks":
        """The ranks of `values[keep]`, with no new sort."""
        if keep.all():
            return self
        new_index = (np.cumsum(keep, dtype=np.int32) * keep).take(self.order)
        positions = np.flatnonzero(new_index)
        return Ranks(new_index.take(positions) - 1, _ends(_last_of_run(self._by_position(self.ends).take(positions))))

    def within(self, group: Ints) -> MidRanks:
        """Each row's rank among the rows that have its group code."""
        codes = narrowed(group)
        sizes = np.bincount(codes).astype(np.int32)
        positions = np.argsort(codes.take(self.order), kind="stable")
        last = _last_of_run(self._by_position(self.ends)[positions])
        stops = np.cumsum(sizes, dtype=np.int32)
        last[stops[sizes > 0] - 1] = True
        runs = Ranks(self.order[positions], _ends(last))
        doubled = runs._by_position(runs._doubled_by_run()) - np.repeat(2 * (stops - sizes), sizes)
        return MidRanks(runs.in_row_order(doubled), sizes.take(codes))

    def _by_position(self, by_run: NDArray[Scalar]) -> NDArray[Scalar]:
        return by_run if len(self.ends) == self.size else np.repeat(by_run, np.diff(self.ends, prepend=0))

    def _doubled_by_run(self) -> Ints:
        return self.ends + np.append(np.int32(0), self.ends)[:-1] + 1


def narrowed(codes: Ints) -> Ints:
    """Shift integer codes to start at 0, and store them in the smallest type that holds them.

    NumPy's stable sort takes linear time on integers of up to two bytes.
    """
    if not len(codes):
        return codes
    first = codes.min()
    narrow: Ints = (codes - first).astype(np.min_scalar_type(-1 - int(codes.max() - first)))
    return narrow


def normal_scale(size: int) -> Floats:
    """A look-up table of normal scores for a new value among `size` known ones.

    For a value above b of n known ones, with ties counting half, entry 2b is Φ⁻¹((b + ½)/(n + 1)).
    """
    lower = ndtri(np.arange(1, size + 2) / (2 * size + 2))
    return np.concatenate([lower, -lower[-2::-1]])


def spearman(first: Ranks, second: Ranks) -> float:
    """Spearman's correlation, or NaN where either side is constant."""
    a, b = (np.subtract(ranks.doubled, ranks.size + 1, dtype=np.float64) for ranks in (first, second))
    return correlation(a, b)


def correlation(a: Floats, b: Floats) -> float:
    """Pearson's correlation of two arrays that are already centred, or NaN if either is constant."""
    norms = float(np.sqrt((a @ a) * (b @ b)))
    return float(a @ b) / norms if norms else float("nan")


def _sort(values: Floats) -> tuple[Ints, Ints]:
    """Return the stable `argsort` of the values, and the positions in that order whose value equals the next one's.

    NumPy sorts integers several times faster than it sorts indices by their values. So each value becomes an integer
    that sorts as it does, and its lowest bits are replaced by the row's index. Only the few neighbours that agree in
    all the remaining bits have to be compared in full.
    """
    keys = np.add(values, 0.0, dtype=np.float64).view(np.int64)  # Adding zero turns -0.0 into 0.0.
    keys ^= (keys >> 63) & np.iinfo(np.int64).max  # The bits of a negative number rise with its size.
    index_bits = (1 << len(values).bit_length()) - 1
    keys &= ~index_bits
    keys |= np.arange(len(values))
    keys.sort()
    close_to_next = (keys[1:] ^ keys[:-1]).view(np.uint64) <= index_bits
    order = np.bitwise_and(keys, index_bits, out=keys)

    is_close = np.zeros(len(values), bool)
    is_close[:-1] = close_to_next
    is_close[1:] |= close_to_next
    positions = np.flatnonzero(is_close)
    rows = order.take(positions)
    close = values.take(rows)
    if (close[1:] < close[:-1]).any():
        corrected = np.argsort(close, kind="stable")
        order[positions] = rows.take(corrected)
        close = close.take(corrected)
    return order, positions[:-1][close[1:] == close[:-1]]


def _last_of_run(ordered: Floats | Ints) -> Bools:
    return np.append(ordered[1:] != ordered[:-1], True)[: len(ordered)]


def _ends(last_of_run: Bools) -> Ints:
    return (np.flatnonzero(last_of_run) + 1).astype(np.int32)
