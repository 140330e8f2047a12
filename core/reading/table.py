"""A file as a table. A column is parsed when it is first asked for, and in the way that it is asked for."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from ..arrays import Bools, Dates, Floats
from ..errors import Finding, InputError
from ..settings import nearest
from ..words import listing
from .cells import Labels, as_text
from .column import Column, Conventions
from .findings import number_findings, rounded_ids, skipped_rows
from .raw_table import RawTable, StatedUnit, name_key
from .settings import ReadSettings
from .times import Periods

_ID_HEADING = re.compile(r"(?i)^(firm|company|borrower|obligor|cusip|lei)$|(^|[ _])id($|[ _])")


@dataclass(frozen=True, eq=False)
class Table:
    """The rows and columns of a file. Columns are named whatever their letter case and spacing."""

    name: str
    raw: RawTable = field(repr=False)
    settings: ReadSettings
    file_sha256: str | None = None
    _columns: dict[str, Column] = field(default_factory=dict, repr=False)

    @cached_property
    def sha256(self) -> str:
        """Of the file's bytes, or of a DataFrame's names and cells."""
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
        """How the file was read, and what was skipped."""
        comma = self.raw.usual_mark != "." and self._conventions.decimal == ","
        return (*self.raw.notes, *self.raw.skipped, *(["Numbers have a decimal comma."] if comma else []))

    @property
    def sheets(self) -> tuple[str, ...]:
        """The sheets, data frames or data sets to choose from."""
        return self.raw.sheets

    @property
    def stated_unit(self) -> StatedUnit | None:
        """The unit of amounts, if the lines around the header state exactly one."""
        return self.raw.stated_unit

    def find(self, name: str) -> str | None:
        return name if name in self.raw.cells else self._by_key.get(name_key(name))

    def line(self, row: int) -> int:
        """The number that a spreadsheet shows beside this row of the file."""
        return int(self.raw.lines[row])

    def preview(self, rows: int) -> pd.DataFrame:
        """The first rows as they are written, indexed by their numbers in the file."""
        return pd.DataFrame(
            {column: self.first_cells(column, rows) for column in self.columns}, index=self.raw.lines[:rows]
        )

    def first_cells(self, column: str, rows: int = 200) -> list[str]:
        return list(as_text(self.raw.cells[self._named(column)][:rows]).to_pylist())

    def is_numeric(self, column: str) -> bool:
        """Whether numbers are at least half of what the column holds."""
        return self._column(column).is_numeric

    def numbers(self, column: str) -> Floats:
        """Read-only, with nan for a cell that is missing or is not a number."""
        return self._column(column).numbers

    def percent_signs(self, column: str) -> Bools:
        """The cells written like `1.25%`. Their numbers are fractions already, and no unit applies to them."""
        return self._column(column).percent_signs

    def scaled(self, column: str, unit: float) -> Floats:
        """The numbers times their unit, apart from those with a per cent sign."""
        numbers = self.numbers(column)
        return numbers if unit == 1 else np.where(self.percent_signs(column), numbers, numbers * unit)

    def labels(self, column: str) -> Labels:
        """The column as ids: `001004` is not `1004`, and `NA` is a name like any other."""
        return self._column(column).labels

    def categories(self, column: str) -> Labels:
        """The column as labels, with every spelling of missing as a blank."""
        return self._column(column).categories

    def order(self, column: str) -> tuple[str, ...] | None:
        """The column's categories from the lowest, where the file orders them. Some may be in no row.

        That is an ordered category of pandas, polars, Parquet or R, or Stata's and SPSS's value labels by their codes.
        Stata's `encode` numbers labels alphabetically, so an alphabetical order may mean nothing.
        """
        return self.raw.orders.get(self._named(column))

    def codes(self, column: str) -> Mapping[str, float]:
        """The number behind each label, where the column is read as its value labels. Otherwise empty."""
        return self.raw.codes.get(self._named(column), {})

    def periods(self, column: str) -> Periods:
        return self._column(column).periods

    def dates(self, column: str) -> Dates:
        """A year, quarter or month stands for its last day."""
        return self.periods(column).dates

    def findings(self, columns: Iterable[str]) -> tuple[Finding, ...]:
        """What to know about the file, and about those of these columns that hold numbers."""
        numeric = [column for column in dict.fromkeys(map(self._column, columns)) if column.is_numeric]
        return (*self._file_findings, *(finding for column in numeric for finding in number_findings(column)))

    def forget_numbers(self) -> None:
        """Free the columns that were read as numbers. One that is asked for again is parsed again."""
        for column in self._columns.values():
            for name in ("parsed", "numbers"):
                vars(column).pop(name, None)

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
        if name not in self._columns:
            self._columns[name] = Column(name, self.raw.cells[name], self._conventions)
        return self._columns[name]

    @cached_property
    def _conventions(self) -> Conventions:
        return Conventions(self.raw, self.settings)
