"""What the names in a formula stand for, and adding the study's formulas to the table as columns."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import Finding, InputError, Remedy
from ...panel import flows
from ...panel.calendar import Calendar, month_ends
from ...panel.extended import AddedColumn, extended, inputs_of
from ...panel.fields import FIELDS, label_of, phrase_of
from ...panel.observations import Observations
from ...panel.rows import FirmPeriods
from ...panel.settings import PanelSettings
from ...panel.variables import Resolver
from ...reading.cells import Labels
from ...reading.raw_table import tidy_name
from ...reading.table import Table
from ...words import listing, quoted
from .evaluation import evaluate
from .syntax import Formula, parse


class UnsortedRows(Observations):
    """A file's rows in their own order, before they are sorted by firm and period and before any join."""

    @classmethod
    def of(cls, table: Table, settings: PanelSettings) -> "UnsortedRows":
        position, period = np.arange(table.rows), np.broadcast_to(1, table.rows)
        ends = np.broadcast_to(month_ends(np.array([23])), table.rows)
        rows = FirmPeriods(position, position, np.array([], str), period, ends, Calendar(), ())
        return cls(table, settings, rows, {}, None)


@dataclass(frozen=True, eq=False)
class PanelScope:
    """Looks up a formula's names in a panel as a model would: as a field, a ratio or a column."""

    panel: Observations
    resolver: Resolver
    as_columns: frozenset[str] = frozenset()
    """The names that must be read as the file's columns, even though a field has the same name."""

    @property
    def rows(self) -> int:
        return self.panel.rows

    @property
    def day_first(self) -> bool | None:
        return self.panel.settings.data.day_first

    def is_numeric(self, name: str) -> bool:
        if name not in self.as_columns and not self.resolver.has(name):
            raise self._unknown(name)
        column = self._column(name)
        return column is None or self.panel.table.is_numeric(column)

    def numbers(self, name: str) -> Floats:
        if name in self.as_columns:
            return self.panel.firm_periods.select(self.panel.table.numbers(name))
        return self.resolver.values(name)

    def labels(self, name: str, wanted: frozenset[str]) -> Labels | None:
        table, column = self.panel.table, self._column(name)
        if column is None:
            return None
        labels = table.labels(column)
        if column not in map(self.resolver.column, ("firm", "segment")):
            present = set(table.categories(column).names)
            missing = [text not in present and text.casefold() not in wanted for text in labels.names]
            labels = labels.without(np.array(missing, bool))
        return Labels(self.panel.firm_periods.select(labels.codes), labels.names)

    def lag(self, values: Floats, periods: int) -> Floats:
        if isinstance(self.panel, UnsortedRows):
            raise InputError("lag cannot be used before the rows are sorted by firm and period. Use it in the filter.")
        if not {"firm", "period"} <= self.panel.settings.columns.keys():
            raise InputError("lag needs the firm and the period of each row. Map both.")
        return self.panel.lag(values, periods)

    def _column(self, name: str) -> str | None:
        return self.panel.table.find(name) if name in self.as_columns else self.resolver.column(name)

    def _unknown(self, name: str) -> InputError:
        if name.lower() in ("true", "false"):
            return InputError(f"write 1 or 0 for a test, or '{name}' in quotes for a cell of text.")
        try:
            self.resolver.values(name)
        except InputError as error:
            message = error.message
        else:
            message = f'"{name}" is not available.'
        if isinstance(self.panel, UnsortedRows) and self.panel.settings.joins:
            message += " Joined columns are not there yet at this step, but the filter can use them."
        elif name not in FIELDS and "Did you mean" not in message:
            message += " Text goes in quotes, and a name with spaces in backticks."
        return InputError(message)


@dataclass(frozen=True, eq=False)
class FormulaColumns:
    table: Table
    findings: tuple[Finding, ...] = ()


def with_formulas(panel: Observations, wanted: Collection[str] | None = None) -> FormulaColumns:
    """The table with a column for each formula, or only for the formulas on which the `wanted` names depend."""
    if not panel.settings.formulas:
        return FormulaColumns(panel.table)
    dependencies = _Dependencies(panel)
    needed = dependencies.formulas.keys() if wanted is None else dependencies.formulas_needed_by(wanted)
    # A formula that is mapped as a flow is summed over a year later, so its own inputs must not be summed as well.
    feeds_a_flow = dependencies.formulas_needed_by(flows.mapped(panel)) if panel.sums_flows else set()
    data = panel.settings.data.model_copy(update={"flows": "annual"})
    unsummed = panel.settings.model_copy(update={"data": data})
    table, findings = panel.table, []
    for name in filter(needed.__contains__, dependencies.order):
        so_far = replace(panel, table=table, settings=unsummed if name in feeds_a_flow else panel.settings)
        scope = PanelScope(so_far, Resolver(so_far), dependencies.as_columns[name])
        formula = dependencies.formulas[name]
        with _errors_of_formula(name, panel):
            result = evaluate(formula, scope)
        column = AddedColumn.computed(name, _on_every_row(result.values, panel), panel.settings.data)
        inputs = columns_read(formula.names(), scope)
        unlagged_inputs = columns_read(formula.names(lagged=False), scope, lagged=False)
        table = extended(table, {name: replace(column, inputs=inputs, unlagged_inputs=unlagged_inputs)})
        for warning in (*result.warnings, *_mixed_spans(formula, scope)):
            findings.append(Finding("formula", name, panel.rows, f'In the formula "{name}": {warning}'))
    return FormulaColumns(table, tuple(findings))


def columns_read(names: Iterable[str], scope: PanelScope, lagged: bool = True) -> tuple[str, ...]:
    """The table's columns on which these variables depend, through fields, ratios and formulas.

    If `lagged` is false, columns that a formula reads only through `lag` are left out.
    """
    table, resolver = scope.panel.table, scope.resolver
    found: list[str | None] = []
    for name in names:
        if name in scope.as_columns:
            found.append(table.find(name))
        else:
            found.extend(map(resolver.column, resolver.sources(name)))
    read = (each for column in filter(None, found) for each in (column, *inputs_of(table, column, lagged)))
    return tuple(dict.fromkeys(read))


def removed_formula(study: PanelSettings, name: str) -> dict[str, Any]:
    """The changes to a study that remove a formula, and unmap the fields that it filled."""
    mapped = [field for field, column in study.columns.items() if column == tidy_name(name)]
    return {"formulas": {name: None}} | ({"columns": dict.fromkeys(mapped)} if mapped else {})


@contextmanager
def attribute_errors_to(subject: str, key: str, removal: str, changes: Mapping[str, Any]) -> Iterator[None]:
    """Reword any `InputError` to say that `subject` cannot be used, and add a remedy that removes it.

    `key` is the subject's key in the study, `removal` is the remedy's label, and `changes` are its changes to the
    study.
    """
    try:
        yield
    except InputError as error:
        remedies = (*error.remedies, Remedy(removal, changes))
        raise InputError(f"{subject} cannot be used. {error.message}", remedies, (key, *error.keys)) from None


def _errors_of_formula(name: str, panel: Observations) -> AbstractContextManager[None]:
    key = next(key for key in panel.settings.formulas if tidy_name(key) == name)
    removal = removed_formula(panel.settings, key)
    return attribute_errors_to(f'The formula "{name}"', f"formulas.{key}", "Remove the formula", removal)


class _Dependencies:
    """The order in which the formulas must be computed.

    A formula may name only earlier formulas, but a field that it names may be mapped to any formula.
    """

    def __init__(self, panel: Observations) -> None:
        self.formulas: dict[str, Formula] = {}
        for key, text in panel.settings.formulas.items():
            name = tidy_name(key)
            with _errors_of_formula(name, panel):
                if taken := panel.table.find(name):
                    raise InputError(f'There is a column "{taken}" already. Give the formula another name.')
                self.formulas[name] = parse(text)
        declared = AddedColumn.computed("declared", np.empty(0), panel.settings.data)
        self._file, self._table = panel.table, extended(panel.table, dict.fromkeys(self.formulas, declared))
        self._resolver = Resolver(replace(panel, table=self._table))
        self._named: dict[str, set[str]] = {}
        for name in self.formulas:
            with _errors_of_formula(name, panel):
                if name in FIELDS and self._resolver.column(name) != name:
                    raise InputError(f"{label_of(name)} goes by that name already. Give the formula another name.")
                self._named[name] = self._named_by(name)
        self.as_columns = {name: self._circular_fields(name) for name in self.formulas}
        self._needs = {
            name: self._sources(set(formula.names()) - self.as_columns[name]) for name, formula in self.formulas.items()
        }
        try:
            self.order = list(TopologicalSorter(self._needs).static_order())
        except CycleError as error:
            circle = list(dict.fromkeys(error.args[1]))
            with _errors_of_formula(circle[0], panel):
                raise InputError(
                    f"It uses a field or ratio that is built from {quoted(circle)}. Use a column instead."
                ) from None

    def formulas_needed_by(self, names: Iterable[str]) -> set[str]:
        """The names of all the formulas on which these variables depend."""
        found = self._sources(names)
        for name in reversed(self.order):
            if name in found:
                found |= self._needs[name]
        return found

    def _sources(self, names: Iterable[str]) -> set[str]:
        columns = (self._resolver.column(source) for name in names for source in self._resolver.sources(name))
        return {column for column in columns if column in self.formulas}

    def _named_by(self, name: str) -> set[str]:
        """The name of this formula, and of every formula that it names directly or indirectly."""
        named = {name}
        for other in map(self._table.find, self.formulas[name].names()):
            if other in self.formulas:
                if other not in self._named:
                    raise InputError(f'It uses "{other}", but a formula can use only those defined before it.')
                named |= self._named[other]
        return named

    def _circular_fields(self, name: str) -> frozenset[str]:
        """The names in a formula that must mean the file's column, because the field would be circular.

        For example, if EBIT is mapped to the formula `first_of(ebit, other)`, then `ebit` there is the column.
        """
        return frozenset(
            used
            for used in self.formulas[name].names()
            if self._file.find(used) and any(name in self._named[other] for other in self._sources([used]))
        )


def _on_every_row(values: Floats | Labels, panel: Observations) -> Floats | Labels:
    """Spread values for the panel's rows over the table's rows, leaving the other rows missing."""
    if isinstance(values, Labels):
        codes = np.full(panel.table.rows, -1, np.int32)
        codes[panel.firm_periods.table_rows] = values.codes
        return Labels(codes, values.names)
    numbers = np.full(panel.table.rows, np.nan)
    numbers[panel.firm_periods.table_rows] = values
    return numbers


def _mixed_spans(formula: Formula, scope: PanelScope) -> Iterator[str]:
    """Yield a warning if a formula mixes flows that are summed over twelve months with columns that are not."""
    panel, names = scope.panel, formula.names()
    summed = [name for name in names if name in flows.mapped(panel) and name not in scope.as_columns]
    plain = [name for name in names if name not in FIELDS and name not in panel.settings.ratios]
    if panel.sums_flows and summed and plain:
        yield (
            f"the figures for {listing(map(phrase_of, summed))} are summed over twelve months, and those for "
            f"{quoted(plain)} are not. If these are income too, sum them with lag."
        )
