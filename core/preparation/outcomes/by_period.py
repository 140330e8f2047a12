"""Building the firms' history when defaults are known only by their period, from a flag or undated exit types."""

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
    """Build the firms' history from a source with no dates. An event's time is the last period before it."""
    records, rows = outcome_codes.records, outcome_codes.rows
    firm = records.firm
    kinds = outcome_codes.types.kinds
    flags = outcome_codes.read_flag()
    type_tally = outcome_codes.tally_types(len(flags.tally.readings))
    flag_index, type_index = flags.tally.reading_index, type_tally.reading_index
    marked, blank = flags.is_default, flags.is_blank
    in_default = marked if records.flag else is_kind_among(kinds, outcome_codes.default_kinds)
    settings = _with_flag_timing(outcome_codes, settings, in_default)
    # A flag on the period of the default itself belongs to the forecast one period earlier.
    shift = int(settings.flag == "during")
    period = rows.period[rows.last_rows(firm)] if records.period is None else records.period
    time = period - shift
    if records.period is None or settings.flag == "ever":
        last = rows.period[rows.last_rows(firm[marked])]
        marks = Events.of(firm[marked], last - shift, reading_index=flag_index[marked])
        if blank.any():
            blank = blank & ~np.isin(firm, marks.firm)
    elif settings.allows_cures or (settings.flag == "within_horizon" and not records.flag):
        reading_index = flag_index if records.flag else type_index
        marks = Events.of(firm[in_default], time[in_default], kinds[in_default], reading_index[in_default])
    else:
        marks = Events.of(firm[marked], time[marked], reading_index=flag_index[marked])
    periods_in_default = NO_EVENTS
    if settings.allows_cures and records.period is not None:
        marks, periods_in_default = _spells(marks, Events.of(firm[~blank], time[~blank]), Events.of(firm, time))
    exits = outcome_codes.undated_exits(kinds, type_index, settings.flag)
    defaults, other_exits = _defaults_and_others(outcome_codes, marks, replace(exits, time=exits.time - shift))
    return DefaultHistory(
        dated=False,
        defaults=defaults,
        other_exits=other_exits,
        unknown=Events.of(firm[blank], time[blank]),
        observed_until=int(rows.period.max()) - shift,
        settings=settings,
        in_default=periods_in_default,
        readings=flags.tally.readings + type_tally.readings,
    )


def _with_flag_timing(outcome_codes: OutcomeCodes, settings: OutcomeSettings, marked: Bools) -> OutcomeSettings:
    """The settings with the flag's timing resolved to one that these records support.

    For the panel's own rows, an unclear timing is asked about, and a stated one is checked against the pattern of
    flags.
    """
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
        is_default = events.of_kinds(outcome_codes.default_kinds)
        return events.where(is_default), events.where(~is_default)
    mark = marks.first_within(events.firm, events.time - 1, events.time)
    defaults = replace(events.where(mark >= 0), reading_index=marks.reading_index[mark[mark >= 0]])
    # An exit type that describes a flagged default is not a separate exit, whichever row it is on.
    of_a_default = events.of_kinds(DEFAULT_KINDS) & np.isin(events.firm, marks.firm)
    return defaults, events.where((mark < 0) & ~of_a_default)


def _spells(marks: Events, known: Events, every: Events) -> tuple[Events, Events]:
    """Return the first event of each spell in default, and all the firm-periods that lie within a spell.

    `marks` are the flagged periods, `known` those whose flag is not blank, and `every` all of them. A blank or a gap
    does not end a spell.
    """
    is_marked = np.append(marks.first_within(known.firm, known.time - 1, known.time) >= 0, False)

    def in_default(rows: Events, back: int) -> Bools:
        latest = known.latest(rows.firm, rows.time - back)
        return np.asarray(is_marked[latest])

    return marks.where(~in_default(marks, 1)), every.where(in_default(every, 0))
