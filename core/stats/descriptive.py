"""Descriptive statistics: a variable's summary, its means among events and non-events, and correlations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .auc import ClusteredOutcome


@dataclass(frozen=True)
class Summary:
    """A variable's summary statistics. The mean and the standard deviation use only the finite values."""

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
    def of_sorted(cls, ascending: Floats) -> "Summary":
        """Summarise values that are sorted in ascending order. There must be at least one, and no NaN."""
        finite = ascending[np.searchsorted(ascending, -np.inf, "right") : np.searchsorted(ascending, np.inf)]
        with np.errstate(over="ignore", invalid="ignore"):
            mean = float(finite.mean()) if len(finite) else math.nan
            sd = float(finite.std(ddof=1)) if len(finite) > 1 else math.nan
        quantiles = (_quantile(ascending, share) for share in (0, 0.25, 0.5, 0.75, 1))
        return cls(len(ascending), len(ascending) - len(finite), mean, sd, *quantiles)


def _quantile(ascending: Floats, share: float) -> float:
    """A linearly interpolated quantile of sorted values. It is infinite where NumPy's would be NaN."""
    place = share * (len(ascending) - 1)
    below, above = float(ascending[math.floor(place)]), float(ascending[math.ceil(place)])
    return below if math.isinf(below) or below == above else below + (above - below) * (place % 1)


@dataclass(frozen=True)
class Means:
    """The mean of a variable's finite values over all rows, over defaulters and over survivors.

    `t_welch` is Welch's t for the difference between the last two. `z_mean` tests the same difference by a regression
    on the outcome, with errors clustered by firm.
    """

    mean_all: float = math.nan
    mean_defaulters: float = math.nan
    mean_survivors: float = math.nan
    t_welch: float = math.nan
    z_mean: float = math.nan


@np.errstate(over="ignore", invalid="ignore", divide="ignore")
def compare_means(values: Floats, classes: ClusteredOutcome) -> Means:
    """Compare a variable's mean among events and non-events. Both tests are positive if the events' is higher."""
    finite = np.isfinite(values)
    if not finite.all():
        values, classes = values[finite], ClusteredOutcome(classes.event[finite], classes.cluster[finite])
    m, n = classes.events, classes.non_events
    if not m or not n:
        return Means()
    # Measured from one of the values, a constant is exactly 0 throughout, and so shows no gap.
    origin = values[0]
    deviations = values - values[0]
    events = deviations[classes.event_rows]
    event_mean, non_event_mean = events.mean(), (deviations.sum() - events.sum()) / n
    influence = (non_event_mean - deviations) / n
    influence[classes.event_rows] = 0
    welch = influence @ influence * n / (n - 1) + events.var() / (m - 1)
    influence[classes.event_rows] = (events - event_mean) / m
    sums = np.bincount(classes.cluster, influence)
    gap = event_mean - non_event_mean
    errors = np.sqrt([welch, sums @ sums * classes.cluster_factors[2]])
    means = [float(origin + mean) for mean in (deviations.mean(), event_mean, non_event_mean)]
    if min(m, n) < 2:
        return Means(*means)
    tests = gap / errors if gap else np.zeros(2)
    return Means(*means, *tests.tolist())


_BLOCK_ROWS = 16_384


def correlation_matrix(columns: Sequence[Floats | Ints], rows: Ints) -> Floats:
    """Pearson's correlations of the columns over the given rows, whose values must be finite.

    A constant column gives NaN. The rows are read a block at a time, so that no column is copied whole.
    """
    centres = np.array([[column[rows].mean()] for column in columns])
    scales = np.array([[np.ptp(column[rows]) or np.nan] for column in columns])
    products = np.zeros((len(columns), len(columns)))
    for first in range(0, len(rows), _BLOCK_ROWS):
        block = (np.array([column[rows[first : first + _BLOCK_ROWS]] for column in columns]) - centres) / scales
        products += block @ block.T
    norms = np.sqrt(np.diag(products))
    matrix: Floats = np.clip(products / np.outer(norms, norms), -1, 1)
    return matrix
