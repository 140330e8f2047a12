"""What an OpenDocument workbook shows only in its XML: how far repeated cells reach, and which cells are merged."""

import zipfile
from io import BytesIO
from xml.parsers import expat

from . import limits
from .upload import Upload

Corner = tuple[int, int]
MergedCells = list[tuple[Corner, Corner]]

_CELLS = ("table:table-cell", "table:covered-table-cell")


def survey_ods(upload: Upload) -> dict[str, MergedCells]:
    """Each sheet's merged cells, by their corners. Refuses a file that unfolds past the limits."""
    with zipfile.ZipFile(BytesIO(upload.content)) as archive:
        if "content.xml" not in archive.namelist():
            return {}
        survey = _Survey(upload.name)
        parser = expat.ParserCreate()
        parser.StartElementHandler = survey.start
        parser.CharacterDataHandler = lambda text: survey.add_text(len(text))
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)
    return survey.merged


class _Survey:
    """One row or cell of the XML may stand for any number of like ones, and one space for any number of spaces."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.merged: dict[str, MergedCells] = {}
        self.sheet = ""
        self.rows = range(0)
        self.columns = range(0)
        self.width = 0
        self.area = 0
        self.earlier_area = 0
        self.text_bytes = 0
        self.copies = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag in _CELLS:
            self.columns = _after(self.columns, given.get("table:number-columns-repeated", 1))
            self._cell(given)
        elif tag == "table:table-row":
            self.rows = _after(self.rows, given.get("table:number-rows-repeated", 1))
            self.columns = range(0)
        elif tag == "text:s":
            self.add_text(int(given.get("text:c", 1)))
        elif tag == "table:table":
            self.sheet = given.get("table:name", "")
            self.earlier_area += self.area
            self.rows = range(0)
            self.width = self.area = 0

    def add_text(self, length: int) -> None:
        self.text_bytes += length * self.copies
        limits.check_size(self.file, self.text_bytes)

    def _cell(self, given: dict[str, str]) -> None:
        self.copies = 0
        if not any(key.startswith("office:") or key == "table:formula" for key in given):
            return
        self.copies = len(self.rows) * len(self.columns)
        self.width = max(self.width, self.columns.stop)
        self.area = self.rows.stop * self.width
        limits.check_sheet_area(self.file, self.rows.stop, self.width)
        # All the sheets are loaded at once.
        limits.check_size(self.file, (self.earlier_area + self.area) * limits.BYTES_A_SHEET_CELL)
        self.add_text(len(given.get("office:string-value", "")) + len(given.get("table:formula", "")))
        if (spanned := int(given.get("table:number-rows-spanned", 1))) > 1:
            row, column = self.rows.start, self.columns.start
            self.merged.setdefault(self.sheet, []).append(((row, column), (row + spanned - 1, column)))


def _after(last: range, repeats: str | int) -> range:
    return range(last.stop, last.stop + int(repeats))
