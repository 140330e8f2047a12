"""Reshaping a table so that it has one row per firm and period, and one column that names the period.

A wide table has a column for each item and period, such as `Total assets 2019`. Other tables spread the period over two
columns, such as a year and a quarter.
"""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..errors import InputError
from ..words import count, listing
from . import limits
from .cells import MISSING_SPELLINGS, Cells, as_bools, as_mixed, as_text, chunks_of, is_spelled, labels_of
from .raw_table import RawTable, column_names, name_key
from .times import UnreadableTimeError, parse_times

_YEAR = r"(?:19[5-9]\d|20[0-4]\d)"
_PERIOD = (
    rf"(?P<period>{_YEAR}-\d\d-\d\d|{_YEAR}[-_ ]?[QM]\d\d?|{_YEAR}-(?:0\d|1[0-2])|Q[1-4][-_ ]?{_YEAR}"
    rf"|(?:[FC]Y ?)?{_YEAR}|FY ?\d\d)"
)
_HEADINGS = (
    re.compile(rf"(?i)(?P<item>.*?[^\W_].*?)[-_ .,:(\[]*(?<!\d){_PERIOD}[)\]]?(?P<rest> \D*)?"),
    re.compile(rf"(?i){_PERIOD}[-_ .:]+(?P<item>.*[^\W\d_].*)(?P<rest>)"),
)
_TIME_COLUMN = re.compile(r"(f|fiscal.?|data.?|report(ing)?.?)?(year|yr|quarter|qtr|month|period|date)|fy|repdte|time")

_YEAR_HEADING = r"(fiscal.?|calendar.?|f)?(year|yr)q?|fy"
# For each part of a year: the pattern of its heading, the pattern of its cells, and its letter in 2009Q3.
_PARTS_OF_A_YEAR = {
    "quarter": (r"(fiscal.?|calendar.?|f)?(quarter|qtr|q)", r"[Qq]?0?([1-4])", "Q"),
    "half": (r"half(.?year)?|semester", r"[HhSs]?([12])", "H"),
    "month": (r"(calendar.?)?(month|mo)", r"0?([1-9]|1[0-2])", "M"),
}


def wide_to_long(name: str, raw: RawTable, layout: str | None) -> RawTable:
    """Reshape a wide table to one row per firm and period, and return any other table unchanged.

    Columns that name no period are repeated on each of the firm's rows.
    """
    items = {} if layout == "long" else _items(raw)
    dated = {column for columns in items.values() for column in columns.values()}
    undated = {column: cells for column, cells in raw.cells.items() if column not in dated}
    if layout == "wide" and not items:
        raise InputError(
            f'"{name}" has no columns named like "Total assets 2018" and "Total assets 2019", so it cannot be read as '
            "wide. Choose another layout.",
            keys=("data.layout",),
        )
    if not items or (layout is None and not _has_one_row_per_firm(undated)):
        return raw
    periods = sorted({period for columns in items.values() for period in columns})
    rows = len(raw.lines)
    limits.check_rows(name, rows * len(periods))
    limits.check_size(name, rows * len(periods) * (len(undated) + len(items)) * 4)
    stacked = [
        _stack([raw.cells.get(columns.get(period, "")) for period in periods], rows) for columns in items.values()
    ]
    filled = np.logical_or.reduce([~as_bools(is_spelled(as_text(cells), MISSING_SPELLINGS)) for cells in stacked])
    row, period = np.nonzero(filled.reshape(len(periods), rows).T)
    undated = undated or {"firm": pa.array(raw.lines)}
    names = column_names([*undated, "year" if all(map(str.isdigit, periods)) else "period", *items])
    columns = [
        *(cells.take(row) for cells in undated.values()),
        pa.array(periods).take(period),
        *(cells.take(period * rows + row) for cells in stacked),
    ]
    return replace(raw, cells=dict(zip(names, columns, strict=True)), lines=raw.lines[row]).noting(
        f"The file has a column for each item and period, from {periods[0]} to {periods[-1]}: {listing(items)}. Its "
        f"{count(rows, 'row')} became {len(row):,}, one for each firm and period with any figure. To keep it as it "
        "is, choose the long layout."
    )


def _items(raw: RawTable) -> dict[str, dict[str, str]]:
    """For each item that has columns for several periods, a mapping from each period to its column."""
    items: defaultdict[str, dict[str, str]] = defaultdict(dict)
    spelled: dict[str, str] = {}
    for column in raw.cells:
        match = next(filter(None, (heading.fullmatch(column) for heading in _HEADINGS)), None)
        period = _period_label(match["period"]) if match else None
        if match and period:
            item = match["item"] + (match["rest"] or "")
            items[spelled.setdefault(name_key(item), item)].setdefault(period, column)
    return {item: columns for item, columns in items.items() if len(columns) > 1}


def _period_label(spelling: str) -> str | None:
    try:
        read = parse_times([spelling])
    except UnreadableTimeError:
        return None
    end = read.dates[0].item()
    labels = {"year": f"{end:%Y}", "quarter": f"{end:%Y}Q{end.month // 3}", "month": f"{end:%Y}M{end:%m}"}
    return labels.get(read.unit, str(end))


def _has_one_row_per_firm(undated: dict[str, Cells]) -> bool:
    """Whether the undated columns suggest one row per firm. A long panel names its period, or repeats its firms."""
    if any(_TIME_COLUMN.fullmatch(name_key(column)) for column in undated):
        return False
    leading = [labels_of(cells) for cells in list(undated.values())[:3]]
    return not leading or any(len(labels.names) > 0.9 * len(labels.codes) for labels in leading)


def _stack(parts: list[Cells | None], rows: int) -> Cells:
    """Concatenate an item's columns, each of length `rows`. None stands for a period that the item lacks."""
    present = [part for part in parts if part is not None]
    alike = len({part.type for part in present}) == 1
    filled_in = [pa.nulls(rows, present[0].type) if part is None else part for part in parts]
    joined = [part if alike else as_mixed(part) for part in filled_in]
    return pa.chunked_array([chunk for part in joined for chunk in chunks_of(part)])


def join_periods(raw: RawTable) -> RawTable:
    """If the table has a year and a numbered half, quarter or month, add a column such as `year and quarter`."""
    year = _column_named(raw, _YEAR_HEADING)
    if year is None:
        return raw
    for unit, (heading, spelling, letter) in _PARTS_OF_A_YEAR.items():
        part = _column_named(raw, heading)
        if part is None:
            continue
        years, parts = labels_of(raw.cells[year]), labels_of(raw.cells[part])
        matches = (re.fullmatch(spelling, name) for name in parts.names[:30])
        numbers = [match[1] for match in matches if match]
        if len(numbers) == len(parts.names) > 1 and len(years.names) < 200:
            periods = pa.array([f"{name}{letter}{number}" for name in years.names for number in numbers], pa.string())
            blank = np.minimum(years.codes, parts.codes) < 0
            joined = periods.take(pa.array(years.codes * len(numbers) + parts.codes, mask=blank))
            name = column_names([*raw.cells, f"year and {unit}"])[-1]
            note = f'"{year}" and "{part}" are joined as "{name}".'
            return replace(raw, cells={**raw.cells, name: joined}).noting(note)
    return raw


def _column_named(raw: RawTable, pattern: str) -> str | None:
    return next((name for name in raw.cells if re.fullmatch(pattern, name.casefold())), None)
