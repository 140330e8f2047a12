"""Tests of the gap between two models, by firm and also by year, because a model can err for a whole year at once."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import stdtr, stdtrit

from ..arrays import Bools, Floats, Ints
from .jackknife import ENOUGH_YEARS, Jackknife
from .ranks import narrowed
from .significance import LEVEL, Z_95, two_sided

GAP_COLUMNS = ["se_year", "p_year", "wide_low", "wide_high", "real"]
"""The columns that a table of gaps gets from the test by year."""


@dataclass(frozen=True, eq=False)
class Years:
    """A grouping of rows by calendar year."""

    labels: Ints
    """The calendar years that have rows, in order."""
    code: Ints
    """For each row, the position of its year in `labels`."""
    events: Ints
    """The number of events in each year."""

    @classmethod
    def of(cls, year: Ints, events: Bools | Floats) -> Self:
        """Group rows by their year. `events` marks the rows that are events, or counts the events in each row."""
        since = year - year.min()
        present = np.bincount(since) > 0
        code = narrowed(np.cumsum(present)).take(since)
        rows = np.flatnonzero(events)
        counts = np.bincount(code[rows], events[rows], np.count_nonzero(present))
        return cls(np.flatnonzero(present) + year.min(), code, counts.astype(np.int64))

    @property
    def testable(self) -> bool:
        """Whether enough years have an event for a test by year."""
        return bool(np.count_nonzero(self.events) >= ENOUGH_YEARS)

    def sums(self, values: Floats | None, rows: Ints | slice = slice(None)) -> Floats:
        """Sum `values`, which belong to the given rows, by year. If `values` is None, count the rows instead."""
        return np.asarray(np.bincount(self.code[rows], values, len(self.labels)), dtype=np.float64)

    def jackknife(self, estimate: float, left_out: Floats) -> Jackknife:
        """The jackknife of an estimate, given its value with each year left out.

        It has no standard error if too few years have an event, or if leaving out some year gives no finite value.
        """
        usable = self.testable and np.isfinite(left_out).all()
        return Jackknife.of(estimate, left_out) if usable else Jackknife(estimate)

    def ratio(self, parts: Floats, wholes: Floats) -> Jackknife:
        """The jackknife of Σ parts / Σ wholes. Both arrays hold one sum per year."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.jackknife(float(parts.sum() / wholes.sum()), (parts.sum() - parts) / (wholes.sum() - wholes))


@dataclass(frozen=True)
class Gap:
    """The difference between two models in some measure, with its uncertainty by firm and by year.

    A gap is *real* if it is significant when clustered by firm and also, where that test can run, by year. Its interval
    then excludes zero.
    """

    estimate: float
    se_cluster: float
    by_year: Jackknife
    enough: bool
    """Whether enough firms default to call any gap real."""
    degrees: float | None = None
    """Student's degrees of freedom for the test by firm, where it may rest on few firms. None means a z-test."""

    def __neg__(self) -> Self:
        return replace(self, estimate=-self.estimate, by_year=replace(self.by_year, estimate=-self.by_year.estimate))

    @property
    def tested_by_year(self) -> bool:
        return not math.isnan(self.by_year.se)

    @property
    def p_cluster(self) -> float:
        z = z_score(self.estimate, self.se_cluster)
        return two_sided(z) if self.degrees is None else float(2 * stdtr(self.degrees, -abs(z)))

    @property
    def p_year(self) -> float:
        if self.tested_by_year and self.estimate == 0:
            return 1.0
        return self.by_year.p_two_sided

    @property
    def p(self) -> float:
        """The larger of the p-values by firm and by year, or that by firm if there is no test by year."""
        return float(np.maximum(self.p_cluster, self.p_year)) if self.tested_by_year else self.p_cluster

    @property
    def real(self) -> bool:
        return self.real_among(1)

    def real_among(self, candidates: int) -> bool:
        """Whether the gap is still real after Bonferroni's correction for picking the best of `candidates` models."""
        return self.enough and self.p * candidates < LEVEL

    @property
    def real_lead(self) -> bool:
        """Whether the gap is real and in favour of the first model."""
        return self.real and self.estimate > 0

    @property
    def fails_by_year(self) -> bool:
        """Whether the gap is significant by firm, and only the test by year keeps it from being real."""
        return self.enough and self.p_cluster < LEVEL and not self.real

    @property
    def margin_cluster(self) -> float:
        """Half the width of the 95% interval when clustered by firm."""
        if self.degrees is None:
            return self.se_cluster * Z_95
        return self.se_cluster * float(stdtrit(self.degrees, 1 - LEVEL / 2))

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval by firm or by year, whichever is wider."""
        return max(self.margin_cluster, self.by_year.margin) if self.tested_by_year else self.margin_cluster

    @property
    def low(self) -> float:
        return self.estimate - self.margin

    @property
    def high(self) -> float:
        return self.estimate + self.margin

    def cells(self) -> dict[str, Any]:
        """The gap's values for a table row, under the names in `GAP_COLUMNS`."""
        return dict(zip(GAP_COLUMNS, (self.by_year.se, self.p_year, self.low, self.high, self.real), strict=True))


def z_score(difference: float, se: float) -> float:
    """The difference in standard errors. A difference of zero gives 0, and any other with no error is infinite."""
    if se == 0 or (difference == 0 and not math.isnan(se)):
        return math.copysign(math.inf, difference) if difference else 0.0
    return difference / se


def effective_count(parts: Floats | Ints) -> float:
    """Satterthwaite's effective number of terms in the sum of the squares of `parts`, or 0 if all are zero."""
    squares = parts**2
    return float(squares.sum() ** 2 / (squares @ squares)) if squares.any() else 0.0
