"""Finding the rows and columns that hold the firms' outcomes, in the panel's table or in a file of events."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Bools, Ints
from ...detection.events import EventColumnFinder
from ...detection.firms import names_firms
from ...detection.rule import Ambiguities
from ...errors import Finding
from ...panel.fields import OUTCOME_FIELDS
from ...panel.firm_ids import FirmIndex, MatchedIds, unmatched_findings
from ...panel.rows import FirmPeriods
from ...panel.settings import EventFile, OutcomeSettings, PanelSettings
from ...reading.table import Table
from ...words import listing


@dataclass(frozen=True, eq=False)
class OutcomeRecords:
    """One source of outcomes: the rows, called records, of the panel's table or of one file of events.

    `flag`, `date` and `type` name the columns of the default flag, the event's date and the exit type, or are None.
    """

    table: Table
    source: Ints
    """The index of each record in `table`."""
    firm: Ints
    period: Ints | None
    """Each record's period, or None if the records are not tied to the panel's periods."""
    flag: str | None
    date: str | None
    type: str | None
    settings: OutcomeSettings
    unmatched_rows: Ints | None = None
    """For a file of events, the indices of the table's rows that match no firm. It is None for the panel's table."""
    settings_key: str | None = None
    """The file's key under `events.files` in the study, or None if it uses the shared settings."""
    guessed: frozenset[str] = frozenset()
    """The roles (firm, date, flag or type) whose columns were detected, and not named in the study."""
    settled: Mapping[str, str] = field(default_factory=dict)
    """The column for each role that is certain, or "" where there is certainly none."""
    matched_ids: MatchedIds | None = None
    """For a file of events, how its ids matched the panel's firms."""

    @property
    def are_events(self) -> bool:
        return self.unmatched_rows is not None

    def answer(self, table: str, **keys: Any) -> dict[str, Any]:
        """The changes to the study that set these keys for this source, in `table` unless it has its own settings."""
        return _answer(self.settings_key, table, **keys)

    def without(self, role: str) -> dict[str, Any]:
        """The changes to the study that stop using this source's "flag", "date" or "type" column."""
        return self.answer("events", **{role: ""}) if self.are_events else {"columns": {OUTCOME_FIELDS[role]: None}}

    def firms_among(self, chosen: Bools) -> int:
        """The number of distinct firms among the chosen records."""
        return len(np.unique(self.firm[chosen]))


def _answer(settings_key: str | None, table: str, **keys: Any) -> dict[str, Any]:
    """The changes to the study that set these keys under a file's `settings_key`, or else in the shared `table`."""
    return {"events": {"files": {settings_key: keys}}} if settings_key else {table: keys}


def panel_records(table: Table, rows: FirmPeriods, settings: PanelSettings) -> OutcomeRecords | None:
    """The outcome records in the panel's own table, or None if the study maps no outcome column."""
    flag, date, exit_type = map(settings.columns.get, OUTCOME_FIELDS.values())
    if not (flag or date or exit_type):
        return None
    return OutcomeRecords(table, rows.table_rows, rows.firm, rows.period, flag, date, exit_type, settings.outcome)


def event_records(
    events: Table, name: str, rows: FirmPeriods, settings: PanelSettings, ambiguities: Ambiguities
) -> OutcomeRecords:
    """Find the columns of the file of events that the study calls `name`, and match its rows to firms."""
    settings_key = settings.settings_key(name)
    given = _settings_of_file(events, name, settings)
    key = f'events.files."{settings_key}"' if settings_key else "events"
    finder = EventColumnFinder(
        events, rows, settings, given, ambiguities, partial(_answer, settings_key, "events"), key
    )
    found = finder.find()
    firms, index = events.labels(found["firm"] or ""), rows.firm_index
    firm = rows.firms_in(firms)
    if (firm < 0).all():
        raise index.none_matches(events, f"{key}.firm")
    _check_header(events, found["firm"] or "", index, ambiguities)
    source = np.flatnonzero(firm >= 0)
    unmatched_ids = firms.names[firms.codes[(firm < 0) & (firms.codes >= 0)]]
    reading = listing(f'the {role} from "{column}"' for role, column in found.items() if column)
    # An id that is one of the panel's but for its zeros or suffix, and still unmatched, is probably a lost default.
    has_near_match = bool((index.resembles(unmatched_ids) & ~np.isin(unmatched_ids, rows.firm_names)).any())
    ambiguities.note(
        Finding("events", None, len(source), f"Defaults come from {events.name}, with {reading}."),
        *index.respelled(events, firms.names),
        *unmatched_findings(events, unmatched_ids, "event", "events", serious=has_near_match),
    )
    overrides = {
        "exit_kinds": settings.outcome.exit_kinds | (given.exit_kinds or {}),
        "default_values": given.default_values or settings.outcome.default_values,
    }
    flag, date = found["flag"], found["date"]
    records = OutcomeRecords(
        events,
        source,
        firm[source],
        period=None,
        flag=flag,
        date=date,
        type=found["type"],
        settings=settings.outcome.model_copy(update=overrides),
        unmatched_rows=np.flatnonzero(firm < 0),
        settings_key=settings_key,
        guessed=frozenset(found.keys() - finder.stated.keys()),
        settled={role: column or "" for role, column in found.items() if role not in finder.in_doubt},
        matched_ids=MatchedIds.of(name, firms, firm),
    )
    if flag and date and date == events.find(settings.columns.get("period", "")) and given.date is None:
        # A flag beside the panel's own period column is read as it would be in the panel.
        source = source[~np.isnat(events.dates(date)[source])]
        period = rows.calendar.periods_of(events.dates(date)[source])
        settled = {role: column for role, column in records.settled.items() if role != "date"}
        return replace(records, source=source, firm=firm[source], period=period, date=None, settled=settled)
    return records


def _check_header(events: Table, heading: str, index: FirmIndex, ambiguities: Ambiguities) -> None:
    """Ask whether a file of events lacks a header, if its heading of firms is itself one of the panel's ids.

    A known heading is not questioned, since CIK, for example, is also a ticker.
    """
    if index.codes([heading])[0] >= 0 and not names_firms(heading):
        message = f'{events.name} has no header: its first row is about the firm "{heading}".'
        advice = "Add a row of headings above it."
        ambiguities.ask(Finding("events", heading, 1, message, True, advice=advice), "For now, that event is missed.")


def _settings_of_file(events: Table, name: str, settings: PanelSettings) -> EventFile:
    """The settings for one file of events: the shared keys, overridden by its own.

    If there are several files, each takes only the shared columns that it has.
    """
    shared = settings.events.model_dump(exclude={"files"}, exclude_none=True)
    if len(settings.event_files()) > 1:
        shared = {role: column for role, column in shared.items() if not column or events.find(column)}
    own = (settings.events.files or {}).get(name, EventFile())
    return EventFile.parse(shared | own.model_dump(exclude_none=True))
