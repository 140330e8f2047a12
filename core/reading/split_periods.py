"""A period that the file spreads over two columns: a year, and the number of a half, quarter or month."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from .cells import labels_of
from .raw_table import RawTable, column_names

_YEAR = r"(fiscal.?|calendar.?|f)?(year|yr)q?|fy"
_PARTS = {
    "quarter": (r"(fiscal.?|calendar.?|f)?(quarter|qtr|q)", r"[Qq]?0?([1-4])", "Q"),
    "half": (r"half(.?year)?|semester", r"[HhSs]?([12])", "H"),
    "month": (r"(calendar.?)?(month|mo)", r"0?([1-9]|1[0-2])", "M"),
}


def join_periods(raw: RawTable) -> RawTable:
    """Adds a column such as `year and quarter`, which can be mapped as the period."""
    year = _column_named(raw, _YEAR)
    for unit, (heading, spelling, letter) in _PARTS.items():
        if year and (part := _column_named(raw, heading)):
            years, parts = labels_of(raw.cells[year]), labels_of(raw.cells[part])
            numbers = [match[1] for name in parts.names[:30] if (match := re.fullmatch(spelling, name))]
            if len(numbers) == len(parts.names) > 1 and len(years.names) < 200:
                periods = pa.array(
                    [f"{name}{letter}{number}" for name in years.names for number in numbers], pa.string()
                )
                blank = np.minimum(years.codes, parts.codes) < 0
                joined = periods.take(pa.array(years.codes * len(numbers) + parts.codes, mask=blank))
                name = column_names([*raw.cells, f"year and {unit}"])[-1]
                return replace(raw, cells={**raw.cells, name: joined}).noting(
                    f'"{year}" and "{part}" are joined as "{name}".'
                )
    return raw


def _column_named(raw: RawTable, pattern: str) -> str | None:
    return next((name for name in raw.cells if re.fullmatch(pattern, name.casefold())), None)
