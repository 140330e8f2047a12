"""The effect of each term of a hazard model on the probability, and the hazard at each age of a firm."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from ...errors import NotApplicable
from ...panel.panel import Panel
from ...stats.design import Covariate, Covariates
from ...stats.sandwich import MeanPrediction
from ...stats.significance import Z_95, two_sided
from .estimation import Estimation, of_model
from .levels import Dummies
from .variables import AGE, BASELINE_AGE, age_levels

_NUDGE = 1e-6
"""The largest step of a numerical derivative, both in the index and in standard deviations of the term."""
_RATIOS = {"logit": "odds_ratio", "cloglog": "hazard_ratio"}


@dataclass(frozen=True, eq=False)
class _Effect:
    """A term's effect per unit, and that of a typical `change` in it. A dummy is measured `against` a level.

    `before` is the mean probability from which the typical change starts.
    """

    term: str
    marginal: MeanPrediction
    change: float
    typical: MeanPrediction
    before: float
    against: str | None = None


def marginal_effects(estimation: Estimation) -> pd.DataFrame:
    """Return the average marginal effects: a slope for a continuous term, and the whole step for a dummy.

    The baseline's dummies are left out. `typical_effect` is computed from two predictions, because extending the slope
    could take the probability of a rare event below zero.
    """
    errors = estimation.errors
    effects = [*_of_numbers(estimation), *_of_levels(estimation)]
    places = [errors.terms.index(effect.term) for effect in effects]
    change = np.array([effect.change for effect in effects])
    typical = np.array([effect.typical.value for effect in effects])
    margin = Z_95 * np.array([effect.typical.se(errors.covariance) for effect in effects])
    table = {
        "term": [effect.term for effect in effects],
        "against": [effect.against for effect in effects],
        "marginal_effect": [effect.marginal.value for effect in effects],
        "se_effect": [effect.marginal.se(errors.covariance) for effect in effects],
        "typical_change": change,
        "standardised": errors.estimates[places] * change,
        "typical_effect": typical,
        "typical_low": typical - margin,
        "typical_high": typical + margin,
    }
    if ratio := _RATIOS.get(estimation.spec.link):
        with np.errstate(over="ignore"):
            table[ratio] = np.exp(errors.estimates[places])
            for suffix, z in (("", 0), ("_low", -Z_95), ("_high", Z_95)):
                table[f"typical_{ratio}{suffix}"] = np.exp((errors.estimates + z * errors.se)[places] * change)
    table["probability_before"] = [effect.before for effect in effects]
    return of_model(estimation.spec.name, pd.DataFrame(table))


def stands_out(estimation: Estimation, effect: pd.Series) -> bool:
    """Return whether the typical effect in a row of `marginal_effects` is more than chance could give."""
    se = (effect["typical_high"] - effect["typical_effect"]) / Z_95
    return bool(se > 0 and estimation.is_significant(two_sided(effect["typical_effect"] / se)))


def _of_numbers(estimation: Estimation) -> Iterator[_Effect]:
    recipe, terms = estimation.fit.recipe, estimation.terms()
    dummies = {term for dummies in recipe.dummies for term in dummies.terms}
    as_is = _average(estimation, terms)

    def at(term: str, values: Covariate) -> MeanPrediction:
        return _average(estimation, terms | {term: values})

    for term, values in terms.items():
        if term in dummies:
            continue
        if (ends := recipe.winsorizers.get(term)) and ends.two_valued:
            low, high = (at(term, np.full(len(values), value)) for value in (ends.low, ends.high))
            step = ends.high - ends.low
            yield _Effect(term, high.change_from(low, per=step), step, high.change_from(low), low.value)
        else:
            step = float(values.std(ddof=1))
            nudge = _NUDGE / max(1 / step, abs(estimation.errors.estimates[estimation.errors.terms.index(term)]))
            slope = at(term, np.add(values, nudge, dtype=np.float64)).change_from(as_is, per=nudge)
            raised = at(term, np.add(values, step, dtype=np.float64))
            yield _Effect(term, slope, step, raised.change_from(as_is), as_is.value)


def _of_levels(estimation: Estimation) -> Iterator[_Effect]:
    for dummies in estimation.fit.recipe.dummies:
        if not dummies.ordered:
            reference, *others = _by_level(estimation, dummies)
            for term, level in zip(dummies.terms[1:], others, strict=True):
                step = level.change_from(reference)
                yield _Effect(term, step, 1.0, step, reference.value, against=dummies.terms[0])


def _average(estimation: Estimation, terms: Covariates) -> MeanPrediction:
    return estimation.fit.regression.average(terms, len(estimation.rows))


def _by_level(estimation: Estimation, dummies: Dummies) -> list[MeanPrediction]:
    """Return the mean probability that results if every row is put at each level in turn."""
    terms = estimation.terms()
    rows = len(estimation.rows)
    return [_average(estimation, terms | dummies.all_at(place, rows)) for place in range(len(dummies.terms))]


def hazard_by_age(panel: Panel, estimation: Estimation) -> pd.DataFrame:
    """Return the observed and the fitted rate at each age and, with age dummies, the rate that age alone explains."""
    if not (panel.has(AGE) and panel.is_numeric(AGE)):
        raise NotApplicable(
            "The hazard against age needs each firm's age in years.", keys=("columns.age",), advice="Map it."
        )
    levels = age_levels(panel, estimation.spec.top_age)
    aged = levels.codes[estimation.rows] >= 0
    if not aged.any():
        raise NotApplicable("None of the fitted rows has an age.", advice="Check the column that is mapped to age.")
    rows = estimation.rows[aged]
    codes = levels.codes[rows]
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
    dummies = next((dummies for dummies in estimation.fit.recipe.dummies if dummies.name == BASELINE_AGE), None)
    if dummies is not None and dummies.ordered:
        step_of_age = [dummies.term_of_level[label] for label in levels.names[ages]]
        steps = _by_level(estimation, dummies)
        hazard = np.array([step.value for step in steps])
        # On the log-odds scale, so that the interval stays between 0 and 1.
        width = Z_95 * np.array([step.se(estimation.errors.covariance) for step in steps]) / (hazard * (1 - hazard))
        for column, sign in (("adjusted_hazard", 0), ("adjusted_low", -1), ("adjusted_high", 1)):
            table[column] = expit(logit(hazard) + sign * width)[step_of_age]
    return of_model(estimation.spec.name, table)
