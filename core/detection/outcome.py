"""Guesses which of a panel's own columns hold the outcome: a default flag, a default date or an exit type."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Bools
from ..errors import InputError
from ..panel.exit_kinds import (
    DEFAULT_KINDS,
    MAX_EXIT_TYPES,
    blank_kind,
    exit_labels,
    is_vendor_exit_date,
    kind_of,
    vendor_exit_type_column,
)
from ..panel.settings import spelling
from ..reading.table import Table
from .dates import holds_dates
from .flag_timing import MOSTLY, Timing, find_marks, guess_timing
from .flags import read_flags
from .headings import Matches, is_headed, mentions
from .keys import Keys
from .rule import Candidate, rank
from .vocabulary import ANY_OUTCOME, DEFAULT, EXIT_DATE, NOT_THE_OUTCOME, OTHER_EXIT, SURVIVAL

_MAX_FLAG_VALUES = 4
_MAX_UNNAMED_TYPES = 12
_MAX_STATUSES = 30


@dataclass(frozen=True)
class OutcomeGuess:
    """The guessed outcome of a panel."""

    columns: dict[str, Candidate]
    """The column for each of the fields `default`, `default_date` and `exit_type` that was found."""
    settings: dict[str, Any] = field(default_factory=dict)
    """Keys of the study's `[outcome]` table."""
    reasons: dict[str, str] = field(default_factory=dict)
    """A sentence for each key in `settings`."""

    def with_timing(self, timing: Timing) -> "OutcomeGuess":
        reasons = dict.fromkeys(timing.settings, timing.reason)
        return OutcomeGuess(self.columns, self.settings | timing.settings, self.reasons | reasons)


def guess_outcome(table: Table, matches: Matches, keys: Keys, figures: list[str]) -> OutcomeGuess:
    """Guess the outcome's columns and how to read them. `figures` are the columns taken for accounts and prices."""
    taken = {*figures, *keys.columns}
    exit_type = next(_exit_types(table, matches, taken), None)
    dates = list(_default_dates(table, matches, taken))
    date = next((candidate for candidate in dates if exit_type or not _dates_any_exit(candidate.column)), None)
    taken |= {candidate.column for candidate in (exit_type, date) if candidate}
    flag = _named_flag(table, matches, keys, taken)
    if not (flag or date or exit_type):
        flag = _unnamed_flag(table, keys, taken)

    if flag:
        by_flag = _by_flag(table, flag, keys, figures)
        timing = by_flag.settings["flag"]
        if timing == "ever" and dates and not exit_type:
            by_status = _by_status_and_date(table, flag, date or dates[0])
            if by_status:
                return by_status
        # A flag on every row of a firm does not say when it defaulted, and a date does.
        if date is None or timing not in ("ever", "unclear"):
            if exit_type:
                return replace(by_flag, columns=by_flag.columns | {"exit_type": exit_type})
            return by_flag
    elif exit_type is None:
        exit_type = _less_obvious_exit_type(table, matches, taken, date, dates)
        if exit_type and dates:
            date = date or dates[0]

    return _without_flag(table, exit_type, date, keys, figures)


def _without_flag(
    table: Table, exit_type: Candidate | None, date: Candidate | None, keys: Keys, figures: list[str]
) -> OutcomeGuess:
    if date and exit_type:
        return _by_types(table, exit_type, date)
    if date:
        return OutcomeGuess({"default_date": date})
    if exit_type:
        return _by_types_alone(table, exit_type, keys, figures)
    return OutcomeGuess({})


def _by_flag(table: Table, flag: Candidate, keys: Keys, figures: list[str]) -> OutcomeGuess:
    found = OutcomeGuess({"default": flag})
    values = _default_values(table, flag.column)
    if values:
        reason = f'"{flag.column}" marks survivors, so {values[0]} is a default.'
        found = OutcomeGuess(found.columns, {"default_values": list(values)}, {"default_values": reason})
    marked = _marked(table, flag.column)
    if marked is None:
        # The analyst will be asked which value is the default. Until then, the rarest one shows the timing.
        labels = table.categories(flag.column)
        marked = np.asarray(labels.codes == np.argmin(labels.counts))
    return found.with_timing(guess_timing(table, flag.column, marked, keys, figures))


def _by_types(table: Table, exit_type: Candidate, date: Candidate | None) -> OutcomeGuess:
    """Let the exit types decide. A type that is not known is marked as unclear, as is a blank beside an exit's date."""
    column = exit_type.column
    labels = exit_labels(table, column)
    unclear = [name for name in labels.names[:MAX_EXIT_TYPES] if kind_of(name, column, {}) is None]
    columns = {"exit_type": exit_type}
    if date:
        columns["default_date"] = date
    if date and not blank_kind(column, {}):
        dated = labels.on(np.flatnonzero(table.categories(date.column).codes >= 0))
        dates_other_exits = any(kind_of(name, column, {}) not in DEFAULT_KINDS for name in dated.names[:MAX_EXIT_TYPES])
        if (dated.codes < 0).any() and (dates_other_exits or _dates_any_exit(date.column)):
            unclear.append("")
    if not unclear:
        return OutcomeGuess(columns)
    reasons = {"exit_kinds": f'Some values of "{column}" are not known.'}
    return OutcomeGuess(columns, {"exit_kinds": dict.fromkeys(unclear, "unclear")}, reasons)


def _by_types_alone(table: Table, exit_type: Candidate, keys: Keys, figures: list[str]) -> OutcomeGuess:
    """Read exit types that have no date. A status that turns to a default and stays so is timed like such a flag."""
    found, labels = _by_types(table, exit_type, None), exit_labels(table, exit_type.column)
    marked = labels.per_row([kind_of(name, exit_type.column, {}) in DEFAULT_KINDS for name in labels.names], False)
    timing = guess_timing(table, exit_type.column, marked, keys, figures)
    if timing.settings["flag"] in ("ahead", "ever"):
        return found
    return found.with_timing(timing)


def _by_status_and_date(table: Table, flag: Candidate, date: Candidate) -> OutcomeGuess | None:
    """Read survival data, in which every firm has a date and a status says whose date is that of a default.

    Return None if only the marked firms have a date, because the date then says enough.
    """
    marked, labels = _marked(table, flag.column), table.categories(flag.column)
    is_dated = table.categories(date.column).codes >= 0
    if marked is not None and not (is_dated & ~marked).any() and not _dates_any_exit(date.column):
        return None
    found = _by_types(table, Candidate(flag.column, f'"{flag.column}" says whose date is a default\'s.'), date)
    if marked is None:
        return found
    kinds = {str(labels.names[code]): "active" for code in np.unique(labels.codes[~marked]) if code >= 0}
    if (labels.codes < 0).any():
        kinds[""] = "active"
    for name in labels.names[np.unique(labels.codes[marked])]:
        kinds[name] = "bankruptcy" if kind_of(name, flag.column, {}) == "bankruptcy" else "distress"
    return OutcomeGuess(found.columns, {"exit_kinds": kinds}, {"exit_kinds": f'"{flag.column}" is a flag.'})


def _exit_types(table: Table, matches: Matches, taken: set[str]) -> Iterator[Candidate]:
    """Yield the columns whose heading and values both say that they hold exit types, likeliest first."""
    coded = vendor_exit_type_column(list(table.columns))
    if coded:
        yield Candidate(coded, f'"{coded}" holds the vendor\'s codes for an exit.')
    for match in matches["exit_type"]:
        if match.vendor or _exit_kinds(table, match.column) - {None, "active"}:
            yield Candidate(match.column, match.reason)
    for column in table.columns:
        if column not in taken and is_headed(column, ANY_OUTCOME):
            kinds = _exit_kinds(table, column)
            others = kinds - {*DEFAULT_KINDS, "active"}
            if kinds & set(DEFAULT_KINDS) and others and len(table.categories(column).names) <= _MAX_STATUSES:
                yield Candidate(column, f'"{column}" tells failures from other ways of leaving.')


def _less_obvious_exit_type(
    table: Table, matches: Matches, taken: set[str], date: Candidate | None, dates: list[Candidate]
) -> Candidate | None:
    """A column that only its heading, or only its values, show to hold exit types.

    `dates` are the columns that date exits, and `date` is the first of them that is named for the default.
    """
    if dates:
        named = [match.column for match in matches["exit_type"]]
        if _dates_nearly_all_rows(table, dates[0]):
            named += [column for column in table.columns if is_headed(column, ANY_OUTCOME)]
        for column in named:
            if column not in taken and 1 < len(table.categories(column).names) <= _MAX_STATUSES:
                return Candidate(column, f'"{column}" may say what happened on the date in "{dates[0].column}".')
    # Default dates that only some firms have say enough, and a status beside them may be of a later time.
    if date and not _dates_nearly_all_rows(table, date):
        return None
    for column in table.columns:
        is_free = column not in taken and not mentions(column, NOT_THE_OUTCOME)
        if is_free and _has_few_values(table, column, _MAX_UNNAMED_TYPES):
            kinds = _exit_kinds(table, column)
            if kinds & set(DEFAULT_KINDS) and kinds & {"active", "merger"}:
                return Candidate(column, f'"{column}" tells failures from other outcomes.', has_known_name=False)
    return None


def _exit_kinds(table: Table, column: str) -> set[str | None]:
    """The kinds of exit that a column's first values stand for, with None for a value that is not known."""
    return {kind_of(name, column, {}) for name in table.categories(column).names[:50]}


def _default_dates(table: Table, matches: Matches, taken: set[str]) -> Iterator[Candidate]:
    """Yield the columns that date defaults, and then those that date exits of any kind."""
    reasons = {match.column: match.reason for match in matches["default_date"]}
    for column in filter(_dates_any_exit, table.columns):
        reasons.setdefault(column, f'"{column}" dates the exits.')
    for column, reason in reasons.items():
        is_dummy = set(table.categories(column).names) <= {"0", "1"}
        if column not in taken and not is_dummy and holds_dates(table, column, share=1 / table.rows):
            yield Candidate(column, reason)


def _dates_any_exit(column: str) -> bool:
    """Whether a column dates mergers too, as Compustat's `dldte` does, and so is of use only beside an exit type."""
    return is_vendor_exit_date(column) or is_headed(column, EXIT_DATE)


def _dates_nearly_all_rows(table: Table, date: Candidate) -> bool:
    return bool(np.mean(table.categories(date.column).codes >= 0) > MOSTLY)


def _named_flag(table: Table, matches: Matches, keys: Keys, taken: set[str]) -> Candidate | None:
    """The flag with a known name or, failing that, the best of those whose heading speaks of default."""
    for match in matches["default"]:
        # More values are allowed here, so that a stray one is reported and does not hide the column.
        if match.column not in taken and _has_few_values(table, match.column, most=8):
            return Candidate(match.column, f'It is named "{match.column}".')
    candidates = []
    for column in table.columns:
        if column not in taken and _is_named_like_a_flag(table, column) and _has_few_values(table, column):
            marks = find_marks(table, _marked(table, column), keys)
            ends_histories = marks.on_last_row_only if marks else 0.0
            reason = f'"{column}" is named like an outcome, and its values are a flag\'s.'
            candidates.append(Candidate(column, reason, evidence=(ends_histories,)))
    return rank(candidates).best


def _is_named_like_a_flag(table: Table, column: str) -> bool:
    if mentions(column, DEFAULT) and not mentions(column, NOT_THE_OUTCOME):
        return True
    if _default_values(table, column):
        return True
    return is_headed(column, ANY_OUTCOME) and _has_few_values(table, column) and _marked(table, column) is not None


def _unnamed_flag(table: Table, keys: Keys, taken: set[str]) -> Candidate | None:
    """A dummy that its values show to be the flag: they speak of default, or they mark where firms' histories end."""
    dummies = _dummies(table, taken)
    for column in dummies:
        if any(mentions(value, DEFAULT) for value in table.categories(column).names):
            return Candidate(column, f'The values of "{column}" speak of default.', has_known_name=False)
    candidates = []
    for column, marked in dummies.items():
        if not mentions(column, OTHER_EXIT):
            marks = find_marks(table, marked, keys)
            ends_histories = marks is not None and marks.firms >= 3 and marks.on_last_row_only >= MOSTLY
            reason = f'"{column}" marks the last row of some firms, and no other.'
            candidates.append(Candidate(column, reason, has_known_name=False, values_fit=ends_histories))
    ranking = rank(candidates)
    if ranking.is_certain:
        return ranking.best
    if len(dummies) == 1 and keys.period is None:
        (column,) = dummies
        # A longer name, such as `listed`, says that the dummy is something else.
        if column in (table.columns[0], table.columns[-1]) and len(column) <= 2:
            reason = f'"{column}" is the only column of 0s and 1s, where an outcome is usually put.'
            return Candidate(column, reason, has_known_name=False)
    return None


def _dummies(table: Table, taken: set[str]) -> dict[str, Bools]:
    """The marked rows of each free column that reads as a flag and marks at most half of the rows."""
    dummies = {}
    for column in table.columns:
        if column not in taken and not mentions(column, NOT_THE_OUTCOME) and _has_few_values(table, column, most=2):
            marked = _marked(table, column)
            if marked is not None and 0 < marked.mean() <= 0.5:
                dummies[column] = marked
    return dummies


def _has_few_values(table: Table, column: str, most: int = _MAX_FLAG_VALUES) -> bool:
    if len(set(table.first_cells(column))) > most + 2:
        return False
    return 0 < len({spelling(name) for name in table.categories(column).names[:20]}) <= most


def _marked(table: Table, column: str) -> Bools | None:
    """The rows that a column marks as defaults, or None if its values cannot be read without asking."""
    with suppress(InputError):
        return read_flags(table.categories(column), column, _default_values(table, column)).marked
    return None


def _default_values(table: Table, column: str) -> tuple[str, ...] | None:
    """The values that mean a default under a heading such as `alive`, namely 0 and No. Otherwise None."""
    if not is_headed(column, SURVIVAL):
        return None
    return tuple(name for name in table.categories(column).names if spelling(name) in ("0", "no", "n")) or None
