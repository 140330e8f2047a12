"""The likelihood-ratio test of a fit against the same fit without some terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .sandwich import StandardErrors
from .significance import chi_square_tail


@dataclass(frozen=True)
class LikelihoodRatio:
    """A likelihood-ratio test, both as it stands and corrected for clustering by firm."""

    degrees: int
    likelihood_ratio: float
    p: float
    likelihood_ratio_cluster: float
    p_cluster: float


def likelihood_ratio(gain: float, whole: StandardErrors, added: Sequence[str]) -> LikelihoodRatio:
    """Test the `added` terms of the larger fit `whole`, which raise its log-likelihood by `gain`.

    With clusters, the statistic is a sum of χ² variables weighted by the terms' design effects. It is divided by their
    mean, and compared with a χ² that has the same first two moments (Rao and Scott's second-order correction).
    """
    ratio = max(2 * gain, 0.0)
    degrees = len(added)
    block = np.ix_(*[[whole.terms.index(term) for term in added]] * 2)
    effects = np.linalg.solve(whole.observed[block], whole.clustered[block])
    total, squares = float(np.trace(effects)), float(np.trace(effects @ effects))
    if not total > 0:
        return LikelihoodRatio(degrees, ratio, chi_square_tail(ratio, degrees), math.nan, math.nan)
    p_cluster = chi_square_tail(ratio * total / squares, total**2 / squares)
    return LikelihoodRatio(degrees, ratio, chi_square_tail(ratio, degrees), ratio * degrees / total, p_cluster)
