"""Where the table lies among what people put around it: titles, a row of units, totals, notes and empty space."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from statistics import median_low

import numpy as np
import pyarrow.compute as pc

from ...arrays import Bools
from ...errors import Finding, InputError
from ...words import count, listing
from .cells import MISSING_SPELLINGS, as_bools, as_text, is_filled
from .grid import Grid
from .numbers import parse_numbers

Row = Sequence[str]

TOP_ROWS = 60
_FOOT_ROWS = 40
_COLUMNS_JUDGED = 5_000
_NUMBER_OR_DATE = r"[-+−(\s$€£¥]*[.,]?\d[-+\d.,'’/:%)\s$€£¥]*(e[-+]?\d+)?(?<!,)"
_TIME_WITH_LETTERS = r"fy ?\d+|\d+-?[qm]\d+|q\d.\d+|[a-z]{3}-\d\d|\d\d?[- ]?[a-z]{3}[- ]?\d{2,4}"
_VALUE = re.compile(f"{_NUMBER_OR_DATE}|{_TIME_WITH_LETTERS}", re.IGNORECASE)
_YEAR = re.compile(r"(FY ?)?(19|20)\d\d")
_TOTAL = re.compile(
    r"(?i)(grand |sub-?)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt\w*|average|mean|median|count"
    r"|min(imum)?|max(imum)?|st(d|andard)?\.? ?dev(iation)?\.?)( (général|general|all|of all)\b.*)?( ?\(.*\))?:?"
)
_REMARK = re.compile(
    r"(?i)(sources?|notes?|quelle|fuente|fonte)\s*:|[*#©†]+ ?[a-z]|\(?\d+ (rows?|records?)\b"
    r"|(copyright|generated|exported|downloaded|created|printed|data as of|end of)\s"
)


@dataclass(frozen=True)
class Header:
    """The columns' headings, how many rows of the file lie above the data, and what was skipped there."""

    headings: tuple[str, ...]
    rows: int
    notes: tuple[str, ...]


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a time, as headings and remarks do not."""
    return _VALUE.fullmatch(cell) is not None


def _is_word(cell: str) -> bool:
    return cell.lower() not in MISSING_SPELLINGS and not is_value(cell)


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def find_header(name: str, top: Sequence[Row]) -> Header:
    """Cells come trimmed."""
    if not any(map(any, top)):
        raise InputError(f'"{name}" is empty. It should have a header, and below it a row for each firm and period.')
    judged = [row[:_COLUMNS_JUDGED] for row in top]
    start = _wordiest_row(judged)
    headings, end = tuple(top[start]), start + 1
    for upper in (start - 1, start):
        if 0 <= upper < len(top) - 2 and _is_row_of_years(judged[upper + 1], judged[upper + 2]):
            headings, start, end = _stacked(top[upper], top[upper + 1]), upper, upper + 2
    _refuse_data_as_header(name, judged[start], [row for row in judged[end:] if any(row)], start)
    notes = [skipped(at + 1, row, "above the header") for at, row in enumerate(top[:start]) if any(row)]
    while end < len(top) and _is_second_heading(judged[end], judged[end + 1 :]):
        notes.append(skipped(end + 1, top[end], "a second row of headings"))
        end += 1
    return Header(headings, end, (*([f"The header is in row {start + 1}."] if start else []), *notes))


def _wordiest_row(top: Sequence[Row]) -> int:
    """The header is the row with the most words, down to the first full row of values."""
    fullest = max(map(_filled, top))
    full = [at for at, row in enumerate(top) if _filled(row) > fullest / 2 and not _is_comment(row, fullest)]
    full = full or [max(range(len(top)), key=lambda at: _filled(top[at]))]
    values = {at: sum(map(is_value, top[at])) for at in full}
    usual_values, usual_filled = median_low(values.values()), median_low(_filled(top[at]) for at in full)
    data = (at for at in full if values[at] > usual_values / 2 and _filled(top[at]) >= usual_filled)
    first_data = next(data, full[0])
    return max((at for at in full if at <= first_data), key=lambda at: sum(map(_is_word, top[at])))


def _is_comment(row: Row, fullest: int) -> bool:
    return next(filter(None, row)).endswith(":") or (_filled(row) < fullest and is_remark(row))


def _is_row_of_years(row: Row, below: Row) -> bool:
    """The lower half of a vendor's header, which repeats the same years under each item."""
    years = list(filter(_YEAR.fullmatch, row))
    only_years = len(years) >= _filled(row) - 3 and not any(map(is_value, set(row) - set(years)))
    return only_years and 2 <= len(set(years)) <= len(years) / 2 and sum(map(bool, map(_YEAR.fullmatch, below))) < 4


def _stacked(items: Row, years: Row) -> tuple[str, ...]:
    """An item in a merged cell stands over every year up to the next item."""
    headings, over = [], ""
    for item, year in zip_longest(items, years, fillvalue=""):
        over = item or over
        headings.append(f"{over} {year}" if is_value(year) else year or item)
    return tuple(headings)


def _refuse_data_as_header(name: str, headings: Row, below: Sequence[Row], start: int) -> None:
    """A header may be made of numbers, such as firms' ids above their prices, but then its corner stands out."""
    values = list(filter(is_value, headings))
    if not below or len(values) < _filled(headings) / 2 or is_value(headings[0]) != is_value(below[0][0]):
        return
    recurs = any(cell and cell == later for row in below for cell, later in zip(headings, row, strict=False))
    if headings not in below and (recurs or any(re.fullmatch(r"-?\d+[.,]\d*[1-9]", cell) for cell in values)):
        raise InputError(
            f'"{name}" seems to have no header: row {start + 1} already holds data ({_shown(headings)}). '
            "Add a row above it that names the columns."
        )


def _is_second_heading(row: Row, below: Sequence[Row]) -> bool:
    """A row of units, descriptions or dashes: no value at all, and words where the rows below have values."""
    if any(row) and all(re.fullmatch(r"([-=_:]{3,})?", cell) for cell in row):
        return True
    under = next((later for later in below if any(map(is_value, later))), ())
    over_values = [cell for cell, later in zip(row, under, strict=False) if is_value(later)]
    words = sum(map(_is_word, over_values))
    return not any(map(is_value, row)) and (words > max(1, len(over_values) / 2) or 0 < words == _filled(row))


def is_remark(row: Row) -> bool:
    """A line such as `Source: …`."""
    first = next(filter(None, row), "")
    return bool(_REMARK.match(first)) and first.lower() not in MISSING_SPELLINGS


def is_total(row: Row) -> bool:
    return bool(_TOTAL.fullmatch(next(filter(None, row), "")))


def skipped(line: int, row: Row, why: str) -> str:
    return f"Row {line} was skipped ({why}): {_shown(row)}"


def _shown(row: Row) -> str:
    text = " | ".join(filter(None, row[:20]))
    return f'"{text}"' if len(text) <= 80 else f'"{text[:80]}…"'


def trim(grid: Grid, headings: Row) -> Grid:
    """The grid without its empty rows and unnamed empty columns, repeats of the header, and totals and notes."""
    headed = dict(zip(grid.cells, headings, strict=False))
    cells = {name: cells for name, cells in grid.cells.items() if headed.get(name) or is_filled(cells).any()}
    grid = replace(grid, cells=cells)
    if not cells:
        return grid
    empty = _empty_rows(grid)
    if empty.any():
        grid = grid.keeping(~empty)
        if between := int(np.count_nonzero(np.trim_zeros(~empty, "b") == 0)):
            grid = grid.noting(f"Skipped {count(between, 'empty row')}.")
    return _without_footer(_without_repeated_header(grid, headed))


def _without_repeated_header(grid: Grid, headed: dict[str, str]) -> Grid:
    """Files that were joined end to end keep their headers."""
    worded = [name for name, heading in headed.items() if _is_word(heading)][:2]
    repeats = np.full(len(grid.lines), bool(worded))
    for name in worded:
        if repeats.any():
            repeats &= as_bools(pc.equal(as_text(grid.cells[name]), headed[name]))
    if not repeats.any():
        return grid
    lines = listing(map(str, grid.lines[repeats]))
    return grid.keeping(~repeats).noting(f"The header comes again in row {lines}, and was skipped there.")


def _empty_rows(grid: Grid) -> Bools:
    first, *others = grid.cells.values()
    empty = ~is_filled(first)
    for cells in others:
        if not empty.any():
            break
        empty &= ~is_filled(cells)
    return empty


def _without_footer(grid: Grid) -> Grid:
    rows = len(grid.lines)
    start = max(0, rows - _FOOT_ROWS)
    columns = islice(grid.cells.values(), _COLUMNS_JUDGED)
    foot = list(zip(*(as_text(cells[start:]).to_pylist() for cells in columns), strict=True))
    notes: list[str] = []
    while len(foot) > 1 and (why := _why_not_data(grid, foot)):
        notes.append(skipped(grid.lines[start + len(foot) - 1], foot.pop(), why))
    if notes:
        grid = grid.keeping(np.arange(rows) < start + len(foot)).noting(*reversed(notes))
    if len(foot) > 1 and is_total(foot[-1]) and not is_total(foot[-2]):
        message = (
            f"Row {grid.lines[-1]} ({_shown(foot[-1])}) is read as a firm, as its figures are not the sums of the "
            "rows above. If it is a total, delete it from the file."
        )
        grid = replace(grid, findings=(*grid.findings, Finding("totals_row", None, 1, message)))
    return grid


def _why_not_data(grid: Grid, foot: list[tuple[str, ...]]) -> str | None:
    row = foot[-1]
    above = [earlier for earlier in foot[:-1] if not is_total(earlier) and _filled(earlier) > 1]
    if not any(map(is_value, row[2:])) and is_remark(row):
        return "a note"
    if len(row) > 2 and _filled(row) == 1 and _is_word(max(row)):
        # Unless it names a firm of the rows above, or is not the only firm with nothing beside it.
        pattern = "".join("-" if _filled(earlier) == 1 else "x" for earlier in foot)
        return None if "-x" in pattern or any(max(row) in earlier for earlier in above) else "a note"
    if not is_total(row) or not above:
        return None
    # Total is also the name of an oil company, whose rows look like any other firm's.
    label = next(at for at, cell in enumerate(row) if cell)
    columns = list(zip(*above, strict=True))
    has_gaps = any(not cell and all(column) for cell, column in zip(row[: label + 3], columns, strict=False))
    among_numbers = all(map(is_value, columns[label]))
    rows_above = len(grid.lines) - min(len(grid.lines), _FOOT_ROWS) + len(above)
    return "a total" if has_gaps or among_numbers or _adds_up(grid, row, rows_above) else None


def _adds_up(grid: Grid, row: Row, rows_above: int) -> bool:
    """Whether one of the row's figures is the sum of its column."""
    for cell, cells in zip(row, grid.cells.values(), strict=False):
        if is_value(cell):
            parsed = parse_numbers(cells)
            values = parsed.settled("," if parsed.marks == {","} else ".")
            terms = values[:rows_above][np.isfinite(values[:rows_above])]
            if np.count_nonzero(terms) > 1 and np.isclose(values[rows_above:], terms.sum(), rtol=1e-4).any():
                return True
    return False
