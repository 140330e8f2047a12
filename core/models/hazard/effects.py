"""What a fitted specification says: each term's effect on the probability, and the hazard at each age."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ...errors import NotApplicable
from ...panel.panel import Panel
from ...stats.design import Column, Covariates
from ...stats.effects import Average
from ...stats.significance import Z_95
from .estimation import Estimation, of_model
from .levels import Dummies
from .variables import AGE, age_factor

_NUDGE = 1e-4
"""Half the step, in standard deviations, of the central difference that gives a slope."""
_RATIOS = {"logit": "odds_ratio", "cloglog": "hazard_ratio"}


def marginal_effects(estimation: Estimation) -> pd.DataFrame:
    """Average marginal effects: a slope for a continuous term, and the change from the reference level for a dummy.

    `typical_effect` is that of one standard deviation, or of the whole step of a dummy. Baseline dummies are left out.
    """
    covariance = estimation.errors.covariance
    table = pd.DataFrame(
        [
            (term, against, effect.value, effect.se(covariance), step)
            for term, against, effect, step in _effects(estimation)
        ],
        columns=["term", "against", "marginal_effect", "se_effect", "typical_change"],
    )
    for column, sign in (("typical_effect", 0), ("typical_low", -1), ("typical_high", 1)):
        table[column] = (table["marginal_effect"] + sign * Z_95 * table["se_effect"]) * table["typical_change"]
    if ratio := _RATIOS.get(estimation.spec.link):
        errors, change = estimation.errors, table["typical_change"].to_numpy(float)
        places = [errors.terms.index(term) for term in table["term"]]
        with np.errstate(over="ignore"):
            table[ratio] = np.exp(errors.estimates[places])
            for suffix, sign in (("", 0), ("_low", -1), ("_high", 1)):
                table[f"typical_{ratio}{suffix}"] = np.exp(
                    (errors.estimates + sign * Z_95 * errors.se)[places] * change
                )
    return of_model(estimation.spec.name, table)


def _effects(estimation: Estimation) -> Iterator[tuple[str, str | None, Average, float]]:
    """Each term, its reference level if it has one, its effect per unit, and a typical change in it."""
    recipe, terms = estimation.fit.recipe, estimation.terms()
    dummy_terms = {term for dummies in recipe.dummies for term in dummies.terms}
    for term in (term for term in terms if term not in dummy_terms):
        values = terms[term]
        limits = None if recipe.components else recipe.limits.get(term)
        low: Column
        high: Column
        if limits and limits.two_valued:
            step = span = limits.high - limits.low
            low, high = np.full(len(values), limits.low), np.full(len(values), limits.high)
        else:
            step = float(values.std(ddof=1))
            span, low, high = 2 * _NUDGE * step, values - _NUDGE * step, values + _NUDGE * step
        above, below = (_average(estimation, terms | {term: moved}) for moved in (high, low))
        yield term, None, above.change_from(below, per=span), step
    for dummies in recipe.dummies:
        if not dummies.ordered:
            reference, *others = _by_level(estimation, terms, dummies)
            for term, level in zip(dummies.terms[1:], others, strict=True):
                yield term, dummies.terms[0], level.change_from(reference), 1.0


def _average(estimation: Estimation, terms: Covariates) -> Average:
    return estimation.fit.regression.average(terms, len(estimation.rows))


def _by_level(estimation: Estimation, terms: dict[str, Column], dummies: Dummies) -> list[Average]:
    """The mean probability if every row were at each level in turn."""
    rows = len(estimation.rows)
    return [_average(estimation, terms | dummies.all_at(place, rows)) for place in range(len(dummies.terms))]


def hazard_by_age(panel: Panel, estimation: Estimation) -> pd.DataFrame | NotApplicable:
    """The observed and the fitted rate at each age. With age dummies, also the rate that age alone makes."""
    if not (panel.has(AGE) and panel.is_numeric(AGE)):
        return NotApplicable("The hazard against age needs each firm's age in years. Map the field age.")
    factor = age_factor(panel, estimation.spec.top_age)
    aged = factor.codes[estimation.rows] >= 0
    if not aged.any():
        return NotApplicable("None of the fitted rows has an age. Check the column that is mapped to age.")
    rows = estimation.rows[aged]
    codes = factor.codes[rows]
    at_risk = np.bincount(codes)
    ages = np.flatnonzero(at_risk)
    entering = np.diff(panel.firm[rows], prepend=-1) != 0
    events = np.bincount(codes, estimation.event[aged])[ages].astype(int)
    table = pd.DataFrame(
        {
            "age": ages,
            "rows": at_risk[ages],
            "entrants": np.bincount(codes, entering)[ages].astype(int),
            "events": events,
            "observed_hazard": events / at_risk[ages],
            "fitted_hazard": np.bincount(codes, estimation.probability[aged])[ages] / at_risk[ages],
        }
    )
    factors = zip(estimation.fit.recipe.dummies, estimation.learner.variables.factors, strict=True)
    if dummies := next((dummies for dummies, used in factors if used.ordered and used.name == AGE), None):
        steps = _by_level(estimation, estimation.terms(), dummies)
        hazard = np.array([step.value for step in steps])
        # On the log-odds scale, so that the interval stays between 0 and 1.
        width = Z_95 * np.array([step.se(estimation.errors.covariance) for step in steps]) / (hazard * (1 - hazard))
        for column, sign in (("adjusted_hazard", 0), ("adjusted_low", -1), ("adjusted_high", 1)):
            table[column] = expit(logit(hazard) + sign * width)[dummies.term_of_code[ages]]
    return of_model(estimation.spec.name, table)
