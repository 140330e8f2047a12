"""The study's `[freeze]` table, and the master scale that turns a PD into a grade."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ..arrays import Floats, Ints
from ..models.ratings import fold
from ..models.scores import Scores
from ..models.storage import FiniteVector, Storable, require
from ..settings import Settings
from ..words import count, exact_percent

MAX_GRADES = 100
STANDARD_GRADES = {str(grade): 0.0005 * 2 ** (grade - 1) for grade in range(1, 11)}
"""Ten grades whose PDs start at 0.05% and double each time."""

_Fraction = Annotated[float, Field(gt=0, lt=1)]


class FreezeSettings(Settings):
    """The choices that are read only when a model is frozen. All rates are fractions."""

    last_period: int | str | None = None
    target_rate: _Fraction | None = None
    pd_floor: float = Field(default=0.0005, ge=0, lt=1)
    grades: dict[str, Annotated[float, Field(ge=0, le=1)]] | None = None
    upper_limits: tuple[_Fraction, ...] | None = None

    @field_validator("grades", mode="before")
    @classmethod
    def _grades_are_text(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return {str(grade): pd for grade, pd in given.items()}
        return given

    @model_validator(mode="after")
    def _scale_is_in_order(self) -> Self:
        if self.grades is not None:
            fault = scale_fault(list(self.grades), list(self.grades.values()), self.upper_limits)
            if fault:
                raise ValueError(fault)
        return self


@dataclass(frozen=True, eq=False)
class MasterScale(Storable):
    """Grades from the safest to the riskiest, each with its PD."""

    labels: tuple[str, ...]
    pds: FiniteVector
    upper_limits: FiniteVector
    """The highest PD in each grade but the last."""

    @classmethod
    def of(cls, grade_pds: Mapping[str, float], upper_limits: Sequence[float] | None = None) -> Self:
        """Build a scale. Without `upper_limits`, the limit between two grades is the geometric mean of their PDs."""
        pds = np.array(list(grade_pds.values()), dtype=np.float64)
        if upper_limits is None:
            return cls(tuple(grade_pds), pds, np.sqrt(pds[:-1] * pds[1:]))
        return cls(tuple(grade_pds), pds, np.array(upper_limits, dtype=np.float64))

    def places(self, pds: Floats) -> Ints:
        """Return the position in `labels` of each PD's grade, or -1 for NaN. A PD on a limit is in the safer grade."""
        places = count_below(self.upper_limits, pds).astype(np.int16)
        places[np.isnan(pds)] = -1
        return places

    def validate(self) -> None:
        fault = scale_fault(self.labels, self.pds.tolist(), self.upper_limits.tolist())
        require(fault is None, "its grades, their PDs and their limits do not form a scale")


def count_below(limits: Floats, values: Floats) -> Ints:
    """Return how many of at most 127 limits lie strictly below each value, and 0 for NaN.

    With few limits, this is several times quicker than `np.searchsorted`.
    """
    below = np.zeros(len(values), dtype=np.int8)
    for limit in limits:
        below += (values > limit).view(np.int8)
    return below


def scale_fault(labels: Sequence[str], pds: Sequence[float], upper_limits: Sequence[float] | None) -> str | None:
    """Return a message that says why these grades cannot be a master scale, or None if they can."""
    if not 2 <= len(labels) <= MAX_GRADES:
        return f"The master scale has {count(len(labels), 'grade')}. Give it between 2 and {MAX_GRADES}."
    if len(pds) != len(labels) or not all(0 <= pd <= 1 for pd in pds):
        return "Each grade of the master scale needs a PD between 0 and 1."
    folded = set(map(fold, labels))
    if len(folded) < len(labels) or "" in folded:
        return "The master scale has a grade twice, or one without a name. Give each grade a name of its own."
    for (safer, safer_pd), (riskier, riskier_pd) in pairwise(zip(labels, pds, strict=True)):
        # With limits of their own, grades may share a PD, as the safest often do at a regulatory floor.
        if riskier_pd < safer_pd or (riskier_pd == safer_pd and upper_limits is None):
            return (
                f"Grade {riskier} has a PD of {exact_percent(riskier_pd)}, which is not above the "
                f"{exact_percent(safer_pd)} of grade {safer}. List the grades from the safest, with rising PDs."
            )
    if upper_limits is None:
        if pds[0] == 0:
            return f"Grade {labels[0]} has a PD of 0, so no borrower could get it. Raise it, or give upper limits."
        return None
    if len(upper_limits) != len(labels) - 1:
        return (
            f"The master scale has {count(len(labels), 'grade')} and {count(len(upper_limits), 'upper limit')}. "
            "Give one limit fewer than there are grades."
        )
    if any(lower >= upper for lower, upper in pairwise([0, *upper_limits, 1])):
        return "The upper limits of the grades do not rise. List them from the safest grade, between 0 and 1."
    return None


def grade_pds_of(rating: Scores, stated: Mapping[str, float] | None) -> dict[str, float] | None:
    """Return a rating's PD for each grade, from the safest, or None unless it has one PD per grade and they rise.

    `stated` is the study's own list of the rating's PDs, if it has one. That may hold grades which no borrower has.
    """
    if rating.grades is None or rating.probability is None:
        return None
    grade_pds = dict(sorted((stated or {}).items(), key=lambda grade: grade[1]))
    if not stated:
        for place, label in enumerate(rating.grades.labels):
            pds = rating.probability[(rating.grades.place == place) & ~np.isnan(rating.probability)]
            if not len(pds):
                continue
            if not np.isclose(pds.min(), pds.max(), rtol=1e-9, atol=0):
                return None
            grade_pds[label] = float(f"{pds[0]:.12g}")
    # A grade with a PD of 100% marks borrowers that are already in default, which is no forecast.
    grade_pds = {label: pd for label, pd in grade_pds.items() if pd < 1}
    if scale_fault(list(grade_pds), list(grade_pds.values()), None):
        return None
    return grade_pds
