"""Logit, probit and complementary log-log regression by maximum likelihood.

    fit = fit_binary(outcome, {"leverage": leverage, "size": size})
    table = fit.errors(outcome, covariates, firm).table()

A fit holds no rows, so it is small to keep and to send. Methods that need the rows take them as arguments.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from .design import INTERCEPT, Covariates, Design, gram
from .links import LINKS, LinkName, RowLikelihood
from .newton import STRICT, LogLikelihood, Optimum, Tolerances, maximize
from .sandwich import FirmRows, MeanPrediction, StandardErrors
from .separation import check_collinearity, check_separation

NOT_CONVERGED = "The fit did not converge, which extreme values or nearly collinear covariates can cause."
TO_CONVERGE = "Winsorize the covariates, or use fewer."

_PILOT_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class BinaryFit:
    """A fitted binary regression.

    `terms` names the `estimates`, starting with the intercept. `covariance` is the inverse of the observed information.
    """

    link: LinkName
    terms: tuple[str, ...]
    estimates: Floats
    covariance: Floats
    log_likelihood: float
    rows: int
    defaults: int

    @classmethod
    def at(cls, optimum: Optimum, design: Design, outcome: Bools, link: LinkName) -> Self:
        """Build the fit from the optimiser's result. Raise `NotApplicable` if that did not converge."""
        if not optimum.converged:
            raise NotApplicable(NOT_CONVERGED, advice=TO_CONVERGE)
        uncentring = design.uncentring()
        return cls(
            link=link,
            terms=(INTERCEPT, *design.names),
            estimates=uncentring @ optimum.estimates,
            covariance=uncentring @ optimum.covariance @ uncentring.T,
            log_likelihood=optimum.value,
            rows=design.rows,
            defaults=int(np.count_nonzero(outcome)),
        )

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.terms[1:]

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance)[: len(self.terms)])

    @property
    def pseudo_r2(self) -> float:
        """McFadden's pseudo-R², against a model with only a constant."""
        return 1 - self.log_likelihood / constant_log_likelihood(np.array([self.defaults, self.rows - self.defaults]))

    def index(self, covariates: Covariates, rows: int | None = None) -> Floats:
        """Each row's linear predictor. `rows` is needed only if the fit has no covariates to count them by."""
        if rows is None:
            rows = len(covariates[self.covariates[0]]) if self.covariates else self.rows
        return Design.as_given(covariates, self.covariates, rows).index(self.estimates)

    def predict(self, covariates: Covariates, rows: int | None = None) -> Floats:
        """Each row's probability of the event."""
        return LINKS[self.link].probability(self.index(covariates, rows))

    def average(self, covariates: Covariates, rows: int) -> MeanPrediction:
        """The mean probability over these rows, with its gradient in the estimates."""
        design = Design.as_given(covariates, self.covariates, rows)
        index = design.index(self.estimates)
        link = LINKS[self.link]
        return MeanPrediction(float(link.probability(index).mean()), design.sums(link.density(index)) / rows)

    def row_log_likelihoods(self, outcome: Bools, covariates: Covariates) -> Floats:
        """Each row's term of the log-likelihood."""
        return LINKS[self.link].likelihood(self.index(covariates, len(outcome)), outcome).value

    def errors(self, outcome: Bools, covariates: Covariates, firm: Ints) -> StandardErrors:
        """The plain, White and clustered standard errors. The arguments must be the rows that were fitted."""
        firms = FirmRows.of(firm)
        design = firms.grouped(Design.as_given(covariates, self.covariates, self.rows))
        scores = firms.score_sums(_scores(design, outcome[firms.order], self.link, self.estimates), design.width)
        return StandardErrors.of(self.terms, self.estimates, self.covariance, scores, self.rows)


def constant_log_likelihood(counts: Ints) -> float:
    """The log-likelihood of a model with only a constant, given the number of rows in each class."""
    return float(counts @ np.log(counts / counts.sum()))


def fit_binary(
    outcome: Bools, covariates: Covariates, link: LinkName = "logit", start: Floats | None = None
) -> BinaryFit:
    """Regress the outcome on a constant and the covariates.

    `start` gives starting values, with the intercept first, and affects only the speed. Raise `NotApplicable`, naming
    the cause, if no finite estimate exists.
    """
    design = checked_design(outcome, covariates)
    likelihood = partial(binary_log_likelihood, design, outcome, link)
    first = _start(design, outcome, link) if start is None else design.centred(start)
    # The information grows with the rarer class, so this leaves the same error in the index at any size.
    tolerances = Tolerances(gain=2e-11 * min(np.count_nonzero(outcome), np.count_nonzero(~outcome)))
    optimum = maximize(likelihood, first, design.max_abs, tolerances)
    if not optimum.converged:
        check_collinearity(design)
        check_separation(design, outcome)
        optimum = maximize(likelihood, constant_start(design, outcome, link), design.max_abs, STRICT)
    return BinaryFit.at(optimum, design, outcome, link)


def checked_design(outcome: Bools, covariates: Covariates) -> Design:
    """Build the design matrix. Raise `NotApplicable` unless both outcomes occur and every covariate is usable."""
    defaults = np.count_nonzero(outcome)
    if defaults in (0, len(outcome)):
        lacking = "survivors" if defaults else "defaults"
        raise NotApplicable(f"There are no {lacking} in these rows, and a fit needs both defaults and survivors.")
    return Design.of(covariates, len(outcome))


def binary_log_likelihood(
    design: Design, outcome: Bools, link: LinkName, estimates: Floats, weights: Floats | None = None
) -> LogLikelihood:
    value, gradient, information = 0.0, np.zeros(design.width), np.zeros((design.width, design.width))
    for rows, block in design.blocks():
        row = LINKS[link].likelihood(estimates @ block, outcome[rows])
        if weights is not None:
            row = RowLikelihood(weights[rows] * row.value, weights[rows] * row.score, weights[rows] * row.curvature)
        value += row.value.sum()
        gradient += block @ row.score
        information += gram(block, row.curvature)
    return LogLikelihood(float(value), gradient, information)


def _scores(design: Design, outcome: Bools, link: LinkName, estimates: Floats) -> Iterator[tuple[slice, Floats]]:
    """Yield each block of rows with its scores, of shape (terms, rows)."""
    for rows, block in design.blocks():
        yield rows, np.multiply(block, LINKS[link].likelihood(estimates @ block, outcome[rows]).score, out=block)


def constant_start(design: Design, outcome: Bools, link: LinkName) -> Floats:
    """Starting values at which every row is predicted to have the overall event rate."""
    rate = np.array([np.count_nonzero(outcome) / len(outcome)])
    return np.concatenate([LINKS[link].index(rate), np.zeros(design.width - 1)])


def _start(design: Design, outcome: Bools, link: LinkName) -> Floats:
    """Starting values from a fit on a subsample, improved by one Newton step with the subsample's information.

    From there, the fit on all rows needs about two passes.
    """
    pilot = _pilot(design, outcome, link)
    if pilot is None:
        return constant_start(design, outcome, link)
    gradient = np.sum([scores.sum(axis=1) for _, scores in _scores(design, outcome, link, pilot.estimates)], axis=0)
    step = pilot.covariance @ gradient
    # A long step means that the subsample missed extreme rows, so its information cannot be trusted.
    return pilot.estimates + step if np.all(np.abs(step) * design.max_abs < 1) else pilot.estimates


def _pilot(design: Design, outcome: Bools, link: LinkName) -> Optimum | None:
    """Fit a weighted case-control subsample. Return None if that fails, or if the data are too small to need it."""
    wanted = max(_PILOT_ROWS, design.rows // 40)
    if design.rows < 8 * wanted:
        return None
    classes = np.flatnonzero(outcome), np.flatnonzero(~outcome)
    taken = [rows[np.linspace(0, len(rows) - 1, min(wanted, len(rows))).astype(int)] for rows in classes]
    weights = np.concatenate(
        [np.full(len(sampled), len(rows) / len(sampled)) for sampled, rows in zip(taken, classes, strict=True)]
    )
    rows = np.concatenate(taken)
    likelihood = partial(binary_log_likelihood, design.take(rows), outcome[rows], link, weights=weights)
    optimum = maximize(
        likelihood, constant_start(design, outcome, link), design.max_abs, Tolerances(steps=15, gain=0.1, move=0.01)
    )
    return optimum if optimum.converged else None
