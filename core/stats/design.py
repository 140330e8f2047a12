"""A regression's design matrix, made a block at a time so that it stays in cache and never exists whole."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..errors import NotApplicable

Covariates = Mapping[str, Floats]

INTERCEPT = "intercept"

_BLOCK_ROWS = 4096
_CENTRE_ROWS = 501


@dataclass(frozen=True, eq=False)
class Design:
    """A constant and the covariates less their centres. `reach` is each term's largest absolute value."""

    names: tuple[str, ...]
    columns: tuple[Floats, ...]
    rows: int
    centres: Floats
    reach: Floats

    @classmethod
    def of(cls, covariates: Covariates, rows: int) -> "Design | NotApplicable":
        columns = tuple(np.asarray(column, dtype=float) for column in covariates.values())
        centres, reach = [], [1.0]
        for name, column in zip(covariates, columns, strict=True):
            low, high = column.min(), column.max()
            if not -1e100 < low <= high < 1e100:
                return NotApplicable(f"{name} has missing or infinite values. Winsorise it, or leave those rows out.")
            if high - low <= 1e-13 * abs(high):
                return NotApplicable(f"{name} is constant in these rows, so it can explain nothing. Leave it out.")
            # A median, because one wild ratio would drag a mean far from all the other rows.
            some = np.sort(column[:: max(1, rows // _CENTRE_ROWS)])
            centres.append(some[len(some) // 2])
            reach.append(max(high - centres[-1], centres[-1] - low))
        return cls(tuple(covariates), columns, rows, np.array(centres), np.array(reach))

    @property
    def width(self) -> int:
        return len(self.columns) + 1

    def take(self, rows: Ints) -> "Design":
        return replace(self, columns=tuple(column[rows] for column in self.columns), rows=len(rows))

    def block(self, rows: slice = slice(None)) -> Floats:
        """Terms down and rows across."""
        block = np.empty((self.width, len(range(self.rows)[rows])))
        block[0] = 1
        for line, column, centre in zip(block[1:], self.columns, self.centres, strict=True):
            np.subtract(column[rows], centre, out=line)
        return block

    def blocks(self) -> Iterator[tuple[slice, Floats]]:
        for first in range(0, self.rows, _BLOCK_ROWS):
            rows = slice(first, first + _BLOCK_ROWS)
            yield rows, self.block(rows)

    def uncentring(self) -> Floats:
        """The matrix that turns coefficients of this design into those of the covariates as given."""
        matrix = np.eye(self.width)
        matrix[0, 1:] = -self.centres
        return matrix

    def centred(self, estimates: Floats) -> Floats:
        """Coefficients of the covariates as given, as coefficients of this design."""
        return np.concatenate([[estimates[0] + estimates[1:] @ self.centres], estimates[1:]])
