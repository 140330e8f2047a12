"""Which entry of another table each row gets: its firm's latest that is known by the row's forecast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Dates, Ints
from ..errors import Finding
from ..reading.table import Table
from .calendar import add_months, days, firm_time_key, sort_order
from .extended import AddedColumn
from .firm_ids import MatchedIds
from .observations import Observations
from .settings import JoinSettings

NO_FIRM, NONE_YET, TOO_OLD = -1, -2, -3
"""Why a row has no entry."""
_ENTRIES_SAMPLED = 20_000
_DAYS_IN_A_MONTH = 365.25 / 12


@dataclass(frozen=True, eq=False)
class JoinEntries:
    """Sorted by firm and date, with one entry for each. `source` holds their positions in the file."""

    source: Ints
    firm: Ints
    dates: Dates
    replaced: Ints
    """Shape (pairs, 2): the position of each entry that was dropped, and of the next with its firm and date."""

    @classmethod
    def of(cls, firm: Ints, dates: Dates) -> "JoinEntries":
        """From a file's rows, without those of firm -1 or no date. Of several for one date, the last counts."""
        source = np.flatnonzero((firm >= 0) & ~np.isnat(dates))
        keys = firm_time_key(firm[source], days(dates[source]))
        if (keys[1:] < keys[:-1]).any():
            order = sort_order(keys)
            source, keys = source[order], keys[order]
        repeats = np.flatnonzero(keys[1:] == keys[:-1])
        replaced = np.column_stack([source[repeats], source[repeats + 1]])
        source = np.delete(source, repeats)
        return cls(source, firm[source], dates[source], replaced)

    @cached_property
    def months_apart(self) -> int | None:
        """From one of a firm's entries to the next: 12 for annual accounts, 0 for prices, None for rating actions."""
        firm, dates = self.firm[:_ENTRIES_SAMPLED], self.dates[:_ENTRIES_SAMPLED]
        steps = np.diff(days(dates))[firm[1:] == firm[:-1]] / _DAYS_IN_A_MONTH
        shares = {months: np.count_nonzero(np.abs(steps - months) < 0.3) for months in (0, 1, 3, 6, 12)}
        usual = max(shares, key=shares.__getitem__)
        return usual if shares[usual] > len(steps) / 2 else None

    def latest(self, firm: Ints, forecasts: Dates, latest_dates: Dates, lag: int, max_age: int | None) -> Ints:
        """Per row, a position in the entries, or why there is none.

        An entry is known `lag` months after its date, and must be dated by the row's `latest_dates`.
        """
        found = self._last_by(add_months(self.dates, lag), firm, forecasts)
        if latest_dates is not forecasts:
            found = np.minimum(found, self._last_by(self.dates, firm, latest_dates))
        has_none = (found < 0) | (self.firm[found] != firm)
        if max_age is not None:
            found[add_months(self.dates, max_age)[found] < forecasts] = TOO_OLD
        is_listed = np.bincount(self.firm, minlength=int(firm.max()) + 1) > 0
        found[has_none] = np.where(is_listed[firm[has_none]], NONE_YET, NO_FIRM)
        return found

    def _last_by(self, known: Dates, firm: Ints, dates: Dates) -> Ints:
        keys = firm_time_key(self.firm, days(known))
        return np.searchsorted(keys, firm_time_key(firm, days(dates)), side="right") - 1


@dataclass(frozen=True, eq=False)
class JoinResult:
    """What a join brought. `position` is its place among the study's joins."""

    position: int
    settings: JoinSettings
    table: Table
    firm_column: str | None
    entries: JoinEntries
    found: Ints
    """Per row of the panel's table, a position in `entries`, or why there is none."""
    columns: dict[str, AddedColumn]
    findings: tuple[Finding, ...]
    matched_ids: MatchedIds | None
    """How the table's ids matched the panel's firms, or None if its entries hold for every firm."""

    def matched(self, panel: Observations) -> tuple[Bools, Dates]:
        """Which of the panel's rows have an entry, and the dates of those entries."""
        found = panel.firm_periods.select(self.found)
        return found >= 0, self.entries.dates[found[found >= 0]]
