"""Building the firms' history when defaults have dates, and warning of dates that look wrong."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Dates, Ints
from ...detection.dates import are_placeholders, dates_defaults
from ...errors import Finding, Remedy
from ...panel.calendar import add_months, days
from ...panel.events import NO_EVENTS, UNSPECIFIED, Events, is_kind_among
from ...panel.exit_kinds import DEFAULT_KINDS, EXIT_KINDS
from ...panel.history import DefaultHistory, ValueReading
from ...panel.rows import FirmPeriods
from ...words import count, listing
from .codes import FlagReading, OutcomeCodes, ValueTally


@dataclass(frozen=True, eq=False)
class _DatedRecords:
    """For each record, whether its date is that of an event, and the event's kind as an index into `EXIT_KINDS`."""

    is_event: Bools
    kinds: Ints
    tally: ValueTally


def history_by_date(outcome_codes: OutcomeCodes, column: str) -> DefaultHistory:
    """Build the firms' history from a source whose events are dated in `column`. Event times are days."""
    records, rows = outcome_codes.records, outcome_codes.rows
    default_kinds = outcome_codes.default_kinds
    settings = records.settings
    all_dates = _without_placeholders(outcome_codes, column)
    outcome_codes.ambiguities.note(*records.table.periods(column).findings)
    dates = all_dates[records.source]
    if outcome_codes.flag_decides:
        classified = _classify_by_flag(outcome_codes, column, all_dates)
    else:
        classified = _classify_by_type(outcome_codes, column, all_dates)
    is_event, kinds = classified.is_event, classified.kinds
    reading_index = classified.tally.reading_index
    exits = outcome_codes.undated_exits(kinds, reading_index, settings.flag)
    dated = Events.of(records.firm[is_event], days(dates[is_event]), kinds[is_event], reading_index[is_event])
    dated = dated.with_assumed_kinds(exits)
    dated_defaults = dated.where(dated.of_kinds(default_kinds))
    _check_common_day(outcome_codes, column, dated_defaults.first_per_firm())
    undated = exits.where(~np.isin(exits.firm, dated.firm))
    if outcome_codes.flag_decides:
        undated = undated.where(undated.of_kinds(default_kinds))
    else:
        _note_set_aside(outcome_codes, dated.where(~dated.of_kinds(default_kinds)))
    events = dated + after_last_forecast(undated, rows, settings.reporting_lag_months)
    is_default = events.of_kinds(default_kinds)
    return DefaultHistory(
        dated=True,
        defaults=events.where(is_default),
        other_exits=events.where(~is_default),
        unknown=NO_EVENTS,
        observed_until=int(dated_defaults.time.max(initial=days(rows.period_ends).max())),
        settings=settings,
        readings=classified.tally.readings,
    )


def after_last_forecast(events: Events, rows: FirmPeriods, lag_months: int) -> Events:
    """Give each of these undated events the day after its firm's last forecast, so that they can join dated ones."""
    return replace(events, time=days(add_months(rows.period_ends[rows.last_rows(events.firm)], lag_months)) + 1)


def _classify_by_flag(outcome_codes: OutcomeCodes, column: str, all_dates: Dates) -> _DatedRecords:
    """Classify the records when the flag says who defaulted, and the exit types only say how."""
    has_date = ~np.isnat(all_dates[outcome_codes.records.source])
    kinds = outcome_codes.types.kinds
    flags = outcome_codes.read_flag()
    _note_conflicts(outcome_codes, column, has_date, flags)
    is_default_kind = is_kind_among(kinds, DEFAULT_KINDS)
    if_flagged = np.where(is_default_kind, kinds, UNSPECIFIED)
    if_not_flagged = np.where(is_default_kind | (kinds == UNSPECIFIED), EXIT_KINDS.index("other"), kinds)
    kinds = np.select([flags.is_blank, flags.is_default], [kinds, if_flagged], if_not_flagged)
    is_event = has_date & (flags.is_default | ~outcome_codes.types.active)
    readings = flags.tally.readings + outcome_codes.tally_types(len(flags.tally.readings)).readings
    return _DatedRecords(is_event, kinds, ValueTally(readings, flags.tally.reading_index))


def _classify_by_type(outcome_codes: OutcomeCodes, column: str, all_dates: Dates) -> _DatedRecords:
    """Classify the records when every date is a default's, unless its exit type says otherwise."""
    records, types = outcome_codes.records, outcome_codes.types
    has_date = ~np.isnat(all_dates[records.source])
    _note_dated_survivors(outcome_codes, column, has_date)
    readings: tuple[ValueReading, ...] = ()
    if records.flag:
        flags = outcome_codes.read_flag()
        _note_conflicts(outcome_codes, column, has_date, flags)
        readings = flags.tally.readings
    kinds = types.kinds
    is_event = has_date & ~types.active
    typed = is_event & (kinds != UNSPECIFIED)
    untyped = is_event & (kinds == UNSPECIFIED)
    dates_any_exit = not dates_defaults(column) or (typed & ~is_kind_among(kinds, DEFAULT_KINDS)).any()
    if untyped.any() and (dates_any_exit or types.blank_kind):
        # A date that is repeated on all of a firm's rows takes its type from whichever of them has one.
        untyped &= ~np.isin(records.firm, records.firm[typed])
        kinds, is_event = types.with_blanks(records, outcome_codes.ambiguities, column, untyped, is_event)
    by_type = outcome_codes.tally_types(len(readings))
    readings += by_type.readings
    by_date = outcome_codes.tally_untyped_dates(column, all_dates, len(readings))
    readings += by_date.readings
    reading_index = np.where(by_type.reading_index >= 0, by_type.reading_index, by_date.reading_index)
    return _DatedRecords(is_event, kinds, ValueTally(readings, reading_index))


def _without_placeholders(outcome_codes: OutcomeCodes, column: str) -> Dates:
    """The column's dates for every row of the table, with placeholders such as 9999-12-31 reported and blanked."""
    table_dates, source = outcome_codes.records.table.dates(column), outcome_codes.records.source
    placeholders = are_placeholders(table_dates, outcome_codes.rows)
    dates, far = table_dates[source], placeholders[source]
    if far.any():
        message = (
            f'In "{column}", {count(far.sum(), "date is", "dates are")} over 25 years outside the panel, such as '
            f"{dates[far.argmax()]}. Such a date is read as no default."
        )
        advice = "If it is real, correct it or the period."
        all_far = bool(far.sum() == np.count_nonzero(~np.isnat(dates)))
        outcome_codes.ambiguities.note(
            Finding("outcome", column, int(far.sum()), message, serious=all_far, advice=advice)
        )
    return np.where(placeholders, np.datetime64("NaT", "D"), table_dates)


def _note_dated_survivors(outcome_codes: OutcomeCodes, column: str, has_date: Bools) -> None:
    """Warn if a minority of the firms whose type is "active" have a default date.

    A date on all survivors marks the end of observation, but a date on a few is more likely a real default.
    """
    records, active = outcome_codes.records, outcome_codes.types.active
    if not (active & has_date).any() or not dates_defaults(column):
        return
    survivors = active & ~np.isin(records.firm, records.firm[~active & has_date])
    dated = records.firms_among(survivors & has_date)
    if 0 < dated < records.firms_among(survivors) / 2:
        message = (
            f'{count(dated, "firm has", "firms have")} a date in "{column}", but no exit according to '
            f'"{records.type}". Such firms count as survivors.'
        )
        advice = "If they defaulted and carried on, use the dates alone."
        remedy = Remedy("Use the dates alone", records.without("type"))
        outcome_codes.ambiguities.note(Finding("outcome", column, dated, message, True, (remedy,), advice=advice))


def _check_common_day(outcome_codes: OutcomeCodes, column: str, defaults: Events) -> None:
    """Ask about a day at or beyond the panel's ends on which very many firms would default.

    It is usually a placeholder, or the last day on which the survivors were observed.
    """
    records, rows = outcome_codes.records, outcome_codes.rows
    outside = defaults.time[
        (defaults.time >= days(rows.period_ends).max()) | (defaults.time < days(rows.period_ends).min())
    ]
    if not len(outside):
        return
    distinct_days, firms_by_day = np.unique(outside, return_counts=True)
    day = distinct_days[firms_by_day.argmax()]
    firms = firms_by_day.max()
    if max(10, np.count_nonzero(rows.period == rows.period.max()) / 2) < firms < len(defaults):
        date = np.datetime64(int(day), "D")
        cure = f'Say which values of "{records.type}" are defaults' if records.type else "Choose the exit type"
        message = (
            f'By "{column}", {firms:,} of the {len(rows.firm_names):,} firms would default on one day, {date}. That is '
            f"more likely a placeholder, or the last day on which they were seen alive."
        )
        advice = f"{cure}, or leave the date blank for firms that did not default."
        cells = records.table.categories(column).on(np.flatnonzero(records.table.dates(column) == date)).names
        codes = [*records.table.settings.missing_values_in.get(column, ()), *cells]
        remedies = [Remedy("That date means no default", {"data": {"missing_values_in": {column: codes}}})]
        if outcome_codes.ambiguities.asks:
            remedies.append(Remedy("They did default then", {"outcome": {"ask": False}}))
        typed_by = "events.type" if records.are_events else "columns.exit_type"
        keys = ("outcome.exit_kinds" if records.type else typed_by, "data.missing_values_in")
        question = Finding("outcome", column, int(firms), message, True, tuple(remedies), keys, advice=advice)
        outcome_codes.ambiguities.ask(question, "For now, they count.")


def _note_conflicts(outcome_codes: OutcomeCodes, column: str, has_date: Bools, flags: FlagReading) -> None:
    """Warn of firms that are flagged but have no date, and of firms that have a date but are never flagged."""
    records, firm, kinds = outcome_codes.records, outcome_codes.records.firm, outcome_codes.types.kinds

    def note(rows: Bools, seen: str, effect: str, remedy: Remedy) -> None:
        if rows.any():
            message = f"{count(records.firms_among(rows), 'firm is', 'firms are')} {seen}. {effect}."
            outcome_codes.ambiguities.note(Finding("outcome", column, int(rows.sum()), message, True, (remedy,)))

    flag_alone = Remedy("Use the flag alone", records.without("date"))
    undated = flags.is_default & ~np.isin(firm, firm[has_date])
    seen = f'flagged in "{records.flag}" with no date in "{column}"'
    note(undated, seen, "Their defaults may be missed without the dates", flag_alone)
    unflagged = has_date & ~np.isin(firm, firm[flags.is_default]) & ~outcome_codes.types.active
    seen = f'dated in "{column}" and never flagged in "{records.flag}"'
    if outcome_codes.flag_decides:
        as_defaults = is_kind_among(kinds, DEFAULT_KINDS) | ((kinds == UNSPECIFIED) & dates_defaults(column))
        no_flag = Remedy("Leave the flag out", records.without("flag"))
        note(unflagged & ~flags.is_blank & as_defaults, seen, "The flag decides, so they count as survivors", no_flag)
    else:
        note(unflagged & (kinds == UNSPECIFIED), seen, "The dates decide, so they count as defaults", flag_alone)


def _note_set_aside(outcome_codes: OutcomeCodes, exits: Events) -> None:
    if len(exits):
        kinds = listing(EXIT_KINDS[kind] for kind in np.unique(exits.kind))
        message = f"{count(len(exits), 'dated exit is', 'dated exits are')} of a type that is not a default ({kinds})."
        keys = ("outcome.default_kinds",)
        outcome_codes.ambiguities.note(
            Finding("exit_types", outcome_codes.records.type, len(exits), message, keys=keys)
        )
