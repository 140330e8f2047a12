"""Each bank ranks the applicants of each period, and cuts them into grades unless its model has its own."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..errors import NotApplicable, Remedy
from ..evaluation.sample import Sample
from ..models.known import known_from
from ..stats.ranks import MidRanks
from ..work import cached_property
from .settings import LoanSize


@dataclass(frozen=True, eq=False)
class Timeline:
    """The periods that have applicants, in order."""

    labels: tuple[str, ...]
    known: Ints
    """For each period, the number of earlier periods whose outcomes are known by then."""
    horizon_months: int

    def known_by(self, counts: Floats) -> Floats:
        """Sum, for each period, the counts of the periods known by then. Periods are on the second-to-last axis."""
        return (np.cumsum(counts, axis=-2) - counts)[..., self.known, :]


@dataclass(frozen=True, eq=False)
class Applicants:
    """The rows of the matched sample as loan applications, ranked by each model within each period."""

    sample: Sample
    timeline: Timeline
    period: Ints
    """Each row's period, as a position in the timeline."""
    quantiles: int
    """The number of grades of a model that has none of its own."""
    ranks: dict[str, MidRanks]
    """Each model's ranks within each period."""
    exposure: Floats | None
    """Each loan's size, or None where all are equal."""

    def regraded(self, quantiles: int) -> Self:
        return replace(self, quantiles=quantiles)

    def labels(self, name: str) -> tuple[str, ...] | None:
        """The labels of a model's own grades from the riskiest, or None if it has no grades of its own.

        The first label is for rows that are rated as in default.
        """
        own = self.sample.models[name].grades
        return None if own is None else own.labels_from_riskiest()

    def grades(self, name: str) -> int:
        return len(self.labels(name) or ()) or self.quantiles

    @cached_property
    def grade(self) -> dict[str, Ints]:
        """Each model's grade for each row, counted from 0 for the riskiest."""

        def graded(name: str) -> Ints:
            own = self.sample.models[name].grades
            return self.ranks[name].groups(self.quantiles) - 1 if own is None else own.from_riskiest(self.sample.rows)

        return {name: graded(name).astype(np.int16) for name in self.sample.names}

    @property
    def without_exposure(self) -> int:
        """The number of rows with no exposure. They are graded and inform the prices, but borrow nothing."""
        return 0 if self.exposure is None else int(np.count_nonzero(self.exposure == 0))


def grade_applicants(sample: Sample, grades: int, loan_size: LoanSize) -> Applicants:
    """Rank and grade the matched sample under each model. Raise `NotApplicable` with fewer than two models."""
    if len(sample.names) < 2:
        raise NotApplicable(
            "The loan market needs two models, one for each bank, and only one has scores.", keys=("models",)
        )
    exposure = exposure_of(sample) if loan_size == "exposure" else None
    first = sample.period.min()
    present = np.bincount(sample.period - first) > 0
    period = (np.cumsum(present, dtype=np.int32) - 1)[sample.period - first]
    ranks = {name: sample.ranks_in_period(name) for name in sample.names}
    timeline = _timeline(sample, np.flatnonzero(present) + first, period)
    return Applicants(sample, timeline, period, grades, ranks, exposure)


def _timeline(sample: Sample, periods: Ints, position_of_row: Ints) -> Timeline:
    """Work out from when each period can inform prices, which is once all of its outcomes are known.

    Where firms' fiscal years end in different months, that takes one period more.
    """
    panel = sample.panel
    complete_from = periods.astype(np.int64)
    np.maximum.at(complete_from, position_of_row, known_from(panel, panel.horizon_months)[sample.rows].astype(np.int64))
    known = np.searchsorted(complete_from, periods, side="right")
    return Timeline(tuple(panel.calendar.label(int(period)) for period in periods), known, panel.horizon_months)


def exposure_of(sample: Sample) -> Floats:
    """Each compared row's exposure, or 0 where it is missing or negative. Raise `NotApplicable` if none has one."""
    equal_loans = (Remedy("Use loans of equal size", {"lending": {"loan_size": "equal"}}),)
    if not sample.panel.has("exposure"):
        raise NotApplicable(
            "Loans are to be weighted by exposure, but no column is mapped to it.",
            equal_loans,
            advice="Map the exposure field, or use loans of equal size.",
        )
    exposure = sample.panel.values("exposure")[sample.rows]
    usable = np.isfinite(exposure) & (exposure > 0)
    if not usable.any():
        raise NotApplicable(
            "No compared row has an exposure above zero, so there is nothing to lend.",
            equal_loans,
            advice="Check the exposure column, or use loans of equal size.",
        )
    return np.where(usable, exposure, 0.0)
