"""Rao's score test of one more covariate for a logit. One fit serves for any number of candidates."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..work import cached_property
from .binary import BinaryFit
from .design import Covariates, Design
from .gaps import Years

_ROUNDING = 1e-12


@dataclass(frozen=True)
class ScoreTest:
    """The score test of a candidate covariate.

    z is positive where higher values bring more events than the fit expects, and 0 where the candidate adds nothing.
    """

    z: float
    z_cluster: float
    p_year: float
    """The p-value by year, from the jackknife of the candidate's coefficient after one Newton step."""


@dataclass(frozen=True, eq=False)
class FittedLogit:
    """A fitted logit together with its training rows. `cluster` holds each row's cluster as a code from 0."""

    fit: BinaryFit
    covariates: Covariates
    outcome: Bools
    cluster: Ints
    years: Years

    @cached_property
    def probability(self) -> Floats:
        return self.fit.predict(self.covariates, self.fit.rows)

    @cached_property
    def _residual(self) -> Floats:
        return self.outcome - self.probability

    @cached_property
    def _weight(self) -> Floats:
        return self.probability * (1 - self.probability)

    @property
    def nothing_new(self) -> ScoreTest:
        """The result of the test for a candidate that the fit's covariates already determine."""
        return ScoreTest(0.0, 0.0, 1.0 if self.years.testable else math.nan)

    def test(self, candidate: Floats) -> ScoreTest:
        """Test whether the candidate would add to the logit.

        The clustered variance is the sum of the clusters' squared scores, as in the generalised score test.
        """
        design = Design.as_given(self.covariates, self.fit.terms[1:], self.fit.rows)
        centred = candidate - candidate.mean()
        weighted = self._weight * centred
        unexplained = centred - design.index(self.fit.covariance @ design.sums(weighted))
        information, score_by_row = self._weight * unexplained**2, unexplained * self._residual
        variance = float(information.sum())
        if variance <= _ROUNDING * float(weighted @ centred):
            return self.nothing_new
        scores = np.bincount(self.cluster, score_by_row)
        score = float(scores.sum())
        clustered = score / math.sqrt(scores @ scores) if len(scores) > 1 and scores.any() else math.nan
        by_year = self.years.ratio(self.years.sums(score_by_row), self.years.sums(information))
        return ScoreTest(score / math.sqrt(variance), clustered, by_year.p_two_sided)
