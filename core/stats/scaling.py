"""The mapping of a score to a probability, by a logit on its normal scores among rows with known outcomes.

A place is a row's position in a ranking that starts from the lowest score. A row's normal score is the standard normal
quantile of its rank.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from ..arrays import Bools, Floats, Ints
from .newton import LogLikelihood, Tolerances, maximize
from .places import Places

# Each class is cut into bands a hundredth of a normal score wide, so that a fit costs the same at any size.
_BAND_EDGES = ndtr(np.linspace(-6, 6, 1201))
_NARROW_BAND = 0.005


@dataclass(frozen=True)
class RankLogit:
    """A logit on normal scores. Its slope is 0 where the scores say nothing about the event."""

    intercept: float
    slope: float


def event_probability(wanted: Ints, events: Places, others: Places, runs: Ints, may_fall: bool = False) -> Floats:
    """Fit `fit_rank_logit`, and return the probability of the event at each of the `wanted` places.

    The result is NaN unless there are both `events` and `others`.
    """
    m, n = len(events), len(others)
    if not m or not n:
        return np.full(len(wanted), np.nan)
    fit = fit_rank_logit(events, others, runs, may_fall)
    if fit.slope == 0:
        return np.full(len(wanted), m / (m + n))
    probability: Floats = expit(fit.intercept + fit.slope * _normal_scores(wanted, events | others, runs))
    return probability


def fit_rank_logit(events: Places, others: Places, runs: Ints, may_fall: bool = False) -> RankLogit:
    """Fit a logit of the event on normal scores, given the places of the `events` and of the `others`.

    `runs` has two rows: where each place's run of ties starts, and before which place it ends. If the events have not
    scored higher, the fit is flat at the observed rate, unless `may_fall` allows a negative slope.
    """
    of_events, event_sizes = _bands(events)
    of_others, other_sizes = _bands(others)
    x = _normal_scores(np.concatenate([of_events, of_others]), events | others, runs)
    weights = np.concatenate([event_sizes, other_sizes]).astype(np.float64)
    intercept, slope = _fit_weighted_logit(x, np.arange(len(x)) < len(of_events), weights)
    if slope > 0 or (may_fall and slope < 0):
        return RankLogit(float(intercept), float(slope))
    return RankLogit(float(np.log(len(events) / len(others))), 0.0)


def _normal_scores(places: Ints, known: Places, runs: Ints) -> Floats:
    """The normal score of each place among the `known` places, with ties counting half."""
    below, through = known.before(runs.take(places, axis=1))
    normal: Floats = ndtri((below + through + 1) / (2 * len(known) + 2))
    return normal


def fit_normal_scores(scores: Floats, event: Bools) -> Floats:
    """Return the intercept and the slope of a logit of `event` on normal `scores`, or NaN if the fit fails.

    There must be both events and non-events. For speed, the rows of one class within a narrow band of scores are all
    put at their mean, which moves a log-odds by about 1e-6.
    """
    group = 2 * ((scores - scores.min()) / _NARROW_BAND).astype(np.intp) + event
    sizes, sums = np.bincount(group), np.bincount(group, scores)
    groups = np.flatnonzero(sizes)
    return _fit_weighted_logit(sums[groups] / sizes[groups], groups % 2 == 1, sizes[groups].astype(np.float64))


def _bands(members: Places) -> tuple[Ints, Ints]:
    """Cut the members into bands of similar normal score, and return each band's middle place and its size."""
    edges = np.rint(_BAND_EDGES * len(members)).astype(np.intp)
    sizes = edges[1:] - edges[:-1]
    starts, sizes = edges[:-1][sizes > 0], sizes[sizes > 0]
    # Rounding up in every other band keeps bands with an even number of rows from leaning one way.
    return members.nth(starts + (sizes - np.arange(len(sizes)) % 2) // 2), sizes


def _fit_weighted_logit(x: Floats, is_event: Bools, weights: Floats) -> Floats:
    """Return the intercept and the slope of a weighted logit on `x`, or NaN if it does not converge.

    The search starts from Fisher's linear discriminant, which is close for normal scores.
    """
    m, n = weights @ is_event, weights @ ~is_event
    event_mean = (weights * x) @ is_event / m
    other_mean = (weights * x) @ ~is_event / n
    slope = event_mean - other_mean
    start = np.array([logit(m / (m + n)) - slope * (event_mean + other_mean) / 2, slope])
    design = np.array([np.ones(len(x)), x])
    max_abs = np.array([1, np.abs(x).max()])
    # Under separation there is no best fit. Platt's (1999) targets, just short of 1 and 0, then give one.
    for targets in (is_event.astype(np.float64), np.where(is_event, 1 - 1 / (m + 2), 1 / (n + 2))):
        fit = maximize(partial(_log_likelihood, design, targets, weights), start, max_abs, Tolerances(gain=1e-7))
        if fit.converged:
            return fit.estimates
    return np.full(2, np.nan)


def _log_likelihood(design: Floats, targets: Floats, weights: Floats, estimates: Floats) -> LogLikelihood:
    index = estimates @ design
    log_survival = -np.maximum(index, 0) - np.log1p(np.exp(-np.abs(index)))
    probability = np.exp(index + log_survival)
    value = weights @ (targets * index + log_survival)
    gradient = design @ (weights * (targets - probability))
    return LogLikelihood(float(value), gradient, design * (weights * probability * (1 - probability)) @ design.T)
