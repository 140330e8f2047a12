"""What the values of a flag and of the exit types mean in one source, and the account of how each was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Dates, Ints
from ...detection.flags import read_flags
from ...detection.rule import Ambiguities
from ...panel.events import NO_EVENTS, UNSPECIFIED, Events
from ...panel.exit_kinds import DEFAULT_KINDS
from ...panel.history import Reading
from ...panel.rows import FirmPeriods
from ...panel.settings import Cell, spelling
from .exit_types import read_types
from .records import Records


@dataclass(frozen=True, eq=False)
class Marked:
    """Per record: whether its flag marks a default, whether it is blank, and the position of its `Reading`."""

    is_default: Bools
    is_blank: Bools
    origin: Ints


@dataclass(frozen=True)
class _Value:
    text: str
    read_as: str
    is_event: bool


class Meanings:
    """Each method that gives origins adds to `readings`, and so is called once."""

    def __init__(self, records: Records, rows: FirmPeriods, ambiguities: Ambiguities) -> None:
        self.records, self.rows, self.ambiguities = records, rows, ambiguities
        self.readings: list[Reading] = []
        settings = records.settings
        self.counted = DEFAULT_KINDS if settings.default_kinds is None else settings.default_kinds
        # A flag alone says who defaulted, unless the study names the kinds that count or the panel has dates.
        self.flag_decides = bool(records.flag) and (
            (settings.default_kinds is None and (records.are_events or not records.date))
            or (settings.flag == "within_horizon" and not records.date)
        )
        self.types = read_types(records, ambiguities, () if self.flag_decides else self.counted)

    def marked(self) -> Marked:
        """A bare list of firms marks them all, and a column of types with no flag marks none."""
        records, nowhere = self.records, np.zeros(len(self.records.firm), bool)
        if records.flag is None:
            if records.type:
                return Marked(nowhere, nowhere, np.full(len(nowhere), -1))
            every_row = np.zeros(records.table.rows, int)
            return Marked(~nowhere, nowhere, self._register("", every_row, [_Value("any row", "default", True)]))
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
        return Marked(flags.marked, flags.blank, self._register(records.flag, labels.codes, values, blank))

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

    def undated_exits(self, kinds: Ints, origin: Ints, flag: str) -> Events:
        """A type on all of a firm's rows says how it ended. A type on some of them marks the first of those."""
        typed = kinds != UNSPECIFIED
        if not typed.any():
            return NO_EVENTS
        firm, period = self.records.firm[typed], self.records.period
        time = self.rows.period[self.rows.last_rows(firm)]
        if period is not None and flag not in ("ever", "within_horizon"):
            time = np.where(np.isin(firm, self.records.firm[~typed]), period[typed], time)
        return Events.of(firm, time, kinds[typed], origin[typed]).firsts()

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
                Reading(records.table.name, column, str(value.text), value.read_as, found + lost, unmatched, listed)
            )
        own = codes[records.source]
        return np.where(own < 0, -1, first + own)


def _labelled(values: tuple[Cell, ...] | None, codes: Mapping[str, float]) -> tuple[Cell, ...] | None:
    """Where a column is read as its value labels, a value may also be named by its number."""
    numbers = set(map(spelling, values or ())) - set(map(spelling, codes))
    return values and (*values, *(label for label, code in codes.items() if spelling(code) in numbers))
