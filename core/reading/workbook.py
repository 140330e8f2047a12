"""Excel and OpenDocument workbooks."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import Finding, InputError
from ..words import count, quoted
from . import limits
from .cell_formats import percent_columns
from .cells import as_text, from_values
from .choice import named_table
from .header import TOP_ROWS, find_header
from .opendocument import Corner, MergedCells, survey_ods
from .raw_table import RawTable, column_names
from .row_kinds import is_value
from .settings import answer
from .trimming import trim
from .upload import Upload, refusing_damage
from .workbook_size import check_unpacked_size

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook


def read_workbook(upload: Upload, chosen: str | None, most_columns: int) -> RawTable:
    from python_calamine import CalamineWorkbook, PasswordError

    with refusing_damage(upload.name, "a workbook"):
        merged_in_ods = {}
        if upload.content.startswith(b"PK"):
            check_unpacked_size(upload)
            merged_in_ods = survey_ods(upload)
        elif "EncryptedPackage".encode("utf-16-le") in upload.content:
            raise _locked(upload.name)
        try:
            workbook = CalamineWorkbook.from_filelike(BytesIO(upload.content))
        except PasswordError:
            raise _locked(upload.name) from None
        chosen = chosen and named_table(upload.name, "sheet", workbook.sheet_names, chosen)
        sheet, *rivals = [workbook.get_sheet_by_name(chosen)] if chosen else _sheets_with_tables(workbook)
        limits.check_table(upload.name, sheet.height - 1, sheet.width, most_columns)
        rows = sheet.to_python()
        merged = sheet.merged_cell_ranges or merged_in_ods.get(sheet.name, [])
    others = [name for name in workbook.sheet_names if name != sheet.name]
    note = f'Read from the sheet "{sheet.name}".' + (f" The workbook also has {quoted(others)}." if others else "")
    above, left = sheet.start or (0, 0)
    header = find_header(upload.name, [[]] * above + _as_text(rows[:TOP_ROWS]))
    body = rows[header.rows - above :]
    filled = _fill_merged(body, merged, (header.rows, left))
    columns = map(from_values, zip(*body, strict=True))
    cells = dict(zip(column_names(header.headings), columns, strict=False))
    lines, findings = np.arange(len(body)) + header.rows + 1, tuple(_other_tables(sheet, rivals))
    positions = percent_columns(upload.content, sheet.name)
    in_percent = frozenset(name for position, name in enumerate(cells, left) if position in positions)
    notes, sheets = (note, *header.notes), tuple(workbook.sheet_names)
    raw = RawTable(cells, lines, notes, findings, sheets=sheets, shown_as_percent=in_percent)
    if filled:
        raw = raw.noting(
            f"A cell merged down several rows counts in each of them, which fills {count(filled, 'cell')}."
        )
    return trim(raw, header)


def _locked(name: str) -> InputError:
    return InputError(f'"{name}" is protected by a password. Open it, and save a copy without one.')


def _as_text(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    return [as_text(from_values(row)).to_pylist() for row in rows]


def _fill_merged(body: list[list[Any]], merged: MergedCells, corner: Corner) -> int:
    """A cell merged down several rows belongs to each that holds anything else. Returns how many cells that fills."""
    filled = 0
    for (top, left), (bottom, _) in merged:
        first, column = top - corner[0], left - corner[1]
        if 0 <= first < len(body) and 0 <= column < len(body[first]) and body[first][column] != "":
            for row in body[first + 1 : bottom - corner[0] + 1]:
                if any(cell != "" for cell in row):
                    row[column] = body[first][column]
                    filled += 1
    return filled


def _sheets_with_tables(workbook: "CalamineWorkbook") -> list["CalamineSheet"]:
    """The likeliest sheet, and then any other with a tenth as many values. Covers and glossaries hold words."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    listed = [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
    visible = {about.name for about in listed if about.visible == SheetVisibleEnum.Visible}
    sheets = [workbook.get_sheet_by_name(about.name) for about in listed]
    values = {sheet.name: _count_values(sheet) for sheet in sheets}

    def merit(sheet: "CalamineSheet") -> tuple[bool, bool, float, int]:
        in_view = values[sheet.name] > 0 and sheet.name in visible
        return in_view, in_view and "panel" in sheet.name.lower(), values[sheet.name], sheet.height

    best, *others = sorted(sheets, key=merit, reverse=True)
    return [best, *(sheet for sheet in others if sheet.name in visible and values[sheet.name] > values[best.name] / 10)]


def _count_values(sheet: "CalamineSheet") -> float:
    """Judged by the sheet's first rows."""
    top = _as_text([row[:200] for row in sheet.to_python(nrows=TOP_ROWS)])
    return sum(is_value(cell) for row in top for cell in row) / max(1, len(top)) * sheet.height


def _other_tables(read: "CalamineSheet", rivals: list["CalamineSheet"]) -> Iterator[Finding]:
    if rivals:
        others = quoted(sheet.name for sheet in rivals)
        message = (
            f'Only the sheet "{read.name}" was read, though there are figures in {others} too. If the panel is on '
            "another sheet, choose that one. If it runs over several, join them into one."
        )
        remedies = tuple(answer(f'Read "{sheet.name}"', sheet=sheet.name) for sheet in [read, *rivals[:5]])
        yield Finding("sheet", None, 0, message, remedies=remedies, keys=("data.sheet",))
