"""Credit ratings as notches, 1 being the safest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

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
_NOT_RATED = frozenset({"nr", "n.r.", "n/r", "wr", "wd", "notrated", "unrated", "withdrawn"})
# What agencies and vendors add to the letters: provisional, a watch or an outlook, unsolicited, structured finance.
_MARKS = re.compile(r"^\(p\)|[*/(].*$|(?:u|pi|sf)$")


@dataclass(frozen=True, eq=False)
class Notches:
    """The notch of each spelling, and the spellings that are neither on the scale nor a way to say "not rated"."""

    values: Floats
    unknown: tuple[str, ...]


def notches(spellings: Sequence[str], order: Sequence[str] = ()) -> Notches:
    """Place each spelling in `order`, safest first, or else on the scale that S&P, Fitch and Moody's share."""
    own = {fold(grade): notch for notch, grade in enumerate(order, 1)}
    found = [own.get(fold(text)) if own else _AGENCY_NOTCHES.get(_MARKS.sub("", fold(text))) for text in spellings]
    unknown = [text for text, notch in zip(spellings, found, strict=True) if not notch and fold(text) not in _NOT_RATED]
    return Notches(np.array(found, dtype=float), tuple(unknown))


def fold(grade: str) -> str:
    """A grade without its case and spaces, and with one kind of minus sign."""
    return re.sub(r"\s", "", grade).replace("−", "-").replace("–", "-").casefold()
