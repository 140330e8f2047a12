"""Tail probabilities, and Holm's correction for testing many things at once."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from ..arrays import Bools, Floats

LEVEL = 0.05
"""A p-value under this is called significant."""
ENOUGH_DEFAULTS = 20
"""With fewer defaulting firms than this, no winner is named and no gap is called significant."""
Z_95 = 1.959963984540054
"""Half the width of a 95% interval, in standard errors."""


def two_sided(z: float) -> float:
    """The two-sided p-value of a standard normal statistic."""
    return float(2 * ndtr(-abs(z)))


def chi_square_tail(statistic: float, degrees: float) -> float:
    """The p-value of a χ² statistic with these degrees of freedom."""
    return float(chdtrc(degrees, np.maximum(statistic, 0.0)))


def is_significant(p_values: Floats | float, enough: Bools | bool) -> Bools:
    """Which tests are significant. A test with no p-value, or without `enough` events behind it, is not."""
    return np.logical_and(np.less(p_values, LEVEL), enough)


def with_holm(tests: pd.DataFrame, column: str, enough: Bools | bool) -> pd.DataFrame:
    """Add two columns to a table of tests: `p_holm`, the p-values of `column` after Holm, and `significant`."""
    p_holm = holm(tests[column].to_numpy(dtype=float))
    return tests.assign(p_holm=p_holm, significant=is_significant(p_holm, enough))


def holm(p_values: Floats) -> Floats:
    """Holm's step-down adjustment. A NaN stays NaN, and does not count as a test."""
    tested = np.flatnonzero(~np.isnan(p_values))
    order = tested[np.argsort(p_values[tested], kind="stable")]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))
    return adjusted
