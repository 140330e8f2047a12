"""Reading Weka's ARFF files, which have a line for each attribute and then a line for each row."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..words import count
from . import limits
from .cells import Cells
from .encoding import decode
from .frames import typed_table
from .raw_table import RawTable
from .settings import ReadSettings
from .times import full_year
from .upload import Upload

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)")
_TOKEN = re.compile(rf"{_QUOTED}|[{{}}]|%.*|[^\s,{{}}%]+")
_MORE_THAN_COMMAS = re.compile(r"""['"{%\s]""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
# The fields of a Java date pattern, as `strptime` writes them. A field that is not listed takes its first letter's.
_DATE_FIELDS = {
    **{"y": "%Y", "yy": "%y", "M": "%m", "MMM": "%b", "MMMM": "%B", "d": "%d", "D": "%j", "E": "%a", "EEEE": "%A"},
    **{"H": "%H", "k": "%H", "h": "%I", "m": "%M", "s": "%S", "S": "%f", "a": "%p", "Z": "%z", "X": "%z", "z": "%Z"},
}
_DATE_PATTERN_PART = re.compile(r"'(?P<literal>[^']*)'|(?P<letter>[A-Za-z])(?P=letter)*|%")
# This joins the cells of a row once their quotation marks are gone, since a cell may hold a comma.
_CELL_SEPARATOR = "\0"


@dataclass(frozen=True)
class _Attribute:
    name: str
    kind: str

    @property
    def is_numeric(self) -> bool:
        return self.kind.lower().startswith(("numeric", "real", "integer"))

    @property
    def date_format(self) -> str | None:
        """The declared pattern of a date attribute, in the notation of `strptime`."""
        tokens = _tokens(self.kind)
        if len(tokens) < 2 or tokens[0].lower() != "date":
            return None
        return _DATE_PATTERN_PART.sub(_strptime_part, _unquoted(" ".join(tokens[1:])))

    @property
    def zero(self) -> str:
        """The value of a cell that a sparse row leaves out: 0, or the first of the attribute's listed values."""
        if self.kind.startswith("{"):
            return _unquoted(_tokens(self.kind)[1])
        return "0" if self.is_numeric else "?"


def read_arff(upload: Upload, settings: ReadSettings, max_columns: int) -> RawTable:
    text = decode(upload, settings.encoding)
    lines = _lines(text.content)
    attributes = _attributes(upload.name, lines)
    limits.check_table(upload.name, _max_rows(text.content), len(attributes), max_columns, 2 * len(attributes))
    zeros = [attribute.zero for attribute in attributes]
    numbers, rows, weights = [], [], []
    for number, line in lines:
        row, weight = _row(line, zeros)
        cells = row.count(_CELL_SEPARATOR) + 1
        if cells != len(attributes):
            raise InputError(
                f'Row {number} of "{upload.name}" has {count(cells, "value")}, but the file declares '
                f'{count(len(attributes), "attribute")}: "{line[:60]}". Correct the row, or export the file again.'
            )
        numbers.append(number)
        rows.append(row)
        weights.append(weight)
    split = pc.split_pattern(pa.chunked_array([pa.array(rows, pa.large_string())]), _CELL_SEPARATOR)
    columns = []
    for position, attribute in enumerate(attributes):
        cells = _cells(pc.list_element(split, position), attribute.is_numeric)
        if attribute.date_format:
            cells = _iso_dates(cells, attribute.date_format)
        columns.append(cells)
    names = [attribute.name for attribute in attributes]
    if set(weights) - {"1"}:
        names.append("weight")
        columns.append(_cells(pa.array(weights), is_numeric=True))
    raw = replace(typed_table(names, columns, len(rows)), lines=np.array(numbers), findings=text.findings)
    return raw.noting("Read as an ARFF file.")


def _lines(content: bytes) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor a comment, each with its line number."""
    for number, stored in enumerate(content.splitlines(), 1):
        line = stored.decode().strip()
        if line and not line.startswith("%"):
            yield number, line


def _max_rows(content: bytes) -> int:
    """An upper bound on the number of data rows."""
    start = re.search(rb"(?i)[\r\n]\s*@data\b\s*", content)
    body = content[start.end() :].rstrip() if start else b""
    return max(body.count(b"\n"), body.count(b"\r")) + 1


def _attributes(name: str, lines: Iterator[tuple[int, str]]) -> list[_Attribute]:
    """Read the attribute declarations, consuming `lines` up to and including `@data`."""
    attributes: list[_Attribute] = []
    for number, line in lines:
        if attributes and line.lower().startswith("@data"):
            return attributes
        declared = _ATTRIBUTE.fullmatch(line)
        if declared and re.match(r"(?i)numeric|real|integer|string|date|\{.*\}", declared[2]):
            attributes.append(_Attribute(_unquoted(declared[1]), declared[2]))
        elif not line.lower().startswith("@relation"):
            raise InputError(
                f'Row {number} of "{name}" should declare an attribute of numbers, text or dates, but is '
                f'"{line[:60]}". Correct it, or save the data as CSV.'
            )
    raise InputError(f'"{name}" looks like an ARFF file, but has no @data line. Export it again with its rows.')


def _row(line: str, zeros: list[str]) -> tuple[str, str]:
    """A row's values joined by `_CELL_SEPARATOR`, and the weight that may follow them in braces."""
    if not _MORE_THAN_COMMAS.search(line):
        return line.replace(",", _CELL_SEPARATOR), "1"
    tokens, weight = _tokens(line), "1"
    if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":
        tokens, weight = tokens[:-3], tokens[-2]
    if tokens[:1] == ["{"] and tokens[-1] == "}":
        with suppress(ValueError, IndexError):
            return _CELL_SEPARATOR.join(_expand_sparse(tokens[1:-1], zeros)), weight
        return _CELL_SEPARATOR * len(zeros), weight  # a value too many, so that the row is refused
    return _CELL_SEPARATOR.join(map(_unquoted, tokens)), weight


def _expand_sparse(pairs: list[str], zeros: list[str]) -> list[str]:
    """Expand a sparse row, which lists the position and the value of each cell that is not zero."""
    values = zeros.copy()
    for position, value in zip(pairs[::2], pairs[1::2], strict=True):
        values[int(position)] = _unquoted(value)
    return values


def _tokens(text: str) -> list[str]:
    return [token for token in _TOKEN.findall(text) if not token.startswith("%")]


def _unquoted(token: str) -> str:
    if len(token) < 2 or token[0] not in "'\"" or token[-1] != token[0]:
        return token
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token[1:-1])


def _strptime_part(part: re.Match[str]) -> str:
    if part["letter"]:
        return _DATE_FIELDS.get(part[0]) or _DATE_FIELDS.get(part["letter"], part[0])
    literal = part[0] if part["literal"] is None else part["literal"]
    return literal.replace("%", "%%")


def _iso_dates(text: Cells, date_format: str) -> Cells:
    """Rewrite dates of a declared format as 2009-07-31, 2009-07 or 2009. A cell that does not fit stays as it is."""
    if re.search("%[dj]", date_format):
        iso_format = "%Y-%m-%d"
    elif re.search("%[mbB]", date_format):
        iso_format = "%Y-%m"
    else:
        iso_format = "%Y"

    def rewrite(cell: str) -> str:
        try:
            time = datetime.datetime.strptime(cell, date_format)
        except (ValueError, re.error):
            return cell
        if "%y" in date_format:
            time = time.replace(year=full_year(f"{time:%y}"))
        return time.strftime(iso_format)

    if not re.search("%[yY]", date_format):
        return text
    distinct = pc.unique(text).drop_null()
    rewritten = pa.array(map(rewrite, distinct.to_pylist()), text.type)
    return rewritten.take(pc.index_in(text, distinct))


def _cells(text: Cells, is_numeric: bool) -> Cells:
    """Convert an attribute's text to cells. A numeric column with a stray word stays text, so the word is reported."""
    text = pc.if_else(pc.is_in(text, pa.array(["?", ""], text.type)), None, text)
    for kind in (pa.int64(), pa.float64()) if is_numeric else ():
        with suppress(pa.ArrowInvalid):
            return text.cast(kind)
    return text
