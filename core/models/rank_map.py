"""The normal score of any value, from its rank among the values of the training rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import WrapSerializer
from scipy.special import ndtr, ndtri

from ..arrays import Floats, Ints
from .storage import CountVector, Storable, Vector, require

MAX_KNOTS = 1000

_SAFE_SPACING = 1.25
"""Knots below the median are this many times as far apart as those above it, where the risky rows are."""


@dataclass(frozen=True, eq=False)
class RankMap(Storable):
    """A map from a value to its normal score, Φ⁻¹((b + ½)/(n + 1)) for a value above b of n training values.

    Ties count half. The map is exact while every distinct training value is a knot. After `thinned`, the ranks
    between two knots are interpolated.
    """

    knots: Vector
    """Distinct training values in rising order, which include the lowest and the highest."""
    below: CountVector
    """The number of training values that are less than each knot."""
    through: CountVector
    """The number of training values that are less than or equal to each knot."""

    @classmethod
    def of(cls, values: Floats) -> Self:
        """Build the exact map of these values. Blanks are ignored, and at least one value must not be blank."""
        knots, counts = np.unique(values[~np.isnan(values)], return_counts=True)
        through = np.cumsum(counts, dtype=np.int32)
        return cls(knots, (through - counts).astype(np.int32), through)

    def normal_scores(self, values: Floats) -> Floats:
        """Return the normal score of each value, and NaN for a blank."""
        upper = np.minimum(np.searchsorted(self.knots, values), len(self.knots) - 1)
        knot = self.knots[upper]
        rank = (self.below[upper] + self.through[upper].astype(np.float64)) / 2
        size = int(self.through[-1])
        rank[values > knot] = size
        rank[np.isnan(values)] = np.nan
        under_knot = np.flatnonzero(values < knot)
        rank[under_knot] = self._ranks_between_knots(values[under_knot], upper[under_knot])
        # The upper tail is mirrored, because a share that is close to 1 has lost digits.
        tail = np.minimum(rank, size - rank)
        scores: Floats = np.copysign(ndtri((tail + 0.5) / (size + 1)), rank - size / 2)
        return scores

    def thinned(self) -> "RankMap":
        """Return this map with at most `MAX_KNOTS` knots, which are evenly spaced in the normal score on each side."""
        if len(self.knots) <= MAX_KNOTS:
            return self
        # In the tails many points of a grid fall on one value, so a finer grid than the limit can still fit.
        kept = self._knots_on_grid(MAX_KNOTS - 2)
        for points in range(MAX_KNOTS + 50, 3 * MAX_KNOTS, 50):
            finer = self._knots_on_grid(points)
            if len(finer) > MAX_KNOTS:
                break
            kept = finer
        return RankMap(self.knots[kept], self.below[kept], self.through[kept])

    def validate(self) -> None:
        knots, below, through = self.knots, self.below, self.through
        require(0 < len(knots) <= MAX_KNOTS, f"a map of ranks needs 1 to {MAX_KNOTS:,} knots")
        require(len(knots) == len(below) == len(through), "a map of ranks lacks a rank for some knots")
        require(not np.isnan(knots).any() and (knots[1:] > knots[:-1]).all(), "the knots of a map of ranks do not rise")
        ranks_rise = below[0] == 0 and (below < through).all() and (through[:-1] <= below[1:]).all()
        require(ranks_rise, "the ranks of a map of ranks do not rise from 0")

    def _ranks_between_knots(self, values: Floats, upper: Ints) -> Floats:
        """Interpolate the ranks of values that lie below their `upper` knot and above the knot before it, if any."""
        lower = np.maximum(upper - 1, 0)
        with np.errstate(all="ignore"):
            share = (values - self.knots[lower]) / (self.knots[upper] - self.knots[lower])
        share = np.clip(np.nan_to_num(share, nan=0.5), 0, 1)
        start = self.through[lower]
        return np.where(upper == 0, 0.0, start + share * (self.below[upper] - start))

    def _knots_on_grid(self, points: int) -> Ints:
        """Return the positions of the two outer knots, and of the knots at a grid of so many normal scores."""
        size = int(self.through[-1])
        reach = -ndtri(0.5 / (size + 1))
        grid = np.linspace(-reach / _SAFE_SPACING, reach, points)
        grid[grid < 0] *= _SAFE_SPACING
        last = len(self.knots) - 1
        positions = np.minimum(np.searchsorted(self.through, ndtr(grid) * size), last)
        return np.unique(np.concatenate([[0, last], positions]))


def _write_thinned(ranks: RankMap, write: Callable[[RankMap], Any]) -> Any:
    return write(ranks.thinned())


StoredRankMap = Annotated[RankMap, WrapSerializer(_write_thinned)]
"""The type of a model's field that holds a `RankMap`. The map is thinned when the model is written."""
