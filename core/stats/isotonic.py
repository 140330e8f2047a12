"""Isotonic regression of many short series at once."""

import numpy as np

from ..arrays import Floats


def isotonic_decreasing(events: Floats, trials: Floats) -> Floats:
    """The non-increasing rates closest to events / trials along the last axis, weighted by trials.

    A position with no trials takes the nearest earlier rate, or else the nearest later one. A series with no trials at
    all gives NaN. SciPy's routine takes one series per call, and resampling the loan market needs thousands.
    """
    # With the places first, each step runs over all the series, which lie side by side in memory.
    events_before, trials_before = _running_sums(events), _running_sums(trials)
    rates = np.full(trials_before[1:].shape, np.inf)
    # The rate at i is the least, over starts up to i, of the greatest pooled rate that ends at i or later.
    greatest = np.full(rates.shape, np.nan)
    for end in range(len(rates), 0, -1):
        with np.errstate(invalid="ignore"):
            pooled = (events_before[end] - events_before[:end]) / (trials_before[end] - trials_before[:end])
        greatest = np.fmax(greatest[:end], pooled)
        rates[end - 1] = greatest.min(axis=0)
    positions, has_trials = np.arange(len(rates)), trials > 0
    nearest = np.maximum.accumulate(np.where(has_trials, positions, has_trials.argmax(axis=-1)[..., None]), axis=-1)
    return np.take_along_axis(np.moveaxis(rates, 0, -1), nearest, axis=-1)


def _running_sums(counts: Floats) -> Floats:
    """Cumulative sums along the last axis, starting from zero, with that axis moved to the front."""
    sums = np.zeros((counts.shape[-1] + 1, *counts.shape[:-1]))
    np.cumsum(np.moveaxis(counts, -1, 0), axis=0, out=sums[1:])
    return sums
