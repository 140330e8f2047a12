"""From the panel's own columns, or its files of events, to one history and the rows that are forecasts."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...detection.rule import Ambiguities
from ...errors import Finding, InputError, Remedy
from ...panel.calendar import add_months, days
from ...panel.events import NO_EVENTS, Events
from ...panel.history import DefaultHistory
from ...panel.rows import FirmPeriods
from ...panel.settings import PanelSettings
from ...reading.table import Table
from ...words import count
from .by_date import after_last_forecast
from .lost_defaults import lost_with_repeats
from .one_source import read_history
from .records import event_records, panel_records

_EXAMPLES = 5
_ONE_DEFAULT_DAYS = 365
_CURE = Remedy("Firms recover when the flag goes off", {"outcome": {"after_default": "cure"}})


def read_outcome(
    table: Table, events: Mapping[str, Table], rows: FirmPeriods, settings: PanelSettings, asks: bool
) -> tuple[FirmPeriods, DefaultHistory | None]:
    """`events` are by their names in the study, and take the place of the panel's own columns."""
    ambiguities, has_periods = Ambiguities(asks), "period" in settings.columns
    sources = [event_records(file, name, rows, settings, ambiguities) for name, file in events.items()]
    sources = sources or list(filter(None, [panel_records(table, rows, settings)]))
    if not sources:
        return rows, None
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
    return _handle_rows_after_default(rows.noting(*ambiguities.findings), history), history


def _merged(histories: list[DefaultHistory], rows: FirmPeriods) -> DefaultHistory:
    """Where one file has dates, all are read by dates."""
    lead = next((history for history in histories if history.dated), histories[0])
    parts: dict[str, list[Events]] = {"defaults": [], "other_exits": [], "unknown": [], "in_default": []}
    dated = np.concatenate([history.defaults.firm if history.dated else NO_EVENTS.firm for history in histories])
    first = 0
    for history in histories:
        for name, found in parts.items():
            events: Events = getattr(history, name)
            if lead.dated and not history.dated:
                events = events.where(~np.isin(events.firm, dated))
                events = after_last_forecast(events, rows, lead.settings.reporting_lag_months)
            found.append(replace(events, origin=events.origin + first))
        first += len(history.readings)
    if lead.dated and lead.settings.after_default == "keep":
        parts["defaults"] = _told_once(parts["defaults"])
    merged = {name: sum(found, NO_EVENTS) for name, found in parts.items()}
    return replace(
        lead,
        **merged,  # type: ignore[arg-type]
        observed_until=max(history.observed_until for history in histories if history.dated == lead.dated),
        readings=tuple(reading for history in histories for reading in history.readings),
        types=tuple(types for history in histories for types in history.types),
    )


def _told_once(files: list[Events]) -> list[Events]:
    """A filing and the delisting that follows it are one default, though two files list them."""
    kept = []
    for own in files:
        others = sum((events for events in files if events is not own), NO_EVENTS)
        kept.append(own.where(others.first_within(own.firm, own.time - _ONE_DEFAULT_DAYS, own.time - 1) < 0))
    return kept


def _observed_until(history: DefaultHistory, rows: FirmPeriods, until: np.datetime64) -> int:
    if history.dated:
        return int(days(np.array([until], "M8[D]"))[0])
    # An event row's default falls in the period after it, or within the horizon, which must have been seen to its end.
    months = history.settings.horizon_months if history.as_it_stands else rows.calendar.months
    return min(history.observed_until, int(rows.period[add_months(rows.ends, months) <= until].max(initial=-1)))


def _examples(history: DefaultHistory, rows: FirmPeriods) -> FirmPeriods:
    """All the rows of a few defaulters, from the earliest default within the panel to the latest."""
    firsts = history.defaults.firsts()
    inside = (firsts.time > history.start(rows).min()) & (firsts.time <= history.observed_until)
    firsts = firsts.where(inside) if inside.any() else firsts
    places = np.linspace(0, len(firsts) - 1, min(_EXAMPLES, len(firsts))).round().astype(int)
    return rows.take(np.flatnonzero(np.isin(rows.firm, firsts.firm[np.argsort(firsts.time, kind="stable")[places]])))


def _handle_rows_after_default(rows: FirmPeriods, history: DefaultHistory) -> FirmPeriods:
    settings, keys = history.settings, ("outcome.after_default",)
    if settings.after_default == "cure" and history.has_periods and not history.as_it_stands and not history.cures:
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
        message = f"Kept as new forecasts: {count(later, 'row')} after a firm's first default."
        remedy = Remedy("Drop them", {"outcome": {"after_default": "drop"}})
        return rows.noting(Finding("after_default", None, later, message, remedies=(remedy,), keys=keys))
    if later == len(rows):
        raise InputError(
            "Every row comes after its firm's default, so no forecast is left. Check the column of defaults, what it "
            "marks and the reporting lag.",
            keys=("outcome.flag", "outcome.reporting_lag_months"),
        )
    if history.cures:
        message = f"Dropped: {count(later, 'row')} of firms in default. A firm that recovers is a borrower again."
        return rows.without(after, "In default").noting(Finding("after_default", None, later, message, keys=keys))
    message = (
        f"Dropped: {count(later, 'row')} at or after a firm's first default, when there is nothing left to forecast. "
        "Keep them only if firms recover and can default again."
    )
    keep = Remedy("Keep them", {"outcome": {"after_default": "keep"}})
    remedy = _CURE if settings.flag == "during" and not history.dated else keep
    finding = Finding("after_default", None, later, message, later > len(rows) / 4, (remedy,), keys)
    return rows.without(after, "After the firm's default").noting(finding)
