"""Building the panel from its tables: rows are chosen and sorted, columns joined and computed, and outcomes read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..arrays import Ints
from ..errors import InputError, Remedy
from ..panel.as_of import JoinResult
from ..panel.extended import extended
from ..panel.fields import FIELDS, OUTCOME_FIELDS, label_of
from ..panel.history import DefaultHistory
from ..panel.observations import Observations
from ..panel.panel import Panel
from ..panel.rows import FirmPeriods
from ..panel.settings import PanelSettings, is_events_key
from ..reading.table import Table
from ..settings import nearest
from ..words import listing
from .arrange import arrange
from .filters import filtered
from .formulas.columns import UnsortedRows, attribute_errors_to, with_formulas
from .formulas.conditions import ChosenRows, choose_rows
from .joins.join import join_table
from .outcomes.read import read_outcome
from .repeats import without_repeats
from .series_files import read_series

_KEYS = ("firm", "period")


@dataclass(frozen=True, eq=False)
class Assembly(Observations):
    """The observations before their outcomes are read, since an outcome may come from a joined column or a formula."""

    flagged: bool
    """Whether the outcome is assumed to be a flag with no date."""
    positions: Ints | None
    joins: tuple[JoinResult, ...] = ()

    @property
    def has_flag(self) -> bool:
        return self.flagged


def build_panel(
    table: Table,
    companions: Mapping[str, Table],
    settings: PanelSettings,
    joined: Sequence[Table] = (),
    asks: bool = True,
) -> Panel:
    """Build the filtered panel, with its outcomes, from the main table and the study's other files.

    `companions` holds the series and events, keyed as in `settings.companions()`, and `joined` has a table for each
    join. If `asks` is false, an ambiguity about the outcome gives a serious finding in place of an `InputError`.
    """
    _refuse_files_without_keys(table, settings)
    names = settings.companions()
    events = {names.get(key, key): file for key, file in companions.items() if is_events_key(key)}
    series = {key: file for key, file in companions.items() if not is_events_key(key)}
    # With a default flag, nothing dated after a period's end may be read. Whether the outcome is a flag is certain
    # only once it has been read, so it is assumed here, and the columns are assembled again if that was wrong.
    flagged = "default" in settings.columns and "default_date" not in settings.columns
    assembly = assemble(table, series, settings, joined, flagged)
    rows, history = _with_outcomes(assembly, events, asks)
    timing_matters = settings.outcome.reporting_lag_months and (settings.joins or settings.formulas)
    has_flag = history is not None and not history.dated
    if timing_matters and flagged != has_flag:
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
    return read_outcome(table, events, assembly.firm_periods, settings, asks)


def _refuse_unusable_variables(panel: Panel) -> None:
    """Raise `InputError` now, and not midway through the study, if a numeric field or a user's ratio cannot be read."""
    settings = panel.settings
    for name in settings.columns:
        if FIELDS[name].is_numeric:
            panel.table.numbers(panel.resolver.require_column(name))
    for name, own in settings.ratios.items():
        with attribute_errors_to(f'The ratio "{name}"', f"ratios.{name}", "Remove the ratio", {"ratios": {name: None}}):
            panel.values(own.numerator)
            panel.values(own.denominator)


def assemble(
    table: Table, files: Mapping[str, Table], settings: PanelSettings, joined: Sequence[Table], flagged: bool
) -> Assembly:
    """Choose and sort the table's rows, and add the series, the joined columns and the formulas.

    `files` holds the series, keyed as under [files] in the study, and `joined` has a table for each join.
    """
    _refuse_circular_ratios(settings)
    chosen = choose_rows(table, settings)
    assembly = _sorted_and_joined(chosen, files, settings, joined, flagged)
    joined_columns = {name: column for join in assembly.joins for name, column in join.columns.items()}
    computed = with_formulas(
        replace(assembly, table=extended(chosen.table, joined_columns) if joined_columns else chosen.table)
    )
    return replace(assembly, table=computed.table, firm_periods=assembly.firm_periods.with_findings(*computed.findings))


def assemble_best_effort(
    table: Table, files: Mapping[str, Table], settings: PanelSettings, joined: Sequence[Table]
) -> Observations:
    """Assemble as much as is valid, skipping any series, joins and formulas if the full assembly fails.

    The forms in which the analyst corrects a faulty study use this to list the available columns.
    """
    # Looking up a ratio that uses itself would never end, so such ratios are dropped first.
    try:
        _refuse_circular_ratios(settings)
    except InputError:
        settings = settings.model_copy(update={"ratios": {}})
    with suppress(InputError):
        return assemble(table, files, settings, joined, flagged=False)
    for usable in range(len(joined), -1, -1):
        with suppress(InputError):
            return _sorted_and_joined(choose_rows(table, settings), {}, settings, joined[:usable], flagged=False)
    return UnsortedRows.of(table, settings)


def _sorted_and_joined(
    chosen: ChosenRows, files: Mapping[str, Table], settings: PanelSettings, joined: Sequence[Table], flagged: bool
) -> Assembly:
    keyed = _with_keys(chosen.table, settings)
    rows = arrange(keyed, settings)
    rows = replace(rows, row_counts=(*chosen.row_counts, *rows.row_counts[1:])).with_findings(*chosen.findings)
    rows = without_repeats(rows, keyed, settings)
    series = {key: read_series(key, file, rows, settings) for key, file in files.items()}
    # One file may hold several series, and its findings should then appear only once.
    rows = rows.with_findings(*{found.message: found for read in series.values() for found in read.findings}.values())
    by_key = {key: companion.series for key, companion in series.items()}
    assembly = Assembly(keyed, settings, rows, by_key, None, flagged, chosen.positions)
    for position, other in enumerate(joined):
        join = join_table(assembly, position, other)
        assembly = replace(assembly, table=extended(assembly.table, join.columns), joins=(*assembly.joins, join))
        rows = rows.with_findings(*join.findings)
    return replace(assembly, firm_periods=rows)


def _with_keys(table: Table, settings: PanelSettings) -> Table:
    """The table with any formulas added that are mapped as the firm or the period."""
    if settings.formulas:
        table = with_formulas(UnsortedRows.of(table, settings), _KEYS).table
    keys = {field: column for field, column in settings.columns.items() if field in _KEYS}
    if any(table.find(column) is None for column in keys.values()):
        refuse_absent_columns(table, keys if settings.joins or settings.formulas else settings.columns)
    return table


def refuse_absent_columns(table: Table, columns: Mapping[str, str]) -> None:
    """Raise an `InputError` that names every mapped column which the table lacks, if there is one."""
    absent = {field: column for field, column in columns.items() if table.find(column) is None}
    if absent:
        named = listing((f'"{column}" (“{label_of(field)}”)' for field, column in absent.items()), "or", most=12)
        taken = set(map(table.find, columns.values()))
        free = (column for column in table.columns if column not in taken)
        hint = nearest(next(iter(absent.values())), free) if len(absent) == 1 else ""
        these = "it" if len(absent) == 1 else "them"
        raise InputError(
            f"{table.name} has no column {named}.{hint} Map {these} to the right column, or leave {these} out.",
            [Remedy(f"Leave {these} unmapped", {"columns": dict.fromkeys(absent)})],
            tuple(f"columns.{field}" for field in absent)[:12],
        )


def _refuse_circular_ratios(settings: PanelSettings) -> None:
    for position, (name, own) in enumerate(settings.ratios.items()):
        for part in {own.numerator, own.denominator} & set(list(settings.ratios)[position:]):
            raise InputError(
                f'The ratio "{name}" cannot use "{part}", because a ratio can use only those defined before it.',
                [Remedy("Remove the ratio", {"ratios": {name: None}})],
                (f"ratios.{name}",),
            )
