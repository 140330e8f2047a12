"""Where a flag's marks fall in their firms' histories, and what that says of how it is meant."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools
from ...errors import InputError
from ..reading.table import Table
from .keys import Keys
from .names import words_of

_LOOKS_AHEAD = re.compile(r"next|ahead|forward|fwd|future|lead|within|\bt ?1\b|\d+ ?(y|yr|m|year|month)s?\b")
MOSTLY = 0.9


@dataclass(frozen=True)
class Marks:
    """Where in their firms' histories the marked rows fall, as shares of the marked firms that have several rows."""

    firms: int
    on_every_row: float
    on_last_row_only: float
    to_the_end: float
    on_equally_many_last_rows: float


def find_marks(table: Table, marked: Bools | None, keys: Keys) -> Marks | None:
    if marked is None or keys.firm is None or keys.period is None:
        return None
    try:
        dates = table.dates(keys.period.column)
    except InputError:
        return None
    firm = table.labels(keys.firm.column).codes
    rows = np.flatnonzero(np.isin(firm, firm[marked & (firm >= 0)], kind="table") & ~np.isnat(dates))
    rows = rows[np.lexsort((dates[rows], firm[rows]))]
    starts = np.flatnonzero(np.diff(firm[rows], prepend=-1))
    sizes = np.diff(starts, append=len(rows))
    if not (several := sizes > 1).any():
        return None
    hits = np.add.reduceat(marked[rows], starts, dtype=np.int64)
    first_hit = np.minimum.reduceat(np.where(marked[rows], np.arange(len(rows)), len(rows)), starts)
    to_the_end = first_hit + hits == starts + sizes
    shares = (hits == sizes, to_the_end & (hits == 1), to_the_end, to_the_end & (hits == np.minimum(sizes, hits.max())))
    return Marks(int(several.sum()), *(float(share[several].mean()) for share in shares))


def meaning_of(table: Table, column: str, marked: Bools, marks: Marks | None, figures: list[str]) -> tuple[str, str]:
    if marks and marks.on_every_row >= MOSTLY:
        return "ever", "Where a firm is marked, all its rows are."
    stays_on = marks and marks.firms >= 3 and marks.to_the_end >= MOSTLY and marks.on_last_row_only < 0.5
    if _LOOKS_AHEAD.search(" ".join(words_of(column))):
        if marks and stays_on and marks.on_equally_many_last_rows >= MOSTLY:
            return "ever", f'"{column}" looks several rows ahead, so a marked firm defaults after its last row.'
        return "ahead", f'The name "{column}" looks ahead.'
    if marks and _lack_figures(table, marked, figures):
        return "during", "The marked rows have no accounts, as is usual in the period of a default."
    if stays_on:
        return "during", "Once a firm is marked it stays marked, as a firm in default does."
    return "ahead", "The marked row is taken to come before the default. The values cannot confirm that, so check it."


def _lack_figures(table: Table, marked: Bools, figures: list[str]) -> bool:
    if not figures or marked.all():
        return False
    with suppress(InputError):
        blank = np.logical_and.reduce([np.isnan(table.numbers(column)) for column in figures[:3]])
        return bool(blank[marked].mean() >= MOSTLY and blank[~marked].mean() < 0.5)
    return False
