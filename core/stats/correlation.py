"""A correlation matrix, made a block of rows at a time so that the columns are never copied whole."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints

_BLOCK_ROWS = 16_384


def correlation_matrix(columns: Sequence[Floats | Ints], rows: Ints) -> Floats:
    """Pearson's correlations of the columns over the given rows, whose values must be finite.

    A constant column gives NaN. The rows are read a block at a time, so that no column is copied whole.
    """
    centres = np.array([[column[rows].mean()] for column in columns])
    scales = np.array([[np.ptp(column[rows]) or np.nan] for column in columns])
    products = np.zeros((len(columns), len(columns)))
    for first in range(0, len(rows), _BLOCK_ROWS):
        block = (np.array([column[rows[first : first + _BLOCK_ROWS]] for column in columns]) - centres) / scales
        products += block @ block.T
    norms = np.sqrt(np.diag(products))
    matrix: Floats = np.clip(products / np.outer(norms, norms), -1, 1)
    return matrix
