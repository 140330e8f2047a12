"""Logit, probit and complementary log-log regression by maximum likelihood.

    fit = fit_binary(outcome, {"leverage": leverage, "size": size})
    table = fit.coefficients(outcome, covariates, firm)

A fit holds no rows, so it is small to keep and to send. What needs rows is given them again.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable
from .design import INTERCEPT, Covariates, Design
from .links import LINKS, LinkName
from .newton import Summit, Surface, climb
from .separation import collinearity, separation

NOT_CONVERGED = NotApplicable(
    "The fit did not converge, which extreme values or nearly collinear covariates can cause. "
    "Winsorise the covariates, or use fewer."
)

_PILOT_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class BinaryFit:
    """`terms` starts with the intercept. `covariance` is the inverse of the observed information."""

    link: LinkName
    terms: tuple[str, ...]
    estimates: Floats
    covariance: Floats
    log_likelihood: float
    rows: int
    defaults: int

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def pseudo_r2(self) -> float:
        """McFadden's, against a constant alone."""
        return 1 - self.log_likelihood / constant_log_likelihood(np.array([self.defaults, self.rows - self.defaults]))

    def index(self, covariates: Covariates, rows: int | None = None) -> Floats:
        """The linear predictor. Only a fit without covariates needs to be told how many `rows` (default: its own)."""
        columns = [covariates[term] for term in self.terms[1:]]
        index = np.full(len(columns[0]) if columns else self.rows if rows is None else rows, self.estimates[0])
        # Term by term: a matrix product may round equal rows differently, and so break their tie.
        for estimate, column in zip(self.estimates[1:], columns, strict=True):
            index += estimate * column
        return index

    def predict(self, covariates: Covariates, rows: int | None = None) -> Floats:
        return LINKS[self.link].probability(self.index(covariates, rows))

    def row_log_likelihoods(self, outcome: Bools, covariates: Covariates) -> Floats:
        return LINKS[self.link].likelihood(self.index(covariates, len(outcome)), outcome).value

    def coefficients(self, outcome: Bools, covariates: Covariates, firm: Ints) -> pd.DataFrame:
        """`term`, `estimate`, `se`, `se_white`, `se_cluster` and `wald_shumway`, given the rows that were fitted."""
        columns = [covariates[term] for term in self.terms[1:]]
        design = Design(self.terms[1:], tuple(columns), self.rows, np.zeros(len(columns)), np.ones(len(self.terms)))
        scores = np.empty(self.rows)
        white = np.zeros(len(self.terms))
        for rows, block in design.blocks():
            scores[rows] = LINKS[self.link].likelihood(self.estimates @ block, outcome[rows]).score
            white += (self.covariance @ block) ** 2 @ scores[rows] ** 2
        by_firm = FirmSums.of(firm)
        firm_scores = np.array([by_firm(scores), *(by_firm(scores * column) for column in columns)])
        return coefficient_table(self.terms, self.estimates, self.covariance, white, firm_scores, self.rows)


@dataclass(frozen=True, eq=False)
class FirmSums:
    """Sums a value over each firm's rows, for the firms that have any."""

    order: Ints | slice
    starts: Ints

    @classmethod
    def of(cls, firm: Ints) -> "FirmSums":
        order = slice(None) if np.all(firm[1:] >= firm[:-1]) else np.argsort(firm, kind="stable")
        grouped = firm[order]
        return cls(order, np.flatnonzero(np.concatenate([[True], grouped[1:] != grouped[:-1]])))

    def __call__(self, values: Floats) -> Floats:
        return np.add.reduceat(values[self.order], self.starts)


def coefficient_table(
    terms: tuple[str, ...], estimates: Floats, covariance: Floats, white: Floats, firm_scores: Floats, rows: int
) -> pd.DataFrame:
    """Estimates with their errors, from White's variances and the scores summed by firm (terms down, firms across)."""
    firms = firm_scores.shape[1]
    influence = covariance @ firm_scores
    clustered = np.einsum("tf,tf->t", influence, influence) * (firms / (firms - 1) if firms > 1 else np.nan)
    return pd.DataFrame(
        {
            "term": terms,
            "estimate": estimates,
            "se": np.sqrt(np.diag(covariance)),
            "se_white": np.sqrt(white),
            "se_cluster": np.sqrt(clustered),
            "wald_shumway": estimates**2 / np.diag(covariance) / (rows / firms),
        }
    )


def constant_log_likelihood(counts: Ints) -> float:
    """The log-likelihood of giving every row the same probabilities, from the rows in each class."""
    return float(counts @ np.log(counts / counts.sum()))


def fit_binary(
    outcome: Bools, covariates: Covariates, link: LinkName = "logit", start: Floats | None = None
) -> BinaryFit | NotApplicable:
    """Regress the outcome on a constant and the covariates. A `start` (intercept first) only saves time."""
    design = checked_design(outcome, covariates)
    if isinstance(design, NotApplicable):
        return design
    surface = partial(binary_surface, design, outcome, link)
    summit = climb(surface, _pilot(design, outcome, link) if start is None else design.centred(start), design.reach)
    if not summit.converged:
        if obstacle := collinearity(design) or separation(design, outcome):
            return obstacle
        summit = climb(surface, constant_start(design, outcome, link), design.reach, steps=300, patient=True)
    return binary_fit(design, outcome, link, summit)


def checked_design(outcome: Bools, covariates: Covariates) -> Design | NotApplicable:
    defaults = np.count_nonzero(outcome)
    if defaults in (0, len(outcome)):
        lacking = "survivors" if defaults else "defaults"
        return NotApplicable(f"There are no {lacking} in these rows, and a fit needs both defaults and survivors.")
    return Design.of(covariates, len(outcome))


def binary_fit(design: Design, outcome: Bools, link: LinkName, summit: Summit) -> BinaryFit | NotApplicable:
    if not summit.converged:
        return NOT_CONVERGED
    back = design.uncentring()
    return BinaryFit(
        link=link,
        terms=(INTERCEPT, *design.names),
        estimates=back @ summit.estimates,
        covariance=back @ summit.covariance @ back.T,
        log_likelihood=summit.value,
        rows=design.rows,
        defaults=int(np.count_nonzero(outcome)),
    )


def binary_surface(
    design: Design, outcome: Bools, link: LinkName, estimates: Floats, weights: Floats | None = None
) -> Surface:
    value, gradient, information = 0.0, np.zeros(design.width), np.zeros((design.width, design.width))
    for rows, block in design.blocks():
        row = LINKS[link].likelihood(estimates @ block, outcome[rows])
        weighted = block if weights is None else block * weights[rows]
        value += row.value @ weighted[0]
        gradient += weighted @ row.score
        information += (weighted * row.curvature) @ block.T
    return Surface(float(value), gradient, information)


def constant_start(design: Design, outcome: Bools, link: LinkName) -> Floats:
    rate = np.array([np.count_nonzero(outcome) / len(outcome)])
    return np.concatenate([LINKS[link].index(rate), np.zeros(design.width - 1)])


def _pilot(design: Design, outcome: Bools, link: LinkName) -> Floats:
    """A start from a weighted case-control sample, which leaves about three passes over all the rows."""
    start = constant_start(design, outcome, link)
    wanted = max(_PILOT_ROWS, design.rows // 40)
    if design.rows < 8 * wanted:
        return start
    classes = np.flatnonzero(outcome), np.flatnonzero(~outcome)
    taken = [rows[np.linspace(0, len(rows) - 1, min(wanted, len(rows))).astype(int)] for rows in classes]
    weights = np.concatenate(
        [np.full(len(few), len(rows) / len(few)) for few, rows in zip(taken, classes, strict=True)]
    )
    rows = np.concatenate(taken)
    surface = partial(binary_surface, design.take(rows), outcome[rows], link, weights=weights)
    summit = climb(surface, start, design.reach, steps=15, tolerance=1e-3)
    return summit.estimates if summit.converged else start
