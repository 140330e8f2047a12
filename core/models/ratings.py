"""How grades are written: an agency's letters, numbers with or without notches, and the marks that follow them."""

import re

_SAFEST_FIRST = (
    "AAA",
    "AA+ Aa1",
    "AA Aa2",
    "AA- Aa3",
    "A+ A1",
    "A A2",
    "A- A3",
    "BBB+ Baa1",
    "BBB Baa2 Baa",
    "BBB- Baa3",
    "BB+ Ba1",
    "BB Ba2 Ba",
    "BB- Ba3",
    "B+ B1",
    "B B2",
    "B- B3",
    "CCC+ Caa1",
    "CCC Caa2 Caa",
    "CCC- Caa3",
    "CC Ca",
    "C",
    "D SD RD DD DDD",
)
_AGENCY_NOTCHES = {
    letters.casefold(): notch for notch, spellings in enumerate(_SAFEST_FIRST, 1) for letters in spellings.split()
}
DEFAULT_NOTCH = len(_SAFEST_FIRST)
_NOT_RATED = frozenset({"nr", "n.r.", "n/r", "wr", "wd", "notrated", "unrated", "withdrawn"})
_OUTLOOK = (
    r"(?:sta(?:ble|b)?|pos(?:itive)?|neg(?:ative)?|dev(?:eloping)?|evolving|outlook|"
    r"(?:credit ?|rating |on )?watch(?:neg|pos|dev)?|cw(?:neg|pos|dev)?|rw[npe]|r?ur|(?:under |on )?review)\b"
)
# A dash between spaces only leads to the outlook: "BBB - Stable" is BBB, and "BBB- Stable" a notch lower.
_WATCH = re.compile(rf"(?i)(?<=\S)(?:\s*/?\*.*|\s+[-–]\s+{_OUTLOOK}.*|(?:(?<=[+-])|[\s,;:/(\[]+){_OUTLOOK}.*)$")
_DBRS_NOTCH = re.compile(r"(?i)^([a-c]{1,3})\s*(?:\((high|low|h|l)\)|(high|low|h|l)\b)")
# Agencies and vendors also mark a rating as provisional, unsolicited or structured finance.
# Moody's probability-of-default ratings end in -PD.
_AGENCY_MARKS = re.compile(r"(?i)^\(p\)\s*|(?:\s+[-–−]\s*|[-–−_]|\s+)pd\b.*$|\s*[/(].*$|\s*(?:u|pi|sf)$")
_NUMBERED = re.compile(r"(-?\d+(?:[.,]\d+)?)([+-]?)")
_NOTCH = {"+": -1 / 3, "": 0.0, "-": 1 / 3}


def fold(grade: str) -> str:
    """Return a grade in a form for comparing: lower case, no spaces or leading zeros, and a plain minus sign."""
    return re.sub(r"\s|^\s*0+(?=\d)", "", grade).replace("−", "-").replace("–", "-").casefold()


def without_watch(spelling: str) -> str:
    """Return a grade without the outlook or watch mark after it, so that "BBB- Stable" gives "BBB-"."""
    return _WATCH.sub("", spelling.strip())


def is_not_rated(spelling: str) -> bool:
    return fold(spelling) in _NOT_RATED


def agency_letters(spelling: str) -> str:
    """Return an agency's rating as it is written, without an outlook or a mark such as (P) or sf."""
    notched = _DBRS_NOTCH.match(spelling.strip())
    return notched[0] if notched else _AGENCY_MARKS.sub("", without_watch(spelling))


def agency_notch(spelling: str) -> float | None:
    """Return a rating's position on the scale of S&P, Fitch, Moody's and DBRS (AAA is 1), or None if it has none."""
    letters = agency_letters(spelling)
    if not (notched := _DBRS_NOTCH.match(letters)):
        return _AGENCY_NOTCHES.get(fold(letters))
    plain = fold(notched[1])
    high_or_low = fold(notched[2] or notched[3])
    sign = "+" if high_or_low.startswith("h") else "-"
    # DBRS alone has notches in CC and C.
    return _AGENCY_NOTCHES[plain] + _NOTCH[sign] if plain in ("cc", "c") else _AGENCY_NOTCHES.get(plain + sign)


def numbered(spelling: str, higher_is_riskier: bool = True) -> float | None:
    """Return the value of a numbered grade, or None if the text is no number.

    A notch moves the value by a third. Whichever way the numbers run, 2+ is safer than 2, and 2- is riskier.
    """
    match = _NUMBERED.fullmatch(fold(without_watch(spelling)))
    if match is None:
        return None
    return float(match[1].replace(",", ".")) + _NOTCH[match[2]] * (1 if higher_is_riskier else -1)


def natural_key(spelling: str) -> list[tuple[float, str]]:
    """Return a sort key that orders the numbers in a label by value: R2 comes before R10, and 2+ before 2 and 2-."""
    text = fold(spelling)
    parts = re.findall(r"(\d+(?:\.\d+)?)|(\D+)", text.rstrip("+-"))
    return [*((float(digits or -1), words) for digits, words in parts), (_NOTCH.get(text[-1:], 0) - 2, "")]
