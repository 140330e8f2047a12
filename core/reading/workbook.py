"""Reading a sheet of an Excel or OpenDocument workbook."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import Finding, InputError
from ..words import count, quoted
from . import limits
from .cells import as_text, from_values
from .header import TOP_ROWS, find_header
from .raw_table import RawTable, column_names
from .row_kinds import is_value
from .settings import answer
from .trimming import trim
from .upload import Upload, named_table, refusing_damage
from .workbook_xml import Corner, MergedCells, check_unpacked_size, ods_merged_cells, percent_columns

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook


def read_workbook(upload: Upload, chosen: str | None, max_columns: int) -> RawTable:
    """Read the `chosen` sheet, or else the one that most likely holds the panel."""
    from python_calamine import CalamineWorkbook, PasswordError

    with refusing_damage(upload.name, "a workbook"):
        merged_in_ods = {}
        if upload.content.startswith(b"PK"):
            check_unpacked_size(upload)
            merged_in_ods = ods_merged_cells(upload)
        elif "EncryptedPackage".encode("utf-16-le") in upload.content:
            raise _password_error(upload.name)
        try:
            workbook = CalamineWorkbook.from_filelike(BytesIO(upload.content))
        except PasswordError:
            raise _password_error(upload.name) from None
        chosen = chosen and named_table(upload.name, "sheet", workbook.sheet_names, chosen)
        sheet, *other_sheets = [workbook.get_sheet_by_name(chosen)] if chosen else _sheets_with_tables(workbook)
        limits.check_table(upload.name, sheet.height - 1, sheet.width, max_columns)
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
    lines, findings = np.arange(len(body)) + header.rows + 1, tuple(_other_tables(sheet, other_sheets))
    positions = percent_columns(upload.content, sheet.name)
    in_percent = frozenset(name for position, name in enumerate(cells, left) if position in positions)
    notes, sheets = (note, *header.notes), tuple(workbook.sheet_names)
    raw = RawTable(cells, lines, notes, findings, sheets=sheets, shown_as_percent=in_percent)
    if filled:
        raw = raw.noting(f"Merged cells were copied into each of their rows, which filled {count(filled, 'cell')}.")
    return trim(raw, header)


def _password_error(name: str) -> InputError:
    return InputError(f'"{name}" is protected by a password. Open it, and save a copy without one.')


def _as_text(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    return [as_text(from_values(row)).to_pylist() for row in rows]


def _fill_merged(body: list[list[Any]], merged: MergedCells, corner: Corner) -> int:
    """Copy the value of each vertically merged cell into its other non-empty rows, and return the number of copies.

    `body` is changed in place. `corner` is the sheet's row and column of its first cell.
    """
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
    """The sheet most likely to hold the panel, followed by the visible sheets with over a tenth as many values."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    listed = [metadata for metadata in workbook.sheets_metadata if metadata.typ == SheetTypeEnum.WorkSheet]
    visible = {metadata.name for metadata in listed if metadata.visible == SheetVisibleEnum.Visible}
    sheets = [workbook.get_sheet_by_name(metadata.name) for metadata in listed]
    values = {sheet.name: _count_values(sheet) for sheet in sheets}

    def preference(sheet: "CalamineSheet") -> tuple[bool, bool, float, int]:
        in_view = values[sheet.name] > 0 and sheet.name in visible
        return in_view, in_view and "panel" in sheet.name.lower(), values[sheet.name], sheet.height

    best, *others = sorted(sheets, key=preference, reverse=True)
    return [best, *(sheet for sheet in others if sheet.name in visible and values[sheet.name] > values[best.name] / 10)]


def _count_values(sheet: "CalamineSheet") -> float:
    """An estimate of how many numbers and dates the sheet holds, from its first rows."""
    top = _as_text([row[:200] for row in sheet.to_python(nrows=TOP_ROWS)])
    return sum(is_value(cell) for row in top for cell in row) / max(1, len(top)) * sheet.height


def _other_tables(read: "CalamineSheet", other_sheets: list["CalamineSheet"]) -> Iterator[Finding]:
    """Warn that other sheets hold figures too, and offer to read them."""
    if other_sheets:
        others = quoted(sheet.name for sheet in other_sheets)
        message = f'Only the sheet "{read.name}" was read, though there are figures in {others} too.'
        advice = "If the panel is on another sheet, choose that one. If it runs over several, join them into one."
        remedies = tuple(answer(f'Read "{sheet.name}"', sheet=sheet.name) for sheet in [read, *other_sheets[:5]])
        yield Finding("sheet", None, 0, message, remedies=remedies, keys=("data.sheet",), advice=advice)
