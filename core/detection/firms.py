"""Finds the column of a second file that names the panel's firms. Events, series and joins all use it."""

import re
from dataclasses import dataclass

from ..arrays import Ints
from ..panel.firm_ids import FirmIndex
from ..reading.table import Table
from .headings import match_names, mentions, plain_heading, words_of
from .rule import Candidate, Ranking, rank
from .vocabulary import ID_WORDS, OTHER_PARTY, REGISTERED_IDS

_AMOUNT = re.compile(r"-?\d+[.,]0*[1-9]\d*")
_IDS_PROBED = 500
_COLUMNS_SEARCHED = 30


@dataclass(frozen=True, eq=False)
class FirmColumn:
    """A column that holds at least one of the panel's firm ids."""

    name: str
    firm: Ints
    """The panel's code for the firm in each row, or -1."""
    matched: int
    """The number of the column's distinct values that are ids of the panel."""
    share: float
    """`matched` as a share of the column's distinct values."""
    has_panels_name: bool
    """Whether its heading is that of the panel's own firm column."""
    counts_rows: bool
    is_id: bool
    """Whether its heading or its values show that the match is no coincidence."""


def firm_columns(table: Table, index: FirmIndex, panels_column: str, first: int | None = None) -> list[FirmColumn]:
    """The columns that hold some of the panel's ids, likeliest first. `first` limits the search to so many columns."""
    columns = table.columns[:first]
    named = {match.column for match in match_names(columns)["firm"]}
    found = (_firm_column(table, column, index, panels_column, column in named) for column in columns)
    return sorted(filter(None, found), key=_evidence, reverse=True)


def rank_firm_columns(columns: list[FirmColumn]) -> Ranking:
    """Rank the result of `firm_columns`. The known name is the one that the panel uses for its firms."""
    most_matched = max((column.matched for column in columns if column.is_id), default=0)
    firms = {column.name: column.firm for column in columns}

    def name_the_same_firms(first: str, other: str) -> bool:
        return bool(((firms[other] == firms[first]) | (firms[other] < 0)).all())

    candidates = []
    for column in columns:
        fits = column.is_id and 5 * column.matched >= most_matched
        is_known = fits and column.has_panels_name and not column.counts_rows
        candidates.append(Candidate(column.name, has_known_name=is_known, values_fit=fits, evidence=_evidence(column)))
    return rank(candidates, name_the_same_firms)


def likeliest_firm_column(table: Table, index: FirmIndex, panels_column: str) -> str | None:
    """The best candidate for the firm in a series or a joined table, or None if no column holds the panel's ids.

    Only the first columns are searched, because a series may have thousands and its ids come early.
    """
    ranking = rank_firm_columns(firm_columns(table, index, panels_column, _COLUMNS_SEARCHED))
    return next(iter(ranking.columns), None)


def names_firms(heading: str) -> bool:
    """Whether a heading is a usual one for a column of firms."""
    return bool(match_names([heading])["firm"]) or is_headed_as_id(heading)


def is_headed_as_id(heading: str) -> bool:
    """Whether a heading has a word such as "id" or "number", or names a register of firms such as CIK."""
    return not (ID_WORDS | REGISTERED_IDS).isdisjoint(words_of(heading))


def numbers_the_rows(table: Table, column: str, in_any_order: bool = False) -> bool:
    """Whether a column counts the rows from 0 or 1. Set `in_any_order` for a list that may have been sorted since."""
    if in_any_order:
        cells = sorted(table.first_cells(column, table.rows), key=lambda cell: (len(cell), cell))
    else:
        cells = table.first_cells(column)
    return len(cells) > 2 and any(cells == [str(row + first) for row in range(len(cells))] for first in (0, 1))


def _evidence(column: FirmColumn) -> tuple[float, ...]:
    return column.is_id, not column.counts_rows, column.matched * column.share


def _firm_column(table: Table, name: str, index: FirmIndex, panels_column: str, is_named: bool) -> FirmColumn | None:
    """Describe one column, or return None if it holds amounts or none of the panel's ids."""
    words, cells = set(words_of(name)), table.first_cells(name)
    has_panels_name = _is_same_heading(name, panels_column)
    amounts = sum(bool(_AMOUNT.fullmatch(cell)) for cell in cells)
    if not (is_named or has_panels_name) and amounts > len(cells) / 2:
        return None
    labels = table.labels(name)
    codes = index.codes(labels.names)
    matched = labels.names[codes >= 0]
    if not len(matched):
        return None
    share = len(matched) / len(codes)
    # In a list of every firm, the numbers from 1 in any order may well be its ids.
    counts_rows = numbers_the_rows(table, name, in_any_order=table.rows < len(index.names))
    is_named = is_named or bool(words & REGISTERED_IDS)
    if has_panels_name:
        is_id = True
    elif mentions(name, OTHER_PARTY) or amounts:
        is_id = False
    elif counts_rows:
        is_id = is_named and not words <= ID_WORDS
    else:
        is_id = is_named or (share >= 0.5 and not _could_be_chance(matched[:_IDS_PROBED].tolist(), index))
    return FirmColumn(name, labels.per_row(codes, -1), len(matched), share, has_panels_name, counts_rows, is_id)


def _is_same_heading(first: str, second: str) -> bool:
    """Whether two headings differ only in spelling or in words such as "id", as "CERT" and "Cert Number" do."""
    if plain_heading(first) == plain_heading(second):
        return True
    words = set(words_of(first)) - ID_WORDS
    return bool(words) and words == set(words_of(second)) - ID_WORDS


def _could_be_chance(matched: list[str], index: FirmIndex) -> bool:
    """Whether the panel's ids are numbers that lie so close together that any column of numbers would match them."""
    if not all(name.isdecimal() and len(name) < 19 and (name == "0" or name[0] != "0") for name in matched):
        return False
    neighbours = [str(int(name) + step) for name in matched for step in (-2, -1, 1, 2)]
    return bool(index.resembles(neighbours).mean() ** len(matched) > 1e-4)
