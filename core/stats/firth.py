"""Firth's (1993) penalised likelihood, whose estimates stay finite under separation.

The penalty is half the log-determinant of the expected information (Jeffreys's prior), which serves all three links
(Kosmidis and Firth 2021).
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Bools, Floats, Ints
from .binary import BinaryFit, binary_log_likelihood, checked_design, constant_start
from .design import Covariates, Design, gram
from .links import LINKS, LinkName
from .newton import STRICT, LogLikelihood, invert, maximize
from .sandwich import StandardErrors
from .separation import check_collinearity

_PRIOR_DEVIATION = 2.5


class FirthFit(BinaryFit):
    """A fit with Firth's penalty. Its log-likelihood and information are reported without the penalty."""

    def errors(self, outcome: Bools, covariates: Covariates, firm: Ints) -> StandardErrors:
        """The standard errors, of which White's and the clustered ones are NaN.

        Separated rows have almost no residual, so a sandwich estimator would call the least certain terms precise.
        """
        errors = super().errors(outcome, covariates, firm)
        return replace(errors, white=errors.white * np.nan, clustered=errors.clustered * np.nan)


def fit_firth(outcome: Bools, covariates: Covariates, link: LinkName = "logit") -> BinaryFit:
    """Fit a binary regression like `fit_binary`, with Firth's penalty on the likelihood."""
    design = checked_design(outcome, covariates)
    check_collinearity(design)
    start = _start(design, outcome, link)
    optimum = maximize(partial(_objective, design, outcome, link), start, design.max_abs, STRICT)
    plain = binary_log_likelihood(design, outcome, link, optimum.estimates)
    unpenalised = replace(optimum, value=plain.value, covariance=invert(plain.information)[0])
    return FirthFit.at(unpenalised, design, outcome, link)


def _start(design: Design, outcome: Bools, link: LinkName) -> Floats:
    """Starting values from a fit with a weak ridge penalty.

    That fit has a single optimum, whereas Firth's likelihood has a false one near zero for each extreme outlier.
    """
    ridge = (design.scales() / _PRIOR_DEVIATION) ** 2

    def likelihood(estimates: Floats) -> LogLikelihood:
        plain = binary_log_likelihood(design, outcome, link, estimates)
        slope = ridge * estimates
        return LogLikelihood(
            plain.value - float(slope @ estimates) / 2,
            plain.gradient - slope,
            plain.information + np.diag(ridge),
        )

    return maximize(likelihood, constant_start(design, outcome, link), design.max_abs, STRICT).estimates


def _objective(design: Design, outcome: Bools, link: LinkName, estimates: Floats) -> LogLikelihood:
    """The penalised log-likelihood with its gradient, and an approximation to its information."""
    weight, slope = np.empty(design.rows), np.empty(design.rows)
    expected = np.zeros((design.width, design.width))
    for rows, block in design.blocks():
        index = estimates @ block
        default, survivor = (LINKS[link].likelihood(index, np.full(len(index), event)) for event in (True, False))
        weight[rows] = -default.score * survivor.score
        slope[rows] = default.curvature * survivor.score + default.score * survivor.curvature
        expected += gram(block, weight[rows])
    plain = binary_log_likelihood(design, outcome, link, estimates)
    if not np.isfinite(expected).all():
        return replace(plain, value=-np.inf)
    inverse = invert(expected)[0]
    gradient, information = plain.gradient, plain.information
    for rows, block in design.blocks():
        variance = np.einsum("tr,tr->r", inverse @ block, block)
        gradient = gradient + block @ (variance * slope[rows]) / 2
        # The penalty acts like extra rows weighted by leverage. Without them, a level of one row makes steps overshoot.
        information = information + gram(block, np.maximum(variance, 0) * weight[rows] ** 2)
    return LogLikelihood(plain.value + np.linalg.slogdet(expected)[1] / 2, gradient, information)
