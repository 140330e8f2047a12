"""What stands between the cells of a text file, judged by its first lines."""

import re
from collections import Counter
from itertools import islice

from .header import TOP_ROWS
from .row_kinds import is_value

_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n|$)")
_TOP_BYTES = 2**22


def first_lines(content: bytes) -> list[bytes]:
    """Enough lines to find the header, and fewer where they are very long."""
    lines: list[bytes] = []
    for match in islice(_LINE.finditer(content), 5 * TOP_ROWS):
        if not match[0] or (match.start() > _TOP_BYTES and len(lines) > 5):
            break
        lines.append(match[0])
    return lines


def _unquoted_lines(content: bytes) -> list[str]:
    top = b"".join(first_lines(content)[:TOP_ROWS]).decode()
    return re.sub(r'"[^"]*"', lambda quoted: "0" if is_value(quoted[0][1:-1]) else "x", top).splitlines()


def find_separator(content: bytes) -> str:
    """The separator that sets the most values free. Counting separators would be misled by decimal commas."""
    if declared := re.match(rb'(?i)"?sep=([\t -~])"?[;,\t]*[\r\n]', content):
        return declared[1].decode()
    lines = [line[:2_000].strip(" ") for line in _unquoted_lines(content) if line.strip()]

    def fit(separator: str) -> tuple[bool, int, int]:
        rows = [line.split(separator) for line in lines if separator in line]
        alike = max(Counter(map(len, rows)).values(), default=0)
        return alike > 1, sum(is_value(cell.strip()) for row in rows for cell in row), alike

    best = max("\t;|,", key=fit)
    _, values, _ = fit(best)
    return " " if not values and _is_lined_up_by_spaces(lines) else best


def _is_lined_up_by_spaces(lines: list[str]) -> bool:
    """The last resort, as names hold spaces too. The header may lack a name for a column of row numbers."""
    widths = {len(line.split()) for line in lines[1:]}
    if len(widths) != 1 or re.search(r"[\t;|,]", lines[0]):
        return False
    return min(widths) > 1 and len(lines[0].split()) >= max(2, min(widths) - 1)


def without_padding(content: bytes, separator: str) -> bytes:
    """Takes out the spaces that line up columns, or that would hide an opening quote."""
    mark = re.escape(separator.encode())
    if separator == " ":
        return re.sub(rb'(?m)("[^"]*")|^ +| +(?=\r|$)|( ) +', rb"\1\2", content)
    if b'"' in content and re.search(rb'%s +"[^"\r\n]*" *(%s|[\r\n])' % (mark, mark), content[:_TOP_BYTES]):
        return re.sub(rb'(?m)(^|%s) *("(?:[^"]|"")*") *' % mark, rb"\1\2", content)
    return content


def top_width(content: bytes, separator: str) -> int:
    """The width of the first line, counted before its cells are made."""
    first = _LINE.match(content)
    return re.sub(rb'"[^"]*"', b"", first[0] if first else b"").rstrip(b",;\t\r\n").count(separator.encode()) + 1
