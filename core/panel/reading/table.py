"""A file as a table. A column is parsed when it is first asked for, and in the way that it is asked for."""

import datetime
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from ...arrays import Dates, Floats
from ...errors import Finding, InputError
from ...settings import nearest
from ...words import count, listing
from .cells import MISSING_SPELLINGS, Labels, as_bools, as_text, is_spelled, labels_of, spread_over
from .grid import Grid, name_key
from .numbers import Numbers, parse_numbers
from .settings import Mark, ReadSettings, answer
from .times import DayOrMonthError, Periods, UnreadableTimeError, parse_times
from .upload import Upload

# Nines stand for "missing" in many databases.
_CODES = (
    *(-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.99, -99999.0, -999999.0, -9999999.0),
    *(999.0, 999.99, 9999.0, 9999.99, 99999.0, 999999.0, 9999999.0, 99999999.0, 999999999.0),
)
_PROBE = 1_000


@dataclass(frozen=True, eq=False)
class Table:
    """The rows and columns of a file. Columns are named whatever their letter case and spacing."""

    name: str
    grid: Grid = field(repr=False)
    settings: ReadSettings
    upload: Upload | None = None
    _parsed: dict[str, Numbers] = field(default_factory=dict, repr=False)
    _numbers: dict[str, Floats] = field(default_factory=dict, repr=False)
    _labels: dict[str, Labels] = field(default_factory=dict, repr=False)
    _periods: dict[str, Periods] = field(default_factory=dict, repr=False)

    @cached_property
    def sha256(self) -> str:
        """Of the file's bytes, or of a DataFrame's names and cells."""
        if self.upload:
            return self.upload.sha256
        digest = hashlib.sha256(repr(self.columns).encode())
        for cells in self.grid.cells.values():
            values = (as_text(cells) if pa.types.is_nested(cells.type) else cells).to_pandas()
            digest.update(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes())
        return digest.hexdigest()

    @property
    def rows(self) -> int:
        return len(self.grid.lines)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.grid.cells)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, and what was skipped."""
        comma = self.grid.usual_mark != "." and self._file_mark == ","
        return (*self.grid.notes, *(["Numbers have a decimal comma."] if comma else []))

    @property
    def sheets(self) -> tuple[str, ...]:
        """Those of a workbook, to choose from."""
        return self.grid.sheets

    def find(self, name: str) -> str | None:
        return name if name in self.grid.cells else self._by_key.get(name_key(name))

    def line(self, row: int) -> int:
        """The number that a spreadsheet shows beside this row of the file."""
        return int(self.grid.lines[row])

    def preview(self, rows: int) -> pd.DataFrame:
        """The first rows as they are written, indexed by their numbers in the file."""
        return pd.DataFrame(
            {column: self.first_cells(column, rows) for column in self.columns}, index=self.grid.lines[:rows]
        )

    def first_cells(self, column: str, rows: int = 200) -> list[str]:
        return list(as_text(self.grid.cells[self._named(column)][:rows]).to_pylist())

    def is_numeric(self, column: str) -> bool:
        """Whether numbers are at least half of what the column holds."""
        column = self._named(column)
        if column not in self._parsed and self.rows > _PROBE:
            probe = parse_numbers(spread_over(self.grid.cells[column], _PROBE), self._missing_spellings)
            if probe.unread.size > 0.9 * _PROBE or probe.unread.size + np.isnan(probe.values).sum() < 0.1 * _PROBE:
                return probe.unread.size < _PROBE / 2
        parsed = self._parse(column)
        return not parsed.unread.size or parsed.unread.size <= np.count_nonzero(~np.isnan(parsed.values))

    def numbers(self, column: str) -> Floats:
        """Read-only, with nan for a cell that is missing or is not a number."""
        column = self._named(column)
        if column not in self._numbers:
            parsed = self._parse(column)
            if not self.is_numeric(column):
                raise InputError(
                    f'"{column}" should hold numbers, but it holds text, such as {self._quote(column, parsed.unread[0])}. '
                    "Choose another column, or list the words that mean missing in missing_values under [data]."
                )
            values = parsed.settled(self._mark(column, parsed)) if parsed.in_doubt.size else parsed.values
            if self._missing_numbers:
                values = np.where(np.isin(values, self._missing_numbers), np.nan, values)
            values.flags.writeable = False
            self._numbers[column] = values
        return self._numbers[column]

    def labels(self, column: str) -> Labels:
        """The column as ids: `001004` is not `1004`, and `NA` is a name like any other."""
        column = self._named(column)
        if column not in self._labels:
            self._labels[column] = labels_of(self.grid.cells[column])
        return self._labels[column]

    def categories(self, column: str) -> Labels:
        """The column as labels, with every spelling of missing as a blank."""
        labels = self.labels(column)
        codes = {f"{code:.15g}".replace(".", mark) for code in self._missing_numbers for mark in ".,"}
        return labels.without(
            as_bools(is_spelled(pa.array(labels.names, pa.string()), self._missing_spellings | codes))
        )

    def periods(self, column: str) -> Periods:
        column = self._named(column)
        if column not in self._periods:
            labels = self.categories(column)
            try:
                distinct = parse_times(labels.names.tolist(), self.settings.day_first)
            except UnreadableTimeError as error:
                raise self._time_error(column, labels, error) from None
            dates = np.append(distinct.dates, np.datetime64("NaT", "D"))[labels.codes]
            self._periods[column] = Periods(distinct.unit, dates)
        return self._periods[column]

    def dates(self, column: str) -> Dates:
        """A year, quarter or month stands for its last day."""
        return self.periods(column).dates

    def findings(self, columns: Iterable[str]) -> tuple[Finding, ...]:
        """What to know about the file, and about those of these columns that hold numbers."""
        numeric = [column for column in dict.fromkeys(map(self._named, columns)) if self.is_numeric(column)]
        checks = (self._unread_cells, self._assumed_mark, self._missing_codes)
        return (*self.grid.findings, *(found for column in numeric for check in checks for found in check(column)))

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {name_key(name): name for name in reversed(self.columns)}

    def _named(self, name: str) -> str:
        if (column := self.find(name)) is None:
            cure = nearest(name, self.columns) or f" Its columns are {listing(self.columns, most=12)}."
            raise InputError(f'"{self.name}" has no column "{name}".{cure}')
        return column

    def _quote(self, column: str, row: int) -> str:
        return f'"{self._written(column, row)[:60]}" in row {self.line(row)}'

    def _written(self, column: str, row: int) -> str:
        return str(as_text(self.grid.cells[column].slice(row, 1))[0].as_py())

    @cached_property
    def _missing_spellings(self) -> frozenset[str]:
        return MISSING_SPELLINGS | {
            text.strip().lower() for text in self.settings.missing_values if isinstance(text, str)
        }

    @cached_property
    def _missing_numbers(self) -> list[float]:
        written = parse_numbers(pa.array([str(value) for value in self.settings.missing_values], pa.string()))
        return [float(code) for code in written.settled(self.settings.decimal or ".") if not np.isnan(code)]

    def _parse(self, column: str) -> Numbers:
        if column not in self._parsed:
            self._parsed[column] = parse_numbers(self.grid.cells[column], self._missing_spellings)
        return self._parsed[column]

    @cached_property
    def _file_mark(self) -> Mark | None:
        """The decimal mark, if the analyst chose it or the columns of numbers agree on it."""
        if self.settings.decimal:
            return self.settings.decimal
        probes = [parse_numbers(spread_over(self.grid.cells[column], _PROBE)) for column in self.columns[:100]]
        marks = {mark for probe in probes if probe.unread.size < len(probe.values) / 2 for mark in probe.marks}
        return marks.pop() if len(marks) == 1 else None

    def _mark(self, column: str, parsed: Numbers) -> Mark:
        """What `1,234` means: the column's other cells say, or else the analyst, or else the rest of the file."""
        if len(parsed.marks) == 1:
            return next(iter(parsed.marks))
        if mark := self.settings.decimal if parsed.marks else self._file_mark or self._usual_mark(parsed):
            return mark
        row = parsed.in_doubt[0]
        point, comma = f"{parsed.values[row]:.15g}", f"{parsed.under_comma[0]:.15g}"
        raise InputError(
            f'In "{column}", {self._quote(column, row)} could be {point} or {comma}, and the other cells do not settle '
            f'it. Under [data], set decimal = "." for {point}, or decimal = "," for {comma}.',
            [answer(f"It is {point}", decimal="."), answer(f"It is {comma}", decimal=",")],
        )

    def _usual_mark(self, parsed: Numbers) -> Mark | None:
        """Outside a semicolon file, 1.234 is taken at face value. Only a comma-separated file implies that of 1,234."""
        at_face_value = self.grid.usual_mark is None and not self._has_doubtful_commas(parsed)
        return "." if at_face_value or self.grid.usual_mark == "." else None

    @staticmethod
    def _has_doubtful_commas(parsed: Numbers) -> bool:
        return bool((np.abs(parsed.under_comma) < np.abs(parsed.values[parsed.in_doubt])).any())

    def _time_error(self, column: str, labels: Labels, error: UnreadableTimeError) -> InputError:
        seen = f'In "{column}", {self._quote(column, int(np.argmax(labels.codes == error.position)))}'
        if isinstance(error, DayOrMonthError):
            by_day, by_month = _in_words(error.day_first), _in_words(error.month_first)
            return InputError(
                f"{seen} could be {by_day} or {by_month}, and no day over 12 settles it. Under [data], set "
                "day_first = true if the day comes first, or day_first = false if the month does.",
                [answer(f"It is {by_day}", day_first=True), answer(f"It is {by_month}", day_first=False)],
            )
        return InputError(
            f"{seen} {error}. Write it as 2009, 2009Q3, 2009-07 or 2009-07-31 like the other rows, choose another "
            "column, or list it in missing_values under [data].",
            [self.settings.treating_as_missing(labels.names[error.position])] if len(labels.names) > 1 else [],
        )

    def _unread_cells(self, column: str) -> Iterable[Finding]:
        unread = self._parse(column).unread
        if unread.size:
            others = f", and so {'is' if unread.size == 2 else 'are'} {count(unread.size - 1, 'other cell')}"
            message = (
                f'In "{column}", {self._quote(column, unread[0])} is not a number. It is read as missing'
                f"{others if unread.size > 1 else ''}. Correct the file if a number was meant."
            )
            remedy = self.settings.treating_as_missing(self._written(column, unread[0]))
            yield Finding("text_in_numbers", column, unread.size, message, unread.size > self.rows / 20, (remedy,))

    def _assumed_mark(self, column: str) -> Iterable[Finding]:
        parsed = self._parse(column)
        if self._has_doubtful_commas(parsed) and not parsed.marks and not self._file_mark:
            row = parsed.in_doubt[0]
            message = (
                f'In "{column}", {self._quote(column, row)} is read as {self.numbers(column)[row]:.15g}, as is usual '
                'in a comma-separated file. If its commas are decimal commas, set decimal = "," under [data].'
            )
            remedies = (answer("Commas mark thousands", decimal="."), answer("Commas mark decimals", decimal=","))
            yield Finding("decimal", column, parsed.in_doubt.size, message, remedies=remedies)

    def _missing_codes(self, column: str) -> Iterable[Finding]:
        values = self.numbers(column)
        far = values[np.abs(values) >= 99]
        for code in np.unique(far[np.isin(far, _CODES)]):
            rows = int(np.count_nonzero(far == code))
            # A real value has neighbours that are about as common as itself.
            if rows >= 2 and rows > np.count_nonzero(np.abs(far / code - 1) < 0.05) - rows:
                message = (
                    f'"{column}" is exactly {code:.15g} in {count(rows, "row")}, the first being row '
                    f"{self.line(int(np.argmax(values == code)))}. That looks like a code for missing, which models "
                    "would take for a real value. If so, list it in missing_values under [data]."
                )
                yield Finding(
                    "missing_code", column, rows, message, True, (self.settings.treating_as_missing(float(code)),)
                )


def _in_words(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"
