"""The structural models of the catalogue."""

from functools import partial
from typing import Any

from ...errors import NotApplicable
from ...panel.panel import Panel
from ..declaration import ModelKind
from ..inputs import Inputs
from .assets import book_assets, naive_assets, series_assets, two_equation_assets
from .distance import AssetEstimator, HasMarketData, falls_back, merton_output
from .options import BARRIER_WEIGHTS, BookSpec, MarketSpec, MertonSpec, SnapshotSpec
from .solver import solve_iterative, solve_likelihood

_SNAPSHOT = ("market_equity", "equity_volatility")
_RATE = ("risk_free_rate",)
_DRIFT_NEEDS = {"risk_free": _RATE, "asset_return": _RATE, "equity_return": ("equity_return", *_RATE)}


def _needs(observed: tuple[str, ...], discounts: bool, spec: MertonSpec) -> tuple[str, ...]:
    """Return the fields that a Merton model needs. `discounts` says whether it discounts the barrier."""
    names = ["total_assets"] if falls_back(spec) else list(observed)
    names += BARRIER_WEIGHTS[spec.barrier]
    if discounts:
        names += _RATE
    if isinstance(spec.drift, str):
        names += _DRIFT_NEEDS[spec.drift]
    return tuple(dict.fromkeys(names))


def _has_snapshot(panel: Panel) -> bool:
    return not panel.missing_fields(_SNAPSHOT)


def _has_series(panel: Panel) -> bool:
    series = panel.series("market_equity")
    return series is not None and series.per_year > 1


def _require_series(inputs: Inputs, spec: MertonSpec) -> None:
    if not (_has_series(inputs.panel) or falls_back(spec)):
        raise NotApplicable("It needs a file of daily, weekly or monthly market values.", keys=("files.market_equity",))


def _merton(estimate: AssetEstimator, is_listed: HasMarketData, assets: str, **declared: Any) -> ModelKind[MertonSpec]:
    return ModelKind(
        family="structural",
        formula=f"DD = (ln(V/X) + (μ − δ − σ²/2)T) / (σ√T), where {assets}",
        higher_is="safer",
        outputs=("asset_value", "asset_volatility"),
        score=partial(merton_output, estimate, is_listed),
        **declared,
    )


_SERIES = {"spec": MarketSpec, "needs": partial(_needs, (), True), "check": _require_series}
_NORMAL_TAILS = (
    "Its probability assumes normal returns, and is far too low for safe firms. Its ranking does not depend on that."
)

KINDS = (
    _merton(
        two_equation_assets,
        _has_snapshot,
        "V and σ give both the value and the volatility of equity as a call on the assets",
        kind="merton_two_equation",
        label="Merton, two equations",
        source="Merton (1974), as in Hillegeist, Keating, Cram and Lundstedt (2004)",
        note=_NORMAL_TAILS,
        spec=SnapshotSpec,
        needs=partial(_needs, _SNAPSHOT, True),
    ),
    _merton(
        naive_assets,
        _has_snapshot,
        "V = E + X and σ = (E/V) σ_E + (X/V)(0.05 + 0.25 σ_E)",
        kind="merton_naive",
        label="Merton, naive",
        source="Bharath and Shumway (2008)",
        note=_NORMAL_TAILS,
        spec=SnapshotSpec,
        needs=partial(_needs, _SNAPSHOT, False),
    ),
    _merton(
        partial(series_assets, solve_iterative),
        _has_series,
        "a year of market values is turned into asset values V at σ, and σ is their volatility",
        kind="merton_iterative",
        label="Merton, iterative",
        source="Vassalou and Xing (2004)",
        note=_NORMAL_TAILS,
        **_SERIES,
    ),
    _merton(
        partial(series_assets, solve_likelihood),
        _has_series,
        "σ makes a year of market values most likely, and V is the last asset value at that σ",
        kind="merton_mle",
        label="Merton, maximum likelihood",
        source="Duan (1994)",
        note=_NORMAL_TAILS,
        **_SERIES,
    ),
    _merton(
        book_assets,
        _has_snapshot,
        "V is total assets and σ the volatility of their falls over five years, at least 0.01",
        kind="merton_book",
        label="Merton, book values",
        source="Mitchell (2015), after Blavy and Souto",
        note="For unlisted firms. A firm whose assets have only grown gets the lowest volatility, and looks very safe.",
        spec=BookSpec,
        needs=partial(_needs, ("total_assets",), False),
    ),
)
