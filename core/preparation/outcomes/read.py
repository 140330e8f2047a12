"""Reading every source of outcomes into one `DefaultHistory`, and dropping the rows that follow a default."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...detection.rule import Ambiguities
from ...errors import Finding, InputError, Remedy
from ...panel.calendar import add_months, days, firm_time_key
from ...panel.events import NO_EVENTS, Events
from ...panel.fields import OUTCOME_FIELDS
from ...panel.history import DefaultHistory
from ...panel.rows import FirmPeriods
from ...panel.settings import PanelSettings
from ...reading.table import Table
from ...words import count
from ..arrange import arrange
from .by_date import after_last_forecast, history_by_date
from .by_period import history_by_period
from .codes import OutcomeCodes
from .records import OutcomeRecords, event_records, panel_records

_EXAMPLES = 5
_SAME_DEFAULT_DAYS = 365
_CURE = Remedy("Firms recover when the flag goes off", {"outcome": {"after_default": "cure"}})


def read_outcome(
    table: Table, events: Mapping[str, Table], rows: FirmPeriods, settings: PanelSettings, asks: bool
) -> tuple[FirmPeriods, DefaultHistory | None]:
    """Return the rows that remain forecasts, and the firms' history, which is None if no outcome is mapped.

    `events` holds the files of events by their names in the study. If there are any, the panel's own outcome columns
    are not used. If `asks` is false, an ambiguity gives a serious finding in place of an `InputError`.
    """
    ambiguities, has_periods = Ambiguities(asks), "period" in settings.columns
    if has_periods:
        events = {name: file.beside_panel(rows.period_ends) for name, file in events.items()}
    sources = [event_records(file, name, rows, settings, ambiguities) for name, file in events.items()]
    if not sources:
        own_records = panel_records(table, rows, settings)
        if own_records is None:
            return rows, None
        sources = [own_records]
    histories = [read_history(records, rows, has_periods, ambiguities) for records in sources]
    if any(history.dated for history in histories):
        for records in (records for records in sources if not records.date):
            if records.period is not None:
                raise InputError(
                    f"{records.table.name} flags periods and another file of events has dates, and the two cannot be "
                    "read together. Choose a date in each file, or in none.",
                    keys=("events.date",),
                )
            message = f"{records.table.name} has no dates, so its events are put just after each firm's last forecast."
            ambiguities.note(Finding("events", None, len(records.firm), message))
    if not events:
        ambiguities.note(*lost_with_repeats(table, rows, histories[0], settings))
    history = histories[0] if len(histories) == 1 else _merged(histories, rows)
    if settings.outcome.observed_until is not None and has_periods:
        until = _observed_until(history, rows, np.datetime64(settings.outcome.observed_until))
        history = replace(history, observed_until=until)
    history.periods(rows, settings.outcome.horizon_months)
    matched_ids = tuple(records.matched_ids for records in sources if records.matched_ids is not None)
    history = replace(history, examples=_examples(history, rows), matched_ids=matched_ids)
    return _handle_rows_after_default(rows.with_findings(*ambiguities.findings), history), history


def _merged(histories: list[DefaultHistory], rows: FirmPeriods) -> DefaultHistory:
    """Combine the histories from several files of events. If any of them has dates, the result is dated."""
    base = next((history for history in histories if history.dated), histories[0])
    parts: dict[str, list[Events]] = {"defaults": [], "other_exits": [], "unknown": [], "in_default": []}
    dated = np.concatenate([history.defaults.firm if history.dated else NO_EVENTS.firm for history in histories])
    first = 0
    for history in histories:
        for name, found in parts.items():
            events: Events = getattr(history, name)
            if base.dated and not history.dated:
                events = events.where(~np.isin(events.firm, dated))
                events = after_last_forecast(events, rows, base.settings.reporting_lag_months)
            found.append(replace(events, reading_index=events.reading_index + first))
        first += len(history.readings)
    if base.dated and base.settings.after_default == "keep":
        parts["defaults"] = _without_repeats_across_files(parts["defaults"])
    merged = {name: sum(found, NO_EVENTS) for name, found in parts.items()}
    return replace(
        base,
        **merged,  # type: ignore[arg-type]
        observed_until=max(history.observed_until for history in histories if history.dated == base.dated),
        readings=tuple(reading for history in histories for reading in history.readings),
        types=tuple(types for history in histories for types in history.types),
    )


def _without_repeats_across_files(files: list[Events]) -> list[Events]:
    """Drop each default that follows, within a year, one that another file lists for the same firm.

    A bankruptcy filing and the delisting after it are one default.
    """
    kept = []
    for own in files:
        others = sum((events for events in files if events is not own), NO_EVENTS)
        kept.append(own.where(others.first_within(own.firm, own.time - _SAME_DEFAULT_DAYS, own.time - 1) < 0))
    return kept


def _observed_until(history: DefaultHistory, rows: FirmPeriods, until: np.datetime64) -> int:
    """Convert the study's "known until" date to the history's unit of time, a day or a period."""
    if history.dated:
        return int(days(np.array([until], "M8[D]"))[0])
    # An event row's default falls in the period after it, or within the horizon, which must have been seen to its end.
    months = history.settings.horizon_months if history.flag_is_outcome else rows.calendar.months
    return min(history.observed_until, int(rows.period[add_months(rows.period_ends, months) <= until].max(initial=-1)))


def _examples(history: DefaultHistory, rows: FirmPeriods) -> FirmPeriods:
    """All the rows of a few defaulters, whose defaults are spread from the earliest in the panel to the latest."""
    firsts = history.defaults.first_per_firm()
    inside = (firsts.time > history.start(rows).min()) & (firsts.time <= history.observed_until)
    firsts = firsts.where(inside) if inside.any() else firsts
    places = np.linspace(0, len(firsts) - 1, min(_EXAMPLES, len(firsts))).round().astype(int)
    return rows.take(np.flatnonzero(np.isin(rows.firm, firsts.firm[np.argsort(firsts.time, kind="stable")[places]])))


def _handle_rows_after_default(rows: FirmPeriods, history: DefaultHistory) -> FirmPeriods:
    settings, keys = history.settings, ("outcome.after_default",)
    if (
        settings.after_default == "cure"
        and history.has_periods
        and not history.flag_is_outcome
        and not history.allows_cures
    ):
        remedies = [Remedy("Keep the rows after a default", {"outcome": {"after_default": "keep"}})]
        if not history.dated:
            remedies.insert(0, Remedy("The flag is on while a firm is in default", {"outcome": {"flag": "during"}}))
        raise InputError(
            "A recovery can only be read from a flag that is on while a firm is in default.",
            remedies,
            (*keys, "outcome.flag"),
        )
    after = history.after_default(rows)
    later = int(after.sum())
    if not later:
        return rows
    if settings.after_default == "keep":
        message = f"The study keeps {count(later, 'row')} after a firm's first default, each as a new forecast."
        remedy = Remedy("Drop them", {"outcome": {"after_default": "drop"}})
        return rows.with_findings(Finding("after_default", None, later, message, remedies=(remedy,), keys=keys))
    if later == len(rows):
        raise InputError(
            "Every row comes after its firm's default, so no forecast is left. Check the column of defaults, what it "
            "marks and the reporting lag.",
            keys=("outcome.flag", "outcome.reporting_lag_months"),
        )
    if history.allows_cures:
        message = (
            f"The study drops {count(later, 'row')} of firms in default. A firm that recovers is a borrower again."
        )
        return rows.without(after, "In default").with_findings(
            Finding("after_default", None, later, message, keys=keys)
        )
    message = (
        f"The study drops {count(later, 'row')} at or after a firm's first default, when there is nothing left to "
        "forecast."
    )
    advice = "Keep them only if firms recover and can default again."
    keep = Remedy("Keep them", {"outcome": {"after_default": "keep"}})
    remedy = _CURE if settings.flag == "during" and not history.dated else keep
    finding = Finding("after_default", None, later, message, later > len(rows) / 4, (remedy,), keys, advice=advice)
    return rows.without(after, "After the firm's default").with_findings(finding)


def lost_with_repeats(
    table: Table, kept: FirmPeriods, history: DefaultHistory, settings: PanelSettings
) -> tuple[Finding, ...]:
    """Findings about defaults that were lost when repeated rows were dropped.

    The outcome is read again from all the rows, and compared with the `history` of the rows that were `kept`.
    """
    rule = settings.data.duplicates
    if rule == "refuse":
        return ()
    rows = arrange(table, settings)
    if len(rows) == len(kept):
        return ()
    columns = [settings.columns[field] for field in OUTCOME_FIELDS.values() if field in settings.columns]
    same = np.diff(firm_time_key(rows.firm, rows.period)) == 0
    differs = [same & (np.diff(rows.select(table.categories(column).codes)) != 0) for column in columns]
    places = np.flatnonzero(np.logical_or.reduce(differs))
    lost = np.zeros(0, int)
    with suppress(InputError):
        if records := panel_records(table, rows, settings):
            all_defaults = read_history(records, rows, history.has_periods, Ambiguities(asks=False)).defaults
            kept_defaults = history.defaults
            # Under `ever` a default moves with its firm's last row, so it is lost only if the firm has none left.
            gone = kept_defaults.first_within(all_defaults.firm, all_defaults.time - 1, all_defaults.time) < 0
            lost = all_defaults.firm[
                ~np.isin(all_defaults.firm, kept_defaults.firm) if history.settings.flag == "ever" else gone
            ]
    if not len(lost) and not len(places):
        return ()
    column = columns[int(np.argmax([where.sum() for where in differs]))]
    seen = ""
    if len(places):
        seen = f'Repeated rows disagree on the default ("{column}") in {count(len(places), "place")}. '
    if not len(lost):
        return (Finding("lost_defaults", column, len(places), f"{seen}The rows that are kept hold every default."),)
    message = (
        f"{seen}The rows that are dropped take {count(len(lost), 'default')} with them, the first being that of "
        f"{rows.firm_names[lost[0]]}."
    )
    advice = "Correct the file, or keep the other rows."
    remedies = [Remedy(f"Keep the {end}", {"data": {"duplicates": end}}) for end in ("first", "last") if end != rule]
    serious = len(lost) > len(history.defaults) / 100
    return (
        Finding(
            "lost_defaults", column, len(lost), message, serious, tuple(remedies), ("data.duplicates",), advice=advice
        ),
    )


def read_history(
    records: OutcomeRecords, rows: FirmPeriods, has_periods: bool, ambiguities: Ambiguities
) -> DefaultHistory:
    """Build the firms' history from one source: by date if it has a column of dates, and otherwise by period."""
    if records.date and not has_periods:
        raise InputError(
            "A default date cannot be used without the date of each forecast. Map the period, or use a default flag.",
            keys=("columns.period", "events.date" if records.are_events else "columns.default"),
        )
    outcome_codes = OutcomeCodes(records, rows, ambiguities)
    if records.date:
        history = history_by_date(outcome_codes, records.date)
    else:
        settings = records.settings if has_periods else records.settings.model_copy(update={"flag": "ahead"})
        history = history_by_period(outcome_codes, settings)
    return replace(history, has_periods=has_periods, types=(outcome_codes.types.reading,))
