"""White's and the clustered standard errors of a fit, and the errors of its mean predictions by the delta method."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from .design import Design, gram


@dataclass(frozen=True, eq=False)
class ScoreSums:
    """The sums of a fit's scores that the sandwich estimators need.

    `outer` sums the outer products of the rows' scores. `by_firm` sums the scores by firm, with shape (parameters,
    firms).
    """

    outer: Floats
    by_firm: Floats


@dataclass(frozen=True, eq=False)
class FirmRows:
    """A grouping of rows by firm: `order` puts each firm's rows together, and `starts` says where each firm begins."""

    order: Ints | slice
    starts: Ints

    @classmethod
    def of(cls, firm: Ints) -> "FirmRows":
        order = slice(None) if np.all(firm[1:] >= firm[:-1]) else np.argsort(firm, kind="stable")
        grouped = firm[order]
        return cls(order, np.flatnonzero(np.concatenate([[True], grouped[1:] != grouped[:-1]])))

    def grouped(self, design: Design) -> Design:
        return design if isinstance(self.order, slice) else design.take(self.order)

    def score_sums(self, blocks: Iterable[tuple[slice, Floats]], parameters: int) -> ScoreSums:
        """Sum the scores. Each block is a slice of the grouped rows with its scores, of shape (parameters, rows)."""
        outer, by_firm = np.zeros((parameters, parameters)), np.zeros((parameters, len(self.starts)))
        for rows, scores in blocks:
            outer += gram(scores)
            firms = slice(
                np.searchsorted(self.starts, rows.start, "right") - 1, np.searchsorted(self.starts, rows.stop)
            )
            by_firm[:, firms] += np.add.reduceat(scores, np.maximum(self.starts[firms] - rows.start, 0), axis=1)
        return ScoreSums(outer, by_firm)


@dataclass(frozen=True, eq=False)
class StandardErrors:
    """A fit's estimates with three covariance matrices: from the observed information, White's, and by firm.

    The matrices may hold further parameters after those named in `terms`.
    """

    terms: tuple[str, ...]
    estimates: Floats
    observed: Floats
    white: Floats
    clustered: Floats
    rows: int
    firms: int

    @classmethod
    def of(cls, terms: tuple[str, ...], estimates: Floats, observed: Floats, scores: ScoreSums, rows: int) -> Self:
        firms = scores.by_firm.shape[1]
        between = scores.by_firm @ scores.by_firm.T * (firms / (firms - 1) if firms > 1 else np.nan)
        white, clustered = (observed @ meat @ observed for meat in (scores.outer, between))
        return cls(terms, estimates, observed, white, clustered, rows, firms)

    @property
    def covariance(self) -> Floats:
        """The covariance that tests use: clustered by firm where that exists, and otherwise the plain one."""
        return self.observed if np.isnan(self.clustered).any() else self.clustered

    @property
    def se(self) -> Floats:
        return self._roots(self.covariance)

    def table(self) -> pd.DataFrame:
        """A row for each term: its estimate, three standard errors, and Shumway's (2001) Wald statistic."""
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


@dataclass(frozen=True, eq=False)
class MeanPrediction:
    """A fit's mean probability over some rows, and its gradient in the fit's parameters."""

    value: float
    gradient: Floats

    def change_from(self, other: "MeanPrediction", per: float = 1.0) -> "MeanPrediction":
        """The marginal effect: this mean less the other, divided by the change `per` in the covariate."""
        return MeanPrediction((self.value - other.value) / per, (self.gradient - other.gradient) / per)

    def se(self, covariance: Floats) -> float:
        """The standard error by the delta method, given the covariance of the fit's parameters."""
        return float(np.sqrt(np.maximum(self.gradient @ covariance @ self.gradient, 0)))
