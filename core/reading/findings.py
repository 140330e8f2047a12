"""Warnings about how a file and its numbers were read, including numbers that look like codes for missing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import gammainc

from ..arrays import Floats
from ..errors import Finding
from ..words import count
from .cells import as_bools
from .column import Column
from .settings import answer

_MAX_LISTED = 10
_MAX_FILES_REPORTED = 3
_MARK_NAMES = {".": "point", ",": "comma"}

_NINES = [float("9" * digits + decimals) for digits in range(2, 13) for decimals in ("", ".9", ".99", ".999")]
# Codes such as 8888, 7777 and 9998 distinguish several reasons why a value is missing.
_OTHER_CODES = [
    float(code + decimals)
    for digits in range(2, 13)
    for code in (*(digit * digits for digit in "678"), *("9" * (digits - 1) + last for last in "678"))
    for decimals in ("", f".{code[-1]}", f".{code[-1] * 2}")
]
_CODES = np.unique([sign * code for code in (*_NINES, *_OTHER_CODES) for sign in (1, -1)])
_NEIGHBOURS = 20
_MIN_ROWS_OF_EXTREME = 5


def number_findings(column: Column) -> Iterator[Finding]:
    """Findings on how a column's numbers were read. Of many stacked files, only the worst few are reported."""
    for check in (_unread_cells, _assumed_thousands, _assumed_decimals, _other_decimal_mark):
        found = [finding for in_file in column.by_file for finding in check(in_file)]
        yield from sorted(found, key=lambda finding: not finding.serious)[:_MAX_FILES_REPORTED]
    yield from _missing_codes(column)


def skipped_rows(name: str, sentences: tuple[str, ...]) -> Iterator[Finding]:
    if sentences:
        more = " …" if len(sentences) > _MAX_LISTED else ""
        message = f'Some rows of "{name}" are not data. {" ".join(sentences[:_MAX_LISTED])}{more}'
        yield Finding("skipped_rows", None, len(sentences), message)


def rounded_ids(column: Column) -> Iterator[Finding]:
    """Warn of long ids that a spreadsheet has rounded. It keeps 15 digits of a number, and writes only 6 to a CSV."""
    # Encoding many ids as labels is slow, and an id that was rounded in text has a plus sign in its exponent.
    is_text = pa.types.is_string(column.cells.type) or pa.types.is_large_string(column.cells.type)
    if is_text and not pc.any(pc.match_substring(column.cells, "+")).as_py():
        return
    labels = column.labels
    form = r"^\d{17,}$" if pa.types.is_floating(column.cells.type) else r"^\d([.,]\d+)?[Ee]\+\d\d$"
    rounded = np.append(as_bools(pc.match_substring_regex(pa.array(labels.names, pa.string()), form)), False)
    if rounded.any():
        rows = np.flatnonzero(rounded[labels.codes])
        message = (
            f'In "{column.name}", {column.quote(rows[0])} looks like a long id that a spreadsheet has rounded, so '
            "different firms may now share it."
        )
        advice = "Export that column as text."
        yield Finding("rounded_ids", column.name, rows.size, message, advice=advice)


def _unread_cells(column: Column) -> Iterator[Finding]:
    unread = column.parsed.unread
    if unread.size:
        others = f", like {count(unread.size - 1, 'other cell')} of text" if unread.size > 1 else ""
        seen = f'In "{column.name}", {column.quote(unread[0])} is not a number. It is read as missing{others}.'
        message, serious = f"{seen} Correct the file if a number was meant.", unread.size > len(column.cells) / 20
        remedy = column.file.settings.treating_as_missing(column.written(unread[0]))
        yield Finding("text_in_numbers", column.name, unread.size, message, serious, (remedy,), brief=seen)


def _assumed_thousands(column: Column) -> Iterator[Finding]:
    """Note that `1,234` was read as 1234 only because the file is separated by commas."""
    parsed = column.parsed
    if parsed.has_ambiguous_commas and not parsed.marks and not column.file.decimal:
        row = parsed.ambiguous[0]
        message = (
            f'In "{column.name}", {column.quote(row)} is read as {column.numbers[row]:.15g}, as is usual in a '
            "comma-separated file."
        )
        advice = "If its commas are decimal commas, set the decimal mark."
        remedies = (answer("Commas mark thousands", decimal="."), answer("Commas mark decimals", decimal=","))
        yield Finding(
            "decimal", column.name, parsed.ambiguous.size, message, False, remedies, ("data.decimal",), advice=advice
        )


def _assumed_decimals(column: Column) -> Iterator[Finding]:
    """Warn that points may mark thousands, if a column has values like `512` and `1.234` but none like `0.5`."""
    parsed = column.parsed
    if parsed.ambiguous.size < 3 or parsed.has_ambiguous_commas or parsed.marks or column.file.decimal:
        return
    whole = np.abs(np.delete(parsed.values, parsed.ambiguous))
    if (whole > 0).any() and not (whole >= 1000).any():
        row = parsed.ambiguous[0]
        message = (
            f'In "{column.name}", {column.quote(row)} is read as {column.numbers[row]:.15g}, but its points may mark '
            "thousands, as each has three digits after it."
        )
        advice = "If they do, set a decimal comma."
        remedies = (answer("Points mark decimals", decimal="."), answer("Points mark thousands", decimal=","))
        yield Finding(
            "decimal", column.name, parsed.ambiguous.size, message, True, remedies, ("data.decimal",), advice=advice
        )


def _other_decimal_mark(column: Column) -> Iterator[Finding]:
    """Warn of cells that contradict the decimal mark that the analyst chose."""
    chosen = column.file.settings.decimal
    if chosen and (others := column.parsed.marks - {chosen}):
        message = (
            f'The study sets a decimal {_MARK_NAMES[chosen]}, but "{column.name}" has cells that make sense only with '
            f"a decimal {_MARK_NAMES[min(others)]}, and they were read so."
        )
        advice = "Check that column's values."
        yield Finding("decimal", column.name, 0, message, advice=advice)


def _missing_codes(column: Column) -> Iterator[Finding]:
    settings = column.file.settings
    for code in suspected_codes(column.numbers):
        first = column.file.raw.place(int(np.argmax(column.numbers == code.value)))
        message = (
            f'"{column.name}" is exactly {code.value:.15g} in {count(code.rows, "row")}, the first being {first}. '
            "That looks like a code for missing, which models would take for a real value."
        )
        advice = "If so, treat it as missing."
        serious = not code.among_others or code.rows > len(column.cells) / 100
        remedies = (settings.treating_as_missing_in(column.name, code.value), settings.treating_as_missing(code.value))
        yield Finding(
            "missing_code",
            column.name,
            code.rows,
            message,
            serious,
            remedies,
            ("data.missing_values_in",),
            advice=advice,
        )


@dataclass(frozen=True)
class SuspectedCode:
    """A number such as -9999 that seems to stand for missing. It is reported, and never removed unasked."""

    value: float
    rows: int
    among_others: bool
    """Whether the column has more ordinary values of about this size than rows with the code."""


def suspected_codes(values: Floats) -> list[SuspectedCode]:
    """The values that look like a code and recur too often for chance, and any that recurs far from all others."""
    finite = values[np.isfinite(values)]
    if not _may_hold_codes(finite):
        return []
    ascending = np.sort(finite)
    firsts, stops = (np.searchsorted(ascending, _CODES, side) for side in ("left", "right"))
    others = np.concatenate([ascending[start:stop] for start, stop in zip([0, *stops], [*firsts, None], strict=True)])
    suspects = []
    for code, rows in zip(_CODES, stops - firsts, strict=True):
        if rows > 1:
            suspects.append(_suspect_if_too_common(float(code), int(rows), others))
    return [*filter(None, suspects), *_isolated_extremes(others)]


def _may_hold_codes(finite: Floats) -> bool:
    """A quick test that spares most columns a sort. It is true if any value is a code, or if an extreme recurs."""
    if not finite.size:
        return False
    large = finite[np.abs(finite) >= np.abs(_CODES).min()]
    if (_CODES.take(np.searchsorted(_CODES, large), mode="clip") == large).any():  # `np.isin` would sort them all.
        return True
    return any(np.count_nonzero(finite == end) >= _MIN_ROWS_OF_EXTREME for end in (finite.min(), finite.max()))


def _suspect_if_too_common(code: float, rows: int, others: Floats) -> SuspectedCode | None:
    """Test whether a code-like value is too common in its `rows` rows. `others` holds all other values, sorted."""
    low, high = sorted([code / 2, code * 2])
    near = others[np.searchsorted(others, low) : np.searchsorted(others, high, "right")]
    is_nines = abs(code) in _NINES
    if not near.size:
        return SuspectedCode(code, rows, among_others=False) if is_nines or rows > 2 else None
    if 0 < code < 100 and (np.abs(near - code) < 10).any():  # it may well be the top of a scale or an industry code
        return None
    firsts = np.flatnonzero(np.append(True, near[1:] != near[:-1]))
    middle = np.searchsorted(firsts, np.searchsorted(near, code))
    around = slice(max(middle - _NEIGHBOURS, 0), middle + _NEIGHBOURS)
    distinct, counts = near[firsts[around]], np.diff(firsts, append=near.size)[around]
    # A figure that a firm carries from year to year recurs too, but then so do its neighbours.
    if rows < 2 * counts[np.argsort(np.abs(distinct - code))[:_NEIGHBOURS]].max():
        return None
    step = next((10.0**-places for places in range(6) if (near.round(places) == near).all()), 1e-6)
    # The Poisson chance of so many rows, were the neighbours spread evenly over the values that can be written, or
    # over the whole numbers, which many firms report among others' decimals.
    whole = np.count_nonzero(near % 1 == 0) if code % 1 == 0 else 0
    chance = gammainc(rows, max(near.size * step, whole) / (high - low))
    threshold = 1e-4 if is_nines else 1e-9
    return SuspectedCode(code, rows, near.size > rows) if chance < threshold else None


def _isolated_extremes(values: Floats) -> Iterator[SuspectedCode]:
    """The lowest or highest of the sorted values, if it recurs and stands apart from the rest.

    It stands apart if its distance is ten times their range, or if it is a whole number and the only negative value.
    """
    for end in values[[0, -1]] if values.size else ():
        rows = int(np.count_nonzero(values == end))
        # No debt, and a PD of 100%, are real however far off they lie.
        if not _MIN_ROWS_OF_EXTREME <= rows < values.size or end in (0, 1, 100):
            continue
        rest = values[values != end]
        low, high = float(rest.min()), float(rest.max())
        is_far = max(low - float(end), float(end) - high) > 10 * (high - low)
        is_only_negative = end < 0 <= low and end % 1 == 0
        if (is_far or is_only_negative) and np.unique(rest).size >= _NEIGHBOURS:
            yield SuspectedCode(float(end), rows, among_others=False)
