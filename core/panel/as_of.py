"""The as-of join, which gives each row of the panel its firm's latest entry that was known on the forecast date."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Dates, Ints
from ..errors import Finding
from ..reading.table import Table
from ..work import cached_property
from .calendar import add_months, days, firm_time_key, sort_order
from .extended import AddedColumn
from .firm_ids import MatchedIds
from .observations import Observations
from .settings import JoinSettings

# These codes take the place of an entry's index, and say why a row of the panel has no entry.
NO_FIRM = -1
NONE_YET = -2
TOO_OLD = -3
_ENTRIES_SAMPLED = 20_000
_DAYS_IN_A_MONTH = 365.25 / 12


@dataclass(frozen=True, eq=False)
class JoinEntries:
    """The rows of a joined table, called entries, sorted by firm and date and with one for each firm and date."""

    source: Ints
    """The index of each entry's row in the joined table."""
    firm: Ints
    dates: Dates
    replaced: Ints
    """The repeated rows, with shape (pairs, 2): the index of a dropped row, and of the next with its firm and date."""

    @classmethod
    def of(cls, firm: Ints, dates: Dates) -> "JoinEntries":
        """Sort a table's rows, leaving out those with firm -1 or no date. Of several for one date, the last is kept."""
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
        """The usual number of months between a firm's entries.

        It is 12 for annual accounts and 0 for daily prices. It is None if the entries are irregular, as rating actions
        are.
        """
        firm, dates = self.firm[:_ENTRIES_SAMPLED], self.dates[:_ENTRIES_SAMPLED]
        steps = np.diff(days(dates))[firm[1:] == firm[:-1]] / _DAYS_IN_A_MONTH
        shares = {months: np.count_nonzero(np.abs(steps - months) < 0.3) for months in (0, 1, 3, 6, 12)}
        usual = max(shares, key=shares.__getitem__)
        return usual if shares[usual] > len(steps) / 2 else None

    def latest(self, firm: Ints, forecasts: Dates, latest_dates: Dates, lag: int, max_age: int | None) -> Ints:
        """For each row of the panel, the index of its firm's latest known entry, or `NO_FIRM`, `NONE_YET` or `TOO_OLD`.

        An entry becomes known `lag` months after its date, and expires `max_age` months after its date. It must be
        known by the row's date in `forecasts`, and dated no later than the row's date in `latest_dates`.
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
    """The columns that one join adds to the panel, and how its entries matched the panel's rows."""

    position: int
    """The index of this join in the study's list of joins."""
    settings: JoinSettings
    table: Table
    firm_column: str | None
    entries: JoinEntries
    found: Ints
    """For each row of the panel's table, an index into `entries`, or `NO_FIRM`, `NONE_YET` or `TOO_OLD`."""
    columns: dict[str, AddedColumn]
    findings: tuple[Finding, ...]
    matched_ids: MatchedIds | None
    """How the table's ids matched the panel's firms, or None if its entries hold for every firm."""

    def matched(self, panel: Observations) -> tuple[Bools, Dates]:
        """A mask of the panel's rows that received an entry, and the entry's date for each of those rows."""
        found = panel.firm_periods.select(self.found)
        return found >= 0, self.entries.dates[found[found >= 0]]
