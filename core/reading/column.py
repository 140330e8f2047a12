"""Parsing one column as numbers, labels or times. Where its cells are ambiguous, the error asks the analyst."""

import datetime
import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Bools, Dates, Floats
from ..errors import Finding, InputError, Remedy
from ..words import count
from ..work import cached_property
from .cells import (
    MISSING_SPELLINGS,
    Cells,
    Labels,
    as_bools,
    as_text,
    holds_numbers,
    is_spelled,
    labels_of,
    sample_cells,
)
from .numbers import Numbers, parse_numbers
from .raw_table import RawTable, name_key
from .settings import PROGRAMS_BY_ORIGIN, DayCountOrigin, Mark, ReadSettings, answer
from .times import (
    AssumedOrigin,
    DayOrMonthError,
    Periods,
    SwappedDates,
    UnknownOriginError,
    UnreadableTimeError,
    parse_times,
    swap_day_and_month,
)

_ROWS_PROBED = 1_000
_COLUMNS_PROBED = 100
_TIME_HEADING = re.compile(r"(?i)year|yr|fy|period|quarter|qtr|month|date|as.?of|jahr")
# An event may be dated a little after the last period of its file.
_YEARS_AFTER_LAST_PERIOD = 2


@dataclass(frozen=True, eq=False)
class FileContext:
    """What a column needs to know about the rest of its file, and the analyst's settings."""

    raw: RawTable
    settings: ReadSettings
    panel_years: range = range(0)
    """For a file of events, the years that its panel covers."""

    def years_for(self, column: str) -> range:
        """The years in which a column's dates are expected to lie. The range is empty if nothing shows them.

        The panel's years serve only for a column that is named as times, as ids could fall within them by chance.
        """
        if not self.years and _TIME_HEADING.search(column):
            return self.panel_years
        return self.years

    def codes_for_missing(self, column: str) -> tuple[float | str, ...]:
        """The values that the analyst has declared to mean missing, in every column or in this one."""
        own = (codes for name, codes in self.settings.missing_values_in.items() if name_key(name) == name_key(column))
        return sum(own, self.settings.missing_values)

    @cached_property
    def decimal(self) -> Mark | None:
        """The decimal mark that the analyst chose, or else the one that all numeric columns show. Otherwise None."""
        if self.settings.decimal:
            return self.settings.decimal
        columns = islice(self.raw.cells.values(), _COLUMNS_PROBED)
        probes = [parse_numbers(sample_cells(cells, _ROWS_PROBED)) for cells in columns]
        marks = {mark for probe in probes if probe.is_mostly_numbers for mark in probe.marks}
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def years(self) -> range:
        """The years that the file covers, by the first full column that is named and written as times."""
        for name in filter(_TIME_HEADING.search, self.raw.cells):
            labels = labels_of(self.raw.cells[name])
            if np.mean(labels.codes >= 0) < 0.9:
                continue
            try:
                parsed = parse_times(labels.names.tolist(), day_first=True)
            except UnreadableTimeError:
                continue
            years = years_covered(parsed.dates)
            if years and parsed.assumed_origin is None:
                return years
        return range(0)


def years_covered(period_ends: Dates) -> range:
    """The years in which an event of these periods may be dated. The range is empty if they are not calendar dates."""
    years = period_ends[~np.isnat(period_ends)].astype("M8[Y]").astype(int) + 1970
    if not years.size or years.min() < 1900:
        return range(0)
    return range(years.min(), years.max() + _YEARS_AFTER_LAST_PERIOD + 1)


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a file, which caches each way in which it has been parsed. `Table` documents the results."""

    name: str
    cells: Cells
    file: FileContext

    def written(self, row: int) -> str:
        """The cell at this position, as text."""
        return str(as_text(self.cells.slice(row, 1))[0].as_py())

    def quote(self, row: int) -> str:
        """The cell and its place for use in a message, such as `"n/a" in row 7`."""
        return f'"{self.written(row)[:60]}" in {self.file.raw.place(row)}'

    @property
    def by_file(self) -> tuple["Column", ...]:
        """The column as each of the table's files has it. Most tables come from one file."""
        return (self,)

    @cached_property
    def _missing_spellings(self) -> frozenset[str]:
        given = self.file.codes_for_missing(self.name)
        labels = (
            label for label, code in self.file.raw.codes.get(self.name, {}).items() if code in self._missing_numbers
        )
        return MISSING_SPELLINGS | {text.strip().lower() for text in (*given, *labels) if isinstance(text, str)}

    @cached_property
    def _missing_numbers(self) -> list[float]:
        given = self.file.codes_for_missing(self.name)
        if not given:
            return []
        texts = pa.array([value for value in given if isinstance(value, str)], pa.string())
        written = parse_numbers(texts).with_decimal_mark(self.file.settings.decimal or ".")
        return [*(value for value in given if not isinstance(value, str)), *written[~np.isnan(written)]]

    @cached_property
    def parsed(self) -> Numbers:
        return parse_numbers(self.cells, self._missing_spellings)

    @cached_property
    def is_numeric(self) -> bool:
        """Whether the column holds mostly numbers. A long column is inspected by a sample, if that is clear enough."""
        if len(self.cells) > 10 * _ROWS_PROBED:
            probe = parse_numbers(sample_cells(self.cells, _ROWS_PROBED), self._missing_spellings)
            if max(probe.unread.size, int(np.isfinite(probe.values).sum())) > 0.9 * _ROWS_PROBED:
                return probe.is_mostly_numbers
        return self.parsed.is_mostly_numbers

    @cached_property
    def numbers(self) -> Floats:
        if not self.is_numeric:
            raise InputError(
                f'"{self.name}" should hold numbers, but it holds text, such as {self.quote(self.parsed.unread[0])}. '
                "Choose another column, or list the words that mean missing.",
                keys=("data.missing_values",),
            )
        values = self.parsed.with_decimal_mark(self._decimal()) if self.parsed.ambiguous.size else self.parsed.values
        if self._missing_numbers:
            values = np.where(np.isin(values, self._missing_numbers), np.nan, values)
        values.flags.writeable = False
        return values

    @property
    def percent_signs(self) -> Bools:
        is_shown = self.name in self.file.raw.shown_as_percent
        if is_shown or holds_numbers(self.cells):
            return np.full(len(self.cells), is_shown)
        return as_bools(pc.match_substring_regex(as_text(self.cells), "[%％]"))

    def _decimal(self) -> Mark:
        """The decimal mark for cells like `1,234`, from the column's other cells, the settings or the other columns."""
        parsed = self.parsed
        if len(parsed.marks) == 1:
            return next(iter(parsed.marks))
        # If the column itself uses both marks, the other columns are no guide.
        mark = self.file.settings.decimal if parsed.marks else self.file.decimal
        if mark:
            return mark
        # A comma-separated file implies a decimal point. So does 1.234, unless the file is separated by semicolons.
        usual = self.file.raw.usual_mark
        if not parsed.marks and (usual == "." or (usual is None and not parsed.has_ambiguous_commas)):
            return "."
        row = parsed.ambiguous[0]
        point, comma = f"{parsed.values[row]:.15g}", f"{parsed.under_comma[0]:.15g}"
        raise InputError(
            f'In "{self.name}", {self.quote(row)} could be {point} or {comma}, and the other cells do not show which. '
            f"Choose a decimal point for {point}, or a decimal comma for {comma}.",
            [answer(f"It is {point}", decimal="."), answer(f"It is {comma}", decimal=",")],
            ("data.decimal",),
        )

    @cached_property
    def labels(self) -> Labels:
        return labels_of(self.cells)

    @cached_property
    def categories(self) -> Labels:
        codes = {f"{code:.15g}".replace(".", mark) for code in self._missing_numbers for mark in ".,"}
        names = pa.array(self.labels.names, pa.string())
        return self.labels.without(as_bools(is_spelled(names, self._missing_spellings | codes)))

    @property
    def periods(self) -> Periods:
        distinct = self._distinct_periods
        return replace(distinct, dates=self.categories.per_row(distinct.dates, np.datetime64("NaT", "D")))

    @cached_property
    def _distinct_periods(self) -> Periods:
        """The times with one entry for each distinct value, and not for each row."""
        settings = self.file.settings
        spellings = self.categories.names.tolist()
        years = partial(self.file.years_for, self.name)
        try:
            parsed = parse_times(spellings, settings.day_first, settings.days_since, settings.swapped_dates, years)
        except UnreadableTimeError as error:
            raise self._time_error(error) from None
        findings = []
        if parsed.assumed_origin:
            findings.append(self._origin_finding(parsed.assumed_origin))
        if parsed.swapped:
            findings.append(self._swap_finding(parsed.swapped))
        return Periods(parsed.unit, parsed.dates, tuple(findings))

    def _first_row_with(self, position: int) -> int:
        """The first row that holds the distinct value at this position."""
        return int(np.argmax(self.categories.codes == position))

    def _time_error(self, error: UnreadableTimeError) -> InputError:
        seen = f'In "{self.name}", {self.quote(self._first_row_with(error.position))}'
        if isinstance(error, DayOrMonthError):
            by_day, by_month = _in_words(error.day_first), _in_words(error.month_first)
            return InputError(
                f"{seen} could be {by_day} or {by_month}, and no other date in the column shows whether the day or "
                "the month comes first. Choose which it is.",
                [answer(f"It is {by_day}", day_first=True), answer(f"It is {by_month}", day_first=False)],
                ("data.day_first",),
            )
        if isinstance(error, UnknownOriginError):
            readings = [
                f"{_in_words(date)} if it counts from {origin}, as in {PROGRAMS_BY_ORIGIN[origin]}"
                for origin, date in error.readings.items()
            ]
            return InputError(
                f"{seen} looks like a count of days. It is {'; '.join(readings)}. Choose the year that it counts from.",
                _origin_remedies(error.readings),
                ("data.days_since",),
            )
        remedies = []
        if error.is_stray:
            remedies.append(self.file.settings.treating_as_missing(self.categories.names[error.position]))
        return InputError(
            f"{seen} {error}. Write times as 2009, 2009Q3, 2009-07 or 2009-07-31, choose another column, or treat "
            "that value as missing.",
            remedies,
            ("data.missing_values",),
        )

    def _origin_finding(self, assumed: AssumedOrigin) -> Finding:
        message = (
            f'The dates in "{self.name}" are read as days since {assumed.origin}, as in '
            f"{PROGRAMS_BY_ORIGIN[assumed.origin]}, so {self.quote(self._first_row_with(assumed.position))} is "
            f"{_in_words(assumed.readings[assumed.origin])}."
        )
        advice = "If that is wrong, choose the year that they count from."
        rows = int(self.categories.counts.sum())
        remedies = _origin_remedies(assumed.readings)
        return Finding(
            "day_counts", self.name, rows, message, assumed.is_doubtful, remedies, ("data.days_since",), advice=advice
        )

    def _swap_finding(self, swapped: SwappedDates) -> Finding:
        rows = int(self.categories.counts[swapped.positions].sum())
        place = self.file.raw.place(self._first_row_with(swapped.positions[0]))
        stored, meant = _in_words(swapped.stored), _in_words(swap_day_and_month(swapped.stored))
        seen = (
            f'In "{self.name}", a spreadsheet seems to have swapped the day and month in {count(rows, "row")}. That '
            "happens to every date with a day up to 12 when a file is opened under another country's date order."
        )
        swap_back = answer("Swap day and month back", swapped_dates=True)
        leave = answer("The dates are right as stored", swapped_dates=False)
        keys = ("data.swapped_dates",)
        if swapped.is_repaired:
            message = f"{seen} They were swapped back, so {stored} in {place} is read as {meant}."
            return Finding("swapped_dates", self.name, rows, message, False, (leave,), keys)
        message = f"{seen} They are read as stored."
        advice = f"Check whether {stored} in {place} should be {meant}."
        return Finding("swapped_dates", self.name, rows, message, True, (swap_back, leave), keys, advice=advice)


def _origin_remedies(readings: dict[DayCountOrigin, datetime.date]) -> tuple[Remedy, ...]:
    return tuple(
        answer(f"It is {_in_words(date)} ({PROGRAMS_BY_ORIGIN[origin]})", days_since=origin)
        for origin, date in readings.items()
    )


def _in_words(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"
