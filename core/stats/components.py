"""Principal components of a correlation matrix."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .design import Design, gram


@dataclass(frozen=True, eq=False)
class Components:
    """The principal components of standardised variables.

    `loadings` has a row for each variable and a column for each component. Each column is a unit eigenvector, signed so
    that its largest entry is positive.
    """

    variables: tuple[str, ...]
    means: Floats
    deviations: Floats
    eigenvalues: Floats
    loadings: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"PC{number}" for number in range(1, len(self.variables) + 1))

    def slopes(self, component: str) -> Floats:
        """How far one unit of each variable moves the component."""
        return self.loadings[:, self.names.index(component)] / self.deviations

    def scores(self, variables: Mapping[str, Floats], component: str) -> Floats:
        """Each row's value of one component."""
        slopes = self.slopes(component)
        design = Design.as_given(variables, self.variables, len(variables[self.variables[0]]))
        return design.index(np.concatenate([[-slopes @ self.means], slopes]))


def principal_components(variables: Mapping[str, Floats], rows: int) -> Components:
    """All components of the standardised variables, from the largest eigenvalue down."""
    design = Design.of(variables, rows)
    moments = np.sum([gram(block) for _, block in design.blocks()], axis=0)
    offsets = moments[0, 1:] / rows
    covariance = (moments[1:, 1:] - rows * np.outer(offsets, offsets)) / (rows - 1)
    deviations = np.sqrt(np.diag(covariance))
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    eigenvalues, vectors = np.maximum(eigenvalues[::-1], 0), vectors[:, ::-1]
    # Rounded, as two variables always load equally, and the last bit must not choose the sign.
    largest = np.abs(vectors).round(10).argmax(axis=0)
    signs = np.sign(vectors[largest, np.arange(len(largest))])
    return Components(design.names, design.centres + offsets, deviations, eigenvalues, vectors * signs)
