"""The links of a binary regression: how an index becomes a probability, and each row's likelihood."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from ..arrays import Bools, Floats

LinkName = Literal["logit", "probit", "cloglog"]

LARGEST_LOG_ODDS = 18.4207
"""The log-odds of a probability of 0.99999999, at which Agarwal and Taffler (2006) bound their scores."""

_LARGEST_EXPONENT = 700.0
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class RowLikelihood:
    """Each row's log-likelihood, with its first derivative and minus its second derivative in the linear predictor."""

    value: Floats
    score: Floats
    curvature: Floats


@dataclass(frozen=True)
class Link:
    """A link function. `probability` maps the linear predictor (the index) to a probability, and `index` maps back."""

    probability: Callable[[Floats], Floats]
    index: Callable[[Floats], Floats]
    density: Callable[[Floats], Floats]
    likelihood: Callable[[Floats, Bools], RowLikelihood]


def _exp(exponent: Floats) -> Floats:
    return np.exp(np.clip(exponent, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


def _logit_likelihood(index: Floats, outcome: Bools) -> RowLikelihood:
    sign = 2.0 * outcome - 1.0
    log_odds_against = -sign * index
    odds_against = _exp(log_odds_against)
    observed = 1 / (1 + odds_against)
    missed = odds_against * observed
    return RowLikelihood(-np.maximum(np.log1p(odds_against), log_odds_against), sign * missed, missed * observed)


def _probit_likelihood(index: Floats, outcome: Bools) -> RowLikelihood:
    sign = 2.0 * outcome - 1.0
    margin = sign * index
    # The scaled error function keeps the inverse Mills ratio exact far into the tail.
    mills = np.sqrt(2 / np.pi) / special.erfcx(-margin / np.sqrt(2))
    return RowLikelihood(special.log_ndtr(margin), sign * mills, np.clip(mills * (mills + margin), 0, 1))


def _cloglog_likelihood(index: Floats, outcome: Bools) -> RowLikelihood:
    hazard = _exp(np.minimum(index, _LARGEST_EXPONENT / 2))
    probability = -np.expm1(-hazard)
    slope = hazard * np.exp(-hazard) / probability
    return RowLikelihood(
        np.where(outcome, np.where(index < -_LARGEST_EXPONENT, index, np.log(probability)), -hazard),
        np.where(outcome, slope, -hazard),
        np.where(outcome, np.maximum(slope * (hazard / probability - 1), 0), hazard),
    )


LINKS: dict[LinkName, Link] = {
    "logit": Link(
        probability=special.expit,
        index=special.logit,
        density=lambda index: special.expit(index) * special.expit(-index),
        likelihood=_logit_likelihood,
    ),
    "probit": Link(
        probability=special.ndtr,
        index=special.ndtri,
        density=lambda index: np.exp(-0.5 * index**2 - _LOG_ROOT_TWO_PI),
        likelihood=_probit_likelihood,
    ),
    "cloglog": Link(
        probability=lambda index: -np.expm1(-_exp(index)),
        index=lambda probability: np.log(-np.log1p(-probability)),
        density=lambda index: np.exp(index - _exp(index)),
        likelihood=_cloglog_likelihood,
    ),
}
