"""Interpreting the values of a default flag and of exit types, and counting the rows that hold each value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Dates, Ints
from ...detection.flags import read_flags
from ...detection.rule import Ambiguities
from ...errors import Finding, Remedy
from ...panel.events import NO_EVENTS, UNSPECIFIED, Events
from ...panel.exit_kinds import (
    DEFAULT_KINDS,
    EXIT_KINDS,
    blank_kind,
    chosen_kind,
    exit_labels,
    is_performance_delisting,
    kind_of,
)
from ...panel.history import ExitTypeReading, ValueReading
from ...panel.rows import FirmPeriods
from ...panel.settings import Cell, ExitKind, spelling
from ...reading.cells import Labels
from ...words import count, listing
from .records import OutcomeRecords

_KEYS = ("outcome.exit_kinds",)
_MAX_CHOICES = 4


@dataclass(frozen=True, eq=False)
class ExitTypes:
    """The exit types of one source of outcomes, interpreted as kinds of exit."""

    labels: Labels
    """The exit type of every row of the table, including rows that match no firm."""
    kinds: Ints
    """For each record, an index into `EXIT_KINDS`. It is `UNSPECIFIED` if the type is blank or means "active"."""
    active: Bools
    """A mask of the records whose type says that the firm has not left."""
    reading: ExitTypeReading
    blank_kind: ExitKind | None = None

    def with_blanks(
        self, records: OutcomeRecords, ambiguities: Ambiguities, date: str, untyped: Bools, has_date: Bools
    ) -> tuple[Ints, Bools]:
        """Decide what the `untyped` records mean, which have an exit date and a blank type. Ask if that is unclear.

        Return each record's kind, and a mask of the records that are dated events.
        """
        if self.blank_kind:
            kinds = np.where(untyped, EXIT_KINDS.index(self.blank_kind), self.kinds)
            return kinds, has_date & ~(untyped & (self.blank_kind == "active"))
        if records.type and untyped.any():
            firms = count(records.firms_among(untyped), "firm has", "firms have")
            message = f'{firms} a date in "{date}" and a blank in "{records.type}". Did they default?'
            remedies = (
                _remedy_setting_kind(records, "They defaulted", [""], "distress"),
                _remedy_setting_kind(records, "They did not", [""]),
            )
            question = Finding("exit_types", records.type, int(untyped.sum()), message, True, remedies, _KEYS)
            report = ambiguities.ask if _is_guessed(records, [""]) else ambiguities.warn
            report(question, "For now, they count as defaults.")
        return self.kinds, has_date


@dataclass(frozen=True, eq=False)
class ValueTally:
    """How the distinct values of one column were read, and which of those readings applies to each record."""

    readings: tuple[ValueReading, ...]
    reading_index: Ints
    """For each record, an index into all the readings of its source, or -1 if none applies."""


@dataclass(frozen=True, eq=False)
class FlagReading:
    """For each record, whether its default flag marks a default and whether it is blank."""

    is_default: Bools
    is_blank: Bools
    tally: ValueTally


@dataclass(frozen=True)
class _Value:
    text: str
    read_as: str
    is_event: bool


class OutcomeCodes:
    """Interprets the values of the default flag and the exit type in one source of outcomes.

    Attributes:
        default_kinds: The kinds of exit that count as defaults.
        flag_decides: Whether the flag alone says who defaulted, so that the exit types only say how.
        types: The exit type of each record.
    """

    def __init__(self, records: OutcomeRecords, rows: FirmPeriods, ambiguities: Ambiguities) -> None:
        self.records = records
        self.rows = rows
        self.ambiguities = ambiguities
        settings = records.settings
        self.default_kinds = DEFAULT_KINDS if settings.default_kinds is None else settings.default_kinds
        # A flag alone says who defaulted, unless the study names the kinds that count or the panel has dates.
        self.flag_decides = bool(records.flag) and (
            (settings.default_kinds is None and (records.are_events or not records.date))
            or (settings.flag == "within_horizon" and not records.date)
        )
        self.types = read_types(records, ambiguities, () if self.flag_decides else self.default_kinds)

    def read_flag(self) -> FlagReading:
        """Which records the flag marks as defaults.

        Without a flag, a plain list of firms marks every record, and a source with exit types marks none.
        """
        records = self.records
        no_record = np.zeros(len(records.firm), bool)
        if records.flag is None:
            if records.type:
                return FlagReading(no_record, no_record, self._empty_tally())
            every_row = np.zeros(records.table.rows, int)
            tally = self._tally("", every_row, [_Value("any row", "default", True)], first_index=0)
            return FlagReading(~no_record, no_record, tally)
        labels = records.table.categories(records.flag)
        flags = read_flags(
            labels.on(records.source),
            records.flag,
            _with_value_labels(records.settings.default_values, records.table.codes(records.flag)),
            lambda values: records.answer("outcome", default_values=values),
        )
        self.ambiguities.note(*flags.findings)
        needs_no_date = self.flag_decides or not records.date
        default_meaning = "default" if needs_no_date else "default, if dated"
        values = []
        for text in labels.names:
            if spelling(text) in flags.default_words:
                values.append(_Value(text, default_meaning, needs_no_date))
            else:
                values.append(_Value(text, "no default", False))
        blank = "unknown" if flags.blank.any() else "no default"
        tally = self._tally(records.flag, labels.codes, values, first_index=0, blank=blank)
        return FlagReading(flags.marked, flags.blank, tally)

    def tally_types(self, first_index: int) -> ValueTally:
        """Return how each distinct exit type is interpreted, and how many rows hold it.

        `first_index` is the position of the first of these entries among the entries for all of the source's columns.
        """
        if self.records.type is None:
            return self._empty_tally()
        words: dict[str, str] = {"active": "no exit", "other": "other exit"}
        if self.flag_decides:
            words |= {kind: f"{kind}, if flagged" for kind in DEFAULT_KINDS}
        values = [
            _Value(text, words.get(kind, kind), kind != "active" and not self.flag_decides)
            for text, kind in self.types.reading.kinds.items()
        ]
        return self._tally(self.records.type, self.types.labels.codes, values, first_index)

    def tally_untyped_dates(self, column: str, dates: Dates, first_index: int) -> ValueTally:
        """Count the rows that have a date and no exit type. `dates` has a value for every row of the table."""
        kind = self.types.blank_kind or "default"
        read_as = kind.replace("active", "no exit")
        is_event = kind != "active"
        codes = np.where(np.isnat(dates), -1, 0)
        if self.records.type is None:
            return self._tally(column, codes, [_Value("any date", read_as, is_event)], first_index, blank="no default")
        codes[self.types.labels.codes >= 0] = -1
        return self._tally(column, codes, [_Value("a date with no type", read_as, is_event)], first_index)

    def undated_exits(self, kinds: Ints, reading_index: Ints, flag: str) -> Events:
        """Each firm's exit according to its exit type, timed by a period and not by a date.

        If all of a firm's rows have a type, the exit is put at its last row, and otherwise at the first row with one.
        """
        typed = kinds != UNSPECIFIED
        if not typed.any():
            return NO_EVENTS
        firm, period = self.records.firm[typed], self.records.period
        time = self.rows.period[self.rows.last_rows(firm)]
        if period is not None and flag not in ("ever", "within_horizon"):
            time = np.where(np.isin(firm, self.records.firm[~typed]), period[typed], time)
        return Events.of(firm, time, kinds[typed], reading_index[typed]).first_per_firm()

    def _empty_tally(self) -> ValueTally:
        return ValueTally((), np.full(len(self.records.firm), -1))

    def _tally(
        self, column: str, codes: Ints, values: Sequence[_Value], first_index: int, blank: str | None = None
    ) -> ValueTally:
        """Count the table's rows by their code in `values`. If given, `blank` says how the code -1 is read."""
        records = self.records
        if blank:
            codes = np.where(codes < 0, len(values), codes)
            values = [*values, _Value("(blank)", blank, False)]

        def count_by_value(rows: Ints) -> list[int]:
            return list(np.bincount(codes[rows] + 1, minlength=len(values) + 1)[1:].tolist())

        matched_counts = count_by_value(records.source)
        unmatched_counts = [0] * len(values)
        if records.unmatched_rows is not None:
            unmatched_counts = count_by_value(records.unmatched_rows)
        readings = []
        for value, matched, unmatched in zip(values, matched_counts, unmatched_counts, strict=True):
            reading = ValueReading(
                file=records.table.name,
                column=column,
                value=str(value.text),
                read_as=value.read_as,
                rows=matched + unmatched,
                unmatched=unmatched if value.is_event else 0,
                listed=matched if value.is_event and records.period is None else 0,
            )
            readings.append(reading)
        record_codes = codes[records.source]
        return ValueTally(tuple(readings), np.where(record_codes < 0, -1, first_index + record_codes))


def _with_value_labels(values: tuple[Cell, ...] | None, codes: Mapping[str, float]) -> tuple[Cell, ...] | None:
    """The study's default values, plus the value labels whose numeric codes are among them, as in a Stata file."""
    if not values:
        return values
    numbers = set(map(spelling, values)) - set(map(spelling, codes))
    return (*values, *(label for label, code in codes.items() if spelling(code) in numbers))


def read_types(records: OutcomeRecords, ambiguities: Ambiguities, default_kinds: tuple[ExitKind, ...]) -> ExitTypes:
    """Interpret a source's exit types, and report or ask about the unknown ones.

    `default_kinds` are the kinds that count as defaults. It is empty if a flag decides who defaulted.
    """
    if records.type is None:
        nothing = Labels(np.zeros(0, int), np.zeros(0, object))
        reading = ExitTypeReading(records.settings_key, {}, frozenset(), records.settled)
        return ExitTypes(nothing, np.full(len(records.firm), UNSPECIFIED), np.zeros(len(records.firm), bool), reading)
    column, chosen = records.type, records.settings.exit_kinds
    labels = exit_labels(records.table, column)
    own = Labels(labels.codes[records.source], labels.names)
    rows = dict(zip(map(str, own.names), own.counts, strict=True))
    known = {value: kind_of(value, column, chosen) for value in rows}
    kinds: dict[str, ExitKind] = {value: kind or "other" for value, kind in known.items()}
    unknown = [value for value, kind in known.items() if kind is None]
    delisted = [v for v in rows if is_performance_delisting(v, column) and not chosen_kind(v, column, chosen)]
    unknown_in_use = [value for value in unknown if rows[value]]
    if unknown_in_use:
        _report_unknown_types(
            records, ambiguities, unknown_in_use, int(sum(rows[value] for value in unknown_in_use)), bool(default_kinds)
        )
    delisted_in_use = [value for value in delisted if rows[value]]
    if default_kinds and "other" not in default_kinds and delisted_in_use:
        set_aside = own.per_row([value in delisted_in_use for value in kinds], False)
        counts = own.per_row([kind in default_kinds for kind in kinds.values()], False)
        ambiguities.note(
            _delistings(records, delisted_in_use, records.firms_among(set_aside), records.firms_among(counts))
        )
    positions = own.per_row(list(map(EXIT_KINDS.index, kinds.values())), np.int8(UNSPECIFIED))
    reading = ExitTypeReading(records.settings_key, kinds, frozenset({*unknown, *delisted}), records.settled)
    active = (positions == UNSPECIFIED) & (own.codes >= 0)
    return ExitTypes(labels, positions, active, reading, blank_kind(column, chosen))


def _remedy_setting_kind(records: OutcomeRecords, label: str, values: list[str], kind: ExitKind = "other") -> Remedy:
    return Remedy(label, records.answer("outcome", exit_kinds=dict.fromkeys(values, kind)))


def _is_guessed(records: OutcomeRecords, values: list[str]) -> bool:
    unclear = {spelling(value) for value, kind in records.settings.exit_kinds.items() if kind == "unclear"}
    return "type" in records.guessed or not unclear.isdisjoint(map(spelling, values))


def _report_unknown_types(
    records: OutcomeRecords, ambiguities: Ambiguities, values: list[str], rows: int, decides: bool
) -> None:
    seen = f'"{records.type}" holds exit types that are not known: {listing(values)}.'
    if not decides:
        ambiguities.note(Finding("exit_types", records.type, rows, f"{seen} They are read as other exits.", keys=_KEYS))
        return
    these = "All of these are defaults" if values[1:] else f"{values[0]} is a default"
    remedies = [_remedy_setting_kind(records, these, values, "distress")]
    if 1 < len(values) <= _MAX_CHOICES:
        for value in values:
            kinds = dict.fromkeys(values, "other") | {value: "distress"}
            remedies.append(Remedy(f"Only {value} is a default", records.answer("outcome", exit_kinds=kinds)))
    remedies.append(_remedy_setting_kind(records, "None of these is" if values[1:] else "It is not", values))
    question = Finding("exit_types", records.type, rows, f"{seen} Which are defaults?", True, tuple(remedies), _KEYS)
    report = ambiguities.ask if _is_guessed(records, values) else ambiguities.warn
    report(question, "For now, they are read as other exits.")


def _delistings(records: OutcomeRecords, values: list[str], aside: int, counted: int) -> Finding:
    message = (
        f"{count(aside, 'firm was', 'firms were')} delisted for poor performance ({listing(values)} in "
        f'"{records.type}"). Such delistings are not counted as defaults, beside {counted:,} that count. '
        "Many studies do count them, so say whether you want to."
    )
    remedies = (
        _remedy_setting_kind(records, "Count them", values, "distress"),
        _remedy_setting_kind(records, "Leave them out", values),
    )
    return Finding("exit_types", records.type, aside, message, aside > counted / 10, remedies, _KEYS)
