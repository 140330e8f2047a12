"""Which cells of a flag mean a default."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools
from ..errors import Finding, InputError, Remedy
from ..settings import nearest
from ..words import count, listing, percent
from .reading.cells import Labels
from .rows import Rows
from .settings import Cell, OutcomeSettings

_DEFAULT_WORDS = frozenset(
    {"1", "true", "t", "yes", "y", "x", "default", "defaulted", "failed", "fail", "failure", "bankrupt", "bankruptcy"}
    | {"bad", "distress", "distressed", "insolvent", "dead", "oui", "ja", "si", "sí", "wahr", "vrai"}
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
    """Per row of the file: is it marked as a default, and is its flag unknown."""

    marked: Bools
    blank: Bools
    findings: tuple[Finding, ...]


def spelling(cell: Cell) -> str:
    """A cell as it is matched: without case and outer spaces, with `1.0`, `01` and `true` all spelled `1`."""
    text = str(cell).strip().casefold()
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return {"true": "1", "false": "0"}.get(text, text)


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
    if is_default.all():
        message = f'"{column}" holds only defaults and blanks, so a blank is read as no default ({blanks}).'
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


def misread_flag(rows: Rows, marked: Bools, column: str, settings: OutcomeSettings) -> tuple[Finding, ...]:
    """Whether the pattern of marks within firms is at odds with how the study reads them."""
    firms = len(rows.firm_names)
    marks, size = np.bincount(rows.firm[marked], minlength=firms), np.bincount(rows.firm, minlength=firms)
    telling = (marks > 0) & (size > 1)
    if not telling.any():
        return ()
    ever = Remedy("Read it as marking every row", {"outcome": {"flag": "ever"}})
    if settings.flag == "ever":
        odd = telling & (np.bincount(rows.firm[marked & rows.is_last()], minlength=firms) == 0)
        seen = 'is not on the last row of {firms}, yet it is read as "ever", which puts each default after that row'
        remedies = [Remedy("Read it as marking the row before", {"outcome": {"flag": "ahead"}})]
    elif (marks == size)[telling].mean() > 0.8:
        odd, remedies = telling & (marks == size), [ever]
        seen = 'marks every row of {firms}, so it looks like "ever". As read, each of them defaults at its first row'
    else:
        # Several marks in a row: a flag for a longer horizon, or one that stays on after the default.
        odd, remedies = telling & (marks > 1) & (settings.flag == "ahead"), [ever]
        remedies.append(Remedy("Read it as marking the default's period", {"outcome": {"flag": "during"}}))
        seen = "marks several rows of {firms}, and the first of them is taken for the last row before the default"
    if odd.sum() <= telling.sum() * (0.1 if settings.flag == "ever" else 0.5):
        return ()
    seen = seen.format(firms=count(odd.sum(), "firm"))
    message = f'"{column}" {seen}. That may put defaults in the wrong {rows.calendar.unit}s. Check outcome.flag.'
    return (Finding("flag", column, int(marks[odd].sum()), message, True, tuple(remedies)),)
