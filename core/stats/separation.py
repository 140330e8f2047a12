"""Why a binary regression has no maximum: collinear covariates, or covariates that separate the two classes."""

import numpy as np

from ..arrays import Bools, Floats
from ..errors import NotApplicable
from ..words import listing
from ..work import heavy_import
from .design import Covariate, Design, gram

_ROWS_PER_ROUND = 200
_MAX_ROUNDS = 100


class Separation(NotApplicable):
    """Raised when covariates predict the outcome perfectly. Unlike other failures, Firth's penalty cures it."""


def check_collinearity(design: Design) -> None:
    """Raise `NotApplicable` if the design is collinear, naming the first covariate that earlier ones determine."""
    scales = design.scales()
    cosines = np.sum([gram(_directions(block, scales)) for _, block in design.blocks()], axis=0)
    cosines /= np.sqrt(np.outer(np.diag(cosines), np.diag(cosines)))
    for term in range(1, design.width):
        weights = np.linalg.solve(cosines[:term, :term], cosines[:term, term])
        if 1 - weights @ cosines[:term, term] < 1e-10:
            others = [name for name, weight in zip(design.names, weights[1:], strict=False) if abs(weight) > 1e-5]
            raise NotApplicable(
                f"{design.names[term - 1]} is collinear with {listing(others or ['the constant'])}, "
                "so their effects cannot be told apart.",
                advice="Leave one of them out.",
            )


def check_separation(design: Design, outcome: Bools) -> None:
    """Raise `Separation` if a hyperplane has all defaults on one side and all survivors on the other, or on it."""
    alone = [
        name for name, column in zip(design.names, design.columns, strict=True) if _separates_alone(column, outcome)
    ]
    if len(alone) == 1:
        cause = f"{alone[0]} predicts"
    elif alone:
        cause = f"{listing(alone)} each predict"
    else:
        together = _separating_set(design, outcome)
        if not together:
            return
        cause = f"{listing(together)} together predict"
    raise Separation(
        f"Separation: {cause} the outcome perfectly in some or all rows, so no finite estimate exists.",
        advice="Check for a leak, merge rare levels, or use Firth's penalised fit.",
    )


def _separates_alone(column: Covariate, outcome: Bools) -> bool:
    defaults, survivors = column[outcome], column[~outcome]
    return bool(defaults.min() >= survivors.max() or defaults.max() <= survivors.min())


def _directions(block: Floats, scales: Floats) -> Floats:
    """Scale each row to unit length, which keeps rank and separation but stops an outlier from drowning the rest."""
    scaled = block / scales[:, None]
    directions: Floats = scaled / np.linalg.norm(scaled, axis=0)
    return directions


def _separating_set(design: Design, outcome: Bools) -> list[str]:
    """A minimal set of covariates that separate the outcomes together, or an empty list if none does."""
    scales = design.scales()
    signed = np.empty((design.width, design.rows))
    for rows, block in design.blocks():
        signed[:, rows] = _directions(block, scales) * (2.0 * outcome[rows] - 1)
    needed = np.ones(design.width, dtype=bool)
    if not _separable(signed, needed):
        return []
    for term in range(1, design.width):
        needed[term] = False
        needed[term] = not _separable(signed, needed)
    return [name for name, kept in zip(design.names, needed[1:], strict=True) if kept]


def _separable(signed: Floats, allowed: Bools) -> bool:
    """Whether some direction in the `allowed` terms misplaces no row, and places some strictly (Konis's method).

    The linear programme is solved on a few rows, adding those that its solution misplaces, so its size does not grow
    with the panel.
    """
    with heavy_import:
        from scipy.optimize import linprog

    total = signed.sum(axis=1)
    bounds = [(-1, 1) if free else (0, 0) for free in allowed]
    constrained = np.arange(0, signed.shape[1], max(1, signed.shape[1] // _ROWS_PER_ROUND))
    for _ in range(_MAX_ROUNDS):
        solution = linprog(-total, A_ub=-signed[:, constrained].T, b_ub=np.zeros(len(constrained)), bounds=bounds)
        if not solution.success:
            return False
        margins = solution.x @ signed
        misplaced = np.setdiff1d(np.flatnonzero(margins < -1e-10), constrained)
        if not len(misplaced):
            return bool(margins.max() > 1e-6 and margins.min() > -1e-9)
        constrained = np.concatenate([constrained, misplaced[np.argsort(margins[misplaced])[:_ROWS_PER_ROUND]]])
    return False
