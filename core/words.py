"""Formats numbers, amounts of money and lists for the sentences and tables that users read."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from typing import SupportsFloat

BLANK = "–"
"""What is shown in place of a missing value."""


def count(amount: SupportsFloat, noun: str, plural: str | None = None) -> str:
    """A number with its noun in the singular or the plural: `1 firm`, `1,204 firms`."""
    if amount != 1:
        noun = plural or f"{noun}s"
    return f"{float(amount):,.0f} {noun}"


def span(months: int) -> str:
    """A length of time, in years if it is a whole number of them: `18 months`, `2 years`."""
    return count(months, "month") if months % 12 else count(months // 12, "year")


def listing(names: Iterable[str], last: str = "and", most: int = 6) -> str:
    """The names as a phrase, `a, b and c`. A list of more than `most` names is cut, and ends like `and 4 more`."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def named(noun: str, names: Iterable[str], most: int = 6) -> str:
    """A list of names after their noun, in the singular or the plural: `grade 8`, `grades 7 and 8`."""
    items = list(names)
    if len(items) > 1:
        noun = f"{noun}s"
    return f"{noun} {listing(items, most=most)}"


def quoted(names: Iterable[str], last: str = "and", most: int = 6) -> str:
    """A list of names from the analyst's files, each in quotation marks: `"a", "b" and "c"`."""
    return listing((f'"{name}"' for name in names), last, most)


def as_subject(*models: str, most: int = 6) -> str:
    """The names of models as they open a sentence: `Merton`, but `The model "ours"`.

    A user's name is never altered, so one that does not start with a capital gets words in front of it.
    """
    first = models[0][:1]
    if first.isalpha() and not first.islower():
        return listing(models, most=most)
    noun = "models" if len(models) > 1 else "model"
    return f"The {noun} {quoted(models, most=most)}"


def shortened(text: str, most: int = 60) -> str:
    """The text itself if it has at most `most` characters, or else that many followed by an ellipsis."""
    return text if len(text) <= most else f"{text[:most]}…"


def fixed(value: float, decimals: int) -> str:
    """The number with this many decimals and a true minus sign. NaN is shown as a dash, and zero never has a sign."""
    if math.isnan(value):
        return BLANK
    text = "∞" if math.isinf(value) else f"{abs(value):,.{decimals}f}"
    rounds_to_zero = not text.strip("0.,")
    if value < 0 and not rounds_to_zero:
        return f"−{text}"
    return text


def number(value: float, digits: int = 3) -> str:
    """The number to about `digits` significant digits. Only a very large or small one is written as a power of ten."""
    if value == 0 or not math.isfinite(value):
        return fixed(value, 0)
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 <= magnitude < 13:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    return fixed(value, max(0, digits - 1 - magnitude))


def percent(share: float, decimals: int | None = None) -> str:
    """A fraction as a percentage: `46%`, `4.6%`, `0.46%`.

    If `decimals` is not given, the result never rounds a positive share to a false 0% or 100%.
    """
    if math.isnan(share):
        return BLANK
    size = abs(share) * 100
    if decimals is None:
        if 0 < size < 0.005 and share > 0:
            return "< 0.01%"
        if 99.95 <= size < 100 and share > 0:
            return "> 99.9%"
        decimals = 0
        if 0 < size < 1:
            decimals = 2
        elif 1 <= size < 10 or 99.5 <= size < 100:
            decimals = 1
    return f"{fixed(share * 100, decimals)}%"


def exact_percent(share: float) -> str:
    """A fraction as a percentage that is not rounded for display, such as `12.5%`. It is for quoting a setting."""
    return f"{share * 100:g}%"


def p_value(p: float) -> str:
    """A p-value for a table: `0.042`, or `< 0.001`."""
    return "< 0.001" if p < 0.001 else fixed(p, 3)


def p_clause(p: float) -> str:
    """A p-value for a sentence: `p = 0.042`, or `p < 0.001`."""
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def amount(millions: float, currency: str | None = None) -> str:
    """An amount that is given in millions, written for a sentence: `172 million`, `EUR 1.25 billion`, `EUR 45,000`."""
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
    """An amount for a table or a chart whose heading gives the unit: `1,204`, `45.2`, `3.75`, `0.042`."""
    size = abs(millions) or 1
    decimals = sum(size < limit for limit in (1000, 10, 0.1))  # A smaller amount gets one more decimal at each limit.
    return fixed(millions, decimals)
