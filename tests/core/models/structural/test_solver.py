import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar
from scipy.special import log_ndtr, ndtr

from core.models.structural import windows
from core.models.structural.solver import solve_iterative, solve_likelihood, solve_two_equations
from core.models.structural.windows import Windows, fit_windows
from core.work import workers

SERIES_SOLVERS = [solve_iterative, solve_likelihood]


def call(assets, s):
    d1 = np.log(assets) / s + s / 2
    return assets * ndtr(d1) - ndtr(d1 - s)


def log_assets_by_bisection(equity, s):
    low, high = np.log(equity), np.log1p(equity)
    for _ in range(80):
        middle = (low + high) / 2
        above = call(np.exp(middle), s) > equity
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


def duan_likelihood(equity, s, steps):
    logs = log_assets_by_bisection(equity, s)
    changes = np.diff(logs)
    density = -np.log(s) - (changes - changes.mean()) ** 2 * steps / (2 * s**2)
    return (density - logs[1:] - log_ndtr(logs[1:] / s + s / 2)).sum()


def walk(seed, level, volatility, length, firms=1):
    shocks = np.random.default_rng(seed).standard_normal((firms, length))
    return level * np.exp((shocks * volatility / np.sqrt(length)).cumsum(axis=1))


@pytest.mark.parametrize("payout", [0, 0.02, 0.5])
def test_both_equations_hold_for_extreme_leverage_and_volatility(payout):
    equity, equity_s = (grid.ravel() for grid in np.meshgrid(np.logspace(-6, 6, 97), np.geomspace(0.003, 15, 41)))
    solution = solve_two_equations(equity, equity_s, np.full(len(equity), payout))
    assets, s = np.exp(solution.log_assets[:, 0]), solution.s
    np.testing.assert_allclose(call(assets, s) + payout * assets, equity, rtol=1e-8)
    np.testing.assert_allclose(assets * ndtr(np.log(assets) / s + s / 2) * s, equity_s * equity, rtol=1e-8)


PATHS = given(st.integers(0, 999), st.floats(-4, 3), st.floats(0.05, 3), st.sampled_from([6, 12, 52]))


@settings(max_examples=20, deadline=None, derandomize=True)
@PATHS
def test_the_iterative_volatility_is_the_one_that_its_assets_give_back(seed, log_level, volatility, length):
    equity = walk(seed, 10**log_level, volatility, length)
    solution = solve_iterative(equity, length)
    expected = brentq(
        lambda s: np.diff(log_assets_by_bisection(equity[0], s)).std() * np.sqrt(length) - s, 1e-8, 20, xtol=1e-15
    )
    assert solution.s[0] == pytest.approx(expected, rel=1e-7)
    np.testing.assert_allclose(solution.log_assets[0], log_assets_by_bisection(equity[0], expected), atol=1e-8)


@settings(max_examples=15, deadline=None, derandomize=True)
@PATHS
def test_no_volatility_is_more_likely_than_the_maximum_likelihood_one(seed, log_level, volatility, length):
    equity = walk(seed, 10**log_level, volatility, length)
    found = solve_likelihood(equity, length).s[0]
    best = minimize_scalar(lambda u: -duan_likelihood(equity[0], np.exp(u), length), bounds=(-16, 3), method="bounded")
    assert duan_likelihood(equity[0], found, length) >= -best.fun - 1e-7
    assert found == pytest.approx(np.exp(best.x), rel=1e-3)


@pytest.mark.parametrize("solver", SERIES_SOLVERS)
@pytest.mark.parametrize(("level", "volatility"), [(3, 0.4), (1.5, 0.25), (1.1, 0.05)])
def test_the_true_volatility_is_recovered_from_simulated_assets(solver, level, volatility):
    assets = walk(1, level, volatility, 252, firms=300)
    solution = solver(call(assets, volatility), 252)
    assert solution.s.mean() == pytest.approx(volatility, rel=0.015)
    assert np.median(np.abs(np.exp(solution.log_assets) / assets - 1)) < 0.005


@pytest.mark.parametrize("solver", SERIES_SOLVERS)
def test_extreme_series_converge(solver):
    random = np.random.default_rng(0)
    shocks = random.standard_t(3, (2000, 12)) * 10 ** random.uniform(-2.5, 0, (2000, 1))
    equity = 10 ** random.uniform(-6, 6, (2000, 1)) * np.exp(shocks.cumsum(axis=1))
    assert np.isfinite(solver(equity, 12).s).all()


@pytest.mark.parametrize("solver", SERIES_SOLVERS)
def test_windows_give_the_same_bits_in_any_blocks_and_with_any_workers(solver, monkeypatch):
    random = np.random.default_rng(2)
    runs = Windows(
        walk(2, 50, 3, 3000)[0], np.arange(0, 2700, 30), random.integers(248, 253, 90), random.gamma(1, 99, 90)
    )
    whole = fit_windows(runs, solver, 252, 1)
    monkeypatch.setattr(windows, "BLOCK", 800)
    monkeypatch.setattr(windows, "BATCH", 7000)
    with workers(2 if solver is solve_iterative else 1):
        pieces = fit_windows(runs, solver, 252, 1)
    for part in ("value", "volatility", "growth"):
        np.testing.assert_array_equal(getattr(pieces, part), getattr(whole, part))
    assert np.isfinite(whole.volatility).all()
