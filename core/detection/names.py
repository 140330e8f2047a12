"""Which fields a column's heading could stand for, and the unit that it states."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ..panel.fields import FIELDS
from .headings import CURRENCIES, words_of
from .vocabulary import NEVER_BY_NAME, PLAIN_NAMES, VENDORS, Vendor

_UNITS = {
    1e3: {"th", "k", "thousand", "thousands", "000", "000s", "1000", "1000s", "tsd", "teur", "tchf"},
    1e6: {"m", "mn", "mm", "mil", "mln", "mio", "million", "millions"},
    1e9: {"bn", "bil", "billion", "billions"},
}
_ASIDES = re.compile(rf"{CURRENCIES}|in|us|dollars|euros|pct|last|avail|yr|reported|actual|total|fy0")
# XBRL puts its taxonomy before a tag, and Datastream an X before a datatype.
_PREFIXES = re.compile(r"(?i)^(us.?gaap|ifrs(.?full)?|dei)[:_. ]+|^x(?=\()")
# Refinitiv puts a field's parameters after it. `Period=FY-1` is an earlier year's figure, and so another field.
_PARAMETERS = re.compile(r"(?i)\((\s*(period=f[yqs]0|scale=(?P<scale>\d)|(curn|frq|[se]date)=[^,)]+),?)+\)$")
# WRDS can head a column with both its code and its label: `(at) Assets - Total`.
_CODE_AND_LABEL = re.compile(r"\((\w+)\) \w|(\w+) -- \w")
_LINKS = {"and", "to", "of", "over", "the"}
# A vendor's short codes, such as `at` and `re`, mean something only in each other's company.
_CODES_THAT_SHOW_A_VENDOR = 3
_UNMISTAKABLE = re.compile(r"(wc|item)\d+|(dly|mth|dw|tr)[a-z]+|shrout|dlrsn|dlstcd")


@dataclass(frozen=True)
class Match:
    """A column whose heading names a field. `unit` is in currency units, if the heading or the vendor implies it."""

    column: str
    name: str
    unit: float | None = None
    vendor: Vendor | None = None

    @property
    def reason(self) -> str:
        return (
            f'"{self.column}" is what {self.vendor.name} calls it.' if self.vendor else f'It is named "{self.column}".'
        )


def _key(words: Iterable[str]) -> str:
    return "".join(word for word in words if word not in _LINKS)


def _without_unit(words: list[str]) -> tuple[list[str], float | None]:
    """`Total assets (th USD)` is total assets, in thousands."""
    unit = None
    while len(words) > 1:
        stated = next((size for size, spellings in _UNITS.items() if words[-1] in spellings), None)
        if stated is None and not _ASIDES.fullmatch(words[-1]):
            break
        words, unit = words[:-1], unit or stated
    return words, unit


def currency_of(heading: str) -> str | None:
    """The code or the sign of the currency that a heading names."""
    codes = (word.upper() for word in words_of(heading) if re.fullmatch(CURRENCIES, word))
    return next(codes, None) or next((sign for sign in "€$£" if sign in heading), None)


def _keys(names: str) -> list[str]:
    """A heading in one case, such as `cashandcashequivalents`, does not show which of its words are links."""
    spellings = (words_of(name) for name in names.split(", ") if name)
    return list(dict.fromkeys(key for words in spellings for key in (_key(words), "".join(words))))


def plain_heading(heading: str) -> tuple[str, float | None]:
    """A heading as one word in lower case, and the unit that it states."""
    parameters = _PARAMETERS.search(heading)
    words, unit = _without_unit(words_of(_PREFIXES.sub("", _PARAMETERS.sub("", heading))))
    return _key(words), 10.0 ** int(parameters["scale"]) if parameters and parameters["scale"] else unit


@cache
def _plain_names() -> dict[str, list[str]]:
    fields = (field for field in FIELDS if field not in NEVER_BY_NAME)
    # A column called `firm` may hold names, where `firm id` holds what tells the firms apart.
    return {
        field: _keys(PLAIN_NAMES[field] if field == "firm" else f"{field}, {PLAIN_NAMES.get(field, '')}")
        for field in fields
    }


def match_names(columns: Sequence[str]) -> dict[str, list[Match]]:
    """For each field, the columns whose headings name it, the likeliest first."""
    by_key: defaultdict[str, list[tuple[str, float | None]]] = defaultdict(list)
    for column in columns:
        words = words_of(_PREFIXES.sub("", column))
        bare, unit = plain_heading(column)
        codes = [word for word in words if re.fullmatch(r"wc\d{5}", word)]
        if labelled := _CODE_AND_LABEL.match(column):
            codes.append(_key(words_of(labelled[1] or labelled[2])))
        for key in dict.fromkeys([_key(words), bare, *codes]):
            by_key[key].append((column, unit))
    matches: defaultdict[str, list[Match]] = defaultdict(list)
    for field, keys in _plain_names().items():
        matches[field] += [Match(column, key, unit) for key in keys for column, unit in by_key.get(key, ())]
    for vendor in VENDORS:
        coded = [
            (field, Match(column, key, unit or vendor.other_units.get(key, vendor.money_unit), vendor))
            for field, codes in vendor.codes.items()
            for key in _keys(codes)
            for column, unit in by_key.get(key, ())
        ]
        if _shows_vendor(coded):
            for field, match in coded:
                _add_coded(matches[field], match)
    return matches


def is_named(match: Match, names: str) -> bool:
    """Whether a column was matched by one of these names of the vocabulary."""
    return match.name in _keys(names)


def is_from_orbis(matches: Mapping[str, list[Match]]) -> bool:
    named = (match for found in matches.values() for match in found)
    return any(match.name.startswith("bvd") or (match.vendor and match.vendor.name == "Orbis") for match in named)


def _shows_vendor(coded: list[tuple[str, Match]]) -> bool:
    figures = {field for field, _ in coded if FIELDS[field].is_numeric}
    unmistakable = any(_UNMISTAKABLE.fullmatch(match.name) for _, match in coded)
    has_id = any(field == "firm" for field, _ in coded)
    return unmistakable or (bool(figures) and len(figures) + 2 * has_id >= _CODES_THAT_SHOW_A_VENDOR)


def _add_coded(matches: list[Match], coded: Match) -> None:
    """A code that is also a plain name, such as `ebit`, keeps its place and gains the vendor's unit."""
    for position, match in enumerate(matches):
        if match.column == coded.column:
            matches[position] = match if match.vendor else coded
            return
    matches.append(coded)
