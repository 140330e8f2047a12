"""Numbers and lists as a person would write them."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import SupportsFloat

BLANK = "–"


def count(amount: SupportsFloat, noun: str, plural: str | None = None) -> str:
    """`1 firm`, `1,204 firms`."""
    return f"{float(amount):,.0f} {noun if amount == 1 else plural or noun + 's'}"


def span(months: int) -> str:
    """`18 months`, `2 years`."""
    return count(months, "month") if months % 12 else count(months // 12, "year")


def listing(names: Iterable[str], last: str = "and", most: int = 6) -> str:
    """`a, b and c`. A long list ends in `and 4 more`."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def named(noun: str, names: Iterable[str], most: int = 6) -> str:
    """`grade 8`, `grades 7 and 8`."""
    items = list(names)
    return f"{noun}{'s' * (len(items) > 1)} {listing(items, most=most)}"


def quoted(names: Iterable[str], last: str = "and", most: int = 6) -> str:
    """`"a", "b" and "c"`, for names from the analyst's files."""
    return listing((f'"{name}"' for name in names), last, most)


def shortened(text: str, most: int = 60) -> str:
    """The start of a long text, and an ellipsis."""
    return text if len(text) <= most else f"{text[:most]}…"


def fixed(value: float, decimals: int) -> str:
    """A set number of decimals, with a true minus sign, and never `-0.0` or `nan`."""
    if math.isnan(value):
        return BLANK
    text = "∞" if math.isinf(value) else f"{abs(value):,.{decimals}f}"
    return f"−{text}" if value < 0 and text.strip("0.,") else text


def number(value: float, digits: int = 3) -> str:
    """About `digits` significant digits, in powers of ten only where the number is very large or small."""
    if value == 0 or not math.isfinite(value):
        return fixed(value, 0)
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 <= magnitude < 13:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    return fixed(value, max(0, digits - 1 - magnitude))


def percent(share: float, decimals: int | None = None) -> str:
    """`46%`, `4.6%`, `0.46%`. Left to choose its decimals, it never rounds to a false 0% or 100%."""
    if math.isnan(share):
        return BLANK
    size = abs(share) * 100
    if decimals is None:
        if 0 < size < 0.005 and share > 0:
            return "< 0.01%"
        if 99.95 <= size < 100 and share > 0:
            return "> 99.9%"
        decimals = 2 if 0 < size < 1 else 1 if 1 <= size < 10 or 99.5 <= size < 100 else 0
    return f"{fixed(share * 100, decimals)}%"


def exact_percent(share: float) -> str:
    """`12.5%`: a setting as it was given."""
    return f"{share * 100:g}%"


def p_value(p: float) -> str:
    """`0.042`, or `< 0.001`."""
    return "< 0.001" if p < 0.001 else fixed(p, 3)


def p_clause(p: float) -> str:
    """`p = 0.042`, or `p < 0.001`."""
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def amount(millions: float, currency: str | None = None) -> str:
    """`172 million`, `EUR 1.25 billion`, `EUR 45,000`. The market's size, and so all money, is in millions."""
    return amounts([millions], currency)


def amounts(millions: Sequence[float], currency: str | None = None) -> str:
    """The ends of a range, with the unit once: `EUR 12.0 to 80.5 million`, or `−$6.58 to $12.0 million`.

    A currency's code is written once, before the range. Its symbol stands between each number's sign and digits.
    """
    smallest, largest = min(map(abs, millions)), max(map(abs, millions))
    scale, unit = 1e6, ""
    if round(smallest) >= 1000:
        scale, unit = 1e-3, " billion"
    elif largest >= 1:
        scale, unit = 1, " million"
    ends = [_three_digits(size * scale, whole=not unit) for size in millions]
    if currency and unicodedata.category(currency[-1]) == "Sc":
        ends = [_with_symbol(end, currency) for end in ends]
        return f"{' to '.join(ends)}{unit}"
    return f"{currency or ''} {' to '.join(ends)}{unit}".strip()


def _three_digits(size: float, whole: bool) -> str:
    rounded = float(f"{size:.3g}")
    if whole or rounded % 1 == 0:
        return fixed(rounded, 0)
    return fixed(rounded, 1 if abs(rounded) >= 10 else 2)


def _with_symbol(written: str, symbol: str) -> str:
    sign = "−" if written.startswith("−") else ""
    return f"{sign}{symbol}{written.removeprefix('−')}"


def money_unit(units_per_cell: float, currency: str | None = None) -> str:
    """The unit of a column of amounts, for its heading: `EUR`, `EUR thousands` or `millions`."""
    if units_per_cell == 1:
        return currency or "currency units"
    names: dict[float, str] = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}
    name = names.get(units_per_cell, f"× {units_per_cell:,.10g}")
    return f"{currency or ''} {name}".strip()


def money(millions: float) -> str:
    """`1,204`, `45.2`, `3.75`, `0.042`: for a table or a chart whose heading gives the unit."""
    size = abs(millions) or 1
    return fixed(millions, sum(size < limit for limit in (1000, 10, 0.1)))
