"""Excel and OpenDocument workbooks."""

import re
import zipfile
from collections.abc import Sequence
from io import BytesIO
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...settings import nearest
from ...words import listing
from . import limits
from .cells import as_text, from_values
from .grid import Grid, column_names, name_key
from .layout import TOP_ROWS, find_header, is_value, trim
from .settings import answer
from .upload import Upload, refusing_damage

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

# The reference of a cell that has content: an empty one, which only carries a format, closes itself.
_FILLED_CELL = re.compile(rb"""c [^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")
_CHUNK = 2**24


def read_workbook(upload: Upload, chosen: str | None, most_columns: int) -> Grid:
    from python_calamine import CalamineWorkbook, PasswordError

    with refusing_damage(upload.name, "a workbook"):
        if upload.content.startswith(b"PK"):
            _check_unpacked_size(upload)
        elif "EncryptedPackage".encode("utf-16-le") in upload.content:
            raise _locked(upload.name)
        try:
            workbook = CalamineWorkbook.from_filelike(BytesIO(upload.content))
        except PasswordError:
            raise _locked(upload.name) from None
        sheet = _named_sheet(upload.name, workbook, chosen) if chosen else _fullest_sheet(workbook)
        limits.check_columns(upload.name, sheet.width, most_columns)
        rows = sheet.to_python()
    others = [f'"{name}"' for name in workbook.sheet_names if name != sheet.name]
    note = f'Read from the sheet "{sheet.name}".' + (f" The workbook also has {listing(others)}." if others else "")
    above = sheet.start[0] if sheet.start else 0
    header = find_header(upload.name, [[]] * above + _as_text(rows[:TOP_ROWS]))
    body = rows[header.rows - above :]
    columns = map(from_values, zip(*body, strict=True))
    cells = dict(zip(column_names(header.headings), columns, strict=False))
    grid = Grid(
        cells, np.arange(len(body)) + header.rows + 1, (note, *header.notes), sheets=tuple(workbook.sheet_names)
    )
    return trim(grid, header.headings)


def _locked(name: str) -> InputError:
    return InputError(f'"{name}" is protected by a password. Open it, and save a copy without one.')


def _as_text(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    return [as_text(from_values(row)).to_pylist() for row in rows]


def _check_unpacked_size(upload: Upload) -> None:
    """Goes through the archive without keeping it. Reading to the end also proves the sizes that it states."""
    with zipfile.ZipFile(BytesIO(upload.content)) as archive:
        limits.check_size(upload.name, sum(part.file_size for part in archive.infolist()))
        for part in archive.infolist():
            rows = columns = 0
            with archive.open(part) as stream:
                tail = b""
                while chunk := stream.read(_CHUNK):
                    if "worksheets/" in part.filename and (cells := _FILLED_CELL.findall(tail + chunk)):
                        letters, numbers = map(set, zip(*cells, strict=True))
                        rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column_number, letters))
                        limits.check_sheet_area(upload.name, rows, columns)
                    tail = chunk[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _named_sheet(name: str, workbook: "CalamineWorkbook", chosen: str) -> "CalamineSheet":
    names = workbook.sheet_names
    for sheet in names:
        if name_key(sheet) == name_key(chosen):
            return workbook.get_sheet_by_name(sheet)
    known = listing(f'"{sheet}"' for sheet in names)
    raise InputError(
        f'"{name}" has no sheet "{chosen}".{nearest(chosen, names)} Set sheet under [data] to one of {known}.',
        [answer(f'Read "{sheet}"', sheet=sheet) for sheet in names[:6]],
    )


def _fullest_sheet(workbook: "CalamineWorkbook") -> "CalamineSheet":
    """The sheet with the most values, judged by its first rows. Covers and glossaries hold words."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    hidden = {sheet.name for sheet in workbook.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}

    def merit(sheet: "CalamineSheet") -> tuple[bool, float, int]:
        top = _as_text([row[:200] for row in sheet.to_python(nrows=TOP_ROWS)])
        values = sum(is_value(cell) for row in top for cell in row) / max(1, len(top)) * sheet.height
        return values > 0 and sheet.name not in hidden, values, sheet.height

    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return max(map(workbook.get_sheet_by_name, names), key=merit)
