"""Fitting a hazard model or a blend. The learner knows nothing of how the model is validated."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from ...arrays import Bools, Ints
from ...errors import NotApplicable, Remedy
from ...panel.panel import Panel
from ...stats.binary import fit_binary
from ...stats.design import Covariates
from ...stats.firth import fit_firth
from ...stats.multinomial import MultinomialFit, fit_multinomial
from ...stats.random_intercept import fit_random_intercept
from ...stats.sandwich import StandardErrors
from ...stats.separation import Separation
from ...stats.significance import Z_95
from ..fitted import Column, InputTable, InputType, InputTypes, Learner, Outcome
from ..inputs import Inputs
from .levels import merging_remedy
from .model import HazardModel, RegressionFit
from .recipe import Recipe, has_enough_covariates, learn_recipe
from .spec import HazardSpec
from .variables import baseline_inputs, blended_score, covariate_type, read_baseline_input

MIN_EXITS = 10
"""A competing exit that is rarer than this gets no equation, and is censored."""

_STARTING_RATIOS = {
    "leverage": ("tl_ta", "be_ta", "be_tl", "me_tl"),
    "profitability": ("ni_ta", "ebit_ta", "re_ta"),
    "liquidity": ("wc_ta", "ca_cl"),
    "size": ("size",),
}
_WELL_FILLED = 0.9
_STARTING_WINSORIZE = 0.1
"""Accounting ratios have such long tails that, clipped at only 1%, a few tiny firms decide the coefficients."""


@dataclass(frozen=True, eq=False)
class HazardFit:
    """A recipe with the whole result of its regression. The lab needs more of that than a `HazardModel` keeps."""

    recipe: Recipe
    regression: RegressionFit


class HazardLearner(Learner[HazardSpec]):
    model_class = HazardModel

    @classmethod
    def starting_options(cls, panel: Panel) -> dict[str, Any]:
        return {"covariates": starting_covariates(panel), "winsorize": _STARTING_WINSORIZE}

    def choose_inputs(self, source: Inputs) -> InputTypes:
        covariates = {name: covariate_type(source, self.spec, name) for name in self.spec.covariates}
        return {**covariates, **baseline_inputs(self.spec)}

    def read_input(self, source: Inputs, name: str, input_type: InputType) -> Column:
        if name in baseline_inputs(self.spec):
            return read_baseline_input(source, self.spec, name)
        score = blended_score(source, self.spec, name)
        if score is not None:
            return score
        return super().read_input(source, name, input_type)

    def read_outcome(self, panel: Panel) -> Outcome:
        if self.spec.exits == "censored":
            return Outcome(panel.outcome, panel.firm, panel.period)
        exits = panel.exits()
        return Outcome(exits.codes, panel.firm, panel.period, event_names=tuple(map(str, exits.names)))

    def usable_rows(self, inputs: InputTable, outcome: Outcome) -> Bools:
        has_covariates = has_enough_covariates(inputs, list(self.spec.covariates), self.spec.impute != "none")
        return has_covariates & inputs.has_all(baseline_inputs(self.spec))

    @property
    def predicts_default(self) -> bool:
        return self.spec.exits != "pooled"

    def stand_ins(self, inputs: InputTable) -> tuple[str, ...]:
        sentences = []
        if self.spec.impute != "none":
            sentences.append(f"A missing covariate is filled with the {self.spec.impute} of the training rows.")
        if not self.predicts_default:
            sentences.append(
                "The score is the chance of any exit, mergers included, and so is no probability of default."
            )
        return tuple(sentences)

    def check_forecast(self) -> None:
        if "period" in self.spec.baseline:
            raise NotApplicable(
                "Period dummies cannot forecast, as a later period has no estimate.",
                keys=("models.baseline",),
                advice=(
                    "For a score, take the trailing "
                    "default rate as the baseline. The Hazard page shows the fit on all periods either way."
                ),
            )

    def fit(self, inputs: InputTable, outcome: Outcome) -> HazardModel:
        fit = self.fit_regression(inputs, outcome)
        return HazardModel.of(fit.recipe, fit.regression)

    def fit_regression(self, inputs: InputTable, outcome: Outcome) -> HazardFit:
        """Fit as `fit` does. If the options ask for it, insignificant components are dropped one at a time."""
        recipe = learn_recipe(inputs, self.modelled_events(outcome), outcome.period, self.spec)
        terms = recipe.terms(inputs)
        while True:
            try:
                fit = HazardFit(recipe, self._regress(terms, outcome))
            except Separation as separation:
                raise Separation(
                    separation.reason, self._cures_for_separation(recipe), advice=separation.advice
                ) from None
            weakest = self._component_to_drop(fit, terms, outcome)
            if weakest is None:
                return fit
            del terms[weakest]
            recipe = recipe.without_component(weakest)

    def modelled_events(self, outcome: Outcome) -> Ints:
        """Return 0 for a row with no modelled event, 1 for the event that is scored, and 2 or more for a competitor."""
        if self.spec.exits != "competing":
            return np.minimum(outcome.event, 1)
        recoded = np.zeros(len(outcome.event_names), dtype=np.int8)
        modelled = _exits_with_an_equation(outcome)
        recoded[modelled] = np.arange(1, len(modelled) + 1)
        return recoded[outcome.event]

    def errors(self, regression: RegressionFit, terms: Covariates, outcome: Outcome) -> StandardErrors:
        """Return the plain, White and clustered standard errors, given the rows that the regression was fitted on."""
        events = self.modelled_events(outcome)
        if isinstance(regression, MultinomialFit):
            return regression.errors(events, terms, outcome.firm)
        return regression.errors(events == 1, terms, outcome.firm)

    def _regress(self, terms: Covariates, outcome: Outcome) -> RegressionFit:
        spec = self.spec
        events = self.modelled_events(outcome)
        if spec.exits == "competing":
            names = tuple(outcome.event_names[code] for code in _exits_with_an_equation(outcome))
            return fit_multinomial(events, terms, names)
        if spec.random_effect:
            return fit_random_intercept(events == 1, terms, outcome.firm, spec.link)
        if spec.firth:
            return fit_firth(events == 1, terms, spec.link)
        return fit_binary(events == 1, terms, spec.link)

    def _component_to_drop(self, fit: HazardFit, terms: Covariates, outcome: Outcome) -> str | None:
        """Return the weakest component if its z statistic is within ±1.96, unless it is the only one left."""
        if not self.spec.drop_insignificant or len(fit.recipe.components) < 2:
            return None
        errors = self.errors(fit.regression, terms, outcome)
        z = dict(zip(errors.terms, np.abs(errors.estimates / errors.se), strict=True))
        weakest = min(fit.recipe.components, key=z.__getitem__)
        return weakest if z[weakest] < Z_95 else None

    def _cures_for_separation(self, recipe: Recipe) -> tuple[Remedy, ...]:
        cures = []
        if self.spec.exits != "competing" and not self.spec.random_effect:
            cures.append(Remedy("Use Firth's fit", {"firth": True}))
        if recipe.dummies:
            cures.append(merging_remedy(self.spec.merge_below))
        return tuple(cures)


class BlendLearner(HazardLearner):
    @classmethod
    def starting_options(cls, panel: Panel) -> dict[str, Any]:
        return {"transform": "normal_scores"}


def starting_covariates(panel: Panel) -> tuple[str, ...]:
    """Return covariates for a first hazard model: one ratio each for leverage, profitability, liquidity and size.

    A ratio is passed over if its blanks would shrink the sample.
    """
    available = filter(panel.has, chain(*_STARTING_RATIOS.values()))
    filled = {name: np.count_nonzero(np.isfinite(panel.values(name))) for name in available}
    well_filled = [name for name in filled if filled[name] >= _WELL_FILLED * max(filled.values())]
    chosen = []
    for names in _STARTING_RATIOS.values():
        chosen += [name for name in names if name in well_filled][:1]
    return tuple(chosen)


def _exits_with_an_equation(outcome: Outcome) -> list[int]:
    """Return the codes of default and of each other kind of exit that is common enough to be modelled."""
    counts = np.bincount(outcome.event)
    return [1, *(code for code in range(2, len(counts)) if counts[code] >= MIN_EXITS)]
