"""Checks on one fitted specification: its components, predictions, signs and collinearity, and an independent refit."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import NotApplicable
from ...stats.auc import ClusteredOutcome, placements
from ...stats.components import principal_components
from ...stats.design import INTERCEPT, Covariates
from ...stats.ranks import Ranks
from ...stats.significance import Z_95
from ...work import heavy_import
from .estimation import Estimation, of_model

HIGH_INFLATION = 10
"""The customary limit for a variance inflation factor, at which the other terms explain 90% of a term's variance."""

_MAX_CELLS = 50_000_000
"""statsmodels holds the whole design matrix in memory, several times over."""
_SAME_COEFFICIENT = 0.01
"""Two fits agree if no coefficient differs by more than this share of its standard error."""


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


@dataclass(frozen=True)
class WrongSign:
    """A covariate whose coefficient points one way, while the covariate on its own clearly points the other."""

    term: str
    estimate: float
    auc: float
    """The covariate's own AUC in the fitted rows, with higher taken as riskier."""


def wrong_signs(estimation: Estimation) -> list[WrongSign]:
    """Return the numeric covariates whose coefficients contradict their own direction.

    A covariate has a direction of its own if the Mann-Whitney test tells its AUC from one half.
    """
    estimates = estimation.coefficients().set_index("term")["estimate"]
    classes = ClusteredOutcome(estimation.event, estimation.outcome.firm)
    chance_se = np.sqrt((len(estimation.event) + 1) / (12 * classes.events * classes.non_events))
    found = []
    for term, values in estimation.fit.recipe.numbers(estimation.inputs).items():
        if term not in estimates.index:
            continue
        auc = placements(Ranks.of(values), classes).auc
        if abs(auc - 0.5) > Z_95 * chance_se and (auc - 0.5) * estimates[term] < 0:
            found.append(WrongSign(term, float(estimates[term]), auc))
    return found


def variance_inflation(terms: Covariates) -> pd.DataFrame:
    """Return each term's variance inflation factor, 1/(1 − R²) from a regression on the others, by statsmodels."""
    with heavy_import:
        from statsmodels.stats.outliers_influence import variance_inflation_factor

    varying = {term: values for term, values in terms.items() if values.min() < values.max()}
    if len(varying) < 2:
        raise NotApplicable("Variance inflation factors need at least two inputs that vary.")
    design = _design_matrix(varying).to_numpy(copy=True)
    design[:, 1:] = (design[:, 1:] - design[:, 1:].mean(axis=0)) / design[:, 1:].std(axis=0)
    with warnings.catch_warnings(action="ignore"):  # A term that the others explain exactly gets an infinite factor.
        factors = [variance_inflation_factor(design, position) for position in range(1, design.shape[1])]
    return pd.DataFrame({"term": list(varying), "vif": factors})


@dataclass(frozen=True)
class Refit:
    """The result of fitting a hazard model's terms again with statsmodels, from statsmodels' own starting values."""

    summary: str
    converged: bool
    coefficient_gap: float
    """The largest difference between the two fits' coefficients, in standard errors."""
    log_likelihood: float

    @property
    def agrees(self) -> bool:
        return self.converged and self.coefficient_gap < _SAME_COEFFICIENT


def refit_with_statsmodels(estimation: Estimation) -> Refit:
    """Fit the same terms on the same rows with statsmodels. Raise `NotApplicable` if it has no such model."""
    spec = estimation.spec
    if spec.random_effect or spec.firth or spec.exits == "competing":
        raise NotApplicable(
            "The refit with statsmodels covers a plain logit, probit or complementary log-log model, with no random "
            "intercept, Firth's penalty or competing risks."
        )
    with heavy_import:
        import statsmodels.api as sm

    design, event = _design_matrix(estimation.terms()), pd.Series(estimation.event, dtype=float, name="event")
    try:
        with warnings.catch_warnings(action="ignore"):  # The result says whether the fit converged.
            if spec.link == "cloglog":
                family = sm.families.Binomial(sm.families.links.CLogLog())
                fit = sm.GLM(event, design, family).fit(tol=1e-10)
                converged = fit.converged
            else:
                model = {"logit": sm.Logit, "probit": sm.Probit}[spec.link]
                fit = model(event, design).fit(disp=False, maxiter=100)
                converged = fit.mle_retvals["converged"]
            summary = fit.summary().as_text()
    except (np.linalg.LinAlgError, ValueError) as error:
        raise NotApplicable(
            f"statsmodels could not fit this model ({error}).", advice="Winsorize or rescale its terms."
        ) from None
    own = estimation.coefficients().set_index("term")
    gaps = (fit.params - own["estimate"]).abs() / own["se"]
    return Refit(summary, bool(converged), float(gaps.max(skipna=False)), float(fit.llf))


def _design_matrix(terms: Covariates) -> pd.DataFrame:
    """Return the terms as numbers, after a column of ones."""
    rows = len(next(iter(terms.values())))
    if rows * len(terms) > _MAX_CELLS:
        raise NotApplicable(
            f"The model's rows and terms make {rows * len(terms):,} cells, and the limit for statsmodels is "
            f"{_MAX_CELLS:,}.",
            advice="Filter the panel, or use fewer terms.",
        )
    return pd.DataFrame({INTERCEPT: np.ones(rows), **terms}, dtype=np.float64)
