"""What the words and codes in a column of exit types mean."""

import re
from collections.abc import Mapping
from typing import get_args

import numpy as np

from ..reading.cells import Labels
from ..reading.table import Table
from .settings import ExitKind, ExitReading, spelling

EXIT_KINDS: tuple[ExitKind, ...] = get_args(ExitKind)
DEFAULT_KINDS: tuple[ExitKind, ...] = ("bankruptcy", "distress")
MAX_EXIT_TYPES = 200
"""A column with more distinct values than this is not taken for a column of exit types."""

_NEGATED_EXIT = re.compile(
    r"\b(non|no|not|never|un|without|zero|keine?|nicht) ?(in |an? |yet |been |gone )*"
    r"(default|bankr|fail|distress|insolv|arrears|ausfall|ausgefallen"
    r"|merg|acqui|liquidat|dissol|delist|event|exit)\w*"
)
_MERGER = r"(?<!\be)merg|acqui|take[ n]*over|bought|buy ?out|\bm ?& ?a\b|\bsold\b|absor"
# The patterns are tried in order, so "compulsory liquidation" is a bankruptcy and "active (in default)" is distress.
_KIND_BY_PATTERN: tuple[tuple[str, ExitKind | None], ...] = (
    (r"^(0|no|none)$|\b(?<!not )(?<!non )censored", "active"),
    # Words that deny or qualify a default, as in "bankruptcy-free" and "near default", leave it in doubt.
    (r"\b(emerged|cured?|recovered|out of|former(ly)?|post|avoided|dismissed|not|never|free|false)\b", None),
    (r"\b(near|risk|watch\w*|potential|nicht|kein\w*|no longer)\b|n['’]t\b|\b(no|0)$", None),
    (rf"failed (merger|bid|take ?over|acquisition)|^(?=.*(restructur|rescue|forced|compulsory)).*({_MERGER})", None),
    (r"bankr|chapter|\bch\.? ?(7|11)\b|receiver|insolven|administration|compulsory|involuntary|forced", "bankruptcy"),
    (r"liquidation judici|judicial liquidation|creditors\W* voluntary", "bankruptcy"),
    (r"distress|default|fail|missed|restructur|conservator|arrears|past due|rescue|non ?performing", "distress"),
    (_MERGER, "merger"),
    (r"liquidat|dissol|wound|winding", "liquidation"),
    (r"^(still )?(active|alive|operating|surviv|listed|trading|going concern|healthy|performing|solvent)", "active"),
    (r"\bother|private|delist", "other"),
)
# Under a heading such as "censored" or "alive", the 0 may be what marks a default.
_NOT_FAILING = re.compile(r"censor|alive|surviv|^(is)?active|merged|acquired|^ma$")

_COMPUSTAT_NAMES = ("dlrsn", "researchcoreasonfordeletion")
_COMPUSTAT: dict[int, ExitKind] = {1: "merger", 2: "bankruptcy", 3: "liquidation", 4: "merger", 6: "merger"}
_CRSP_NAMES = ("dlstcd", "delistingcode")
_CRSP_HUNDREDS: dict[int, ExitKind] = {1: "active", 2: "merger", 4: "liquidation"}
_CRSP_BANKRUPT = (572, 574)
# CRSP's current (CIZ) layout splits the code into an action and a reason. GDR is "dropped by the exchange".
_CIZ_NAMES = ("delactiontype", "delreasontype")
_CIZ_ACTIONS: dict[str, ExitKind] = {"mer": "merger", "gli": "liquidation", "gex": "other", "los": "other"}
_CIZ_MOVES = frozenset({"mvnm", "mvmf", "mvb", "mvchi", "mvmo", "mvpac", "mvph", "mvto"})
# These reasons correspond to the older delisting codes 500 and 520 to 591.
_CIZ_PERFORMANCE = frozenset(
    {"mvot", "mtmk", "shld", "lp", "insc", "insf", "corq", "dere", "offre", "delq", "farg", "eqrq", "deex", "fing"}
    | {"pubi", "vio", "fdcv", "unl", "serq"}
)
_VENDORS_NAMES = (*_CRSP_NAMES, *_CIZ_NAMES, *_COMPUSTAT_NAMES)
_EXIT_DATES = ("dlstdt", "delistingdt", "dldte", "researchcompanydeletiondate")


def _heading_key(column: str) -> str:
    return re.sub(r"[\W_]", "", column.casefold())


def vendor_exit_type_column(columns: list[str]) -> str | None:
    """The column that holds CRSP's or Compustat's reason for an exit."""
    return next((column for name in _VENDORS_NAMES for column in columns if _heading_key(column) == name), None)


def is_vendor_exit_date(column: str) -> bool:
    return _heading_key(column) in _EXIT_DATES


def exit_labels(table: Table, column: str) -> Labels:
    """The exit type in each row of a column. CRSP's action and reason columns are combined, as in `GDR BKPY`."""
    parts = [table.categories(other) for name in _CIZ_NAMES for other in table.columns if _heading_key(other) == name]
    if _heading_key(column) not in _CIZ_NAMES or len(parts) != 2:
        return table.categories(column)
    actions, reasons = (np.append("", part.names) for part in parts)
    pairs, codes = np.unique((parts[0].codes + 1) * len(reasons) + (parts[1].codes + 1), return_inverse=True)
    names = np.array([f"{actions[pair // len(reasons)]} {reasons[pair % len(reasons)]}".strip() for pair in pairs])
    return Labels(codes, names.astype(object)).without(names == "")


def chosen_kind(value: str, column: str, chosen: Mapping[str, ExitReading]) -> ExitKind | None:
    """The kind of exit that the study assigns to a value, or None if it assigns none.

    For a CRSP value such as `GDR BKPY`, the study may name the whole value, the reason or the action.
    """
    stated = {spelling(spelled): kind for spelled, kind in chosen.items() if kind != "unclear"}
    word = spelling(value)
    words = [word, *reversed(word.split())] if _heading_key(column) in _CIZ_NAMES else [word]
    return next((stated[word] for word in words if word in stated), None)


def kind_of(value: str, column: str, chosen: Mapping[str, ExitReading]) -> ExitKind | None:
    """The kind of exit that a cell stands for, or None if that is unclear.

    The study's `chosen` kinds come first, and then vendors' codes and known words.
    """
    if chosen:
        kind = chosen_kind(value, column, chosen)
        if kind:
            return kind
    word = spelling(value)
    if word in ("0", "no") and _NOT_FAILING.search(_heading_key(column)):
        return None
    if word.isdecimal() and word != "0":
        return _vendor_code(int(word), _heading_key(column))
    if _heading_key(column) in _CIZ_NAMES:
        return _ciz_code(word.split())
    words, negations = _NEGATED_EXIT.subn("", re.sub(r"[\s_-]+", " ", word))
    for pattern, meaning in _KIND_BY_PATTERN:
        if re.search(pattern, words.strip()):
            return meaning
    return "active" if negations else None


def blank_kind(column: str, chosen: Mapping[str, ExitReading]) -> ExitKind | None:
    """The kind of exit that a blank type beside a date stands for, or None if that is unknown.

    CRSP gives a share that still trades a date and no action, so there a blank means "active".
    """
    kind = chosen_kind("", "", chosen)
    if kind is None and _heading_key(column) in _CIZ_NAMES:
        return "active"
    return kind


def is_performance_delisting(value: str, column: str) -> bool:
    """Whether a CRSP code says that the exchange dropped the share for poor performance, short of bankruptcy.

    A low price and too little capital are examples. Shumway (1997) and many later studies count these as failures.
    """
    word = spelling(value)
    if _heading_key(column) in _CRSP_NAMES and word.isdecimal():
        return int(word) in (500, *range(520, 600)) and int(word) not in _CRSP_BANKRUPT
    return _heading_key(column) in _CIZ_NAMES and (
        word in ("gdr", "gdr unav") or word.rpartition(" ")[2] in _CIZ_PERFORMANCE
    )


def _vendor_code(code: int, column: str) -> ExitKind | None:
    if column in _COMPUSTAT_NAMES:
        return _COMPUSTAT.get(code, "other")
    if column in _CRSP_NAMES and code >= 100:
        return "bankruptcy" if code in _CRSP_BANKRUPT else _CRSP_HUNDREDS.get(code // 100, "other")
    return None


def _ciz_code(words: list[str]) -> ExitKind | None:
    if "bkpy" in words:
        return "bankruptcy"
    for word in words:
        if word in _CIZ_ACTIONS:
            return _CIZ_ACTIONS[word]
    return "other" if set(words) & {"gdr", "unav", *_CIZ_MOVES, *_CIZ_PERFORMANCE} else None
