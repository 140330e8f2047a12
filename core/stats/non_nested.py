"""Which of two fits of the same rows is nearer the truth, where neither is a special case of the other."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints

# Two fits of one covariate in different units agree only as far as they have converged.
_SAME_FIT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class NonNestedTest:
    """The test statistics for two non-nested fits. Each z is positive where the first fit is better."""

    z_vuong: float
    z_vuong_cluster: float
    z_clarke: float
    same_fit: bool


def compare_fits(first: Floats, second: Floats, cluster: Ints) -> NonNestedTest:
    """Vuong's (1989) and Clarke's (2003) tests of two fits, given each row's log-likelihood under each.

    `cluster` holds each row's cluster as a code from 0.
    """
    gaps = first - second
    if np.abs(gaps).max() < _SAME_FIT_TOLERANCE:
        return NonNestedTest(0.0, 0.0, 0.0, same_fit=True)
    total = float(gaps.sum())
    centred = gaps - total / len(gaps)
    sums = np.bincount(cluster, centred)
    clustered = float(sums @ sums) * len(sums) / (len(sums) - 1) if len(sums) > 1 else math.nan
    wins, decided = np.count_nonzero(gaps > 0), np.count_nonzero(gaps)
    clarke = (wins - decided / 2) / math.sqrt(decided / 4)
    return NonNestedTest(_z(total, float(centred @ centred)), _z(total, clustered), float(clarke), same_fit=False)


def _z(total: float, variance: float) -> float:
    return total / math.sqrt(variance) if variance > 0 else math.nan
