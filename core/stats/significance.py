"""Tail probabilities, and Holm's correction for testing many things at once."""

import numpy as np
from scipy.special import chdtrc, ndtr

from ..arrays import Floats

LEVEL = 0.05
"""A p-value under this is called significant."""
Z_95 = 1.959963984540054
"""Half the width of a 95% interval, in standard errors."""


def two_sided(z: float) -> float:
    return float(2 * ndtr(-abs(z)))


def chi_square_tail(statistic: float, degrees: float) -> float:
    return float(chdtrc(degrees, np.maximum(statistic, 0.0)))


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment. A NaN stays NaN, and does not count as a test."""
    tested = np.flatnonzero(~np.isnan(p_values))
    order = tested[np.argsort(p_values[tested], kind="stable")]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))
    return adjusted
