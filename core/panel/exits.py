"""What the words and codes in a column of exit types mean."""

import re
from collections.abc import Mapping
from typing import get_args

from .settings import ExitKind, spelling

KINDS: tuple[ExitKind, ...] = get_args(ExitKind)

# Tried in order, so that "compulsory liquidation" is a bankruptcy and "active (default of payment)" is distress.
_WORDS: tuple[tuple[str, ExitKind], ...] = (
    (r"^(0|no|none|no exit|censored|(non|no|not)[ -]?(default|bankrupt|fail)\w*)$", "active"),
    (r"bankr|chapter|\bch\.? ?(7|11)\b|receiver|insolven|administration|compulsory|involuntary|forced", "bankruptcy"),
    (r"distress|default|fail|missed|restructur|conservator|arrears|past due|rescue", "distress"),
    (r"merg|acqui|take[ n-]*over|bought|buy-?out|m ?& ?a|\bsold\b|absor", "merger"),
    (r"liquidat|dissol|wound|winding", "liquidation"),
    (r"^(active|alive|operating|surviv|listed|going concern|healthy)", "active"),
    (r"other|private|delist", "other"),
)
_COMPUSTAT: dict[int, ExitKind] = {1: "merger", 2: "bankruptcy", 3: "liquidation", 4: "merger", 6: "merger"}
_CRSP_HUNDREDS: dict[int, ExitKind] = {1: "active", 2: "merger", 4: "liquidation"}


def kind_of(value: str, column: str, chosen: Mapping[str, ExitKind]) -> ExitKind | None:
    """The kind of exit that a cell stands for: the study's choice, else a vendor's code or a word that is known."""
    word = spelling(value)
    for spelled, kind in chosen.items():
        if spelling(spelled) == word:
            return kind
    if word.isdecimal() and word != "0":
        return _vendor_code(int(word), column.strip().casefold())
    return next((kind for pattern, kind in _WORDS if re.search(pattern, word)), None)


def _vendor_code(code: int, column: str) -> ExitKind | None:
    if column == "dlrsn":
        return _COMPUSTAT.get(code, "other")
    if column == "dlstcd":
        return "bankruptcy" if code in (572, 574) else _CRSP_HUNDREDS.get(code // 100, "other")
    return None
