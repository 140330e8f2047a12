"""Tests between two regressions on the same rows: nested ones, non-nested ones, and one link against another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from .binary import BinaryFit, fit_binary
from .design import Covariates
from .links import LINKS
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


_SILVA_TERM = "Silva's variable"
_MAX_SILVA_VARIABLE = 1e6
"""Silva's z(ρ) is in units of the index, and explodes in a row where the null link's density almost vanishes."""


def davidson_mackinnon(one: BinaryFit, other: BinaryFit) -> float:
    """The p-value of Davidson and MacKinnon's test: 2·|ℓ₁ − ℓ₂| against χ²(1). It can only reject the worse fit."""
    return chi_square_tail(2 * abs(one.log_likelihood - other.log_likelihood), 1)


def silva(null: BinaryFit, rival: BinaryFit, rho: int, outcome: Bools, covariates: Covariates) -> BinaryFit:
    """Refit `null` with Silva's (2001) variable z(ρ) as its last term. A significant coefficient rejects its link.

    `rho` is 0 or 1. Raise `NotApplicable` if the test cannot be run.
    """
    added = _silva_variable(null, rival, rho, covariates)
    if np.abs(added).max() > _MAX_SILVA_VARIABLE:
        raise NotApplicable("A few extreme rows would decide it.", advice="Winsorize more.")
    try:
        return fit_binary(outcome, {**covariates, _SILVA_TERM: added}, null.link, start=np.append(null.estimates, 0))
    except NotApplicable:
        raise NotApplicable("The two links fit these rows too much alike.") from None


def _silva_variable(null: BinaryFit, rival: BinaryFit, rho: int, covariates: Covariates) -> Floats:
    """Compute z(ρ) in logs, because both the probabilities and the density underflow for very safe rows."""
    (p1, q1, f1), (p2, q2, _) = _log_probabilities(null, covariates), _log_probabilities(rival, covariates)
    if rho == 0:
        return ((p2 - q2) - (p1 - q1)) * np.exp(np.minimum(p1 + q1 - f1, 100))
    # P₂ − P₁ is also (1 − P₁) − (1 − P₂): take the pair that is far from 1.
    gained, lost = np.where(p1 < q1, p2, q1), np.where(p1 < q1, p1, q2)
    return np.exp(np.minimum(gained - f1, 100)) - np.exp(np.minimum(lost - f1, 100))


def _log_probabilities(fit: BinaryFit, covariates: Covariates) -> tuple[Floats, Floats, Floats]:
    """Each row's ln P, ln(1 − P) and ln f, where P is the fitted probability and f is the link's density."""
    index = fit.index(covariates)
    default, survivor = (LINKS[fit.link].likelihood(index, np.full(len(index), event)) for event in (True, False))
    lower = default.value < survivor.value
    density = np.where(lower, default.value, survivor.value) + np.log(np.where(lower, default.score, -survivor.score))
    return default.value, survivor.value, density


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
