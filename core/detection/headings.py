"""Reads column headings: their words, the fields that they name, and the unit or currency that they state."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ..panel.fields import FIELDS
from .vocabulary import CURRENCIES, NEVER_BY_NAME, PLAIN_NAMES, UNITS, VENDORS, Vendor

_TRAILING_QUALIFIERS = re.compile(rf"{CURRENCIES}|in|us|dollars|euros|pct|last|avail|yr|reported|actual|total|fy0")
# XBRL puts its taxonomy before a tag, and Datastream an X before a datatype.
_PREFIXES = re.compile(r"(?i)^(us.?gaap|ifrs(.?full)?|dei)[:_. ]+|^x(?=\()")
# Refinitiv puts a field's parameters after it. `Period=FY-1` is an earlier year's figure, and so another field.
_PARAMETERS = re.compile(r"(?i)\((\s*(period=f[yqs]0|scale=(?P<scale>\d)|(curn|frq|[se]date)=[^,)]+),?)+\)$")
# WRDS can head a column with both its code and its label: `(at) Assets - Total`.
_CODE_AND_LABEL = re.compile(r"\((\w+)\) \w|(\w+) -- \w")
_LINKING_WORDS = {"and", "to", "of", "over", "the"}
# A vendor's short codes, such as `at` and `re`, are recognised only if the file has several of them.
_CODES_THAT_SHOW_A_VENDOR = 3
_UNMISTAKABLE = re.compile(r"(wc|item)\d+|(dly|mth|dw|tr)[a-z]+|shrout|dlrsn|dlstcd")


@dataclass(frozen=True)
class Match:
    """A column whose heading is a known name of a field."""

    column: str
    name: str
    """The name that it matched, as one word in lower case."""
    unit: float | None = None
    """The currency units in one cell, if the heading states that or the vendor implies it."""
    vendor: Vendor | None = None

    @property
    def reason(self) -> str:
        if self.vendor:
            return f'"{self.column}" is what {self.vendor.name} calls it.'
        return f'It is named "{self.column}".'


Matches = Mapping[str, list[Match]]
"""For each field, the columns whose headings name it, with the likeliest first."""


def words_of(heading: str) -> list[str]:
    """Split a heading into words in lower case and without accents: `DateFiled (kEUR)` gives date, filed, k and eur."""
    split = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", split))
    units_apart = re.sub(rf"\b([km])({CURRENCIES})\b|\b({CURRENCIES})(mn?|k|bn)\b", r"\1\3 \2\4", plain)
    return re.findall(r"[^\W_]+", units_apart)


def spaced(heading: str) -> str:
    """A heading's words with one space between them, which is the form that the vocabulary's patterns expect."""
    return " ".join(words_of(heading))


def mentions(heading: str, words: re.Pattern[str]) -> bool:
    """Whether any part of a heading matches a pattern of the vocabulary."""
    return words.search(spaced(heading)) is not None


def is_headed(heading: str, words: re.Pattern[str]) -> bool:
    """Whether the whole of a heading matches a pattern of the vocabulary."""
    return words.fullmatch(spaced(heading)) is not None


def _key(words: Iterable[str]) -> str:
    """Join words into the form in which names are compared, leaving out links such as "and" and "of"."""
    return "".join(word for word in words if word not in _LINKING_WORDS)


def _without_unit(words: list[str]) -> tuple[list[str], float | None]:
    """Split the trailing unit from a heading's words: `Total assets (th USD)` gives total assets and 1,000."""
    unit = None
    while len(words) > 1:
        stated = next((size for size, spellings in UNITS.items() if words[-1] in spellings), None)
        if stated is None and not _TRAILING_QUALIFIERS.fullmatch(words[-1]):
            break
        words, unit = words[:-1], unit or stated
    return words, unit


def currency_of(heading: str) -> str | None:
    """The currency code (in capitals) or sign that a heading names, or None."""
    codes = (word.upper() for word in words_of(heading) if re.fullmatch(CURRENCIES, word))
    return next(codes, None) or next((sign for sign in "€$£" if sign in heading), None)


def _keys(names: str) -> list[str]:
    """The comparison forms of a comma-separated list of names.

    Each name is given with and without its links, because a heading such as `cashandcashequivalents` cannot be split.
    """
    spellings = (words_of(name) for name in names.split(", ") if name)
    return list(dict.fromkeys(key for words in spellings for key in (_key(words), "".join(words))))


def plain_heading(heading: str) -> tuple[str, float | None]:
    """Return a heading as one word in lower case, and the unit that it states or None."""
    parameters = _PARAMETERS.search(heading)
    words, unit = _without_unit(words_of(_PREFIXES.sub("", _PARAMETERS.sub("", heading))))
    if parameters and parameters["scale"]:
        unit = 10.0 ** int(parameters["scale"])
    return _key(words), unit


@cache
def _plain_names() -> dict[str, list[str]]:
    """The comparison forms of each field's plain names, with the best first."""
    fields = (field for field in FIELDS if field not in NEVER_BY_NAME)
    # A column called `firm` may hold names, where `firm id` holds what tells the firms apart.
    return {
        field: _keys(PLAIN_NAMES[field] if field == "firm" else f"{field}, {PLAIN_NAMES.get(field, '')}")
        for field in fields
    }


def match_names(columns: Sequence[str]) -> Matches:
    """Find, for each field, the columns whose headings are its plain names or a vendor's codes for it."""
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
    """Whether a column was matched by one of a comma-separated list of names."""
    return match.name in _keys(names)


def is_from_orbis(matches: Matches) -> bool:
    named = (match for found in matches.values() for match in found)
    return any(match.name.startswith("bvd") or (match.vendor and match.vendor.name == "Orbis") for match in named)


def _shows_vendor(coded: list[tuple[str, Match]]) -> bool:
    """Whether enough of one vendor's codes were matched to believe that the file comes from that vendor."""
    figures = {field for field, _ in coded if FIELDS[field].is_numeric}
    unmistakable = any(_UNMISTAKABLE.fullmatch(match.name) for _, match in coded)
    has_id = any(field == "firm" for field, _ in coded)
    return unmistakable or (bool(figures) and len(figures) + 2 * has_id >= _CODES_THAT_SHOW_A_VENDOR)


def _add_coded(matches: list[Match], coded: Match) -> None:
    """Add a match by a vendor's code. A column that also has a plain name keeps its rank and gains the unit."""
    for position, match in enumerate(matches):
        if match.column == coded.column:
            if not match.vendor:
                matches[position] = coded
            return
    matches.append(coded)
