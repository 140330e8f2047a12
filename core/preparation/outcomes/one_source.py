"""The history that one source tells: the panel's own columns, or one file of events."""

from dataclasses import replace

from ...detection.rule import Ambiguities
from ...errors import InputError
from ...panel.history import DefaultHistory
from ...panel.rows import FirmPeriods
from .by_date import history_by_date
from .by_period import history_by_period
from .meanings import Meanings
from .records import Records


def read_history(records: Records, rows: FirmPeriods, has_periods: bool, ambiguities: Ambiguities) -> DefaultHistory:
    if records.date and not has_periods:
        raise InputError(
            "A default date says nothing without the date of each forecast. Map the period, or use a default flag.",
            keys=("columns.period", "events.date" if records.are_events else "columns.default"),
        )
    meanings = Meanings(records, rows, ambiguities)
    if records.date:
        history = history_by_date(meanings, records.date)
    else:
        settings = records.settings if has_periods else records.settings.model_copy(update={"flag": "ahead"})
        history = history_by_period(meanings, settings)
    return replace(history, has_periods=has_periods, readings=tuple(meanings.readings), types=(meanings.types.reading,))
