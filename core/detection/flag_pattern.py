"""Whether the marks of a flag fall as the study's reading of it says they should."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Bools, Ints
from ..errors import Finding, Remedy
from ..panel.rows import FirmPeriods
from ..panel.settings import OutcomeSettings
from ..words import count

_KEYS = ("outcome.flag",)
_AHEAD = Remedy("It marks the row before the default", {"outcome": {"flag": "ahead"}})
_DURING = Remedy("It marks the default's period", {"outcome": {"flag": "during"}})
_EVER = Remedy("It marks every row of a firm that fails", {"outcome": {"flag": "ever"}})
_STATUS = Remedy("It is on while a firm is in default", {"outcome": {"flag": "during", "after_default": "cure"}})


@dataclass(frozen=True, eq=False)
class Runs:
    """The unbroken runs of marked rows. One is `whole` unless the firm's first row or the file's end may cut it."""

    length: Ints
    whole: Bools
    recovers: Bools

    @classmethod
    def of(cls, firm: Ints, period: Ints, marked: Bools, last_period: int) -> Self:
        """The rows are sorted by firm and period."""
        same_firm = firm[1:] == firm[:-1]
        joined = same_firm & marked[1:] & marked[:-1]
        first = np.flatnonzero(marked & ~np.append(False, joined))
        last = np.flatnonzero(marked & ~np.append(joined, False))
        whole = np.append(False, same_firm)[first] & (period[last] < last_period)
        return cls(period[last] - period[first] + 1, whole, np.append(same_firm, False)[last])

    def window(self) -> int | None:
        """The length that nearly all whole runs have, as under a flag that looks so many periods ahead."""
        lengths = self.length[self.whole]
        usual = int(np.bincount(lengths).argmax()) if len(lengths) else 1
        return usual if usual > 1 and np.mean(lengths == usual) >= 0.8 else None

    def fit_within(self, periods: int) -> bool:
        return bool(np.mean(self.length <= periods) >= 0.9)


def _within(months: int) -> Remedy:
    changes = {"outcome": {"flag": "within_horizon", "horizon_months": months}}
    return Remedy(f"It says that a default follows within {count(months, 'month')}", changes)


def _runs(rows: FirmPeriods, marked: Bools) -> Runs:
    return Runs.of(rows.firm, rows.period, marked, int(rows.period.max()))


def unclear_flag(rows: FirmPeriods, marked: Bools, column: str, settings: OutcomeSettings) -> Finding:
    """The question of what a flag means, where it stays on for several rows."""
    runs = _runs(rows, marked)
    window = runs.window()
    longest = count(runs.length.max(initial=1), rows.calendar.unit)
    message = (
        f'"{column}" stays on for up to {longest} in a row. That could announce a default within the horizon, or show '
        "a firm that is in default, and the two give different outcomes. What does it mark?"
    )
    remedies = (_within(window * rows.calendar.months if window else settings.horizon_months), _STATUS, _AHEAD, _EVER)
    return Finding("flag", column, int(marked.sum()), message, True, remedies, _KEYS)


def misread_flag(rows: FirmPeriods, marked: Bools, column: str, settings: OutcomeSettings) -> tuple[Finding, ...]:
    firms, unit = len(rows.firm_names), rows.calendar.unit
    marks, size = np.bincount(rows.firm[marked], minlength=firms), np.bincount(rows.firm, minlength=firms)
    telling = (marks > 0) & (size > 1)
    if not telling.any():
        return ()

    def finding(seen: str, *remedies: Remedy) -> tuple[Finding, ...]:
        message = f'"{column}" {seen}. That may put defaults in the wrong {unit}s. Check what the flag marks.'
        return (Finding("flag", column, int(marks[telling].sum()), message, True, remedies, _KEYS),)

    if settings.flag == "ever":
        odd = telling & (np.bincount(rows.firm[marked & rows.is_last()], minlength=firms) == 0)
        seen = f"is not on the last row of {count(odd.sum(), 'firm')}, yet each default is put after that row"
        return finding(seen, _AHEAD) if odd.sum() > 0.1 * telling.sum() else ()
    runs, horizon = _runs(rows, marked), rows.calendar.periods_in(settings.horizon_months)
    whole, everywhere = runs.length[runs.whole], telling & (marks == size)
    window = runs.window() if len(whole) >= 3 else None
    if everywhere.sum() > 0.8 * telling.sum() and not (settings.flag == "within_horizon" and runs.fit_within(horizon)):
        return finding(f"marks every row of {count(everywhere.sum(), 'firm')}, yet it is read row by row", _EVER)
    if settings.flag == "within_horizon":
        if len(whole) < 3 or (np.median(whole) <= horizon <= whole.max()):
            return ()
        usual = int(np.median(whole))
        seen = f"usually stays on for {count(usual, unit)}, yet it is read as looking {count(horizon, unit)} ahead"
        return finding(seen, _within(usual * rows.calendar.months), _STATUS, _AHEAD)
    if window:
        seen = f"stays on for just {count(window, unit)} at a time, as one that looks so far ahead does"
        return finding(seen, _within(window * rows.calendar.months))
    several = telling & (marks > 1)
    if settings.flag == "ahead" and several.sum() > 0.5 * telling.sum():
        seen = f"marks several rows of {count(several.sum(), 'firm')}, and the first is taken to precede the default"
        return finding(seen, _EVER, _DURING, _within(settings.horizon_months))
    return ()
