"""Finds the columns of a file of events that hold the firm, the date, the default flag and the exit type."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..arrays import Bools, Ints
from ..errors import Finding, InputError, Remedy
from ..panel.exit_kinds import (
    DEFAULT_KINDS,
    MAX_EXIT_TYPES,
    exit_labels,
    is_vendor_exit_date,
    kind_of,
    vendor_exit_type_column,
)
from ..panel.fields import OUTCOME_FIELDS
from ..panel.rows import FirmPeriods
from ..panel.settings import EventFile, ExitKind, ExitReading, PanelSettings
from ..reading.cells import Labels
from ..reading.table import Table
from ..settings import nearest
from ..words import listing, quoted
from ..work import cached_property
from . import vocabulary
from .dates import dates_defaults, is_about_something_else, rank_default_dates
from .firms import firm_columns, rank_firm_columns
from .flags import reads_as_flag
from .headings import is_headed, mentions, spaced
from .rule import Ambiguities, Candidate, rank

_ROLES = ("firm", "date", "flag", "type")
_MAX_CHOICES = 8
_FEW_VALUES = 8
_NO_TYPE = "Every row is a default"


@dataclass(frozen=True, eq=False)
class _TypeColumn:
    """A column of a file of events, read as if it held the exit types."""

    name: str
    labels: Labels
    kinds: list[ExitKind | None]
    """The kind of exit that each label stands for, or None if the label is not known."""

    @classmethod
    def of(cls, events: Table, column: str, chosen: Mapping[str, ExitReading]) -> Self:
        labels = exit_labels(events, column)
        return cls(column, labels, [kind_of(value, column, chosen) for value in labels.names[:MAX_EXIT_TYPES]])

    @property
    def is_named_as_a_type(self) -> bool:
        return bool(self.kinds) and mentions(self.name, vocabulary.ANY_TYPE)

    @property
    def is_named_as_an_exit(self) -> bool:
        """Whether the heading names a type of exit, as opposed to the way in which a failure was resolved."""
        return self.is_named_as_a_type and not mentions(self.name, vocabulary.RESOLUTION)

    @property
    def holds_exits(self) -> bool:
        """Whether the values name kinds of exit. A party's name, such as "Acquisition Corp", does not count."""
        names_a_party = mentions(self.name, vocabulary.NAME) or mentions(self.name, vocabulary.OTHER_PARTY)
        mostly_known = self.kinds.count(None) <= len(self.kinds) / 2
        names_an_exit = not {*DEFAULT_KINDS, "merger", "liquidation"}.isdisjoint(self.kinds)
        return names_an_exit and (self.is_named_as_a_type or (mostly_known and not names_a_party))

    @property
    def is_free_text(self) -> bool:
        rows = self.labels.counts
        if len(rows) > MAX_EXIT_TYPES or mentions(self.name, vocabulary.NOTES):
            return True
        phrases = sum(len(value.split()) > 2 for value in self.labels.names[rows == 1])
        return bool(phrases > max(2, rows.sum() / 2))

    @property
    def gives_causes(self) -> bool:
        """Whether the column lists causes of default, so that even a value that is not known means a default."""
        is_named = mentions(self.name, vocabulary.DEFAULT_OR_FILING) and mentions(self.name, vocabulary.CAUSE)
        return is_named and set(self.kinds) <= {*DEFAULT_KINDS, None}

    @property
    def has_few_recurring_values(self) -> bool:
        """Whether a few values recur, as kinds of exit would in any language."""
        return 2 <= len(self.labels.names) <= min(_FEW_VALUES, len(self.labels.codes) / 2)

    @property
    def is_named_otherwise(self) -> bool:
        """Whether the heading rules out exit types. For yes and no, only a heading that describes the firm does."""
        if mentions(self.name, vocabulary.ABOUT_THE_FIRM):
            return True
        return is_about_something_else(self.name) and not reads_as_flag(self.labels)

    def defaults(self, counted: tuple[ExitKind, ...]) -> Bools:
        """The rows that would be defaults if the `counted` kinds are. A row with no type is a default."""
        return self.labels.per_row([kind in counted for kind in self.kinds], True)


class EventColumnFinder:
    """Finds the column for each role in one file of events, and asks wherever the choice is not certain.

    `given` has the columns that the study names for this file, and `key` is the name of the study's table that holds
    them. `answer` turns keywords such as `date="Filed"` into the change of the study that sets them in that table.
    """

    def __init__(
        self,
        events: Table,
        rows: FirmPeriods,
        settings: PanelSettings,
        given: EventFile,
        ambiguities: Ambiguities,
        answer: Callable[..., dict[str, Any]],
        key: str,
    ) -> None:
        self.events = events
        self.rows = rows
        self.settings = settings
        self.given = given
        self.ambiguities = ambiguities
        self.answer = answer
        self.key = key
        self.columns: dict[str, str | None] = {}
        self.in_doubt: set[str] = set()
        """The roles whose column was chosen although a question about it is open."""
        self.stated = {role: column for role in _ROLES if (column := self._stated(role)) is not None}
        """The column of each role that the study settles, with "" where it says that there is none."""

    def find(self) -> dict[str, str | None]:
        """Return the column for each of `firm`, `date`, `flag` and `type`, or None where the file has none."""
        self.columns = {role: column or None for role, column in self.stated.items()}
        for role, search in (("firm", self._firm), ("date", self._date), ("flag", self._flag), ("type", self._type)):
            if role not in self.stated:
                self.columns[role] = search()
        return {role: self.columns[role] for role in _ROLES}

    def _free_columns(self) -> list[str]:
        return [name for name in self.events.columns if name not in self.columns.values()]

    def _stated(self, role: str) -> str | None:
        chosen: str | None = getattr(self.given, role)
        if chosen == "" and role != "firm":
            return ""
        if not chosen:
            mapped = self.settings.columns.get(OUTCOME_FIELDS.get(role, ""))
            return self.events.find(mapped) if mapped else None
        found = self.events.find(chosen)
        if found:
            return found
        cure = nearest(chosen, self.events.columns) or f" It has {listing(self.events.columns)}."
        raise InputError(
            f'{self.events.name} has no column "{chosen}", which is chosen for the {role}.{cure}',
            [Remedy("Look for the column", self.answer(**{role: None}))],
            (f"{self.key}.{role}",),
        )

    def _ask(self, role: str, question: str, choices: list[str], fallback: str | None, none: str = "") -> str | None:
        """Ask which of `choices` fills a role, and return `fallback` if nobody can answer.

        `none` is the label of the answer that no column fills it. Without a label, that answer is not offered.
        """
        remedies = [Remedy(f'Use "{name}"', self.answer(**{role: name})) for name in choices[:_MAX_CHOICES]]
        if none:
            remedies.append(Remedy(none, self.answer(**{role: ""})))
        meanwhile = f'For now, "{fallback}" is used.' if fallback else f"For now, the file is read with no {role}."
        keys = (f"{self.key}.{role}",)
        finding = Finding("events", fallback, self.events.rows, question, True, tuple(remedies), keys)
        self.ambiguities.ask(finding, meanwhile)
        self.in_doubt.add(role)
        return fallback

    @cached_property
    def _firm_of_events(self) -> Ints:
        """The panel's code for the firm of each event, or -1."""
        return self.rows.firms_in(self.events.labels(self.columns["firm"] or ""))

    def _firm(self) -> str | None:
        found = firm_columns(self.events, self.rows.firm_index, self.settings.columns.get("firm", "firm"))
        ranking = rank_firm_columns(found)
        if ranking.is_certain:
            return ranking.columns[0]
        only_row_numbers = all(column.counts_rows and column.share < 1 for column in found)
        if not found or (only_row_numbers and self.ambiguities.asks):
            raise self.rows.firm_index.none_matches(self.events, f"{self.key}.firm")
        seen = listing(f'"{column.name}" ({column.matched:,})' for column in found)
        question = (
            f"In {self.events.name}, ids of the panel are found in {seen}, which may be by chance or name another "
            "party. Which column names the firm that the event befell?"
        )
        # A firm that fails tends to leave the panel, and its buyer to stay.
        leavers = self.rows.firm[self.rows.is_last() & (self.rows.period < self.rows.period.max())]
        first = found[0]
        close = [column for column in found if column.is_id == first.is_id and 2 * column.matched >= first.matched]
        likeliest = max(close, key=lambda column: np.isin(leavers, column.firm).sum())
        return self._ask("firm", question, ranking.columns, likeliest.name)

    def _date(self) -> str | None:
        ranking = rank_default_dates(self.events, self._free_columns(), self._firm_of_events, self.rows)
        columns = ranking.columns
        if not columns:
            return None
        if ranking.is_certain:
            return columns[0]
        doubt = "Which is the date of the default?" if len(columns) > 1 else "They may not be those of the defaults."
        question = f"{self.events.name} has dates in {quoted(columns)}. {doubt}"
        return self._ask("date", question, columns, columns[0], "No date")

    def _flag(self) -> str | None:
        free = self._free_columns()
        known = [column for column in free if is_headed(column, vocabulary.DEFAULT_FLAG)]
        # In a list of defaults, a column such as "prior default" or "chapter 7" only describes them.
        if not known and self._date_is_of_defaults():
            return None
        named = [name for name in free if spaced(name) == "flag" or mentions(name, vocabulary.DEFAULT_OR_FILING)]
        flags = [column for column in named if column in known or reads_as_flag(self.events.categories(column))]
        if not flags:
            return None
        candidates = []
        for column in flags:
            fits = column in known or (len(flags) == 1 and is_headed(column, vocabulary.DEFAULT_INDICATOR))
            candidates.append(Candidate(column, has_known_name=column in known, values_fit=fits))
        ranking = rank(candidates)
        if ranking.is_certain:
            return ranking.columns[0]
        question = f"In {self.events.name}, does {quoted(flags, 'or')} say which rows are defaults?"
        likely = (column for column in flags if column in known or spaced(column) == "flag")
        return self._ask("flag", question, ranking.columns, next(likely, None), "No flag")

    def _type(self) -> str | None:
        """Find the exit type. Missing it would count mergers as defaults, and a wrong one would set defaults aside."""
        free = self._free_columns()
        named = (column for column in free if is_headed(column, vocabulary.EXIT_TYPE))
        known = vendor_exit_type_column(free) or next(named, None)
        if known:
            return known
        chosen = self.settings.outcome.exit_kinds | (self.given.exit_kinds or {})
        columns = [_TypeColumn.of(self.events, column, chosen) for column in free]
        types = [column for column in columns if column.holds_exits and not column.is_free_text]
        if self.columns["flag"]:
            return next((column.name for column in types), None)
        # A file that dates nearly every firm is no list of defaults, whatever its date is called.
        lists_defaults = self._date_is_of_defaults() and not self._lists_nearly_every_firm()
        if types:
            return self._type_among(types, lists_defaults)
        if not lists_defaults:
            self._ask_whether_all_are_defaults(columns)
        return None

    def _type_among(self, types: list[_TypeColumn], lists_defaults: bool) -> str | None:
        """Choose among columns whose values name exits. `lists_defaults` says that every row seems to be a default."""
        counted = self.settings.outcome.default_kinds or DEFAULT_KINDS
        defaults = {column.name: column.defaults(counted) for column in types}
        names = list(defaults)
        for column in types:
            is_default = defaults[column.name]
            if lists_defaults and not is_default.all():
                if column.gives_causes:
                    return None
                values = listing(column.labels.on(np.flatnonzero(~is_default)).names, most=4)
                question = (
                    f'In {self.events.name}, "{self.columns["date"]}" seems to date defaults, yet "{column.name}" '
                    f"would set some aside ({values}). Does it say whether a firm defaulted, or only what followed?"
                )
                fallback = column.name if is_default.any() and column.is_named_as_an_exit else None
                return self._ask("type", question, names, fallback, _NO_TYPE)
        candidates = (Candidate(name, has_known_name=False) for name in names)
        if rank(candidates, lambda first, other: np.array_equal(defaults[first], defaults[other])).is_certain:
            return names[0]
        question = f"In {self.events.name}, {quoted(names)} differ on who defaulted. Which says?"
        return self._ask("type", question, names, names[0])

    def _ask_whether_all_are_defaults(self, columns: list[_TypeColumn]) -> None:
        """With no exit type, every row counts as a default. Ask if anything in the file speaks against that."""
        date = self.columns["date"]
        suspects = self._unreadable_types(columns)
        if suspects:
            values = listing(suspects[0].labels.names, most=3)
            seen = f'"{suspects[0].name}" may say what kind of exit each row is, but it cannot be read ({values})'
        elif date and self._may_date_any_exit(date):
            seen = f'"{date}" may date mergers and other exits too, and no column is found that tells them apart'
        elif date and self._lists_histories(date):
            seen = "many firms have several dates, as in a history of ratings, and no column is found to mark defaults"
            suspects = [column for column in columns if len(column.labels.names) > 1 and not column.is_free_text]
        else:
            return
        question = f"In {self.events.name}, {seen}. Is every row a default?"
        self._ask("type", question, [column.name for column in suspects], None, _NO_TYPE)

    def _unreadable_types(self, columns: list[_TypeColumn]) -> list[_TypeColumn]:
        """The columns that may hold exit types in free text or in codes that are not known."""
        suspects = [column for column in columns if column.holds_exits]
        suspects += [column for column in columns if column.is_named_as_a_type and not column.is_free_text]
        if suspects or mentions(self.events.name, vocabulary.DEFAULT_OR_FILING):
            return suspects
        suspects = [column for column in columns if column.has_few_recurring_values]
        if self._lists_nearly_every_firm():
            return suspects
        return [column for column in suspects if not column.is_named_otherwise]

    def _date_is_of_defaults(self) -> bool:
        return dates_defaults(self.columns["date"] or "")

    def _may_date_any_exit(self, date: str) -> bool:
        is_taken_despite_its_name = is_about_something_else(date) and "date" not in {*self.stated, *self.in_doubt}
        return is_vendor_exit_date(date) or mentions(date, vocabulary.ANY_EXIT) or is_taken_despite_its_name

    def _lists_nearly_every_firm(self) -> bool:
        listed = np.unique(self._firm_of_events[self._firm_of_events >= 0])
        return len(listed) > max(10, 0.8 * len(self.rows.firm_names))

    def _lists_histories(self, date: str) -> bool:
        """Whether many firms have several dates. Few firms default twice, so such a file is no list of defaults."""
        firm, day = self._firm_of_events, self.events.categories(date).codes
        dated_firms = np.unique(np.column_stack([firm, day])[(firm >= 0) & (day >= 0)], axis=0)[:, 0]
        has_several = np.unique(dated_firms, return_counts=True)[1] > 1
        return bool(has_several.sum() > max(2, len(has_several) / 4))
