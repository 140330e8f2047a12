"""How large a zipped workbook would be in memory, measured without loading its sheets."""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO

from . import limits
from .upload import Upload

# The reference of a cell that has content: an empty one, which only carries a format, closes itself.
_FILLED_CELL = re.compile(rb"""c [^<>]*?\br=["']([A-Z]+)(\d+)["'][^<>]*(?<!/)>""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)<""")
_LEAST_BYTES_A_CELL = 20
_CHUNK = 2**24


def check_unpacked_size(upload: Upload) -> None:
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
    """They overlap a little, so that no cell is lost between two."""
    tail = b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            yield tail + chunk
            tail = chunk[-200:]


def _check_area(name: str, chunks: Iterator[bytes]) -> None:
    rows = columns = 0
    for cells in filter(None, map(_FILLED_CELL.findall, chunks)):
        letters, numbers = map(set, zip(*cells, strict=True))
        rows, columns = max(rows, *map(int, numbers)), max(columns, *map(column_number, letters))
        limits.check_sheet_area(name, rows, columns)


def column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _repeated_text(archive: zipfile.ZipFile, sheets: list[zipfile.ZipInfo]) -> int:
    """At most how many bytes the cells of text take. The file stores a text once, and memory once for each cell."""
    shared = next((name for name in archive.namelist() if name.lower().endswith("sharedstrings.xml")), None)
    if shared is None:
        return 0
    lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", archive.read(shared))[1:]]
    at_most = max(lengths, default=0) * sum(part.file_size for part in sheets) // _LEAST_BYTES_A_CELL
    if at_most <= limits.MOST_BYTES:
        return at_most
    chunks = (chunk for part in sheets for chunk in _chunks(archive, part))
    return sum(lengths[int(position)] for chunk in chunks for position in _SHARED_TEXT.findall(chunk))
