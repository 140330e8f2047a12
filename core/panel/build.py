"""From a table and the study's settings to a panel."""

from collections.abc import Mapping

from ..errors import Finding, InputError, Remedy
from ..words import count, listing
from .companions import read_series
from .fields import FIELDS, Measure, phrase_of
from .filters import filtered
from .history import read_history
from .matching import refuse_absent_columns
from .outcomes import History
from .panel import Panel
from .reading.table import Table
from .records import find_records
from .rows import Rows, arrange
from .settings import PanelSettings


def build_panel(table: Table, companions: Mapping[str, Table], settings: PanelSettings) -> Panel:
    """`companions` is keyed as the study's [files] is."""
    events = companions.get("events")
    refuse_absent_columns(table, events, settings)
    rows = arrange(table, settings)
    _ask_about_flows(rows, settings)
    history = None
    if records := find_records(table, events, rows, settings):
        history = read_history(records, rows, settings.outcome, "period" in settings.columns)
        history.periods(rows, settings.outcome.horizon_months)
        rows = _handle_rows_after_default(rows.noting(*history.findings), history)
    series = {key: read_series(key, file, rows, settings) for key, file in companions.items() if key != "events"}
    rows = rows.noting(*dict.fromkeys(finding for companion in series.values() for finding in companion.findings))
    panel = Panel(table, settings, rows, history, {key: companion.series for key, companion in series.items()})
    _refuse_unusable_variables(panel)
    return filtered(panel)


def _ask_about_flows(rows: Rows, settings: PanelSettings) -> None:
    flows = [phrase_of(name) for name in settings.columns if FIELDS[name].measure is Measure.FLOW]
    if flows and rows.calendar.periods_per_year > 1 and settings.data.flows is None:
        unit = rows.calendar.unit
        choices = {"per_period": f"One {unit}", "annual": "The last twelve months", "year_to_date": "January to date"}
        raise InputError(
            f"The panel has a row a {unit}, and the models need flows over a year. How long a time do the figures for "
            f'{listing(flows, most=3)} cover? Set data.flows to "per_period", "annual" or "year_to_date".',
            [Remedy(label, {"data": {"flows": choice}}) for choice, label in choices.items()],
        )


def _handle_rows_after_default(rows: Rows, history: History) -> Rows:
    after = history.after_default(rows)
    later = int(after.sum())
    if not later:
        return rows
    if history.settings.after_default == "keep":
        message = f"Kept as new forecasts: {count(later, 'row')} after a firm's first default."
        remedy = Remedy("Drop them", {"outcome": {"after_default": "drop"}})
        return rows.noting(Finding("after_default", None, later, message, remedies=(remedy,)))
    if later == len(rows):
        raise InputError(
            "Every row comes after its firm's default, so no forecast is left. Check outcome.flag, "
            "outcome.reporting_lag_months and the column of defaults."
        )
    message = (
        f"Dropped: {count(later, 'row')} at or after a firm's first default, when there is nothing left to forecast. "
        "Keep them only if firms recover and can default again."
    )
    remedy = Remedy("Keep them", {"outcome": {"after_default": "keep"}})
    finding = Finding("after_default", None, later, message, later > len(rows) / 4, (remedy,))
    return rows.without(after, "After the firm's default").noting(finding)


def _refuse_unusable_variables(panel: Panel) -> None:
    """Fail now, and not halfway through the study, on a field of text or a ratio of something unknown."""
    settings = panel.settings
    for name in settings.columns:
        if FIELDS[name].is_numeric:
            panel.table.numbers(panel.resolver.require_column(name))
    for position, (name, own) in enumerate(settings.ratios.items()):
        remedies = [Remedy("Remove the ratio", {"ratios": {name: None}})]
        for part in (own.numerator, own.denominator):
            if part in list(settings.ratios)[position:]:
                message = f'Under ratios.{name}: a ratio cannot use "{part}", which is itself or is defined after it.'
                raise InputError(message, remedies)
            try:
                panel.values(part)
            except InputError as error:
                raise InputError(f"Under ratios.{name}: {error}", [*error.remedies, *remedies]) from None
