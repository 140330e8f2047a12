"""Where a flag's marks fall in their firms' histories, and what that says of how it is meant."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Bools
from ..errors import InputError
from ..panel.calendar import WEEK, Calendar, time_rows
from ..reading.table import Table
from .flag_pattern import Runs
from .headings import spaced
from .keys import Keys

_SPAN = re.compile(r"(?<!\d)([1-9]\d{0,2}) ?(y|yr|year|q|quarter|m|mo|mth|month)s?\b")
_LOOKS_AHEAD = re.compile(rf"next|ahead|forward|fwd|future|lead|within|\bt ?1\b|{_SPAN.pattern}")
_LOOKS_BACK = re.compile(r"\b(last|past|prior|prev|previous|trailing|dpd|arrears|overdue)\b")
_UNCLEAR = ({"flag": "unclear"}, "The marks come in runs, which can be read in more than one way.")
MOSTLY = 0.9


@dataclass(frozen=True, eq=False)
class Marks:
    """Where in their firms' histories the marked rows fall, as shares of the marked firms that have several rows."""

    firms: int
    on_every_row: float
    on_last_row_only: float
    runs: Runs
    calendar: Calendar


def find_marks(table: Table, marked: Bools | None, keys: Keys) -> Marks | None:
    if marked is None or keys.firm is None or keys.period is None:
        return None
    try:
        spelled = table.periods(keys.period.column)
    except InputError:
        return None
    firm, dates = table.labels(keys.firm.column).codes, spelled.dates
    rows = np.flatnonzero(np.isin(firm, firm[marked & (firm >= 0)], kind="table") & ~np.isnat(dates))
    rows = rows[np.lexsort((dates[rows], firm[rows]))]
    starts = np.flatnonzero(np.diff(firm[rows], prepend=-1))
    sizes = np.diff(starts, append=len(rows))
    if not (several := sizes > 1).any():
        return None
    hits = np.add.reduceat(marked[rows], starts, dtype=np.int64)
    first_hit = np.minimum.reduceat(np.where(marked[rows], np.arange(len(rows)), len(rows)), starts)
    shares = (hits == sizes, (first_hit + 1 == starts + sizes) & (hits == 1))
    timing = time_rows(firm[rows], replace(spelled, dates=dates[rows]), None)
    last = timing.period.max() + (np.nanmax(dates) > dates[rows].max() + WEEK)
    runs = Runs.of(firm[rows], timing.period, marked[rows], int(last))
    on_every_row, on_last_row_only = (float(share[several].mean()) for share in shares)
    return Marks(int(several.sum()), on_every_row, on_last_row_only, runs, timing.calendar)


def meaning_of(
    table: Table, column: str, marked: Bools, marks: Marks | None, figures: list[str]
) -> tuple[dict[str, Any], str]:
    """Keys of the study's `outcome` table, and the reason for them."""
    heading = spaced(column)
    looks_ahead = _LOOKS_AHEAD.search(heading) and not _LOOKS_BACK.search(heading)
    months = _months_named(heading) if looks_ahead else 12
    periods = marks.calendar.periods_in(months) if marks else 1
    named_window = looks_ahead and periods > 1
    if marks and marks.on_every_row >= MOSTLY and not (named_window and marks.runs.fit_within(periods)):
        return {"flag": "ever"}, "Where a firm is marked, all its rows are."
    several = float(np.mean(marks.runs.length > 1)) if marks else 0.0
    if marks and named_window and several:
        if marks.runs.fit_within(periods) and marks.runs.window() in (None, periods):
            reason = f'The name "{column}" looks {months} months ahead, and so do its marks.'
            return {"flag": "within_horizon", "horizon_months": months}, reason
        return _UNCLEAR
    if marks and looks_ahead and marks.runs.window() and marks.runs.whole.sum() >= 3:
        return _UNCLEAR
    if looks_ahead:
        return {"flag": "ahead"}, f'The name "{column}" looks ahead.'
    if marks and _lack_figures(table, marked, figures):
        return {"flag": "during"}, "The marked rows have no accounts, as is usual in the period of a default."
    if marks is None or several < 0.2 or (marks.runs.length > 1).sum() < 2:
        return {"flag": "ahead"}, (
            "The marked row is taken to come before the default. The values cannot confirm that, so check it."
        )
    if _could_look_ahead(marks) or (several < 0.5 and marks.runs.recovers.any()):
        return _UNCLEAR
    if marks.runs.recovers.any():
        return {"flag": "during", "after_default": "cure"}, "The marks come in runs of any length, as defaults do."
    return {"flag": "during"}, "Once a firm is marked it stays marked, as a firm in default does."


def _months_named(heading: str) -> int:
    """`default_24m` and `fails within 2 years` look 24 months ahead, and a name with no number looks 12."""
    named = _SPAN.search(heading)
    return min(600, int(named[1]) * {"y": 12, "q": 3, "m": 1}[named[2][0]]) if named else 12


def _could_look_ahead(marks: Marks) -> bool:
    """Runs of one length, or none longer than a year, may be the rows before a default and not those in it."""
    runs, year = marks.runs, marks.calendar.periods_per_year
    return runs.window() is not None or (year > 1 and runs.fit_within(year)) or (year > 1 and not runs.whole.any())


def _lack_figures(table: Table, marked: Bools, figures: list[str]) -> bool:
    if not figures or marked.all():
        return False
    with suppress(InputError):
        blank = np.logical_and.reduce([np.isnan(table.numbers(column)) for column in figures[:3]])
        return bool(blank[marked].mean() >= MOSTLY and blank[~marked].mean() < 0.5)
    return False
