"""`Table`, through which the rest of the project reads a file's columns as numbers, labels or times."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Bools, Dates, Floats
from ..errors import Finding, InputError
from ..settings import nearest
from ..words import listing
from ..work import cached_property, compute_once, side_by_side
from .cells import Labels, as_text
from .column import Column, FileContext, years_covered
from .findings import number_findings, rounded_ids, skipped_rows
from .more_rows import StackedColumn, contexts_by_file
from .raw_table import RawTable, StatedUnit, name_key
from .settings import ReadSettings
from .times import Periods

_ID_HEADING = re.compile(r"(?i)^(firm|company|borrower|obligor|cusip|lei)$|(^|[ _])id($|[ _])")


@dataclass(frozen=True, eq=False)
class Table:
    """The rows and columns of one file or DataFrame.

    A column is parsed when it is first asked for. Its name is matched whatever its letter case and spacing, and an
    unknown name raises `InputError`. Every array that is returned has one entry per row, in the file's order.
    """

    name: str
    raw: RawTable = field(repr=False)
    settings: ReadSettings
    file_sha256: str | None = None
    _columns: dict[str, Column] = field(default_factory=dict, repr=False)
    _panel_years: range = range(0)

    @cached_property
    def sha256(self) -> str:
        """The hash of the file's bytes, or of a DataFrame's names and cells."""
        if self.file_sha256:
            return self.file_sha256
        digest = hashlib.sha256(repr(self.columns).encode())
        for cells in self.raw.cells.values():
            values = (as_text(cells) if pa.types.is_nested(cells.type) else cells).to_pandas()
            digest.update(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes())
        return digest.hexdigest()

    @property
    def rows(self) -> int:
        return len(self.raw.lines)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.raw.cells)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that say how the file was read, and which rows were skipped."""
        notes = (*self.raw.notes, *self.raw.skipped)
        if self.raw.usual_mark != "." and self._file_context.decimal == ",":
            return (*notes, "Numbers have a decimal comma.")
        return notes

    @property
    def sheets(self) -> tuple[str, ...]:
        """The names of the file's sheets, data frames or data sets, from which the analyst can choose."""
        return self.raw.sheets

    @property
    def stated_unit(self) -> StatedUnit | None:
        """The unit of amounts, if the lines around the header state exactly one."""
        return self.raw.stated_unit

    def find(self, name: str) -> str | None:
        """The file's own spelling of a column's name, or None if it has no such column."""
        return name if name in self.raw.cells else self._by_key.get(name_key(name))

    def line(self, row: int) -> int:
        """The row number that a spreadsheet would show for the data row at this position, counted from 0."""
        return int(self.raw.lines[row])

    def preview(self, rows: int) -> pd.DataFrame:
        """The first rows as they are written, indexed by their numbers in the file."""
        return pd.DataFrame(
            {column: self.first_cells(column, rows) for column in self.columns}, index=self.raw.lines[:rows]
        )

    def first_cells(self, column: str, rows: int = 200) -> list[str]:
        """The column's first cells as trimmed text, with "" for a blank."""
        return list(as_text(self.raw.cells[self._named(column)][:rows]).to_pylist())

    def is_numeric(self, column: str) -> bool:
        """Whether at least half of the column's filled cells are numbers."""
        return self._column(column).is_numeric

    def numbers(self, column: str) -> Floats:
        """The column as read-only floats, with NaN for a cell that is missing or is not a number.

        Raises `InputError` if the column holds mostly text, or if its decimal mark is ambiguous.
        """
        return self._column(column).numbers

    def percent_signs(self, column: str) -> Bools:
        """Whether each cell is written like `1.25%`. `numbers` already gives such a cell as a fraction."""
        return self._column(column).percent_signs

    def scaled(self, column: str, unit: float) -> Floats:
        """The column's numbers multiplied by `unit`. Cells with a per cent sign are not multiplied."""
        numbers = self.numbers(column)
        return numbers if unit == 1 else np.where(self.percent_signs(column), numbers, numbers * unit)

    def labels(self, column: str) -> Labels:
        """The column as ids, exactly as written: `001004` differs from `1004`, and `NA` is a name, not a blank."""
        return self._column(column).labels

    def categories(self, column: str) -> Labels:
        """The column as labels, in which `NA`, `n.a.` and every other spelling of missing is a blank."""
        return self._column(column).categories

    def order(self, column: str) -> tuple[str, ...] | None:
        """The column's categories from lowest to highest, or None if the file does not order them.

        The order comes from an ordered category of pandas, polars, Parquet or R, or from the codes of Stata's and
        SPSS's value labels. It may list categories that no row has. Stata's `encode` numbers labels alphabetically, so
        an alphabetical order may mean nothing.
        """
        return self.raw.orders.get(self._named(column))

    def codes(self, column: str) -> Mapping[str, float]:
        """The numeric code of each value label, for a labelled Stata or SPSS column. It is empty for any other."""
        return self.raw.codes.get(self._named(column), {})

    def periods(self, column: str) -> Periods:
        """The column as times. Raises `InputError` if a cell is not a time or could be read in two ways."""
        return self._column(column).periods

    def dates(self, column: str) -> Dates:
        """The column as dates, with NaT for a blank. A year, quarter or month stands for its last day."""
        return self.periods(column).dates

    def beside_panel(self, period_ends: Dates) -> "Table":
        """This table, in which dates that are written as counts of days are expected in the years of these periods."""
        return replace(self, _columns={}, _panel_years=years_covered(period_ends))

    def findings(self, columns: Iterable[str]) -> tuple[Finding, ...]:
        """The warnings about how the file was read, and about the cells of the numeric ones among `columns`."""

        def of_cells(column: Column) -> list[Finding]:
            return list(number_findings(column)) if column.is_numeric else []

        by_column = side_by_side(of_cells, dict.fromkeys(map(self._column, columns)))
        return (*self._file_findings, *(finding for findings in by_column for finding in findings))

    def forget_numbers(self) -> None:
        """Free the memory of the parsed numbers. A column that is asked for again is parsed again."""
        for column in self._columns.values():
            for each in (column, *column.by_file):
                for name in ("parsed", "numbers"):
                    vars(each).pop(name, None)

    @cached_property
    def _file_findings(self) -> tuple[Finding, ...]:
        ids = map(self._column, filter(_ID_HEADING.search, self.columns[:10]))
        rounded = (finding for column in ids for finding in rounded_ids(column))
        return (*self.raw.findings, *skipped_rows(self.name, self.raw.skipped), *rounded)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {name_key(name): name for name in reversed(self.columns)}

    def _named(self, name: str) -> str:
        column = self.find(name)
        if column is None and name_key(name) in map(name_key, self.raw.left_out):
            raise InputError(
                f'The column "{name}" of "{self.name}" is a list or a matrix, so it cannot be read. Convert it to a '
                "plain vector, and save the file again."
            )
        if column is None:
            cure = nearest(name, self.columns) or f" Its columns are {listing(self.columns, most=12)}."
            raise InputError(f'"{self.name}" has no column "{name}".{cure}')
        return column

    def _column(self, name: str) -> Column:
        name = self._named(name)
        return compute_once(self._columns, name, lambda: self._new_column(name))

    def _new_column(self, name: str) -> Column:
        cells = self.raw.cells[name]
        if self.raw.parts:
            return StackedColumn(name, cells, self._file_context, self._contexts_by_file)
        return Column(name, cells, self._file_context)

    @cached_property
    def _contexts_by_file(self) -> tuple[FileContext, ...]:
        return contexts_by_file(self._file_context)

    @cached_property
    def _file_context(self) -> FileContext:
        return FileContext(self.raw, self.settings, self._panel_years)
