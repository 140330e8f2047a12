"""Which columns say what became of a firm."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Bools
from ..errors import InputError
from ..panel.exit_kinds import (
    DEFAULT_KINDS,
    MOST_TYPES,
    blank_kind,
    exit_labels,
    is_vendors_exit_date,
    kind_of,
    vendors_type_column,
)
from ..panel.settings import spelling
from ..reading.table import Table
from .flags import read_flags
from .headings import spaced
from .keys import Choice, Keys, is_period
from .marks import MOSTLY, find_marks, meaning_of
from .names import Match

_ABOUT_DEFAULT = re.compile(r"default|bankr|\bfail|distress|insolv|ausfall|\b(def|dflt|bad)(\b|\d)")
_ABOUT_SURVIVAL = re.compile(
    r"(is )?(alive|survived?|survivor|survival|solvent|healthy|no[nt]? ?(default(ed)?|bankrupt|failed))"
)
_ABOUT_AN_OUTCOME = re.compile(r"(firm |company )?(status|outcome|event|target|class|label|flag|y)( (label|flag))?")
_DATE_OF_ANY_EXIT = re.compile(r"(exit|event|status|delisting) date|date of (exit|event|delisting)")
_ABOUT_THE_PAST = re.compile(r"\b(prior|past|prev|previous|history|lag|lagged|ever before|predicted|pred|prob\w*)\b")
_MOST_FLAG_VALUES = 4
_MOST_KINDS = 12
_MOST_STATUSES = 30


@dataclass(frozen=True)
class OutcomeGuess:
    """`settings` are keys of the study's `[outcome]` table, each with an entry in `reasons`."""

    columns: dict[str, Choice]
    settings: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)


def guess_outcome(table: Table, matches: dict[str, list[Match]], keys: Keys, figures: list[str]) -> OutcomeGuess:
    """`figures` are the columns already taken for accounts and prices."""
    taken = {*figures, *(key.column for key in (keys.firm, keys.period) if key)}
    exit_type = next(_exit_types(table, matches, taken), None)
    dates = list(_default_dates(table, matches, taken))
    date = next((choice for choice in dates if exit_type or not _dates_any_exit(choice.column)), None)
    taken |= {choice.column for choice in (exit_type, date) if choice}
    flag = _named_flag(table, matches, keys, taken) or (
        None if date or exit_type else _flag_by_values(table, keys, taken)
    )
    reading = _reading(table, flag, keys, figures) if flag else OutcomeGuess({})
    # A flag on every row of a firm does not say when it defaulted, and a date does.
    timeless = flag is None or reading.settings["flag"] in ("ever", "unclear")
    is_status = reading.settings.get("flag") == "ever" and not exit_type
    if flag and is_status and dates and (status := _flag_as_type(table, flag, date or dates[0])):
        return status
    if dates and not (flag or exit_type) and (exit_type := next(_unread_types(table, matches, taken, dates[0]), None)):
        date = date or dates[0]
    # Dates that only some firms have say enough, and a status beside them may be of a later time.
    undecided = not (flag or exit_type) and (date is None or _dates_nearly_all(table, date))
    if undecided and (exit_type := next(_types_by_values(table, taken), None)):
        date = date or next(iter(dates), None)
    if date and timeless:
        return _by_types(table, exit_type, date) if exit_type else OutcomeGuess({"default_date": date})
    if exit_type and not flag:
        return _by_types_alone(table, exit_type, keys, figures)
    return replace(reading, columns=reading.columns | ({"exit_type": exit_type} if exit_type else {}))


def _by_types(table: Table, exit_type: Choice, date: Choice | None) -> OutcomeGuess:
    """The types decide, so one that is not known is a question, as is a blank beside the date of an exit."""
    labels = exit_labels(table, exit_type.column)
    unclear = [name for name in labels.names[:MOST_TYPES] if kind_of(name, exit_type.column, {}) is None]
    if date and not blank_kind(exit_type.column, {}):
        dated = labels.on(np.flatnonzero(table.categories(date.column).codes >= 0))
        others = any(kind_of(name, exit_type.column, {}) not in DEFAULT_KINDS for name in dated.names[:MOST_TYPES])
        unclear += [""] * bool((dated.codes < 0).any() and (others or _dates_any_exit(date.column)))
    columns = {"exit_type": exit_type} | ({"default_date": date} if date else {})
    if not unclear:
        return OutcomeGuess(columns)
    reasons = {"exit_kinds": f'Some values of "{exit_type.column}" are not known.'}
    return OutcomeGuess(columns, {"exit_kinds": dict.fromkeys(unclear, "unclear")}, reasons)


def _by_types_alone(table: Table, exit_type: Choice, keys: Keys, figures: list[str]) -> OutcomeGuess:
    """A status that turns to a default and stays so is read as such a flag would be."""
    found, labels = _by_types(table, exit_type, None), exit_labels(table, exit_type.column)
    marked = labels.per_row([kind_of(name, exit_type.column, {}) in DEFAULT_KINDS for name in labels.names], False)
    meaning, reason = meaning_of(table, exit_type.column, marked, find_marks(table, marked, keys), figures)
    if meaning["flag"] in ("ahead", "ever"):
        return found
    return OutcomeGuess(found.columns, found.settings | meaning, found.reasons | dict.fromkeys(meaning, reason))


def _flag_as_type(table: Table, flag: Choice, date: Choice) -> OutcomeGuess | None:
    """Survival data date every firm, and a status says whose date is a default's and whose only the last one seen."""
    marked, labels = _marked(table, flag.column), table.categories(flag.column)
    dated = table.categories(date.column).codes >= 0
    if marked is not None and not (dated & ~marked).any() and not _dates_any_exit(date.column):
        return None
    found = _by_types(table, Choice(flag.column, f'"{flag.column}" says whose date is a default\'s.'), date)
    if marked is None:
        return found
    kinds = {str(labels.names[code]): "active" for code in np.unique(labels.codes[~marked]) if code >= 0}
    kinds |= {"": "active"} if (labels.codes < 0).any() else {}
    for name in labels.names[np.unique(labels.codes[marked])]:
        kinds[name] = "bankruptcy" if kind_of(name, flag.column, {}) == "bankruptcy" else "distress"
    return OutcomeGuess(found.columns, {"exit_kinds": kinds}, {"exit_kinds": f'"{flag.column}" is a flag.'})


def _exit_types(table: Table, matches: dict[str, list[Match]], taken: set[str]) -> Iterator[Choice]:
    if coded := vendors_type_column(list(table.columns)):
        yield Choice(coded, f'"{coded}" holds the vendor\'s codes for an exit.')
    for match in matches["exit_type"]:
        if match.vendor or len(_exit_kinds(table, match.column) - {None, "active"}) > 0:
            yield Choice(match.column, match.reason)
    for column in table.columns:
        if column not in taken and _ABOUT_AN_OUTCOME.fullmatch(spaced(column)):
            kinds = _exit_kinds(table, column)
            others = kinds - {*DEFAULT_KINDS, "active"}
            if kinds & set(DEFAULT_KINDS) and others and len(table.categories(column).names) <= _MOST_STATUSES:
                yield Choice(column, f'"{column}" tells failures from other ways of leaving.')


def _unread_types(table: Table, matches: dict[str, list[Match]], taken: set[str], date: Choice) -> Iterator[Choice]:
    """Columns that may say whose date is a default's, in codes that must be asked about."""
    named = [match.column for match in matches["exit_type"]]
    if _dates_nearly_all(table, date):
        named += [column for column in table.columns if _ABOUT_AN_OUTCOME.fullmatch(spaced(column))]
    for column in named:
        if column not in taken and 1 < len(table.categories(column).names) <= _MOST_STATUSES:
            yield Choice(column, f'"{column}" may say what happened on the date in "{date.column}".')


def _types_by_values(table: Table, taken: set[str]) -> Iterator[Choice]:
    """Under any heading, words that tell firms that failed from firms that live on or were bought."""
    for column in table.columns:
        free = column not in taken and not _ABOUT_THE_PAST.search(spaced(column))
        if free and _could_be_a_flag(table, column, _MOST_KINDS):
            kinds = _exit_kinds(table, column)
            if kinds & set(DEFAULT_KINDS) and kinds & {"active", "merger"}:
                yield Choice(column, f'"{column}" tells failures from other fates.', named=False)


def _dates_nearly_all(table: Table, date: Choice) -> bool:
    return bool(np.mean(table.categories(date.column).codes >= 0) > MOSTLY)


def _exit_kinds(table: Table, column: str) -> set[str | None]:
    return {kind_of(name, column, {}) for name in table.categories(column).names[:50]}


def _dates_any_exit(column: str) -> bool:
    """Such a date, like Compustat's `dldte`, is of use only beside the kind of exit."""
    return is_vendors_exit_date(column) or _DATE_OF_ANY_EXIT.fullmatch(spaced(column)) is not None


def _default_dates(table: Table, matches: dict[str, list[Match]], taken: set[str]) -> Iterator[Choice]:
    named = {match.column: match.reason for match in matches["default_date"]}
    dated_exits = {column: f'"{column}" dates the exits.' for column in filter(_dates_any_exit, table.columns)}
    for column in dict.fromkeys([*named, *dated_exits]):
        if column not in taken and _holds_dates(table, column):
            yield Choice(column, (dated_exits | named)[column])


def _holds_dates(table: Table, column: str) -> bool:
    return bool({*table.categories(column).names} - {"0", "1"}) and is_period(table, column, share=1 / table.rows)


def _could_be_a_flag(table: Table, column: str, most: int = _MOST_FLAG_VALUES) -> bool:
    if len(set(table.first_cells(column))) > most + 2:
        return False
    return 0 < len({spelling(name) for name in table.categories(column).names[:20]}) <= most


def _marked(table: Table, column: str) -> Bools | None:
    """The rows that read as defaults without asking."""
    with suppress(InputError):
        return read_flags(table.categories(column), column, _default_values(table, column)).marked
    return None


def _default_values(table: Table, column: str) -> tuple[str, ...] | None:
    """In a column called `alive`, it is the 0 or the No that marks a default."""
    if not _ABOUT_SURVIVAL.fullmatch(spaced(column)):
        return None
    return tuple(name for name in table.categories(column).names if spelling(name) in ("0", "no", "n")) or None


def _named_flag(table: Table, matches: dict[str, list[Match]], keys: Keys, taken: set[str]) -> Choice | None:
    free = {column: spaced(column) for column in table.columns if column not in taken}
    exact = [match.column for match in matches["default"] if match.column in free]
    # A stray value in a column plainly called `default` should be reported, and not hide the column.
    for column in exact:
        if _could_be_a_flag(table, column, most=8):
            return Choice(column, f'It is named "{column}".')
    telling = [
        column
        for column, heading in free.items()
        if (_ABOUT_DEFAULT.search(heading) and not _ABOUT_THE_PAST.search(heading))
        or _default_values(table, column)
        or (_ABOUT_AN_OUTCOME.fullmatch(heading) and _is_a_flag(table, column))
    ]
    telling = [column for column in telling if _could_be_a_flag(table, column)]
    best = max(telling, key=lambda column: _fit_as_event(table, column, keys), default=None)
    return None if best is None else Choice(best, f'"{best}" is named like an outcome, and its values are a flag\'s.')


def _is_a_flag(table: Table, column: str) -> bool:
    return _could_be_a_flag(table, column) and _marked(table, column) is not None


def _fit_as_event(table: Table, column: str, keys: Keys) -> float:
    marks = find_marks(table, _marked(table, column), keys)
    return marks.on_last_row_only if marks else 0.0


def _flag_by_values(table: Table, keys: Keys, taken: set[str]) -> Choice | None:
    """Any dummy holds 0 and 1, so it takes more: the word for a default, or marks where firms' histories end."""
    flags = [column for column in table.columns if column not in taken and _could_be_a_flag(table, column, most=2)]
    flags = [column for column in flags if (marked := _marked(table, column)) is not None and 0 < marked.mean() <= 0.5]
    flags = [column for column in flags if not _ABOUT_THE_PAST.search(spaced(column))]
    for column in flags:
        if any(_ABOUT_DEFAULT.search(name.lower()) for name in table.categories(column).names):
            return Choice(column, f'The values of "{column}" speak of default.', named=False)
    unexplained = [column for column in flags if not re.search(r"merg|acqui|exit|last|delist|cens", column.lower())]
    endings = [(column, find_marks(table, _marked(table, column), keys)) for column in unexplained]
    ending = [column for column, marks in endings if marks and marks.firms >= 3 and marks.on_last_row_only >= MOSTLY]
    if len(ending) == 1:
        return Choice(ending[0], f'"{ending[0]}" marks the last row of some firms, and no other.', named=False)
    at_an_edge = len(flags) == 1 and flags[0] in (table.columns[0], table.columns[-1])
    # A longer name, such as `listed`, says that the dummy is something else.
    if at_an_edge and keys.period is None and len(flags[0]) <= 2:
        return Choice(
            flags[0], f'"{flags[0]}" is the only column of 0s and 1s, where an outcome is usually put.', False
        )
    return None


def _reading(table: Table, flag: Choice, keys: Keys, figures: list[str]) -> OutcomeGuess:
    settings: dict[str, Any] = {}
    reasons: dict[str, str] = {}
    if values := _default_values(table, flag.column):
        settings["default_values"] = list(values)
        reasons["default_values"] = f'"{flag.column}" marks survivors, so {values[0]} is a default.'
    marked = _marked(table, flag.column)
    marked = _rarer_value(table, flag.column) if marked is None else marked
    meaning, reason = meaning_of(table, flag.column, marked, find_marks(table, marked, keys), figures)
    return OutcomeGuess({"default": flag}, settings | meaning, reasons | dict.fromkeys(meaning, reason))


def _rarer_value(table: Table, column: str) -> Bools:
    """The analyst will be asked which value is the default. Until then, the rarer one shows how the flag is meant."""
    labels = table.categories(column)
    rarest: Bools = labels.codes == np.argmin(labels.counts)
    return rarest
