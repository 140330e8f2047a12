"""Works out when a flag's defaults happen, from where its marks fall in the firms' histories.

A marked row can come before the default (`ahead`), in its period (`during`), anywhere in a failing firm's history
(`ever`), or within a horizon of it (`within_horizon`). `guess_timing` proposes one of these readings for a new file,
and `misread_flag` checks the reading that a study has.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..arrays import Bools, Ints
from ..errors import Finding, InputError, Remedy
from ..panel.calendar import WEEK, Calendar, assign_periods
from ..panel.rows import FirmPeriods
from ..panel.settings import OutcomeSettings
from ..reading.table import Table
from ..words import count
from .headings import mentions, spaced
from .keys import Keys
from .vocabulary import LOOKS_AHEAD, LOOKS_BACK, SPAN

MOSTLY = 0.9

_KEYS = ("outcome.flag",)
_AHEAD = Remedy("It marks the row before the default", {"outcome": {"flag": "ahead"}})
_DURING = Remedy("It marks the default's period", {"outcome": {"flag": "during"}})
_EVER = Remedy("It marks every row of a firm that fails", {"outcome": {"flag": "ever"}})
_STATUS = Remedy("It is on while a firm is in default", {"outcome": {"flag": "during", "after_default": "cure"}})


@dataclass(frozen=True, eq=False)
class Runs:
    """The unbroken runs of marked rows. Each array has one entry a run."""

    length: Ints
    """The run's length in periods."""
    is_whole: Bools
    """False where the firm's first row or the end of the file may have cut the run short."""
    recovers: Bools
    """Whether the firm has an unmarked row after the run."""

    @classmethod
    def of(cls, firm: Ints, period: Ints, marked: Bools, last_period: int) -> Self:
        """Find the runs among rows that are sorted by firm and period."""
        same_firm = firm[1:] == firm[:-1]
        continues = same_firm & marked[1:] & marked[:-1]
        first = np.flatnonzero(marked & ~np.append(False, continues))
        last = np.flatnonzero(marked & ~np.append(continues, False))
        is_whole = np.append(False, same_firm)[first] & (period[last] < last_period)
        return cls(period[last] - period[first] + 1, is_whole, np.append(same_firm, False)[last])

    def window(self) -> int | None:
        """The length above 1 that nearly all whole runs share, as under a flag that looks so far ahead, or None."""
        lengths = self.length[self.is_whole]
        if not len(lengths):
            return None
        usual = int(np.bincount(lengths).argmax())
        if usual > 1 and np.mean(lengths == usual) >= 0.8:
            return usual
        return None

    def fit_within(self, periods: int) -> bool:
        """Whether nearly all runs last this many periods or fewer."""
        return bool(np.mean(self.length <= periods) >= MOSTLY)


@dataclass(frozen=True, eq=False)
class Marks:
    """Where a flag's marks fall in the histories of the marked firms that have several rows."""

    firms: int
    on_every_row: float
    """The share of those firms whose rows are all marked."""
    on_last_row_only: float
    """The share of those firms whose only mark is on their last row."""
    runs: Runs
    calendar: Calendar


@dataclass(frozen=True)
class Timing:
    """A guessed reading of a flag: the keys of the study's `[outcome]` table, and a sentence that gives the reason."""

    settings: dict[str, Any]
    reason: str


_ON_EVERY_ROW = Timing({"flag": "ever"}, "Where a firm is marked, all its rows are.")
_UNCLEAR = Timing({"flag": "unclear"}, "The marks come in runs, which can be read in more than one way.")


def find_marks(table: Table, marked: Bools | None, keys: Keys) -> Marks | None:
    """Summarise where the marked rows fall. Return None if no marked firm has a history of several periods."""
    if marked is None or keys.firm is None or keys.period is None:
        return None
    try:
        periods = table.periods(keys.period.column)
    except InputError:
        return None
    firm, dates = table.labels(keys.firm.column).codes, periods.dates
    rows = np.flatnonzero(np.isin(firm, firm[marked & (firm >= 0)], kind="table") & ~np.isnat(dates))
    rows = rows[np.lexsort((dates[rows], firm[rows]))]
    starts = np.flatnonzero(np.diff(firm[rows], prepend=-1))
    sizes = np.diff(starts, append=len(rows))
    has_history = sizes > 1
    if not has_history.any():
        return None
    marks = np.add.reduceat(marked[rows], starts, dtype=np.int64)
    last_is_marked = marked[rows[starts + sizes - 1]]
    timing = assign_periods(firm[rows], replace(periods, dates=dates[rows]), None)
    file_runs_on = np.nanmax(dates) > dates[rows].max() + WEEK
    return Marks(
        firms=int(has_history.sum()),
        on_every_row=float((marks == sizes)[has_history].mean()),
        on_last_row_only=float((last_is_marked & (marks == 1))[has_history].mean()),
        runs=Runs.of(firm[rows], timing.period, marked[rows], int(timing.period.max() + file_runs_on)),
        calendar=timing.calendar,
    )


def guess_timing(table: Table, column: str, marked: Bools, keys: Keys, figures: list[str]) -> Timing:
    """Guess what a flag marks from its heading and its pattern. `figures` are the columns of accounts and prices."""
    marks = find_marks(table, marked, keys)
    if mentions(column, LOOKS_AHEAD) and not mentions(column, LOOKS_BACK):
        return _timing_of_forward_flag(column, marks)
    assumed = Timing(
        {"flag": "ahead"},
        "The marked row is taken to come before the default. The values cannot confirm that.",
    )
    if marks is None:
        return assumed
    if marks.on_every_row >= MOSTLY:
        return _ON_EVERY_ROW
    if _marked_rows_lack_figures(table, marked, figures):
        return Timing({"flag": "during"}, "The marked rows have no accounts, as is usual in the period of a default.")
    is_long = marks.runs.length > 1
    if is_long.mean() < 0.2 or is_long.sum() < 2:
        return assumed
    some_recover = marks.runs.recovers.any()
    if _could_look_ahead(marks) or (is_long.mean() < 0.5 and some_recover):
        return _UNCLEAR
    if some_recover:
        return Timing(
            {"flag": "during", "after_default": "cure"}, "The marks come in runs of any length, as defaults do."
        )
    return Timing({"flag": "during"}, "Once a firm is marked it stays marked, as a firm in default does.")


def _timing_of_forward_flag(column: str, marks: Marks | None) -> Timing:
    """Read a flag whose heading looks ahead, such as `default_24m`, unless its marks contradict the heading."""
    ahead = Timing({"flag": "ahead"}, f'The name "{column}" looks ahead.')
    if marks is None:
        return ahead
    runs, months = marks.runs, _months_named(column)
    periods = marks.calendar.periods_in(months)
    fits_the_window = periods > 1 and runs.fit_within(periods)
    if marks.on_every_row >= MOSTLY and not fits_the_window:
        return _ON_EVERY_ROW
    if periods > 1 and (runs.length > 1).any():
        if fits_the_window and runs.window() in (None, periods):
            reason = f'The name "{column}" looks {months} months ahead, and so do its marks.'
            return Timing({"flag": "within_horizon", "horizon_months": months}, reason)
        return _UNCLEAR
    if runs.window() and runs.is_whole.sum() >= 3:
        return _UNCLEAR
    return ahead


def _months_named(heading: str) -> int:
    """The horizon that a heading names: 24 for `default_24m` or "fails within 2 years", and 12 if it has no number."""
    span = SPAN.search(spaced(heading))
    if span is None:
        return 12
    return min(600, int(span[1]) * {"y": 12, "q": 3, "m": 1}[span[2][0]])


def _could_look_ahead(marks: Marks) -> bool:
    """Whether the runs could be the rows before a default: they have one length, or none is seen to outlast a year."""
    runs, periods_per_year = marks.runs, marks.calendar.periods_per_year
    if runs.window() is not None:
        return True
    return periods_per_year > 1 and (runs.fit_within(periods_per_year) or not runs.is_whole.any())


def _marked_rows_lack_figures(table: Table, marked: Bools, figures: list[str]) -> bool:
    if not figures or marked.all():
        return False
    with suppress(InputError):
        blank = np.logical_and.reduce([np.isnan(table.numbers(column)) for column in figures[:3]])
        return bool(blank[marked].mean() >= MOSTLY and blank[~marked].mean() < 0.5)
    return False


def unclear_flag(rows: FirmPeriods, marked: Bools, column: str, settings: OutcomeSettings) -> Finding:
    """The question to ask about a flag that stays on for several rows, with a remedy for each reading."""
    runs = _runs_in_panel(rows, marked)
    window = runs.window()
    months = window * rows.calendar.months if window else settings.horizon_months
    longest = count(runs.length.max(initial=1), rows.calendar.unit)
    message = (
        f'"{column}" stays on for up to {longest} in a row. That could announce a default within the horizon, or show '
        "a firm that is in default, and the two give different outcomes. What does it mark?"
    )
    return Finding("flag", column, int(marked.sum()), message, True, (_within(months), _STATUS, _AHEAD, _EVER), _KEYS)


def misread_flag(rows: FirmPeriods, marked: Bools, column: str, settings: OutcomeSettings) -> tuple[Finding, ...]:
    """Return a serious finding if the pattern of a flag's marks contradicts the study's reading of it."""
    firms, unit = len(rows.firm_names), rows.calendar.unit
    marks, sizes = np.bincount(rows.firm[marked], minlength=firms), np.bincount(rows.firm, minlength=firms)
    # Only a marked firm with several rows shows a pattern.
    informative = (marks > 0) & (sizes > 1)
    if not informative.any():
        return ()

    def finding(seen: str, *remedies: Remedy) -> tuple[Finding, ...]:
        message = f'"{column}" {seen}. That may put defaults in the wrong {unit}s.'
        advice = "Check what the flag marks."
        return (Finding("flag", column, int(marks[informative].sum()), message, True, remedies, _KEYS, advice=advice),)

    if settings.flag == "ever":
        ends_unmarked = informative & (np.bincount(rows.firm[marked & rows.is_last()], minlength=firms) == 0)
        if ends_unmarked.sum() <= 0.1 * informative.sum():
            return ()
        seen = f"is not on the last row of {count(ends_unmarked.sum(), 'firm')}, yet each default is put after that row"
        return finding(seen, _AHEAD)
    runs, horizon = _runs_in_panel(rows, marked), rows.calendar.periods_in(settings.horizon_months)
    lengths = runs.length[runs.is_whole]
    always_marked = informative & (marks == sizes)
    fits_the_horizon = settings.flag == "within_horizon" and runs.fit_within(horizon)
    if always_marked.sum() > 0.8 * informative.sum() and not fits_the_horizon:
        return finding(f"marks every row of {count(always_marked.sum(), 'firm')}, yet it is read row by row", _EVER)
    if settings.flag == "within_horizon":
        if len(lengths) < 3 or (np.median(lengths) <= horizon <= lengths.max()):
            return ()
        usual = int(np.median(lengths))
        seen = f"usually stays on for {count(usual, unit)}, yet it is read as looking {count(horizon, unit)} ahead"
        return finding(seen, _within(usual * rows.calendar.months), _STATUS, _AHEAD)
    window = runs.window()
    if window and len(lengths) >= 3:
        seen = f"stays on for just {count(window, unit)} at a time, as one that looks so far ahead does"
        return finding(seen, _within(window * rows.calendar.months))
    several = informative & (marks > 1)
    if settings.flag == "ahead" and several.sum() > 0.5 * informative.sum():
        seen = f"marks several rows of {count(several.sum(), 'firm')}, and the first is taken to precede the default"
        return finding(seen, _EVER, _DURING, _within(settings.horizon_months))
    return ()


def _within(months: int) -> Remedy:
    changes = {"outcome": {"flag": "within_horizon", "horizon_months": months}}
    return Remedy(f"It says that a default follows within {count(months, 'month')}", changes)


def _runs_in_panel(rows: FirmPeriods, marked: Bools) -> Runs:
    return Runs.of(rows.firm, rows.period, marked, int(rows.period.max()))
