"""White's and the clustered standard errors of a fit, from its scores."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from .design import Design


@dataclass(frozen=True, eq=False)
class FirmRows:
    """The `order` that puts each firm's rows together, and where each firm `starts` in it."""

    order: Ints | slice
    starts: Ints

    @classmethod
    def of(cls, firm: Ints) -> "FirmRows":
        order = slice(None) if np.all(firm[1:] >= firm[:-1]) else np.argsort(firm, kind="stable")
        grouped = firm[order]
        return cls(order, np.flatnonzero(np.concatenate([[True], grouped[1:] != grouped[:-1]])))

    def term_sums(self, scores: Floats, design: Design) -> Floats:
        """Each row's score times each term as given, summed by firm: terms down and firms across."""
        sums = np.empty((design.width, len(self.starts)))
        for line, column in zip(sums, (1.0, *design.columns), strict=True):
            np.add.reduceat((scores * column)[self.order], self.starts, out=line)
        return sums


def coefficient_table(
    terms: tuple[str, ...], estimates: Floats, covariance: Floats, white: Floats, firm_scores: Floats, rows: int
) -> pd.DataFrame:
    """Estimates with their errors, given White's variances. Parameters beyond the `terms` are left out."""
    shown, firms = len(terms), firm_scores.shape[1]
    variance = np.diag(covariance)[:shown]
    influence = covariance[:shown] @ firm_scores
    clustered = np.einsum("tf,tf->t", influence, influence) * (firms / (firms - 1) if firms > 1 else np.nan)
    return pd.DataFrame(
        {
            "term": terms,
            "estimate": estimates,
            "se": np.sqrt(variance),
            "se_white": np.sqrt(white[:shown]),
            "se_cluster": np.sqrt(clustered),
            "wald_shumway": estimates**2 / variance / (rows / firms),
        }
    )
