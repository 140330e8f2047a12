"""The study's `[freeze]` table, and the master scale that turns a PD into a grade."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ..arrays import Floats, Ints
from ..errors import InputError
from ..models.ratings import fold
from ..models.scores import Scores
from ..models.storage import FiniteVector, Storable, require
from ..settings import Settings
from ..words import count, exact_percent, shortened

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


def parse_scale(text: str) -> FreezeSettings:
    """Read a master scale that was copied from a spreadsheet, and return it as `grades` and `upper_limits`.

    Each line has a grade, its PD and optionally its highest PD. There may be a heading, and the riskiest grade may come
    first. Numbers are in per cent if any cell has a % sign or exceeds 1. Raise `InputError` if it is no valid scale.
    """
    rows = [_cells_of(line) for line in text.splitlines() if line.strip()]
    headings = []
    if rows and len(rows[0]) > 1 and not any(re.match(r"[-+]?[.,]?\d[\d.,eE+\-\s%]*$", cell) for cell in rows[0][1:]):
        headings = rows.pop(0)
    for row in rows:
        if len(row) not in (2, 3):
            raise InputError(
                f'The line "{shortened(" ".join(row))}" has {count(len(row), "cell")}. '
                "Paste two columns, the grade and its PD, or three with the grade's highest PD."
            )
    numbers = [[_number_in(cell, row[0]) for cell in row[1:]] for row in rows]
    has_sign = any("%" in cell for row in (headings, *rows) for cell in row[1:])
    unit = 1.0
    if any(re.search(r"(?i)\bbps?\b|basis point", heading) for heading in headings):
        unit = 1e-4
    elif has_sign or any(number > 1 for row in numbers for number in row):
        unit = 1e-2
    grades = [(row[0], [round(number * unit, 14) for number in own]) for row, own in zip(rows, numbers, strict=True)]
    # A grade with a PD of 100% marks borrowers that are already in default, which is no forecast.
    grades = [(label, rates) for label, rates in grades if rates[0] != 1]
    if grades and grades[0][1][0] > grades[-1][1][0]:
        grades.reverse()

    labels, pds = [label for label, _ in grades], [rates[0] for _, rates in grades]
    upper_limits = [rates[1] for _, rates in grades[:-1] if len(rates) == 2] or None
    fault = scale_fault(labels, pds, upper_limits)
    if fault:
        raise InputError(fault)
    for label, pd, limit in zip(labels, pds, upper_limits or (), strict=False):
        if limit < pd:
            raise InputError(
                f"The highest PD of grade {label} is under its PD. Paste the PD second, and the upper limit third."
            )
    return FreezeSettings.parse({"grades": dict(zip(labels, pds, strict=True)), "upper_limits": upper_limits})


def _cells_of(line: str) -> list[str]:
    """Split a line at its tabs, as a spreadsheet writes them, or else at semicolons, spaces or commas."""
    line = re.sub(r"[ \xa0\u202f]+%", "%", line.strip())
    for separator in (r"\t", ";", r",\s+", r"\s+", ","):
        cells = [cell.strip() for cell in re.split(separator, line) if cell.strip()]
        if len(cells) > 1:
            return cells
    return [line]


def _number_in(cell: str, grade: str) -> float:
    try:
        return float(cell.removesuffix("%").replace(",", "."))
    except ValueError:
        raise InputError(
            f'Grade {shortened(grade)} has "{shortened(cell)}" where a PD should be. Write it like 0.25% or 0.0025.'
        ) from None
