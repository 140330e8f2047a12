"""Finds the columns that hold dates and, in a file of events, ranks them as the date of default."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Dates, Ints
from ..errors import InputError
from ..panel.exit_kinds import is_vendor_exit_date
from ..panel.rows import FirmPeriods
from ..reading.table import Table
from .headings import mentions
from .rule import Candidate, Ranking, rank
from .vocabulary import DATE, DEFAULT_OR_FILING, NOT_THE_DEFAULT_DATE, OTHER_PARTY, PERHAPS_DEFAULT

_NUMBER_AND_NO_DATE = re.compile(r"(?!(19|20)\d\d|\d{8}$|\d\d?[.,](19|20)\d\d$)-?\d+([.,]\d+)?")
_PLACEHOLDER_DISTANCE = np.timedelta64(25 * 365, "D")
_YEAR = np.timedelta64(366, "D")
_ENOUGH_TO_JUDGE = 5


def holds_dates(table: Table, column: str, share: float = 0.5) -> bool:
    """Whether at least this share of a column's cells are dates or periods.

    A column with a stray cell or an unclear order of day and month counts too, so that the analyst is asked about it.
    """
    try:
        return bool((~np.isnat(table.dates(column))).mean() >= share)
    except InputError as error:
        # Only a question, or a stray cell among dates, comes with a remedy.
        return bool(error.remedies)


def date_columns(
    table: Table, among: Iterable[str], also_named: Callable[[str], bool] = lambda _: False
) -> Iterator[str]:
    """Yield the columns that hold dates, starting with those whose heading says so or passes `also_named`.

    Columns are parsed one at a time, so a caller that needs only the first does not pay for the rest.
    """
    is_named = {column: mentions(column, DATE) or also_named(column) for column in among}
    for column in sorted(is_named, key=lambda name: not is_named[name]):
        if not is_named[column] and column != table.columns[0] and _plainly_holds_numbers(table, column):
            continue
        try:
            periods = table.periods(column)
        except InputError as error:
            # Reading such a column later raises the error again, which is what the analyst needs to hear.
            asks_order = any("day_first" in remedy.changes.get("data", {}) for remedy in error.remedies)
            if asks_order or "date" in column.casefold() or (is_named[column] and error.remedies):
                yield column
        else:
            needs_a_name = periods.unit == "year" or _could_be_amounts(table, column)
            if not np.isnat(periods.dates).all() and (is_named[column] or not needs_a_name):
                yield column


def _plainly_holds_numbers(table: Table, column: str) -> bool:
    """Whether a column's first cells show that it holds no dates, which spares parsing all of it."""
    cells = [cell for cell in table.first_cells(column) if cell not in ("", "0")]
    return 2 * sum(_NUMBER_AND_NO_DATE.fullmatch(cell) is not None for cell in cells) > len(cells)


def _could_be_amounts(table: Table, column: str) -> bool:
    """Whether the dates are only numbers that pass for Excel's day counts. Those are believed in the first column."""
    first = next(filter(None, table.first_cells(column)), "")
    return column != table.columns[0] and re.fullmatch(r"\d{4,5}([.,]\d+)?", first) is not None


def dates_defaults(column: str) -> bool:
    """Whether a column of dates is named for the default, and not for any exit or for something that followed."""
    is_named = mentions(column, DEFAULT_OR_FILING) or mentions(column, PERHAPS_DEFAULT)
    return is_named and not is_about_something_else(column)


def is_about_something_else(column: str) -> bool:
    """Whether a heading names another time than the default's, or another party than the firm."""
    return mentions(column, NOT_THE_DEFAULT_DATE) or mentions(column, OTHER_PARTY)


def are_placeholders(dates: Dates, rows: FirmPeriods) -> Bools:
    """Mark the dates that lie over 25 years outside the panel, such as the 1900-01-01 that stands for no date."""
    too_early = dates < rows.period_ends.min() - _PLACEHOLDER_DISTANCE
    too_late = dates > rows.period_ends.max() + _PLACEHOLDER_DISTANCE
    is_placeholder: Bools = too_early | too_late
    return is_placeholder


@dataclass(frozen=True, eq=False)
class _DateColumn:
    """A column of dates in a file of events. `dates` is None if it cannot be read until a question is answered."""

    name: str
    dates: Dates | None
    holds_years: bool

    def plausibility(self, firm: Ints, rows: FirmPeriods) -> float:
        """The share of the dates that come after their firm's first row.

        It is 0 if that share is small or all rows have one date, and 0.5 if there are too few dates to judge.
        """
        if self.dates is None:
            return 0.5
        known = (firm >= 0) & ~np.isnat(self.dates)
        if known.sum() < _ENOUGH_TO_JUDGE:
            return 0.5
        share = float(np.mean(self.dates[known] > rows.period_ends[np.searchsorted(rows.firm, firm[known])]))
        if share <= 0.2 or len(np.unique(self.dates[known])) == 1:
            return 0.0
        return share

    def ends_the_histories(self, firm: Ints, rows: FirmPeriods) -> bool:
        """Whether firms that leave the panel are dated in the year after their last row, as only an exit would be."""
        if self.dates is None:
            return False
        last = rows.period_ends[rows.last_rows(firm)]
        leaves = (firm >= 0) & ~np.isnat(self.dates) & (last < rows.period_ends.max())
        in_the_year = (self.dates > last) & (self.dates <= last + _YEAR)
        return bool(leaves.sum() >= _ENOUGH_TO_JUDGE and in_the_year[leaves].mean() >= 0.9)

    def precedes(self, other: "_DateColumn") -> bool:
        """Whether this column has the earlier date in most rows."""
        if self.dates is None or other.dates is None:
            return False
        return bool(np.sum(self.dates < other.dates) > np.sum(self.dates >= other.dates))

    def repeats(self, other: "_DateColumn") -> bool:
        """Whether this column holds the other's dates, or their years."""
        if self is other or self.dates is None or other.dates is None:
            return False
        unit = "M8[Y]" if self.holds_years else "M8[D]"
        return np.array_equal(self.dates.astype(unit), other.dates.astype(unit), equal_nan=True)


def rank_default_dates(events: Table, among: Iterable[str], firm: Ints, rows: FirmPeriods) -> Ranking:
    """Rank the columns of a file of events as the date of default. `firm` has each event's firm code, or -1."""
    columns = _distinct_date_columns(events, among, rows)
    # A rival is any column that its heading does not rule out.
    rivals = [column for column in columns if not is_about_something_else(column.name)]
    ending = [column for column in columns if column.ends_the_histories(firm, rows)]
    candidates = []
    for column in columns:
        is_vendors = is_vendor_exit_date(column.name)
        is_named = is_vendors or dates_defaults(column.name)
        is_plainly_named = is_vendors or (is_named and mentions(column.name, DEFAULT_OR_FILING))
        plausibility = column.plausibility(firm, rows)
        if len(columns) == 1:
            fits = is_named or column in ending or (column in rivals and plausibility > 0)
        elif column not in ending and any(rival in ending and rival.precedes(column) for rival in rivals):
            # An earlier date ends the firms' histories, so this one may date the aftermath.
            fits = False
        else:
            # Among several dates the values prove nothing, and a name such as "closing date" needs to be unrivalled.
            fits = is_plainly_named or (is_named and rivals == [column])
        evidence = (column in ending, is_plainly_named, column in rivals, plausibility)
        candidates.append(Candidate(column.name, has_known_name=is_named, values_fit=fits, evidence=evidence))
    return rank(candidates)


def _distinct_date_columns(events: Table, among: Iterable[str], rows: FirmPeriods) -> list[_DateColumn]:
    """The usable columns of dates. Of two that repeat each other, the one with days or the plainer name is kept."""
    kept = []
    for name in date_columns(events, among, also_named=dates_defaults):
        try:
            periods = events.periods(name)
        except InputError:
            kept.append(_DateColumn(name, None, holds_years=False))
            continue
        is_void = (np.isnat(periods.dates) | are_placeholders(periods.dates, rows)).all()
        if "date" in name.casefold() or not is_void:
            kept.append(_DateColumn(name, periods.dates, periods.unit == "year"))
    for column in sorted(kept, key=lambda column: (not column.holds_years, dates_defaults(column.name))):
        if any(map(column.repeats, kept)):
            kept.remove(column)
    return kept
