"""Which columns of a second file could name the panel's firms, and how sure that is."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..panel.firm_ids import FirmIndex
from ..reading.table import Table
from .headings import spaced, words_of
from .keys import ID_WORDS, numbers_the_rows
from .names import match_names, plain_heading

OTHER_PARTY = re.compile(
    r"\b(acq|buyer|bidder|succ|parent|sur\b|surviv|new\b|nw|assum|holding|guarantor|lender|delperm)"
)
_VENDORS_IDS = frozenset({"cik", "cert", "gvkey", "permno", "rssd", "cusip", "isin", "ticker", "lei"})
_AMOUNT = re.compile(r"-?\d+[.,]0*[1-9]\d*")
_IDS_PROBED = 500
_COLUMNS_SEARCHED = 30


@dataclass(frozen=True, eq=False)
class FirmColumn:
    """A column that holds some of the panel's ids. `firm` has the panel's code for each row, or -1."""

    name: str
    firm: Ints
    matched: int
    share: float
    has_panels_name: bool
    counts_rows: bool
    is_id: bool


def firm_columns(table: Table, index: FirmIndex, panels_column: str, first: int | None = None) -> list[FirmColumn]:
    """The likeliest first, of all the table's columns or its `first` few."""
    columns = table.columns[:first]
    named = {match.column for match in match_names(columns)["firm"]}
    found = (_firm_column(table, column, index, panels_column, column in named) for column in columns)
    return sorted(
        filter(None, found), key=lambda found: (not found.is_id, found.counts_rows, -found.matched * found.share)
    )


def likeliest_firm_column(table: Table, index: FirmIndex, panels_column: str) -> str | None:
    """For a file that does not decide who defaulted. A series may have thousands of columns, but its ids come early."""
    return next((column.name for column in firm_columns(table, index, panels_column, _COLUMNS_SEARCHED)), None)


def names_firms(heading: str) -> bool:
    """Whether it is a usual heading of a column of firms."""
    return bool(match_names([heading])["firm"] or set(words_of(heading)) & (_VENDORS_IDS | ID_WORDS))


def beyond_doubt(columns: list[FirmColumn]) -> FirmColumn | None:
    """The one column that looks like an id and matches as one, or of several the one named as in the panel."""
    ids = [column for column in columns if column.is_id]
    ids = [column for column in ids if 5 * column.matched >= max(other.matched for other in ids)]
    namesakes = [column for column in ids if column.has_panels_name and not column.counts_rows]
    ids = namesakes or ids
    agree = all(((column.firm == ids[0].firm) | (column.firm < 0)).all() for column in ids)
    return ids[0] if ids and agree else None


def _firm_column(table: Table, name: str, index: FirmIndex, panels_column: str, named: bool) -> FirmColumn | None:
    words, cells = set(words_of(name)), table.first_cells(name)
    has_panels_name = plain_heading(name) == plain_heading(panels_column) or (
        bool(words - ID_WORDS) and words - ID_WORDS == set(words_of(panels_column)) - ID_WORDS
    )
    if not (named or has_panels_name) and 2 * sum(bool(_AMOUNT.fullmatch(cell)) for cell in cells) > len(cells):
        return None
    labels = table.labels(name)
    codes = index.codes(labels.names)
    matched = labels.names[codes >= 0][:_IDS_PROBED]
    if not len(matched):
        return None
    share = float(np.mean(codes >= 0))
    # In a list of every firm, the numbers from 1 in any order may well be its ids.
    counts_rows = numbers_the_rows(table, name, in_any_order=table.rows < len(index.names))
    named = named or bool(words & _VENDORS_IDS)
    if has_panels_name:
        is_id = True
    elif OTHER_PARTY.search(spaced(name)) or any(map(_AMOUNT.fullmatch, cells)):
        is_id = False
    elif counts_rows:
        is_id = named and not words <= ID_WORDS
    else:
        is_id = named or (share >= 0.5 and not _could_be_chance(matched.tolist(), index))
    return FirmColumn(
        name, labels.per_row(codes, -1), int(np.sum(codes >= 0)), share, has_panels_name, counts_rows, is_id
    )


def _could_be_chance(matched: list[str], index: FirmIndex) -> bool:
    """Where the panel's ids are numbers that lie close together, any column of such numbers matches them."""
    if not all(name.isdecimal() and len(name) < 19 and (name == "0" or name[0] != "0") for name in matched):
        return False
    neighbours = [str(int(name) + step) for name in matched for step in (-2, -1, 1, 2)]
    return bool(index.resembles(neighbours).mean() ** len(matched) > 1e-4)
