"""The area under the ROC curve, its three standard errors, and tests of a difference between two areas."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, owens_t

from ..arrays import Bools, Floats, Ints
from .ranks import Ranks, spearman


@dataclass(frozen=True, eq=False)
class Classes:
    """Which rows are events, and which cluster (a code from 0) each row belongs to. Both classes must occur."""

    event: Bools
    cluster: Ints

    @cached_property
    def event_rows(self) -> Ints:
        return np.flatnonzero(self.event)

    @property
    def events(self) -> int:
        return len(self.event_rows)

    @property
    def others(self) -> int:
        return len(self.event) - self.events

    @cached_property
    def cluster_factors(self) -> Floats:
        """G/(G − 1) for the clusters with an event, with a non-event, and in all; NaN where G is 1."""
        rows = np.bincount(self.cluster)
        events = np.bincount(self.cluster[self.event_rows], minlength=len(rows))
        counts = np.array([np.count_nonzero(present) for present in (events, rows - events, rows)], dtype=float)
        return counts / np.where(counts > 1, counts - 1, np.nan)


@dataclass(frozen=True, eq=False)
class Placements:
    """An area with its placements (DeLong et al. 1988), each less the area. Two of them subtract to a difference."""

    classes: Classes
    area: float
    of_events: Floats
    of_others: Floats
    """One for every row, and 0 on the events' rows."""

    def __sub__(self, other: "Placements") -> "Placements":
        return Placements(
            self.classes, self.area - other.area, self.of_events - other.of_events, self.of_others - other.of_others
        )

    def se_delong(self) -> float:
        m, n = self.classes.events, self.classes.others
        if min(m, n) < 2:
            return math.nan
        return math.sqrt(
            self.of_events @ self.of_events / (m * (m - 1)) + self.of_others @ self.of_others / (n * (n - 1))
        )

    def se_cluster(self) -> float:
        """Obuchowski (1997): the rows of one cluster may be correlated."""
        classes = self.classes
        b = np.bincount(classes.cluster, self.of_others) / classes.others
        a = np.bincount(classes.cluster[classes.event_rows], self.of_events, minlength=len(b)) / classes.events
        return float(np.sqrt(np.maximum(classes.cluster_factors @ [a @ a, b @ b, 2 * (a @ b)], 0)))


def placements(ranks: Ranks, classes: Classes) -> Placements:
    """An event's placement is the share of non-events below it, and a non-event's the share of events above it."""
    m, n = classes.events, classes.others
    events_through = events_by_run(ranks, classes.event)
    events_above = events_through - np.diff(events_through, prepend=0) / 2
    by_row = ranks.by_row(events_above)
    others_above = (ranks.doubled[classes.event_rows] - 1) / 2 - by_row[classes.event_rows]
    area = 1 - float(others_above.sum()) / (m * n)
    by_row /= m
    by_row -= area
    by_row[classes.event_rows] = 0
    return Placements(classes, area, 1 - others_above / n - area, by_row)


def events_by_run(ranks: Ranks, event: Bools) -> Ints:
    """The number of events ranked in or above each run of ties: every curve is a few lines on top of this."""
    return np.cumsum(event[ranks.order], dtype=np.intp)[ranks.ends - 1]


def se_hanley_mcneil(area: float, classes: Classes) -> float:
    """Hanley and McNeil (1982)."""
    m, n = classes.events, classes.others
    if min(m, n) < 2:
        return math.nan
    among_events = area / (2 - area) - area**2
    among_others = 2 * area**2 / (1 + area) - area**2
    return math.sqrt(max(area * (1 - area) + (m - 1) * among_events + (n - 1) * among_others, 0) / (m * n))


@dataclass(frozen=True, eq=False)
class ClassRanks:
    """A score's ranks among the events alone, and among the others alone."""

    events: Ranks
    others: Ranks

    @classmethod
    def of(cls, ranks: Ranks, classes: Classes) -> "ClassRanks":
        return cls(ranks.subset(classes.event), ranks.subset(~classes.event))

    def correlation(self, other: "ClassRanks") -> float:
        """The mean of the two Spearman correlations. A class in which a score is constant counts as uncorrelated."""
        return float(np.nan_to_num([spearman(self.events, other.events), spearman(self.others, other.others)]).mean())


def area_correlation(score_correlation: float, mean_area: float) -> float:
    """The correlation of two areas, which Hanley and McNeil (1983) give as a table."""
    if score_correlation <= 0:
        return 0.0
    area = min(max(mean_area, 1e-9), 1 - 1e-9)

    def g(c: float) -> float:
        # Φ₂(h, h; c) = Φ(h) − 2·T(h, √((1 − c)/(1 + c))), with T being Owen's function.
        return area * (1 - area) - 2 * float(owens_t(ndtri(area), math.sqrt(max(1 - c, 0) / (1 + c))))

    return (g(score_correlation) + 98 * g(score_correlation / 2)) / (g(1) + 98 * g(0.5))
