"""The columns that Excel shows as per cent. It stores 1.25% as 0.0125, and only the cell's format tells."""

import re
import zipfile
from collections import Counter
from io import BytesIO
from xml.etree import ElementTree

from .workbook_size import column_number

_BUILT_IN = ("9", "10")
_LITERALS = re.compile(r'"[^"]*"|\\.')
_NUMBER_CELL = re.compile(rb"""<(?:\w+:)?c r=["']([A-Z]+)\d+["'](?: s=["'](\d+)["'])?(?: t=["']n["'])?>""")
_TOP_BYTES = 2**20


def percent_columns(content: bytes, sheet: str) -> list[int]:
    """The positions, from 0, of the columns whose first numbers mostly have a per cent format. For .xlsx only."""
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
    return [column_number(letters) - 1 for letters in shown if shown[letters] > numbers[letters] / 2]


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = styles.iterfind("{*}numFmts/*")
    formats = {
        *_BUILT_IN,
        *(form.get("numFmtId") for form in own if "%" in _LITERALS.sub("", form.attrib["formatCode"])),
    }
    return {at for at, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("numFmtId") in formats}


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/*")
    links = {sheet.get("name"): link for sheet in sheets for key, link in sheet.items() if key.endswith("}id")}
    targets = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.attrib["Target"] for link in targets}[links[name]]
    return target[1:] if target.startswith("/") else f"xl/{target}"
