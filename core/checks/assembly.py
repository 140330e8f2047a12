"""Checks of joins, formulas and stacked files: rows with no match, stale entries, and look-ahead bias."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..arrays import Bools
from ..errors import Finding, Remedy
from ..panel.as_of import JoinResult
from ..panel.calendar import month_ends, months_of
from ..panel.extended import inputs_of
from ..panel.fields import FIELDS, OUTCOME_FIELDS, is_accounting_field, subject_of
from ..panel.panel import Panel
from ..preparation.formulas.columns import PanelScope, columns_read
from ..preparation.formulas.syntax import parse
from ..preparation.joins.editing import changed_join
from ..preparation.joins.proposal import USUAL_LAG_MONTHS
from ..words import count, percent, quoted

_STALE_MONTHS = 24
_MIN_ENTRIES_MISSED = 5
_TAIL_SHARE = 0.05
"""A file is taken to end where fewer entries remain than this share of a usual year's."""


def check(panel: Panel) -> Iterator[Finding]:
    yield from _filter_on_the_outcome(panel)
    yield from _files_with_no_shared_firm(panel)
    for join in panel.joins:
        yield from _unmatched(panel, join)
        if join.settings.period is not None:
            yield from _dates_of_default(panel, join)
            yield from _carried_flags(panel, join)
            yield from _ends_early(panel, join)
            if _fields_from(panel, join, [name for name in FIELDS if is_accounting_field(name)]):
                yield from _accounts_too_soon(panel, join)
                yield from _stale_accounts(panel, join)


def check_more_rows(panel: Panel, columns: Iterable[str]) -> Iterator[Finding]:
    """Report each of the columns in use that some of the panel's files do not have."""
    files = panel.table.raw.parts
    if not files:
        return
    read = {source for column in columns for source in (column, *inputs_of(panel.table, column))}
    for column in filter(read.__contains__, panel.table.raw.cells):
        lacking = [file for file in files if column not in file.cells and len(file.lines)]
        if lacking:
            rows = sum(len(file.lines) for file in lacking)
            message = (
                f'The column "{column}" is not in {quoted((str(file.file_name) for file in lacking), "or")}, so it is '
                f"blank in {count(rows, 'row')}. A model that needs it may leave them unscored."
            )
            advice = "If it has another heading there, use the same heading in all the files."
            yield Finding("more_rows", column, rows, message, serious=True, keys=("files.more_rows",), advice=advice)


def _files_with_no_shared_firm(panel: Panel) -> Iterator[Finding]:
    """Report files of other periods whose firms are in no other file, which usually means that ids are respelled."""
    files = panel.table.raw.parts
    if not files or not {"firm", "period"} <= panel.settings.columns.keys():
        return
    whole = panel.unfiltered
    file_of_row = np.searchsorted(
        np.cumsum([len(file.lines) for file in files]), whole.firm_periods.table_rows, side="right"
    )
    # The rows are sorted by firm, so a firm that is in two files has two such rows next to each other.
    links = (whole.firm[1:] == whole.firm[:-1]) & (file_of_row[1:] != file_of_row[:-1])
    linked = np.union1d(file_of_row[1:][links], file_of_row[:-1][links])
    for position in np.setdiff1d(np.unique(file_of_row), [0, *linked]):
        is_own = file_of_row == position
        # Files that cover the same periods hold different books, and rightly share no firm.
        if not np.isin(whole.period[is_own], whole.period[~is_own]).any():
            example = whole.firm_names[whole.firm[is_own.argmax()]]
            message = (
                f'No firm of "{files[position].file_name}", such as {example}, is in any other of the panel\'s files. '
                "Lags and defaults then do not carry over between the files."
            )
            advice = "If the firms are the same, spell their ids alike."
            rows = int(is_own.sum())
            yield Finding("more_rows", None, rows, message, serious=True, keys=("files.more_rows",), advice=advice)


def check_sources(panel: Panel, name: str) -> Iterator[Finding]:
    """Report look-ahead in how a variable is built: from the outcome, or from a table joined without dates."""
    if not (panel.settings.formulas or panel.joins):
        return
    read = _columns_behind(panel, name)
    yield from _built_from_the_outcome(panel, name, read)
    for join in panel.joins:
        undated = read & join.columns.keys()
        if join.settings.period is None and np.ptp(panel.period) and undated:
            message = (
                f'{join.settings.name} is joined without dates, so "{min(undated)}" has one value for all of a firm\'s '
                "periods. If that is its latest value, the earlier forecasts see the future."
            )
            advice = "Join a history instead."
            yield Finding("timing", min(undated), panel.rows, message, keys=("joins.period",), advice=advice)


def _columns_behind(panel: Panel, name: str) -> set[str]:
    """The table's columns that a variable reads in the same row, leaving out those that it only lags."""
    return set(columns_read([name], PanelScope(panel, panel.resolver), lagged=False))


def _fields_from(panel: Panel, join: JoinResult, fields: list[str]) -> bool:
    """Whether any of these fields is mapped to a column that comes from this join, directly or by a formula."""
    mapped = columns_read(filter(panel.settings.columns.__contains__, fields), PanelScope(panel, panel.resolver))
    return not join.columns.keys().isdisjoint(mapped)


def _unmatched(panel: Panel, join: JoinResult) -> Iterator[Finding]:
    lacking, is_default = ~join.matched(panel)[0], panel.outcome == 1
    if lacking.any():
        defaults = ""
        if is_default.any():
            defaults = f" and {np.count_nonzero(lacking & is_default):,} of {count(is_default.sum(), 'default')}"
        message = (
            f"{join.settings.name} has no entry for {count(lacking.sum(), 'row')} ({percent(lacking.mean())})"
            f"{defaults}. Its columns are blank there, so a model that needs one leaves "
            "them unscored."
        )
        advice = "If they should match, check the join's firm, date and maximum age."
        serious = lacking.mean() > 0.5 and not _lists_defaulters(panel, join, ~lacking)
        yield Finding("join", None, int(lacking.sum()), message, bool(serious), advice=advice)


def _lists_defaulters(panel: Panel, join: JoinResult, matched: Bools) -> bool:
    """Whether a joined table gives the outcome and holds only defaulters, so that most firms rightly have no entry."""
    if panel.history is None or not _fields_from(panel, join, list(OUTCOME_FIELDS.values())):
        return False
    return bool(matched.any() and np.isin(panel.firm[matched], panel.history.defaults.firm).all())


def _dates_of_default(panel: Panel, join: JoinResult) -> Iterator[Finding]:
    if _fields_from(panel, join, ["default_date"]):
        message = (
            f"The default date comes from {join.settings.name}, which is joined by date. An entry then reaches only "
            "later rows, so a default after a firm's last row is missed."
        )
        advice = "Add it as a file of defaults instead."
        yield Finding(
            "outcome", panel.settings.columns["default_date"], panel.rows, message, serious=True, advice=advice
        )


def _carried_flags(panel: Panel, join: JoinResult) -> Iterator[Finding]:
    """Report default flags that a join carries into later periods, from a table with a row for each period.

    A rating of D holds until the next action, but a flag in such a table describes only its own period.
    """
    if join.entries.months_apart == panel.calendar.months and _fields_from(panel, join, ["default"]):
        matched, dates = join.matched(panel)
        if rows := np.count_nonzero(panel.calendar.periods_of(dates) < panel.period[matched]):
            message = (
                f"The default flag of {count(rows, 'row')} is carried over from an earlier {panel.calendar.unit} in "
                f"{join.settings.name}. Their outcome is not known."
            )
            advice = "Give the join a maximum age, and no lag."
            own_period = panel.calendar.months - 1 + panel.settings.outcome.reporting_lag_months
            changes = changed_join(panel.settings, join.position, lag_months=None, max_age_months=own_period)
            remedy = Remedy(f"Use only each {panel.calendar.unit}'s own entry", changes)
            yield Finding(
                "outcome", None, int(rows), message, True, (remedy,), ("joins.max_age_months",), advice=advice
            )


def _ends_early(panel: Panel, join: JoinResult) -> Iterator[Finding]:
    """Report a joined file that stops before the panel does, so that the later rows get old entries or none."""
    matched, _ = join.matched(panel)
    if _lists_defaulters(panel, join, matched):
        return
    dates = np.sort(join.entries.dates)
    months = months_of(dates)
    entries_a_year = len(dates) / max(1, np.ptp(months) / 12)
    last = len(dates) - 1 - int(_TAIL_SHARE * entries_a_year)
    if join.entries.months_apart is None:
        # Rating actions come at no set time, so a silence counts only if several would have been expected in it.
        months_to_next = max(12, 12 * _MIN_ENTRIES_MISSED / entries_a_year)
    else:
        months_to_next = max(2, join.entries.months_apart)
    age = months_of(panel.series_dates) - months[last]
    lag = join.settings.lag_months
    is_late = age >= months_to_next + lag
    if not is_late.any():
        return
    stale = int(np.count_nonzero(is_late & matched))
    if stale:
        effect = f"old entries, which models treat as current, are used for {count(stale, 'later row')}"
    else:
        effect = f"there is no entry for {count(is_late.sum(), 'later row')}"
    ends = "ends on"
    if dates[last] < dates[-1]:
        ends = "has hardly any entries after"
    message = (
        f"{join.settings.name} {ends} {dates[last]}, and the panel runs to "
        f"{panel.calendar.label(panel.period.max())}. So {effect}."
    )
    advice = "Use a newer export, or end the panel earlier."
    last_covered = panel.calendar.label(panel.period[is_late].min() - 1)
    remedies = []
    if panel.period[is_late].min() > panel.period.min():
        remedies.append(Remedy(f"End the panel in {last_covered}", {"filter": {"last_period": last_covered}}))
    serious = stale >= panel.rows / 20
    keys = ("filter.last_period", "joins.max_age_months")
    yield Finding("join", None, stale or int(is_late.sum()), message, serious, tuple(remedies), keys, advice=advice)


def _filter_on_the_outcome(panel: Panel) -> Iterator[Finding]:
    where = panel.settings.filter.where
    if where is not None:
        read = columns_read(parse(where).names(lagged=False), PanelScope(panel, panel.resolver), lagged=False)
        if told := sorted(_outcome_columns(panel).intersection(read)):
            message = (
                f'The filter chooses rows by "{told[0]}", which holds the outcome. No lender could have known it, and '
                "the default rate is no longer the true one."
            )
            advice = "Take it out of the condition."
            yield Finding(
                "oversampling", told[0], panel.rows, message, serious=True, keys=("filter.where",), advice=advice
            )


def _outcome_columns(panel: Panel) -> set[str]:
    mapped = filter(panel.settings.columns.__contains__, OUTCOME_FIELDS.values())
    return set(filter(None, map(panel.resolver.column, mapped)))


def _accounts_too_soon(panel: Panel, join: JoinResult) -> Iterator[Finding]:
    """Report joined accounts that are used before they could have been published.

    Dates that are mostly not month-ends are taken for filing dates, and raise no finding.
    """
    matched, dates = join.matched(panel)
    reporting_lag, lag = panel.settings.outcome.reporting_lag_months, join.settings.lag_months
    if not len(dates) or np.mean(dates == month_ends(months_of(dates))) < 0.5:
        return
    if lag < reporting_lag:
        early, better = dates > panel.firm_periods.period_ends[matched], reporting_lag
        seen = f"accounts that close after their own period, within the reporting lag of {count(better, 'month')}"
    elif lag == 0 and (join.entries.months_apart or 0) > panel.calendar.months:
        early, better = dates == panel.forecast_dates[matched], USUAL_LAG_MONTHS
        seen = "accounts on the very day on which they close, months before anyone could read them"
    else:
        return
    if early.any():
        message = f"From {join.settings.name}, {count(early.sum(), 'row')} get {seen}. That flatters their models."
        oldest = join.settings.max_age_months
        later = {"lag_months": better, "max_age_months": None if oldest is None else oldest + better - lag}
        label = f"They are known {count(better, 'month')} later"
        remedy = Remedy(label, changed_join(panel.settings, join.position, **later))
        yield Finding("timing", None, int(early.sum()), message, True, (remedy,), ("joins.lag_months",))


def _stale_accounts(panel: Panel, join: JoinResult) -> Iterator[Finding]:
    matched, dates = join.matched(panel)
    limit = _STALE_MONTHS + join.settings.lag_months
    stale = np.count_nonzero(months_of(panel.forecast_dates[matched]) - months_of(dates) > limit)
    if stale and join.settings.max_age_months is None:
        message = (
            f"In {count(stale, 'row')}, the accounts from {join.settings.name} are over {limit} months old. "
            "Models treat them as current."
        )
        advice = "Give the join a maximum age."
        remedy = Remedy("Leave those blank", changed_join(panel.settings, join.position, max_age_months=limit))
        yield Finding(
            "join", None, int(stale), message, remedies=(remedy,), keys=("joins.max_age_months",), advice=advice
        )


def _built_from_the_outcome(panel: Panel, name: str, read: set[str]) -> Iterator[Finding]:
    """Report a variable that is computed from the outcome, or from the same figures as the default flag.

    A flag on the period of the default is exempt, as it is the outcome of the row before.
    """
    history = panel.history
    if history is None or (not history.dated and panel.has_periods and history.settings.flag == "during"):
        return
    rows = int((panel.outcome >= 0).sum())
    subject = subject_of(name)
    if told := sorted((read & _outcome_columns(panel)) - {panel.resolver.column(name)}):
        message = f'{subject} is computed from "{told[0]}", which holds the outcome. No forecast could have known it.'
        advice = "Take it out of the formula."
        yield Finding("leak", name, rows, message, serious=True, advice=advice)
    flag = panel.settings.columns.get("default")
    made_of = {column for column in inputs_of(panel.table, flag or "", False) if not inputs_of(panel.table, column)}
    figures = {panel.resolver.column(field) for field in panel.settings.columns if FIELDS[field].is_numeric}
    # If the default also depends on a column that may describe a later time, sharing total assets does no harm.
    if not history.dated and made_of & read and made_of <= figures | read:
        shared = quoted(sorted(made_of & read))
        message = (
            f"{subject} and the default both come from {shared} in the same row, so the forecast is of what has "
            "happened already."
        )
        advice = "Read the flag as the period of the default, or use an earlier value."
        during = Remedy("The flag marks the period of the default", {"outcome": {"flag": "during"}})
        remedies = (during,) if panel.has_periods else ()
        yield Finding("leak", name, rows, message, True, remedies, ("outcome.flag",), advice=advice)
