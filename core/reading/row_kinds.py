"""Classifying the cells and rows of a file as values, words, remarks or totals."""

import re
from collections.abc import Sequence

from ..words import shortened
from .cells import MISSING_SPELLINGS

Row = Sequence[str]
MAX_COLUMNS_INSPECTED = 5_000
_NUMBER_OR_DATE = r"[-+−(\s$€£¥]*[.,]?\d[-+\d.,'’/:%)\s$€£¥]*(e[-+]?\d+)?(?<!,)"
_TIME_WITH_LETTERS = r"fy ?\d+|\d+-?[qm]\d+|q\d.\d+|[a-z]{3}-\d\d|\d\d?[- ]?[a-z]{3}[- ]?\d{2,4}"
_VALUE = re.compile(f"{_NUMBER_OR_DATE}|{_TIME_WITH_LETTERS}", re.IGNORECASE)
_TOTAL = re.compile(
    r"(?i)(grand |sub-?)?(totals?|totale|totaal|totaux|sum|summe|suma|gesamt\w*|average|mean|median|count"
    r"|min(imum)?|max(imum)?|st(d|andard)?\.? ?dev(iation)?\.?)( (général|general|all|of all)\b.*)?( ?\(.*\))?:?"
)
_REMARK = re.compile(
    r"(?i)(sources?|notes?|quelle|fuente|fonte)\s*:|[*#©†]+ ?[a-z]|\(?\d+ (rows?|records?)\b"
    r"|(copyright|generated|exported|downloaded|created|printed|data as of|end of)\s"
)


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a time, and so like data rather than a heading or a remark."""
    return _VALUE.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """Whether a cell holds text that is neither a value nor a spelling of missing."""
    return cell.lower() not in MISSING_SPELLINGS and not is_value(cell)


def filled_cells(row: Row) -> int:
    return sum(map(bool, row))


def is_remark(row: Row) -> bool:
    """Whether the row is a comment on the table, such as `Source: …` or `Exported on …`."""
    first = next(filter(None, row), "")
    return bool(_REMARK.match(first)) and first.lower() not in MISSING_SPELLINGS


def is_total(row: Row) -> bool:
    """Whether the row's first filled cell is a label such as `Total` or `Average`."""
    return bool(_TOTAL.fullmatch(next(filter(None, row), "")))


def skipped_row_note(line: int, row: Row, why: str) -> str:
    """The sentence that tells the analyst that a row was skipped."""
    return f"Row {line} was skipped ({why}): {quote_row(row)}"


def quote_row(row: Row) -> str:
    """The start of a row in quotation marks, for use in a message."""
    text = " | ".join(filter(None, row[:20]))
    return f'"{shortened(text, 80)}"'
