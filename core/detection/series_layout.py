"""Finds how a file of series is laid out: long, with a column for each firm, or with one for each firm and item."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Dates, Floats, Ints
from ..errors import Finding, InputError
from ..panel.firm_ids import unmatched_findings
from ..panel.rows import FirmPeriods
from ..panel.settings import MARKET_SERIES, PanelSettings
from ..reading.table import Table
from ..words import listing
from .dates import date_columns
from .firms import likeliest_firm_column
from .vocabulary import SERIES_DATES


@dataclass(frozen=True, eq=False)
class SeriesLayout:
    """A file of series, viewed in long form whatever its layout. Each array has one entry for each firm and date."""

    table: Table
    firm: Ints | None
    """The panel's code for each entry's firm, or -1. It is None for a series of the whole market."""
    dates: Dates
    items: Mapping[str, Sequence[str | None]]
    """For each item, such as `Close`, the columns that are stacked to give its values. None stands for blanks."""
    findings: tuple[Finding, ...] = ()

    def heading(self, item: str) -> str:
        """The heading of the item's first column."""
        return next(filter(None, self.items[item]), item)

    def is_numeric(self, item: str) -> bool:
        return self.table.is_numeric(self.heading(item))

    def values(self, item: str, unit: float = 1) -> Floats:
        blank = np.full(self.table.rows, np.nan)
        parts = [self.table.scaled(name, unit) if name else blank for name in self.items[item]]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


def find_layout(
    key: str, table: Table, rows: FirmPeriods, settings: PanelSettings, item_names: Iterable[str]
) -> SeriesLayout:
    """Find the dates, firms and items in the file that the study names under `files.<key>`.

    `item_names` are the words that may stand beside a firm in a heading, as in `Close AAPL` or `AAPL(MV)`.
    """
    date = _date_column(key, table)
    layout = _layout_around(date, key, table, rows, settings, item_names)
    return replace(layout, findings=(*table.periods(date).findings, *layout.findings))


def _layout_around(
    date: str, key: str, table: Table, rows: FirmPeriods, settings: PanelSettings, item_names: Iterable[str]
) -> SeriesLayout:
    columns = [column for column in table.columns if column != date]
    stacked = _by_item(columns, item_names)
    names = list(dict.fromkeys(name for named in stacked.values() for name in named))
    if key in MARKET_SERIES:
        items = {item: list(named.values()) for item, named in stacked.items() if len(names) == 1}
        return SeriesLayout(table, None, table.dates(date), {column: [column] for column in columns} | items)
    panels_column = settings.columns.get("firm", "")
    firm = table.find(panels_column)
    if firm is None:
        plain = {column: column for column in columns if column.casefold() not in MARKET_SERIES}
        layouts = (_wide(table, date, names, stacked, rows), _wide(table, date, list(plain), {key: plain}, rows))
        if layout := max(filter(None, layouts), key=lambda layout: len(layout.dates), default=None):
            return layout
    return _long(key, table, date, firm or likeliest_firm_column(table, rows.firm_index, panels_column), rows)


def _date_column(key: str, table: Table) -> str:
    usual = list(filter(None, map(table.find, SERIES_DATES)))
    date = next(date_columns(table, usual[:1]), None) or next(date_columns(table, table.columns), None)
    if date is None:
        raise InputError(
            f"{table.name} has no column of dates. A series has one row of headings, with dates down and firms "
            "across, or the three columns firm, date and value.",
            keys=(f"files.{key}",),
        )
    return date


def _by_item(columns: Iterable[str], item_names: Iterable[str]) -> dict[str, dict[str, str]]:
    """Split headings such as `Close AAPL`, and return the column of each firm under each item."""
    item = "|".join(name.replace(" ", "[ ._]?") for name in sorted(item_names, key=len, reverse=True))
    forms = (rf"(?P<item>{item})[ ._:-]+(?P<name>.+)", rf"(?P<name>.+?)[ ._:(-]+(?P<item>{item})\)?(~.*)?")
    patterns = [re.compile(form, re.IGNORECASE) for form in forms]
    items: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for column in columns:
        if match := next(filter(None, (pattern.fullmatch(column) for pattern in patterns)), None):
            items[match["item"]][match["name"]] = column
    return items


def _wide(
    table: Table, date: str, names: list[str], items: Mapping[str, Mapping[str, str]], rows: FirmPeriods
) -> SeriesLayout | None:
    """The layout of a file with a column for each of the firms in `names`, or None if the panel has none of them."""
    codes = rows.firm_index.codes(names)
    if not (codes >= 0).any():
        return None
    matched = np.argsort(codes)[(codes < 0).sum() :]
    return SeriesLayout(
        table,
        np.repeat(codes[matched].astype(np.int32), table.rows),
        np.tile(table.dates(date), len(matched)),
        {item: [named.get(names[at]) for at in matched] for item, named in items.items()},
        _matching_findings(table, names, codes, rows),
    )


def _long(key: str, table: Table, date: str, firm: str | None, rows: FirmPeriods) -> SeriesLayout:
    """The layout of a file with a row for each firm and date. Raise an `InputError` if no firm matches."""
    if firm is None:
        error = rows.firm_index.none_matches(table, f"files.{key}")
        where = f"They must stand in a column or in one header row, which was read as {listing(table.columns, most=4)}."
        raise InputError(f"{error.message} {where}", keys=error.keys)
    labels = table.labels(firm)
    codes = rows.firm_index.codes(labels.names)
    if (codes < 0).all():
        raise rows.firm_index.none_matches(table, f"files.{key}")
    items = {column: [column] for column in table.columns if column not in (date, firm)}
    findings = _matching_findings(table, labels.names.tolist(), codes, rows)
    return SeriesLayout(table, labels.per_row(codes, -1), table.dates(date), items, findings)


def _matching_findings(table: Table, names: list[str], codes: Ints, rows: FirmPeriods) -> tuple[Finding, ...]:
    unmatched = unmatched_findings(table, np.array(names)[codes < 0], "series", "series")
    return (*unmatched, *rows.firm_index.respelled(table, names))
