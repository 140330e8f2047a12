"""Finding the header of a text file or a sheet among its titles, rows of units and data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, repeat, zip_longest
from statistics import median_low

from ..errors import InputError
from ..words import shortened
from .raw_table import StatedUnit
from .row_kinds import (
    MAX_COLUMNS_INSPECTED,
    Row,
    filled_cells,
    is_remark,
    is_value,
    is_word,
    quote_row,
    skipped_row_note,
)

TOP_ROWS = 60
_YEAR = re.compile(r"(FY ?)?(19|20)\d\d")
_DATES = re.compile(r"(?i)date|datetime|timestamp")
_CURRENCY = r"(?:usd|eur|gbp|chf|jpy|cny|cad|aud|sek|nok|dkk|pln|inr|brl|zar|euros?|dollars|pounds|(?:us)?\$|[€£¥])"
# For each unit, the words that name it, and the abbreviations that do so only beside a currency.
_UNIT_SPELLINGS = {
    1e3: (r"thousands?|tausend|tsd|milliers|migliaia|1?['’,.]?000['’]?s?", r"k|th|t(?=eur|chf|usd|€)|ths|thous"),
    1e6: (r"millions?|millionen|millones|milioni|mio|mln", r"m|mm|mn|mil|mill"),
    1e9: (r"billions?|milliarden|milliards|mrd", r"bn|bil"),
}


@dataclass(frozen=True)
class Header:
    """A file's column headings, and what lies around them."""

    headings: tuple[str, ...]
    rows: int
    """The number of rows above the first row of data, including the header itself."""
    notes: tuple[str, ...]
    skipped: tuple[str, ...]
    """One sentence for each title or extra row of headings that was skipped."""
    stated_unit: StatedUnit | None = None


def find_header(name: str, top: Sequence[Row]) -> Header:
    """Find the header in `top`, the first rows of the file called `name`, whose cells must already be trimmed."""
    if not any(map(any, top)):
        raise InputError(f'"{name}" is empty. It should have a header, and below it a row for each firm and period.')
    inspected = [row[:MAX_COLUMNS_INSPECTED] for row in top]
    if header := _yfinance_header(top) or _datastream_header(top):
        return header
    start = _wordiest_row(inspected)
    headings, end = tuple(top[start]), start + 1
    for upper in (start - 1, start):
        if 0 <= upper < len(top) - 2 and _is_row_of_years(inspected[upper + 1], inspected[upper + 2]):
            headings, start, end = _join_items_and_years(top[upper], top[upper + 1]), upper, upper + 2
    _refuse_data_as_header(name, inspected[start], [row for row in inspected[end:] if any(row)], start)
    titles = list(inspected[:start])
    skipped_rows = [skipped_row_note(at + 1, row, "above the header") for at, row in enumerate(top[:start]) if any(row)]
    while end < len(top) and _is_second_heading(inspected[end], inspected[end + 1 :]):
        skipped_rows.append(skipped_row_note(end + 1, top[end], "a second row of headings"))
        titles.append(inspected[end])
        end += 1
    notes = (f"The header is in row {start + 1}.",) if start else ()
    return Header(headings, end, notes, tuple(skipped_rows), _stated_unit(titles))


def _stated_unit(titles: Sequence[Row]) -> StatedUnit | None:
    """The unit that the titles or a row of units state. It is None if they state none, or several."""
    found: dict[float, str] = {}
    for row in titles:
        text = shortened(" ".join(dict.fromkeys(filter(None, row))), 500)
        for size, (words, abbreviations) in _UNIT_SPELLINGS.items():
            if re.search(_unit_pattern(words, abbreviations), text):
                found.setdefault(size, shortened(text, 80))
    if len(found) != 1:
        return None
    return StatedUnit(*found.popitem())


def _unit_pattern(words: str, abbreviations: str) -> str:
    unit = rf"(?:{words}|{abbreviations})\.?"
    forms = (
        rf"{_CURRENCY} ?(?:in |x ?)?\(?(?!1[,.'’]?000){unit}",  # EUR m, $000
        rf"(?!\d){unit} ?(?:of |de |d')?{_CURRENCY}",  # kEUR, millions of dollars
        rf"(?:in|en|units?:|scale:|scaling:) +(?:{_CURRENCY} ?)?(?:{words})",  # in thousands
        rf"(?=['’]000|000s)(?:{words})",  # '000
        rf"\((?:{words})\)|^(?!\d)(?:{words})$",
    )
    starts_a_word, ends_a_word = r"(?<![^\W_])", r"(?![\w&])"
    # A number before the unit makes it an amount, as in "firms with sales over 5 million euros".
    follows_no_number = r"(?<!\d[,.])(?<!\b\d )(?<!\b\d\d )(?<!\b\d\d\d )"
    return f"(?i){starts_a_word}{follows_no_number}(?:{'|'.join(forms)}){ends_a_word}"


def _yfinance_header(top: Sequence[Row]) -> Header | None:
    """Recognise prices from yfinance, whose header is a row of items, a row of tickers, and a row with only `Date`."""
    if len(top) < 4:
        return None
    upper, lower, third = top[:3]
    names_dates = filled_cells(third) == 1 and is_word(third[0]) and _DATES.fullmatch(third[0])
    has_prices = any(cell.casefold() in ("close", "adj close") for cell in (*upper[1:], *lower[1:]))
    is_stacked = len(lower) > 1 and all(lower[1:]) and (names_dates or (has_prices and not lower[0]))
    if not is_stacked or not filled_cells(upper[1:]) or any(cell[:1].isdigit() for cell in lower[:1]):
        return None
    # In a workbook, one merged cell stands over its neighbours' columns too.
    spread = accumulate(chain(upper[1:], repeat("")), _own_or_last)
    headings = (f"{over} {under}" for over, under in zip(spread, lower[1:], strict=False))
    corner = third[0] if names_dates else upper[0]
    return Header((corner, *headings), 3 if names_dates else 2, ("The first rows are joined into one header.",), ())


def _datastream_header(top: Sequence[Row]) -> Header | None:
    """Recognise a Datastream export, whose header is a row of names, one of codes like `AAPL(P)`, and one of
    currencies.
    """
    corners = ["".join(row[:1]).casefold() for row in top[:8]]
    for at in range(1, len(corners) - 1):
        if corners[at - 1 : at + 1] == ["name", "code"] and any(cell.endswith(")") for cell in top[at]):
            end = at + 1 + (corners[at + 1] == "currency")
            return Header(("Date", *top[at][1:]), end, (f"The header is the codes in row {at + 1}.",), ())
    return None


def _own_or_last(last: str, own: str) -> str:
    return own or last


def _wordiest_row(top: Sequence[Row]) -> int:
    """The position of the likely header: the row with the most words, down to the first full row of values."""
    filled = [filled_cells(row) for row in top]
    fullest = max(filled)
    full_rows = [at for at, row in enumerate(top) if filled[at] > fullest / 2 and not _is_comment(row, fullest)]
    if not full_rows:
        full_rows = [filled.index(fullest)]
    values = {at: sum(map(is_value, top[at])) for at in full_rows}
    usual_values = median_low(values.values())
    usual_filled = median_low(filled[at] for at in full_rows)
    data_rows = (at for at in full_rows if values[at] > usual_values / 2 and filled[at] >= usual_filled)
    first_data_row = next(data_rows, full_rows[0])
    candidates = [at for at in full_rows if at <= first_data_row]
    return max(candidates, key=lambda at: sum(map(is_word, top[at])))


def _is_comment(row: Row, fullest: int) -> bool:
    return next(filter(None, row)).endswith(":") or (filled_cells(row) < fullest and is_remark(row))


def _is_row_of_years(row: Row, below: Row) -> bool:
    """Whether the row is the lower half of a two-row header, which repeats the same years under each item."""
    years = list(filter(_YEAR.fullmatch, row))
    only_years = len(years) >= filled_cells(row) - 3 and not any(map(is_value, set(row) - set(years)))
    years_repeat = 2 <= len(set(years)) <= len(years) / 2
    years_below = list(filter(_YEAR.fullmatch, below))
    return only_years and years_repeat and len(years_below) < 4


def _join_items_and_years(items: Row, years: Row) -> tuple[str, ...]:
    """Join a row of items and a row of years into headings. An item applies to every year up to the next item."""
    headings, over = [], ""
    for item, year in zip_longest(items, years, fillvalue=""):
        over = item or over
        headings.append(f"{over} {year}" if is_value(year) else year or item)
    return tuple(headings)


def _refuse_data_as_header(name: str, headings: Row, below: Sequence[Row], start: int) -> None:
    """Raise `InputError` if the supposed header is a row of data.

    A header may consist of numbers, such as firms' ids above their prices, but then its first cell differs in kind from
    the one below it.
    """
    values = list(filter(is_value, headings))
    if not below or len(values) < filled_cells(headings) / 2 or is_value(headings[0]) != is_value(below[0][0]):
        return
    recurs = any(cell and cell == later for row in below for cell, later in zip(headings, row, strict=False))
    if headings not in below and (recurs or any(re.fullmatch(r"-?\d+[.,]\d*[1-9]", cell) for cell in values)):
        raise InputError(
            f'"{name}" seems to have no header: row {start + 1} already holds data ({quote_row(headings)}). '
            "Add a row above it that names the columns."
        )


def _is_second_heading(row: Row, below: Sequence[Row]) -> bool:
    """Whether the row holds units, descriptions or dashes: it has no values, and has words above the data's values."""
    if any(row) and all(re.fullmatch(r"(-|[-=_:]{3,})?", cell) for cell in row):
        return True
    under = next((later for later in below if any(map(is_value, later))), ())
    over_values = [cell for cell, later in zip(row, under, strict=False) if is_value(later)]
    words = sum(map(is_word, over_values))
    covers_most_values = words > max(1, len(over_values) / 2)
    covers_only_values = 0 < words == filled_cells(row)
    return not any(map(is_value, row)) and (covers_most_values or covers_only_values)
