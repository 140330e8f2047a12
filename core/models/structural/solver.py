"""One Newton solver for the assets behind equity values, and the three ways of pinning down their volatility.

Everything is in units of the discounted barrier and of the maturity, so that money, r and T drop out:

    equity = E / (X e^(−rT))     log_assets = ln(V e^(−δT) / (X e^(−rT)))     s = σ√T     payout = e^(δT) − 1

V and ln σ are stepped together, with exact derivatives, and typically settle in two or three steps.
Arrays hold a row for each case and a column for each date. A case stops on its own, whatever its neighbours do.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...arrays import Floats

BLOCK = 16_384
"""The number of values that are solved at once. It keeps the temporary arrays in the processor's cache."""

_MAX_STEPS = 200
# The error after a Newton step is about the square of the step, so this leaves about 1e-10.
_LAST_STEP = 1e-5
# The volatility waits until the assets are within this many standard deviations of their solution.
_NEAR = 0.5
# Beyond this value of d₁ the normal density underflows, which is slow and gives 0/0.
_TAIL = 30.0


@dataclass(frozen=True, eq=False)
class Solution:
    """The log assets and the volatility of each case, in the module's units. Both are NaN if it did not converge."""

    log_assets: Floats
    s: Floats


@dataclass(frozen=True, eq=False)
class _Iterate:
    """The call option's terms at the current guess, and the log assets after a step that moved d₁ by `shift`."""

    s: Floats
    d1: Floats
    delta: Floats
    density: Floats
    sensitivity: Floats
    """The rate at which the log assets fall as s rises, with the value of equity held fixed."""
    log_assets: Floats
    shift: Floats


_StepRule = Callable[[_Iterate, Floats], Floats]
"""A function that returns each case's Newton step in ln s, given the iterate and a constant for each case."""


def solve_two_equations(equity: Floats, equity_s: Floats, payout: Floats) -> Solution:
    """Find the assets and volatility that give both the value and the volatility of equity (Hillegeist et al. 2004)."""
    risk = equity_s * equity
    return _solve(equity[:, None], payout[:, None], (risk * (1 + payout) / (1 + equity))[:, None], _snapshot_step, risk)


def solve_iterative(equity: Floats, steps: float) -> Solution:
    """Find the assets and volatility by the iteration of Vassalou and Xing (2004).

    `equity` has a row of market values for each case. `steps` is the number of observations in one maturity.
    """
    return _solve_series(equity, steps, _fixed_point_step)


def solve_likelihood(equity: Floats, steps: float) -> Solution:
    """Find the assets and volatility that maximise Duan's (1994) likelihood.

    `equity` has a row of market values for each case. `steps` is the number of observations in one maturity.
    """
    return _solve_series(equity, steps, _likelihood_step)


def _solve_series(equity: Floats, steps: float, rule: _StepRule) -> Solution:
    start = np.diff(np.log1p(equity)).std(axis=1, keepdims=True) * np.sqrt(steps)
    return _solve(equity, np.zeros_like(start), start, rule, np.full(len(equity), steps))


@np.errstate(all="ignore")
def _solve(equity: Floats, payout: Floats, s: Floats, rule: _StepRule, constant: Floats) -> Solution:
    """Step the assets and the volatility together, from the values that they have if the debt is riskless."""
    solution = Solution(np.full(equity.shape, np.nan), np.full(len(s), np.nan))
    cases = np.arange(len(s))
    max_step = np.ones(len(s))
    step = np.zeros(len(s))
    log_assets = np.log((1 + equity) / (1 + payout))
    for _ in range(_MAX_STEPS):
        iterate = _step_assets(equity, payout, log_assets, s)
        gap = np.abs(iterate.shift).max(axis=1)
        wanted = rule(iterate, constant)
        # A step that turns back may go half as far as the last could, which breaks any cycle.
        max_step[wanted * step < 0] /= 2
        step = np.minimum(np.maximum(wanted, -max_step), max_step) * (gap < _NEAR)
        s = s * np.exp(step)[:, None]
        log_assets = iterate.log_assets - iterate.sensitivity * (s - iterate.s)
        error = np.maximum(np.abs(wanted), gap)
        done, active = np.flatnonzero(error <= _LAST_STEP), np.flatnonzero(error > _LAST_STEP)
        solution.log_assets[cases[done]], solution.s[cases[done]] = log_assets[done], s[done, 0]
        if not len(active):
            break
        if len(active) < len(cases):
            equity, payout, log_assets, s = (values.take(active, axis=0) for values in (equity, payout, log_assets, s))
            cases, constant, max_step, step = cases[active], constant[active], max_step[active], step[active]
    return solution


def _step_assets(equity: Floats, payout: Floats, log_assets: Floats, s: Floats) -> _Iterate:
    """Take one Newton step in the assets, towards the observed value of equity.

    Equity is convex in the assets, so the steps converge from any start.
    """
    d1 = log_assets / s + s / 2
    phi_d2 = ndtr(d1 - s)
    d1.clip(-_TAIL, _TAIL, out=d1)
    delta, density = ndtr(d1), np.exp(-0.5 * d1 * d1 - 0.5 * np.log(2 * np.pi))
    slope = delta + payout
    stepped = np.log(np.minimum((equity + phi_d2) / slope, (1 + equity) / (1 + payout)))
    return _Iterate(s, d1, delta, density, density / slope, stepped, (stepped - log_assets) / s)


def _snapshot_step(at: _Iterate, equity_risk: Floats) -> Floats:
    """Return the Newton step in ln s that solves σ_E E = V e^(−δT) Φ(d₁) σ, with both sides in logarithms."""
    mills = at.density / at.delta
    shortfall = np.log(equity_risk[:, None] / (at.delta * at.s)) - at.log_assets - mills * at.shift
    return (shortfall / (1 - at.sensitivity * at.s - mills * (at.sensitivity + at.d1 - at.s)))[:, 0]


def _fixed_point_step(at: _Iterate, steps: Floats) -> Floats:
    """Return the Newton step in ln s towards the s that equals the volatility of the log assets that it implies."""
    s = at.s[:, 0]
    changes = _centred_changes(at.log_assets)
    squares = _dot(changes, changes)
    shortfall = np.log(squares * steps / changes.shape[1] / s**2) / 2
    return np.asarray(shortfall / np.maximum(1 + s * _dot(changes, np.diff(at.sensitivity)) / squares, 1e-6))


def _likelihood_step(at: _Iterate, steps: Floats) -> Floats:
    """Return the Newton step in ln s towards the maximum of Duan's likelihood, with the drift at its own maximum."""
    s = at.s[:, 0]
    changes = _centred_changes(at.log_assets)
    # `first` and `second` are minus the first and second derivatives of `sensitivity` in d₁.
    first = at.sensitivity * (at.sensitivity + at.d1)
    second = at.sensitivity * (1 - first) - first * (at.sensitivity + at.d1)
    d1_slope = at.sensitivity + at.d1 - at.s
    slopes = _centred_changes(at.sensitivity - first * at.shift)
    fit, cross = steps * _dot(changes, changes) / s**2, steps * _dot(changes, slopes) / s
    score = fit + cross + (first + second * at.shift)[:, 1:].sum(axis=1) - changes.shape[1]
    curvature = (
        2 * fit
        + 3 * cross
        + steps * (_dot(slopes, slopes) - _dot(changes, np.diff(first * d1_slope)) / s)
        + _dot(second[:, 1:], d1_slope[:, 1:])
    )
    return np.asarray(score / np.maximum(curvature, 1e-6))


def _centred_changes(values: Floats) -> Floats:
    return np.asarray(np.diff(values) - (values[:, -1:] - values[:, :1]) / (values.shape[1] - 1))


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", left, right))
