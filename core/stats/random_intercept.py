"""Binary regression with a normal intercept per firm, by adaptive Gauss-Hermite quadrature (Liu and Pierce 1994).

The intercept is written σ·z with z standard normal, which makes σ one more coefficient: the likelihood is smooth
through σ = 0, and Louis's (1982) identity gives its gradient and information from the same nodes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.special import roots_hermitenorm

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from .binary import BinaryFit, fit_binary
from .design import Covariates, Design, gram
from .links import LINKS, LinkName
from .newton import LogLikelihood, Optimum, Tolerances, maximize
from .sandwich import FirmRows, MeanPrediction, ScoreSums, StandardErrors
from .significance import chi_square_tail

_NODES = (8, 16, 32, 64, 128, 256, 512)
_QUADRATURE_TOLERANCE = 1e-5
"""Nodes are doubled until that moves the log-likelihood by less than this share."""
_TOLERANCES = Tolerances(steps=12, gain=1e-5, move=3e-3, halvings=4)
"""With too few nodes the likelihood and its gradient disagree, so each number of nodes gets only a few steps."""
MAX_SIGMA = 25.0
_BLOCK_CELLS = 20_000
_LATENT_VARIANCE = {"logit": np.pi**2 / 3, "probit": 1.0, "cloglog": np.pi**2 / 6}


@dataclass(frozen=True, eq=False)
class RandomInterceptFit(BinaryFit):
    """A fitted binary regression with a normal intercept for each firm, whose standard deviation is `sigma`.

    The coefficients are conditional on the firm's intercept. σ is the last parameter of `covariance`.
    """

    sigma: float
    nodes: int
    pooled_log_likelihood: float

    @property
    def rho(self) -> float:
        """The share of the latent variance that lies between firms."""
        return self.sigma**2 / (self.sigma**2 + _LATENT_VARIANCE[self.link])

    @property
    def likelihood_ratio(self) -> float:
        return max(0.0, 2 * (self.log_likelihood - self.pooled_log_likelihood))

    @property
    def p_sigma(self) -> float:
        """The p-value against σ = 0. It is half the χ²(1) tail, as 0 lies on the boundary (Self and Liang 1987)."""
        return chi_square_tail(self.likelihood_ratio, 1) / 2

    def predict(self, covariates: Covariates, rows: int | None = None) -> Floats:
        """Each row's probability, averaged over the distribution of the firms' intercepts."""
        return population_probability(self.link, self.index(covariates, rows), self.sigma)

    def average(self, covariates: Covariates, rows: int) -> MeanPrediction:
        design = Design.as_given(covariates, self.covariates, rows)
        index, slope, by_sigma = design.index(self.estimates), np.zeros(rows), 0.0
        for z, weight in _population(self.sigma):
            density = weight * LINKS[self.link].density(index + self.sigma * z)
            slope += density
            by_sigma += z * density.sum()
        gradient = np.append(design.sums(slope), by_sigma) / rows
        return MeanPrediction(float(self.predict(covariates, rows).mean()), gradient)

    def errors(self, outcome: Bools, covariates: Covariates, firm: Ints) -> StandardErrors:
        """The standard errors. The likelihood is by firm, so White's are the clustered ones without G/(G − 1)."""
        design = Design.as_given(covariates, self.covariates, self.rows)
        marginal = _MarginalLikelihood.of(design, outcome, firm, self.link)
        parts = marginal.integrals(self.nodes, np.append(self.estimates, self.sigma))
        scores = np.hstack([part.firm_scores for part in parts])
        sums = ScoreSums(gram(scores), scores)
        return StandardErrors.of(self.terms, self.estimates, self.covariance, sums, self.rows)


def population_probability(link: LinkName, index: Floats, sigma: float) -> Floats:
    """The probability at each index, averaged over a normal intercept with the standard deviation `sigma`."""
    probability = np.zeros(len(index))
    for z, weight in _population(sigma):
        probability += weight * LINKS[link].probability(index + sigma * z)
    return np.minimum(probability, 1)


def _population(sigma: float) -> Iterator[tuple[float, float]]:
    """Points and weights for averaging over a standard normal intercept.

    They follow the trapezoid rule, which stays accurate where a large σ turns the link into a step.
    """
    step = 0.6 / max(1.0, sigma)
    z = step * np.arange(-np.ceil(8 / step), np.ceil(8 / step) + 1)
    weights = np.exp(-(z**2) / 2)
    return zip(z, weights / weights.sum(), strict=True)


def fit_random_intercept(
    outcome: Bools, covariates: Covariates, firm: Ints, link: LinkName = "logit"
) -> RandomInterceptFit:
    """Fit a binary regression with a normal intercept for each firm.

    Raise `NotApplicable` if the data do not identify the intercept's variance.
    """
    pooled = fit_binary(outcome, covariates, link)
    design = Design.of(covariates, len(outcome))
    marginal = _MarginalLikelihood.of(design, outcome, firm, link)
    if len(marginal.starts) in (1, len(outcome)):
        raise NotApplicable(
            "A random intercept needs several firms, some with more than one row.",
            advice="Map the firm and the period, or fit the model without it.",
        )
    start = np.append(design.centred(pooled.estimates) * np.sqrt(1 + 1 / _LATENT_VARIANCE[link]), 1.0)
    max_abs = np.append(design.max_abs, 1.0)
    previous_value = -np.inf
    # The likelihood is not concave in σ, and near its turning point Newton's step is far too long.
    max_step = np.append(np.full(design.width, np.inf), 0.75)
    for nodes in _NODES:
        optimum = maximize(partial(marginal.log_likelihood, nodes), start, max_abs, _TOLERANCES, max_step)
        if abs(optimum.estimates[-1]) > MAX_SIGMA:
            break
        if optimum.converged and abs(optimum.value - previous_value) < _QUADRATURE_TOLERANCE * abs(optimum.value):
            return _finished(pooled, design, optimum, nodes)
        start, previous_value = optimum.estimates, optimum.value
    raise NotApplicable(
        "The variance of the random intercept does not settle: these data cannot tell it from the other terms. "
        "That is common where a firm defaults only once, or horizons overlap.",
        advice="Fit the model without it.",
    )


def _finished(pooled: BinaryFit, design: Design, optimum: Optimum, nodes: int) -> RandomInterceptFit:
    """Turn the optimum into a fit, with coefficients of the uncentred covariates and a positive σ."""
    uncentring = np.eye(design.width + 1)
    uncentring[:-1, :-1] = design.uncentring()
    uncentring[-1, -1] = np.copysign(1, optimum.estimates[-1])
    estimates = uncentring @ optimum.estimates
    return RandomInterceptFit(
        link=pooled.link,
        terms=pooled.terms,
        estimates=estimates[:-1],
        covariance=uncentring @ optimum.covariance @ uncentring.T,
        log_likelihood=optimum.value,
        rows=pooled.rows,
        defaults=pooled.defaults,
        sigma=float(estimates[-1]),
        nodes=nodes,
        pooled_log_likelihood=pooled.log_likelihood,
    )


@dataclass(frozen=True, eq=False)
class _Integrals:
    """The contribution of a block of firms to the likelihood. `firm_scores` has shape (parameters, firms)."""

    value: float
    firm_scores: Floats
    information: Floats


@dataclass(frozen=True, eq=False)
class _MarginalLikelihood:
    """The likelihood with the firms' intercepts integrated out. Its parameters are the coefficients and then σ.

    The rows are grouped by firm: `starts` holds each firm's first row, and `sizes` its number of rows.
    """

    design: Design
    outcome: Bools
    link: LinkName
    starts: Ints
    sizes: Ints

    @classmethod
    def of(cls, design: Design, outcome: Bools, firm: Ints, link: LinkName) -> "_MarginalLikelihood":
        rows = FirmRows.of(firm)
        return cls(rows.grouped(design), outcome[rows.order], link, rows.starts, np.diff(rows.starts, append=len(firm)))

    def log_likelihood(self, nodes: int, parameters: Floats) -> LogLikelihood:
        value, gradient, information = 0.0, np.zeros(len(parameters)), np.zeros((len(parameters),) * 2)
        for part in self.integrals(nodes, parameters):
            value += part.value
            gradient += part.firm_scores.sum(axis=1)
            information += part.information
        return LogLikelihood(value, gradient, information)

    def integrals(self, nodes: int, parameters: Floats) -> Iterator[_Integrals]:
        points, weights = roots_hermitenorm(nodes)
        points, weights = points[weights > 1e-200], weights[weights > 1e-200]
        log_weights = np.log(weights) + (points**2 - np.log(2 * np.pi)) / 2
        index = self.design.index(parameters[:-1])
        sigma = parameters[-1]
        mode, sd = self._posterior_modes(index, sigma)
        cuts = np.searchsorted(self.starts, np.arange(0, self.design.rows, _BLOCK_CELLS // len(points)))
        for first, last in pairwise(np.unique([*cuts, len(self.starts)])):
            firms = slice(first, last)
            z = mode[firms, None] + sd[firms, None] * points
            yield self._integrate(firms, index, sigma, z, log_weights + np.log(sd[firms, None]) - z**2 / 2)

    def _integrate(self, firms: slice, index: Floats, sigma: float, z: Floats, log_weights: Floats) -> _Integrals:
        """Integrate over the intercepts of a block of firms. `z` and `log_weights` have shape (firms, nodes)."""
        sizes = self.sizes[firms]
        first = self.starts[firms][0]
        rows, starts = slice(first, first + sizes.sum()), self.starts[firms] - first
        block = self.design.block(rows)
        row_z = np.repeat(z, sizes, axis=0)
        row = LINKS[self.link].likelihood(index[rows, None] + sigma * row_z, self.outcome[rows, None])

        joint = np.add.reduceat(row.value, starts) + log_weights
        peak = joint.max(axis=1, keepdims=True)
        posterior = np.exp(joint - peak)
        total = posterior.sum(axis=1, keepdims=True)
        posterior /= total

        # A node of no weight may have an overflowing score under the cloglog link.
        row_posterior = np.repeat(posterior, sizes, axis=0)
        score = np.where(row_posterior > 0, row.score, 0)
        by_term = [np.add.reduceat(score * line[:, None], starts) for line in block]
        node_scores = np.array([*by_term, by_term[0] * z])
        firm_scores = np.einsum("pfq,fq->pf", node_scores, posterior)
        deviations = ((node_scores - firm_scores[..., None]) * np.sqrt(posterior)).reshape(len(node_scores), -1)

        curvature = row_posterior * row.curvature
        cross = block @ np.einsum("rq,rq->r", curvature, row_z)
        complete = np.block(
            [
                [gram(block, curvature.sum(axis=1)), cross[:, None]],
                [cross[None, :], np.vdot(curvature * row_z, row_z)],
            ]
        )
        return _Integrals(float((peak + np.log(total)).sum()), firm_scores, complete - deviations @ deviations.T)

    def _posterior_modes(self, index: Floats, sigma: float) -> tuple[Floats, Floats]:
        """The mode and the sd of each firm's z given its rows, by Newton's method inside a shrinking bracket."""
        z = np.zeros(len(self.starts))
        low, high = z - np.inf, z + np.inf
        max_step = 4 / max(1.0, abs(sigma))
        for _ in range(50):
            row = LINKS[self.link].likelihood(index + sigma * np.repeat(z, self.sizes), self.outcome)
            slope = sigma * np.add.reduceat(row.score, self.starts) - z
            curvature = sigma**2 * np.add.reduceat(row.curvature, self.starts) + 1
            step = np.clip(slope / curvature, -max_step, max_step)
            if np.abs(step).max() < 1e-4:
                break
            low, high = np.where(slope > 0, z, low), np.where(slope > 0, high, z)
            z = z + np.clip(step, 0.9 * (low - z), 0.9 * (high - z))
        return z + step, 1 / np.sqrt(curvature)
