"""Columns that look like PDs, in a panel or on the sheet of a master scale."""

from collections.abc import Sequence

import numpy as np

from ..detection.headings import words_of
from ..errors import InputError
from ..reading.table import Table
from ..words import listing
from .ratings import fold
from .ready_made import CERTAINTY, PdScale

_NAMES = {"pd", "pds", "pd1", "pd1y", "pd12", "pd12m", "edf", "ausfallwahrscheinlichkeit"}
_BOUNDS = {"min", "minimum", "max", "maximum", "lower", "upper", "low", "high", "from", "to", "floor", "cap"}


def names_a_pd(heading: str) -> bool:
    words = set(words_of(heading))
    return bool(words & _NAMES or (words & {"probability", "prob"} and words & {"default", "def"}))


def scale_of(table: Table, column: str) -> PdScale | None:
    """The unit that the heading states, or else the first that the values fit. None if they are no PDs."""
    if not table.is_numeric(column):
        return None
    values, words = table.numbers(column), set(words_of(column))
    # A few codes for missing, such as −99, do not decide.
    values = values[values >= 0]
    if not len(values) or not values.any():
        return None
    stated: list[PdScale] = list(CERTAINTY)
    if words & {"bp", "bps", "basis"}:
        stated = ["basis_points"]
    elif "%" in column or words & {"pct", "percent", "cent", "perc"}:
        stated = ["percent", "basis_points"]
    return next((scale for scale in stated if np.quantile(values, 0.99) <= CERTAINTY[scale]), None)


def read_master_scale(table: Table, grades: Sequence[str]) -> dict[str, float]:
    """Each grade's PD as a fraction, from a table with a column of grades and one of PDs."""
    wanted = {fold(grade): grade for grade in grades}
    found = {column: len(wanted.keys() & set(map(fold, table.first_cells(column)))) for column in table.columns}
    key = max(found, key=found.__getitem__)
    if 2 * found[key] <= len(wanted):
        raise InputError(f"No column of that table holds the rating's grades, such as {listing(grades, 'or', 4)}.")
    scales = {column: scale for column in table.columns if column != key and (scale := scale_of(table, column))}
    named = [column for column in scales if names_a_pd(column)] or list(scales)
    columns = [column for column in named if not _BOUNDS.intersection(words_of(column))]
    if len(columns) != 1:
        raise InputError("That table needs one column of PDs, headed PD, PD (%) or PD (bp).")
    pds = table.scaled(columns[0], 1 / CERTAINTY[scales[columns[0]]])
    by_grade: dict[str, float] = {}
    for cell, pd in zip(table.first_cells(key, table.rows), pds.round(12).tolist(), strict=True):
        if fold(cell) in wanted and 0 <= pd <= 1 and by_grade.setdefault(wanted[fold(cell)], pd) != pd:
            raise InputError(f'That table gives grade {cell} more than one PD in "{columns[0]}". Keep one row a grade.')
    return by_grade
