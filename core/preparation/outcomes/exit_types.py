"""A column of exit types, read: each value's kind, and the doubts about those that decide who defaulted."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Ints
from ...detection.rule import Ambiguities
from ...errors import Finding, Remedy
from ...panel.events import UNSPECIFIED
from ...panel.exit_kinds import KINDS, blank_kind, chosen_kind, exit_labels, is_performance_delisting, kind_of
from ...panel.history import TypeReading
from ...panel.settings import ExitKind, spelling
from ...reading.cells import Labels
from ...words import count, listing
from .records import Records

_KEYS = ("outcome.exit_kinds",)
_MOST_CHOICES = 4


@dataclass(frozen=True, eq=False)
class ExitTypes:
    """`labels` covers the whole table. `kinds` and `active` are per record, and an active one's kind is unspecified."""

    labels: Labels
    kinds: Ints
    active: Bools
    reading: TypeReading
    blank_kind: ExitKind | None = None

    def with_blanks(
        self, records: Records, ambiguities: Ambiguities, date: str, untyped: Bools, has_date: Bools
    ) -> tuple[Ints, Bools]:
        """The kinds, and which records are dated events, given the `untyped` ones that have the date of some exit."""
        if self.blank_kind:
            kinds = np.where(untyped, KINDS.index(self.blank_kind), self.kinds)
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


def read_types(records: Records, ambiguities: Ambiguities, counted: tuple[ExitKind, ...]) -> ExitTypes:
    """`counted` are the kinds that are defaults, and none where a flag decides."""
    if records.type is None:
        nothing = Labels(np.zeros(0, int), np.zeros(0, object))
        reading = TypeReading(records.own_table, {}, frozenset(), records.settled)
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
    positions = own.per_row(list(map(KINDS.index, kinds.values())), np.int8(UNSPECIFIED))
    reading = TypeReading(records.own_table, kinds, frozenset({*unknown, *delisted}), records.settled)
    active = (positions == UNSPECIFIED) & (own.codes >= 0)
    return ExitTypes(labels, positions, active, reading, blank_kind(column, chosen))


def _meaning(records: Records, label: str, values: list[str], kind: ExitKind = "other") -> Remedy:
    return Remedy(label, records.answer("outcome", exit_kinds=dict.fromkeys(values, kind)))


def _is_guessed(records: Records, values: list[str]) -> bool:
    unclear = {spelling(value) for value, kind in records.settings.exit_kinds.items() if kind == "unclear"}
    return "type" in records.guessed or not unclear.isdisjoint(map(spelling, values))


def _doubt_unknown(records: Records, ambiguities: Ambiguities, values: list[str], rows: int, decides: bool) -> None:
    seen = f'"{records.type}" holds exit types that are not known: {listing(values)}.'
    if not decides:
        ambiguities.note(Finding("exit_types", records.type, rows, f"{seen} They are read as other exits.", keys=_KEYS))
        return
    these = "All of these are defaults" if values[1:] else f"{values[0]} is a default"
    remedies = [_meaning(records, these, values, "distress")]
    for value in values if 1 < len(values) <= _MOST_CHOICES else ():
        kinds = dict.fromkeys(values, "other") | {value: "distress"}
        remedies.append(Remedy(f"Only {value} is a default", records.answer("outcome", exit_kinds=kinds)))
    remedies.append(_meaning(records, "None of these is" if values[1:] else "It is not", values))
    question = Finding("exit_types", records.type, rows, f"{seen} Which are defaults?", True, tuple(remedies), _KEYS)
    (ambiguities.ask if _is_guessed(records, values) else ambiguities.warn)(
        question, "For now, they are read as other exits."
    )


def _delistings(records: Records, values: list[str], aside: int, counted: int) -> Finding:
    message = (
        f'Delisted for poor performance ({listing(values)} in "{records.type}") and not counted as defaults: '
        f"{count(aside, 'firm')}, beside {counted:,} that count. Many studies count them, so say whether you do."
    )
    remedies = (_meaning(records, "Count them", values, "distress"), _meaning(records, "Leave them out", values))
    return Finding("exit_types", records.type, aside, message, aside > counted / 10, remedies, _KEYS)
