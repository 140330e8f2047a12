"""Five ways to estimate the value of a firm's assets and its volatility, neither of which can be observed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats
from ...panel.panel import Panel
from ...panel.series import Series
from ..inputs import HISTORY_YEARS, recent
from .options import BARRIER_WEIGHTS, BookSpec, MertonSpec
from .solver import BLOCK, solve_two_equations
from .windows import SeriesSolver, Windows, fit_windows

NO_MARKET_VALUE = "Has no market value"
NO_VOLATILITY = "Has no equity volatility"
SHORT_WINDOW = "Has under half a year of market values"
_NOT_CONVERGED = "The solver did not converge"

_LOWEST_BOOK_VOLATILITY = 0.01


@dataclass(frozen=True, eq=False)
class Assets:
    """The estimated assets of each row of the panel. The rows in `gaps` get no score, for the reason in the key."""

    value: Floats
    """The asset value, or NaN if it is unknown. A row with no score may still have one, for next year's return."""
    volatility: Floats
    dividend_rate: Floats
    gaps: Mapping[str, Bools]
    growth: Floats | None = None
    """The assets' return over the past year, if the method of estimation gives one."""


def barrier_of(panel: Panel, spec: MertonSpec) -> Floats:
    return np.asarray(sum(weight * panel.values(name) for name, weight in BARRIER_WEIGHTS[spec.barrier].items()))


def dividends_of(panel: Panel, spec: MertonSpec) -> Floats | None:
    """Return the dividends if the model allows for them and the field is mapped, and otherwise None."""
    counted = isinstance(spec, BookSpec) and spec.dividends and not panel.missing_fields(["dividends"])
    return panel.values("dividends") if counted else None


def two_equation_assets(panel: Panel, spec: MertonSpec) -> Assets:
    """Solve for the assets that give both the market value and the volatility of each row's equity."""
    equity, equity_volatility = panel.values("market_equity"), panel.values("equity_volatility")
    rate, gaps = _dividend_rate_and_gaps(panel, spec)
    barrier = np.where(any_gap(gaps), np.nan, _discounted_barrier(panel, spec))
    maturity = spec.maturity_years
    value, volatility = implied_assets(equity, equity_volatility, barrier, np.exp(rate * maturity), maturity)
    return Assets(value, volatility, rate, gaps | {_NOT_CONVERGED: (barrier > 0) & np.isnan(volatility)})


def implied_assets(
    equity: Floats, equity_volatility: Floats, barrier: Floats, growth: Floats, maturity: float
) -> tuple[Floats, Floats]:
    """Return the asset value and the annual asset volatility that Merton's two equations imply for each row.

    `barrier` is the discounted debt, and is NaN for a row to skip. `growth` is e^(δT) for the dividend rate δ.
    """
    value, volatility = np.where(barrier == 0, [equity, equity_volatility * growth], np.nan)
    rows = np.flatnonzero(barrier > 0)
    for block in np.split(rows, range(BLOCK, len(rows), BLOCK)):
        solution = solve_two_equations(
            equity[block] / barrier[block], equity_volatility[block] * np.sqrt(maturity), growth[block] - 1
        )
        value[block] = np.exp(solution.log_assets[:, 0]) * barrier[block] * growth[block]
        volatility[block] = solution.s / np.sqrt(maturity)
    return value, volatility


def naive_assets(panel: Panel, spec: MertonSpec) -> Assets:
    """Estimate the assets as Bharath and Shumway (2008) do, as equity plus the face value of debt.

    The debt's volatility is taken to be 5 points plus a quarter of the equity's.
    """
    equity, equity_volatility = panel.values("market_equity"), panel.values("equity_volatility")
    barrier = barrier_of(panel, spec)
    value = np.where((equity > 0) & (barrier >= 0), equity + barrier, np.nan)
    volatility = (equity * equity_volatility + barrier * (0.05 + 0.25 * equity_volatility)) / value
    return Assets(value, volatility, *_dividend_rate_and_gaps(panel, spec))


def series_assets(solver: SeriesSolver, panel: Panel, spec: MertonSpec) -> Assets:
    """Estimate each row's assets with `solver`, from the firm's market values over the past twelve months."""
    series = panel.series("market_equity")
    assert isinstance(series, Series)
    start, stop = series.window(panel.firm, panel.series_dates, 12)
    barrier = _discounted_barrier(panel, spec)
    length = stop - start
    # Two values make one change, which has no spread about its own mean.
    short = length < max(series.per_year / 2, 3)
    fitted = ~short & (barrier >= 0)
    windows = Windows(series.values, start[fitted], length[fitted], barrier[fitted])
    fits = fit_windows(windows, solver, series.per_year, spec.maturity_years)
    value, volatility, growth = np.full((3, panel.rows), np.nan)
    value[fitted], volatility[fitted], growth[fitted] = fits.value, fits.volatility, fits.growth
    gaps = {
        SHORT_WINDOW: short,
        "Its market value never moved in the year": volatility == 0,
        _NOT_CONVERGED: fitted & np.isnan(volatility),
    }
    return Assets(value, volatility, np.zeros(panel.rows), gaps, growth)


def book_assets(panel: Panel, spec: MertonSpec) -> Assets:
    """Estimate the assets by their book value and its downside volatility (Mitchell 2015, after Blavy and Souto)."""
    value, volatility = panel.values("total_assets"), panel.compute_unfiltered(_downside_volatility)
    dividends = dividends_of(panel, spec)
    rate = np.zeros(panel.rows) if dividends is None else dividends / value
    gaps = {
        "Its total assets are not positive": value <= 0,
        f"Has no change in total assets to measure in the last {HISTORY_YEARS} years": np.isnan(volatility),
    }
    return Assets(np.where(value > 0, value, np.nan), volatility, rate, gaps | _dividend_gaps(rate))


def any_gap(gaps: Mapping[str, Bools]) -> Bools:
    return np.asarray(np.logical_or.reduce(list(gaps.values())))


def _discounted_barrier(panel: Panel, spec: MertonSpec) -> Floats:
    return barrier_of(panel, spec) * np.exp(-panel.values("risk_free_rate") * spec.maturity_years)


def _dividend_rate_and_gaps(panel: Panel, spec: MertonSpec) -> tuple[Floats, dict[str, Bools]]:
    """Return each row's dividend rate, and the rows whose market figures cannot be used, keyed by the reason."""
    equity, volatility = panel.values("market_equity"), panel.values("equity_volatility")
    dividends = dividends_of(panel, spec)
    rate = np.zeros(panel.rows) if dividends is None else dividends / (_liabilities(panel, spec) + equity)
    gaps = {
        NO_MARKET_VALUE: np.isnan(equity),
        NO_VOLATILITY: np.isnan(volatility),
        "Its market value is not positive": equity <= 0,
        "Its equity volatility is not positive": volatility <= 0,
    }
    return rate, gaps | _dividend_gaps(rate)


def _liabilities(panel: Panel, spec: MertonSpec) -> Floats:
    return barrier_of(panel, spec) if panel.missing_fields(["total_liabilities"]) else panel.values("total_liabilities")


def _dividend_gaps(rate: Floats) -> dict[str, Bools]:
    return {
        "Its dividend rate is missing (the model can leave dividends out)": np.isnan(rate),
        "Its dividend rate is negative (the model can leave dividends out)": rate < 0,
    }


def _downside_volatility(panel: Panel) -> Floats:
    assets = panel.values("total_assets")
    logs = np.log(np.where(assets > 0, assets, np.nan))
    squares, changes = np.zeros((2, panel.rows))
    for change in recent(panel, logs - panel.lag(logs)):
        squares += np.where(change < 0, change**2, 0)
        changes += ~np.isnan(change)
    volatility = np.sqrt(panel.calendar.periods_per_year * squares / changes)
    return np.asarray(np.maximum(volatility, _LOWEST_BOOK_VOLATILITY))
