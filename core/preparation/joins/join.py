"""Carrying out one join, from its settings in the study to the columns that it adds to the panel."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import Bools, Dates, Floats, Ints
from ...detection.dates import date_columns
from ...detection.firms import likeliest_firm_column
from ...errors import Finding, InputError, Remedy
from ...panel.as_of import JoinEntries, JoinResult
from ...panel.calendar import (
    assign_periods,
    days,
    firm_time_key,
    fiscal_ends,
    is_fiscal_year,
    months_of,
    period_ends,
    year_end_column,
)
from ...panel.extended import AddedColumn
from ...panel.firm_ids import MatchedIds
from ...panel.observations import Observations
from ...panel.settings import JoinSettings, PanelSettings
from ...reading.raw_table import tidy_name
from ...reading.table import Table
from ...reading.times import Periods
from ...settings import nearest
from ...words import count, listing, quoted
from ..formulas.conditions import rows_meeting
from ..repeats import explain_repeats
from .editing import about_join, changed_join, finding_of_join

_NO_DATE = np.datetime64("1970-01-01", "D")


def join_table(panel: Observations, position: int, table: Table) -> JoinResult:
    """The columns of `table` for the panel's rows, as the study's join at this position asks."""
    with about_join(panel.settings, position):
        return _Join(panel, position, replace(table, name=panel.settings.joins[position].name)).result()


def firm_column_of(table: Table, panel: Observations) -> str | None:
    """The table's column of firms: the one with the panel's own heading, or else one that holds the panel's ids."""
    panels_column = panel.settings.columns.get("firm", "")
    return table.find(panels_column) or likeliest_firm_column(table, panel.firm_periods.firm_index, panels_column)


def free_prefix(join: JoinSettings, columns: list[str], table: Table) -> str:
    """A prefix, made from the name of the file or sheet, under which none of `columns` clashes with the table's."""
    word = re.search(r"[^\W\d_]+", join.sheet or join.name)
    stem = word[0][:12].lower() if word else "joined"
    prefixes = (f"{stem}{number if number > 1 else ''}_" for number in range(1, len(table.columns) + 2))
    return next(prefix for prefix in prefixes if not any(table.find(prefix + column) for column in columns))


class _Join:
    """The steps of one join. It collects findings as it goes."""

    def __init__(self, panel: Observations, position: int, table: Table) -> None:
        self._panel, self._position = panel, position
        self._settings = panel.settings.joins[position]
        try:
            chosen = rows_meeting(self._settings.rows, table, PanelSettings(data=panel.settings.data))
        except InputError as error:
            remedies = (*error.remedies, self._remedy("Use all its rows", rows=None))
            raise InputError(error.message, remedies, ("joins.rows",)) from None
        self._table = chosen.table
        self._of_join = partial(finding_of_join, panel.settings, position)
        self._findings = list(map(self._of_join, (*table.findings([]), *chosen.findings)))

    def result(self) -> JoinResult:
        panel, settings = self._panel, self._settings
        firm_name = self._firm_column()
        firm: Ints
        row_firm: Ints
        if firm_name is None:
            firm = np.zeros(self._table.rows, np.int32)
            row_firm = np.zeros(panel.rows, np.int32)
            matched_ids = None
        else:
            firm = self._firms(firm_name)
            row_firm = panel.firm
            matched_ids = MatchedIds.of(settings.name, self._table.labels(firm_name), firm)
        forecasts: Dates
        latest: Dates
        if settings.period is None:
            entries = JoinEntries.of(firm, np.full(len(firm), _NO_DATE))
            forecasts = latest = np.full(panel.rows, _NO_DATE)
        else:
            entries = JoinEntries.of(firm, self._dates(settings.period, firm))
            forecasts, latest = panel.forecast_dates, panel.series_dates
        keys = {firm_name, settings.period and self._table.find(settings.period)}
        value_columns = [column for column in self._table.columns if column not in keys]
        self._check_repeats(entries, firm_name, value_columns)
        found = np.full(panel.table.rows, -1, np.int32)
        found[panel.firm_periods.table_rows] = entries.latest(
            row_firm, forecasts, latest, settings.lag_months, settings.max_age_months
        )
        source = np.append(entries.source, -1).astype(np.int32)[np.maximum(found, -1)]
        error_context = partial(about_join, panel.settings, self._position)
        columns = {
            name: AddedColumn(self._table, column, source, self._of_join, error_context, entries.months_apart)
            for name, column in self._names(value_columns).items()
        }
        findings = tuple(self._findings)
        return JoinResult(
            self._position, settings, self._table, firm_name, entries, found, columns, findings, matched_ids
        )

    def _firm_column(self) -> str | None:
        """The table's column of firms, or None for a table of dates alone, such as a country's growth by year."""
        chosen, panel = self._settings.firm, self._panel
        if chosen == "":
            return None
        if "firm" not in panel.settings.columns:
            raise InputError("The panel's firm is not mapped, so no row can be matched.", keys=("columns.firm",))
        if chosen is not None:
            return self._named(chosen, "firm")
        names, found = panel.firm_periods.firm_names, firm_column_of(self._table, panel)
        if found is None:
            every_firm = [self._remedy("Its rows hold for every firm", firm="")] if self._settings.period else []
            raise InputError(
                f"None of its columns names the panel's firms, whose ids look like {listing(names[:3])}. "
                "Choose the column of firms, or spell the ids alike in both files. "
                "If it is a master scale, do not join it: add it on the rating's card on the Models page.",
                every_firm,
                ("joins.firm",),
            )
        return found

    def _firms(self, column: str) -> Ints:
        """The panel's code for the firm of each row of the table, or -1."""
        labels, rows = self._table.labels(column), self._panel.firm_periods
        firm = rows.firms_in(labels)
        if (firm < 0).all():
            raise InputError(
                f'Its ids in "{column}" look like {listing(labels.names[:3]) or "blanks"}, and the panel\'s like '
                f"{listing(rows.firm_names[:3])}: none is in both. Choose another column, or spell the ids alike.",
                keys=("joins.firm",),
            )
        self._findings += rows.firm_index.respelled(self._table, labels.names)
        return firm

    def _dates(self, period: str, firm: Ints) -> Dates:
        """The date of each row of the table. Rows without one are reported."""
        if "period" not in self._panel.settings.columns:
            raise InputError(
                "It is joined by date, and the panel's rows have none. Map the panel's period.",
                [self._remedy("Join by firm alone", period=None, lag_months=None, max_age_months=None)],
                ("columns.period",),
            )
        column = self._named(period, "period")
        dates = entry_dates(self._table, column, firm, self._panel)
        self._findings.extend(map(self._of_join, self._table.periods(column).findings))
        undated = np.isnat(dates) & (firm >= 0)
        if undated.sum() == (firm >= 0).sum():
            raise InputError(f'"{column}" is blank for the panel\'s firms. Choose another.', keys=("joins.period",))
        if undated.any():
            message = (
                f"In {self._table.name}, {count(undated.sum(), 'entry is', 'entries are')} left out for lack of a "
                f'date in "{column}", starting at row {self._table.line(int(undated.argmax()))}.'
            )
            self._findings.append(Finding("join", column, int(undated.sum()), message))
        return dates

    def _check_repeats(self, entries: JoinEntries, firm: str | None, value_columns: list[str]) -> None:
        """Report entries that share a firm and a date. Refuse differing entries of one firm if there are no dates."""
        table, pairs = self._table, entries.replaced
        if self._settings.period is None and len(pairs):
            pairs = pairs[_differ(table, value_columns, pairs)]
        if not len(pairs):
            return
        whose = table.labels(firm).names[table.labels(firm).codes[pairs[0, 0]]] if firm else "the market"
        first = f"the first being {whose} in rows {table.line(pairs[0, 0])} and {table.line(pairs[0, 1])}"
        apart = explain_repeats(table, pairs[:, 0], pairs[:, 1], value_columns, self._settings.rows)
        remedies = [self._remedy(label, rows=condition) for label, condition in apart.choices.items()]
        if self._settings.period is None:
            dated = [self._remedy(f'Date them by "{name}"', period=name) for name in date_columns(table, value_columns)]
            raise InputError(
                f"It has several different entries for one firm, {first}. Choose the column that dates them, or "
                "keep one entry a firm.",
                dated[:4] or remedies,
                ("joins.period",),
            )
        # A few are corrections on one day. Many are two agencies or two formats in one file.
        serious = len(pairs) > len(entries.source) / 10
        message = (
            f"{table.name} repeats a firm and date in {count(len(pairs), 'entry', 'entries')}, {first}. "
            f"The last in the file counts. {apart.sentence if serious else ''}"
        )
        offered = tuple(remedies) if serious else ()
        self._findings.append(Finding("duplicates", None, len(pairs), message.strip(), serious, offered))

    def _names(self, value_columns: list[str]) -> dict[str, str]:
        """Map each joined column's name in the panel to its name in the table. Refuse a name that is taken."""
        if not value_columns:
            raise InputError("It has no column but the firm and the date, so there is nothing to add.")
        names = {tidy_name(self._settings.prefix + column): column for column in value_columns}
        if clashes := [name for name in names if self._panel.table.find(name)]:
            prefix = free_prefix(self._settings, value_columns, self._panel.table)
            raise InputError(
                f"The panel already has {'a column' if len(clashes) == 1 else 'the columns'} {quoted(clashes)}. "
                "Give the joined columns a prefix.",
                [self._remedy(f'Put "{prefix}" before their names', prefix=prefix)],
                ("joins.prefix",),
            )
        return names

    def _named(self, name: str, key: str) -> str:
        column = self._table.find(name)
        if column is None:
            cure = nearest(name, self._table.columns) or f" It has {listing(self._table.columns, most=12)}."
            raise InputError(f'It has no column "{name}".{cure}', keys=(f"joins.{key}",))
        return column

    def _remedy(self, label: str, **keys: object) -> Remedy:
        return Remedy(label, changed_join(self._panel.settings, self._position, **keys))


def _differ(table: Table, columns: list[str], pairs: Ints) -> Bools:
    """Whether the two rows of each pair differ in any of the columns."""
    differ = np.zeros(len(pairs), bool)
    for column in columns:
        if differ.all():
            break
        codes = table.labels(column).codes
        differ |= codes[pairs[:, 0]] != codes[pairs[:, 1]]
    return differ


def entry_dates(table: Table, period: str, firm: Ints, panel: Observations) -> Dates:
    """The date of each row of the joined table.

    A year, quarter or month ends when the panel's would. A day is taken as written, unless it dates a statement that
    the panel moves to the end of a period. `firm` holds the panel's code for each row's firm, or -1.
    """
    unit, dates = table.periods(period).unit, period_ends(table, period)
    usable = np.flatnonzero((firm >= 0) & ~np.isnat(dates))
    if not len(usable):
        return dates
    if unit == "year" and year_end_column(table, period) is None and _follows_the_panels_years(period, panel):
        dates = dates.copy()
        dates[usable] = fiscal_ends(dates[usable], _year_end_months(firm[usable], dates[usable], panel))
    elif unit == "date":
        ends = _as_the_panels_statements(firm[usable], dates[usable], panel)
        if ends is not None:
            dates = dates.copy()
            dates[usable] = ends
    return dates


def _follows_the_panels_years(period: str, panel: Observations) -> bool:
    """Whether the joined table's years are fiscal years, whose last month only the panel states."""
    table = panel.table
    if year_end_column(table, panel.settings.columns["period"]):
        return is_fiscal_year(period) is not False
    return bool(is_fiscal_year(period) and table.find("fyr") and table.is_numeric("fyr"))


def _year_end_months(firm: Ints, years: Dates, panel: Observations) -> Floats:
    """The month in which each entry's fiscal year ends.

    It comes from the firm's last row of that year or before, or else from the firm's first row.
    """
    column = year_end_column(panel.table, panel.settings.columns["period"]) or "fyr"
    keys = firm_time_key(panel.firm, panel.period // panel.calendar.periods_per_year)
    row = np.searchsorted(keys, firm_time_key(firm, months_of(years) // 12), side="right") - 1
    row = np.minimum(np.maximum(row, np.searchsorted(panel.firm, firm)), panel.rows - 1)
    return panel.firm_periods.select(panel.table.numbers(column))[row]


def _as_the_panels_statements(firm: Ints, dates: Dates, panel: Observations) -> Dates | None:
    """Shift the entries' dates as the panel shifted its own, or return None if they are not the same statements.

    The panel moves 2 January to the end of the year before, and the first of a month to a month's end. A second file of
    the same statements must be moved likewise, or its entries would come too late.
    """
    spelled = panel.table.periods(panel.settings.columns["period"])
    written = panel.firm_periods.select(spelled.dates)
    if spelled.unit != "date" or (written == panel.firm_periods.period_ends).all():
        return None
    keys, sought = firm_time_key(panel.firm, days(written)), firm_time_key(firm, days(dates))
    row = np.minimum(np.searchsorted(keys, sought), panel.rows - 1)
    shared = keys[row] == sought
    if shared.sum() <= np.count_nonzero((dates >= written.min()) & (dates <= written.max())) / 2:
        return None
    # Only a statement that the panel has too is ever moved to an earlier day.
    others = np.maximum(
        dates, assign_periods(firm, Periods("date", dates), None, panel.settings.data.first_of_month).period_ends
    )
    return np.where(shared, panel.firm_periods.period_ends[row], others)
