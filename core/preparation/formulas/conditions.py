"""Formulas that choose which rows of a file or of the panel are kept."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Ints
from ...errors import Finding, InputError
from ...panel.observations import Observations
from ...panel.rows import RowCount
from ...panel.settings import PanelSettings
from ...panel.variables import Resolver
from ...reading.table import Table
from ...words import count
from .columns import PanelScope, UnsortedRows, attribute_errors_to, with_formulas
from .evaluation import evaluate
from .syntax import parse


@dataclass(frozen=True, eq=False)
class Condition:
    """A condition evaluated on each row: where it `holds`, and where it is `unknown` because an input is missing."""

    text: str
    holds: Bools
    unknown: Bools
    warnings: tuple[str, ...]

    def steps(self, name: str, among: Bools) -> list[RowCount]:
        """The counts of rows left after this condition, starting from the rows in `among`, for the account of rows."""
        cuts = {f"{name} is not met": self.holds | self.unknown, f"{name} lacks an input": self.holds}
        left = [int(among.sum()), *(int(np.count_nonzero(among & kept)) for kept in cuts.values())]
        return [
            RowCount(label, after) for label, before, after in zip(cuts, left, left[1:], strict=False) if after < before
        ]

    def findings(self, among: Bools | None = None) -> tuple[Finding, ...]:
        about = f"In the condition “{self.text}”"
        findings = [Finding("formula", None, len(self.holds), f"{about}: {warning}") for warning in self.warnings]
        is_unknown = self.unknown if among is None else self.unknown & among
        unknown = int(np.count_nonzero(is_unknown))
        if unknown:
            message = (
                f"{count(unknown, 'row is', 'rows are')} left out because an input of the condition “{self.text}” is "
                "missing."
            )
            advice = "To keep such rows, give the input a value for blanks, as in first_of(x, 0)."
            findings.append(Finding("condition", None, unknown, message, advice=advice))
        return tuple(findings)


@dataclass(frozen=True, eq=False)
class ChosenRows:
    """The rows of a file that meet a condition, as a table of their own."""

    table: Table
    positions: Ints | None
    """The index in the file of each of the table's rows, or None if there was no condition."""
    row_counts: tuple[RowCount, ...]
    findings: tuple[Finding, ...] = ()


def check_condition(text: str, panel: Observations, resolver: Resolver) -> Condition:
    """Evaluate a condition on every row. Raise `InputError` if it is invalid or if no row meets it."""
    result = evaluate(parse(text), PanelScope(panel, resolver), as_test=True)
    unknown = np.isnan(np.asarray(result.values))
    holds = (np.asarray(result.values) != 0) & ~unknown
    if not holds.any():
        if result.warnings:
            why = " ".join(result.warnings)
        elif unknown.all():
            why = "An input is missing in every row."
        else:
            why = "Widen it."
        raise InputError(f"No row meets “{text}”. {why}")
    return Condition(text, holds, unknown, result.warnings)


def choose_rows(table: Table, settings: PanelSettings) -> ChosenRows:
    """The rows of the panel's file that meet the study's `data.rows` condition. The others are not read further."""
    with attribute_errors_to(
        "The choice of the file's rows", "data.rows", "Use all the rows", {"data": {"rows": None}}
    ):
        return rows_meeting(settings.data.rows, table, settings)


def rows_meeting(text: str | None, table: Table, settings: PanelSettings) -> ChosenRows:
    account = [RowCount("Rows in the file", table.rows)]
    if text is None:
        return ChosenRows(table, None, tuple(account))
    rows = UnsortedRows.of(table, settings)
    computed = with_formulas(rows, parse(text).names())
    rows = replace(rows, table=computed.table)
    condition = check_condition(text, rows, Resolver(rows))
    account += condition.steps("The choice of rows", among=np.ones(table.rows, bool))
    chosen = replace(table, raw=table.raw.keeping(condition.holds), _columns={})
    return ChosenRows(chosen, np.flatnonzero(condition.holds), tuple(account), condition.findings())
