"""A variable summed up, and tests of whether it differs between events and other rows."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from .auc import Classes, placements
from .ranks import Ranks


@dataclass(frozen=True)
class Summary:
    """The mean and the sd are those of the finite values."""

    rows: int
    infinite: int
    mean: float
    sd: float
    minimum: float
    q1: float
    median: float
    q3: float
    maximum: float

    @classmethod
    def of_sorted(cls, rising: Floats) -> "Summary":
        """Of at least one value, and no NaN."""
        finite = rising[np.searchsorted(rising, -np.inf, "right") : np.searchsorted(rising, np.inf)]
        with np.errstate(over="ignore", invalid="ignore"):
            mean = float(finite.mean()) if len(finite) else math.nan
            sd = float(finite.std(ddof=1)) if len(finite) > 1 else math.nan
        quantiles = (_quantile(rising, share) for share in (0, 0.25, 0.5, 0.75, 1))
        return cls(len(rising), len(rising) - len(finite), mean, sd, *quantiles)


def _quantile(rising: Floats, share: float) -> float:
    """NumPy's default, but with no new sort, and infinite where NumPy's would be NaN."""
    place = share * (len(rising) - 1)
    below, above = float(rising[math.floor(place)]), float(rising[math.ceil(place)])
    return below if math.isinf(below) or below == above else below + (above - below) * (place % 1)


@dataclass(frozen=True)
class GroupDifference:
    """Each statistic is positive where the events have the higher values. Both z are clustered."""

    t_welch: float
    z_mean: float
    share_higher: float
    """Of all pairs of an event and another row, those where the event is higher, ties counting half."""
    z_rank: float
    spearman_outcome: float


def compare_groups(values: Floats, ranks: Ranks, event: Bools, cluster: Ints) -> GroupDifference:
    """Both groups must occur. `ranks` are those of `values`, and a `cluster` is a code that is not negative."""
    classes = Classes(event, cluster)
    placed = placements(ranks, classes)
    finite = np.isfinite(values)
    keep = slice(None) if finite.all() else finite
    with np.errstate(over="ignore", invalid="ignore"):
        t_welch, z_mean = _mean_tests(values[keep], event[keep], cluster[keep])
    centred = ranks.doubled - (ranks.size + 1.0)
    spread = math.sqrt(centred @ centred * classes.events * classes.others / ranks.size)
    correlation = -float(centred[classes.event_rows].sum()) / spread if spread else math.nan
    return GroupDifference(t_welch, z_mean, placed.area, _z(placed.area - 0.5, placed.se_cluster()), correlation)


def _mean_tests(values: Floats, event: Bools, cluster: Ints) -> tuple[float, float]:
    """Welch's t, and the z of a regression on the group's dummy with clustered errors."""
    events, others = values[event], values[~event]
    m, n = len(events), len(others)
    if min(m, n) < 2:
        return math.nan, math.nan
    if values.min() == values.max():
        return 0.0, 0.0
    gap = float(events.mean() - others.mean())
    influence = (others.mean() - values) / n
    influence[event] = (events - events.mean()) / m
    sums, clusters = np.bincount(cluster, influence), np.count_nonzero(np.bincount(cluster))
    clustered = sums @ sums * clusters / (clusters - 1) if clusters > 1 else math.nan
    return _z(gap, math.sqrt(events.var(ddof=1) / m + others.var(ddof=1) / n)), _z(gap, math.sqrt(clustered))


def _z(gap: float, se: float) -> float:
    return gap / se if se else math.copysign(math.inf, gap) if gap else 0.0
