"""Stacking several files with the same columns, such as one file a year, into one table.

Columns are matched by name. The stacked cells serve as labels, but numbers are parsed file by file, because each
file has its own format and decimal mark.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Floats
from ..errors import InputError
from ..work import cached_property
from .cells import Cells, Labels, as_text, chunks_of, labels_of
from .column import Column, FileContext
from .raw_table import RawTable, name_key
from .times import Periods

_ZERO_PADDED = re.compile(r"0\d+")


def stack(files: Sequence[RawTable]) -> RawTable:
    """The rows of all the files, in order. A column that a file lacks is blank in that file's rows.

    Each file must have its `file_name` set. A column is spelled as in the first file that has it.
    """
    names: dict[str, str] = {}
    for file in files:
        for column in file.cells:
            names.setdefault(name_key(column), column)
    parts = tuple(_with_column_names(file, names) for file in files)
    orders = {name: _common_order(parts, name) for name in names.values()}
    return RawTable(
        cells={name: _stacked_cells(parts, name) for name in names.values()},
        lines=np.concatenate([part.lines for part in parts]),
        usual_mark=".",
        sheets=parts[0].sheets,
        orders={name: order for name, order in orders.items() if order},
        codes={name: codes for part in reversed(parts) for name, codes in part.codes.items()},
        stated_unit=parts[0].stated_unit,
        parts=parts,
    )


def contexts_by_file(stacked: FileContext) -> tuple[FileContext, ...]:
    """The context for parsing each stacked file.

    A file's decimal mark is the one that its own numbers show. Where they leave it open, it is the study's, or else
    the one that the other files of the same layout agree on.
    """
    unset = stacked.settings.model_copy(update={"decimal": None})
    parts = stacked.raw.parts
    own_marks = [FileContext(part, unset).decimal for part in parts]
    contexts = []
    for part, own_mark in zip(parts, own_marks, strict=True):
        mark = own_mark or stacked.settings.decimal
        if mark is None:
            pairs = zip(parts, own_marks, strict=True)
            marks_of_others = {found for other, found in pairs if found and other.usual_mark == part.usual_mark}
            if len(marks_of_others) == 1:
                mark = marks_of_others.pop()
        contexts.append(FileContext(part, unset.model_copy(update={"decimal": mark})))
    return tuple(contexts)


@dataclass(frozen=True, eq=False)
class StackedColumn(Column):
    """A column whose rows come from several files."""

    files: tuple[FileContext, ...]

    @property
    def by_file(self) -> tuple[Column, ...]:
        return tuple(column for _, column in self._slices if column is not None)

    @cached_property
    def is_numeric(self) -> bool:
        return all(column.is_numeric for column in self.by_file)

    @cached_property
    def numbers(self) -> Floats:
        values = np.full(len(self.cells), np.nan)
        for rows, column in self._filled_slices():
            values[rows] = column.numbers
        values.flags.writeable = False
        return values

    @property
    def percent_signs(self) -> Bools:
        signs = np.zeros(len(self.cells), bool)
        for rows, column in self._filled_slices():
            signs[rows] = column.percent_signs
        return signs

    @cached_property
    def labels(self) -> Labels:
        """The labels, with the leading zeros put back that a spreadsheet has dropped from some of the files.

        `1004` is taken for `001004` only if no file has both, and no other id differs from it by zeros alone.
        """
        labels = labels_of(self.cells)
        padded: dict[str, list[int]] = {}
        for code, name in enumerate(labels.names):
            if _ZERO_PADDED.fullmatch(name):
                padded.setdefault(name.lstrip("0"), []).append(code)
        new_codes = np.arange(len(labels.names), dtype=labels.codes.dtype)
        for code, name in enumerate(labels.names if padded else ()):
            if len(padded.get(name, ())) == 1:
                new_codes[code] = padded[name][0]
        unchanged = np.arange(len(labels.names))
        if (new_codes == unchanged).all():
            return labels
        for rows, _ in self._filled_slices():
            in_file = Labels(labels.codes[rows], labels.names).counts > 0
            if (in_file & in_file[new_codes] & (new_codes != unchanged)).any():
                return labels
        merged = Labels(np.append(new_codes, -1).astype(labels.codes.dtype)[labels.codes], labels.names)
        return merged.without(new_codes != unchanged)

    @property
    def periods(self) -> Periods:
        """The times of all files read together or, if their spellings contradict each other, file by file."""
        try:
            return super().periods
        except InputError:
            by_file = [(rows, column.periods) for rows, column in self._filled_slices()]
            units = {periods.unit for _, periods in by_file if not np.isnat(periods.dates).all()}
            if len(units) != 1:
                raise
        dates = np.full(len(self.cells), np.datetime64("NaT", "D"))
        for rows, periods in by_file:
            dates[rows] = periods.dates
        findings = tuple(finding for _, periods in by_file for finding in periods.findings)
        return Periods(units.pop(), dates, findings)

    @cached_property
    def _slices(self) -> list[tuple[slice, Column | None]]:
        """Each file's rows in the stack, with its own column, or None if it has no such column or no rows."""
        slices: list[tuple[slice, Column | None]] = []
        start = 0
        for file in self.files:
            rows = len(file.raw.lines)
            column = None
            if rows and self.name in file.raw.cells:
                column = Column(self.name, file.raw.cells[self.name], file)
            slices.append((slice(start, start + rows), column))
            start += rows
        return slices

    def _filled_slices(self) -> Iterator[tuple[slice, Column]]:
        return ((rows, column) for rows, column in self._slices if column is not None)


def _with_column_names(file: RawTable, names: dict[str, str]) -> RawTable:
    """The file with its columns spelled as in `names`, which is keyed by `name_key`."""
    spelled = {column: names[name_key(column)] for column in file.cells}
    return replace(
        file,
        cells={spelled[column]: cells for column, cells in file.cells.items()},
        orders={spelled.get(column, column): order for column, order in file.orders.items()},
        codes={spelled.get(column, column): codes for column, codes in file.codes.items()},
        shown_as_percent=frozenset(spelled.get(column, column) for column in file.shown_as_percent),
    )


def _stacked_cells(parts: Sequence[RawTable], name: str) -> Cells:
    """One column of all the files. It is text if the files store it in different types."""
    types = {part.cells[name].type for part in parts if name in part.cells}
    common_type = next(iter(types)) if len(types) == 1 else pa.string()
    chunks = []
    for part in parts:
        if name not in part.cells:
            chunks.append(pa.nulls(len(part.lines), common_type))
        elif len(types) == 1:
            chunks += chunks_of(part.cells[name])
        else:
            chunks += chunks_of(as_text(part.cells[name]))
    return pa.chunked_array(chunks, common_type)


def _common_order(parts: Sequence[RawTable], name: str) -> tuple[str, ...]:
    """The longest of the files' orders of a column's categories, or nothing if another file contradicts it."""
    orders = [part.orders[name] for part in parts if name in part.orders]
    longest = max(orders, key=len, default=())
    for order in orders:
        if tuple(category for category in longest if category in order) != order:
            return ()
    return longest
