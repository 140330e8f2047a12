"""The firms' history where defaults are known only by their period: from a flag, or from exit types with no date."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools
from ...detection.flag_timing import misread_flag, unclear_flag
from ...panel.events import NO_EVENTS, Events, are_among
from ...panel.exit_kinds import DEFAULT_KINDS
from ...panel.history import DefaultHistory
from ...panel.settings import OutcomeSettings
from .meanings import Meanings


def history_by_period(meanings: Meanings, settings: OutcomeSettings) -> DefaultHistory:
    """An event's time is that of its event row, the last forecast before it."""
    records, rows, kinds = meanings.records, meanings.rows, meanings.types.kinds
    flags, type_origin = meanings.marked(), meanings.type_origins()
    firm, marked, blank = records.firm, flags.is_default, flags.is_blank
    in_default = marked if records.flag else are_among(kinds, meanings.counted)
    settings = _settled(meanings, settings, in_default)
    during = int(settings.flag == "during")
    time = (rows.period[rows.last_rows(firm)] if records.period is None else records.period) - during
    if records.period is None or settings.flag == "ever":
        last = rows.period[rows.last_rows(firm[marked])]
        marks = Events.of(firm[marked], last - during, origin=flags.origin[marked])
        blank = blank & ~np.isin(firm, marks.firm) if blank.any() else blank
    elif settings.cures or (settings.flag == "within_horizon" and not records.flag):
        origin = flags.origin if records.flag else type_origin
        marks = Events.of(firm[in_default], time[in_default], kinds[in_default], origin[in_default])
    else:
        marks = Events.of(firm[marked], time[marked], origin=flags.origin[marked])
    status = NO_EVENTS
    if settings.cures and records.period is not None:
        marks, status = _spells(marks, Events.of(firm[~blank], time[~blank]), Events.of(firm, time))
    exits = meanings.undated_exits(kinds, type_origin, settings.flag)
    defaults, others = _defaults_and_others(meanings, marks, replace(exits, time=exits.time - during))
    unknown, until = Events.of(firm[blank], time[blank]), int(rows.period.max()) - during
    return DefaultHistory(False, defaults, others, unknown, until, settings, in_default=status)


def _settled(meanings: Meanings, settings: OutcomeSettings, marked: Bools) -> OutcomeSettings:
    """The settings with a reading of the flag that these records can bear. Only the panel's own rows show a pattern."""
    records, rows, flag = meanings.records, meanings.rows, settings.flag
    column = records.flag or records.type or ""
    if flag == "unclear":
        flag = "ahead" if records.are_events else "during"
        if not records.are_events:
            question = unclear_flag(rows, marked, column, settings)
            meanings.ambiguities.ask(question, "For now, it is read as the period of the default.")
    elif records.flag and not records.are_events:
        meanings.ambiguities.note(*misread_flag(rows, marked, column, settings))
    if records.period is None and flag == "within_horizon":
        flag = "ever"
    return settings.model_copy(update={"flag": flag})


def _defaults_and_others(meanings: Meanings, marks: Events, exits: Events) -> tuple[Events, Events]:
    events = (marks + exits).specified(exits)
    if not meanings.flag_decides:
        is_default = events.of_kinds(meanings.counted)
        return events.where(is_default), events.where(~is_default)
    mark = marks.first_within(events.firm, events.time - 1, events.time)
    defaults = replace(events.where(mark >= 0), origin=marks.origin[mark[mark >= 0]])
    # The type of a flagged default is no exit of its own, on whichever row it stands.
    of_a_default = events.of_kinds(DEFAULT_KINDS) & np.isin(events.firm, marks.firm)
    return defaults, events.where((mark < 0) & ~of_a_default)


def _spells(marks: Events, known: Events, every: Events) -> tuple[Events, Events]:
    """The start of each run of marks, and every row in one. A blank or a gap does not end a run."""
    is_marked = np.append(marks.first_within(known.firm, known.time - 1, known.time) >= 0, False)

    def in_default(rows: Events, back: int) -> Bools:
        latest = known.latest(rows.firm, rows.time - back)
        return np.asarray(is_marked[latest])

    return marks.where(~in_default(marks, 1)), every.where(in_default(every, 0))
