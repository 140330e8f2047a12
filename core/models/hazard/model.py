"""A fitted hazard model or blend, which can score any table of its inputs and can be stored."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field

from ...arrays import Floats
from ...stats.binary import BinaryFit
from ...stats.design import INTERCEPT, Design
from ...stats.links import LINKS, LinkName
from ...stats.multinomial import MultinomialFit, event_probabilities
from ...stats.random_intercept import MAX_SIGMA, RandomInterceptFit, population_probability
from ..fitted import InputTable, InputTypes, StorableModel
from ..scores import Driver
from ..storage import FiniteMatrix, Matrix, Number, require
from .recipe import Recipe
from .variables import BASELINE_RATE

RegressionFit = BinaryFit | MultinomialFit

_MAX_EQUATIONS = 20


@dataclass(frozen=True, eq=False)
class HazardModel(StorableModel):
    """A recipe that turns inputs into terms, and the coefficients of a regression on those terms.

    If the baseline is the trailing default rate, `predict` uses the input `baseline_rate` where the table has it, as in
    a walk-forward. Otherwise the rate stays at its value in the last training period.
    """

    recipe: Recipe
    link: LinkName
    terms: tuple[str, ...]
    """The intercept, and then the recipe's terms."""
    coefficients: FiniteMatrix
    """A row for each equation and a column for each term. The first equation is that of the event that is scored."""
    standard_errors: Matrix
    competing_events: Annotated[tuple[str, ...], Field(max_length=_MAX_EQUATIONS)] | None
    """The names of the later equations of a multinomial logit, or None for a binary regression."""
    sigma: Annotated[Number, Field(ge=0, le=MAX_SIGMA)] | None
    """The standard deviation of the firms' random intercepts, or None if there are none."""

    @classmethod
    def of(cls, recipe: Recipe, regression: RegressionFit) -> Self:
        terms = (INTERCEPT, *regression.covariates)
        coefficients = regression.estimates.reshape(-1, len(terms))
        errors = regression.se.reshape(-1, len(terms))
        if isinstance(regression, MultinomialFit):
            return cls(recipe, "logit", terms, coefficients, errors, regression.events[1:], sigma=None)
        sigma = regression.sigma if isinstance(regression, RandomInterceptFit) else None
        return cls(recipe, regression.link, terms, coefficients, errors, competing_events=None, sigma=sigma)

    @property
    def inputs(self) -> InputTypes:
        return self.recipe.inputs

    @np.errstate(over="ignore", invalid="ignore")
    def predict(self, inputs: InputTable) -> Floats:
        design = Design.as_given(self.recipe.terms(inputs), self.terms[1:], inputs.size)
        indices = np.array([design.index(equation) for equation in self.coefficients])
        if self.competing_events is not None:
            probability = event_probabilities(indices)[0]
        elif self.sigma is not None:
            probability = population_probability(self.link, indices[0], self.sigma)
        else:
            probability = LINKS[self.link].probability(indices[0])
        return np.where(self.recipe.can_score(inputs), probability, np.nan)

    def weights(self) -> pd.DataFrame:
        later_terms = [f"{event}: {term}" for event in self.competing_events or () for term in self.terms]
        return pd.DataFrame(
            {
                "term": [*self.terms, *later_terms],
                "estimate": self.coefficients.ravel(),
                "se": self.standard_errors.ravel(),
            }
        )

    def drivers(self, row: InputTable) -> tuple[Driver, ...]:
        """Return each input's contribution to the index. Components are traced back to the covariates behind them."""
        recipe = self.recipe
        estimates = dict(zip(self.terms, self.coefficients[0], strict=True))
        slopes = estimates
        if recipe.components:
            traced = np.sum(
                [estimates[name] * component.slopes for name, component in recipe.components.items()], axis=0
            )
            slopes = estimates | dict(zip(recipe.winsorizers, traced, strict=True))

        compared = [(name, values[0], recipe.winsorizers[name].mean) for name, values in recipe.numbers(row).items()]
        if recipe.trailing_rate is not None:
            compared.append((BASELINE_RATE, recipe.baseline_rate(row)[0], recipe.trailing_rate.mean))
        drivers = [Driver(name, value, mean, slopes[name] * (value - mean)) for name, value, mean in compared]
        for dummies in recipe.dummies:
            effects = np.array([0.0, *(estimates[term] for term in dummies.terms[1:])])
            position = dummies.positions(row.labels(dummies.name))[0]
            contribution = effects[position] - effects @ dummies.shares
            drivers.append(Driver(dummies.terms[position], 1.0, dummies.shares[position], contribution))
        return tuple(drivers)

    def validate(self) -> None:
        self.recipe.validate()
        require(self.terms == (INTERCEPT, *self.recipe.term_names), "its terms do not match its inputs")
        shape = (1 + len(self.competing_events or ()), len(self.terms))
        require(
            self.coefficients.shape == self.standard_errors.shape == shape, "its coefficients do not match its terms"
        )
        if self.competing_events is not None:
            require(self.link == "logit" and self.sigma is None, "competing risks need a plain logit")
