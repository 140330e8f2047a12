"""Which cells of a flag mean a default."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Bools
from ..errors import Finding, InputError, Remedy
from ..panel.exit_kinds import kind_of
from ..panel.settings import Cell, spelling
from ..reading.cells import Labels
from ..settings import nearest
from ..words import count, listing, percent

_DEFAULT_WORDS = frozenset(
    {"1", "t", "yes", "y", "x", "default", "defaulted", "failed", "fail", "failure", "bankrupt", "bankruptcy"}
    | {"bad", "distress", "distressed", "insolvent", "dead", "oui", "ja", "j", "si", "sí", "wahr", "vrai"}
)
# Besides the words that an exit type has for a firm that lives on.
_SURVIVOR_WORDS = frozenset({"n", "f", "good", "non", "nein", "falsch", "faux"})
_IMPLAUSIBLE_SHARE = 0.8
_MOST_CHOICES = 6
_KEYS = ("outcome.default_values",)

StudyChange = Callable[[list[str]], dict[str, Any]]
"""From the values that mean a default to the change of the study that says so."""


@dataclass(frozen=True, eq=False)
class Flags:
    """Per row: is it marked as a default, and is its flag unknown."""

    marked: Bools
    blank: Bools
    default_words: frozenset[str]
    findings: tuple[Finding, ...] = ()


def _for_all_files(values: list[str]) -> dict[str, Any]:
    return {"outcome": {"default_values": values}}


def _survives(word: str) -> bool:
    return word in _SURVIVOR_WORDS or kind_of(word, "", {}) == "active"


def _defaults(word: str) -> bool:
    return word.removeprefix("in ") in _DEFAULT_WORDS


def reads_as_flag(labels: Labels) -> bool:
    """Whether every value is plainly a default or plainly none."""
    words = map(spelling, labels.names)
    return 0 < len(labels.names) <= _MOST_CHOICES and all(_defaults(word) or _survives(word) for word in words)


def read_flags(
    labels: Labels, column: str, default_values: tuple[Cell, ...] | None, answer: StudyChange = _for_all_files
) -> Flags:
    words = [spelling(name) for name in labels.names]
    usual = (*_DEFAULT_WORDS, *filter(_defaults, words))
    wanted = frozenset(map(spelling, usual if default_values is None else default_values))
    is_default = np.array([word in wanted for word in words], bool)
    marked, blank = labels.per_row(is_default, False), labels.codes < 0
    if not words:
        raise InputError(
            f'The default flag "{column}" is blank in every row. Map another column.', keys=("columns.default",)
        )
    if default_values is None:
        _ask_unless_clear(labels, column, words, marked, answer)
    elif not is_default.any() and len(words) > 1:
        asked = [str(value) for value in default_values]
        raise InputError(
            f'No cell of "{column}" is {listing(asked, "or") or "a default"}: it holds {listing(labels.names)}.'
            f"{nearest(asked[0], labels.names) if asked else ''} Say which value means a default.",
            _choices(labels, answer),
            _KEYS,
        )
    if not blank.any():
        return Flags(marked, blank, wanted)
    blanks = count(int(blank.sum()), "row")
    others = [kind_of(name, column, {}) for name in labels.names[~is_default]]
    # Where no value stands for a survivor, as in a column of the reasons for leaving, that is what a blank is.
    if all(kind in ("merger", "liquidation", "other") for kind in others):
        held = "defaults, other exits" if others else "defaults"
        message = f'"{column}" holds only {held} and blanks, so a blank is read as no default ({blanks}).'
        return Flags(marked, np.zeros_like(blank), wanted, (Finding("blank_flags", column, int(blank.sum()), message),))
    message = f'"{column}" is blank in {blanks}. Their outcome is unknown: they are scored, and enter no test.'
    return Flags(marked, blank, wanted, (Finding("blank_flags", column, int(blank.sum()), message),))


def _ask_unless_clear(labels: Labels, column: str, words: list[str], marked: Bools, answer: StudyChange) -> None:
    question = "Which value means a default?"
    if not all(_defaults(word) or _survives(word) for word in words):
        if len(words) > _MOST_CHOICES:
            question = "A flag has few values: map another column, or say which of these mean a default."
        raise InputError(
            f'The default flag "{column}" holds {listing(labels.names)}. {question}', _choices(labels, answer), _KEYS
        )
    if marked.mean() > _IMPLAUSIBLE_SHARE and any(map(_survives, words)):
        raise InputError(
            f'Read in the usual way, "{column}" marks {percent(marked.mean())} of the rows as defaults, '
            f"so it may mark survivors instead. {question}",
            _choices(labels, answer),
            _KEYS,
        )


def _choices(labels: Labels, answer: StudyChange) -> list[Remedy]:
    if len(labels.names) > _MOST_CHOICES:
        return []
    rows = labels.counts
    return [
        Remedy(
            f"{labels.names[code]} is a default ({count(rows[code], 'row')})",
            answer([str(labels.names[code])]),
        )
        for code in np.argsort(rows, kind="stable")
    ]
