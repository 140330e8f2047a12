"""An uploaded file: recognising its format, unpacking it from an archive, and choosing one of its tables."""

import bz2
import gzip
import hashlib
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BufferedIOBase, BytesIO
from pathlib import PurePosixPath
from typing import IO, Literal

from ..errors import InputError
from ..settings import nearest
from ..words import count, quoted
from ..work import cached_property
from .limits import check_size
from .raw_table import name_key
from .settings import answer

FileFormat = Literal[
    "text", "workbook", "parquet", "stata", "sas7bdat", "xport", "spss", "r", "arff", "zip", "gzip", "bzip2", "xz"
]
FORMAT_NAMES = "CSV, Excel, Parquet, Stata, SAS, SPSS, R or ARFF"

_SIGNATURES: dict[FileFormat, bytes] = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "workbook": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1\x15",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "spss": rb"\$FL[23]|(?s:.{40,180})SPSS PORT FILE",
    "r": rb"(RD[ABX][23]\r?\n)?(X\n\x00{3}[\x02\x03]|B\n[\x02\x03]\x00{3}|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n)",
    "arff": rb"(?i)(\xef\xbb\xbf)?(\s|%[^\r\n]*+)*+@(relation|attribute)\s",
}
_UNSUPPORTED_SIGNATURES = {
    "a PDF": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a Feather file": rb"ARROW1\x00",
    "an SQLite database": rb"SQLite format 3",
    "a 7-Zip or RAR archive": rb"7z\xbc\xaf|Rar!\x1a",
    "a tar archive": rb"(?s).{257}ustar[\x00 ]",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE_ENDINGS = {
    *(".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".dta"),
    *(".sas7bdat", ".xpt", ".sav", ".zsav", ".por", ".rds", ".rdata", ".rda", ".arff"),
}
_DECOMPRESSORS: dict[FileFormat, Callable[[IO[bytes]], BufferedIOBase]] = {
    "gzip": lambda packed: gzip.GzipFile(fileobj=packed),
    "bzip2": bz2.BZ2File,
    "xz": lzma.LZMAFile,
}
_MAX_BYTES_UNMEASURED = 2**27
_CHUNK = 2**20
_MAX_LAYERS = 3

_MAX_TABLES_LISTED = 12


@dataclass(frozen=True, eq=False)
class Upload:
    """A file's name and bytes."""

    name: str
    content: bytes = field(repr=False)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def format(self) -> FileFormat:
        """The format that the file's first bytes show. Its name is ignored, because many an `.xls` is really a CSV."""
        for description, signature in _UNSUPPORTED_SIGNATURES.items():
            if re.match(signature, self.content):
                raise not_a_table(self.name, description)
        found = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, self.content)), None)
        if found == "zip":
            with refusing_damage(self.name, "a workbook or zip archive"):
                parts = zipfile.ZipFile(BytesIO(self.content)).namelist()
            if "word/document.xml" in parts:
                raise not_a_table(self.name, "a Word document")
            if _WORKBOOK_PARTS.intersection(parts):
                return "workbook"
        return found or "text"

    @property
    def is_packed(self) -> bool:
        """Whether the file is a zip, gzip, bzip2 or xz archive."""
        return self.format == "zip" or self.format in _DECOMPRESSORS


def not_a_table(name: str, description: str) -> InputError:
    return InputError(f'"{name}" is {description}, which cannot be read as a table. Save the data as {FORMAT_NAMES}.')


@contextmanager
def refusing_damage(name: str, kind: str) -> Iterator[None]:
    """Turn any error that a library raises on a broken file into one `InputError`. `kind` is like "a Stata file"."""
    try:
        yield
    except BaseException as error:
        # A panic in the Rust reader of workbooks is not an `Exception`, and its class cannot be imported.
        if isinstance(error, InputError) or not (isinstance(error, Exception) or "Panic" in type(error).__name__):
            raise
        raise InputError(
            f'"{name}" looks like {kind}, but it is damaged, cut short or of a version that cannot be read. '
            "Export or download it again, or save it as CSV."
        ) from error


def unpack(upload: Upload) -> Upload:
    """The file inside a zip, gzip, bzip2 or xz archive, or the upload itself."""
    check_size(upload.name, len(upload.content))
    for _ in range(_MAX_LAYERS):
        if not upload.is_packed:
            return upload
        with refusing_damage(upload.name, f"a {upload.format} archive"):
            upload = _unzip(upload) if upload.format == "zip" else _decompress(upload)
    raise InputError(f'"{upload.name}" is packed in several archives, one inside another. Unpack it first.')


def as_zip(upload: Upload) -> Upload | None:
    """The upload if it is a zip archive, or the zip archive inside a gzip, bzip2 or xz file. Otherwise None."""
    if upload.format in _DECOMPRESSORS:
        with refusing_damage(upload.name, f"a {upload.format} archive"):
            # The first bytes are enough to rule out a large compressed table.
            with _DECOMPRESSORS[upload.format](BytesIO(upload.content)) as stream:
                if not re.match(_SIGNATURES["zip"], stream.read(4)):
                    return None
            upload = _decompress(upload)
    return upload if upload.format == "zip" else None


def _decompress(upload: Upload) -> Upload:
    """Decompress a gzip, bzip2 or xz file. It does not state its size, so a large one is first read to measure it."""
    with _DECOMPRESSORS[upload.format](BytesIO(upload.content)) as stream:
        content = stream.read(_MAX_BYTES_UNMEASURED)
        size = len(content)
        check_size(upload.name, size)
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_size(upload.name, size)
        if size > len(content):
            stream.seek(0)
            content = stream.read(size)
    return Upload(upload.name, content)


def _unzip(upload: Upload) -> Upload:
    with zipfile.ZipFile(BytesIO(upload.content)) as archive:
        member = _only_table(upload.name, archive.infolist())
        if member.flag_bits & 1:
            raise InputError(f'"{upload.name}" is protected by a password. Unpack it, and use the file inside.')
        check_size(upload.name, member.file_size)
        with archive.open(member) as stream:
            # Asking for no more than the stated size keeps an archive that understates it from filling the memory.
            return Upload(PurePosixPath(member.filename).name, stream.read(member.file_size + 1))


def _only_table(name: str, members: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
    """The archive's one data file, ignoring hidden files, a read-me and a licence."""
    files = [member for member in members if not member.is_dir() and not re.search(r"(^|/)\.[^./]", member.filename)]
    tables = [member for member in files if _is_named_as_table(member.filename)] or files
    if len(tables) != 1:
        held = quoted(member.filename for member in tables) or "no file"
        raise InputError(f'The archive "{name}" holds {held}. It should hold one table: pack the panel by itself.')
    return tables[0]


def _is_named_as_table(path: str) -> bool:
    is_documentation = re.search(r"(?i)(^|/)(read.?me|licen[cs]e)[^/]*$", path)
    return not is_documentation and PurePosixPath(path.lower()).suffix in _TABLE_ENDINGS


def choose_table(file: str, noun: str, names: Sequence[str], chosen: str | None) -> str:
    """The name of the table to read from a file. Raises `InputError` if there are several and none is `chosen`.

    `noun` is what the format calls a table, such as "sheet".
    """
    if len(names) == 1:
        return names[0]
    if chosen is None:
        raise _ask_for_table(f'"{file}" holds {count(len(names), noun)}.', names)
    return named_table(file, noun, names, chosen)


def named_table(file: str, noun: str, names: Sequence[str], chosen: str) -> str:
    """The file's own spelling of the `chosen` table's name. Raises `InputError` if it has no such table."""
    if chosen in names:
        return chosen
    for name in names:
        if name_key(name) == name_key(chosen):
            return name
    raise _ask_for_table(f'"{file}" has no {noun} "{chosen}".{nearest(chosen, names)}', names)


def _ask_for_table(seen: str, names: Sequence[str]) -> InputError:
    known = quoted(names, "or", _MAX_TABLES_LISTED)
    remedies = [answer(f'Read "{name}"', sheet=name) for name in names]
    return InputError(f"{seen} Choose {known}.", remedies, ("data.sheet",))
