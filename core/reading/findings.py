"""What the analyst should know about the way a file and its columns were read."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import Finding
from ..words import count
from .cells import as_bools
from .column import Column
from .missing_codes import suspected_codes
from .settings import answer

_MOST_LISTED = 10
_MARK_NAMES = {".": "point", ",": "comma"}


def number_findings(column: Column) -> Iterator[Finding]:
    for check in (_unread_cells, _assumed_thousands, _assumed_decimals, _other_decimal_mark, _missing_codes):
        yield from check(column)


def skipped_rows(name: str, sentences: tuple[str, ...]) -> Iterator[Finding]:
    if sentences:
        more = " …" if len(sentences) > _MOST_LISTED else ""
        message = f'Not all of "{name}" is data. {" ".join(sentences[:_MOST_LISTED])}{more}'
        yield Finding("skipped_rows", None, len(sentences), message)


def rounded_ids(column: Column) -> Iterator[Finding]:
    """A spreadsheet keeps 15 digits of a number, and writes only 6 of a long one to a CSV."""
    labels = column.labels
    form = r"^\d{17,}$" if pa.types.is_floating(column.cells.type) else r"^\d([.,]\d+)?[Ee]\+\d\d$"
    rounded = np.append(as_bools(pc.match_substring_regex(pa.array(labels.names, pa.string()), form)), False)
    if rounded.any():
        rows = np.flatnonzero(rounded[labels.codes])
        message = (
            f'In "{column.name}", {column.quote(rows[0])} looks like a long id that a spreadsheet has rounded, so '
            "different firms may now share it. Export that column as text."
        )
        yield Finding("rounded_ids", column.name, rows.size, message)


def _unread_cells(column: Column) -> Iterator[Finding]:
    unread = column.parsed.unread
    if unread.size:
        others = f", like {count(unread.size - 1, 'other cell')} of text" if unread.size > 1 else ""
        seen = f'In "{column.name}", {column.quote(unread[0])} is not a number. It is read as missing{others}.'
        message, serious = f"{seen} Correct the file if a number was meant.", unread.size > len(column.cells) / 20
        remedy = column.file.settings.treating_as_missing(column.written(unread[0]))
        yield Finding("text_in_numbers", column.name, unread.size, message, serious, (remedy,), brief=seen)


def _assumed_thousands(column: Column) -> Iterator[Finding]:
    parsed = column.parsed
    if parsed.doubts_commas and not parsed.marks and not column.file.decimal:
        row = parsed.in_doubt[0]
        message = (
            f'In "{column.name}", {column.quote(row)} is read as {column.numbers[row]:.15g}, as is usual in a '
            "comma-separated file. If its commas are decimal commas, set the decimal mark."
        )
        remedies = (answer("Commas mark thousands", decimal="."), answer("Commas mark decimals", decimal=","))
        yield Finding("decimal", column.name, parsed.in_doubt.size, message, False, remedies, ("data.decimal",))


def _assumed_decimals(column: Column) -> Iterator[Finding]:
    """`512` and `1.234`, and never `0.5` or `1234`, is how whole amounts look where points mark thousands."""
    parsed = column.parsed
    if parsed.in_doubt.size < 3 or parsed.doubts_commas or parsed.marks or column.file.decimal:
        return
    whole = np.abs(np.delete(parsed.values, parsed.in_doubt))
    if (whole > 0).any() and not (whole >= 1000).any():
        row = parsed.in_doubt[0]
        message = (
            f'In "{column.name}", {column.quote(row)} is read as {column.numbers[row]:.15g}, but its points may mark '
            "thousands, as each has three digits after it. If they do, set a decimal comma."
        )
        remedies = (answer("Points mark decimals", decimal="."), answer("Points mark thousands", decimal=","))
        yield Finding("decimal", column.name, parsed.in_doubt.size, message, True, remedies, ("data.decimal",))


def _other_decimal_mark(column: Column) -> Iterator[Finding]:
    chosen = column.file.settings.decimal
    if chosen and (others := column.parsed.marks - {chosen}):
        message = (
            f'The study sets a decimal {_MARK_NAMES[chosen]}, but "{column.name}" has cells that make sense only with '
            f"a decimal {_MARK_NAMES[min(others)]}, and they were read so. Check that column's values."
        )
        yield Finding("decimal", column.name, 0, message)


def _missing_codes(column: Column) -> Iterator[Finding]:
    settings = column.file.settings
    for code in suspected_codes(column.numbers):
        first = column.file.raw.lines[np.argmax(column.numbers == code.value)]
        message = (
            f'"{column.name}" is exactly {code.value:.15g} in {count(code.rows, "row")}, the first being row {first}. '
            "That looks like a code for missing, which models would take for a real value. If so, treat it as missing."
        )
        serious = not code.among_others or code.rows > len(column.cells) / 100
        remedies = (settings.treating_as_missing_in(column.name, code.value), settings.treating_as_missing(code.value))
        yield Finding("missing_code", column.name, code.rows, message, serious, remedies, ("data.missing_values_in",))
