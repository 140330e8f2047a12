"""Newton's method with step halving, unaffected by the units of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_SINGULAR = 1e-12


@dataclass(frozen=True)
class LogLikelihood:
    """A log-likelihood at one point, with its gradient and minus its Hessian."""

    value: float
    gradient: Floats
    information: Floats


@dataclass(frozen=True)
class Optimum:
    """The point at which Newton's method stopped. `covariance` is the inverse of the information there."""

    estimates: Floats
    value: float
    covariance: Floats
    converged: bool


@dataclass(frozen=True)
class Tolerances:
    """When Newton's method stops.

    It has converged when the next step would raise the log-likelihood by less than `gain`, and move no row's linear
    predictor by more than `move`, relative to its size. If the likelihood stops rising while the parameters still move,
    there is either no optimum (separation) or one behind an extreme outlier. The search gives up after `stalls` such
    steps, after `steps` in all, or when `halvings` halvings of a step bring no improvement.
    """

    steps: int = 50
    gain: float = 1e-9
    move: float = 3e-5
    stalls: int = 2
    halvings: int = 60


STRICT = Tolerances(steps=500, gain=1e-13, stalls=500)


def maximize(
    likelihood: Callable[[Floats], LogLikelihood],
    start: Floats,
    max_abs: Floats,
    tolerances: Tolerances,
    max_step: Floats | float = np.inf,
) -> Optimum:
    """Maximise a log-likelihood, in steps no longer than `max_step`.

    `max_abs` is the most that one unit of each parameter moves any row's index.
    """
    estimates = start
    current = likelihood(start)
    stalls = 0
    for _ in range(tolerances.steps):
        covariance, regular = invert(current.information)
        step = covariance @ current.gradient
        gain = float(step @ current.gradient)
        if gain < tolerances.gain:
            if np.all(np.abs(step) * max_abs < tolerances.move * (10 + np.abs(estimates) * max_abs)):
                return Optimum(estimates + step, current.value + gain / 2, covariance, converged=regular)
            stalls += 1
            if stalls > tolerances.stalls:
                break
        step /= max(1, np.max(np.abs(step) / max_step))
        for _ in range(tolerances.halvings):
            with np.errstate(over="ignore", invalid="ignore"):
                trial = likelihood(estimates + step)
            if trial.value >= current.value - 1e-12 * abs(current.value) and np.isfinite(trial.information).all():
                break
            step /= 2
        else:
            break
        estimates, current = estimates + step, trial
    return Optimum(estimates, current.value, invert(current.information)[0], converged=False)


def invert(information: Floats) -> tuple[Floats, bool]:
    """Invert an information matrix, and say whether it was positive definite.

    If it was not, the result is a positive definite substitute, so that a Newton step still goes uphill.
    """
    diagonal = np.abs(np.diag(information))
    scale = np.sqrt(np.where(diagonal > 1e-280, diagonal, 1))
    scales = np.outer(scale, scale)
    values, vectors = np.linalg.eigh(information / scales)
    inverse = (vectors / np.maximum(np.abs(values), _SINGULAR)) @ vectors.T / scales
    return inverse, bool(values[0] > _SINGULAR)
