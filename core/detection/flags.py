"""Reads a default flag: which of its values mean a default, which mean survival, and what a blank means."""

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
from .vocabulary import DEFAULT_VALUES, SURVIVOR_VALUES

_IMPLAUSIBLE_SHARE = 0.8
_MAX_CHOICES = 6
_KEYS = ("outcome.default_values",)

StudyChange = Callable[[list[str]], dict[str, Any]]
"""A function that turns the values that mean a default into the change of the study that says so."""


@dataclass(frozen=True, eq=False)
class Flags:
    """A default flag after it has been read."""

    marked: Bools
    """Whether each row is marked as a default."""
    blank: Bools
    """Whether each row's flag is unknown."""
    default_words: frozenset[str]
    """The values that count as a default, in the form that `spelling` gives."""
    findings: tuple[Finding, ...] = ()


def _for_all_files(values: list[str]) -> dict[str, Any]:
    return {"outcome": {"default_values": values}}


def _means_survival(word: str) -> bool:
    return word in SURVIVOR_VALUES or kind_of(word, "", {}) == "active"


def _means_default(word: str) -> bool:
    return word.removeprefix("in ") in DEFAULT_VALUES


def reads_as_flag(labels: Labels) -> bool:
    """Whether every value plainly means either a default or survival."""
    words = map(spelling, labels.names)
    return 0 < len(labels.names) <= _MAX_CHOICES and all(
        _means_default(word) or _means_survival(word) for word in words
    )


def read_flags(
    labels: Labels, column: str, default_values: tuple[Cell, ...] | None, answer: StudyChange = _for_all_files
) -> Flags:
    """Read a flag by the study's `default_values` or, if those are None, by the usual words.

    Raise an `InputError` that offers each value as the default if the words do not settle it.
    """
    words = [spelling(name) for name in labels.names]
    usual = (*DEFAULT_VALUES, *filter(_means_default, words))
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
    """Raise a question if a value has no usual meaning, or if the usual one makes nearly every row a default."""
    question = "Which value means a default?"
    if not all(_means_default(word) or _means_survival(word) for word in words):
        if len(words) > _MAX_CHOICES:
            question = "A flag has few values: map another column, or say which of these mean a default."
        raise InputError(
            f'The default flag "{column}" holds {listing(labels.names)}. {question}', _choices(labels, answer), _KEYS
        )
    if marked.mean() > _IMPLAUSIBLE_SHARE and any(map(_means_survival, words)):
        raise InputError(
            f'Read in the usual way, "{column}" marks {percent(marked.mean())} of the rows as defaults, '
            f"so it may mark survivors instead. {question}",
            _choices(labels, answer),
            _KEYS,
        )


def _choices(labels: Labels, answer: StudyChange) -> list[Remedy]:
    """One remedy for each value that could mean a default, starting with the rarest."""
    if len(labels.names) > _MAX_CHOICES:
        return []
    rows = labels.counts
    return [
        Remedy(
            f"{labels.names[code]} is a default ({count(rows[code], 'row')})",
            answer([str(labels.names[code])]),
        )
        for code in np.argsort(rows, kind="stable")
    ]
