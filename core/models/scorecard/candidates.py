"""Turning a candidate variable into the columns of a logit, and their coefficients back into a factor's points."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Self

import numpy as np
from scipy.special import chdtri

from ...arrays import Bools, Floats, Ints
from ...reading.cells import Labels
from ...work import cached_property
from ..scores import Direction
from .model import BLANK, OTHER, POINTS_PER_LOG_ODDS, NumericFactor, TextFactor

MIN_ROWS = 30
"""The training rows that a blank or a category needs to get a coefficient of its own."""

_QUANTILES = np.linspace(0.03, 0.97, 6)
_MAX_LEVELS = 50
_SIGNIFICANT_DIGITS = 3
_MAX_DIGITS = 10
_MAX_SHIFT = 0.1
"""How far rounding may move a breakpoint, as a share of the distance to its nearest neighbour."""
_PRECISION = 2.0**36
_CHANCE_LEVEL = 0.005
"""About how often one useless coefficient gains the 4 units of log-likelihood that a factor needs."""


@dataclass(frozen=True, eq=False)
class DrawnRows:
    """The training rows that were drawn for a fit."""

    rows: Ints
    defaulted: Bools
    offset: float
    """What must be added to log-odds that were fitted on these rows, to give those of all training rows."""

    @cached_property
    def weights(self) -> Floats:
        """Weights that undo the draw, so that a weighted mean estimates the mean of all training rows."""
        return np.where(self.defaulted, np.exp(self.offset), 1.0)

    @cached_property
    def balanced_weights(self) -> Floats:
        """Weights under which the defaults count as much in total as the survivors."""
        defaults = np.count_nonzero(self.defaulted)
        return np.where(self.defaulted, 1 / defaults, 1 / (len(self.rows) - defaults))


@dataclass(frozen=True, eq=False)
class NumericCandidate:
    """A numeric variable. Its columns are a dummy for blanks, if they are common, and then a ramp for each segment.

    A ramp rises from 0 to 1 between two breakpoints, in the risky direction. The curve is therefore monotone if no ramp
    has a negative coefficient.
    """

    name: str
    label: str
    sample: DrawnRows
    values: Floats
    ranks: Floats
    """The mid-rank of each value, and NaN for a blank."""
    higher_is: Direction
    breakpoints: Floats
    typical: float
    free_columns: int
    """The number of leading columns whose coefficients may have either sign."""
    chance_gain: float = 0.0

    @classmethod
    def of(cls, name: str, label: str, training: Floats, sample: DrawnRows, higher_is: Direction | None) -> Self | None:
        """Prepare a variable from its values in all training rows. Return None if no drawn value is finite."""
        values = _without_noise(training[sample.rows])
        known = np.flatnonzero(~np.isnan(values))
        distinct, position, counts = np.unique(values[known], return_inverse=True, return_counts=True)
        finite = np.isfinite(distinct)
        if not finite.any():
            return None

        def weight_of_values(weights: Floats) -> Floats:
            return np.bincount(position, weights[known])[finite].astype(np.float64)

        ranks = np.full(len(values), np.nan)
        ranks[known] = (np.cumsum(counts) - (counts - 1) / 2)[position]
        # The AUC is at least 0.5 exactly if the defaults' mean rank is at least that of all rows.
        excess_rank = np.nansum(ranks[sample.defaulted] - (len(known) + 1) / 2)
        observed: Direction = "riskier" if excess_rank >= 0 else "safer"
        median = _quantiles(distinct[finite], weight_of_values(sample.weights), np.array([0.5]))[0]
        return cls(
            name=name,
            label=label,
            sample=sample,
            values=values,
            ranks=ranks,
            higher_is=higher_is or observed,
            breakpoints=_breakpoints(distinct[finite], weight_of_values(sample.balanced_weights)),
            typical=_round(median, _MAX_DIGITS),
            free_columns=int(np.count_nonzero(np.isnan(training)) >= MIN_ROWS),
        )

    def rounded(self) -> Self:
        """Return this candidate with breakpoints of three significant digits, or more where they lie close together."""
        gaps = np.diff(self.breakpoints, prepend=-np.inf, append=np.inf)
        allowed_shifts = _MAX_SHIFT * np.minimum(gaps[:-1], gaps[1:])
        breakpoints = list(map(_shortest_within, self.breakpoints, allowed_shifts))
        return replace(self, breakpoints=np.unique(breakpoints))

    def columns(self) -> Floats:
        """Return an array with a row for each of its columns in the logit, and a column for each drawn row."""
        columns = np.empty((self.free_columns + len(self.breakpoints) - 1, len(self.values)))
        columns[: self.free_columns] = np.isnan(self.values)
        ramps = columns[self.free_columns :]
        np.subtract(self._steps, np.arange(len(ramps))[:, None], out=ramps)
        np.clip(ramps, 0, 1, out=ramps)
        blank = np.flatnonzero(np.isnan(self.values))
        if len(blank):
            ramps[:, blank] = 0
            known_weight = self.sample.weights.sum() - self.sample.weights[blank].sum()
            ramps[:, blank] = (ramps @ self.sample.weights / known_weight)[:, None]
        return columns

    @cached_property
    def _steps(self) -> Floats:
        """How many segments each value lies from the safest breakpoint, with a fraction for the last one."""
        return np.interp(self.values, self.breakpoints, self._steps_at_breakpoints)

    @property
    def _steps_at_breakpoints(self) -> Ints:
        steps = np.arange(len(self.breakpoints))
        return steps if self.higher_is == "riskier" else steps[::-1]

    def factor(self, coefficients: Floats, mean_log_odds: float) -> NumericFactor:
        """Return the factor with these coefficients. It gives 0 points where it adds `mean_log_odds`."""
        blank_effect, ramp_effects = np.split(coefficients, [self.free_columns])
        curve = np.cumsum([0, *ramp_effects])[self._steps_at_breakpoints]
        known = ~np.isnan(self.values)
        on_curve = np.interp(self.values[known], self.breakpoints, curve)
        blank = np.average(on_curve, weights=self.sample.weights[known]) + blank_effect.sum()
        points = np.array([_points(log_odds - mean_log_odds) for log_odds in curve])
        blank_points = _points(blank - mean_log_odds)
        return NumericFactor(
            self.name, self.label, self.higher_is, self.breakpoints, points, blank_points, self.typical
        )


@dataclass(frozen=True, eq=False)
class TextCandidate:
    """A text variable. It has a dummy for each common category, and one for all the rare ones."""

    name: str
    label: str
    column_of_level: dict[str, int]
    column_of_row: Ints
    """The dummy that each drawn row belongs to, or -1 for a row that gets the mean of each dummy."""
    sample: DrawnRows

    @classmethod
    def of(cls, name: str, label: str, training: Labels, sample: DrawnRows) -> Self | None:
        """Prepare a variable from its labels in all training rows. Return None if all drawn rows are blank."""
        # The code of a blank is -1, which picks the last element.
        levels = [*map(str, training.names), BLANK]
        counts: Counter[str] = Counter()
        for code, rows in zip(*np.unique(training.codes, return_counts=True), strict=True):
            counts[levels[code]] += int(rows)
        del counts[OTHER]
        if counts[BLANK] < MIN_ROWS:
            del counts[BLANK]

        by_size = sorted(counts, key=lambda level: (-counts[level], level))
        common = [level for level in by_size[:_MAX_LEVELS] if counts[level] >= MIN_ROWS]
        column_of_level = dict.fromkeys(sorted(counts), len(common))
        column_of_level |= {level: column for column, level in enumerate(common)}
        column_of_row = np.array([column_of_level.get(level, -1) for level in levels])[training.codes[sample.rows]]
        if (column_of_row < 0).all():
            return None
        return cls(name, label, column_of_level, column_of_row, sample)

    @cached_property
    def free_columns(self) -> int:
        return max(self.column_of_level.values()) + 1

    @property
    def chance_gain(self) -> float:
        """How much more log-likelihood its many coefficients can gain by chance than a single one can."""
        degrees_of_freedom = max(self.free_columns - 1, 1)
        return float(chdtri(degrees_of_freedom, _CHANCE_LEVEL) - chdtri(1, _CHANCE_LEVEL)) / 2

    def rounded(self) -> Self:
        return self

    def columns(self) -> Floats:
        """Return an array with a row for each dummy, and a column for each drawn row."""
        dummies: Floats = (self.column_of_row == np.arange(self.free_columns)[:, None]).astype(np.float64)
        sizes = dummies @ self.sample.weights
        dummies[:, self.column_of_row < 0] = (sizes / sizes.sum())[:, None]
        return dummies

    def factor(self, coefficients: Floats, mean_log_odds: float) -> TextFactor:
        """Return the factor with these coefficients. It gives 0 points where it adds `mean_log_odds`."""
        points = {
            level: _points(coefficients[column] - mean_log_odds) for level, column in self.column_of_level.items()
        }
        blank_points = points.pop(BLANK, 0.0)
        return TextFactor(self.name, self.label, points, blank_points, other_points=0.0)


Candidate = NumericCandidate | TextCandidate


def _points(log_odds: float) -> float:
    """Return the points, to one decimal, that a rise in the log-odds of default is worth."""
    # Adding zero turns -0.0 into 0.0.
    return round(float(-POINTS_PER_LOG_ODDS * log_odds), 1) + 0.0


def _without_noise(values: Floats) -> Floats:
    """Round to about eleven digits, so that ratios that are equal in one money unit are equal in any other."""
    mantissa, exponent = np.frexp(values)
    rounded: Floats = np.ldexp(np.round(mantissa * _PRECISION) / _PRECISION, exponent)
    return rounded


def _quantiles(distinct: Floats, weights: Floats, levels: Floats) -> Floats:
    """Return weighted quantiles of some distinct values in rising order. Each quantile is one of those values."""
    cumulative = np.cumsum(weights)
    quantiles: Floats = distinct[np.searchsorted(cumulative, levels * cumulative[-1])]
    return quantiles


def _breakpoints(distinct: Floats, weights: Floats) -> Floats:
    """Return up to six quantiles. If nearly all rows share one value, add the median of those on each side of it."""
    breakpoints = np.unique(_quantiles(distinct, weights, _QUANTILES))
    if len(breakpoints) > 1:
        return breakpoints
    sides = (distinct < breakpoints[0], distinct > breakpoints[0])
    medians = [_quantiles(distinct[side], weights[side], np.array([0.5])) for side in sides if side.any()]
    return np.sort(np.concatenate([breakpoints, *medians]))


def _shortest_within(value: float, allowed_shift: float) -> float:
    for digits in range(_SIGNIFICANT_DIGITS, _MAX_DIGITS):
        if abs(_round(value, digits) - value) <= allowed_shift:
            return _round(value, digits)
    return _round(value, _MAX_DIGITS)


def _round(value: float, digits: int) -> float:
    """Round to significant digits in decimal, so that 1.235 and 1,235 are rounded the same way."""
    as_written = Decimal(f"{value:.{_MAX_DIGITS}g}")
    return float(Context(prec=digits, rounding=ROUND_HALF_UP).plus(as_written))
