"""Taking out what people put among and below the data: empty space, repeated headers, totals and notes."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow.compute as pc

from ..arrays import Bools
from ..errors import Finding
from ..words import count, listing
from .cells import as_bools, as_text, is_filled
from .header import Header
from .numbers import parse_numbers
from .raw_table import RawTable
from .row_kinds import COLUMNS_JUDGED, Row, filled_cells, is_remark, is_total, is_value, is_word, shown, skipped

_FOOT_ROWS = 40


def trim(raw: RawTable, header: Header) -> RawTable:
    """The table without its empty rows and unnamed empty columns, repeats of the header, and totals and notes."""
    headed = dict(zip(raw.cells, header.headings, strict=False))
    cells = {name: cells for name, cells in raw.cells.items() if headed.get(name) or is_filled(cells).any()}
    raw = replace(raw, cells=cells, skipped=(*header.skipped, *raw.skipped), stated_unit=header.stated_unit)
    if not cells:
        return raw
    empty = _empty_rows(raw)
    if empty.any():
        raw = raw.keeping(~empty)
        if between := int(np.count_nonzero(np.trim_zeros(~empty, "b") == 0)):
            raw = raw.noting(f"Skipped {count(between, 'empty row')}.")
    return _without_footer(_without_repeated_header(raw, headed))


def _without_repeated_header(raw: RawTable, headed: dict[str, str]) -> RawTable:
    """Files that were joined end to end keep their headers."""
    worded = [name for name, heading in headed.items() if is_word(heading)][:2]
    repeats = np.full(len(raw.lines), bool(worded))
    for name in worded:
        if repeats.any():
            repeats &= as_bools(pc.equal(as_text(raw.cells[name]), headed[name]))
    if not repeats.any():
        return raw
    lines = listing(map(str, raw.lines[repeats]))
    return raw.keeping(~repeats).skipping(f"The header comes again in row {lines}, and was skipped there.")


def _empty_rows(raw: RawTable) -> Bools:
    first, *others = raw.cells.values()
    empty = ~is_filled(first)
    for cells in others:
        if not empty.any():
            break
        empty &= ~is_filled(cells)
    return empty


def _without_footer(raw: RawTable) -> RawTable:
    rows = len(raw.lines)
    start = max(0, rows - _FOOT_ROWS)
    columns = islice(raw.cells.values(), COLUMNS_JUDGED)
    foot = list(zip(*(as_text(cells[start:]).to_pylist() for cells in columns), strict=True))
    notes: list[str] = []
    while len(foot) > 1 and (why := _why_not_data(raw, foot)):
        notes.append(skipped(raw.lines[start + len(foot) - 1], foot.pop(), why))
    if notes:
        raw = raw.keeping(np.arange(rows) < start + len(foot)).skipping(*reversed(notes))
    if len(foot) > 1 and is_total(foot[-1]) and not is_total(foot[-2]):
        message = (
            f"Row {raw.lines[-1]} ({shown(foot[-1])}) is read as a firm, as its figures are not the sums of the "
            "rows above. If it is a total, delete it from the file."
        )
        raw = replace(raw, findings=(*raw.findings, Finding("totals_row", None, 1, message)))
    return raw


def _why_not_data(raw: RawTable, foot: list[tuple[str, ...]]) -> str | None:
    row = foot[-1]
    above = [earlier for earlier in foot[:-1] if not is_total(earlier) and filled_cells(earlier) > 1]
    if not any(map(is_value, row[2:])) and is_remark(row):
        return "a note"
    if len(row) > 2 and filled_cells(row) == 1 and is_word(max(row)):
        # Unless it names a firm of the rows above, or is not the only firm with nothing beside it.
        pattern = "".join("-" if filled_cells(earlier) == 1 else "x" for earlier in foot)
        return None if "-x" in pattern or any(max(row) in earlier for earlier in above) else "a note"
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
            values = parsed.settled("," if parsed.marks == {","} else ".")
            terms = values[:rows_above][np.isfinite(values[:rows_above])]
            if np.count_nonzero(terms) > 1 and np.isclose(values[rows_above:], terms.sum(), rtol=1e-4).any():
                return True
    return False
