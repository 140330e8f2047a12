"""Defaults that go with the repeated rows that a study drops."""

from contextlib import suppress

import numpy as np

from ...detection.rule import Ambiguities
from ...errors import Finding, InputError, Remedy
from ...panel.calendar import firm_time_key
from ...panel.fields import OUTCOME_FIELDS
from ...panel.history import DefaultHistory
from ...panel.rows import FirmPeriods
from ...panel.settings import PanelSettings
from ...reading.table import Table
from ...words import count
from ..arrange import arrange
from .one_source import read_history
from .records import panel_records


def lost_with_repeats(
    table: Table, kept: FirmPeriods, history: DefaultHistory, settings: PanelSettings
) -> tuple[Finding, ...]:
    """The outcome is read again from all the rows, to see which defaults only the dropped ones told of."""
    rule = settings.data.duplicates
    if rule == "refuse" or len(rows := arrange(table, settings)) == len(kept):
        return ()
    columns = [settings.columns[field] for field in OUTCOME_FIELDS.values() if field in settings.columns]
    same = np.diff(firm_time_key(rows.firm, rows.period)) == 0
    differs = [same & (np.diff(rows.of(table.categories(column).codes)) != 0) for column in columns]
    places = np.flatnonzero(np.logical_or.reduce(differs))
    lost = np.zeros(0, int)
    with suppress(InputError):
        if records := panel_records(table, rows, settings):
            told, left = (
                read_history(records, rows, history.has_periods, Ambiguities(asks=False)).defaults,
                history.defaults,
            )
            # Under `ever` a default moves with its firm's last row, so it is lost only if the firm has none left.
            gone = left.first_within(told.firm, told.time - 1, told.time) < 0
            lost = told.firm[~np.isin(told.firm, left.firm) if history.settings.flag == "ever" else gone]
    if not len(lost) and not len(places):
        return ()
    column = columns[int(np.argmax([where.sum() for where in differs]))]
    seen = f'Repeated rows disagree on the default ("{column}") in {count(len(places), "place")}. ' * bool(len(places))
    if not len(lost):
        return (Finding("lost_defaults", column, len(places), f"{seen}The rows that are kept hold every default."),)
    message = (
        f"{seen}The rows that are dropped take {count(len(lost), 'default')} with them, the first being that of "
        f"{rows.firm_names[lost[0]]}. Correct the file, or keep the other rows."
    )
    remedies = [Remedy(f"Keep the {end}", {"data": {"duplicates": end}}) for end in ("first", "last") if end != rule]
    serious = len(lost) > len(history.defaults) / 100
    return (Finding("lost_defaults", column, len(lost), message, serious, tuple(remedies), ("data.duplicates",)),)
