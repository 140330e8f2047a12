"""Tests of probability forecasts against what happened. A forecast of exactly 0 or 1 still gives finite results."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import betainc, betaincinv, ndtr, ndtri

from ..arrays import Bools, Floats
from .jackknife import ENOUGH_YEARS, Jackknife

_MIN_PROBABILITY = 1e-8
_MAX_PERSISTENCE = 0.8
_NODES = 20
_quadrature = cache(np.polynomial.hermite_e.hermegauss)


def _clip_probability(probability: Floats) -> Floats:
    return np.clip(probability, _MIN_PROBABILITY, 1 - _MIN_PROBABILITY)


def brier(probability: Floats, outcome: Bools) -> float:
    """The mean squared error of the forecasts."""
    return float(np.mean((outcome - probability) ** 2))


def spiegelhalter(probability: Floats, outcome: Bools) -> float:
    """Spiegelhalter's z: how many standard errors the Brier score is from its expected value.

    It is NaN if every probability is ½.
    """
    p = _clip_probability(probability)
    tilt = 1 - 2 * p
    variance = float(np.sum(tilt**2 * p * (1 - p)))
    return float(np.sum((outcome - p) * tilt)) / variance**0.5 if variance else float("nan")


def hosmer_lemeshow(events: Floats, trials: Floats, probability: Floats) -> float:
    """The Hosmer-Lemeshow statistic, from the counts and the mean probability of each non-empty group."""
    p = _clip_probability(probability)
    return float(np.sum((events - trials * p) ** 2 / (trials * p * (1 - p))))


def jeffreys(events: Floats, trials: Floats, probability: Floats) -> Floats:
    """The p-value of the Jeffreys test: the posterior probability that the true rate is at most `probability`.

    A small value means that the forecast is too low.
    """
    chance: Floats = betainc(events + 0.5, trials - events + 0.5, _clip_probability(probability))
    return chance


def jeffreys_quantile(events: Floats, trials: Floats, share: float) -> Floats:
    """A quantile of the true rate's posterior under the Jeffreys prior, for an interval around the observed rate."""
    rate: Floats = betaincinv(events + 0.5, trials - events + 0.5, share)
    return rate


def level_test(events: Floats, trials: Floats, expected: Floats) -> Jackknife:
    """Estimate ln(observed / expected events) with a standard error that allows for good and bad years.

    Each array has one entry per year, in order. The jackknife's error is widened where one year's surprise carries into
    the next, and is at least the Poisson error. There is no error if too few years have an event.
    """
    expected = trials * _clip_probability(expected / trials)
    observed, years = events.sum(), len(events)
    ratio = observed / expected.sum()
    if np.count_nonzero(events) < ENOUGH_YEARS:
        return Jackknife(float(np.log(ratio)) if observed else -np.inf)
    level = Jackknife.of(float(np.log(ratio)), np.log((observed - events) / (expected.sum() - expected)))
    surprise = events - ratio * expected
    autocorrelation = surprise[1:] @ surprise[:-1] / (surprise @ surprise) if surprise.any() else 0.0
    persistence = min(max(1 / years + autocorrelation, 0), _MAX_PERSISTENCE)
    return replace(level, se=max(level.se * np.sqrt((1 + persistence) / (1 - persistence)), 1 / np.sqrt(observed)))


def binomial_tail(events: Floats, trials: Floats, probability: Floats, correlation: float) -> Floats:
    """The probability of at least `events` events, where one normal factor moves all trials (Vasicek's model).

    There are at least D events exactly when the D-th smallest of N uniform variables, which has a beta distribution,
    lies under the conditional probability. The quadrature runs over whichever of the factor and the beta variable is
    narrower, so that its integrand is smooth.
    """
    a, b = np.clip(events, 1, trials), np.clip(trials - events + 1, 1, trials)
    threshold = ndtri(_clip_probability(probability)) / np.sqrt(1 - correlation)
    factor_sd = np.sqrt(correlation / (1 - correlation))
    nodes, weights = _quadrature(_NODES)
    nodes, weights = nodes[:, None], weights[:, None] / weights.sum()
    mean = a / (a + b)
    beta_sd = np.sqrt(2 * np.pi * mean * (1 - mean) / (a + b + 1)) * np.exp(ndtri(mean) ** 2 / 2)
    wide = factor_sd > beta_sd
    tails = np.empty((_NODES, len(a)))
    tails[:, ~wide] = betainc(a[~wide], b[~wide], ndtr(threshold[~wide] + factor_sd * nodes))
    tails[:, wide] = ndtr((threshold[wide] - ndtri(betaincinv(a[wide], b[wide], ndtr(nodes)))) / factor_sd)
    return np.where(events < 1, 1.0, np.where(events > trials, 0.0, (weights * tails).sum(axis=0)))


def critical_count(trials: Floats, probability: Floats, correlation: float, level: float) -> Floats:
    """The fewest events that the binomial test rejects at this level, or NaN where no count would do."""
    accepted, rejected = np.zeros(len(trials)), trials + 1.0
    while (undecided := np.flatnonzero(rejected - accepted > 1)).size:
        middle = (accepted[undecided] + rejected[undecided]) // 2
        rare = binomial_tail(middle, trials[undecided], probability[undecided], correlation) <= level
        rejected[undecided[rare]], accepted[undecided[~rare]] = middle[rare], middle[~rare]
    return np.where(rejected > trials, np.nan, rejected)
