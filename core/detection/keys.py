"""Guesses a panel's keys: the firm and the period, which together tell its rows apart."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, islice, product

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..panel.calendar import Calendar, firm_time_key
from ..reading.table import Table
from ..reading.times import Periods
from ..work import cached_property
from .dates import holds_dates
from .firms import is_headed_as_id, numbers_the_rows
from .flags import reads_as_flag
from .headings import Match, Matches, is_headed, is_named, mentions, words_of
from .rule import Candidate, rank
from .vocabulary import (
    ANY_OUTCOME,
    BORROWER,
    DEFAULT_INDICATOR,
    GROUP,
    ID_WORDS,
    NAME,
    NOT_THE_PERIOD,
    NOTES,
    PERHAPS_LENDER,
    STATEMENT_DATES,
)

_MAX_CANDIDATES = 6
_ROWS_COMPARED = 100_000
_NEARLY_ALL = 0.98
_LEAST_TOLD_APART = 0.45
"""A panel that holds every statement in two formats still has half of its rows told apart. A sector has far fewer."""
_LOOKS_LIKE_A_DATE = re.compile(r"^(19|20)\d\d(\d\d){0,2}(\.0)?$|\d[-/QqMm]\d|[a-zA-Z].?\d\d|\d\.\d\d\.")
_WHOLE_NUMBER = re.compile(r"\d+(\.0)?")
_WORDS = re.compile(r"[^\W\d]{2} [^\W\d]|[a-z]{4}")


@dataclass(frozen=True)
class Keys:
    """The columns guessed for the firm and the period. Either is None if no column fits."""

    firm: Candidate | None
    period: Candidate | None

    @property
    def columns(self) -> set[str]:
        return {key.column for key in (self.firm, self.period) if key}


@dataclass(frozen=True)
class _KeyPair:
    """How well a candidate for the firm and one for the period would serve together."""

    firm: Candidate
    period: Candidate
    firms_recur: bool
    told_apart: float
    """The number of distinct pairs of firm and period, as a share of the rows."""

    @property
    def is_panel(self) -> bool:
        return self.firms_recur and self.told_apart >= _NEARLY_ALL

    @property
    def keys(self) -> Keys:
        return Keys(self.firm, self.period)


def guess_keys(table: Table, matches: Matches) -> Keys:
    """Guess the firm and the period, passing over any column that only groups firms, such as a sector or a lender."""
    search = _KeySearch(table, matches)
    keys = search.best_keys()
    identifier = None
    while keys.firm and len(search.groups) < _MAX_CANDIDATES:
        rival = search.row_identifier(keys)
        if not _is_a_group(table, keys.firm, keys.period, rival):
            break
        search.groups.add(keys.firm.column)
        identifier = identifier or rival
        keys = search.best_keys()
    if keys.firm is None or len(search.groups) == _MAX_CANDIDATES:
        keys = replace(keys, firm=identifier)
    return replace(keys, firm=search.id_behind_name(keys) or keys.firm)


def statement_date(table: Table, matches: Matches, keys: Keys) -> Candidate | None:
    """The column of statement dates that can replace a period of whole years, which need not end in December."""
    if keys.period is None:
        return None
    firm = table.labels(keys.firm.column).codes if keys.firm else np.arange(table.rows)

    def firm_years(periods: Periods) -> int:
        known = ~np.isnat(periods.dates)
        return _count_distinct(Calendar().periods_of(periods.dates[known]), firm[known])

    for match in matches["period"]:
        if match.column != keys.period.column and is_named(match, STATEMENT_DATES):
            with suppress(InputError):
                years, dates = table.periods(keys.period.column), table.periods(match.column)
                # A firm that moves its year's end may have two statements in one calendar year.
                if years.unit == "year" and dates.unit in ("date", "month") and firm_years(dates) == firm_years(years):
                    return Candidate(
                        match.column, f'"{match.column}" dates the accounts, where a year only names them.'
                    )
    return None


class _KeySearch:
    """The candidates for the keys of one table. The columns in `groups` have been ruled out as the firm."""

    def __init__(self, table: Table, matches: Matches) -> None:
        self.table = table
        self.matches = matches
        self.groups: set[str] = set()

    def best_keys(self) -> Keys:
        """Try the known names first. A column without one must prove itself by telling the rows apart."""
        table = self.table
        firms = self._named_firms()
        periods = [_candidate(match) for match in self.matches["period"] if holds_dates(table, match.column)]
        named = _best_pair(table, firms, periods[:_MAX_CANDIDATES])
        if named and named.is_panel:
            return named.keys
        times = list(islice(self._unnamed_periods(), _MAX_CANDIDATES))
        ids = self._unnamed_firms()
        if named and named.firms_recur and not mentions(named.firm.column, NAME):
            # Two firms may share a name. Rows that share an id are repeats, which a column such as `indfmt` would hide.
            ids = [candidate for candidate in ids if ID_WORDS.intersection(words_of(candidate.column))]
        overall = _best_pair(table, firms + ids, periods + times)
        if overall and overall.is_panel:
            return overall.keys
        if named:
            return named.keys
        # A period is worth keeping despite some repeated rows: without it, all but one of a firm's rows would repeat.
        dated = _best_pair(table, firms, times) or overall
        if dated and dated.firms_recur and dated.told_apart * table.rows >= 1.2 * _count_values(table, dated.firm):
            return dated.keys
        by_values = (replace(firm, evidence=(_count_values(table, firm),)) for firm in firms)
        return Keys(rank(by_values).best, next(iter(periods), None))

    def row_identifier(self, keys: Keys) -> Candidate | None:
        """Another column of ids or names that tells nearly all rows apart, and does so better than the guessed firm."""
        if keys.firm is None or not _could_be_a_group(keys.firm):
            return None
        table = self.table
        least = max(0.9, _told_apart(table, keys.firm, keys.period))
        found = []
        for candidate in (*self._named_firms(), *self._unnamed_firms()):
            column = candidate.column
            is_id = candidate.has_known_name or is_headed_as_id(column)
            is_mere_count = numbers_the_rows(table, column) and not mentions(column, BORROWER)
            if column in keys.columns or is_mere_count or mentions(column, GROUP) or mentions(column, NOTES):
                continue
            if is_id or _holds_names(table, column):
                told_apart = _told_apart(table, candidate, keys.period)
                has_many_values = _count_values(table, candidate) > _count_values(table, keys.firm)
                if told_apart >= least and has_many_values:
                    reason = f'"{column}" tells the rows apart, where "{keys.firm.column}" only groups them.'
                    found.append(replace(candidate, reason=reason, evidence=(round(told_apart, 2), is_id)))
        return rank(found).best

    def id_behind_name(self, keys: Keys) -> Candidate | None:
        """An id that does better than the guessed column of names: two firms may share a name, or one may change it."""
        table = self.table
        if keys.firm is None or not _holds_names(table, keys.firm.column):
            return None
        name = table.labels(keys.firm.column).codes
        period = table.labels(keys.period.column).codes if keys.period else np.zeros_like(name)
        names, rows_by_name = _count_distinct(name), _count_distinct(name, period)
        named_ids = [match.column for match in self.matches["firm"] if not _holds_names(table, match.column)]
        for column in (*named_ids, *(candidate.column for candidate in self._unnamed_firms())):
            codes = table.labels(column).codes
            if (codes < 0).any() or numbers_the_rows(table, column):
                continue
            firms, rows, pairs = _count_distinct(codes), _count_distinct(codes, period), _count_distinct(codes, name)
            # A row's own id would start afresh where the name goes on into another period.
            follows_the_names = pairs <= 1.5 * min(names, firms) and rows - firms >= (rows_by_name - names) / 2
            is_id = column in named_ids or bool((ID_WORDS - {"code"}).intersection(words_of(column)))
            does_better = rows > rows_by_name or (rows == rows_by_name and is_id and pairs > min(names, firms))
            if follows_the_names and does_better:
                reason = f'"{column}" tells the firms apart better than "{keys.firm.column}".'
                return Candidate(column, reason, has_known_name=False)
        return None

    def _named_firms(self) -> list[Candidate]:
        named = [_candidate(match) for match in self.matches["firm"] if match.column not in self.groups]
        return named[:_MAX_CANDIDATES]

    @cached_property
    def _unnamed_cells(self) -> dict[str, list[str]]:
        """The first cells of each column whose heading names no field."""
        named = {match.column for found in self.matches.values() for match in found}
        return {column: self.table.first_cells(column) for column in self.table.columns if column not in named}

    def _unnamed_periods(self) -> Iterator[Candidate]:
        for column, cells in self._unnamed_cells.items():
            could_be_dates = all(map(_LOOKS_LIKE_A_DATE.search, cells)) and not mentions(column, NOT_THE_PERIOD)
            if could_be_dates and holds_dates(self.table, column, _NEARLY_ALL):
                yield Candidate(
                    column, f'"{column}" holds times, and a firm has one row for each.', has_known_name=False
                )

    def _unnamed_firms(self) -> list[Candidate]:
        """The first few columns that have no known name, and whose values could be ids."""
        usable = (column for column in self._possible_ids() if column not in self.groups)
        return [
            Candidate(column, f'"{column}" has one row a period for each of its values.', has_known_name=False)
            for column in islice(usable, _MAX_CANDIDATES)
        ]

    def _possible_ids(self) -> Iterator[str]:
        """Yield the columns of text or whole numbers that could be ids, with those headed like a group last."""
        table = self.table
        usual, late_numbers, groups = [], [], []
        for position, (column, cells) in enumerate(self._unnamed_cells.items()):
            is_late_number = position >= 3 and all(map(_WHOLE_NUMBER.fullmatch, cells))
            # Whole numbers further right are usually amounts, unless their heading or their order says otherwise.
            if is_late_number and not (_is_headed_as_firm(column) or _comes_in_runs(cells)):
                continue
            if mentions(column, GROUP):
                groups.append(column)
            elif is_late_number:
                late_numbers.append(column)
            else:
                usual.append(column)
        for column in (*usual, *late_numbers, *groups):
            are_whole_numbers = all(map(_WHOLE_NUMBER.fullmatch, self._unnamed_cells[column]))
            is_text_or_whole = are_whole_numbers or not table.is_numeric(column)
            if is_text_or_whole and len(table.labels(column).names) > 1 and not _holds_an_outcome(table, column):
                yield column


def _comes_in_runs(cells: list[str]) -> bool:
    """Whether most cells repeat the one above, and no value returns later, as in a panel that is sorted by firm."""
    runs = len(list(groupby(cells)))
    return runs == len(set(cells)) and 2 < runs <= len(cells) / 2


def _could_be_a_group(firm: Candidate) -> bool:
    return not firm.has_known_name or is_headed(firm.column, PERHAPS_LENDER)


def _is_a_group(table: Table, firm: Candidate, period: Candidate | None, rival: Candidate | None) -> bool:
    """Whether the column guessed as the firm only groups the firms. `rival` is a column that tells the rows apart."""
    if not _could_be_a_group(firm):
        return False
    told_apart = _told_apart(table, firm, period)
    # A lender seldom grants two loans on one day, so exact dates can tell a group's rows apart by chance.
    is_sparse = period is None or table.rows < 0.1 * _count_values(table, firm) * _count_values(table, period)
    has_borrowers = rival is not None and _names_borrowers(table, rival)
    if not firm.has_known_name and mentions(firm.column, GROUP):
        # Countries or lenders can be the obligors themselves, in a panel that has one row a period for each.
        return told_apart < 0.9 or (is_sparse and told_apart < 1) or has_borrowers
    if told_apart >= _NEARLY_ALL:
        return firm.has_known_name and is_sparse and has_borrowers
    if rival is not None:
        return told_apart < _LEAST_TOLD_APART or has_borrowers
    return told_apart < _LEAST_TOLD_APART and not firm.has_known_name and not _is_headed_as_firm(firm.column)


def _is_headed_as_firm(column: str) -> bool:
    return is_headed_as_id(column) or is_headed(column, BORROWER) or mentions(column, NAME)


def _names_borrowers(table: Table, candidate: Candidate) -> bool:
    """Whether a column names firms or loans, as opposed to giving each row a number of its own."""
    return mentions(candidate.column, BORROWER) or _holds_names(table, candidate.column)


def _holds_an_outcome(table: Table, column: str) -> bool:
    if is_headed(column, ANY_OUTCOME) or is_headed(column, DEFAULT_INDICATOR):
        return True
    return reads_as_flag(table.categories(column))


def _holds_names(table: Table, column: str) -> bool:
    cells = table.first_cells(column)
    return mentions(column, NAME) or sum(bool(_WORDS.search(cell)) for cell in cells) > len(cells) / 2


def _candidate(match: Match) -> Candidate:
    return Candidate(match.column, match.reason)


def _count_values(table: Table, candidate: Candidate) -> int:
    return len(table.labels(candidate.column).names)


def _count_distinct(codes: Ints, within: Ints | None = None) -> int:
    """The number of distinct codes or, given `within`, of distinct pairs of the two."""
    return len(np.unique(firm_time_key(within, codes)))


def _best_pair(table: Table, firms: list[Candidate], periods: list[Candidate]) -> _KeyPair | None:
    """The first pair that makes a panel, or else the one that comes closest.

    Firms that recur are preferred, because a column that gives each row its own id would hide repeated rows.
    """
    pairs = []
    for firm, period in product(firms, periods):
        if firm.column != period.column:
            pair = _KeyPair(firm, period, _recurs(table, firm), _told_apart(table, firm, period))
            if pair.is_panel:
                return pair
            pairs.append(pair)
    return max(pairs, key=lambda pair: (pair.firms_recur, round(pair.told_apart, 1)), default=None)


def _recurs(table: Table, firm: Candidate) -> bool:
    """Whether a column's values recur. An amount may recur by chance, so a column without a known name must often."""
    most = 0.95 if firm.has_known_name else 0.6
    return _count_values(table, firm) <= most * int(np.count_nonzero(table.labels(firm.column).codes >= 0))


def _told_apart(table: Table, firm: Candidate, period: Candidate | None) -> float:
    """The number of distinct pairs of firm and period as a share of the rows, judged on a sample of whole firms."""
    firms = table.labels(firm.column).codes
    every = -(-len(firms) // _ROWS_COMPARED)
    rows = np.flatnonzero((firms >= 0) & (firms % every == 0))
    keys = firms[rows].astype(np.int64)
    if period is not None:
        periods = table.labels(period.column)
        keys = keys * (len(periods.names) + 1) + periods.codes[rows]
    distinct = int(np.count_nonzero(np.diff(np.sort(keys)))) + 1
    share_filled = int(np.count_nonzero(firms >= 0)) / table.rows
    return share_filled * distinct / max(1, len(keys))
