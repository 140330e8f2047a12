"""Newton's method with step halving, unaffected by the units of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

_SINGULAR = 1e-12


@dataclass(frozen=True)
class Surface:
    """A log-likelihood at one point, with its gradient and minus its Hessian."""

    value: float
    gradient: Floats
    information: Floats


@dataclass(frozen=True)
class Summit:
    """Where a climb ended. `covariance` is the inverse of the information there."""

    estimates: Floats
    value: float
    covariance: Floats
    converged: bool


def climb(
    surface: Callable[[Floats], Surface],
    start: Floats,
    reach: Floats,
    *,
    steps: int = 50,
    tolerance: float = 1e-9,
    halvings: int = 60,
    patient: bool = False,
) -> Summit:
    """Maximise a log-likelihood. `reach` is the most that one unit of each parameter moves any row's index.

    A likelihood that has stopped rising while the parameters still move has no summit (separation), or has one behind
    a wild outlier. Only a `patient` climb goes on from there.
    """
    estimates, here = start, surface(start)
    for _ in range(steps):
        covariance, regular = invert(here.information)
        step = covariance @ here.gradient
        gain = float(step @ here.gradient)
        if gain < tolerance:
            settled = np.all(np.abs(step) * reach < np.sqrt(tolerance) * (10 + np.abs(estimates) * reach))
            if settled or not patient:
                return Summit(estimates + step, here.value + gain / 2, covariance, bool(settled and regular))
        for _ in range(halvings):
            with np.errstate(over="ignore", invalid="ignore"):
                there = surface(estimates + step)
            if there.value >= here.value - 1e-12 * abs(here.value) and np.isfinite(there.information).all():
                break
            step = step / 2
        else:
            break
        estimates, here = estimates + step, there
    return Summit(estimates, here.value, invert(here.information)[0], converged=False)


def invert(information: Floats) -> tuple[Floats, bool]:
    """A positive definite inverse, so that a step always climbs, and whether it is the true inverse."""
    diagonal = np.abs(np.diag(information))
    scale = np.sqrt(np.where(diagonal > 1e-280, diagonal, 1))
    scales = np.outer(scale, scale)
    values, vectors = np.linalg.eigh(information / scales)
    inverse = (vectors / np.maximum(np.abs(values), _SINGULAR)) @ vectors.T / scales
    return inverse, bool(values[0] > _SINGULAR)
