"""How each ratio is built, and how an unmapped field is derived from others."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from . import flows, returns
from .fields import label_of, phrase_of
from .observations import Observations

PRICE_INDEX = 600.0
"""The price level that deflates assets in Ohlson's score when no price index is mapped, with 1968 as 100."""


@dataclass(frozen=True)
class Derivation:
    """One way to compute a variable from others. `formula` takes the panel, and then the values of `needs`."""

    needs: tuple[str, ...]
    formula: Callable[..., Floats]
    note: str | None = None
    """The sentence that tells the analyst of an approximation, if this is one."""
    applies: Callable[[Observations], bool] | None = None
    """A further condition on the panel, such as having daily prices."""


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """Divide element by element, giving NaN where the denominator is zero or negative."""
    with np.errstate(all="ignore"):
        quotient: Floats = np.divide(numerator, denominator, dtype=np.float64)
    quotient[denominator <= 0] = np.nan
    return quotient


def _log(values: Floats) -> Floats:
    return np.log(values, out=np.full(len(values), np.nan), where=values > 0)


def _indicator(holds: object, *inputs: Floats) -> Floats:
    """1 where the condition holds and 0 where it does not, but NaN where any of the inputs is missing."""
    return np.where(np.isnan(sum(inputs)), np.nan, np.asarray(holds))


def _quotient(numerator: str, denominator: str) -> Derivation:
    return Derivation((numerator, denominator), lambda _, top, bottom: ratio(top, bottom))


def _difference(name: str, whole: str, part: str, verb: str = "is") -> Derivation:
    note = f"{label_of(name)} {verb} {phrase_of(whole)} less {phrase_of(part)}."
    return Derivation((whole, part), lambda _, a, b: a - b, note)


def _funds_from_operations(income: str) -> Derivation:
    note = f"Funds from operations are {phrase_of(income)} plus depreciation."
    return Derivation((income, "depreciation"), lambda _, a, b: a + b, note)


def _latest_in_series(name: str) -> Derivation:
    return Derivation(
        (),
        lambda panel: returns.latest(panel, name),
        f"{label_of(name)} is the last value of its series up to each forecast.",
        lambda panel: panel.series(name) is not None,
    )


def _year_back(panel: Observations, values: Floats) -> Floats:
    return panel.lag(values, panel.calendar.periods_per_year)


def _two_losses(panel: Observations, income: Floats) -> Floats:
    before = _year_back(panel, income)
    return _indicator((income < 0) & (before < 0), income, before)


def _income_change(panel: Observations, income: Floats) -> Floats:
    before = _year_back(panel, income)
    scale = np.abs(income) + np.abs(before)
    return np.where(scale == 0, 0.0, ratio(income - before, scale))


def _no_credit_interval(
    _: Observations,
    assets: Floats,
    inventory: Floats,
    liabilities: Floats,
    sales: Floats,
    profit: Floats,
    depreciation: Floats,
) -> Floats:
    return ratio(assets - inventory - liabilities, (sales - profit - depreciation) / 365)


def _quarterly_profitability(panel: Observations, _income: Floats, equity: Floats, liabilities: Floats) -> Floats:
    """NIMTAAVG: net income over market-valued assets, averaged over four quarters with weights that halve each quarter.

    The definition is that of Campbell, Hilscher and Szilagyi (2008).
    """
    quarter = panel.calendar.periods_per_year // 4
    # Half a year's income is spread over its two quarters.
    covered = np.maximum(flows.periods_covered(panel, "net_income"), quarter)
    profitability = ratio(flows.summed(panel, "net_income", covered) * (quarter / covered), equity + liabilities)
    lags = [panel.lag(profitability, back * quarter // covered * covered) for back in range(4)]
    average: Floats = np.average(lags, axis=0, weights=[8, 4, 2, 1])
    return average


def _adjusted_market_to_book(_: Observations, market_equity: Floats, book_equity: Floats) -> Floats:
    """Market equity over book equity, after book equity is moved a tenth of the way towards market equity.

    It is infinite if the adjusted book equity is not positive, as Campbell, Hilscher and Szilagyi keep such firms in
    the upper tail.
    """
    adjusted = book_equity + 0.1 * (market_equity - book_equity)
    return np.where((adjusted <= 0) & (market_equity > 0), np.inf, ratio(market_equity, adjusted))


_MARKET_ASSETS = ("market_equity", "total_liabilities")

DERIVATIONS: dict[str, tuple[Derivation, ...]] = {
    "book_equity": (_difference("book_equity", "total_assets", "total_liabilities"),),
    "total_liabilities": (_difference("total_liabilities", "total_assets", "book_equity", verb="are"),),
    "working_capital": (_difference("working_capital", "current_assets", "current_liabilities"),),
    "funds_from_operations": (_funds_from_operations("pretax_income"), _funds_from_operations("net_income")),
    "market_equity": (
        _latest_in_series("market_equity"),
        Derivation(
            ("share_price", "shares_outstanding"),
            lambda _, price, shares: price * shares,
            "Market equity is the share price times the shares outstanding.",
        ),
    ),
    **{name: (_latest_in_series(name),) for name in ("share_price", "market_value", "risk_free_rate", "price_index")},
    "equity_volatility": (
        Derivation(
            (),
            returns.volatility,
            "Equity volatility comes from the series, over the year up to each forecast.",
            returns.has_frequent_series,
        ),
    ),
    "equity_return": (
        Derivation(
            (),
            returns.firm_return,
            "The equity return is the change in the series over the year up to each forecast.",
            returns.has_firm_series,
        ),
    ),
    "market_return": (
        Derivation(
            (),
            returns.index_return,
            "The market return is the change in the index over the year up to each forecast.",
            returns.has_index,
        ),
    ),
    "wc_ta": (_quotient("working_capital", "total_assets"),),
    "re_ta": (_quotient("retained_earnings", "total_assets"),),
    "ebit_ta": (_quotient("ebit", "total_assets"),),
    "me_tl": (_quotient("market_equity", "total_liabilities"),),
    "be_tl": (
        _quotient("book_equity", "total_liabilities"),
        Derivation(
            ("tl_ta",), lambda _, debt: ratio(1 - debt, debt), "Book equity is total assets less total liabilities."
        ),
    ),
    "sales_ta": (_quotient("sales", "total_assets"),),
    "tl_ta": (_quotient("total_liabilities", "total_assets"),),
    "ni_ta": (_quotient("net_income", "total_assets"),),
    "be_ta": (
        _quotient("book_equity", "total_assets"),
        Derivation(("tl_ta",), lambda _, debt: 1 - debt, "Book equity is total assets less total liabilities."),
    ),
    "ca_cl": (_quotient("current_assets", "current_liabilities"),),
    "pbt_cl": (_quotient("pretax_income", "current_liabilities"),),
    "ca_tl": (_quotient("current_assets", "total_liabilities"),),
    "cl_ta": (_quotient("current_liabilities", "total_assets"),),
    "no_credit_interval": (
        Derivation(
            ("current_assets", "inventory", "current_liabilities", "sales", "pretax_income", "depreciation"),
            _no_credit_interval,
        ),
    ),
    "ohlson_size": (
        Derivation(("total_assets", "price_index"), lambda panel, ta, index: _log(ratio(ta * panel.money_unit, index))),
        Derivation(
            ("total_assets",),
            lambda panel, assets: _log(assets * (panel.money_unit / PRICE_INDEX)),
            f"With no price index mapped, assets are deflated by {PRICE_INDEX:.0f} (1968 = 100).",
        ),
    ),
    "cl_ca": (
        _quotient("current_liabilities", "current_assets"),
        Derivation(("ca_cl",), lambda _, current_ratio: ratio(np.ones_like(current_ratio), current_ratio)),
    ),
    "ffo_tl": (_quotient("funds_from_operations", "total_liabilities"),),
    "intwo": (Derivation(("net_income",), _two_losses), Derivation(("ni_ta",), _two_losses)),
    "oeneg": (
        Derivation(("total_liabilities", "total_assets"), lambda _, tl, ta: _indicator(tl > ta, tl, ta)),
        Derivation(("tl_ta",), lambda _, debt: _indicator(debt > 1, debt)),
    ),
    "chin": (Derivation(("net_income",), _income_change),),
    "nimtaavg": (
        Derivation(("net_income", *_MARKET_ASSETS), _quarterly_profitability, applies=lambda panel: panel.sums_flows),
        Derivation(
            ("net_income", *_MARKET_ASSETS),
            lambda _, income, equity, liabilities: ratio(income / 4, equity + liabilities),
            "A quarter of the year's net income stands in for the average of four quarters.",
        ),
    ),
    "tlmta": (Derivation(_MARKET_ASSETS, lambda _, equity, liabilities: ratio(liabilities, equity + liabilities)),),
    "exretavg": (
        Derivation((), returns.average_excess_return, applies=returns.has_monthly_returns),
        Derivation(
            ("equity_return", "market_return"),
            lambda _, own, index: (_log(1 + own) - _log(1 + index)) / 12,
            "A twelfth of the year's log excess return stands in for the average of twelve months.",
        ),
    ),
    "campbell_sigma": (
        Derivation((), returns.recent_volatility, applies=returns.has_daily_returns),
        Derivation(
            ("equity_volatility",),
            lambda _, volatility: volatility,
            "Equity volatility stands in for the volatility of three months of daily returns.",
        ),
    ),
    "rsize": (Derivation(("market_equity", "market_value"), lambda _, own, whole: _log(ratio(own, whole))),),
    "cashmta": (Derivation(("cash", *_MARKET_ASSETS), lambda _, cash, equity, tl: ratio(cash, equity + tl)),),
    "campbell_mb": (Derivation(("market_equity", "book_equity"), _adjusted_market_to_book),),
    "campbell_price": (Derivation(("share_price",), lambda _, price: _log(np.minimum(price, 15))),),
    "exret": (Derivation(("equity_return", "market_return"), lambda _, own, index: own - index),),
    "shumway_sigma": (
        Derivation((), returns.residual_volatility, applies=returns.has_monthly_returns),
        Derivation(
            ("equity_volatility",),
            lambda _, volatility: volatility / np.sqrt(12),
            "Equity volatility, made monthly, stands in for the volatility net of the market.",
        ),
    ),
    "size": (Derivation(("total_assets",), lambda panel, assets: _log(assets * panel.money_unit)),),
    "book_to_market": (_quotient("book_equity", "market_equity"),),
    "leverage": (Derivation(("tl_ta",), lambda _, debt: debt),),
}
"""The ways to compute each variable, in order of preference. The first whose inputs are available is used."""
