"""Parsing numbers as people write them: `1.234,5`, `(1,234)`, `1 234`, `$1,234`, `−5`, `12%`."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Floats, Ints
from .cells import MISSING_SPELLINGS, MIXED, Cells, as_bools, as_text, is_spelled, sample_cells
from .settings import Mark

_CURRENCY = r"(?:US|[ACRS]|HK|NZ)?\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|SEK|NOK|DKK|PLN|INR|BRL|ZAR|kr\.?|zł|Kč"
_FORMATTED = (
    rf"^(?P<before>(?:[-+( ]|{_CURRENCY})*)(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?(?:[eE][-+]?\d+)?|(?i:inf(?:inity)?))"
    rf"(?P<after>(?:[-)% ]|{_CURRENCY})*)$"
)
# The signs that may stand around the digits, which are shown as |, and the factor that each implies.
_SIGNS = {"|": 1, "+|": 1, "-|": -1, "|-": -1, "(|)": -1}
_PER_CENT = {"|%": 1, "+|%": 1, "-|%": -1, "|%-": -1, "(|%)": -1, "(|)%": -1}
_BARE = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_THOUSANDS_OR_DECIMAL = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_FULL_WIDTH = "^[ -~]*[\uff01-\uff5e\uffe5][ -~\uff01-\uff5e\uffe5]*$"
_PROBE = 200


def _no_rows() -> Ints:
    return np.empty(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column parsed as numbers."""

    values: Floats
    """One value per row, with NaN where there is no number. An ambiguous cell is read with a decimal point."""
    unread: Ints = field(default_factory=_no_rows)
    """The positions of the cells that hold text, other than a spelling of missing."""
    ambiguous: Ints = field(default_factory=_no_rows)
    """The positions of cells such as `1,234`, whose value depends on the decimal mark."""
    under_comma: Floats = field(default_factory=lambda: np.empty(0))
    """The value of each ambiguous cell if the decimal mark is a comma."""
    marks: frozenset[Mark] = frozenset()
    """The decimal marks that the unambiguous cells use."""

    @property
    def is_mostly_numbers(self) -> bool:
        """Whether the column has at least as many numbers as cells of text."""
        return not self.unread.size or bool(self.unread.size <= np.count_nonzero(~np.isnan(self.values)))

    @property
    def has_ambiguous_commas(self) -> bool:
        """Whether any ambiguous cell has a comma, like `1,234`, as opposed to a point, like `1.234`."""
        return bool((np.abs(self.under_comma) < np.abs(self.values[self.ambiguous])).any())

    def with_decimal_mark(self, mark: Mark) -> Floats:
        """One value per row, with the ambiguous cells read under this decimal mark."""
        if mark == "." or not self.ambiguous.size:
            return self.values
        values = self.values.copy()
        values[self.ambiguous] = self.under_comma
        return values


def parse_numbers(cells: Cells, missing: frozenset[str] = MISSING_SPELLINGS) -> Numbers:
    """Parse a column. `missing` holds the texts, in lower case, that stand for a blank."""
    if cells.type == MIXED:
        stored = _floats(pc.struct_field(cells, "number"))
        typed = parse_numbers(pc.struct_field(cells, "text"), missing)
        return replace(typed, values=np.where(np.isnan(stored), typed.values, stored))
    if pa.types.is_date(cells.type):
        return Numbers(np.full(len(cells), np.nan), np.flatnonzero(as_bools(cells.is_valid())))
    if not pa.types.is_string(cells.type):
        return Numbers(_floats(cells))
    if plain := _parse_plain(cells, missing):
        return plain
    text = as_text(cells)
    text = pc.if_else(is_spelled(text, missing), None, text)
    return _parse_plain(text, missing) or _parse_each(text)


def _floats(cells: Cells) -> Floats:
    return np.asarray(cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False), dtype=np.float64)


def _parse_plain(text: Cells, missing: frozenset[str]) -> Numbers | None:
    """The fast path, for plain numbers whose decimal mark a sample shows. Returns None for any other column."""
    probe = [cell for cell in sample_cells(text, _PROBE).to_pylist() if cell]
    if blanks := {cell for cell in probe if cell.lower() in missing}:
        text = pc.if_else(pc.is_in(text, pa.array(blanks, pa.string())), None, text)
        probe = [cell for cell in probe if cell not in blanks]
    if re.search(r"[^-+\d.,eE]", "".join(probe)):  # a cast that fails is slow
        return None
    marked = (cell for cell in probe if ("." in cell or "," in cell) and not re.match(_THOUSANDS_OR_DECIMAL, cell))
    unambiguous = next(marked, "")
    mark: Mark = "," if "," in unambiguous else "."
    if "." not in unambiguous and _any_contains(text, "."):
        return None
    try:
        values = _floats(pc.replace_substring(text, ",", ".") if mark == "," else text)
    except pa.ArrowInvalid:
        return None
    return Numbers(values, marks=frozenset([mark] if unambiguous else []))


def _any_contains(text: Cells, mark: str) -> bool:
    return bool(pc.any(pc.match_substring(text, mark)).as_py())


def _parse_each(text: Cells) -> Numbers:
    """Parse every cell under both decimal marks. A cell that fits only one of them shows which the column uses."""
    is_bare = pc.match_substring_regex(text, _BARE)
    point = _floats(pc.if_else(is_bare, text, None)).copy()
    comma = np.where(as_bools(pc.match_substring(text, ".")), np.nan, point)
    grouped = as_bools(pc.match_substring_regex(text, _THOUSANDS_OR_DECIMAL))
    comma[grouped] = np.round(point[grouped] * 1000)
    is_formatted = as_bools(pc.invert(is_bare))
    point[is_formatted], comma[is_formatted] = _under_both_marks(text.filter(pa.array(is_formatted)))
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    ambiguous = np.flatnonzero((point < comma) | (point > comma))
    values = np.where(only_comma, comma, point)
    shown: dict[Mark, bool] = {".": bool(only_point.any()), ",": bool(only_comma.any())}
    unread = np.flatnonzero(np.isnan(values) & is_formatted)
    return Numbers(values, unread, ambiguous, comma[ambiguous], frozenset(mark for mark in shown if shown[mark]))


def _under_both_marks(text: Cells) -> list[Floats]:
    """The values of formatted numbers, such as `($1,234)`, under a decimal point and under a decimal comma."""
    # Only in cells of full-width forms, as normalising would also turn a footnote's ² into a digit.
    full_width = pc.match_substring_regex(text, _FULL_WIDTH)
    tidy = pc.if_else(full_width, pc.utf8_normalize(text, "NFKC"), text) if pc.any(full_width).as_py() else text
    for variant, usual in (
        (r"[−–‒]", "-"),
        (r"[\p{Zs}]", " "),
        ("[’`´]", "'"),
        ("∞", "inf"),
        (r'^="(.*)"$|^\'', r"\1"),
    ):
        tidy = pc.replace_substring_regex(tidy, variant, usual)
    parts = pc.extract_regex(tidy, _FORMATTED)
    digits = pc.struct_field(parts, "digits")
    affixes = pc.binary_join_element_wise(pc.struct_field(parts, "before"), pc.struct_field(parts, "after"), "|")
    affixes = pc.replace_substring_regex(affixes, r"[^-+()%|]", "")
    signs = _SIGNS | _PER_CENT
    sign = _floats(pa.array(signs.values()).take(pc.index_in(affixes, pa.array(list(signs)))))
    per_cent = pc.is_in(affixes, pa.array(list(_PER_CENT)))
    return [sign * _under_mark(digits, mark, per_cent) for mark in ".,"]


def _under_mark(digits: Cells, mark: str, per_cent: Cells) -> Floats:
    """The values of unsigned digits under one decimal mark, with NaN where their grouping does not fit it."""
    other = "," if mark == "." else "."
    grouped = "|".join(rf"[1-9]\d{{0,2}}(?:[{gap}]\d{{3}})+" for gap in (other, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    form = rf"^(?:(?:{grouped}{lakhs})(?:[{mark}]\d*)?|(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][-+]?\d+)?|[iI]\w+)$"
    fitting = pc.if_else(pc.match_substring_regex(digits, form), digits, None)
    bare = pc.replace_substring(pc.replace_substring_regex(fitting, f"[{other} ']", ""), mark, ".")
    # Moving the decimal point in the text makes 1.1% the very number 0.011, which dividing by 100 does not.
    shifted = pc.and_(per_cent, pc.invert(pc.match_substring_regex(bare, "[eEiI]")))
    values = _floats(pc.if_else(shifted, pc.binary_join_element_wise(bare, "e-2", ""), bare))
    return np.where(as_bools(pc.and_not(per_cent, shifted)), values / 100, values)
