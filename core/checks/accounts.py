"""Checks for impossible or inconsistent figures in the accounts, such as negative assets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools
from ..detection.figures import differs_from_net, fuller_stand_in, other_working_capital
from ..detection.headings import match_names
from ..errors import Finding, Remedy
from ..panel.fields import FIELDS, phrase_of
from ..panel.panel import Panel
from ..words import count, listing

_POSITIVE = ("total_assets", "market_equity", "equity_volatility", "price_index", "market_value")
_NOT_NEGATIVE = (
    *("current_assets", "cash", "inventory", "total_liabilities", "current_liabilities", "short_term_debt"),
    *("long_term_debt", "deposits", "sales", "depreciation", "dividends", "shares_outstanding", "exposure", "age"),
)
_PARTS = (
    ("current_assets", "total_assets"),
    ("current_liabilities", "total_liabilities"),
    ("cash", "total_assets"),
    ("inventory", "current_assets"),
)
_ROUNDING = 0.01
# Minority interests and preferred stock often stand between liabilities and equity.
_BALANCE_TOLERANCE = 0.05


def check(panel: Panel) -> Iterator[Finding]:
    yield from _mapped_twice(panel)
    yield from _infinite(panel)
    yield from _signs(panel)
    yield from _balance(panel)
    yield from _working_capital(panel)
    yield from _nearly_empty(panel)


def _mapped_twice(panel: Panel) -> Iterator[Finding]:
    fields: dict[str | None, list[str]] = {}
    for name in panel.settings.columns:
        if FIELDS[name].is_numeric:
            fields.setdefault(panel.resolver.column(name), []).append(phrase_of(name))
    for column, names in fields.items():
        if len(names) > 1:
            message = f'"{column}" is mapped as {listing(names)}.'
            advice = "Unless one is meant to stand in, correct the mapping."
            yield Finding("mapping", column, panel.rows, message, advice=advice)


def _infinite(panel: Panel) -> Iterator[Finding]:
    for name, column in panel.settings.columns.items():
        if FIELDS[name].is_money:
            infinite = panel.firm_periods.select(np.isinf(panel.table.numbers(column)))
            yield from _report_rows(panel, "balance", name, infinite, "is infinite", "It is read as missing.")


def _signs(panel: Panel) -> Iterator[Finding]:
    for name in panel.settings.columns:
        if name in _POSITIVE:
            effect = "Ratios that divide by it are missing there, and other ratios are wrong if a 0 stands for a blank."
            yield from _report_rows(panel, "negative", name, panel.values(name) <= 0, "is zero or negative", effect)
        elif name in _NOT_NEGATIVE:
            effect = "It is used as it is."
            advice = "Correct the sign in the file if it is a slip or a convention."
            yield from _report_rows(panel, "negative", name, panel.values(name) < 0, "is negative", effect, advice)


def _balance(panel: Panel) -> Iterator[Finding]:
    mapped, values = panel.settings.columns, panel.values
    effect = "Correct accounts cannot show that."
    advice = "Check the mapping, the units and the rows."
    for part, whole in _PARTS:
        if part in mapped and whole in mapped:
            exceeds = (values(part) > values(whole) * (1 + _ROUNDING)) & (values(whole) > 0)
            yield from _report_rows(panel, "balance", part, exceeds, f"is more than {phrase_of(whole)}", effect, advice)
    if not {"total_assets", "total_liabilities"} <= mapped.keys():
        return
    assets, liabilities = values("total_assets"), values("total_liabilities")
    same = assets == liabilities
    if same.mean() > 0.5:
        effect = "The column seems to include equity."
        advice = "Map book equity in its place, and liabilities are derived."
        yield from _report_rows(
            panel, "balance", "total_liabilities", same, "is the same as total assets", effect, advice
        )
    elif "book_equity" in mapped:
        with np.errstate(invalid="ignore"):
            apart = np.abs(assets - liabilities - values("book_equity")) > _BALANCE_TOLERANCE * np.abs(assets)
        yield from _report_rows(
            panel, "balance", "total_assets", apart, "is over 5% off liabilities plus equity", effect, advice
        )


def _working_capital(panel: Panel) -> Iterator[Finding]:
    mapped = panel.settings.columns
    if "working_capital" not in mapped:
        return
    parts = ("current_assets", "current_liabilities")
    if all(map(panel.is_given, parts)):
        differs = differs_from_net(*map(panel.values, ("working_capital", *parts)))
    else:
        matches = match_names(panel.table.columns)
        differs = panel.firm_periods.select(other_working_capital(panel.table, mapped["working_capital"], matches))
    effect = "The published scores need that difference, and not stocks plus debtors less creditors, as in Orbis."
    advice = "Leave it unmapped, and map those two."
    seen = "is not current assets less current liabilities"
    for finding in _report_rows(panel, "working_capital", "working_capital", differs, seen, effect, advice):
        yield replace(finding, remedies=(_unmapping("working_capital"),))


def _nearly_empty(panel: Panel) -> Iterator[Finding]:
    for name, column in panel.settings.columns.items():
        if parts := fuller_stand_in(panel.table, name, panel.settings.columns):
            blank = np.isnan(panel.values(name))
            effect = f"Left unmapped, it would be derived from {listing(map(phrase_of, parts))}, with fewer blanks."
            for finding in _report_rows(panel, "sparse", name, blank, f'("{column}") is blank', effect):
                yield replace(finding, serious=False, remedies=(_unmapping(name),))


def _unmapping(name: str) -> Remedy:
    return Remedy(f"Leave {phrase_of(name)} unmapped", {"columns": {name: None}})


def _report_rows(
    panel: Panel, check: str, name: str, rows: Bools, seen: str, effect: str, advice: str = ""
) -> Iterator[Finding]:
    """Yield a finding, with an example, if any of the masked `rows` has a problem in the field `name`.

    `seen` completes the sentence "The figure for … ", and `effect` says what follows or what to do.
    """
    if found := int(np.count_nonzero(rows)):
        first = int(rows.argmax())
        place = panel.table.raw.place(int(panel.firm_periods.table_rows[first]))
        firm = f" (firm {panel.firm_names[panel.firm[first]]})" if "firm" in panel.settings.columns else ""
        where = f"{place}{firm}" if found == 1 else f"{count(found, 'row')}, such as {place}{firm}"
        brief = f"The figure for {phrase_of(name)} {seen} in {where}."
        column, serious = panel.settings.columns[name], found > panel.rows / 4
        yield Finding(check, column, found, f"{brief} {effect}", serious, brief=brief, advice=advice)
