"""Tests of one link against another, on the same rows and covariates."""

import numpy as np

from ..arrays import Bools, Floats
from ..errors import NotApplicable
from .binary import BinaryFit, fit_binary
from .design import Covariates
from .links import LINKS
from .significance import chi_square_tail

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
        raise NotApplicable("A few extreme rows would decide it. Winsorize more.")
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
