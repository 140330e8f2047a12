"""Which columns of a second file hold dates."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ..errors import InputError
from ..reading.table import Table

_DATE_NAME = re.compile(r"date|dte$|dt$|day|week|month|quarter|period|year|time|when", re.IGNORECASE)
_NUMBER_AND_NO_DATE = re.compile(r"(?!(19|20)\d\d|\d{8}$|\d\d?[.,](19|20)\d\d$)-?\d+([.,]\d+)?")


def date_columns(
    table: Table, among: Iterable[str], also_named: Callable[[str], bool] = lambda _: False
) -> Iterator[str]:
    """The columns that hold dates, with those that are named so first."""
    named = {column: bool(_DATE_NAME.search(column)) or also_named(column) for column in among}
    for column in sorted(named, key=lambda name: not named[name]):
        if not named[column] and column != table.columns[0] and _plainly_numbers(table, column):
            continue
        try:
            periods = table.periods(column)
        except InputError as error:
            # Reading such a column later raises the error again, which is what the analyst needs to hear.
            asks_order = any("day_first" in remedy.changes.get("data", {}) for remedy in error.remedies)
            if asks_order or "date" in column.casefold() or (named[column] and error.remedies):
                yield column
        else:
            in_doubt = periods.unit == "year" or _could_be_amounts(table, column)
            if not np.isnat(periods.dates).all() and (named[column] or not in_doubt):
                yield column


def _plainly_numbers(table: Table, column: str) -> bool:
    """Its first cells show that a column holds no dates, which spares parsing all of it."""
    cells = [cell for cell in table.first_cells(column) if cell not in ("", "0")]
    return 2 * sum(_NUMBER_AND_NO_DATE.fullmatch(cell) is not None for cell in cells) > len(cells)


def _could_be_amounts(table: Table, column: str) -> bool:
    """Any number of five digits passes for Excel's count of days. That is believed only of a first column."""
    first = next(filter(None, table.first_cells(column)), "")
    return column != table.columns[0] and re.fullmatch(r"\d{4,5}([.,]\d+)?", first) is not None
