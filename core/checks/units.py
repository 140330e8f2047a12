"""Checks of units: amounts in different units or currencies, and rates in per cent. Currencies are never converted."""

import re
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..detection.flags import reads_as_flag
from ..detection.headings import currency_of, spaced
from ..errors import Finding, Remedy
from ..panel import returns
from ..panel.fields import FIELDS, label_of, phrase_of, unit_name
from ..panel.panel import Panel
from ..panel.ratios import ratio
from ..preparation.formulas.columns import PanelScope, columns_read
from ..preparation.formulas.syntax import combine_conditions, quote_name, quote_text
from ..reading.cells import Labels
from ..words import count, listing, number

_ROWS_SAMPLED = 100_000
# These ranges bound a field's plausible median, as a multiple of total assets. The low ends allow for banks.
_LARGE, _SMALL = (0.003, 8.0), (0.0001, 3.0)
_PLAUSIBLE = {
    "market_equity": (0.005, 25.0),
    "sales": (0.003, 25.0),
    **dict.fromkeys(("total_liabilities", "current_assets", "current_liabilities", "book_equity", "deposits"), _LARGE),
    **dict.fromkeys(("cash", "inventory", "short_term_debt", "long_term_debt", "working_capital", "exposure"), _SMALL),
    **dict.fromkeys(("ebit", "pretax_income", "net_income", "depreciation", "funds_from_operations"), _SMALL),
    "retained_earnings": (0.0005, 25.0),
    "dividends": (0.00002, 1.0),
}
# A fraction whose typical size is above its limit here is probably in per cent.
_FRACTIONS = {
    **{"equity_volatility": 3.0, "equity_return": 2.0, "market_return": 1.0, "risk_free_rate": 0.4},
    **{"tl_ta": 5.0, "cl_ta": 5.0, "wc_ta": 3.0, "re_ta": 5.0, "be_ta": 2.0, "ni_ta": 0.8, "ebit_ta": 0.8},
    **{"sales_ta": 20.0, "me_tl": 40.0, "be_tl": 20.0, "ca_cl": 30.0},
}
_MIN_ANNUAL_VOLATILITY = 0.06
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


def check_units(panel: Panel) -> Iterator[Finding]:
    if panel.resolver.can_build("total_assets"):
        yield from _against_assets(panel)
    yield from _against_market_equity(panel)
    yield from _per_cents(panel)


def money_unit(panel: Panel) -> Iterator[Finding]:
    """Report assets that are implausibly small in whole currency units, which matters for Ohlson's score."""
    assets = _typical(panel.values("total_assets")) * panel.money_unit
    if assets < 50_000:
        message = (
            f"As read, the typical firm has assets of {number(assets)} whole currency units. Ohlson's score depends on "
            "size in currency, so its probabilities will be far too high."
        )
        advice = "Say which unit money is in."
        units = [
            unit for unit in (1e3, 1e6, 1e9) if unit > panel.money_unit and assets / panel.money_unit * unit < 1e12
        ]
        remedies = tuple(Remedy(f"Money is in {unit_name(unit)}", {"data": {"money_unit": unit}}) for unit in units)
        yield Finding(
            "units",
            _column(panel, "total_assets"),
            panel.rows,
            message,
            True,
            remedies,
            ("data.money_unit",),
            advice=advice,
        )


def _typical(values: Floats, quantile: float = 0.5) -> float:
    """The median, or another quantile, of the absolute values that are finite and not zero, from a sample of rows."""
    sizes = np.abs(values[:: len(values) // _ROWS_SAMPLED + 1])
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.quantile(sizes, quantile)) if len(sizes) else np.nan


def _multiple(values: Floats, of: Floats) -> float:
    step = len(values) // _ROWS_SAMPLED + 1
    return _typical(ratio(values[::step], of[::step]))


def _column(panel: Panel, name: str) -> str:
    return panel.settings.columns.get(name, name)


def _unit_key(panel: Panel, name: str) -> str | None:
    """The key under [units] that rescales a field: its own, or that of what it is derived from."""
    if panel.is_given(name):
        return name
    if panel.series(name):
        return f"{name}_series"
    return "shares_outstanding" if name == "market_equity" and panel.resolver.can_build(name) else None


def _against_assets(panel: Panel) -> Iterator[Finding]:
    assets = panel.values("total_assets")
    multiples = {name: _multiple(panel.values(name), assets) for name in _PLAUSIBLE if _unit_key(panel, name)}
    factors = {name: _unit_correction(multiple, *_PLAUSIBLE[name]) for name, multiple in multiples.items()}
    factors_to_apply = {name: factor for name, factor in factors.items() if factor != 1}
    if (
        len(factors_to_apply) > max(1, len(factors) / 2)
        and len({factor > 1 for factor in factors_to_apply.values()}) == 1
    ):
        name = sorted(factors_to_apply, key=factors_to_apply.__getitem__)[len(factors_to_apply) // 2]
        yield _other_unit(
            panel, "total_assets", "total_assets", 1 / multiples[name], phrase_of(name), 1 / factors_to_apply[name]
        )
        return
    for name, factor in factors_to_apply.items():
        yield _other_unit(panel, name, _unit_key(panel, name) or name, multiples[name], "total assets", factor)


def _against_market_equity(panel: Panel) -> Iterator[Finding]:
    if not panel.resolver.can_build("market_equity"):
        return
    equity = panel.values("market_equity")
    if panel.series("market_equity") and panel.is_given("market_equity"):
        multiple = _multiple(returns.latest(panel, "market_equity"), equity)
        factor = _unit_correction(multiple, 0.03, 30)
        if factor != 1:
            yield _other_unit(panel, "market_equity", "market_equity_series", multiple, "the panel's column", factor)
    if key := _unit_key(panel, "market_value"):
        multiple = _multiple(panel.values("market_value"), equity)
        factor = _unit_correction(multiple, 1, 3e7)
        if factor != 1:
            yield _other_unit(panel, "market_value", key, multiple, "a firm's market equity", factor)


def _unit_correction(multiple: float, low: float, high: float) -> float:
    """The power of 1,000 that brings `multiple` nearest to the middle of its plausible range, or 1 if it is inside."""
    if not (multiple < low or multiple > high):
        return 1.0
    return float(1000.0 ** round(np.log10(np.sqrt(low * high) / multiple) / 3))


def _other_unit(panel: Panel, name: str, key: str, multiple: float, other: str, factor: float) -> Finding:
    units = panel.settings.units
    series = panel.series(name) if key.endswith("_series") else None
    read_as = units.get(key, units.get(key.removesuffix("_series"), panel.money_unit))
    if series is not None and series.unit:
        read_as = series.unit
    unit = float(f"{read_as * factor:.12g}")
    subject = f"The series of {phrase_of(name)}" if key.endswith("_series") else label_of(name)
    message = (
        f"{subject} is typically {number(multiple)} times {other}, so they seem to be in different units, and every "
        "ratio of the two would be wrong."
    )
    advice = "Say which unit it is in."
    if unit >= 1:
        what = phrase_of(key) if key in FIELDS else "the series"
        remedy = Remedy(f"Read {what} in {unit_name(unit)}", {"units": {key: unit}})
    else:
        # Nothing is counted in fractions of a currency unit, so it is the money unit that was left too small.
        larger = panel.money_unit / unit
        label = f"Money is in {unit_name(larger)}, and {phrase_of(name)} in whole units"
        remedy = Remedy(label, {"data": {"money_unit": larger}, "units": {key: 1}})
    return Finding(
        "units", _column(panel, name), panel.rows, message, True, (remedy,), (f"units.{key}",), advice=advice
    )


def _per_cents(panel: Panel) -> Iterator[Finding]:
    for name, high in _FRACTIONS.items():
        key = _unit_key(panel, name)
        if key is None:
            continue
        # Rates were near zero for years on end, so only their high values reveal the unit.
        typical = _typical(panel.values(name), 0.9 if name == "risk_free_rate" else 0.5)
        unit = panel.settings.scale(name, series=key != name)
        if typical > high:
            seen, label, factor = "per cent, where models need a fraction", "Read it as per cent", 0.01
        elif name == "equity_volatility" and typical < _MIN_ANNUAL_VOLATILITY:
            seen, label, factor = "a daily figure, where models need an annual one", "Read it as daily", np.sqrt(252)
        else:
            continue
        message = f"{label_of(name)} has values such as {number(typical)}, which look like {seen}."
        advice = f"Give it a unit of {unit * factor:.4g}."
        remedy = Remedy(label, {"units": {key: float(unit * factor)}})
        yield Finding(
            "units", _column(panel, name), panel.rows, message, True, (remedy,), (f"units.{key}",), advice=advice
        )


def check_currencies(panel: Panel, names: tuple[str, ...]) -> Iterator[Finding]:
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
            labels = panel.table.categories(column).on(panel.firm_periods.table_rows)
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
        if panel.table.is_numeric(column):
            return all(re.fullmatch(r"\d{3}", cell) for cell in cells)
        # A column such as "Borrows in foreign currency" holds yes and no.
        return not reads_as_flag(panel.table.categories(column))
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
        "affected."
    )
    advice = "Convert the amounts to one currency, or study one currency at a time."
    commonest = str(labels.names[order[0]])
    value = commonest if panel.table.is_numeric(column) else quote_text(commonest)
    condition = f"{quote_name(column)} == {value}"
    if panel.settings.filter.where is not None:
        condition = combine_conditions(panel.settings.filter.where, condition)
    remedy = Remedy(f"Keep only {commonest}", {"filter": {"where": condition}})
    return Finding(
        "currency", column, int(rows.sum() - rows.max()), message, serious, (remedy,), ("filter.where",), advice=advice
    )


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
            "is wrong."
        )
        advice = "Convert them to one currency."
        yield Finding("currency", list(by_currency.values())[-1], panel.rows, message, serious=True, advice=advice)


def _is_converted(panel: Panel, name: str) -> bool:
    """Whether a field's unit includes an exchange rate, as any unit does that is not a power of ten."""
    unit = panel.settings.units.get(name, 1)
    return not np.isclose(np.log10(unit), round(np.log10(unit)))
