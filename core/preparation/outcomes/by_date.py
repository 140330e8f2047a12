"""The firms' history where defaults have dates, and the doubts that the dates raise."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Dates, Ints
from ...detection.dates import are_placeholders, dates_defaults
from ...errors import Finding, Remedy
from ...panel.calendar import add_months, days
from ...panel.events import NO_EVENTS, UNSPECIFIED, Events, is_kind_among
from ...panel.exit_kinds import DEFAULT_KINDS, EXIT_KINDS
from ...panel.history import DefaultHistory
from ...panel.rows import FirmPeriods
from ...words import count, listing
from .codes import FlagReading, OutcomeCodes


@dataclass(frozen=True, eq=False)
class _Told:
    """Per record: whether its date is that of an event, its kind, and the position of its `ValueReading`."""

    is_event: Bools
    kinds: Ints
    reading_index: Ints


def history_by_date(outcome_codes: OutcomeCodes, column: str) -> DefaultHistory:
    """An event's time is its day."""
    records, rows, counted, settings = (
        outcome_codes.records,
        outcome_codes.rows,
        outcome_codes.counted,
        outcome_codes.records.settings,
    )
    all_dates = _without_placeholders(outcome_codes, column)
    outcome_codes.ambiguities.note(*records.table.periods(column).findings)
    dates = all_dates[records.source]
    told = (_told_by_flag if outcome_codes.flag_decides else _told_by_type)(outcome_codes, column, all_dates)
    exits, chosen = outcome_codes.undated_exits(told.kinds, told.reading_index, settings.flag), told.is_event
    dated = Events.of(records.firm[chosen], days(dates[chosen]), told.kinds[chosen], told.reading_index[chosen])
    dated = dated.with_assumed_kinds(exits)
    dated_defaults = dated.where(dated.of_kinds(counted))
    _doubt_common_day(outcome_codes, column, dated_defaults.first_per_firm())
    undated = exits.where(~np.isin(exits.firm, dated.firm))
    if outcome_codes.flag_decides:
        undated = undated.where(undated.of_kinds(counted))
    else:
        _note_set_aside(outcome_codes, dated.where(~dated.of_kinds(counted)))
    events = dated + after_last_forecast(undated, rows, settings.reporting_lag_months)
    is_default, until = events.of_kinds(counted), int(dated_defaults.time.max(initial=days(rows.period_ends).max()))
    return DefaultHistory(True, events.where(is_default), events.where(~is_default), NO_EVENTS, until, settings)


def after_last_forecast(events: Events, rows: FirmPeriods, lag_months: int) -> Events:
    """Among dated events, those with no date are placed on the day after their firm's last forecast."""
    return replace(events, time=days(add_months(rows.period_ends[rows.last_rows(events.firm)], lag_months)) + 1)


def _told_by_flag(outcome_codes: OutcomeCodes, column: str, all_dates: Dates) -> _Told:
    """The flag says who defaulted, and the types only say how."""
    has_date, kinds = ~np.isnat(all_dates[outcome_codes.records.source]), outcome_codes.types.kinds
    flags = outcome_codes.marked()
    _note_conflicts(outcome_codes, column, has_date, flags)
    outcome_codes.type_origins()  # for the account of how the types were read
    counts = is_kind_among(kinds, DEFAULT_KINDS)
    if_marked = np.where(counts, kinds, UNSPECIFIED)
    if_not = np.where(counts | (kinds == UNSPECIFIED), EXIT_KINDS.index("other"), kinds)
    kinds = np.select([flags.is_blank, flags.is_default], [kinds, if_marked], if_not)
    return _Told(has_date & (flags.is_default | ~outcome_codes.types.active), kinds, flags.reading_index)


def _told_by_type(outcome_codes: OutcomeCodes, column: str, all_dates: Dates) -> _Told:
    """A date is a default's unless its type says otherwise."""
    records, types = outcome_codes.records, outcome_codes.types
    has_date, kinds = ~np.isnat(all_dates[records.source]), types.kinds
    _note_dated_survivors(outcome_codes, column, has_date)
    if records.flag:
        _note_conflicts(outcome_codes, column, has_date, outcome_codes.marked())
    reading_index, is_event = outcome_codes.type_origins(), has_date & ~types.active
    typed, untyped = is_event & (kinds != UNSPECIFIED), is_event & (kinds == UNSPECIFIED)
    of_any_exit = not dates_defaults(column) or (typed & ~is_kind_among(kinds, DEFAULT_KINDS)).any()
    if untyped.any() and (of_any_exit or types.blank_kind):
        # A date that stands on all of a firm's rows takes its type from whichever of them has one.
        untyped &= ~np.isin(records.firm, records.firm[typed])
        kinds, is_event = types.with_blanks(records, outcome_codes.ambiguities, column, untyped, is_event)
    return _Told(
        is_event, kinds, np.where(reading_index >= 0, reading_index, outcome_codes.date_origins(column, all_dates))
    )


def _without_placeholders(outcome_codes: OutcomeCodes, column: str) -> Dates:
    """For the whole table, rows that match no firm included."""
    every, source = outcome_codes.records.table.dates(column), outcome_codes.records.source
    placeholders = are_placeholders(every, outcome_codes.rows)
    dates, far = every[source], placeholders[source]
    if far.any():
        message = (
            f'Read as no default: {count(far.sum(), "date")} in "{column}" over 25 years outside the panel, '
            f"such as {dates[far.argmax()]}. If they are real, correct them or the period."
        )
        all_far = bool(far.sum() == np.count_nonzero(~np.isnat(dates)))
        outcome_codes.ambiguities.note(Finding("outcome", column, int(far.sum()), message, serious=all_far))
    return np.where(placeholders, np.datetime64("NaT", "D"), every)


def _note_dated_survivors(outcome_codes: OutcomeCodes, column: str, has_date: Bools) -> None:
    """The date to which survivors were followed stands on them all. On a few, it is more likely a default's."""
    records, active = outcome_codes.records, outcome_codes.types.active
    if not (active & has_date).any() or not dates_defaults(column):
        return
    survivors = active & ~np.isin(records.firm, records.firm[~active & has_date])
    dated = records.firms_among(survivors & has_date)
    if 0 < dated < records.firms_among(survivors) / 2:
        message = (
            f'Dated in "{column}", yet no exit by "{records.type}": {count(dated, "firm")}. They count as '
            "survivors. If they defaulted and lived on, use the dates alone."
        )
        remedy = Remedy("Use the dates alone", records.without("type"))
        outcome_codes.ambiguities.note(Finding("outcome", column, dated, message, True, (remedy,)))


def _doubt_common_day(outcome_codes: OutcomeCodes, column: str, defaults: Events) -> None:
    """Survivors that are dated by the end of the data, or by a placeholder, show it, in whatever words or codes."""
    records, rows = outcome_codes.records, outcome_codes.rows
    outside = defaults.time[
        (defaults.time >= days(rows.period_ends).max()) | (defaults.time < days(rows.period_ends).min())
    ]
    day, firms = max(zip(*np.unique(outside, return_counts=True), strict=True), key=lambda on: on[1], default=(0, 0))
    if max(10, np.count_nonzero(rows.period == rows.period.max()) / 2) < firms < len(defaults):
        date = np.datetime64(int(day), "D")
        cure = f'Say which values of "{records.type}" are defaults' if records.type else "Choose the exit type"
        message = (
            f'By "{column}", {firms:,} of the {len(rows.firm_names):,} firms would default on one day, {date}. That is '
            f"more likely a placeholder, or the last day on which they were seen alive. {cure}, or leave the date "
            "blank for firms that did not default."
        )
        cells = records.table.categories(column).on(np.flatnonzero(records.table.dates(column) == date)).names
        codes = [*records.table.settings.missing_values_in.get(column, ()), *cells]
        remedies = [Remedy("That date means no default", {"data": {"missing_values_in": {column: codes}}})]
        if outcome_codes.ambiguities.asks:
            remedies.append(Remedy("They did default then", {"outcome": {"ask": False}}))
        typed_by = "events.type" if records.are_events else "columns.exit_type"
        keys = ("outcome.exit_kinds" if records.type else typed_by, "data.missing_values_in")
        question = Finding("outcome", column, int(firms), message, True, tuple(remedies), keys)
        outcome_codes.ambiguities.ask(question, "For now, they count.")


def _note_conflicts(outcome_codes: OutcomeCodes, column: str, has_date: Bools, flags: FlagReading) -> None:
    """Where the flag and the dates disagree."""
    records, firm, kinds = outcome_codes.records, outcome_codes.records.firm, outcome_codes.types.kinds

    def note(rows: Bools, seen: str, effect: str, remedy: Remedy) -> None:
        if rows.any():
            message = f"{seen}: {count(records.firms_among(rows), 'firm')}. {effect}."
            outcome_codes.ambiguities.note(Finding("outcome", column, int(rows.sum()), message, True, (remedy,)))

    flag_alone = Remedy("Use the flag alone", records.without("date"))
    undated = flags.is_default & ~np.isin(firm, firm[has_date])
    seen = f'Flagged in "{records.flag}" with no date in "{column}"'
    note(undated, seen, "Their defaults may be missed, so fill in the dates", flag_alone)
    unflagged = has_date & ~np.isin(firm, firm[flags.is_default]) & ~outcome_codes.types.active
    seen = f'Dated in "{column}" and never flagged in "{records.flag}"'
    if outcome_codes.flag_decides:
        as_defaults = is_kind_among(kinds, DEFAULT_KINDS) | ((kinds == UNSPECIFIED) & dates_defaults(column))
        no_flag = Remedy("Leave the flag out", records.without("flag"))
        note(unflagged & ~flags.is_blank & as_defaults, seen, "The flag decides, so they count as survivors", no_flag)
    else:
        note(unflagged & (kinds == UNSPECIFIED), seen, "The dates decide, so they count as defaults", flag_alone)


def _note_set_aside(outcome_codes: OutcomeCodes, exits: Events) -> None:
    if len(exits):
        kinds = listing(EXIT_KINDS[kind] for kind in np.unique(exits.kind))
        message = f"Not counted as defaults, because of their type ({kinds}): {count(len(exits), 'dated exit')}."
        keys = ("outcome.default_kinds",)
        outcome_codes.ambiguities.note(
            Finding("exit_types", outcome_codes.records.type, len(exits), message, keys=keys)
        )
