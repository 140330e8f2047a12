"""Tables that describe one fitted specification: its principal components, and its share of correct predictions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import NotApplicable
from ...stats.components import principal_components
from .estimation import Estimation, of_model

HIGH_INFLATION = 10
"""The customary limit for a variance inflation factor, at which the other terms explain 90% of a term's variance."""


@dataclass(frozen=True, eq=False)
class ComponentTables:
    eigenvalues: pd.DataFrame
    loadings: pd.DataFrame


def component_tables(estimation: Estimation) -> ComponentTables:
    """Return the principal components of the numeric covariates, whether or not the model regresses on them."""
    recipe = estimation.fit.recipe
    if not recipe.components and len(recipe.winsorizers) < 2:
        raise NotApplicable("Principal components need at least two numeric covariates.")
    components = principal_components(recipe.numbers(estimation.inputs), len(estimation.rows))
    values, size = components.eigenvalues, len(components.names)
    eigenvalues = {
        "component": components.names,
        "eigenvalue": values,
        "drop_to_next": -np.diff(values, append=np.nan),
        "variance_share": values / size,
        "cumulative_share": np.cumsum(values) / size,
        "retained": [component in recipe.components for component in components.names],
    }
    loadings = {
        "component": np.repeat(components.names, size),
        "variable": components.variables * size,
        "loading": components.loadings.T.ravel(),
        "correlation": (components.loadings * np.sqrt(values)).T.ravel(),
    }
    return ComponentTables(*(of_model(estimation.spec.name, pd.DataFrame(table)) for table in (eigenvalues, loadings)))


def correct_predictions(estimation: Estimation) -> pd.DataFrame:
    """Return the in-sample classification table for two thresholds: the average event rate, and one half."""
    event = estimation.event
    rows = []
    events = np.count_nonzero(event)
    others = len(event) - events
    for rule, threshold in (("average_rate", events / len(event)), ("one_half", 0.5)):
        flagged = estimation.probability >= threshold
        true_positives, true_negatives = np.count_nonzero(flagged & event), np.count_nonzero(~flagged & ~event)
        rows.append(
            {
                "rule": rule,
                "threshold": threshold,
                "events_flagged": true_positives,
                "events_missed": events - true_positives,
                "others_cleared": true_negatives,
                "others_flagged": others - true_negatives,
                "events_correct": true_positives / events,
                "others_correct": true_negatives / others,
                "all_correct": (true_positives + true_negatives) / len(event),
            }
        )
    return of_model(estimation.spec.name, pd.DataFrame(rows))


def winsorizing_limits(estimation: Estimation) -> pd.DataFrame:
    """Return a row for each winsorized covariate: the share that is clipped at each end, and the two limits."""
    rows = [
        (name, estimation.spec.winsorize, winsorizer.low, winsorizer.high)
        for name, winsorizer in estimation.fit.recipe.winsorizers.items()
        if winsorizer.winsorized
    ]
    return of_model(estimation.spec.name, pd.DataFrame(rows, columns=["variable", "winsorize", "low", "high"]))


def collinear_terms(estimation: Estimation) -> dict[str, float]:
    """Return the numeric terms whose variance inflation factor is above `HIGH_INFLATION`, each with that factor.

    The factors are the diagonal of the inverse of the slopes' correlation matrix, so the rows have the weights that
    they have in the fit. Dummies are not listed, because a small reference level inflates their factors harmlessly.
    """
    covariates = estimation.fit.regression.covariates
    slopes = slice(1, len(covariates) + 1)
    covariance = estimation.errors.observed[slopes, slopes]
    if len(covariates) < 2 or not np.isfinite(covariance).all():
        return {}
    se = np.sqrt(np.diag(covariance))
    factors = np.diag(np.linalg.pinv(covariance / np.outer(se, se), hermitian=True))
    numeric = estimation.fit.recipe.winsorizers
    return {
        term: float(factor)
        for term, factor in zip(covariates, factors, strict=True)
        if term in numeric and factor > HIGH_INFLATION
    }
