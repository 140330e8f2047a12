"""What a zipped workbook's XML shows and python-calamine does not.

That is how much memory the sheets would take, which columns have a per cent format, and which cells of an OpenDocument
file are merged.
"""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from io import BytesIO
from xml.etree import ElementTree
from xml.parsers import expat

from . import limits
from .upload import Upload

# The reference of a cell that has content: an empty one, which only carries a format, closes itself.
_FILLED_CELL = re.compile(rb"""c [^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)<""")
_MIN_BYTES_PER_CELL = 20
_CHUNK_BYTES = 2**24

_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_FORMAT_LITERALS = re.compile(r'"[^"]*"|\\.')
_NUMBER_CELL = re.compile(rb"""<(?:\w+:)?c r=["']([A-Z]+)\d+["'](?: s=["'](\d+)["'])?(?: t=["']n["'])?>""")
_TOP_BYTES = 2**20

Corner = tuple[int, int]
MergedCells = list[tuple[Corner, Corner]]

_ODS_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")


def check_unpacked_size(upload: Upload) -> None:
    """Refuse a workbook whose parts, sheets or texts would pass the limits, without loading its sheets."""
    with zipfile.ZipFile(BytesIO(upload.content)) as archive:
        parts = archive.infolist()
        limits.check_size(upload.name, sum(part.file_size for part in parts))
        sheets = [part for part in parts if "worksheets/" in part.filename]
        for part in parts:
            if part in sheets:
                _check_area(upload.name, _chunks(archive, part))
            else:
                sum(map(len, _chunks(archive, part)))  # reading to the end proves the size that it states
        limits.check_size(upload.name, _repeated_text(archive, sheets))


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """The bytes of one part of the archive, in chunks that overlap a little so that no cell is cut in two."""
    tail = b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield tail + chunk
            tail = chunk[-200:]


def _check_area(name: str, chunks: Iterator[bytes]) -> None:
    rows = columns = 0
    for cells in filter(None, map(_FILLED_CELL.findall, chunks)):
        letters, numbers = map(set, zip(*cells, strict=True))
        rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column_number, letters))
        limits.check_sheet_area(name, rows, columns)


def _column_number(letters: bytes) -> int:
    """The number, from 1, of a column such as `AB`."""
    return sum((letter - ord("A") + 1) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _repeated_text(archive: zipfile.ZipFile, sheets: list[zipfile.ZipInfo]) -> int:
    """An upper bound on the bytes of text in memory. The file stores a text once, but each cell gets its own copy."""
    shared = next((name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")), None)
    if shared is None:
        return 0
    lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", archive.read(shared))[1:]]
    at_most = max(lengths, default=0) * sum(part.file_size for part in sheets) // _MIN_BYTES_PER_CELL
    if at_most <= limits.MAX_BYTES:
        return at_most
    chunks = (chunk for part in sheets for chunk in _chunks(archive, part))
    return sum(lengths[int(position)] for chunk in chunks for position in _SHARED_TEXT.findall(chunk))


def percent_columns(content: bytes, sheet: str) -> list[int]:
    """The positions, from 0, of the columns of an .xlsx sheet whose first numbers mostly have a per cent format.

    Excel stores 1.25% as 0.0125, so only the format shows that the cell is already a fraction.
    """
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if not (styles := _percent_styles(archive)):
                return []
            with archive.open(_sheet_part(archive, sheet)) as stream:
                cells = _NUMBER_CELL.findall(stream.read(_TOP_BYTES))
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return []
    numbers = Counter(letters for letters, _ in cells)
    shown = Counter(letters for letters, style in cells if int(style or 0) in styles)
    return [_column_number(letters) - 1 for letters in shown if shown[letters] > numbers[letters] / 2]


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    custom = styles.iterfind("{*}numFmts/*")
    formats = {
        *_BUILT_IN_PERCENT_FORMATS,
        *(form.get("numFmtId") for form in custom if "%" in _FORMAT_LITERALS.sub("", form.attrib["formatCode"])),
    }
    return {at for at, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in formats}


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    """The path, inside the archive, of the sheet with this name."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
    links = {sheet.get("name"): link for sheet in sheets for key, link in sheet.items() if key.endswith("}id")}
    targets = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.attrib["Target"] for link in targets}[links[name]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def ods_merged_cells(upload: Upload) -> dict[str, MergedCells]:
    """The merged cells of each sheet of an OpenDocument workbook. A file that expands past the limits is refused."""
    with zipfile.ZipFile(BytesIO(upload.content)) as archive:
        if "content.xml" not in archive.namelist():
            return {}
        scanner = _OdsScanner(upload.name)
        parser = expat.ParserCreate()
        parser.StartElementHandler = scanner.start
        parser.CharacterDataHandler = lambda text: scanner.add_text(len(text))
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)
    return scanner.merged


class _OdsScanner:
    """Adds up an OpenDocument file's size from its XML. One element may stand for many repeated rows or cells."""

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

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _ODS_CELL_TAGS:
            self.columns = _next_span(self.columns, attributes.get("table:number-columns-repeated", 1))
            self._cell(attributes)
        elif tag == "table:table-row":
            self.rows = _next_span(self.rows, attributes.get("table:number-rows-repeated", 1))
            self.columns = range(0)
        elif tag == "text:s":
            self.add_text(int(attributes.get("text:c", 1)))
        elif tag == "table:table":
            self.sheet = attributes.get("table:name", "")
            self.earlier_area += self.area
            self.rows = range(0)
            self.width = self.area = 0

    def add_text(self, length: int) -> None:
        self.text_bytes += length * self.copies
        limits.check_size(self.file, self.text_bytes)

    def _cell(self, attributes: dict[str, str]) -> None:
        self.copies = 0
        if not any(key.startswith("office:") or key == "table:formula" for key in attributes):
            return
        self.copies = len(self.rows) * len(self.columns)
        self.width = max(self.width, self.columns.stop)
        self.area = self.rows.stop * self.width
        limits.check_sheet_area(self.file, self.rows.stop, self.width)
        # All the sheets are loaded at once.
        limits.check_size(self.file, (self.earlier_area + self.area) * limits.BYTES_PER_SHEET_CELL)
        self.add_text(len(attributes.get("office:string-value", "")) + len(attributes.get("table:formula", "")))
        if (spanned := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            row, column = self.rows.start, self.columns.start
            self.merged.setdefault(self.sheet, []).append(((row, column), (row + spanned - 1, column)))


def _next_span(last: range, repeats: str | int) -> range:
    """The positions that the next element covers, given those of the last one and its number of repeats."""
    return range(last.stop, last.stop + int(repeats))
