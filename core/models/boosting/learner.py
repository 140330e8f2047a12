"""The challenger's declaration, its learner and its fitted model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from ...arrays import Floats, Ints
from ...errors import NotApplicable
from ...panel.fields import label_of
from ..declaration import CovariatesForm, CovariatesSpec, ModelKind
from ..fitted import Column, InputTable, InputType, InputTypes, Learner, Outcome, StorableModel
from ..inputs import Inputs
from ..scores import Driver
from ..storage import FiniteVector, Number, Vector, require
from .ensemble import Ensemble, Features, distinct_variables, fit_ensemble
from .variables import VARIABLES, label_of_input, own_variables

MAX_LEVELS = 50

_SURVIVORS_PER_DEFAULT = 20
_MIN_SURVIVORS = 10_000
_MAX_SURVIVORS = 40_000
_MAX_DEFAULTS = 10_000
_PROBES_PER_OUTCOME = 200
_BLOCK_ROWS = 100_000
_SEED = 2001


class BoostingSpec(CovariatesSpec):
    kind: str = "boosting"


@dataclass(frozen=True)
class Feature:
    """One variable of the ensemble: a numeric input, or the dummy for one `level` of a text input."""

    input: str
    level: str | None = None

    @property
    def label(self) -> str:
        if self.level is None:
            return label_of_input(self.input)
        return f"{label_of(self.input)}: {self.level}"

    def read(self, inputs: InputTable) -> Floats:
        if self.level is None:
            return inputs.numbers(self.input)
        labels = inputs.labels(self.input)
        return labels.per_row([str(name) == self.level for name in labels.names], np.nan)


@dataclass(frozen=True, eq=False)
class BoostingModel(StorableModel):
    """A fitted challenger. It scores every row that has at least one input."""

    input_types: dict[str, InputType]
    features: tuple[Feature, ...]
    """The variables that the ensemble uses, in its order."""
    ensemble: Ensemble
    offset: Number
    """The change in log-odds that undoes the subsampling of the training rows."""
    typical: Vector
    """The median of each feature in the rows that were drawn."""
    importances: FiniteVector

    @property
    def inputs(self) -> InputTypes:
        return self.input_types

    def predict(self, inputs: InputTable) -> Floats:
        scorable = np.flatnonzero(inputs.has_any(self.input_types))
        probability = np.full(inputs.size, np.nan)
        for start in range(0, len(scorable), _BLOCK_ROWS):
            rows = scorable[start : start + _BLOCK_ROWS]
            log_odds = self.ensemble.log_odds(_matrix(self.features, inputs.take(rows)))
            probability[rows] = expit(log_odds + self.offset)
        return probability

    def weights(self) -> pd.DataFrame:
        return pd.DataFrame({"term": [feature.label for feature in self.features], "estimate": self.importances})

    def drivers(self, row: InputTable) -> tuple[Driver, ...]:
        own = _matrix(self.features, row)
        contributions = _effects(self.ensemble, own, self.typical.astype(np.float32)[:, None])[:, 0]
        labels = [feature.label for feature in self.features]
        return tuple(map(Driver, labels, own[:, 0].tolist(), self.typical.tolist(), contributions.tolist()))

    def validate(self) -> None:
        self.ensemble.validate()
        finite = self.typical[np.isfinite(self.typical)]
        require(bool((np.abs(finite) <= float(np.finfo(np.float32).max)).all()), "a typical value is too large")
        counts = {len(part) for part in (self.features, self.ensemble.bin_edges, self.typical, self.importances)}
        require(len(counts) == 1, "its lists of variables differ in length")
        for feature in self.features:
            needed = "number" if feature.level is None else "text"
            require(self.input_types.get(feature.input) == needed, "a variable does not match any of its inputs")


class BoostingLearner(Learner[BoostingSpec]):
    model_class = BoostingModel
    weights_are = "importances"

    def choose_inputs(self, source: Inputs) -> InputTypes:
        """Return the challenger's own variables, and then the covariates. A later one replaces one with its label."""
        own: list[tuple[str, InputType]] = [(variable.name, "number") for variable in own_variables(source.panel)]
        candidates = [*own, *super().choose_inputs(source).items()]
        by_label = {(label_of_input(name), input_type): name for name, input_type in candidates}
        return {name: input_type for (_, input_type), name in by_label.items()}

    def read_input(self, source: Inputs, name: str, input_type: InputType) -> Column:
        if name in VARIABLES and name not in self.spec.covariates:
            column: Any = VARIABLES[name].read(source.panel)
        else:
            column = super().read_input(source, name, input_type)
        if input_type == "number":
            # Only ranks matter, and single precision halves the memory of several dozen variables.
            with np.errstate(over="ignore"):
                column = column.astype(np.float32)
        result: Column = column
        return result

    def fit(self, inputs: InputTable, outcome: Outcome) -> BoostingModel:
        rng = np.random.default_rng(_SEED)
        sample = draw_subsample(outcome, rng)
        drawn = inputs.take(sample.rows)
        candidates = list(_features(drawn))
        variables = _matrix(candidates, drawn)
        used = distinct_variables(variables)
        if not len(used):
            raise NotApplicable(
                "No variable differs between the rows that it can learn from.", advice="Add covariates."
            )
        variables = variables[used]
        defaulted = outcome.event[sample.rows] == 1
        ensemble = fit_ensemble(variables, defaulted)
        probes = np.concatenate([np.flatnonzero(group)[:_PROBES_PER_OUTCOME] for group in (defaulted, ~defaulted)])
        return BoostingModel(
            input_types=dict(inputs.types),
            features=tuple(candidates[position] for position in used),
            ensemble=ensemble,
            offset=sample.offset,
            typical=np.nanquantile(variables, 0.5, axis=1, method="lower").astype(np.float64),
            importances=_importances(ensemble, variables[:, probes], rng),
        )


@dataclass(frozen=True, eq=False)
class Subsample:
    """A random draw from the training rows."""

    rows: Ints
    """The positions of the drawn defaults, and then those of the drawn survivors."""
    offset: float
    """What must be added to log-odds that were fitted on these rows, to give those of all training rows."""


def draw_subsample(outcome: Outcome, rng: np.random.Generator) -> Subsample:
    """Draw the rows to fit on. The draw does not depend on the order of the file.

    Where defaults are rare, more survivors cost time and add almost nothing. Drawing them shifts only the intercept.
    """
    rows = outcome.canonical_order()
    defaulted = outcome.event[rows] == 1
    all_defaults, all_survivors = rows[defaulted], rows[~defaulted]
    wanted = int(np.clip(_SURVIVORS_PER_DEFAULT * len(all_defaults), _MIN_SURVIVORS, _MAX_SURVIVORS))
    defaults = rng.permutation(all_defaults)[:_MAX_DEFAULTS]
    survivors = rng.permutation(all_survivors)[:wanted]
    offset = np.log(len(all_defaults) / len(defaults)) - np.log(len(all_survivors) / len(survivors))
    return Subsample(np.concatenate([defaults, survivors]), float(offset))


def _features(inputs: InputTable) -> Iterator[Feature]:
    for name, input_type in inputs.types.items():
        if input_type == "number":
            yield Feature(name)
        else:
            yield from (Feature(name, str(level)) for level in inputs.labels(name).names)


@np.errstate(over="ignore")
def _matrix(features: Sequence[Feature], inputs: InputTable) -> Features:
    matrix = np.empty((len(features), inputs.size), dtype=np.float32)
    for position, feature in enumerate(features):
        matrix[position] = feature.read(inputs)
    return matrix


def _importances(ensemble: Ensemble, probes: Features, rng: np.random.Generator) -> Floats:
    """Return each variable's share of the mean move in log-odds when its values are shuffled among the probes."""
    moves: Floats = np.abs(_effects(ensemble, probes, rng.permutation(probes, axis=1))).mean(axis=1)
    return moves / moves.sum() if moves.any() else moves


def _effects(ensemble: Ensemble, rows: Features, others: Features) -> Floats:
    """For each variable and row, return the log-odds less what they would be with that variable taken from `others`."""
    count = len(rows)
    swapped = np.where(np.eye(count, dtype=bool)[:, :, None], others[:, None, :], rows[:, None, :])
    return ensemble.log_odds(rows) - ensemble.log_odds(swapped.reshape(count, -1)).reshape(count, -1)


def _check(inputs: Inputs, spec: BoostingSpec) -> None:
    if not spec.covariates and not own_variables(inputs.panel):
        raise NotApplicable(
            "It has no variables to learn from.", advice="Map accounts, market data or ratios, or give it covariates."
        )
    for name in spec.covariates:
        if inputs.is_numeric(name):
            continue
        levels = len(inputs.panel.labels(name).names)
        if levels > MAX_LEVELS:
            raise NotApplicable(
                f'"{name}" is text with {levels:,} different values, and the limit is {MAX_LEVELS}.',
                advice="Group them in the file, or take it out of the covariates.",
            )


def _reads(inputs: Inputs, spec: BoostingSpec) -> tuple[str, ...]:
    return (*(name for variable in own_variables(inputs.panel) for name in variable.needs), *spec.covariates)


KINDS: tuple[ModelKind[Any], ...] = (
    ModelKind(
        kind="boosting",
        label="Challenger (boosting)",
        family="fitted",
        source="Gradient boosting (Friedman 2001) and an additive logit",
        formula="The mean log-odds of small boosted trees and of a logit on splines, both on the variables' ranks",
        note=(
            "It builds its own variables from the mapped fields: the published ratios, each money field over total "
            "assets, log sizes and one-year changes. Blank cells do not stop it."
        ),
        summary="A machine-learning model on all the accounts and market data",
        spec=BoostingSpec,
        reads=_reads,
        check=_check,
        learner=BoostingLearner,
        form=CovariatesForm("Challenger", "Covariates, on top of its own"),
    ),
)
