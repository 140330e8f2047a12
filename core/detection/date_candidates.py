"""The columns of a file of events that could date the defaults, and what speaks for each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Dates, Ints
from ..errors import InputError
from ..panel.exit_kinds import is_vendors_exit_date
from ..panel.rows import FirmPeriods
from ..reading.table import Table
from .date_columns import date_columns
from .firm_columns import OTHER_PARTY
from .headings import spaced

ABOUT_DEFAULT = re.compile(r"default|dflt|fail|bankr|insolv|ausfall|credit event|chapter|petition")
_PERHAPS_DEFAULT = re.compile(r"clos(ing|ed|ure)|filing|filed")
_ANOTHER_TIME = re.compile(
    r"emerg|cure|resol|updat|refil|dispos|confirm|recover|\bend|\b(pre|prior|before|last|next|post|after|non?|not)\b"
    r"|found|incorp|establ|report|extract|download|\brun\b|as of|proc|risk|prob"
    r"|discharg|withdr|record|load|notif|publi|creat|modif"
)
_FAR = np.timedelta64(25 * 365, "D")
_YEAR = np.timedelta64(366, "D")
_ENOUGH_TO_JUDGE = 5


def dates_defaults(column: str) -> bool:
    """Whether a column of dates is named for the default, and not for any exit or for something that followed."""
    named = ABOUT_DEFAULT.search(spaced(column)) or _PERHAPS_DEFAULT.search(spaced(column))
    return bool(named) and not is_about_something_else(column)


def is_about_something_else(column: str) -> bool:
    """Whether a heading names another time than the default's, or another party than the firm."""
    return bool(_ANOTHER_TIME.search(spaced(column)) or OTHER_PARTY.search(spaced(column)))


def are_placeholders(dates: Dates, rows: FirmPeriods) -> Bools:
    """Databases write 1900-01-01, 1960-01-01 or 2099-12-31 where there is no date."""
    far: Bools = (dates < rows.ends.min() - _FAR) | (dates > rows.ends.max() + _FAR)
    return far


@dataclass(frozen=True, eq=False)
class DateCandidate:
    """`dates` is None where the column cannot be read until a question is answered."""

    name: str
    dates: Dates | None
    holds_years: bool

    def fit(self, firm: Ints, rows: FirmPeriods) -> float:
        """The share of dates that follow their firm's first row. It is 0 for one date on all rows, or if few do."""
        if self.dates is None or (known := (firm >= 0) & ~np.isnat(self.dates)).sum() < _ENOUGH_TO_JUDGE:
            return 0.5
        share = float(np.mean(self.dates[known] > rows.ends[np.searchsorted(rows.firm, firm[known])]))
        return share if share > 0.2 and len(np.unique(self.dates[known])) > 1 else 0.0

    def ends_the_histories(self, firm: Ints, rows: FirmPeriods) -> bool:
        """Whether firms that leave the panel are dated in the year after their last row, as only an exit would be."""
        if self.dates is None:
            return False
        last = rows.ends[rows.last_rows(firm)]
        leaves = (firm >= 0) & ~np.isnat(self.dates) & (last < rows.ends.max())
        in_the_year = (self.dates > last) & (self.dates <= last + _YEAR)
        return bool(leaves.sum() >= _ENOUGH_TO_JUDGE and in_the_year[leaves].mean() >= 0.9)

    def precedes(self, other: "DateCandidate") -> bool:
        if self.dates is None or other.dates is None:
            return False
        return bool(np.sum(self.dates < other.dates) > np.sum(self.dates >= other.dates))

    def repeats(self, other: "DateCandidate") -> bool:
        """Whether it holds the other's dates, or their years."""
        if self is other or self.dates is None or other.dates is None:
            return False
        unit = "M8[Y]" if self.holds_years else "M8[D]"
        return np.array_equal(self.dates.astype(unit), other.dates.astype(unit), equal_nan=True)


def date_candidates(events: Table, among: Iterable[str], rows: FirmPeriods) -> list[DateCandidate]:
    """Of columns that repeat each other, the one that is kept has days rather than years, and the plainer name."""
    found = [_candidate(events, column) for column in date_columns(events, among, also_named=dates_defaults)]
    kept = [
        each
        for each in found
        if each.dates is None
        or "date" in each.name.casefold()
        or not (np.isnat(each.dates) | are_placeholders(each.dates, rows)).all()
    ]
    for candidate in sorted(kept, key=lambda each: (not each.holds_years, dates_defaults(each.name))):
        if any(map(candidate.repeats, kept)):
            kept.remove(candidate)
    return kept


def _candidate(events: Table, column: str) -> DateCandidate:
    try:
        periods = events.periods(column)
    except InputError:
        return DateCandidate(column, None, False)
    return DateCandidate(column, periods.dates, periods.unit == "year")


@dataclass(frozen=True)
class DateChoice:
    """The columns from the likeliest, and whether that one is beyond doubt."""

    ranked: list[str]
    is_sure: bool


def choose_date(candidates: list[DateCandidate], firm: Ints, rows: FirmPeriods) -> DateChoice:
    """A name settles it, unless another is so named too, or an earlier date is the one that ends the histories."""
    rivals = [each for each in candidates if not is_about_something_else(each.name)]
    named = [each for each in candidates if dates_defaults(each.name) or is_vendors_exit_date(each.name)]
    plain = [each for each in named if ABOUT_DEFAULT.search(spaced(each.name)) or is_vendors_exit_date(each.name)]
    ending = [each for each in candidates if each.ends_the_histories(firm, rows)]

    def merits(each: DateCandidate) -> tuple[bool, ...]:
        return each in named, each in ending, each in plain, each in rivals, each.fit(firm, rows) > 0

    best, *others = sorted(candidates, key=lambda each: (merits(each), each.fit(firm, rows)), reverse=True)
    if not others:
        return DateChoice([best.name], best in named or best in ending or (best in rivals and best.fit(firm, rows) > 0))
    preceded = best not in ending and any(each in rivals and each.precedes(best) for each in ending)
    by_name = named == [best] and (best in plain or rivals == [best])
    ranked = [each.name for each in (best, *others)]
    return DateChoice(ranked, by_name and not preceded)
