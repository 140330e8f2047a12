"""Vendors' wide layout, with a column for each item and period (`Total assets 2019`), made into a row a period."""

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


def lengthen(name: str, raw: RawTable, layout: str | None) -> RawTable:
    """The table with a row for each firm and period, if it is wide. Columns with no period are repeated."""
    items = {} if layout == "long" else _items(raw)
    dated = {column for columns in items.values() for column in columns.values()}
    fixed = {column: cells for column, cells in raw.cells.items() if column not in dated}
    if layout == "wide" and not items:
        raise InputError(
            f'"{name}" has no columns named like "Total assets 2018" and "Total assets 2019", so it cannot be read as '
            "wide. Choose another layout.",
            keys=("data.layout",),
        )
    if not items or (layout is None and not _has_a_row_a_firm(fixed)):
        return raw
    periods = sorted({period for columns in items.values() for period in columns})
    rows = len(raw.lines)
    limits.check_rows(name, rows * len(periods))
    limits.check_size(name, rows * len(periods) * (len(fixed) + len(items)) * 4)
    stacked = [
        _stack([raw.cells.get(columns.get(period, "")) for period in periods], rows) for columns in items.values()
    ]
    filled = np.logical_or.reduce([~as_bools(is_spelled(as_text(cells), MISSING_SPELLINGS)) for cells in stacked])
    row, period = np.nonzero(filled.reshape(len(periods), rows).T)
    fixed = fixed or {"firm": pa.array(raw.lines)}
    names = column_names([*fixed, "year" if all(map(str.isdigit, periods)) else "period", *items])
    columns = [
        *(cells.take(row) for cells in fixed.values()),
        pa.array(periods).take(period),
        *(cells.take(period * rows + row) for cells in stacked),
    ]
    return replace(raw, cells=dict(zip(names, columns, strict=True)), lines=raw.lines[row]).noting(
        f"The file has a column for each item and period, from {periods[0]} to {periods[-1]}: {listing(items)}. Its "
        f"{count(rows, 'row')} became {len(row):,}, one for each firm and period with any figure. To keep it as it "
        "is, choose the long layout."
    )


def _items(raw: RawTable) -> dict[str, dict[str, str]]:
    """Each item that comes in several periods, with its column for each."""
    items: defaultdict[str, dict[str, str]] = defaultdict(dict)
    spelled: dict[str, str] = {}
    for column in raw.cells:
        match = next(filter(None, (heading.fullmatch(column) for heading in _HEADINGS)), None)
        if match and (period := _period_label(match["period"])):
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


def _has_a_row_a_firm(fixed: dict[str, Cells]) -> bool:
    """A long panel may have columns like `y2008` too, but it names its period or repeats its firms."""
    if any(_TIME_COLUMN.fullmatch(name_key(column)) for column in fixed):
        return False
    leading = [labels_of(cells) for cells in list(fixed.values())[:3]]
    return not leading or any(len(labels.names) > 0.9 * len(labels.codes) for labels in leading)


def _stack(parts: list[Cells | None], rows: int) -> Cells:
    present = [part for part in parts if part is not None]
    alike = len({part.type for part in present}) == 1
    filled_in = [pa.nulls(rows, present[0].type) if part is None else part for part in parts]
    joined = [part if alike else as_mixed(part) for part in filled_in]
    return pa.chunked_array([chunk for part in joined for chunk in chunks_of(part)])
