"""Removing what is not data from the body of a table: empty rows and columns, repeated headers, totals and notes."""

from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pyarrow.compute as pc

from ..arrays import Bools
from ..errors import Finding
from ..words import count, listing
from .cells import as_bools, as_text, is_filled
from .header import Header
from .numbers import parse_numbers
from .raw_table import RawTable
from .row_kinds import (
    MAX_COLUMNS_INSPECTED,
    Row,
    filled_cells,
    is_remark,
    is_total,
    is_value,
    is_word,
    quote_row,
    skipped_row_note,
)

_FOOT_ROWS = 40


def trim(raw: RawTable, header: Header) -> RawTable:
    """The table without its empty rows and unnamed empty columns, repeats of the header, and totals and notes."""
    headings = dict(zip(raw.cells, header.headings, strict=False))
    cells = {name: cells for name, cells in raw.cells.items() if headings.get(name) or is_filled(cells).any()}
    raw = replace(raw, cells=cells, skipped=(*header.skipped, *raw.skipped), stated_unit=header.stated_unit)
    if not cells:
        return raw
    empty = _empty_rows(raw)
    if empty.any():
        raw = raw.keeping(~empty)
        between = int(np.count_nonzero(np.trim_zeros(~empty, "b") == 0))  # those at the foot go unmentioned
        if between:
            raw = raw.noting(f"Skipped {count(between, 'empty row')}.")
    return _without_footer(_without_repeated_header(raw, headings))


def _without_repeated_header(raw: RawTable, headings: dict[str, str]) -> RawTable:
    """Remove the rows that repeat the header, as happens when files are concatenated."""
    compared = [name for name, heading in headings.items() if is_word(heading)][:2]
    repeats = np.full(len(raw.lines), bool(compared))
    for name in compared:
        if repeats.any():
            repeats &= as_bools(pc.equal(as_text(raw.cells[name]), headings[name]))
    if not repeats.any():
        return raw
    lines = listing(map(str, raw.lines[repeats]))
    return raw.keeping(~repeats).skipping(f"The header is repeated in row {lines}, and was skipped there.")


def _empty_rows(raw: RawTable) -> Bools:
    first, *others = raw.cells.values()
    empty = ~is_filled(first)
    for cells in others:
        if not empty.any():
            break
        empty &= ~is_filled(cells)
    return empty


def _without_footer(raw: RawTable) -> RawTable:
    """Remove the totals and notes at the foot of the table, and warn of a doubtful total that is kept."""
    rows = len(raw.lines)
    start = max(0, rows - _FOOT_ROWS)
    columns = islice(raw.cells.values(), MAX_COLUMNS_INSPECTED)
    foot = list(zip(*(as_text(cells[start:]).to_pylist() for cells in columns), strict=True))
    notes: list[str] = []
    while len(foot) > 1:
        reason = _why_not_data(raw, foot)
        if reason is None:
            break
        row = foot.pop()
        notes.append(skipped_row_note(raw.lines[start + len(foot)], row, reason))
    if notes:
        raw = raw.keeping(np.arange(rows) < start + len(foot)).skipping(*reversed(notes))
    if len(foot) > 1 and is_total(foot[-1]) and not is_total(foot[-2]):
        message = (
            f"Row {raw.lines[-1]} ({quote_row(foot[-1])}) is read as a firm, as its figures are not the sums of the "
            "rows above."
        )
        advice = "If it is a total, delete it from the file."
        raw = replace(raw, findings=(*raw.findings, Finding("totals_row", None, 1, message, advice=advice)))
    return raw


def _why_not_data(raw: RawTable, foot: list[tuple[str, ...]]) -> str | None:
    """Classify the last of the rows in `foot` as "a note" or "a total". Returns None if it is data."""
    row = foot[-1]
    above = [earlier for earlier in foot[:-1] if not is_total(earlier) and filled_cells(earlier) > 1]
    if not any(map(is_value, row[2:])) and is_remark(row):
        return "a note"
    if len(row) > 2 and filled_cells(row) == 1 and is_word(max(row)):
        # A lone text is a note, unless it names a firm from above, or lone texts also occur among the data.
        names_a_firm = any(max(row) in earlier for earlier in above)
        occurs_among_data = any(filled_cells(upper) == 1 != filled_cells(lower) for upper, lower in pairwise(foot))
        return None if names_a_firm or occurs_among_data else "a note"
    if not is_total(row) or not above:
        return None
    # Total is also the name of an oil company, whose rows look like any other firm's.
    label = next(at for at, cell in enumerate(row) if cell)
    columns = list(zip(*above, strict=True))
    has_gaps = any(not cell and all(column) for cell, column in zip(row[: label + 3], columns, strict=False))
    among_numbers = all(map(is_value, columns[label]))
    rows_above = len(raw.lines) - min(len(raw.lines), _FOOT_ROWS) + len(above)
    return "a total" if has_gaps or among_numbers or _adds_up(raw, row, rows_above) else None


def _adds_up(raw: RawTable, row: Row, rows_above: int) -> bool:
    """Whether one of the row's figures is the sum of its column."""
    for cell, cells in zip(row, raw.cells.values(), strict=False):
        if is_value(cell):
            parsed = parse_numbers(cells)
            values = parsed.with_decimal_mark("," if parsed.marks == {","} else ".")
            terms = values[:rows_above][np.isfinite(values[:rows_above])]
            if np.count_nonzero(terms) > 1 and np.isclose(values[rows_above:], terms.sum(), rtol=1e-4).any():
                return True
    return False
