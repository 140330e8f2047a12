"""The firms' history where defaults are known only by their period: from a flag, or from exit types with no date."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools
from ...detection.flag_timing import misread_flag, unclear_flag
from ...panel.events import NO_EVENTS, Events, is_kind_among
from ...panel.exit_kinds import DEFAULT_KINDS
from ...panel.history import DefaultHistory
from ...panel.settings import OutcomeSettings
from .codes import OutcomeCodes


def history_by_period(outcome_codes: OutcomeCodes, settings: OutcomeSettings) -> DefaultHistory:
    """An event's time is that of its event row, the last forecast before it."""
    records, rows, kinds = outcome_codes.records, outcome_codes.rows, outcome_codes.types.kinds
    flags, type_origin = outcome_codes.marked(), outcome_codes.type_origins()
    firm, marked, blank = records.firm, flags.is_default, flags.is_blank
    in_default = marked if records.flag else is_kind_among(kinds, outcome_codes.counted)
    settings = _settled(outcome_codes, settings, in_default)
    during = int(settings.flag == "during")
    time = (rows.period[rows.last_rows(firm)] if records.period is None else records.period) - during
    if records.period is None or settings.flag == "ever":
        last = rows.period[rows.last_rows(firm[marked])]
        marks = Events.of(firm[marked], last - during, reading_index=flags.reading_index[marked])
        blank = blank & ~np.isin(firm, marks.firm) if blank.any() else blank
    elif settings.allows_cures or (settings.flag == "within_horizon" and not records.flag):
        reading_index = flags.reading_index if records.flag else type_origin
        marks = Events.of(firm[in_default], time[in_default], kinds[in_default], reading_index[in_default])
    else:
        marks = Events.of(firm[marked], time[marked], reading_index=flags.reading_index[marked])
    status = NO_EVENTS
    if settings.allows_cures and records.period is not None:
        marks, status = _spells(marks, Events.of(firm[~blank], time[~blank]), Events.of(firm, time))
    exits = outcome_codes.undated_exits(kinds, type_origin, settings.flag)
    defaults, others = _defaults_and_others(outcome_codes, marks, replace(exits, time=exits.time - during))
    unknown, until = Events.of(firm[blank], time[blank]), int(rows.period.max()) - during
    return DefaultHistory(False, defaults, others, unknown, until, settings, in_default=status)


def _settled(outcome_codes: OutcomeCodes, settings: OutcomeSettings, marked: Bools) -> OutcomeSettings:
    """The settings with a reading of the flag that these records can bear. Only the panel's own rows show a pattern."""
    records, rows, flag = outcome_codes.records, outcome_codes.rows, settings.flag
    column = records.flag or records.type or ""
    if flag == "unclear":
        flag = "ahead" if records.are_events else "during"
        if not records.are_events:
            question = unclear_flag(rows, marked, column, settings)
            outcome_codes.ambiguities.ask(question, "For now, it is read as the period of the default.")
    elif records.flag and not records.are_events:
        outcome_codes.ambiguities.note(*misread_flag(rows, marked, column, settings))
    if records.period is None and flag == "within_horizon":
        flag = "ever"
    return settings.model_copy(update={"flag": flag})


def _defaults_and_others(outcome_codes: OutcomeCodes, marks: Events, exits: Events) -> tuple[Events, Events]:
    events = (marks + exits).with_assumed_kinds(exits)
    if not outcome_codes.flag_decides:
        is_default = events.of_kinds(outcome_codes.counted)
        return events.where(is_default), events.where(~is_default)
    mark = marks.first_within(events.firm, events.time - 1, events.time)
    defaults = replace(events.where(mark >= 0), reading_index=marks.reading_index[mark[mark >= 0]])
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
