"""The steps from a hazard model's inputs to the terms of its regression, all learnt from the training rows alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import NotApplicable, Remedy
from ...stats.components import principal_components
from ...stats.design import Covariate, Design
from ...words import count, percent
from ..fitted import InputTable, InputType, InputTypes
from ..rank_map import RankMap, StoredRankMap
from ..storage import FiniteVector, Number, Storable, require
from .levels import Dummies, learn_dummies
from .spec import BlendSpec, HazardSpec
from .variables import BASELINE_RATE, ORDERED_INPUTS, baseline_inputs


@dataclass(frozen=True, eq=False)
class Winsorizer(Storable):
    """The preparation of one numeric covariate: normal scores or clipping, and then the filling of blanks."""

    low: Number
    high: Number
    """The limits of clipping. Without winsorizing they are the finite extremes, and replace only infinite values."""
    winsorized: bool
    two_valued: bool
    mean: Number
    """The mean of the prepared values in the training rows."""
    fill: Number
    """The value that replaces a blank, if the model imputes."""
    ranks: StoredRankMap | None = None
    """The map to normal scores, for a covariate that enters as those."""

    def apply(self, values: Floats) -> Floats:
        if self.ranks is not None:
            values = self.ranks.normal_scores(values)
        if self.winsorized:
            values = np.clip(values, self.low, self.high)
        if np.isfinite(values).all():
            return values
        return np.nan_to_num(values, nan=self.fill, posinf=self.high, neginf=self.low)

    def validate(self) -> None:
        require(self.low <= self.high, "a covariate's lower limit is above its upper limit")
        if self.ranks is not None:
            self.ranks.validate()


@dataclass(frozen=True, eq=False)
class TrailingRate(Storable):
    """The trailing default rate of the training rows, in per cent: its mean, and its value in their last period."""

    mean: Number
    last: Number


@dataclass(frozen=True, eq=False)
class Component(Storable):
    """One principal component, as an offset plus a slope times each prepared numeric covariate, by name."""

    offset: Number
    covariates: tuple[str, ...]
    slopes: FiniteVector

    def scores(self, numbers: Mapping[str, Floats], rows: int) -> Floats:
        return Design.as_given(numbers, self.covariates, rows).index(np.append(self.offset, self.slopes))


@dataclass(frozen=True, eq=False)
class Recipe(Storable):
    """Everything that a hazard model has learnt about its inputs, apart from the regression's coefficients."""

    winsorizers: dict[str, Winsorizer]
    """The preparation of each numeric covariate."""
    dummies: tuple[Dummies, ...]
    """The dummies of each text covariate, and then those of the baseline's ages and periods."""
    imputes: bool
    trailing_rate: TrailingRate | None
    components: dict[str, Component]
    """The principal components that replace the numeric covariates as terms. It is empty if they are not replaced."""

    @property
    def inputs(self) -> InputTypes:
        """The inputs that every scored table must have. The trailing default rate is optional, and is not listed."""
        inputs: dict[str, InputType] = dict.fromkeys(self.winsorizers, "number")
        return inputs | {dummies.name: "text" for dummies in self.dummies}

    @property
    def own_terms(self) -> list[str]:
        """The names of the terms that come from the covariates, and not from the baseline."""
        levels = [term for dummies in self.dummies if not dummies.ordered for term in dummies.terms[1:]]
        return [*(self.components or self.winsorizers), *levels]

    @property
    def term_names(self) -> tuple[str, ...]:
        """The names of all terms but the intercept, in the order of `terms`."""
        names = list(self.components or self.winsorizers)
        if self.trailing_rate is not None:
            names.append(BASELINE_RATE)
        names += [term for dummies in self.dummies for term in dummies.terms[1:]]
        return tuple(dict.fromkeys(names))

    def numbers(self, inputs: InputTable) -> dict[str, Floats]:
        """Return the prepared values of each numeric covariate."""
        return {name: winsorizer.apply(inputs.numbers(name)) for name, winsorizer in self.winsorizers.items()}

    def terms(self, inputs: InputTable) -> dict[str, Covariate]:
        """Return each term of the regression but the intercept, for every row of the table."""
        numbers = self.numbers(inputs)
        if self.components:
            numbers = {name: component.scores(numbers, inputs.size) for name, component in self.components.items()}
        terms: dict[str, Covariate] = dict(numbers)
        if self.trailing_rate is not None:
            terms[BASELINE_RATE] = self.baseline_rate(inputs)
        for dummies in self.dummies:
            terms |= dummies.columns(inputs.labels(dummies.name))
        return terms

    def baseline_rate(self, inputs: InputTable) -> Floats:
        """Return the table's trailing default rate. If it has none, the rate stays at its last training value."""
        assert self.trailing_rate is not None
        if BASELINE_RATE in inputs.columns:
            return inputs.numbers(BASELINE_RATE)
        return np.full(inputs.size, self.trailing_rate.last)

    def can_score(self, inputs: InputTable) -> Bools:
        """Return whether each row has enough covariates, and a term for each of its categories."""
        covariates = [*self.winsorizers, *(dummies.name for dummies in self.dummies if not dummies.ordered)]
        scorable = has_enough_covariates(inputs, covariates, self.imputes)
        for dummies in self.dummies:
            scorable &= dummies.positions(inputs.labels(dummies.name)) >= 0
        return scorable

    def without_component(self, dropped: str) -> "Recipe":
        return replace(self, components={name: kept for name, kept in self.components.items() if name != dropped})

    def validate(self) -> None:
        for part in (*self.winsorizers.values(), *self.dummies):
            part.validate()
        require(len(self.inputs) == len(self.winsorizers) + len(self.dummies), "an input is listed twice")
        for component in self.components.values():
            complete = component.covariates == tuple(self.winsorizers) and len(component.slopes) == len(
                self.winsorizers
            )
            require(complete, "a principal component does not match the numeric covariates")


def has_enough_covariates(inputs: InputTable, covariates: list[str], imputes: bool) -> Bools:
    """Return whether each row has all the covariates or, if the model imputes, at least one of them.

    A row with no covariate at all would get the same made-up score as any other such row.
    """
    if imputes and covariates:
        return inputs.has_any(covariates)
    return inputs.has_all(covariates)


def learn_recipe(inputs: InputTable, events: Ints, period: Ints, spec: HazardSpec) -> Recipe:
    """Learn the recipe from the training rows. `events` is 0 for a survivor, and numbers the kinds of event from 1."""
    imputes = spec.impute != "none"
    baseline = baseline_inputs(spec)
    text = [name for name in spec.covariates if inputs.types.get(name) == "text"]
    numeric = [name for name in spec.covariates if name not in text]
    winsorizers = {name: _learn_winsorizer(name, inputs.numbers(name), spec) for name in numeric}
    dummies = [
        learn_dummies(
            name, inputs.labels(name), events, spec.merge_below, spec.reference.get(name), blank_is_level=imputes
        )
        for name in text
    ]
    dummies += [
        learn_dummies(name, inputs.labels(name), events, spec.merge_below, ordered=True)
        for name in baseline
        if name in ORDERED_INPUTS
    ]
    trailing_rate = None
    if BASELINE_RATE in baseline:
        rate = inputs.numbers(BASELINE_RATE)
        trailing_rate = TrailingRate(float(rate.mean()), float(rate[period.argmax()]))
    recipe = Recipe(winsorizers, tuple(dummies), imputes, trailing_rate, components={})
    if spec.components is None:
        return recipe
    return replace(recipe, components=_learn_components(recipe.numbers(inputs), inputs.size, spec.components))


def _learn_winsorizer(name: str, values: Floats, spec: HazardSpec) -> Winsorizer:
    if isinstance(spec, BlendSpec) and spec.transform == "normal_scores" and not np.isnan(values).all():
        ranks = RankMap.of(values)
        low, high = ranks.normal_scores(np.array([-np.inf, np.inf])).tolist()
        return Winsorizer(low, high, winsorized=False, two_valued=False, mean=0.0, fill=0.0, ranks=ranks)
    finite = np.isfinite(values)
    if not finite.any():
        raise NotApplicable(f"{name} has no finite value in these rows.", advice="Leave it out.")
    low, high = values.min(where=finite, initial=np.inf), values.max(where=finite, initial=-np.inf)
    known = values if finite.all() else np.clip(values[~np.isnan(values)], low, high)
    two_valued = bool(((known == low) | (known == high)).all())
    winsorized = spec.winsorize > 0 and not two_valued
    if winsorized:
        low, high = np.quantile(known, [spec.winsorize, 1 - spec.winsorize])
        if low == high:
            raise NotApplicable(
                f"{name} is constant once {percent(spec.winsorize)} is clipped from each end.",
                (Remedy("Do not winsorize", {"winsorize": 0}),),
                ("models.winsorize",),
                advice="Do not winsorize it, or leave it out.",
            )
        known = np.clip(known, low, high)
    mean = float(known.mean())
    fill = float(np.median(known)) if spec.impute == "median" else mean
    return Winsorizer(float(low), float(high), winsorized, two_valued, mean, fill)


def _learn_components(numbers: Mapping[str, Floats], rows: int, wanted: int) -> dict[str, Component]:
    if not numbers:
        raise NotApplicable(
            "Principal components need numeric covariates.", advice="Add some, or do without components."
        )
    components = principal_components(numbers, rows)
    available = int((components.eigenvalues > 1e-10).sum())
    if available < wanted:
        raise NotApplicable(
            f"The numeric covariates have only {count(available, 'principal component')} in these rows, "
            f"and the model asks for {wanted}.",
            (Remedy(f"Use {count(available, 'component')}", {"components": available}),),
            advice="Ask for fewer, or add covariates.",
        )
    slopes = {name: components.slopes(name) for name in components.names[:wanted]}
    return {name: Component(float(-own @ components.means), components.variables, own) for name, own in slopes.items()}
