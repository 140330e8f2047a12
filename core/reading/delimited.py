"""Reading CSV, TSV and other delimited text. Every cell is kept as text, so that no id becomes a number."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace
from io import StringIO
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..errors import InputError
from ..words import count, shortened
from . import limits
from .cells import Cells, as_bools
from .encoding import decode
from .header import TOP_ROWS, Header, find_header
from .raw_table import RawTable, column_names
from .row_kinds import Row, is_remark, is_total, is_value, skipped_row_note
from .settings import Mark, ReadSettings
from .trimming import trim
from .upload import Upload

_SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", "|": "vertical bars", ",": "commas", " ": "spaces"}
_USUAL_MARKS: dict[str, Mark] = {",": ".", ";": ","}
_BLOCK_BYTES = 2**20
_MAX_SKIPPED_LINES = 100_000

_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n|$)")
_TOP_BYTES = 2**22


@dataclass(frozen=True)
class _FirstRows:
    """The first rows of the file, and the byte offset at which each of them ends."""

    rows: list[Row]
    ends: list[int]


def read_delimited(upload: Upload, settings: ReadSettings, max_columns: int) -> RawTable:
    text = decode(upload, settings.encoding)
    name = upload.name
    separator = find_separator(text.content)
    content = without_padding(text.content, separator)
    limits.check_columns(name, first_line_width(content, separator), max_columns)
    top = _first_rows(name, content, separator)
    header = find_header(name, top.rows)
    header, width = _fit_to_rows(header, top.rows)
    limits.check_columns(name, width, max_columns)
    if len(content) > limits.MAX_ROWS * width:  # a smaller file has no room for too many rows
        limits.check_rows(name, max(content.count(b"\n"), content.count(b"\r")) - header.rows)
    notes = (
        f"Read as {text.encoding} text, with {_SEPARATOR_NAMES.get(separator, separator)} between cells.",
        *header.notes,
    )
    body = _Body(name, content, top.ends[header.rows - 1], separator, header, width)
    raw = body.read()
    raw = replace(raw, notes=(*notes, *raw.notes), findings=text.findings, usual_mark=_USUAL_MARKS.get(separator))
    return trim(raw, header)


def _first_rows(name: str, content: bytes, separator: str) -> _FirstRows:
    lines = first_lines(content)
    ends = np.cumsum([len(line) for line in lines])
    reader = csv.reader((line.decode() for line in lines), delimiter=separator)
    top = _FirstRows([], [])
    try:
        for row in islice(reader, TOP_ROWS):
            declares_separator = not top.rows and re.match(r"(?i)sep=", row[0] if row else "")
            top.rows.append([] if declares_separator else [cell.strip() for cell in row])
            top.ends.append(int(ends[reader.line_num - 1]))
    except csv.Error:
        raise _unclosed_quote_error(name, len(top.rows) + 1) from None
    return top


def _unclosed_quote_error(name: str, line: int) -> InputError:
    return InputError(
        f'In "{name}", a quotation mark in row {line} is never closed, or the file is cut short there. The rows '
        "below it would be lost. Close or remove the quotation mark, or export the file again."
    )


def _fit_to_rows(header: Header, top: list[Row]) -> tuple[Header, int]:
    """The header, and the number of cells that a data row has.

    That number differs from the header's only where no value can land in the wrong column.
    """
    below = [row for row in top[header.rows :] if sum(map(bool, row)) > 1]
    headings = header.headings
    width = Counter(map(len, below)).most_common(1)[0][0] if below else len(headings)
    rows = [row for row in below if len(row) == width]
    has_one_more_cell = width == len(headings) + 1 and any(row[-1] for row in rows)
    if has_one_more_cell and _are_row_names([row[0] for row in rows]):
        return replace(header, headings=("", *headings)), width
    if any(headings[width:]) or any(any(row[len(headings) :]) for row in rows):
        return header, len(headings)
    return header, width


def _are_row_names(cells: list[str]) -> bool:
    """Whether the cells are 1, 2, 3 and so on. R's `write.table` writes such a column without a heading."""
    return len(cells) > 2 and cells == [str(number) for number in range(1, len(cells) + 1)]


@dataclass(frozen=True)
class _Body:
    """The part of the file below the header, which begins at the byte offset `start`. A row has `width` cells."""

    name: str
    content: bytes
    start: int
    separator: str
    header: Header
    width: int

    @property
    def _has_quotes(self) -> bool:
        return self.content.find(b'"', self.start) >= 0

    def read(self) -> RawTable:
        names = column_names([*self.header.headings, *[""] * self.width][: self.width])
        if self.start == len(self.content):
            return RawTable({}, np.arange(0))
        odd: dict[int, Row] = {}
        try:
            table = self._parse(None)
        except pa.ArrowInvalid:
            table = self._parse_skipping_notes(odd)
        lines = np.arange(table.num_rows + len(odd), dtype=np.int32) + self.header.rows + 1
        lines = np.delete(lines, [line - self.header.rows - 1 for line in odd])
        raw = RawTable(dict(zip(names, table.columns, strict=True)), lines)
        self._check_quotes(raw)
        if not self.content.endswith((b"\n", b"\r")):
            raw = raw.noting("The last row has no line end. If the file was cut short, its last cell is incomplete.")
        sentences = [skipped_row_note(line, row, "not a row of data") for line, row in odd.items() if any(row)]
        return raw.skipping(*sentences[:50])

    def _parse(self, on_odd_row: Any) -> Any:
        names = [str(position) for position in range(self.width)]
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(self.content).slice(self.start)),
            pyarrow.csv.ReadOptions(
                column_names=names,
                use_threads=on_odd_row is None,  # rows have no numbers when they are read in parallel
                block_size=min(max(_BLOCK_BYTES, 4_000 * self.width), 2**28),
            ),
            pyarrow.csv.ParseOptions(
                delimiter=self.separator,
                newlines_in_values=self._has_quotes,
                ignore_empty_lines=False,
                invalid_row_handler=on_odd_row,
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )

    def _parse_skipping_notes(self, odd: dict[int, Row]) -> Any:
        """Parse again, skipping the rows of the wrong width that hold no data, and refusing any that does.

        The skipped rows are added to `odd` under their row numbers.
        """
        refusals: list[InputError] = []

        def skip_or_refuse(row: Any) -> str:
            line = row.number + self.header.rows
            cells = [
                cell.strip()
                for cell in next(csv.reader(StringIO(row.text[:100_000], newline=""), delimiter=self.separator), [])
            ]
            if len(odd) < _MAX_SKIPPED_LINES and self._holds_no_data(cells, row.text):
                odd[line] = cells
                return "skip"
            refusals.append(self._wrong_width_error(line, row.actual_columns, row.text))
            return "error"

        try:
            return self._parse(skip_or_refuse)
        except pa.ArrowInvalid:
            if refusals:
                raise refusals[0] from None
            raise InputError(
                f'"{self.name}" has a row that never ends, as when a quotation mark is never closed. Close or remove '
                "the quotation mark, or export the file again."
            ) from None

    def _holds_no_data(self, cells: Row, text: str) -> bool:
        if "\n" in text:
            return False
        if not re.search(r"\w", text) or is_remark(cells) or is_total(cells):
            return True
        # Words at the foot are a note, unless they lack both a line end and a gap above, like a row cut short.
        at_the_foot = rb"[\r\n]%(text)s[\r\n]|(\n\r?\n|\r\r)%(text)s" % {b"text": re.escape(text.encode())}
        return not any(map(is_value, cells)) and re.search(at_the_foot, self.content[-2_000:]) is not None

    def _wrong_width_error(self, line: int, cells: int, text: str) -> InputError:
        if "\n" in text and text.count('"') % 2:
            return _unclosed_quote_error(self.name, line)
        if cells > self.width:
            cause = f'Put quotation marks around any cell that holds a "{self.separator}", or export the file again.'
        elif self.content.rstrip().endswith(text.rstrip().encode()):
            cause = "It is the last row, so the file may have been cut short. Export it again, or delete that row."
        else:
            cause = "Add the separators of its blank cells, or export the file again."
        return InputError(
            f'Row {line} of "{self.name}" has {count(cells, "cell")} where the header has {self.width}, so values '
            f'could land in the wrong columns: "{shortened(text)}". {cause}'
        )

    def _check_quotes(self, raw: RawTable) -> None:
        """Refuse an unclosed quotation mark, which can swallow rows and still leave one of the right width."""
        if not self._has_quotes or not len(raw.lines):
            return
        opens_at_the_end = re.search(rb'%s"[^"]*$' % re.escape(self.separator.encode()), self.content[-10_000:])
        if opens_at_the_end and self.content.count(b'"') % 2:
            raise _unclosed_quote_error(self.name, raw.lines[-1])
        for cells in filter(_has_line_breaks, raw.cells.values()):
            holds_a_row = pc.greater_equal(pc.count_substring(cells, self.separator), self.width - 1)
            swallowed = as_bools(pc.and_(pc.match_substring_regex(cells, r"[\r\n]"), holds_a_row))
            if swallowed.any():
                raise _unclosed_quote_error(self.name, raw.lines[np.argmax(swallowed)])


def _has_line_breaks(cells: Cells) -> bool:
    texts = (chunk.buffers()[2].to_pybytes() for chunk in cells.chunks if chunk.buffers()[2])
    return any(b"\n" in text or b"\r" in text for text in texts)


def first_lines(content: bytes) -> list[bytes]:
    """Enough of the file's first lines to find the header. There are fewer if they are very long."""
    lines: list[bytes] = []
    for match in islice(_LINE.finditer(content), 5 * TOP_ROWS):
        if not match[0] or (match.start() > _TOP_BYTES and len(lines) > 5):
            break
        lines.append(match[0])
    return lines


def _unquoted_lines(content: bytes) -> list[str]:
    """The first lines, with each quoted cell replaced by `0` or `x`, so that separators inside it do not count."""
    top = b"".join(first_lines(content)[:TOP_ROWS]).decode()
    return re.sub(r'"[^"]*"', lambda quoted: "0" if is_value(quoted[0][1:-1]) else "x", top).splitlines()


def find_separator(content: bytes) -> str:
    """The separator that splits the first lines into the most numbers and dates.

    Simply counting each candidate would be misled by decimal commas.
    """
    if declared := re.match(rb'(?i)"?sep=([\t -~])"?[;,\t]*[\r\n]', content):
        return declared[1].decode()
    lines = [line[:2_000].strip(" ") for line in _unquoted_lines(content) if line.strip()]

    def fit(separator: str) -> tuple[bool, int, int]:
        rows = [line.split(separator) for line in lines if separator in line]
        same_width = max(Counter(map(len, rows)).values(), default=0)
        return same_width > 1, sum(is_value(cell.strip()) for row in rows for cell in row), same_width

    best = max("\t;|,", key=fit)
    _, values, _ = fit(best)
    return " " if not values and _is_lined_up_by_spaces(lines) else best


def _is_lined_up_by_spaces(lines: list[str]) -> bool:
    """Whether spaces split every line into the same number of cells. The header may lack a name for row numbers."""
    widths = {len(line.split()) for line in lines[1:]}
    if len(widths) != 1 or re.search(r"[\t;|,]", lines[0]):
        return False
    return min(widths) > 1 and len(lines[0].split()) >= max(2, min(widths) - 1)


def without_padding(content: bytes, separator: str) -> bytes:
    """Remove the spaces that line up columns, or that stand before an opening quotation mark."""
    mark = re.escape(separator.encode())
    if separator == " ":
        return re.sub(rb'(?m)("[^"]*")|^ +| +(?=\r|$)|( ) +', rb"\1\2", content)
    if b'"' in content and re.search(rb'%s +"[^"\r\n]*" *(%s|[\r\n])' % (mark, mark), content[:_TOP_BYTES]):
        return re.sub(rb'(?m)(^|%s) *("(?:[^"]|"")*") *' % mark, rb"\1\2", content)
    return content


def first_line_width(content: bytes, separator: str) -> int:
    """The number of cells in the first line, counted without building them."""
    first = _LINE.match(content)
    return re.sub(rb'"[^"]*"', b"", first[0] if first else b"").rstrip(b",;\t\r\n").count(separator.encode()) + 1
