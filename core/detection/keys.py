"""The firm and the period: the pair of columns that tells the rows apart."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..panel.calendar import Calendar, firm_time_key
from ..reading.table import Table
from ..reading.times import Periods
from .headings import words_of
from .names import Match, is_named
from .vocabulary import STATEMENT_DATES

_MOST_CANDIDATES = 6
_ROWS_COMPARED = 100_000
_MOSTLY = 0.98
ID_WORDS = frozenset({"id", "no", "nr", "number", "code", "key"})
_NAME_WORDS = frozenset({"name", "conm"})
_DATED = re.compile(r"^(19|20)\d\d(\d\d){0,2}(\.0)?$|\d[-/QqMm]\d|[a-zA-Z].?\d\d|\d\.\d\d\.")
_OTHER_TIMES = re.compile(
    r"(?i)found|incorp|birth|establ|ipo|default|fail|bankr|exit|delist|event|matur|origin|start|since"
)


@dataclass(frozen=True)
class Choice:
    column: str
    reason: str
    named: bool = True


@dataclass(frozen=True)
class Keys:
    firm: Choice | None
    period: Choice | None


def guess_keys(table: Table, matches: dict[str, list[Match]]) -> Keys:
    keys = _keys_by_rows(table, matches)
    return replace(keys, firm=_id_behind_name(table, matches, keys) or keys.firm)


def statement_date(table: Table, matches: dict[str, list[Match]], keys: Keys) -> Choice | None:
    """A column of dates that can replace a period of whole years, which need not end in December."""
    if keys.period is None:
        return None
    firm = table.labels(keys.firm.column).codes if keys.firm else np.arange(table.rows)

    def firm_years(periods: Periods) -> int:
        known = ~np.isnat(periods.dates)
        return len(np.unique(firm_time_key(firm[known], Calendar().periods_of(periods.dates[known]))))

    for match in matches["period"]:
        if match.column != keys.period.column and is_named(match, STATEMENT_DATES):
            with suppress(InputError):
                years, dates = table.periods(keys.period.column), table.periods(match.column)
                # A firm that moves its year's end may have two statements in one calendar year.
                if years.unit == "year" and dates.unit in ("date", "month") and firm_years(dates) == firm_years(years):
                    return Choice(match.column, f'"{match.column}" dates the accounts, where a year only names them.')
    return None


def _id_behind_name(table: Table, matches: dict[str, list[Match]], keys: Keys) -> Choice | None:
    """An id that goes with a column of names, and does better: two firms may share a name, and a firm may change it."""
    if keys.firm is None or not _holds_names(table, keys.firm.column):
        return None
    name = table.labels(keys.firm.column).codes
    period = table.labels(keys.period.column).codes if keys.period else np.zeros_like(name)
    names, named_rows = _distinct(name), _distinct(name, period)
    named_ids = [match.column for match in matches["firm"] if not _holds_names(table, match.column)]
    ids = [choice.column for choice in islice(_ids_by_values(table, _unnamed(table, matches)), _MOST_CANDIDATES)]
    for column in (*named_ids, *ids):
        own = table.labels(column).codes
        if (own < 0).any() or numbers_the_rows(table, column):
            continue
        firms, rows, pairs = _distinct(own), _distinct(own, period), _distinct(own, name)
        # A row's own id would start afresh where the name goes on into another period.
        agrees = pairs <= 1.5 * min(names, firms) and rows - firms >= (named_rows - names) / 2
        is_id = column in named_ids or bool((ID_WORDS - {"code"}).intersection(words_of(column)))
        if agrees and (rows > named_rows or (rows == named_rows and is_id and pairs > min(names, firms))):
            return Choice(column, f'"{column}" tells the firms apart better than "{keys.firm.column}".', named=False)
    return None


def _holds_names(table: Table, column: str) -> bool:
    cells = table.first_cells(column)
    worded = sum(bool(re.search(r"[^\W\d]{2} [^\W\d]|[a-z]{4}", cell)) for cell in cells)
    return bool(_NAME_WORDS.intersection(words_of(column))) or worded > len(cells) / 2


def numbers_the_rows(table: Table, column: str, in_any_order: bool = False) -> bool:
    """Whether a column counts the rows from 0 or 1. A list that was sorted afterwards has them `in_any_order`."""
    cells = table.first_cells(column, table.rows if in_any_order else 200)
    cells = sorted(cells, key=lambda cell: (len(cell), cell)) if in_any_order else cells
    return len(cells) > 2 and any(cells == [str(row + first) for row in range(len(cells))] for first in (0, 1))


def _distinct(codes: Ints, within: Ints | None = None) -> int:
    return len(np.unique(firm_time_key(within, codes)))


def _unnamed(table: Table, matches: dict[str, list[Match]]) -> dict[str, list[str]]:
    """The first cells of each column whose heading names no field."""
    named = {match.column for field in matches for match in matches[field]}
    return {column: table.first_cells(column) for column in table.columns if column not in named}


def _keys_by_rows(table: Table, matches: dict[str, list[Match]]) -> Keys:
    """Names are tried first. A column with no telling name must prove itself by telling the rows apart."""
    firms = [Choice(match.column, match.reason) for match in matches["firm"][:_MOST_CANDIDATES]]
    periods = [Choice(match.column, match.reason) for match in matches["period"] if is_period(table, match.column)]
    best = _best_pair(table, firms, periods[:_MOST_CANDIDATES])
    if best and best.is_panel:
        return Keys(best.firm, best.period)
    others = _unnamed(table, matches)
    times = list(islice(_times_by_values(table, others), _MOST_CANDIDATES))
    ids = list(islice(_ids_by_values(table, others), _MOST_CANDIDATES))
    if best and best.repeats and "name" not in words_of(best.firm.column):
        # Two firms may share a name. Rows that share an id are repeats, which a column such as `indfmt` would hide.
        ids = [choice for choice in ids if ID_WORDS.intersection(words_of(choice.column))]
    found = _best_pair(table, firms + ids, periods + times)
    if found and found.is_panel:
        return Keys(found.firm, found.period)
    if best:
        return Keys(best.firm, best.period)
    # Some repeated rows do not unmake a period: without one, all but one of a firm's rows would be repeats.
    dated = _best_pair(table, firms, times) or found
    if dated and dated.repeats and dated.told_apart * table.rows >= 1.2 * len(table.labels(dated.firm.column).names):
        return Keys(dated.firm, dated.period)
    return Keys(
        max(firms, key=lambda firm: len(table.labels(firm.column).names), default=None), next(iter(periods), None)
    )


def is_period(table: Table, column: str, share: float = 0.5) -> bool:
    """Whether at least this share of the cells are times. A doubt or a slip in them is for the analyst to settle."""
    try:
        return bool((~np.isnat(table.dates(column))).mean() >= share)
    except InputError as error:
        # Only a question, or a stray cell among times, comes with a remedy.
        return bool(error.remedies)


@dataclass(frozen=True)
class _KeyPair:
    firm: Choice
    period: Choice
    repeats: bool
    told_apart: float

    @property
    def is_panel(self) -> bool:
        return self.repeats and self.told_apart >= _MOSTLY


def _best_pair(table: Table, firms: list[Choice], periods: list[Choice]) -> _KeyPair | None:
    """The first pair that makes a panel. Failing that, firms that repeat: a row's own id would hide repeated rows."""
    pairs = []
    for firm, period in product(firms, periods):
        if firm.column != period.column:
            pairs.append(_pair(table, firm, period))
            if pairs[-1].is_panel:
                return pairs[-1]
    return max(pairs, key=lambda pair: (pair.repeats, round(pair.told_apart, 1)), default=None)


def _pair(table: Table, firm: Choice, period: Choice) -> _KeyPair:
    firms, periods = table.labels(firm.column), table.labels(period.column)
    rows = _rows_of_some_firms(firms.codes)
    keys = firms.codes[rows].astype(np.int64) * (len(periods.names) + 1) + periods.codes[rows]
    known = int(np.count_nonzero(firms.codes >= 0)) / table.rows
    told_apart = known * (int(np.count_nonzero(np.diff(np.sort(keys)))) + 1) / max(1, len(keys))
    # An amount may repeat by chance, so a column with no telling name has to repeat often.
    return _KeyPair(firm, period, len(firms.names) <= (0.95 if firm.named else 0.6) * table.rows * known, told_apart)


def _rows_of_some_firms(firm: Ints) -> Ints:
    """All the rows of enough firms to judge by."""
    every = -(-len(firm) // _ROWS_COMPARED)
    return np.flatnonzero((firm >= 0) & (firm % every == 0))


def _times_by_values(table: Table, preview: dict[str, list[str]]) -> Iterator[Choice]:
    for column, cells in preview.items():
        if all(map(_DATED.search, cells)) and not _OTHER_TIMES.search(column) and is_period(table, column, _MOSTLY):
            yield Choice(column, f'"{column}" holds times, and a firm has one row for each.', named=False)


def _ids_by_values(table: Table, preview: dict[str, list[str]]) -> Iterator[Choice]:
    for position, (column, cells) in enumerate(preview.items()):
        whole = position < 3 and all(re.fullmatch(r"\d+(\.0)?", cell) for cell in cells)
        if (whole or not table.is_numeric(column)) and len(table.labels(column).names) > 1:
            yield Choice(column, f'"{column}" has one row a period for each of its values.', named=False)
