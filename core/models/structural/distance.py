"""The distance to default, its probability and its drivers, computed from any estimate of the assets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from ...arrays import Bools, Floats
from ...panel.panel import Panel
from ...words import count
from ..declaration import ModelOutput
from ..inputs import Inputs
from ..scores import against_peers
from .assets import (
    NO_MARKET_VALUE,
    NO_VOLATILITY,
    SHORT_WINDOW,
    Assets,
    any_gap,
    barrier_of,
    book_assets,
    dividends_of,
)
from .options import BookSpec, MarketSpec, MertonSpec

AssetEstimator = Callable[[Panel, MertonSpec], Assets]
HasMarketData = Callable[[Panel], bool]
"""A function that says whether a panel has the market data that an estimator reads."""


@dataclass(frozen=True, eq=False)
class _AssetProcess:
    """The value, volatility and drift after dividends of each row's assets."""

    value: Floats
    volatility: Floats
    net_drift: Floats
    gaps: Mapping[str, Bools]
    stand_ins: tuple[str, ...] = ()


@np.errstate(all="ignore")
def distance_to_default(leverage: Floats, volatility: Floats, net_drift: Floats, maturity: float) -> Floats:
    """Return by how many standard deviations the log assets are expected to exceed the barrier at maturity.

    `leverage` is the barrier over the asset value. `volatility` and `net_drift` are annual, and `maturity` is in years.
    """
    expected = (net_drift - volatility**2 / 2) * maturity - np.log(leverage)
    return np.asarray(expected / (volatility * np.sqrt(maturity)))


def falls_back(spec: MertonSpec) -> bool:
    """Return whether the book-value model scores the rows that have no market data."""
    return isinstance(spec, MarketSpec) and spec.unlisted == "book"


@np.errstate(all="ignore")
def merton_output(estimate: AssetEstimator, is_listed: HasMarketData, inputs: Inputs, spec: MertonSpec) -> ModelOutput:
    panel = inputs.panel
    maturity = spec.maturity_years
    process = (
        _with_book_fallback(estimate, is_listed, panel, spec) if falls_back(spec) else _process(estimate, panel, spec)
    )
    barrier = barrier_of(panel, spec)
    gaps = {"Its default barrier is negative": barrier < 0, **process.gaps}
    value, volatility = np.where(any_gap(gaps) | np.isnan(barrier), np.nan, [process.value, process.volatility])
    parts = {
        "Debt barrier / asset value": barrier / value,
        "Asset volatility": volatility,
        "Expected asset growth after dividends": process.net_drift,
    }
    if spec.drift == "asset_return":
        gaps["Has no asset value a year earlier, for the asset return"] = np.isnan(process.net_drift)

    def risk(leverage: Floats, volatility: Floats, net_drift: Floats) -> Floats:
        return -distance_to_default(leverage, volatility, net_drift, maturity)

    distance = -risk(*parts.values())
    return ModelOutput(
        distance,
        ndtr(-distance),
        probability_months=round(12 * maturity),
        outputs={"asset_value": value, "asset_volatility": volatility},
        stand_ins=process.stand_ins,
        gaps=gaps,
        explain=partial(against_peers, risk, parts, distance, panel.period),
        terms=parts,
        risk_of_terms=risk,
    )


def _process(estimate: AssetEstimator, panel: Panel, spec: MertonSpec) -> _AssetProcess:
    assets = estimate(panel, spec)
    stand_ins: tuple[str, ...] = ()
    if (
        dividends_of(panel, spec) is not None
        and estimate is not book_assets
        and panel.missing_fields(["total_liabilities"])
    ):
        stand_ins = ("In the dividend rate, the default barrier stands in for total liabilities.",)
    net_drift = _drift(assets, estimate, panel, spec) - assets.dividend_rate
    return _AssetProcess(assets.value, assets.volatility, net_drift, assets.gaps, stand_ins)


def _drift(assets: Assets, estimate: AssetEstimator, panel: Panel, spec: MertonSpec) -> Floats | float:
    if not isinstance(spec.drift, str):
        return spec.drift
    rate = panel.values("risk_free_rate")
    if spec.drift == "risk_free":
        return rate
    if spec.drift == "equity_return":
        past = panel.values("equity_return")
    else:
        past = _asset_return(assets, estimate, panel, spec) if assets.growth is None else assets.growth
    return np.maximum(np.minimum(past, 1), rate)


def _asset_return(assets: Assets, estimate: AssetEstimator, panel: Panel, spec: MertonSpec) -> Floats:
    def a_year_earlier(whole: Panel) -> Floats:
        then = assets if whole is panel else estimate(whole, spec)
        return whole.lag(then.value, whole.calendar.periods_per_year)

    dividends = dividends_of(panel, spec)
    return (assets.value + (0 if dividends is None else dividends)) / panel.compute_unfiltered(a_year_earlier) - 1


def _with_book_fallback(
    estimate: AssetEstimator, is_listed: HasMarketData, panel: Panel, spec: MertonSpec
) -> _AssetProcess:
    """Estimate the assets from market data in the rows that have it, and from book values in the others."""
    shared = spec.model_dump(include=set(BookSpec.model_fields))
    book = _process(book_assets, panel, BookSpec(**shared))
    if not is_listed(panel):
        sentence = "The panel has no market data for this model, so the book-value model stands in for every row."
        return replace(book, stand_ins=(sentence,))
    market = _process(estimate, panel, spec)
    absent = (NO_MARKET_VALUE, NO_VOLATILITY, SHORT_WINDOW)
    unlisted = any_gap({reason: rows for reason, rows in market.gaps.items() if reason in absent})
    gaps = {
        reason: np.where(unlisted, book.gaps.get(reason, False), market.gaps.get(reason, False))
        for reason in {**market.gaps, **book.gaps}
    }
    sentence = f"The book-value model stands in for {count(unlisted.sum(), 'row')} with no market data."
    return _AssetProcess(
        np.where(unlisted, book.value, market.value),
        np.where(unlisted, book.volatility, market.volatility),
        np.where(unlisted, book.net_drift, market.net_drift),
        gaps,
        (*market.stand_ins, sentence) if unlisted.any() else market.stand_ins,
    )
