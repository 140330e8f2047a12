"""Fields in another unit than the rest, and rates in per cent."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..errors import Finding, Remedy
from ..panel import returns
from ..panel.fields import FIELDS, label_of, phrase_of, unit_name
from ..panel.panel import Panel
from ..panel.ratios import ratio
from ..words import number

_ROWS_SAMPLED = 100_000
# The least and the most that a field's median can plausibly be, as a multiple of total assets. Banks set the low ends.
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
# The most that the typical size of a fraction can be.
_FRACTIONS = {
    **{"equity_volatility": 3.0, "equity_return": 2.0, "market_return": 1.0, "risk_free_rate": 0.4},
    **{"tl_ta": 5.0, "cl_ta": 5.0, "wc_ta": 3.0, "re_ta": 5.0, "be_ta": 2.0, "ni_ta": 0.8, "ebit_ta": 0.8},
    **{"sales_ta": 20.0, "me_tl": 40.0, "be_tl": 20.0, "ca_cl": 30.0},
}
_LEAST_VOLATILITY = 0.06


def check(panel: Panel) -> Iterator[Finding]:
    if panel.resolver.can_build("total_assets"):
        yield from _against_assets(panel)
    yield from _against_market_equity(panel)
    yield from _per_cents(panel)


def money_unit(panel: Panel) -> Iterator[Finding]:
    """For models that depend on a firm's size in currency units."""
    assets = _typical(panel.values("total_assets")) * panel.money_unit
    if assets < 50_000:
        message = (
            f"As read, the typical firm has assets of {number(assets)} whole currency units. Ohlson's score depends on "
            "size in currency, so its probabilities will be far too high. Say which unit money is in."
        )
        units = [
            unit for unit in (1e3, 1e6, 1e9) if unit > panel.money_unit and assets / panel.money_unit * unit < 1e12
        ]
        remedies = tuple(Remedy(f"Money is in {unit_name(unit)}", {"data": {"money_unit": unit}}) for unit in units)
        yield Finding(
            "units", _column(panel, "total_assets"), panel.rows, message, True, remedies, ("data.money_unit",)
        )


def _typical(values: Floats, quantile: float = 0.5) -> float:
    """The usual size of the values that are neither missing nor zero."""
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
    factors = {name: _thousands_off(multiple, *_PLAUSIBLE[name]) for name, multiple in multiples.items()}
    off = {name: factor for name, factor in factors.items() if factor != 1}
    if len(off) > max(1, len(factors) / 2) and len({factor > 1 for factor in off.values()}) == 1:
        name = sorted(off, key=off.__getitem__)[len(off) // 2]
        yield _other_unit(panel, "total_assets", "total_assets", 1 / multiples[name], phrase_of(name), 1 / off[name])
        return
    for name, factor in off.items():
        yield _other_unit(panel, name, _unit_key(panel, name) or name, multiples[name], "total assets", factor)


def _against_market_equity(panel: Panel) -> Iterator[Finding]:
    if not panel.resolver.can_build("market_equity"):
        return
    equity = panel.values("market_equity")
    if panel.series("market_equity") and panel.is_given("market_equity"):
        multiple = _multiple(returns.latest(panel, "market_equity"), equity)
        if (factor := _thousands_off(multiple, 0.03, 30)) != 1:
            yield _other_unit(panel, "market_equity", "market_equity_series", multiple, "the panel's column", factor)
    if key := _unit_key(panel, "market_value"):
        multiple = _multiple(panel.values("market_value"), equity)
        if (factor := _thousands_off(multiple, 1, 3e7)) != 1:
            yield _other_unit(panel, "market_value", key, multiple, "a firm's market equity", factor)


def _thousands_off(multiple: float, least: float, most: float) -> float:
    """The power of 1,000 that brings a multiple nearest to the middle of its range: 1 if it is inside the range."""
    if not (multiple < least or multiple > most):
        return 1.0
    return float(1000.0 ** round(np.log10(np.sqrt(least * most) / multiple) / 3))


def _other_unit(panel: Panel, name: str, key: str, multiple: float, other: str, factor: float) -> Finding:
    units = panel.settings.units
    series = panel.series(name) if key.endswith("_series") else None
    read_as = (series and series.unit) or units.get(key, units.get(key.removesuffix("_series"), panel.money_unit))
    unit = float(f"{read_as * factor:.12g}")
    subject = f"The series of {phrase_of(name)}" if key.endswith("_series") else label_of(name)
    message = (
        f"{subject} is typically {number(multiple)} times {other}, so they seem to be in different units, and every "
        f"ratio of the two would be wrong. Say what one cell counts."
    )
    if unit >= 1:
        what = phrase_of(key) if key in FIELDS else "the series"
        remedy = Remedy(f"Read {what} in {unit_name(unit)}", {"units": {key: unit}})
    else:
        # Nothing is counted in fractions of a currency unit, so it is the money unit that was left too small.
        larger = panel.money_unit / unit
        label = f"Money is in {unit_name(larger)}, and {phrase_of(name)} in whole units"
        remedy = Remedy(label, {"data": {"money_unit": larger}, "units": {key: 1}})
    return Finding("units", _column(panel, name), panel.rows, message, True, (remedy,), (f"units.{key}",))


def _per_cents(panel: Panel) -> Iterator[Finding]:
    for name, most in _FRACTIONS.items():
        key = _unit_key(panel, name)
        if key is None:
            continue
        # Rates were near zero for years on end, so their high values are the ones that tell.
        typical = _typical(panel.values(name), 0.9 if name == "risk_free_rate" else 0.5)
        unit = panel.settings.scale(name, series=key != name)
        if typical > most:
            seen, label, factor = "per cent, where models need a fraction", "Read it as per cent", 0.01
        elif name == "equity_volatility" and typical < _LEAST_VOLATILITY:
            seen, label, factor = "a daily figure, where models need an annual one", "Read it as daily", np.sqrt(252)
        else:
            continue
        message = (
            f"{label_of(name)} has values such as {number(typical)}, which look like {seen}. "
            f"Give it a unit of {unit * factor:.4g}."
        )
        remedy = Remedy(label, {"units": {key: float(unit * factor)}})
        yield Finding("units", _column(panel, name), panel.rows, message, True, (remedy,), (f"units.{key}",))
