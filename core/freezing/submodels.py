"""One model inside a frozen model: the frozen model itself, or one of those that it is built on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from scipy.special import logit

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, NotApplicable
from ..models import ratings
from ..models.boosting.variables import VARIABLES
from ..models.catalogue import kind_of, learner_of, parse_model
from ..models.declaration import ModelOutput, ModelSpec
from ..models.fitted import Column, InputTable, StorableModel, require_variables
from ..models.hazard.model import HazardModel
from ..models.hazard.variables import AGE, BASELINE_AGE, ORDERED_INPUTS
from ..models.inputs import Inputs
from ..models.ready_made import ColumnSpec
from ..models.scorecard.model import POINTS_PER_LOG_ODDS, Scorecard, pd_of_points
from ..models.scores import Direction, Scores
from ..models.storage import Number, Storable, require
from ..reading.cells import Labels
from ..work import cached_property

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class RatingScores(Storable):
    """The score of each grade of a rating column, so that a grade's score never depends on the rest of a file."""

    scores: dict[str, Number]
    """The score of each spelling that the development data had, after `ratings.fold`."""
    higher_is: Direction
    other_grades: Literal["agency", "numbered"] | None
    """How any other spelling is read, or None if it gets no score."""

    @classmethod
    def of(cls, labels: Labels, rating: Scores, order: tuple[str, ...]) -> Self:
        """Record the score that each of a column's `labels` has in `rating`. `order` is the analyst's own, if any."""
        by_code = np.full(len(labels.names) + 1, np.nan)
        by_code[labels.codes] = rating.raw_score
        seen = {str(name): float(score) for name, score in zip(labels.names, by_code, strict=False)}
        seen = {name: score for name, score in seen.items() if not np.isnan(score)}
        listed = {grade: float(place) for place, grade in enumerate(order, 1)}
        scores = {ratings.fold(name): score for name, score in (listed | seen).items()}
        if not order:
            for rule in ("agency", "numbered"):
                by_rule = cls({}, rating.higher_is, rule)
                if all(by_rule.score_of(name) == score for name, score in seen.items()):
                    return replace(by_rule, scores=scores)
        return cls(scores, rating.higher_is, None)

    def score_of(self, spelling: str) -> float | None:
        for written in (spelling, ratings.without_watch(spelling)):
            if ratings.fold(written) in self.scores:
                return self.scores[ratings.fold(written)]
        if self.other_grades == "agency":
            return ratings.agency_notch(spelling)
        if self.other_grades == "numbered":
            return ratings.numbered(spelling, self.higher_is == "riskier")
        return None

    def output(self, labels: Labels) -> ModelOutput:
        by_name = np.array([self.score_of(str(name)) for name in labels.names], dtype=np.float64)
        gaps = {"The firm is not rated": labels.codes < 0, "The rating is not on the scale": labels.codes >= 0}
        return ModelOutput(labels.per_row(by_name, np.nan), gaps=gaps, higher_is=self.higher_is)


@dataclass(frozen=True, eq=False)
class Submodel(Storable):
    """A model's options, with all that it has learnt from the development data. It is an entry of the key `parts`."""

    options: dict[str, Any]
    """The model's entry in the study."""
    fit: dict[str, Any] | None = None
    """For a fitted kind, the fit's `to_dict`."""
    limits: dict[str, tuple[Number, Number]] | None = None
    """For a published score that clips its inputs, their lower and upper limits in the last development period."""
    rating: RatingScores | None = None

    @cached_property
    def spec(self) -> ModelSpec:
        return parse_model(self.options)

    @cached_property
    def fitted(self) -> StorableModel | None:
        """The fit, or None if the kind is not fitted."""
        learner = kind_of(self.spec).learner
        if learner is None or learner.model_class is None:
            return None
        return learner.model_class.from_dict(self.fit)

    def variables(self) -> dict[str, tuple[str, ...]]:
        """Return, for each input that the model reads, the fields, ratios, columns or models that it is built from."""
        if isinstance(self.spec, ColumnSpec):
            return {self.spec.column: (self.spec.column,)}
        if self.fitted is None:
            return {name: (name,) for name in kind_of(self.spec).needs_of(self.spec)}
        built_from = {name: variable.needs for name, variable in VARIABLES.items()} | {BASELINE_AGE: (AGE,)}
        return {name: built_from.get(name, (name,)) for name in self.fitted.inputs}

    def run(self, source: Inputs) -> "SubmodelResult":
        """Score every row of a panel. `source` must hold the scores of the models that this one is built on."""
        kind = kind_of(self.spec)
        if self.fitted is not None:
            return self._run_fit(self.fitted, source)
        require_variables(source, self.variables())
        if kind.linear is not None:
            inputs = InputTable({name: source.values(name) for name in kind.linear.weights}, source.panel.rows)
            raw_score = self._linear_score(inputs)
            probability = kind.linear.probability(raw_score) if kind.linear.probability else None
            return SubmodelResult(self, inputs, ModelOutput(raw_score, probability, kind.linear.months))
        output = self._unfitted_output(source)
        return SubmodelResult(self, InputTable(output.terms, source.panel.rows), output)

    def risk(self, inputs: InputTable, output: ModelOutput) -> Floats:
        """Return a score for any values of the model's inputs, which rises with risk. A fit gives its log-odds."""
        if self.fitted is not None:
            log_odds: Floats = logit(np.clip(self.fitted.predict(inputs), _TINY, np.nextafter(1, 0)))
            return log_odds
        if output.risk_of_terms is not None:
            return output.risk_of_terms(*map(inputs.numbers, inputs.columns))
        if kind_of(self.spec).direction_of(self.spec) == "safer":
            return -self._linear_score(inputs)
        return self._linear_score(inputs)

    def validate(self) -> None:
        try:
            kind = kind_of(self.spec)
        except InputError as error:
            require(False, f"a model's options are not valid ({error.message.rstrip('.')})")
        is_storable = kind.learner is None or kind.learner.model_class is not None
        require(is_storable and kind.kind != "frozen", "it holds a kind of model that cannot be stored")
        require((self.fit is None) == (self.fitted is None), "it has a fit for a kind of model that is not fitted")
        weights = kind.linear.weights if kind.linear else {}
        for name, (low, high) in (self.limits or {}).items():
            require(name in weights and low <= high, "the limits of an input do not match its formula")
        if isinstance(self.spec, ColumnSpec):
            require(self.rating is not None or self.spec.scale != "rating", "a rating has no scores for its grades")
        else:
            require(self.rating is None, "it has the grades of a rating for a model that is no column")

    def _run_fit(self, fitted: StorableModel, source: Inputs) -> "SubmodelResult":
        learner = learner_of(self.spec)
        inputs = learner.read_inputs(source, fitted.inputs)
        months = source.panel.horizon_months if learner.predicts_default else None
        if not isinstance(fitted, Scorecard):
            probability = fitted.predict(inputs)
            return SubmodelResult(self, inputs, ModelOutput(probability, probability, months, is_probability=True))
        # Each factor's points are kept, because the reasons need them again.
        by_factor = {factor.name: factor.points_of(inputs) for factor in fitted.factors}
        points = np.full(inputs.size, fitted.base_points, dtype=np.float64)
        for factor_points in by_factor.values():
            points += factor_points
        probability = pd_of_points(points)
        return SubmodelResult(
            self, inputs, ModelOutput(probability, probability, months, is_probability=True), points, by_factor
        )

    def _unfitted_output(self, source: Inputs) -> ModelOutput:
        kind = kind_of(self.spec)
        assert kind.score is not None
        if self.rating is not None and isinstance(self.spec, ColumnSpec):
            return self.rating.output(source.panel.labels(self.spec.column))
        try:
            # The structural kinds check for their series. Other checks ask for a history, whose absence is a finding.
            if kind.family == "structural":
                kind.check(source, self.spec)
            return kind.score(source, self.spec)
        except NotApplicable as obstacle:
            raise InputError(f"{self.spec.name} cannot score this file. {obstacle.reason}") from None

    def _linear_score(self, inputs: InputTable) -> Floats:
        formula = kind_of(self.spec).linear
        assert formula is not None
        total = np.full(inputs.size, float(formula.constant))
        for name, weight in formula.weights.items():
            low, high = (self.limits or {}).get(name, (-np.inf, np.inf))
            total += weight * np.clip(inputs.numbers(name), low, high)
        return total


@dataclass(frozen=True, eq=False)
class SubmodelResult:
    """The scores that one submodel gives a panel's rows, with the input values that it used."""

    submodel: Submodel
    inputs: InputTable
    output: ModelOutput
    points: Floats | None = None
    factor_points: Mapping[str, Floats] = field(default_factory=dict)
    """For a scorecard, the total points and the points on each factor."""

    def scores(self) -> Scores:
        """Return the result in the form in which another model takes it as an input."""
        spec, output = self.submodel.spec, self.output
        return Scores(
            spec.name,
            output.raw_score,
            output.higher_is or kind_of(spec).direction_of(spec),
            spec.kind,
            output.probability,
            output.probability_months,
            output.is_probability,
            outputs=output.outputs,
        )

    def effects(self, typical: Mapping[str, float | str | None], rows: Ints) -> dict[str, Floats]:
        """Return for each input how far it raises the risk of these rows, against the input's typical value.

        In `typical`, None stands for a blank category. A scorecard uses its own typical points instead.
        """
        if not self.inputs.columns:  # A column of the file has no inputs of its own.
            return {}
        if isinstance(self.submodel.fitted, Scorecard):
            return {
                factor.name: (factor.typical_points - self.factor_points[factor.name][rows]) / POINTS_PER_LOG_ODDS
                for factor in self.submodel.fitted.factors
            }
        columns = {name: on_rows(column, rows) for name, column in self.inputs.columns.items()}
        inputs = InputTable(columns, len(rows))
        own_risk = self.submodel.risk(inputs, self.output)
        effects = {}
        for name in filter(typical.__contains__, columns):
            changed = columns | {name: _constant_column(typical[name], len(rows))}
            effects[name] = own_risk - self.submodel.risk(InputTable(changed, len(rows)), self.output)
        return effects

    def unknown_categories(self) -> Iterator[tuple[str, Bools]]:
        """Yield a reason, with its rows, for each input that has categories which the fit cannot score."""
        if not isinstance(self.submodel.fitted, HazardModel):
            return
        for dummies in self.submodel.fitted.recipe.dummies:
            labels = self.inputs.labels(dummies.name)
            unknown = (dummies.positions(labels) < 0) & (labels.codes >= 0)
            yield (
                f"The model has no estimate for this value of {ORDERED_INPUTS.get(dummies.name, dummies.name)}",
                unknown,
            )


def _constant_column(value: float | str | None, rows: int) -> Column:
    if value is None:
        return Labels(np.full(rows, -1, dtype=np.int8), np.array([], dtype=object))
    if isinstance(value, str):
        return Labels(np.zeros(rows, dtype=np.int8), np.array([value], dtype=object))
    return np.full(rows, value)


def on_rows(column: Column, rows: Ints | Bools) -> Column:
    """Return one input's values in some of the rows."""
    if isinstance(column, Labels):
        return Labels(column.codes[rows], column.names)
    return column[rows]
