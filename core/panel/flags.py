"""Which cells of a flag mean a default."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools
from ..errors import Finding, InputError, Remedy
from ..settings import nearest
from ..words import count, listing, percent
from .exits import kind_of
from .reading.cells import Labels
from .settings import Cell, spelling

_DEFAULT_WORDS = frozenset(
    {"1", "true", "t", "yes", "y", "x", "default", "defaulted", "failed", "fail", "failure", "bankrupt", "bankruptcy"}
    | {"bad", "distress", "distressed", "insolvent", "dead", "oui", "ja", "j", "si", "sí", "wahr", "vrai"}
)
_SURVIVOR_WORDS = frozenset(
    {"0", "false", "f", "no", "n", "alive", "active", "survived", "survivor", "healthy", "good", "solvent", "none"}
    | {"performing", "non-default", "non default", "no default", "not default", "nondefault", "non-defaulted"}
    | {"non-bankrupt", "not bankrupt", "non-failed", "not failed", "non", "nein", "falsch", "faux"}
)
_IMPLAUSIBLE_SHARE = 0.8
_MOST_CHOICES = 6


@dataclass(frozen=True, eq=False)
class Flags:
    """Per row: is it marked as a default, and is its flag unknown."""

    marked: Bools
    blank: Bools
    findings: tuple[Finding, ...]


def read_flags(labels: Labels, column: str, default_values: tuple[Cell, ...] | None) -> Flags:
    words = [spelling(name) for name in labels.names]
    wanted = _DEFAULT_WORDS if default_values is None else {spelling(value) for value in default_values}
    is_default = np.array([word in wanted for word in words], bool)
    marked, blank = np.append(is_default, False)[labels.codes], labels.codes < 0
    if not words:
        raise InputError(f'The default flag "{column}" is blank in every row. Map another column as columns.default.')
    if default_values is None:
        _ask_unless_clear(labels, column, words, marked)
    elif not is_default.any() and len(words) > 1:
        asked = [str(value) for value in default_values]
        raise InputError(
            f'No cell of "{column}" is {listing(asked, "or") or "a default"}: it holds {listing(labels.names)}.'
            f"{nearest(asked[0], labels.names) if asked else ''} Correct outcome.default_values.",
            _choices(labels),
        )
    if not blank.any():
        return Flags(marked, blank, ())
    blanks = count(int(blank.sum()), "row")
    others = [kind_of(name, column, {}) for name in labels.names[~is_default]]
    # Where no value stands for a survivor, as in a column of the reasons for leaving, that is what a blank is.
    if all(kind in ("merger", "liquidation", "other") for kind in others):
        held = "defaults, other exits" if others else "defaults"
        message = f'"{column}" holds only {held} and blanks, so a blank is read as no default ({blanks}).'
        return Flags(marked, np.zeros_like(blank), (Finding("blank_flags", column, int(blank.sum()), message),))
    message = f'"{column}" is blank in {blanks}. Their outcome is unknown: they are scored, and enter no test.'
    return Flags(marked, blank, (Finding("blank_flags", column, int(blank.sum()), message),))


def _ask_unless_clear(labels: Labels, column: str, words: list[str], marked: Bools) -> None:
    question = "Which value means a default? Set outcome.default_values."
    if not set(words) <= _DEFAULT_WORDS | _SURVIVOR_WORDS:
        if len(words) > _MOST_CHOICES:
            question = "A flag has few values: map another column as columns.default, or set outcome.default_values."
        raise InputError(f'The default flag "{column}" holds {listing(labels.names)}. {question}', _choices(labels))
    if marked.mean() > _IMPLAUSIBLE_SHARE and set(words) & _SURVIVOR_WORDS:
        raise InputError(
            f'Read in the usual way, "{column}" marks {percent(marked.mean())} of the rows as defaults, '
            f"so it may mark survivors instead. {question}",
            _choices(labels),
        )


def _choices(labels: Labels) -> list[Remedy]:
    if len(labels.names) > _MOST_CHOICES:
        return []
    rows = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1)[1:]
    return [
        Remedy(
            f"{labels.names[code]} is a default ({count(rows[code], 'row')})",
            {"outcome": {"default_values": [str(labels.names[code])]}},
        )
        for code in np.argsort(rows, kind="stable")
    ]
