"""From the files to the panel's rows with all their columns: chosen, sorted, joined and computed."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..arrays import Ints
from ..errors import InputError, Remedy
from ..panel.as_of import Joined
from ..panel.extended import extended
from ..panel.fields import label_of
from ..panel.observations import Observations
from ..panel.settings import PanelSettings
from ..reading.table import Table
from ..settings import nearest
from ..words import listing
from .arrange import arrange
from .formulas.columns import with_formulas
from .formulas.conditions import ChosenRows, choose_rows
from .formulas.scope import Unarranged
from .joins.join import join_table
from .repeats import without_repeats
from .series_files import read_series

_KEYS = ("firm", "period")


@dataclass(frozen=True, eq=False)
class Assembly(Observations):
    """The observations before their outcomes are read, as these may come from a joined column or a formula."""

    flagged: bool
    positions: Ints | None
    joins: tuple[Joined, ...] = ()

    @property
    def has_flag(self) -> bool:
        return self.flagged


def assemble(
    table: Table, files: Mapping[str, Table], settings: PanelSettings, joined: Sequence[Table], flagged: bool
) -> Assembly:
    """`files` holds the series, keyed as the study's [files] is, and `joined` has a table for each of its joins."""
    _refuse_circular_ratios(settings)
    chosen = choose_rows(table, settings)
    assembly = _sorted_and_joined(chosen, files, settings, joined, flagged)
    brought = {name: column for join in assembly.joins for name, column in join.columns.items()}
    computed = with_formulas(replace(assembly, table=extended(chosen.table, brought) if brought else chosen.table))
    return replace(assembly, table=computed.table, arranged=assembly.arranged.noting(*computed.findings))


def assemble_leniently(
    table: Table, files: Mapping[str, Table], settings: PanelSettings, joined: Sequence[Table]
) -> Observations:
    """As far as bad input allows, for the forms in which it is mended."""
    # A ratio that uses itself could not even be looked up.
    try:
        _refuse_circular_ratios(settings)
    except InputError:
        settings = settings.model_copy(update={"ratios": {}})
    with suppress(InputError):
        return assemble(table, files, settings, joined, flagged=False)
    for usable in range(len(joined), -1, -1):
        with suppress(InputError):
            return _sorted_and_joined(choose_rows(table, settings), {}, settings, joined[:usable], flagged=False)
    return Unarranged.of(table, settings)


def _sorted_and_joined(
    chosen: ChosenRows, files: Mapping[str, Table], settings: PanelSettings, joined: Sequence[Table], flagged: bool
) -> Assembly:
    keyed = _with_keys(chosen.table, settings)
    rows = arrange(keyed, settings)
    rows = replace(rows, account=(*chosen.account, *rows.account[1:])).noting(*chosen.findings)
    rows = without_repeats(rows, keyed, settings)
    series = {key: read_series(key, file, rows, settings) for key, file in files.items()}
    # One file may hold several series, and is then remarked on once.
    rows = rows.noting(*{found.message: found for read in series.values() for found in read.findings}.values())
    by_key = {key: companion.series for key, companion in series.items()}
    assembly = Assembly(keyed, settings, rows, by_key, None, flagged, chosen.positions)
    for position, other in enumerate(joined):
        join = join_table(assembly, position, other)
        assembly = replace(assembly, table=extended(assembly.table, join.columns), joins=(*assembly.joins, join))
        rows = rows.noting(*join.findings)
    return replace(assembly, arranged=rows)


def _with_keys(table: Table, settings: PanelSettings) -> Table:
    """The table with the formulas that the firm and the period are mapped to."""
    if settings.formulas:
        table = with_formulas(Unarranged.of(table, settings), _KEYS).table
    keys = {field: column for field, column in settings.columns.items() if field in _KEYS}
    if any(table.find(column) is None for column in keys.values()):
        refuse_absent_columns(table, keys if settings.joins or settings.formulas else settings.columns)
    return table


def refuse_absent_columns(table: Table, columns: Mapping[str, str]) -> None:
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
                f'The ratio "{name}" cannot use "{part}", which is itself or is defined after it.',
                [Remedy("Remove the ratio", {"ratios": {name: None}})],
                (f"ratios.{name}",),
            )
