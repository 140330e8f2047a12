"""What the values of a flag and of the exit types mean in one source, and the account of how each was read."""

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
class FlagReading:
    """Per record: whether its flag marks a default, whether it is blank, and the position of its `ValueReading`."""

    is_default: Bools
    is_blank: Bools
    reading_index: Ints


@dataclass(frozen=True)
class _Value:
    text: str
    read_as: str
    is_event: bool


class OutcomeCodes:
    """Each method that gives origins adds to `readings`, and so is called once."""

    def __init__(self, records: OutcomeRecords, rows: FirmPeriods, ambiguities: Ambiguities) -> None:
        self.records, self.rows, self.ambiguities = records, rows, ambiguities
        self.readings: list[ValueReading] = []
        settings = records.settings
        self.counted = DEFAULT_KINDS if settings.default_kinds is None else settings.default_kinds
        # A flag alone says who defaulted, unless the study names the kinds that count or the panel has dates.
        self.flag_decides = bool(records.flag) and (
            (settings.default_kinds is None and (records.are_events or not records.date))
            or (settings.flag == "within_horizon" and not records.date)
        )
        self.types = read_types(records, ambiguities, () if self.flag_decides else self.counted)

    def marked(self) -> FlagReading:
        """A bare list of firms marks them all, and a column of types with no flag marks none."""
        records, nowhere = self.records, np.zeros(len(self.records.firm), bool)
        if records.flag is None:
            if records.type:
                return FlagReading(nowhere, nowhere, np.full(len(nowhere), -1))
            every_row = np.zeros(records.table.rows, int)
            return FlagReading(~nowhere, nowhere, self._register("", every_row, [_Value("any row", "default", True)]))
        labels = records.table.categories(records.flag)
        flags = read_flags(
            labels.on(records.source),
            records.flag,
            _labelled(records.settings.default_values, records.table.codes(records.flag)),
            lambda values: records.answer("outcome", default_values=values),
        )
        self.ambiguities.note(*flags.findings)
        tells = self.flag_decides or not records.date
        values = [
            _Value(text, "default" if tells else "default, if dated", tells)
            if spelling(text) in flags.default_words
            else _Value(text, "no default", False)
            for text in labels.names
        ]
        blank = "unknown" if flags.blank.any() else "no default"
        return FlagReading(flags.marked, flags.blank, self._register(records.flag, labels.codes, values, blank))

    def type_origins(self) -> Ints:
        """Each record's reading, and -1 for one with no type."""
        if self.records.type is None:
            return np.full(len(self.records.firm), -1)
        words: dict[str, str] = {"active": "no exit", "other": "other exit"}
        words |= {kind: f"{kind}, if flagged" for kind in DEFAULT_KINDS if self.flag_decides}
        values = [
            _Value(text, words.get(kind, kind), kind != "active" and not self.flag_decides)
            for text, kind in self.types.reading.kinds.items()
        ]
        return self._register(self.records.type, self.types.labels.codes, values)

    def date_origins(self, column: str, dates: Dates) -> Ints:
        """The reading of the records that have a date and no type. `dates` covers the whole table."""
        kind = self.types.blank_kind or "default"
        read_as, is_event = kind.replace("active", "no exit"), kind != "active"
        codes = np.where(np.isnat(dates), -1, 0)
        if self.records.type is None:
            return self._register(column, codes, [_Value("any date", read_as, is_event)], "no default")
        codes[self.types.labels.codes >= 0] = -1
        return self._register(column, codes, [_Value("a date with no type", read_as, is_event)])

    def undated_exits(self, kinds: Ints, reading_index: Ints, flag: str) -> Events:
        """A type on all of a firm's rows says how it ended. A type on some of them marks the first of those."""
        typed = kinds != UNSPECIFIED
        if not typed.any():
            return NO_EVENTS
        firm, period = self.records.firm[typed], self.records.period
        time = self.rows.period[self.rows.last_rows(firm)]
        if period is not None and flag not in ("ever", "within_horizon"):
            time = np.where(np.isin(firm, self.records.firm[~typed]), period[typed], time)
        return Events.of(firm, time, kinds[typed], reading_index[typed]).first_per_firm()

    def _register(self, column: str, codes: Ints, values: Sequence[_Value], blank: str | None = None) -> Ints:
        """Add a reading for each value, and one that says how a `blank` is read. Gives each record's, or -1."""
        records, first = self.records, len(self.readings)
        if blank:
            codes, values = np.where(codes < 0, len(values), codes), [*values, _Value("(blank)", blank, False)]

        def tally(rows: Ints) -> list[int]:
            return list(np.bincount(codes[rows] + 1, minlength=len(values) + 1)[1:].tolist())

        strangers = records.source[:0] if records.strangers is None else records.strangers
        for value, found, lost in zip(values, tally(records.source), tally(strangers), strict=True):
            unmatched = lost if value.is_event else 0
            listed = found if value.is_event and records.period is None else 0
            self.readings.append(
                ValueReading(
                    records.table.name, column, str(value.text), value.read_as, found + lost, unmatched, listed
                )
            )
        own = codes[records.source]
        return np.where(own < 0, -1, first + own)


def _labelled(values: tuple[Cell, ...] | None, codes: Mapping[str, float]) -> tuple[Cell, ...] | None:
    """Where a column is read as its value labels, a value may also be named by its number."""
    numbers = set(map(spelling, values or ())) - set(map(spelling, codes))
    return values and (*values, *(label for label, code in codes.items() if spelling(code) in numbers))


@dataclass(frozen=True, eq=False)
class ExitTypes:
    """`labels` covers the whole table. `kinds` and `active` are per record, and an active one's kind is unspecified."""

    labels: Labels
    kinds: Ints
    active: Bools
    reading: ExitTypeReading
    blank_kind: ExitKind | None = None

    def with_blanks(
        self, records: OutcomeRecords, ambiguities: Ambiguities, date: str, untyped: Bools, has_date: Bools
    ) -> tuple[Ints, Bools]:
        """The kinds, and which records are dated events, given the `untyped` ones that have the date of some exit."""
        if self.blank_kind:
            kinds = np.where(untyped, EXIT_KINDS.index(self.blank_kind), self.kinds)
            return kinds, has_date & ~(untyped & (self.blank_kind == "active"))
        if records.type and untyped.any():
            firms = count(records.firms_among(untyped), "firm")
            message = f'Dated in "{date}" with a blank in "{records.type}": {firms}. Did they default?'
            remedies = (_meaning(records, "They defaulted", [""], "distress"), _meaning(records, "They did not", [""]))
            question = Finding("exit_types", records.type, int(untyped.sum()), message, True, remedies, _KEYS)
            (ambiguities.ask if _is_guessed(records, [""]) else ambiguities.warn)(
                question, "For now, they count as defaults."
            )
        return self.kinds, has_date


def read_types(records: OutcomeRecords, ambiguities: Ambiguities, counted: tuple[ExitKind, ...]) -> ExitTypes:
    """`counted` are the kinds that are defaults, and none where a flag decides."""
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
    if strange := [value for value in unknown if rows[value]]:
        _doubt_unknown(records, ambiguities, strange, int(sum(rows[value] for value in strange)), bool(counted))
    if counted and "other" not in counted and (aside := [value for value in delisted if rows[value]]):
        set_aside = own.per_row([value in aside for value in kinds], False)
        counts = own.per_row([kind in counted for kind in kinds.values()], False)
        ambiguities.note(_delistings(records, aside, records.firms_among(set_aside), records.firms_among(counts)))
    positions = own.per_row(list(map(EXIT_KINDS.index, kinds.values())), np.int8(UNSPECIFIED))
    reading = ExitTypeReading(records.settings_key, kinds, frozenset({*unknown, *delisted}), records.settled)
    active = (positions == UNSPECIFIED) & (own.codes >= 0)
    return ExitTypes(labels, positions, active, reading, blank_kind(column, chosen))


def _meaning(records: OutcomeRecords, label: str, values: list[str], kind: ExitKind = "other") -> Remedy:
    return Remedy(label, records.answer("outcome", exit_kinds=dict.fromkeys(values, kind)))


def _is_guessed(records: OutcomeRecords, values: list[str]) -> bool:
    unclear = {spelling(value) for value, kind in records.settings.exit_kinds.items() if kind == "unclear"}
    return "type" in records.guessed or not unclear.isdisjoint(map(spelling, values))


def _doubt_unknown(
    records: OutcomeRecords, ambiguities: Ambiguities, values: list[str], rows: int, decides: bool
) -> None:
    seen = f'"{records.type}" holds exit types that are not known: {listing(values)}.'
    if not decides:
        ambiguities.note(Finding("exit_types", records.type, rows, f"{seen} They are read as other exits.", keys=_KEYS))
        return
    these = "All of these are defaults" if values[1:] else f"{values[0]} is a default"
    remedies = [_meaning(records, these, values, "distress")]
    for value in values if 1 < len(values) <= _MAX_CHOICES else ():
        kinds = dict.fromkeys(values, "other") | {value: "distress"}
        remedies.append(Remedy(f"Only {value} is a default", records.answer("outcome", exit_kinds=kinds)))
    remedies.append(_meaning(records, "None of these is" if values[1:] else "It is not", values))
    question = Finding("exit_types", records.type, rows, f"{seen} Which are defaults?", True, tuple(remedies), _KEYS)
    (ambiguities.ask if _is_guessed(records, values) else ambiguities.warn)(
        question, "For now, they are read as other exits."
    )


def _delistings(records: OutcomeRecords, values: list[str], aside: int, counted: int) -> Finding:
    message = (
        f'Delisted for poor performance ({listing(values)} in "{records.type}") and not counted as defaults: '
        f"{count(aside, 'firm')}, beside {counted:,} that count. Many studies count them, so say whether you do."
    )
    remedies = (_meaning(records, "Count them", values, "distress"), _meaning(records, "Leave them out", values))
    return Finding("exit_types", records.type, aside, message, aside > counted / 10, remedies, _KEYS)
