"""The challenger's arithmetic: the mean log-odds of small boosted trees and of a logit on splines of ranks.

Trees find interactions and the logit is steady where defaults are few, so their errors partly cancel. Both see only
each variable's rank among the training rows, so no outlier or unit can move them. scikit-learn fits them, but what it
has fitted is kept as arrays, and predicting needs only NumPy.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ...arrays import Bools, Floats, Ints
from ...work import heavy_import, one_blas_thread
from ..storage import CountMatrix, FiniteMatrix, Matrix, Number, Storable, require

Features = NDArray[np.float32]
"""A matrix with a row for each variable, and a column for each row of the data."""
Bins = NDArray[np.uint8]
"""`Features` with each value replaced by its rank on a scale from 0 to 254, and a blank by 255."""

_BLANK_BIN = 255
_SPLINES = 6
_RIDGE = 0.1
_SAME_RANKING = 0.999
_DEPTH = 4
_SPLITS = 2**_DEPTH - 1
_MAX_TREES = 1000
_BLOCK_ROWS = 2048
_TREE_OPTIONS = {
    "max_iter": 150,
    "learning_rate": 0.04,
    "max_depth": _DEPTH,
    "min_samples_leaf": 20,
    "l2_regularization": 10.0,
    "max_features": 0.3,
    "early_stopping": False,
    "random_state": 0,
}


@dataclass(frozen=True, eq=False)
class Trees(Storable):
    """Boosted trees as arrays, with a row for each tree.

    Every tree is stored as a complete tree of depth 4. The children of split i are 2i + 1 and 2i + 2, and the 16 leaves
    follow the 15 splits from left to right. A branch that ended early has the same value in all of its leaves.
    """

    intercept: Number
    variable: CountMatrix
    """The position of the variable that each split tests."""
    threshold: CountMatrix
    """The highest bin that each split sends to the left."""
    blank_goes_left: CountMatrix
    """1 for each split that sends a blank to the left, and otherwise 0."""
    leaves: FiniteMatrix
    """What each leaf adds to the log-odds."""

    @classmethod
    def of(cls, classifier: Any) -> Self:
        """Copy the trees of a fitted `HistGradientBoostingClassifier`, which has no public way to read them."""
        trees = [predictor.nodes for (predictor,) in classifier._predictors]
        variable, threshold, blank_goes_left = np.zeros((3, len(trees), _SPLITS), dtype=np.int64)
        leaves = np.zeros((len(trees), _SPLITS + 1))
        for tree, nodes in enumerate(trees):
            own_position = np.arange(len(nodes))
            left = np.where(nodes["is_leaf"], own_position, nodes["left"])
            right = np.where(nodes["is_leaf"], own_position, nodes["right"])
            positions = [0]
            for split in range(_SPLITS):
                positions += [left[positions[split]], right[positions[split]]]
            splits = nodes[positions[:_SPLITS]]
            variable[tree] = splits["feature_idx"]
            # A split that only sets the blanks apart has an infinite threshold.
            threshold[tree] = np.minimum(np.floor(splits["num_threshold"]), _BLANK_BIN - 1)
            blank_goes_left[tree] = splits["missing_go_to_left"]
            leaves[tree] = nodes["value"][positions[_SPLITS:]]
        return cls(float(classifier._baseline_prediction.item()), variable, threshold, blank_goes_left, leaves)

    def log_odds(self, bins: Bins) -> Floats:
        log_odds = np.full(bins.shape[1], self.intercept)
        for start in range(0, len(log_odds), _BLOCK_ROWS):
            block = slice(start, start + _BLOCK_ROWS)
            for values, reached in zip(self.leaves, self._leaf_reached(bins[:, block]), strict=True):
                log_odds[block] += values.take(reached)
        return log_odds

    def validate(self) -> None:
        count = len(self.leaves)
        require(0 < count <= _MAX_TREES, f"it needs 1 to {_MAX_TREES:,} trees")
        splits_agree = self.variable.shape == self.threshold.shape == self.blank_goes_left.shape == (count, _SPLITS)
        require(splits_agree and self.leaves.shape == (count, _SPLITS + 1), "a tree has the wrong number of nodes")
        require(self.threshold.max() < _BLANK_BIN and self.blank_goes_left.max() <= 1, "a tree has an impossible split")

    def _leaf_reached(self, bins: Bins) -> Bins:
        """Return the leaf that each row reaches, with a row for each tree.

        All splits are evaluated and then combined from the leaves up. Arithmetic on bytes is quicker in NumPy than
        following each row down its own path.
        """
        # Adding 1 to a byte turns the blank bin, 255, into 0, which is below every threshold.
        shift = self.blank_goes_left.astype(np.uint8)[:, :, None]
        threshold = self.threshold.astype(np.uint8)[:, :, None] + shift

        def leaf_below(node: int) -> Any:
            if node >= _SPLITS:
                return np.uint8(node - _SPLITS)
            goes_right = bins[self.variable[:, node]] + shift[:, node] > threshold[:, node]
            left, right = leaf_below(2 * node + 1), leaf_below(2 * node + 2)
            return left + goes_right.view(np.uint8) * (right - left)

        reached: Bins = leaf_below(0)
        return reached


@dataclass(frozen=True, eq=False)
class Ensemble(Storable):
    """The trees and the logit, with the edges of the rank bins that both were fitted on."""

    bin_edges: Matrix
    """The 254 edges of each variable's bins, with a row for each variable."""
    trees: Trees
    spline_terms: FiniteMatrix
    """What each of a variable's 256 bins adds to the logit's log-odds. The intercept is spread over the variables."""

    def log_odds(self, variables: Features) -> Floats:
        bins = _binned(variables, self.bin_edges)
        # Adding one variable at a time rounds a row's sum in the same way, however many rows are scored with it.
        logit = np.zeros(bins.shape[1])
        for terms, variable_bins in zip(self.spline_terms, bins, strict=True):
            logit += terms.take(variable_bins)
        return (logit + self.trees.log_odds(bins)) / 2

    def validate(self) -> None:
        self.trees.validate()
        count, edges = len(self.bin_edges), self.bin_edges
        shapes_agree = edges.shape == (count, _BLANK_BIN - 1) and self.spline_terms.shape == (count, _BLANK_BIN + 1)
        require(shapes_agree, "a variable has the wrong number of bins")
        require((edges[:, 1:] >= edges[:, :-1]).all(), "the edges of a variable's bins do not rise")
        require(self.trees.variable.max() < count, "a tree tests a variable that does not exist")


def distinct_variables(variables: Features) -> Ints:
    """Return the positions of the variables that vary, without any that repeat or reverse an earlier one's ranking."""
    varying = np.flatnonzero(np.fmax.reduce(variables, axis=1) > np.fmin.reduce(variables, axis=1))
    bins = _binned(variables[varying], _bin_edges(variables[varying]))
    ranks = np.where(bins == _BLANK_BIN, 0, bins - np.float64(_BLANK_BIN // 2))
    products = ranks @ ranks.T
    squares = np.diag(products)
    repeats = np.tril(products**2 > _SAME_RANKING**2 * np.outer(squares, squares), -1).any(axis=1)
    distinct: Ints = varying[~repeats]
    return distinct


def fit_ensemble(variables: Features, outcome: Bools) -> Ensemble:
    """Fit the trees and the logit. Each variable must have at least one value that is not blank."""
    with heavy_import:
        from sklearn.ensemble import HistGradientBoostingClassifier
        from sklearn.linear_model import LogisticRegression

    bin_edges = _bin_edges(variables)
    bins = _binned(variables, bin_edges)
    basis = _spline_basis()
    # Sums split among threads round differently, and threads of several fits at once only get in each other's way.
    with one_blas_thread, threadpool_limits(1, "openmp"):
        trees = HistGradientBoostingClassifier(**_TREE_OPTIONS)
        trees.fit(np.where(bins == _BLANK_BIN, np.nan, bins).T, outcome)
        design = basis[bins.T].reshape(len(outcome), -1)
        logit = LogisticRegression(C=_RIDGE, solver="newton-cholesky", tol=1e-5).fit(design, outcome)
    spline_terms = logit.coef_.reshape(len(variables), -1) @ basis.T + logit.intercept_ / len(variables)
    return Ensemble(bin_edges, Trees.of(trees), spline_terms)


def _bin_edges(variables: Features) -> Floats:
    edges = np.empty((len(variables), _BLANK_BIN - 1))
    for position, values in enumerate(variables):
        present = np.sort(values[~np.isnan(values)])
        edges[position] = present[np.arange(1, _BLANK_BIN) * len(present) // _BLANK_BIN]
    return edges


def _binned(variables: Features, bin_edges: Floats) -> Bins:
    bins = np.empty(variables.shape, dtype=np.uint8)
    with np.errstate(over="ignore"):
        single_precision_edges = bin_edges.astype(np.float32)
    for position, (values, edges) in enumerate(zip(variables, single_precision_edges, strict=True)):
        mid_rank = (np.searchsorted(edges, values, "left") + np.searchsorted(edges, values, "right")) // 2
        bins[position] = np.where(np.isnan(values), _BLANK_BIN, mid_rank)
    return bins


def _spline_basis() -> Floats:
    """Return a row for each bin: centred cubic B-splines of its rank, and then a flag that only the blank bin has."""
    with heavy_import:
        from sklearn.preprocessing import SplineTransformer

    splines = SplineTransformer(n_knots=_SPLINES - 2).fit_transform(np.arange(_BLANK_BIN)[:, None])
    basis = np.zeros((_BLANK_BIN + 1, _SPLINES + 1))
    basis[:_BLANK_BIN, :_SPLINES] = splines - splines.mean(axis=0)
    basis[_BLANK_BIN, _SPLINES] = 1
    return basis
