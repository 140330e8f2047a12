"""Which columns of a file of events hold the firm, the date, the flag and the type."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Ints
from ..errors import Finding, InputError, Remedy
from ..panel.exit_kinds import DEFAULT_KINDS, is_vendors_exit_date, vendors_type_column
from ..panel.fields import OUTCOME_FIELDS
from ..panel.rows import FirmPeriods
from ..panel.settings import EventFile, PanelSettings
from ..reading.table import Table
from ..settings import nearest
from ..words import listing, quoted
from .date_candidates import ABOUT_DEFAULT, choose_date, date_candidates, dates_defaults, is_about_something_else
from .doubts import Doubts
from .firm_columns import beyond_doubt, firm_columns
from .flags import reads_as_flag
from .headings import spaced
from .type_candidates import TypeCandidate

_ROLES = ("firm", "date", "flag", "type")
_ANY_EXIT = re.compile(r"exit|delist|delet|status|\bmerg|\bend|inactiv|left|leav|censor|\blast")
_PLAIN_FLAG = re.compile(r"(is )?(default(ed)?|failed|bankrupt)( flag)?")
_ONLY_OF_DEFAULT = re.compile(rf"((is|has|in) ?)?({ABOUT_DEFAULT.pattern})\w*( (flag|ind\w*|dummy|status|event|yn))?")
_EXIT_TYPE = re.compile(r"(exit|event) ?(type|reason|kind)")
_MOST_CHOICES = 8
_NO_TYPE = "Every row is a default"


class EventColumnFinder:
    """`answer` turns keys of this file's reading into changes of the study, and `key` names the table they are in."""

    def __init__(
        self,
        events: Table,
        rows: FirmPeriods,
        settings: PanelSettings,
        given: EventFile,
        doubts: Doubts,
        answer: Callable[..., dict[str, Any]],
        key: str,
    ) -> None:
        self.events, self.rows, self.settings, self.given = events, rows, settings, given
        self.doubts, self.answer, self.key = doubts, answer, key
        self.in_doubt: set[str] = set()
        self.columns: dict[str, str | None] = {}
        self.stated = {role: column for role in _ROLES if (column := self._stated(role)) is not None}

    def find(self) -> dict[str, str | None]:
        """Each role's column, or None. A role that the study switches off is not looked for."""
        self.columns = {role: column or None for role, column in self.stated.items()}
        for role, search in (("firm", self._firm), ("date", self._date), ("flag", self._flag), ("type", self._type)):
            if role not in self.stated:
                self.columns[role] = search([name for name in self.events.columns if name not in self.columns.values()])
        return {role: self.columns[role] for role in _ROLES}

    def _stated(self, role: str) -> str | None:
        chosen: str | None = getattr(self.given, role)
        if chosen == "" and role != "firm":
            return ""
        if not chosen:
            mapped = self.settings.columns.get(OUTCOME_FIELDS.get(role, ""))
            return self.events.find(mapped) if mapped else None
        if found := self.events.find(chosen):
            return found
        cure = nearest(chosen, self.events.columns) or f" It has {listing(self.events.columns)}."
        raise InputError(
            f'{self.events.name} has no column "{chosen}", which is chosen for the {role}.{cure}',
            [Remedy("Look for the column", self.answer(**{role: None}))],
            (f"{self.key}.{role}",),
        )

    def _ask(self, role: str, question: str, choices: list[str], taken: str | None, none: str = "") -> str | None:
        """`none` labels the answer that no column has the role. Where nobody can be asked, `taken` has it."""
        remedies = [Remedy(f'Use "{name}"', self.answer(**{role: name})) for name in choices[:_MOST_CHOICES]]
        remedies += [Remedy(none, self.answer(**{role: ""}))] if none else []
        keys = (f"{self.key}.{role}",)
        meanwhile = f'For now, "{taken}" is used.' if taken else f"For now, the file is read with no {role}."
        doubt = Finding("events", taken, self.events.rows, question, True, tuple(remedies), keys)
        self.doubts.ask(doubt, meanwhile)
        self.in_doubt.add(role)
        return taken

    @cached_property
    def _firm_of_rows(self) -> Ints:
        return self.rows.firms_in(self.events.labels(self.columns["firm"] or ""))

    def _firm(self, _free: list[str]) -> str | None:
        found = firm_columns(self.events, self.rows.firm_index, self.settings.columns.get("firm", "firm"))
        if sure := beyond_doubt(found):
            return sure.name
        only_row_numbers = all(column.counts_rows and column.share < 1 for column in found)
        if not found or (only_row_numbers and self.doubts.asks):
            raise self.rows.firm_index.none_matches(self.events, f"{self.key}.firm")
        seen = listing(f'"{column.name}" ({column.matched:,})' for column in found)
        question = (
            f"In {self.events.name}, ids of the panel are found in {seen}, which may be by chance or name another "
            "party. Which column names the firm that the event befell?"
        )
        # A firm that fails tends to leave the panel, and its buyer to stay.
        leavers = self.rows.firm[self.rows.is_last() & (self.rows.period < self.rows.period.max())]
        equals = [each for each in found if each.is_id == found[0].is_id and 2 * each.matched >= found[0].matched]
        likeliest = max(equals, key=lambda column: np.isin(leavers, column.firm).sum())
        return self._ask("firm", question, [column.name for column in found], likeliest.name)

    def _date(self, free: list[str]) -> str | None:
        candidates = date_candidates(self.events, free, self.rows)
        if not candidates:
            return None
        choice = choose_date(candidates, self._firm_of_rows, self.rows)
        dated = choice.ranked
        if choice.is_sure:
            return dated[0]
        question = "Which is the date of the default?" if dated[1:] else "They may not be those of the defaults."
        question = f"{self.events.name} has dates in {quoted(dated)}. {question}"
        return self._ask("date", question, dated, dated[0], "No date")

    def _flag(self, free: list[str]) -> str | None:
        plain = [column for column in free if _PLAIN_FLAG.fullmatch(spaced(column))]
        if len(plain) == 1:
            return plain[0]
        named = (column for column in free if spaced(column) == "flag" or ABOUT_DEFAULT.search(spaced(column)))
        flags = [column for column in named if column in plain or reads_as_flag(self.events.categories(column))]
        # In a list of defaults, a column such as "prior default" or "chapter 7" only describes them.
        if not flags or (not plain and self._date_is_of_defaults()):
            return None
        if len(flags) == 1 and _ONLY_OF_DEFAULT.fullmatch(spaced(flags[0])):
            return flags[0]
        question = f"In {self.events.name}, does {quoted(flags, 'or')} say which rows are defaults?"
        likely = (column for column in flags if column in plain or spaced(column) == "flag")
        return self._ask("flag", question, flags, next(likely, None), "No flag")

    def _type(self, free: list[str]) -> str | None:
        """Missing it would count every merger as a default, and a wrong one would set defaults aside."""
        named = (column for column in free if _EXIT_TYPE.fullmatch(spaced(column)))
        if plain := vendors_type_column(free) or next(named, None):
            return plain
        chosen = self.settings.outcome.exit_kinds | (self.given.exit_kinds or {})
        candidates = [TypeCandidate.of(self.events, column, chosen) for column in free]
        types = [each for each in candidates if each.tells_exits and not each.is_free_text]
        if self.columns["flag"]:
            return types[0].name if types else None
        # A file that dates nearly every firm is no list of defaults, whatever its date is called.
        lists_defaults = self._date_is_of_defaults() and not self._lists_nearly_every_firm()
        if types:
            return self._type_among(types, lists_defaults)
        return None if lists_defaults else self._doubt_no_type(candidates)

    def _type_among(self, types: list[TypeCandidate], lists_defaults: bool) -> str | None:
        counted = self.settings.outcome.default_kinds or DEFAULT_KINDS
        defaults, names = [each.defaults(counted) for each in types], [each.name for each in types]
        for candidate, rows in zip(types, defaults, strict=True):
            if lists_defaults and not rows.all():
                if candidate.gives_causes:
                    return None
                values = listing(candidate.labels.on(np.flatnonzero(~rows)).names, most=4)
                question = (
                    f'In {self.events.name}, "{self.columns["date"]}" seems to date defaults, yet "{candidate.name}" '
                    f"would set some aside ({values}). Does it say whether a firm defaulted, or only what followed?"
                )
                taken = candidate.name if rows.any() and candidate.is_named_as_an_exit else None
                return self._ask("type", question, names, taken, _NO_TYPE)
        if any((rows != defaults[0]).any() for rows in defaults):
            question = f"In {self.events.name}, {quoted(names)} differ on who defaulted. Which says?"
            return self._ask("type", question, names, names[0])
        return names[0]

    def _doubt_no_type(self, candidates: list[TypeCandidate]) -> str | None:
        """With no type, every row is a default. That is asked about wherever anything speaks against it."""
        name, date = self.events.name, self.columns["date"]
        unread = [each for each in candidates if each.tells_exits]
        unread += [each for each in candidates if each.is_named_as_a_type and not each.is_free_text]
        if not unread and not ABOUT_DEFAULT.search(name.casefold()):
            whatever_its_name = self._lists_nearly_every_firm()
            unread = [e for e in candidates if e.sorts_the_rows and (whatever_its_name or not e.is_named_otherwise)]
        if unread:
            values = listing(unread[0].labels.names, most=3)
            seen = f'"{unread[0].name}" may say what kind of exit each row is, but it cannot be read ({values})'
        elif date and self._may_date_any_exit(date):
            seen = f'"{date}" may date mergers and other exits too, and no column is found that tells them apart'
        elif date and self._lists_histories(date):
            seen = "many firms have several dates, as in a history of ratings, and no column is found to mark defaults"
            unread = [each for each in candidates if len(each.labels.names) > 1 and not each.is_free_text]
        else:
            return None
        choices = [each.name for each in unread]
        return self._ask("type", f"In {name}, {seen}. Is every row a default?", choices, None, _NO_TYPE)

    def _date_is_of_defaults(self) -> bool:
        return dates_defaults(self.columns["date"] or "")

    def _may_date_any_exit(self, date: str) -> bool:
        taken_despite_its_name = is_about_something_else(date) and "date" not in {*self.stated, *self.in_doubt}
        return is_vendors_exit_date(date) or bool(_ANY_EXIT.search(spaced(date))) or taken_despite_its_name

    def _lists_nearly_every_firm(self) -> bool:
        listed = np.unique(self._firm_of_rows[self._firm_of_rows >= 0])
        return len(listed) > max(10, 0.8 * len(self.rows.firm_names))

    def _lists_histories(self, date: str) -> bool:
        """Few firms default twice, so in a list of defaults few have a second date."""
        firm, day = self._firm_of_rows, self.events.categories(date).codes
        dated_firms = np.unique(np.column_stack([firm, day])[(firm >= 0) & (day >= 0)], axis=0)[:, 0]
        several = np.unique(dated_firms, return_counts=True)[1] > 1
        return bool(several.sum() > max(2, len(several) / 4))
