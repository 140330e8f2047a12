"""Finding the panel's firms, and the dates, in a companion file."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Ints
from ..errors import Finding, InputError
from ..words import count, listing
from .reading.table import Table

COLUMNS_SEARCHED = 30
_DATE_NAME = re.compile(r"date|dte$|dt$|day|week|month|quarter|period|year|time|when", re.IGNORECASE)


def match_firms(names: Iterable[str], panel_names: NDArray[Any]) -> Ints:
    """The panel's code for each name, or -1. Ids are text, so `001004` is not `1004`."""
    codes: Ints = pd.Index(panel_names).get_indexer(list(names))
    return codes


def firm_column(table: Table, panel_names: NDArray[Any]) -> str | None:
    """The column of a companion file that names the panel's firms, if one does."""
    shares = {}
    for column in table.columns[:COLUMNS_SEARCHED]:
        matched = match_firms(table.labels(column).names, panel_names) >= 0
        if matched.any():
            # Of two columns that match, such as ids 1 to 50 and a flag of 1s, the one that matches more firms wins.
            shares[column] = matched.sum() * matched.mean()
    return max(shares, key=shares.__getitem__, default=None)


def date_columns(table: Table, among: Iterable[str]) -> Iterator[str]:
    """The columns that hold dates, with those that are named so first."""
    for column in sorted(list(among)[:COLUMNS_SEARCHED], key=lambda name: not _DATE_NAME.search(name)):
        try:
            periods = table.periods(column)
        except InputError as error:
            # Reading such a column later raises the error again, which is what the analyst needs to hear.
            asks_order = any("day_first" in remedy.changes.get("data", {}) for remedy in error.remedies)
            if asks_order or "date" in column.casefold():
                yield column
        else:
            in_doubt = periods.unit == "year" or _could_be_amounts(table, column)
            if not np.isnat(periods.dates).all() and (_DATE_NAME.search(column) or not in_doubt):
                yield column


def _could_be_amounts(table: Table, column: str) -> bool:
    """Any number of five digits passes for Excel's count of days. That is believed only of a first column."""
    first = next(filter(None, table.first_cells(column)), "")
    return column != table.columns[0] and re.fullmatch(r"\d{4,5}([.,]\d+)?", first) is not None


def no_firm_matches(table: Table, panel_names: NDArray[Any], key: str) -> InputError:
    return InputError(
        f"No firm in {table.name} ({key}) is a firm of the panel, whose ids look like {listing(panel_names[:3])}. "
        "Ids are matched as text, so both files must spell them alike, leading zeros included."
    )


def unmatched(table: Table, names: NDArray[Any], noun: str, plural: str, serious: bool = False) -> tuple[Finding, ...]:
    """A finding on the events or series, one per entry of `names`, that belong to no firm of the panel."""
    if not len(names):
        return ()
    message = (
        f"In {table.name}, {count(len(names), noun, plural)} of firms that are not in the panel "
        f"({listing(np.unique(names), most=4)}) {'is' if len(names) == 1 else 'are'} left out. "
        "If they should match, spell the ids alike in both files."
    )
    return (Finding("unmatched", None, len(names), message, serious),)
