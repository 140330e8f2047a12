"""Suggesting a new join's keys, its timing, and the fields that its columns can fill."""

from contextlib import suppress
from typing import Any

from ...detection.dates import date_columns
from ...detection.guess import Guess, guess
from ...errors import InputError
from ...panel.as_of import JoinEntries
from ...panel.fields import FIELDS, Quantity, is_accounting_field
from ...panel.observations import Observations
from ...panel.settings import PanelSettings
from ...reading.raw_table import tidy_name
from ...reading.table import Table
from .editing import changed_join
from .join import firm_column_of, free_prefix

USUAL_LAG_MONTHS = 4
"""The months from the close of annual accounts to their release, as in Abinzano et al. (2018)."""
_SLACK_MONTHS = 2


def propose_join(panel: Observations, study: PanelSettings, position: int, table: Table) -> dict[str, Any]:
    """The changes that fill in the study's join at this position, which so far only names its table."""
    guessed = guess(table)
    firm = firm_column_of(table, panel)
    period = _period(table, firm, guessed) if "period" in study.columns else None
    if firm is None and period is not None and len(table.labels(period).names) == table.rows:
        firm = ""
    brought = [column for column in table.columns if column not in (firm, period)]
    clash = any(map(panel.table.find, brought))
    prefix = free_prefix(study.joins[position], brought, panel.table) if clash else ""
    fields = {
        field: tidy_name(prefix + column)
        for field, column in guessed.changes.get("columns", {}).items()
        if column in brought and FIELDS[field].quantity is not Quantity.KEY and not panel.is_given(field)
    }
    keys: dict[str, object] = {"firm": firm, "period": period, "prefix": prefix or None}
    if period is not None:
        with suppress(InputError):  # The join itself will ask about dates that are in doubt.
            keys |= _timing(panel, table, firm, period, any(map(is_accounting_field, fields)))
    return changed_join(study, position, **keys) | {"columns": fields} | _units(panel, guessed, fields)


def _period(table: Table, firm: str | None, guessed: Guess) -> str | None:
    """The column that dates the entries.

    A table with one row a firm gets one only if it is guessed as a period, since its dates are more likely those of the
    firm's founding or listing.
    """
    guess_of_period: str | None = guessed.changes.get("columns", {}).get("period")
    if firm and len(table.labels(firm).names) == table.rows:
        return guess_of_period
    others = (column for column in table.columns if column != firm)
    return guess_of_period if guess_of_period not in (None, firm) else next(date_columns(table, others), None)


def _timing(panel: Observations, table: Table, firm: str | None, period: str, accounts: bool) -> dict[str, object]:
    """The lag and the maximum age to suggest for a join, as keys of its settings.

    An entry is valid until the next one is due. Rating actions come at no set time, so they get no maximum age.
    """
    codes = table.labels(firm).codes if firm else table.labels(period).codes * 0
    apart = JoinEntries.of(codes, table.dates(period)).months_apart
    reporting_lag = panel.settings.outcome.reporting_lag_months
    is_less_frequent = (apart or 0) > panel.calendar.months
    lag = max(reporting_lag, USUAL_LAG_MONTHS * is_less_frequent) if accounts else 0
    if apart is None:
        return {"lag_months": lag or None}
    # If statements are as frequent as the panel's rows, each row needs its own, and an earlier one must not fill in.
    valid_months = apart + _SLACK_MONTHS if is_less_frequent else max(apart - 1, 1 - apart)
    return {"lag_months": lag or None, "max_age_months": max(lag, reporting_lag) + valid_months}


def _units(panel: Observations, guessed: Guess, fields: dict[str, str]) -> dict[str, Any]:
    """The changes that keep the unit which a joined amount's heading or vendor states, whatever the panel's unit is."""
    data, own = guessed.changes.get("data", {}), guessed.changes.get("units", {})
    counted = (field for field in fields if FIELDS[field].is_money or FIELDS[field].quantity is Quantity.SHARES)
    units = {field: own.get(field, data.get("money_unit")) for field in counted}
    has_flows = any(FIELDS[field].quantity is Quantity.FLOW for field in fields)
    flows = {"flows": data["flows"]} if has_flows and "flows" in data and panel.settings.data.flows is None else {}
    return {
        "units": {field: unit for field, unit in units.items() if unit not in (None, panel.money_unit)},
        "data": flows,
    }
