"""The multinomial logit, for competing risks. Unlike statsmodels' `MNLogit`, it does not overflow on raw ratios."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..errors import NotApplicable
from .binary import NOT_CONVERGED, TO_CONVERGE, constant_log_likelihood, fit_binary
from .design import INTERCEPT, Covariates, Design
from .newton import STRICT, LogLikelihood, maximize
from .sandwich import FirmRows, MeanPrediction, StandardErrors


@dataclass(frozen=True, eq=False)
class MultinomialFit:
    """A fitted multinomial logit, with one equation for each kind of event against no event.

    `estimates` holds the first equation's coefficients, then the second's, and so on. `predict` gives the probability
    of the first event.
    """

    events: tuple[str, ...]
    covariates: tuple[str, ...]
    estimates: Floats
    covariance: Floats
    log_likelihood: float
    counts: Ints
    """The number of rows with no event, followed by the number with each event."""

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of the estimates. After the first equation they start with their event, as in `merger: size`."""
        terms = (INTERCEPT, *self.covariates)
        return (*terms, *(f"{event}: {term}" for event in self.events[1:] for term in terms))

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def pseudo_r2(self) -> float:
        return 1 - self.log_likelihood / constant_log_likelihood(self.counts)

    def predict(self, covariates: Covariates, rows: int) -> Floats:
        first: Floats = self._probabilities(Design.as_given(covariates, self.covariates, rows))[0]
        return first

    def average(self, covariates: Covariates, rows: int) -> MeanPrediction:
        design = Design.as_given(covariates, self.covariates, rows)
        probabilities = self._probabilities(design)
        slopes = [design.sums(probabilities[0] * ((event == 0) - other)) for event, other in enumerate(probabilities)]
        return MeanPrediction(float(probabilities[0].mean()), np.concatenate(slopes) / rows)

    def errors(self, outcome: Ints, covariates: Covariates, firm: Ints) -> StandardErrors:
        firms = FirmRows.of(firm)
        design = firms.grouped(Design.as_given(covariates, self.covariates, len(outcome)))
        residuals = _indicators(outcome[firms.order], len(self.events)) - self._probabilities(design)
        blocks = ((rows, _products(residuals[:, rows], block)) for rows, block in design.blocks())
        scores = firms.score_sums(blocks, len(self.estimates))
        return StandardErrors.of(self.terms, self.estimates, self.covariance, scores, len(outcome))

    def _probabilities(self, design: Design) -> Floats:
        """The probability of each event, of shape (events, rows)."""
        indices = np.array([design.index(equation) for equation in self.estimates.reshape(len(self.events), -1)])
        return event_probabilities(indices)


def event_probabilities(indices: Floats) -> Floats:
    """The probability of each event, from the index of each equation. Both have the shape (events, rows)."""
    return np.asarray(np.exp(indices - np.logaddexp.reduce(indices, initial=0.0)))


def fit_multinomial(outcome: Ints, covariates: Covariates, events: tuple[str, ...]) -> MultinomialFit:
    """Fit a multinomial logit. `outcome` is 0 for no event, 1 for the first of `events`, and so on."""
    starts = []
    for code, event in enumerate(events, start=1):
        # Each event against no event alone is consistent too (Begg and Gray 1984), and names what stands in the way.
        rows = np.flatnonzero((outcome == 0) | (outcome == code))
        try:
            alone = fit_binary(outcome[rows] == code, {name: column[rows] for name, column in covariates.items()})
        except NotApplicable as failure:
            raise type(failure)(f'In the equation for "{event}": {failure.reason}', advice=failure.advice) from None
        starts.append(alone.estimates)
    design = Design.of(covariates, len(outcome))
    start = np.concatenate([design.centred(estimates) for estimates in starts])
    optimum = maximize(partial(_log_likelihood, design, outcome), start, np.tile(design.max_abs, len(events)), STRICT)
    if not optimum.converged:
        raise NotApplicable(NOT_CONVERGED, advice=TO_CONVERGE)
    uncentring = np.kron(np.eye(len(events)), design.uncentring())
    covariance = uncentring @ optimum.covariance @ uncentring.T
    estimates = uncentring @ optimum.estimates
    return MultinomialFit(events, design.names, estimates, covariance, optimum.value, np.bincount(outcome))


def _log_likelihood(design: Design, outcome: Ints, estimates: Floats) -> LogLikelihood:
    equations = estimates.reshape(-1, design.width)
    value, gradient, information = 0.0, np.zeros(len(estimates)), np.zeros((len(estimates),) * 2)
    for rows, block in design.blocks():
        indices = equations @ block
        happened = _indicators(outcome[rows], len(equations))
        log_total = np.logaddexp.reduce(indices, initial=0.0)
        probabilities = np.exp(indices - log_total)
        value += (indices * happened).sum() - log_total.sum()
        gradient += ((happened - probabilities) @ block.T).ravel()
        weighted = _products(probabilities, block)
        information -= weighted @ weighted.T
        for first in range(0, len(estimates), design.width):
            own = slice(first, first + design.width)
            information[own, own] += weighted[own] @ block.T
    return LogLikelihood(value, gradient, information)


def _indicators(outcome: Ints, events: int) -> Floats:
    return np.equal.outer(np.arange(1, events + 1), outcome).astype(np.float64)


def _products(by_event: Floats, block: Floats) -> Floats:
    """Multiply each row of `by_event` by each term. The result has shape (events × terms, rows)."""
    return (by_event[:, None, :] * block).reshape(-1, block.shape[1])
