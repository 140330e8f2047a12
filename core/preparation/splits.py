"""Detecting and adjusting for stock splits, which move a share's price without changing its holder's wealth.

Here "growth" is the ratio of each value to the one before, so n prices have n - 1 growth factors.
"""

import re

import numpy as np

from ..arrays import Floats, Ints
from ..detection.headings import spaced
from ..panel.series import Series

_RATIOS = np.array([1.5, *range(2, 11), 12, 15, 20, 25, 30, 40, 50, 100])
_STEPS_AROUND = 20
# The median absolute value of a normal variable is this share of its standard deviation.
_MEDIAN_SIZE = 0.6745


def may_adjust(heading: str) -> bool:
    """Whether a heading suggests adjusted prices, returns or split factors."""
    return bool(re.search(r"adj|split|factor|\b(ret|returns?|change)\b", spaced(heading)))


def growth_from_returns(prices: Series, returns: Floats, are_logs: bool, tolerance: float = 0.5) -> Floats | None:
    """The growth of each step according to a column of returns, with NaN where it gives none.

    Return None if the returns do not match these prices, either as fractions or in per cent.
    """
    change = prices.growth - 1
    known = prices.is_unbroken & np.isfinite(returns[1:])
    moved = known & (change != 0)
    if not moved.any():
        return None
    for scale in (1, 0.01):
        stated = np.expm1(returns[1:].clip(max=500) * scale) if are_logs else returns[1:] * scale
        if np.median(np.abs(stated - change)[moved]) < tolerance * np.median(np.abs(change[moved])):
            # CRSP writes -66 to -99 for a missing return.
            return np.where(known & (stated > -1), 1 + stated, np.nan)
    return None


def growth_from_any(prices: Series, cells: Floats) -> Floats | None:
    """The growth of each step from a column of unknown meaning, or None if it does not fit these prices.

    The column is tried as returns, as adjusted prices and as split factors.
    """
    levels = np.where(cells > 0, cells, np.nan)
    for returns in (cells, np.append(np.nan, levels[1:] / levels[:-1] - 1)):
        growth = growth_from_returns(prices, returns, are_logs=False, tolerance=0.05)
        if growth is not None:
            return growth
    growth = growth_from_factors(prices, cells)
    is_a_step_function = len(cells) > 1 and np.mean(cells[1:] == cells[:-1]) > 0.9
    return growth if is_a_step_function and np.isfinite(growth).any() else None


def growth_from_factors(prices: Series, factors: Floats) -> Floats:
    """The growth of each step after adjusting by a column of split factors, with NaN where they show no split.

    A vendor's factor may be cumulative or for one day, may divide or multiply, or may be in the prices already, as
    Yahoo's is. The interpretation that leaves the smallest jumps is used.
    """
    logs = np.log(np.where(factors > 0, factors, np.nan))
    cumulative, of_the_day = (np.where(prices.same_firm, np.nan_to_num(step), 0) for step in (np.diff(logs), logs[1:]))
    changes = np.log(prices.growth)
    readings = (0 * changes, cumulative, -cumulative, of_the_day, -of_the_day)
    growth: Floats = prices.growth * np.exp(min(readings, key=lambda step: float(np.abs(changes + step).sum())))
    # A factor that shows no split may merely be out of date, so such a step stays unexplained.
    return np.where(growth == prices.growth, np.nan, growth)


def compounded(prices: Series, growth: Floats) -> Floats:
    """Split-adjusted prices: each firm's first price compounded by `growth`, or by its own where that is NaN."""
    added = np.append(0, np.cumsum(np.where(prices.same_firm, np.nan_to_num(np.log(growth / prices.growth)), 0)))
    first = np.maximum.accumulate(np.where(np.append(False, prices.same_firm), 0, np.arange(len(added))))
    adjusted: Floats = prices.values * np.exp(added - added[first])
    return adjusted


def likely_splits(prices: Series, min_sds: float) -> Ints:
    """The indices of prices that jump by a round ratio, beyond `min_sds` standard deviations, among calm ones.

    A crash can look the same, so such a jump is only reported and never adjusted.
    """
    sizes = np.abs(np.log(prices.growth))
    jumps = np.flatnonzero(prices.same_firm & (sizes > 0.3))
    before, after = (_usual_size(prices, sizes, jumps, side) for side in (-1, 1))
    sd = np.fmax(before, after) / _MEDIAN_SIZE
    off_ratio = np.abs(sizes[jumps, None] - np.log(_RATIOS)).min(axis=1)
    turns_wild = (after > 2.5 * before + 0.005) & (prices.per_year > 12)
    found: Ints = jumps[(sizes[jumps] > min_sds * sd) & (off_ratio < 3 * sd + 0.01) & ~turns_wild] + 1
    return found


def are_common(prices: Series, among: Ints) -> bool:
    """Whether over 5% of firms have a jump of two for one or more in `among`, too many to be real crashes."""
    assert prices.firm is not None
    jumps = np.intersect1d(among, likely_splits(prices, min_sds=8))
    large = jumps[np.abs(np.log(prices.growth[jumps - 1])) > 0.6]
    return len(np.unique(prices.firm[large])) > 0.05 * (1 + int(np.count_nonzero(~prices.same_firm)))


def _usual_size(prices: Series, sizes: Floats, jumps: Ints, side: int) -> Floats:
    """The median size of the firm's steps before (`side` -1) or after (1) each jump, or NaN if it has too few."""
    assert prices.firm is not None
    steps = jumps[:, None] + side * np.arange(1, _STEPS_AROUND + 1)
    inside = steps.clip(0, max(len(sizes) - 1, 0))
    own = (steps == inside) & prices.same_firm[inside] & (prices.firm[inside] == prices.firm[jumps, None])
    ordered = np.sort(np.where(own, sizes[inside], np.nan), axis=1)
    usual: Floats = ordered[np.arange(len(jumps)), own.sum(axis=1) // 2]
    usual[own.sum(axis=1) < 4] = np.nan
    return usual
