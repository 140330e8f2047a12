"""The rows that say what became of firms: the panel's own, or those of a file of events."""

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
    """`source` holds their positions in `table`. With no `period`, a record is about its firm as a whole."""

    table: Table
    source: Ints
    firm: Ints
    period: Ints | None
    flag: str | None
    date: str | None
    type: str | None
    settings: OutcomeSettings
    strangers: Ints | None = None
    """In a file of events, the positions of the rows that match no firm."""
    settings_key: str | None = None
    """The name under which the study keeps this file's reading apart from others'."""
    guessed: frozenset[str] = frozenset()
    """The roles whose columns the study does not name."""
    settled: Mapping[str, str] = field(default_factory=dict)
    """The column of each role that is beyond doubt, and "" for none."""
    matched_ids: MatchedIds | None = None
    """For a file of events, how its ids matched the panel's firms."""

    @property
    def are_events(self) -> bool:
        return self.strangers is not None

    def answer(self, table: str, **keys: Any) -> dict[str, Any]:
        return _answer(self.settings_key, table, **keys)

    def without(self, role: str) -> dict[str, Any]:
        """The change of the study that switches off the flag, the date or the type."""
        return self.answer("events", **{role: ""}) if self.are_events else {"columns": {OUTCOME_FIELDS[role]: None}}

    def firms_among(self, chosen: Bools) -> int:
        return len(np.unique(self.firm[chosen]))


def _answer(settings_key: str | None, table: str, **keys: Any) -> dict[str, Any]:
    """The change of the study that sets these keys for one file."""
    return {"events": {"files": {settings_key: keys}}} if settings_key else {table: keys}


def panel_records(table: Table, rows: FirmPeriods, settings: PanelSettings) -> OutcomeRecords | None:
    """None if the study maps no outcome."""
    flag, date, exit_type = map(settings.columns.get, OUTCOME_FIELDS.values())
    if not (flag or date or exit_type):
        return None
    return OutcomeRecords(table, rows.table_rows, rows.firm, rows.period, flag, date, exit_type, settings.outcome)


def event_records(
    events: Table, name: str, rows: FirmPeriods, settings: PanelSettings, ambiguities: Ambiguities
) -> OutcomeRecords:
    """`name` is the file's in the study."""
    own = settings.settings_key(name)
    given, key = _reading_of(events, name, settings), f'events.files."{own}"' if own else "events"
    finder = EventColumnFinder(events, rows, settings, given, ambiguities, partial(_answer, own, "events"), key)
    found = finder.find()
    firms, index = events.labels(found["firm"] or ""), rows.firm_index
    firm = rows.firms_in(firms)
    if (firm < 0).all():
        raise index.none_matches(events, f"{key}.firm")
    _doubt_header(events, found["firm"] or "", index, ambiguities)
    source, strangers = np.flatnonzero(firm >= 0), firms.names[firms.codes[(firm < 0) & (firms.codes >= 0)]]
    reading = listing(f'the {role} from "{column}"' for role, column in found.items() if column)
    # An id that is one of the panel's but for its zeros or suffix, and still unmatched, is probably a lost default.
    nearly = bool((index.resembles(strangers) & ~np.isin(strangers, rows.firm_names)).any())
    ambiguities.note(
        Finding("events", None, len(source), f"Defaults come from {events.name}, with {reading}."),
        *index.respelled(events, firms.names),
        *unmatched_findings(events, strangers, "event", "events", serious=nearly),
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
        strangers=np.flatnonzero(firm < 0),
        settings_key=own,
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


def _doubt_header(events: Table, heading: str, index: FirmIndex, ambiguities: Ambiguities) -> None:
    """A list with no header would lose its first event. But CIK is both a heading and a ticker."""
    if index.codes([heading])[0] >= 0 and not names_firms(heading):
        message = (
            f'{events.name} has no header: its first row is about the firm "{heading}". Add a row of headings above it.'
        )
        ambiguities.ask(Finding("events", heading, 1, message, True), "For now, that event is missed.")


def _reading_of(events: Table, name: str, settings: PanelSettings) -> EventFile:
    """A file's own keys, over those for all files. Of several files, each takes only the columns that it has."""
    shared = settings.events.model_dump(exclude={"files"}, exclude_none=True)
    if len(settings.event_files()) > 1:
        shared = {role: column for role, column in shared.items() if not column or events.find(column)}
    own = (settings.events.files or {}).get(name, EventFile())
    return EventFile.parse(shared | own.model_dump(exclude_none=True))
