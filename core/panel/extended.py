"""The panel's table with the columns that joins and formulas add, which are read like any other."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from ..errors import Finding, Remedy
from ..reading.cells import Labels, as_text
from ..reading.frames import typed_table
from ..reading.raw_table import name_key
from ..reading.settings import ReadSettings, answer
from ..reading.table import Table
from ..reading.times import Periods
from ..work import cached_property

Parsed = TypeVar("Parsed")


@dataclass(frozen=True, eq=False)
class AddedColumn:
    """A column that a join or a formula adds to the panel's table.

    It stays in its own `table` and is parsed there, under that file's decimal mark and order of dates.
    """

    table: Table
    column: str
    entries: Ints | None = None
    """For a join, the index in `table` of the entry for each row of the panel's table, or -1 for none."""
    finding_of_join: Callable[[Finding], Finding] = lambda finding: finding
    """For a join, this rewords a finding about its table so that it names the join."""
    error_context: Callable[[], AbstractContextManager[None]] = nullcontext
    """For a join, this context rewords an `InputError` about its table so that it names the join."""
    months_apart: int | None = None
    """For a join with regular entries, the number of months from one entry to the next."""
    inputs: tuple[str, ...] = ()
    """For a formula, the columns that it reads, directly or through other formulas."""
    unlagged_inputs: tuple[str, ...] = ()
    """For a formula, the columns that it reads in the same row, and not only through `lag`."""

    @classmethod
    def computed(cls, name: str, values: Floats | Labels, file: ReadSettings) -> "AddedColumn":
        """Wrap a formula's results, one for each row of the panel's table, as a column."""
        if isinstance(values, Labels):
            cells = pa.array(values.names, pa.string()).take(pa.array(values.codes, mask=values.codes < 0))
        else:
            cells = pa.array(values + 0.0, from_pandas=True)  # adding 0 turns -0 into 0
        # A result of -99 is no code for missing, unless the study says so of this very column.
        settings = ReadSettings(day_first=file.day_first, missing_values_in=file.missing_values_in)
        table = Table(name, typed_table([name], [cells], len(cells)), settings)
        return cls(table, table.columns[0])

    def read(self, parse: Callable[[Table, str], Parsed]) -> Parsed:
        with self.error_context():
            return parse(self.table, self.column)

    def aligned(self, cells: NDArray[Any], blank: object) -> NDArray[Any]:
        """Align the values of `table` with the rows of the panel's table. A row with no entry gets `blank`."""
        return cells if self.entries is None else np.append(cells, np.array(blank, cells.dtype))[self.entries]

    def aligned_labels(self, labels: Labels) -> Labels:
        """Align the labels of `table` with the rows of the panel's table. A row with no entry is missing."""
        if self.entries is None:
            return labels
        return Labels(np.append(labels.codes, np.array(-1, labels.codes.dtype)), labels.names).on(self.entries)

    def first_cells(self, rows: int) -> list[str]:
        if self.entries is None:
            return self.table.first_cells(self.column, rows)
        first = self.entries[:rows]
        return list(as_text(self.table.raw.cells[self.column].take(pa.array(first, mask=first < 0))).to_pylist())


@dataclass(frozen=True, eq=False)
class ExtendedTable(Table):
    """A `Table` that also has the `added` columns of joins and formulas."""

    added: Mapping[str, AddedColumn] = field(default_factory=dict, repr=False)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return (*self.raw.cells, *self.added)

    def find(self, name: str) -> str | None:
        return self._added_by_key.get(name_key(name)) or super().find(name)

    def first_cells(self, column: str, rows: int = 200) -> list[str]:
        added = self._added(column)
        return added.first_cells(rows) if added else super().first_cells(column, rows)

    def is_numeric(self, column: str) -> bool:
        added = self._added(column)
        return added.read(Table.is_numeric) if added else super().is_numeric(column)

    def numbers(self, column: str) -> Floats:
        added = self._added(column)
        return added.aligned(added.read(Table.numbers), np.nan) if added else super().numbers(column)

    def percent_signs(self, column: str) -> Bools:
        added = self._added(column)
        return added.aligned(added.read(Table.percent_signs), False) if added else super().percent_signs(column)

    def order(self, column: str) -> tuple[str, ...] | None:
        added = self._added(column)
        return added.read(Table.order) if added else super().order(column)

    def codes(self, column: str) -> Mapping[str, float]:
        added = self._added(column)
        return added.read(Table.codes) if added else super().codes(column)

    def labels(self, column: str) -> Labels:
        added = self._added(column)
        return added.aligned_labels(added.read(Table.labels)) if added else super().labels(column)

    def categories(self, column: str) -> Labels:
        added = self._added(column)
        return added.aligned_labels(added.read(Table.categories)) if added else super().categories(column)

    def periods(self, column: str) -> Periods:
        added = self._added(column)
        if added is None:
            return super().periods(column)
        periods = added.read(Table.periods)
        return replace(periods, dates=added.aligned(periods.dates, "NaT"))

    def findings(self, columns: Iterable[str]) -> tuple[Finding, ...]:
        """The warnings about how these columns were parsed, including those about the inputs of formulas."""
        read = dict.fromkeys(source for column in columns for source in (column, *inputs_of(self, column)))
        own = [column for column in read if not self._added(column)]
        return (*super().findings(own), *(finding for column in read for finding in self._joined_findings(column)))

    def _joined_findings(self, column: str) -> Iterator[Finding]:
        added = self._added(column)
        if added and added.entries is not None:
            for finding in map(added.finding_of_join, added.table.findings([added.column])):
                name = self._added_by_key[name_key(column)]
                remedies = tuple(_for_column(remedy, name) for remedy in finding.remedies)
                if finding.column == added.column:
                    yield replace(finding, column=name, remedies=remedies)
                else:
                    yield finding

    def _added(self, column: str) -> AddedColumn | None:
        return self.added.get(self._added_by_key.get(name_key(column), ""))

    @cached_property
    def _added_by_key(self) -> dict[str, str]:
        return {name_key(name): name for name in self.added}


def _for_column(remedy: Remedy, name: str) -> Remedy:
    """Make a remedy that sets missing-value codes use `name`, the name that the joined column has in the panel."""
    codes = remedy.changes.get("data", {}).get("missing_values_in")
    return answer(remedy.label, missing_values_in={name: next(iter(codes.values()))}) if codes else remedy


def extended(table: Table, columns: Mapping[str, AddedColumn]) -> Table:
    """A copy of the table with these columns added. It shares the original's cache of parsed columns."""
    shared = {part.name: getattr(table, part.name) for part in fields(Table)}
    return ExtendedTable(**shared, added={**added_columns(table), **columns})


def added_columns(table: Table) -> Mapping[str, AddedColumn]:
    return table.added if isinstance(table, ExtendedTable) else {}


def inputs_of(table: Table, column: str, lagged: bool = True) -> tuple[str, ...]:
    """The columns from which a formula's column is computed, or () for any other column.

    If `lagged` is false, columns that the formula reads only through `lag` are left out.
    """
    added = added_columns(table).get(table.find(column) or "")
    if added is None:
        return ()
    return added.inputs if lagged else added.unlagged_inputs


def months_apart(table: Table, column: str) -> int:
    """The number of months between the joined entries behind a column, or 0 unless it comes from a regular join."""
    added = map(added_columns(table).get, (table.find(column) or "", *inputs_of(table, column)))
    return max((each.months_apart or 0 for each in added if each), default=0)
