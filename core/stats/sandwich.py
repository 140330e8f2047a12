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
        sums, product = np.empty((design.width, len(self.starts))), np.empty(design.rows)
        for line, column in zip(sums, (1.0, *design.columns), strict=True):
            np.add.reduceat(np.multiply(scores, column, out=product)[self.order], self.starts, out=line)
        return sums


@dataclass(frozen=True, eq=False)
class Errors:
    """A fit's estimates with their variances. The matrices may hold further parameters after the `terms`."""

    terms: tuple[str, ...]
    estimates: Floats
    observed: Floats
    white: Floats
    clustered: Floats
    rows: int
    firms: int

    @classmethod
    def of(
        cls, terms: tuple[str, ...], estimates: Floats, observed: Floats, meat: Floats, firm_scores: Floats, rows: int
    ) -> "Errors":
        """`meat` sums the outer products of the rows' scores. `firm_scores` has parameters down and firms across."""
        firms = firm_scores.shape[1]
        clustered = observed @ (firm_scores @ firm_scores.T) @ observed * (firms / (firms - 1) if firms > 1 else np.nan)
        return cls(terms, estimates, observed, observed @ meat @ observed, clustered, rows, firms)

    @property
    def covariance(self) -> Floats:
        """The one to test with: clustered, wherever that exists."""
        return self.observed if np.isnan(self.clustered).any() else self.clustered

    @property
    def se(self) -> Floats:
        return self._roots(self.covariance)

    def table(self) -> pd.DataFrame:
        se = self._roots(self.observed)
        return pd.DataFrame(
            {
                "term": self.terms,
                "estimate": self.estimates,
                "se": se,
                "se_white": self._roots(self.white),
                "se_cluster": self._roots(self.clustered),
                "wald_shumway": (self.estimates / se) ** 2 / (self.rows / self.firms),
            }
        )

    def _roots(self, covariance: Floats) -> Floats:
        return np.sqrt(np.maximum(np.diag(covariance)[: len(self.terms)], 0))
