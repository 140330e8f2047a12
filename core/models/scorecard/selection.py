"""Choosing a scorecard's factors one at a time, and fitting the constrained logit on them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ...arrays import Bools, Floats
from ...work import cached_property, heavy_import
from .candidates import Candidate, DrawnRows, NumericCandidate
from .model import Scorecard, points_of_log_odds

MAX_CORRELATION = 0.8
MIN_GAIN = 4.0
"""The rise in penalised log-likelihood that a further factor must bring."""

_SHORTLIST = 3
_MAX_ITERATIONS = 50
_MAX_HALVINGS = 30
_TOLERANCE = 1e-7
_TIE_DECIMALS = 4
"""Gains that agree to this many decimals are a tie, which the earlier candidate wins."""


def build_scorecard(
    candidates: Sequence[Candidate], sample: DrawnRows, keep: Collection[str], max_factors: int
) -> Scorecard:
    """Choose the factors by forward selection, starting from those named in `keep`, and return their scorecard."""
    fit = _Logit.constant(sample)
    remaining = [candidate for candidate in candidates if candidate.name not in keep]
    for candidate in candidates:
        if candidate.name in keep:
            fit = fit.adding(candidate)
            remaining = _unlike(candidate, remaining)

    while remaining and len(fit.factors) < max_factors:
        shortlist = sorted(remaining, key=lambda candidate: -_tied(fit.score_test(candidate)))[:_SHORTLIST]
        trials = [fit.adding(candidate) for candidate in shortlist]
        gains = [_tied(trial.objective - fit.objective - trial.factors[-1].chance_gain) for trial in trials]
        if max(gains) < MIN_GAIN:
            break
        fit = trials[gains.index(max(gains))]
        remaining = _unlike(fit.factors[-1], remaining)

    # The breakpoints are rounded only now, because a logarithm rounds differently in each money unit.
    final = _Logit.constant(sample)
    for candidate, coefficients in zip(fit.factors, fit.coefficients_by_factor(), strict=True):
        # Later factors can leave an earlier one with nothing to add.
        if candidate.name in keep or coefficients.any():
            final = final.extended(candidate.rounded())
    return _scorecard(final.fitted())


def _tied(gain: float) -> float:
    return round(gain, _TIE_DECIMALS)


def _unlike(chosen: Candidate, candidates: Sequence[Candidate]) -> list[Candidate]:
    """Return the candidates that may still join a scorecard that has `chosen`."""
    others = [candidate for candidate in candidates if candidate is not chosen]
    return [candidate for candidate in others if abs(_rank_correlation(chosen, candidate)) <= MAX_CORRELATION]


def _rank_correlation(first: Candidate, second: Candidate) -> float:
    """Return the correlation of two candidates' ranks in the rows that have both, or 0 if there is none."""
    if not (isinstance(first, NumericCandidate) and isinstance(second, NumericCandidate)):
        return 0.0
    both = ~np.isnan(first.ranks + second.ranks)
    if not both.any():
        return 0.0
    x, y = first.ranks[both], second.ranks[both]
    x, y = x - x.mean(), y - y.mean()
    scale = np.sqrt((x @ x) * (y @ y))
    return float(x @ y / scale) if scale else 0.0


@dataclass(frozen=True, eq=False)
class _Logit:
    """A logit with the ridge penalty ½Σβ² on all coefficients but the intercept, and with no negative ramp."""

    sample: DrawnRows
    factors: tuple[Candidate, ...]
    columns: Floats
    """An array with a row for the intercept and for each of the factors' columns, and a column for each drawn row."""
    is_free: Bools
    """Whether each coefficient may be negative."""
    coefficients: Floats

    @classmethod
    def constant(cls, sample: DrawnRows) -> "_Logit":
        intercept = np.array([logit(sample.defaulted.mean())])
        return cls(sample, (), np.ones((1, len(sample.rows))), np.array([True]), intercept)

    def extended(self, candidate: Candidate) -> "_Logit":
        """Return this logit with one more factor, whose coefficients are zero."""
        columns = candidate.columns()
        return _Logit(
            self.sample,
            (*self.factors, candidate),
            np.concatenate([self.columns, columns]),
            np.concatenate([self.is_free, np.arange(len(columns)) < candidate.free_columns]),
            np.concatenate([self.coefficients, np.zeros(len(columns))]),
        )

    def adding(self, candidate: Candidate) -> "_Logit":
        """Return the fit with one more factor."""
        return self.extended(candidate).fitted()

    def fitted(self) -> "_Logit":
        """Maximise the objective by Newton's method. Each step is a non-negative least-squares problem."""
        fit = self
        for _ in range(_MAX_ITERATIONS):
            target = fit._information @ fit.coefficients + fit._gradient
            step = _constrained_maximum(fit._information, target, fit.is_free) - fit.coefficients
            if step @ fit._gradient < _TOLERANCE:
                break
            for _ in range(_MAX_HALVINGS):
                trial = _Logit(fit.sample, fit.factors, fit.columns, fit.is_free, fit.coefficients + step)
                if trial.objective >= fit.objective:
                    break
                step = step / 2
            fit = trial
        return fit

    def score_test(self, candidate: Candidate) -> float:
        """Estimate what a candidate would gain, from a one-sided score test that allows for the present factors."""
        with heavy_import:
            from scipy.linalg import cho_solve

        columns = candidate.columns()
        if not len(columns):
            return -np.inf
        weighted = columns * self._variance
        shared = self.columns @ weighted.T
        information = weighted @ columns.T + np.eye(len(columns)) - shared.T @ cho_solve(self._cholesky, shared)
        score = columns @ self._residuals
        coefficients = _constrained_maximum(information, score, np.arange(len(columns)) < candidate.free_columns)
        return float(score @ coefficients) / 2 - candidate.chance_gain

    def coefficients_by_factor(self) -> list[Floats]:
        ends = np.cumsum([1, *(len(candidate.columns()) for candidate in self.factors)])
        return np.split(self.coefficients, ends)[1:-1]

    @cached_property
    def objective(self) -> float:
        """The penalised log-likelihood."""
        log_likelihood = self._log_odds[self.sample.defaulted].sum() - np.logaddexp(0, self._log_odds).sum()
        return float(log_likelihood - self._penalty @ self.coefficients**2 / 2)

    @property
    def _penalty(self) -> Floats:
        return np.minimum(np.arange(len(self.coefficients)), 1.0)

    @cached_property
    def _log_odds(self) -> Floats:
        return self.coefficients @ self.columns

    @cached_property
    def _residuals(self) -> Floats:
        residuals: Floats = self.sample.defaulted - expit(self._log_odds)
        return residuals

    @cached_property
    def _variance(self) -> Floats:
        probability: Floats = expit(self._log_odds)
        return probability * (1 - probability)

    @cached_property
    def _gradient(self) -> Floats:
        return self.columns @ self._residuals - self._penalty * self.coefficients

    @cached_property
    def _information(self) -> Floats:
        scaled = self.columns * np.sqrt(self._variance)
        information: Floats = scaled @ scaled.T + np.diag(self._penalty)
        return information

    @cached_property
    def _cholesky(self) -> tuple[Floats, bool]:
        with heavy_import:
            from scipy.linalg import cho_factor

        factor, is_lower = cho_factor(self._information)
        return factor, is_lower


def _constrained_maximum(information: Floats, target: Floats, is_free: Bools) -> Floats:
    """Return the b that maximises target·b − ½ b·information·b, where only the free elements may be negative.

    With the Cholesky factor U, this is the least-squares problem Ub ≈ U⁻ᵀ·target. If the free elements come first, they
    can meet their own equations exactly, and the others are left with a non-negative least-squares problem.
    """
    with heavy_import:
        from scipy.linalg import cholesky, solve_triangular
        from scipy.optimize import nnls

    order = np.argsort(~is_free, kind="stable")
    free = np.count_nonzero(is_free)
    upper = cholesky(information[np.ix_(order, order)])
    wanted = solve_triangular(upper, target[order], trans="T")
    solution = np.zeros(len(order))
    if free < len(order):
        solution[free:] = nnls(upper[free:, free:], wanted[free:], maxiter=100 * len(order))[0]
    if free:
        solution[:free] = solve_triangular(upper[:free, :free], wanted[:free] - upper[:free] @ solution)
    return solution[np.argsort(order)]


def _scorecard(fit: _Logit) -> Scorecard:
    """Write a fit as points. Each factor's points average zero, and the base points hold the rest."""
    weights = fit.sample.weights
    base_log_odds = fit.coefficients[0] + fit.sample.offset
    factors = []
    spreads = np.zeros(len(fit.factors))
    for position, (candidate, coefficients) in enumerate(zip(fit.factors, fit.coefficients_by_factor(), strict=True)):
        log_odds = coefficients @ candidate.columns()
        mean = float(np.average(log_odds, weights=weights))
        base_log_odds += mean
        factors.append(candidate.factor(coefficients, mean))
        spreads[position] = np.sqrt(np.average((log_odds - mean) ** 2, weights=weights))

    shares = spreads / (spreads.sum() or 1)
    heaviest_first = np.argsort(-shares, kind="stable")
    base_points = round(points_of_log_odds(base_log_odds), 1)
    return Scorecard(base_points, tuple(factors[position] for position in heaviest_first), shares[heaviest_first])
