"""A regression's design matrix, and spline terms for it.

The matrix is built a block of rows at a time, so that it stays in the processor's cache and never exists whole.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable

Covariate = Floats | Bools
"""A column of a regression. Dummies stay boolean, which takes an eighth of the memory."""
Covariates = Mapping[str, Covariate]

INTERCEPT = "intercept"

_BLOCK_ROWS = 20_000
"""This many rows make the overhead of a NumPy call negligible. A wide design gets fewer, to bound its memory."""
_BLOCK_CELLS = 1_000_000
_CENTRE_ROWS = 501


@dataclass(frozen=True, eq=False)
class Design:
    """The terms of a regression: a constant, and each covariate less its centre.

    `max_abs` is each term's largest absolute value, starting with the constant's.
    """

    names: tuple[str, ...]
    columns: tuple[Covariate, ...]
    rows: int
    centres: Floats
    max_abs: Floats

    @classmethod
    def of(cls, covariates: Covariates, rows: int) -> "Design":
        """Centre the covariates. Raise `NotApplicable` for one that is constant, or has a value that is not finite."""
        columns = tuple(covariates.values())
        centres = []
        max_abs = [1.0]
        for name, column in zip(covariates, columns, strict=True):
            low, high = float(column.min()), float(column.max())
            if not -1e100 < low <= high < 1e100:
                raise NotApplicable(
                    f"{name} has missing or infinite values.", advice="Winsorize it, or leave those rows out."
                )
            if high - low <= 1e-13 * abs(high):
                raise NotApplicable(
                    f"{name} is constant in these rows, so it can explain nothing.", advice="Leave it out."
                )
            # A median, because one wild ratio would drag a mean far from all the other rows.
            subsample = np.sort(column[:: max(1, rows // _CENTRE_ROWS)])
            centres.append(float(subsample[len(subsample) // 2]))
            max_abs.append(max(high - centres[-1], centres[-1] - low))
        return cls(tuple(covariates), columns, rows, np.array(centres), np.array(max_abs))

    @classmethod
    def as_given(cls, covariates: Covariates, names: tuple[str, ...], rows: int) -> "Design":
        """A design that is neither checked nor centred, to which a finished fit's coefficients can be applied."""
        columns = tuple(covariates[name] for name in names)
        return cls(names, columns, rows, np.zeros(len(names)), np.ones(len(names) + 1))

    @property
    def width(self) -> int:
        return len(self.columns) + 1

    def take(self, rows: Ints) -> "Design":
        return replace(self, columns=tuple(column[rows] for column in self.columns), rows=len(rows))

    def block(self, rows: slice) -> Floats:
        """The transposed design matrix of these rows: ones for the intercept, then each covariate less its centre."""
        block = np.ones((self.width, rows.stop - rows.start))
        for line, column, centre in zip(block[1:], self.columns, self.centres, strict=True):
            np.subtract(column[rows], centre, out=line)
        return block

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        size = min(_BLOCK_ROWS, _BLOCK_CELLS // self.width)
        for first in range(0, self.rows, size):
            rows = slice(first, min(first + size, self.rows))
            yield rows, self.block(rows)

    def index(self, estimates: Floats) -> Floats:
        """Each row's linear predictor.

        It is summed term by term, because a matrix product may round equal rows differently and so break their tie.
        """
        index = np.full(self.rows, estimates[0] - estimates[1:] @ self.centres)
        for estimate, column in zip(estimates[1:], self.columns, strict=True):
            index += estimate * column
        return index

    def sums(self, weights: Floats) -> Floats:
        """Each term's weighted sum over the rows."""
        total = weights.sum()
        return np.array([total, *(np.array([weights @ column for column in self.columns]) - total * self.centres)])

    def scales(self) -> Floats:
        """A typical distance from the centre for each term, which outliers do not move."""
        distances = (np.abs(column - centre) for column, centre in zip(self.columns, self.centres, strict=True))
        return np.array([1.0, *(np.median(distance[distance > 0]) for distance in distances)])

    def uncentring(self) -> Floats:
        """The matrix that turns coefficients of this design into those of the covariates as given."""
        matrix = np.eye(self.width)
        matrix[0, 1:] = -self.centres
        return matrix

    def centred(self, estimates: Floats) -> Floats:
        """Convert coefficients of the uncentred covariates into coefficients of this design."""
        return np.concatenate([[estimates[0] + estimates[1:] @ self.centres], estimates[1:]])


def gram(block: Floats, weights: Floats | float = 1.0) -> Floats:
    """The weighted Gram matrix XᵀWX of a block of shape (terms, rows). No weight may be negative."""
    weighted = block * np.sqrt(weights)
    return weighted @ weighted.T


def natural_spline(values: Floats, knots: Floats) -> list[Floats]:
    """A natural cubic spline basis without the constant, which is linear beyond the outer knots.

    It uses Hastie, Tibshirani and Friedman's truncated powers, as scikit-learn has no natural splines. The knots must
    be increasing. With fewer than three, the basis is a straight line.
    """

    def cubed_beyond(knot: float) -> Floats:
        beyond: Floats = np.maximum(values - knot, 0)
        return beyond * beyond * beyond

    if len(knots) < 3:
        return [values]
    last = cubed_beyond(knots[-1])
    *bends, final = ((cubed_beyond(knot) - last) / (knots[-1] - knot) for knot in knots[:-1])
    return [values, *(bend - final for bend in bends)]
