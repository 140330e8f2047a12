"""From a table and the study's settings to a panel."""

from collections.abc import Mapping, Sequence

from ..errors import InputError, Remedy
from ..panel.fields import FIELDS, OUTCOME_FIELDS, label_of
from ..panel.history import DefaultHistory
from ..panel.panel import Panel
from ..panel.rows import FirmPeriods
from ..panel.settings import PanelSettings, holds_events
from ..reading.table import Table
from ..settings import nearest
from .assembly import Assembly, assemble, refuse_absent_columns
from .filters import filtered
from .formulas.columns import blaming
from .outcomes.read import read_outcome


def build_panel(
    table: Table,
    companions: Mapping[str, Table],
    settings: PanelSettings,
    joined: Sequence[Table] = (),
    asks: bool = True,
) -> Panel:
    """`companions` is keyed as the study's are, and `joined` has a table for each of its joins.

    Unless it `asks`, a doubt on the outcome is a serious finding and not a question.
    """
    _refuse_files_without_keys(table, settings)
    names = settings.companions()
    events = {names.get(key, key): file for key, file in companions.items() if holds_events(key)}
    series = {key: file for key, file in companions.items() if not holds_events(key)}
    # Under a flag, nothing dated after a period's end is read. But only the assembled columns show if there is a flag.
    flagged = "default" in settings.columns and "default_date" not in settings.columns
    assembly = assemble(table, series, settings, joined, flagged)
    rows, history = _with_outcomes(assembly, events, asks)
    matters = settings.outcome.reporting_lag_months and (settings.joins or settings.formulas)
    if matters and flagged != (history is not None and not history.dated):
        assembly = assemble(table, series, settings, joined, not flagged)
        rows, history = _with_outcomes(assembly, events, asks)
    panel = Panel(
        assembly.table, settings, rows, assembly.companions, history, None, assembly.joins, assembly.positions
    )
    _refuse_unusable_variables(panel)
    return filtered(panel)


def _refuse_files_without_keys(table: Table, settings: PanelSettings) -> None:
    """Refuse a file of more rows that lacks the firm, the period or the outcome, as blanks there would mislead."""
    fields = ["firm", "period"]
    if not settings.event_files():
        fields += ["default", "default_date"]
    for field in filter(settings.columns.__contains__, fields):
        column = table.find(settings.columns[field])
        lacking = [file for file in table.raw.parts if column is not None and column not in file.cells]
        if not lacking:
            continue
        name = lacking[0].file_name or table.name
        others = [other for other in lacking[0].cells if any(other not in file.cells for file in table.raw.parts)]
        remedies = []
        if name in settings.more_row_files():
            remedies.append(Remedy(f'Leave out "{name}"', settings.without_more_rows(name)))
        raise InputError(
            f'"{name}" has no column "{column}", which is mapped as “{label_of(field)}”.'
            f"{nearest(settings.columns[field], others)} Give all the files that column, under the same heading.",
            remedies,
            ("files.more_rows",),
        )


def _with_outcomes(
    assembly: Assembly, events: Mapping[str, Table], asks: bool
) -> tuple[FirmPeriods, DefaultHistory | None]:
    table, settings = assembly.table, assembly.settings
    # The outcome's columns may be in a file of events instead.
    mapped = {
        field: name
        for field, name in settings.columns.items()
        if not (field in OUTCOME_FIELDS.values() and any(file.find(name) for file in events.values()))
    }
    refuse_absent_columns(table, mapped)
    return read_outcome(table, events, assembly.arranged, settings, asks)


def _refuse_unusable_variables(panel: Panel) -> None:
    """Fail now, and not halfway through the study, on a field of text or a ratio of something unknown."""
    settings = panel.settings
    for name in settings.columns:
        if FIELDS[name].is_numeric:
            panel.table.numbers(panel.resolver.require_column(name))
    for name, own in settings.ratios.items():
        with blaming(f'The ratio "{name}"', f"ratios.{name}", "Remove the ratio", {"ratios": {name: None}}):
            panel.values(own.numerator)
            panel.values(own.denominator)
