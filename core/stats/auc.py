"""The area under the ROC curve, its three standard errors, and tests of a difference between two AUCs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, owens_t

from ..arrays import Bools, Floats, Ints
from ..work import cached_property
from .gaps import Years
from .ranks import Ranks, correlation


@dataclass(frozen=True, eq=False)
class ClusteredOutcome:
    """A binary outcome with the cluster of each row, as a code from 0. Both outcomes must occur."""

    event: Bools
    cluster: Ints

    @cached_property
    def event_rows(self) -> Ints:
        return np.flatnonzero(self.event)

    @property
    def events(self) -> int:
        return len(self.event_rows)

    @property
    def non_events(self) -> int:
        return len(self.event) - self.events

    @cached_property
    def clusters_with_event(self) -> int:
        return len(np.unique(self.cluster[self.event_rows]))

    @cached_property
    def cluster_factors(self) -> Floats:
        """Three small-sample factors G/(G − 1), each NaN where G is 1.

        G counts the clusters that have an event, the clusters that have a non-event, and all clusters, in that order.
        """
        rows = np.bincount(self.cluster)
        events = np.bincount(self.cluster[self.event_rows], minlength=len(rows))
        counts = np.array([np.count_nonzero(present) for present in (events, rows - events, rows)], dtype=float)
        factors: Floats = counts / np.where(counts > 1, counts - 1, np.nan)
        return factors


@dataclass(frozen=True, eq=False)
class Placements:
    """An AUC with the placement values from which its variance is estimated (DeLong et al. 1988).

    The AUC is subtracted from every placement. Subtracting one model's `Placements` from another's gives the difference
    of their AUCs, with the standard errors of that difference.
    """

    classes: ClusteredOutcome
    auc: float
    event_placements: Floats
    """One value for each event, in row order."""
    non_event_placements: Floats
    """One value for every row, which is 0 on the rows of events."""

    def __sub__(self, other: "Placements") -> "Placements":
        return Placements(
            self.classes,
            self.auc - other.auc,
            self.event_placements - other.event_placements,
            self.non_event_placements - other.non_event_placements,
        )

    def se_delong(self) -> float:
        """DeLong's standard error, which treats rows as independent. It is NaN with under two rows in a class."""
        m, n = self.classes.events, self.classes.non_events
        if min(m, n) < 2:
            return math.nan
        return math.sqrt(
            self.event_placements @ self.event_placements / (m * (m - 1))
            + self.non_event_placements @ self.non_event_placements / (n * (n - 1))
        )

    def se_cluster(self) -> float:
        """Obuchowski's (1997) standard error, which allows the rows of one cluster to be correlated."""
        classes = self.classes
        b = np.bincount(classes.cluster, self.non_event_placements) / classes.non_events
        a = np.bincount(classes.cluster[classes.event_rows], self.event_placements, minlength=len(b)) / classes.events
        return float(np.sqrt(np.maximum(classes.cluster_factors @ [a @ a, b @ b, 2 * (a @ b)], 0)))


@dataclass(frozen=True, eq=False)
class RocSteps:
    """The steps of a ROC curve: the runs of tied scores that contain an event, from the highest score down.

    The AUC and all curves are computed from these arrays.
    """

    starts: Ints
    """The position in the ranking at which each run starts."""
    ends: Ints
    """The position in the ranking just past each run."""
    events: Ints
    """The number of events in each run."""
    event_rows: Ints
    """The row indices of all events, in the order of the ranking."""

    @classmethod
    def of(cls, ranks: Ranks, event: Bools) -> "RocSteps":
        places = np.flatnonzero(event.take(ranks.order)).astype(ranks.ends.dtype)
        runs, events = np.unique(np.searchsorted(ranks.ends, places, side="right"), return_counts=True)
        return cls(np.where(runs > 0, ranks.ends[runs - 1], 0), ranks.ends[runs], events, ranks.order[places])

    @property
    def corners(self) -> Ints:
        """The positions in the ranking at which the ROC curve bends: the start and the end of each run in turn."""
        return np.column_stack([self.starts, self.ends]).ravel().astype(np.int64)


def placements(ranks: Ranks, classes: ClusteredOutcome) -> Placements:
    """Compute the AUC of a ranked score, with its placement values.

    An event's placement is the share of non-events that rank below it. A non-event's placement is the share of events
    that rank above it. Ties count half.
    """
    m, n = classes.events, classes.non_events
    steps = RocSteps.of(ranks, classes.event)
    events_through = np.cumsum(steps.events)
    events_above = events_through - steps.events / 2
    non_events_above = (steps.starts + steps.ends) / 2 - events_above
    auc = 1 - float(non_events_above @ steps.events) / (m * n)
    event_placements = np.repeat(1 - non_events_above / n - auc, steps.events)[np.argsort(steps.event_rows)]
    # A non-event's placement is constant between two steps. Within a step it is halfway up, as ties count half.
    levels = np.append(0, np.column_stack([events_above, events_through])) / m - auc
    non_event_placements = ranks.in_row_order(np.repeat(levels, np.diff(steps.corners, prepend=0, append=ranks.size)))
    non_event_placements[classes.event_rows] = 0
    return Placements(classes, auc, event_placements, non_event_placements)


def without_each_year(ranks: Ranks, placement: Placements, years: Years) -> Floats:
    """The AUC with each year left out in turn, or NaN where only one class would remain.

    No new sort is needed. Leaving out a year removes the pairs that contain one of its events and the pairs that
    contain one of its non-events. Pairs with both rows in that year are then removed twice, so they are added back.
    """
    m, n, events = placement.classes.events, placement.classes.non_events, years.events
    rows = years.sums(None).astype(np.int64)
    non_events = rows - events
    with_events = n * (years.sums(placement.event_placements, placement.classes.event_rows) + placement.auc * events)
    with_non_events = m * (years.sums(placement.non_event_placements) + placement.auc * non_events)
    within = events * non_events + events * (events + 1) / 2 - _rank_sums(ranks, placement.classes, years, rows)
    pairs = (m - events) * (n - non_events)
    left_out: Floats = (placement.auc * m * n - with_events - with_non_events + within) / np.where(pairs, pairs, np.nan)
    return left_out


def _rank_sums(ranks: Ranks, classes: ClusteredOutcome, years: Years, rows: Ints) -> Floats:
    """For each year, the sum of its events' mid-ranks within that year. `rows` counts the rows of each year."""
    steps = RocSteps.of(ranks, classes.event)
    edges = np.repeat([steps.starts, steps.ends], steps.events, axis=1)
    year = years.code[steps.event_rows]
    places = np.split(np.argsort(years.code.take(ranks.order), kind="stable"), np.cumsum(rows[:-1]))
    above = [np.searchsorted(own, edges[:, year == code]).sum() for code, own in enumerate(places)]
    sums: Floats = (np.array(above) + years.events) / 2
    return sums


def se_hanley_mcneil(auc: float, classes: ClusteredOutcome) -> float:
    """Hanley and McNeil's (1982) standard error of an AUC. It is NaN with under two rows in a class."""
    m, n = classes.events, classes.non_events
    if min(m, n) < 2:
        return math.nan
    among_events = auc / (2 - auc) - auc**2
    among_non_events = 2 * auc**2 / (1 + auc) - auc**2
    return math.sqrt(max(auc * (1 - auc) + (m - 1) * among_events + (n - 1) * among_non_events, 0) / (m * n))


@dataclass(frozen=True, eq=False)
class ClassRanks:
    """A score's ranks among the events alone, and among the non-events alone.

    The ranks are doubled, so that mid-ranks are whole numbers, and centred on zero.
    """

    events: Floats
    non_events: Ints

    @classmethod
    def of(cls, ranks: Ranks, placement: Placements) -> "ClassRanks":
        """Derive the ranks from the placements: a row's overall rank less the rows of the other class above it."""
        m, n, event = placement.classes.events, placement.classes.non_events, placement.classes.event
        events = ranks.doubled[event] - np.rint(2 * n * (1 - placement.auc - placement.event_placements)) - (m + 1)
        non_events = (
            ranks.doubled - np.rint(2 * m * (placement.auc + placement.non_event_placements)).astype(np.int32) - (n + 1)
        )
        return cls(events.astype(np.float64), non_events[~event])

    def correlation(self, other: "ClassRanks") -> float:
        """The mean of the Spearman correlations of two scores among events and among non-events.

        A class in which either score is constant counts as uncorrelated.
        """
        among_non_events = correlation(self.non_events.astype(np.float64), other.non_events.astype(np.float64))
        return float(np.nan_to_num([correlation(self.events, other.events), among_non_events]).mean())


def auc_correlation(score_correlation: float, mean_auc: float) -> float:
    """The correlation of two AUCs, which Hanley and McNeil (1983) give as a table."""
    if score_correlation <= 0:
        return 0.0
    auc = min(max(mean_auc, 1e-9), 1 - 1e-9)

    def g(c: float) -> float:
        # Φ₂(h, h; c) = Φ(h) − 2·T(h, √((1 − c)/(1 + c))), with T being Owen's function.
        return auc * (1 - auc) - 2 * float(owens_t(ndtri(auc), math.sqrt(max(1 - c, 0) / (1 + c))))

    return (g(score_correlation) + 98 * g(score_correlation / 2)) / (g(1) + 98 * g(0.5))
