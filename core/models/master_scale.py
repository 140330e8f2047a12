"""A master scale gives the PD of each grade of a rating. This module reads, applies and checks one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from ..arrays import Floats
from ..detection.headings import words_of
from ..errors import Finding, InputError
from ..reading.table import Table
from ..words import count, listing, percent
from .grades import Grades
from .ratings import fold

PdScale = Literal["probability", "percent", "basis_points"]
PD_MULTIPLIERS: dict[PdScale, int] = {"probability": 1, "percent": 100, "basis_points": 10_000}
"""The number by which each scale multiplies a PD that is a fraction."""

_PD_WORDS = {"pd", "pds", "pd1", "pd1y", "pd12", "pd12m", "edf", "ausfallwahrscheinlichkeit"}
_BOUND_WORDS = {"min", "minimum", "max", "maximum", "lower", "upper", "low", "high", "from", "to", "floor", "cap"}


def pds_of(grades: Grades, grade_pds: Mapping[str, float]) -> Floats:
    """Return the PD of each row's grade, or NaN if the row has no grade or `grade_pds` lacks it."""
    by_grade = {fold(grade): pd for grade, pd in grade_pds.items()}
    # A row in no grade has the place -1, which picks the appended value.
    return np.array([*(by_grade.get(fold(label), np.nan) for label in grades.labels), np.nan])[grades.place]


def check(grades: Grades, pds: Floats, column: str) -> Iterator[Finding]:
    """Yield a warning if graded rows have no PD, and another if a grade's mean PD is below that of a safer grade."""
    graded, blank = grades.place >= 0, np.isnan(pds)
    if (lacking := graded & blank).any():
        labels = [grades.labels[place] for place in np.unique(grades.place[lacking])]
        which = f"{'grade' if len(labels) == 1 else 'grades'} {listing(labels)}"
        message = (
            f'"{column}" gives no PD for {count(lacking.sum(), "row")}, in {which}. They are ranked and '
            "counted, but no PD is tested on them. Complete the PDs to test every grade."
        )
        yield Finding("master_scale", column, int(lacking.sum()), message)
    place = grades.place[graded & ~blank]
    rows = np.bincount(place)
    used = np.flatnonzero(rows)
    mean = np.bincount(place, pds[graded & ~blank])[used] / rows[used]
    if (falls := np.flatnonzero(np.diff(mean) < -1e-12)).size:
        safer, riskier = (f"grade {grades.labels[used[at]]} ({percent(mean[at])})" for at in (falls[0], falls[0] + 1))
        backwards = 2 * len(falls) > len(used) - 1
        advice = (
            "Most of them are, so check which end of the scale is risky." if backwards else "Check the master scale."
        )
        message = f'The PDs of "{column}" are out of order: {riskier} counts as riskier than {safer}.'
        yield Finding(
            "master_scale", column, int(rows[used[falls + 1]].sum()), message, serious=backwards, advice=advice
        )


def names_a_pd(heading: str) -> bool:
    """Return whether a column's heading suggests that it holds probabilities of default."""
    words = set(words_of(heading))
    if words & _PD_WORDS:
        return True
    return bool(words & {"probability", "prob"}) and bool(words & {"default", "def"})


def scale_of(table: Table, column: str) -> PdScale | None:
    """Return the unit of a column of PDs, or None if its values cannot be PDs.

    It is the first of fractions, per cent and basis points that the heading allows and the values fit.
    """
    if not table.is_numeric(column):
        return None
    values = table.numbers(column)
    words = set(words_of(column))
    # Negative values are taken for missing-value codes, such as −99, and are ignored.
    values = values[values >= 0]
    if not len(values) or not values.any():
        return None
    stated: list[PdScale] = list(PD_MULTIPLIERS)
    if words & {"bp", "bps", "basis"}:
        stated = ["basis_points"]
    elif "%" in column or words & {"pct", "percent", "cent", "perc"}:
        stated = ["percent", "basis_points"]
    return next((scale for scale in stated if np.quantile(values, 0.99) <= PD_MULTIPLIERS[scale]), None)


def read_master_scale(table: Table, grades: Sequence[str]) -> dict[str, float]:
    """Return each grade's PD as a fraction, from a table with a column of grades and a column of PDs."""
    wanted = {fold(grade): grade for grade in grades}
    found = {column: len(wanted.keys() & set(map(fold, table.first_cells(column)))) for column in table.columns}
    key = max(found, key=found.__getitem__)
    if 2 * found[key] <= len(wanted):
        raise InputError(f"No column of that table holds the rating's grades, such as {listing(grades, 'or', 4)}.")
    scales: dict[str, PdScale] = {}
    for column in table.columns:
        if column != key and (scale := scale_of(table, column)):
            scales[column] = scale
    named = [column for column in scales if names_a_pd(column)]
    if not named:
        named = list(scales)
    columns = [column for column in named if not _BOUND_WORDS.intersection(words_of(column))]
    if len(columns) != 1:
        raise InputError("That table needs one column of PDs, headed PD, PD (%) or PD (bp).")
    pds = table.scaled(columns[0], 1 / PD_MULTIPLIERS[scales[columns[0]]])
    by_grade: dict[str, float] = {}
    for cell, pd in zip(table.first_cells(key, table.rows), pds.round(12).tolist(), strict=True):
        if fold(cell) in wanted and 0 <= pd <= 1 and by_grade.setdefault(wanted[fold(cell)], pd) != pd:
            raise InputError(f'That table gives grade {cell} more than one PD in "{columns[0]}". Keep one row a grade.')
    return by_grade
