"""Checks that the panel's amounts are in one currency. The study never converts between currencies."""

import re
from collections.abc import Iterator

import numpy as np

from ..detection.headings import currency_of, spaced
from ..errors import Finding, Remedy
from ..panel.fields import FIELDS
from ..panel.panel import Panel
from ..preparation.formulas.columns import columns_read
from ..preparation.formulas.scope import PanelScope
from ..preparation.formulas.syntax import both, quoted, written
from ..reading.cells import Labels
from ..words import count, listing

_CURRENCY_HEADING = re.compile(
    r"\b(currency|curr|ccy|crncy|curcdq?|curn|wahrung|waehrung|devise|moneda|moeda|valuta|waluta)"
    r"( ?(code|cd|iso|id|name|unit|of .*))?$"
)
_CURRENCY_CODE = re.compile(
    "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|RUB|TRY|ILS|ZAR|INR|KRW|TWD|HKD|SGD|THB|"
    "MYR|IDR|PHP|VND|BRL|MXN|ARS|CLP|COP|PEN|SAR|AED|EGP|NGN|DEM|FRF|ITL|ESP|NLG|[€$£¥]"
)
# Compustat's `curncd` is a firm's home currency, while its amounts are in the currency under `curcd`.
_HOME_CURRENCY = ("curncd", "curncdq")
_COUNTRY_HEADING = re.compile(r"country( iso)?( code)?|ctryiso")
_SIZES = ("size", "ohlson_size", "rsize", "campbell_price")


def check(panel: Panel, names: tuple[str, ...]) -> Iterator[Finding]:
    """Report currencies that differ between fields or between rows. `names` are the variables that models read."""
    amounts = {name: column for name, column in panel.settings.columns.items() if FIELDS[name].is_money}
    stated = {column: currency_of(column) for column in amounts.values()}
    yield from _between_fields(panel, {name: column for name, column in amounts.items() if name != "exposure"})
    # A heading such as "Total assets (th USD)" says that the amounts were converted, whatever the firm reports in.
    if amounts and all(currency not in (None, "LCU") for currency in stated.values()):
        return
    for column in panel.table.columns:
        is_country = "LCU" in stated.values() and _COUNTRY_HEADING.fullmatch(spaced(column))
        if is_country or _holds_currencies(panel, column):
            labels = panel.table.categories(column).on(panel.arranged.source)
            if len({name.strip().upper() for name in labels.names}) > 1:
                yield _between_rows(panel, column, labels, _compares_amounts(panel, names), bool(is_country))
                return


def _holds_currencies(panel: Panel, column: str) -> bool:
    """Whether a column is headed as a currency, or holds nothing but currency codes under any other heading."""
    heading = spaced(column)
    if heading in _HOME_CURRENCY and (panel.table.find("curcd") or panel.table.find("curcdq")):
        return False
    cells = [cell.strip().upper() for cell in panel.table.first_cells(column) if cell.strip()]
    if _CURRENCY_HEADING.search(heading):
        return not panel.table.is_numeric(column) or all(re.fullmatch(r"\d{3}", cell) for cell in cells)
    if not cells or not all(map(_CURRENCY_CODE.fullmatch, cells)):
        return False
    # Some tickers and country codes are spelled like currencies.
    return all(_CURRENCY_CODE.fullmatch(name.strip().upper()) for name in panel.table.categories(column).names)


def _compares_amounts(panel: Panel, names: tuple[str, ...]) -> bool:
    """Whether a result depends on amounts across firms. A ratio within one row is the same in any currency."""
    if "exposure" in panel.settings.columns:
        return True
    amounts = {panel.resolver.column(name) for name in panel.settings.columns if FIELDS[name].is_money} - {None}
    for name in names:
        if not set(panel.resolver.sources(name)).isdisjoint(_SIZES) or panel.resolver.column(name) in amounts:
            return True
        # A formula of a single amount, such as its logarithm, cannot be a ratio of two.
        if name in panel.settings.formulas:
            read = amounts.intersection(columns_read([name], PanelScope(panel, panel.resolver)))
            if len(read) == 1:
                return True
    return False


def _between_rows(panel: Panel, column: str, labels: Labels, serious: bool, is_country: bool) -> Finding:
    rows = labels.counts
    order = np.argsort(-rows, kind="stable")
    shares = listing((f"{labels.names[code]} in {count(rows[code], 'row')}" for code in order), most=4)
    if is_country:
        seen = f'Amounts are in local currency units, and "{column}" shows several countries: {shares}.'
    else:
        seen = f'"{column}" shows more than one currency: {shares}.'
    message = (
        f"{seen} Amounts are not converted, so sizes and exposures cannot be compared across firms. Ratios are not "
        "affected. Convert the amounts to one currency, or study one currency at a time."
    )
    commonest = str(labels.names[order[0]])
    value = commonest if panel.table.is_numeric(column) else quoted(commonest)
    condition = f"{written(column)} == {value}"
    if panel.settings.filter.where is not None:
        condition = both(panel.settings.filter.where, condition)
    remedy = Remedy(f"Keep only {commonest}", {"filter": {"where": condition}})
    return Finding("currency", column, int(rows.sum() - rows.max()), message, serious, (remedy,), ("filter.where",))


def _between_fields(panel: Panel, amounts: dict[str, str]) -> Iterator[Finding]:
    """Report mapped amounts whose headings name different currencies, unless the study gives one of them a unit."""
    signs = {"€": "EUR", "$": "USD", "£": "GBP"}
    by_currency: dict[str, str] = {}
    for name, column in amounts.items():
        currency = currency_of(column)
        if currency and not _is_converted(panel, name):
            by_currency.setdefault(signs.get(currency, currency), column)
    if len(by_currency) > 1:
        seen = listing(f'"{column}" in {currency}' for currency, column in by_currency.items())
        message = (
            f"The headings name different currencies: {seen}. Amounts are not converted, so every ratio of the two "
            "is wrong. Convert them to one currency."
        )
        yield Finding("currency", list(by_currency.values())[-1], panel.rows, message, serious=True)


def _is_converted(panel: Panel, name: str) -> bool:
    """Whether a field's unit includes an exchange rate, as any unit does that is not a power of ten."""
    unit = panel.settings.units.get(name, 1)
    return not np.isclose(np.log10(unit), round(np.log10(unit)))
