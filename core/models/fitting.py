"""Fitting a model on chosen rows of a panel, and once for each split of a validation scheme."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable, Remedy
from ..words import count
from ..work import cached_property, parallel_map
from .declaration import ModelOutput
from .fitted import FittedModel, InputTable, Learner, Outcome
from .inputs import Inputs
from .scores import Driver, Window
from .validation import Split, Splitter

FAILED_FIT = "The fit for its period or fold failed"
BEFORE_FIRST_PERIOD = "It is before the first period that is scored"


@dataclass(frozen=True, eq=False)
class TrainingData:
    """A learner with its inputs and outcome for every row of a panel.

    It is sent to other processes, so it holds arrays and not the panel.
    """

    learner: Learner[Any]
    inputs: InputTable
    outcome: Outcome
    usable: Bools
    """Whether each row's inputs are complete enough to be learnt from and scored."""

    @classmethod
    def read(cls, learner: Learner[Any], source: Inputs) -> Self:
        inputs = learner.read_inputs(source)
        outcome = learner.read_outcome(source.panel)
        return cls(learner, inputs, outcome, learner.usable_rows(inputs, outcome))

    def training_rows(self, allowed: Bools | bool = True) -> Ints:
        """Return the positions of the `allowed` rows that are usable and have a known outcome."""
        return np.flatnonzero(self.usable & (self.outcome.event >= 0) & allowed)

    def count_defaults(self, rows: Ints) -> int:
        return int(np.count_nonzero(self.outcome.event[rows] == 1))

    def fit(self, allowed: Bools | bool = True) -> FittedModel:
        """Fit on the training rows among those `allowed`. Raise `NotApplicable` if the fit fails."""
        return self.fit_rows(self.training_rows(allowed))

    def fit_rows(self, rows: Ints) -> FittedModel:
        """Fit on the rows at these positions, which come from `training_rows`."""
        _require_both_classes(len(rows), self.count_defaults(rows))
        return self.learner.fit(self.inputs.take(rows), self.outcome.take(rows))


@dataclass(frozen=True, eq=False)
class ValidatedScores:
    """The probabilities that a fitted model gives under a validation scheme, and an account of the fits behind them."""

    output: ModelOutput
    windows: tuple[Window, ...]
    remedies: tuple[Remedy, ...]
    unplanned: Mapping[str, Bools]
    """The rows that no fit was meant to score, keyed by the reason."""


@dataclass(frozen=True, eq=False)
class _SplitResult:
    window: Window
    model: FittedModel | None = None
    probability: Floats | None = None
    remedies: tuple[Remedy, ...] = ()


def fit_and_score(learner: Learner[Any], source: Inputs, splitter: Splitter) -> ValidatedScores:
    """Score each split's rows with a fit on that split's training rows. A failed fit leaves its rows blank."""
    data = TrainingData.read(learner, source)
    rows_in_group = np.bincount(splitter.group[data.usable], minlength=splitter.splits[-1].test + 1)
    splits = [split for split in splitter.splits if rows_in_group[split.test]]
    run_split = partial(_run_split, data, splitter)
    results = parallel_map(run_split, splits, f"Fitting {learner.spec.name}", isolated=learner.estimator is not None)

    probability = np.full(source.panel.rows, np.nan)
    models = {}
    remedies: dict[str, Remedy] = {}
    for split, result in zip(splits, results, strict=True):
        remedies |= {remedy.label: remedy for remedy in result.remedies}
        if result.probability is not None:
            probability[data.usable & (splitter.group == split.test)] = result.probability
            models[split.test] = result.model

    # The cache measures what a partial holds, but cannot see into a bound method.
    fits = _Fits(data, source, splitter, models)
    output = ModelOutput(
        raw_score=probability,
        probability=probability,
        probability_months=source.panel.horizon_months if learner.predicts_default else None,
        is_probability=True,
        stand_ins=learner.stand_ins(data.inputs),
        gaps={"Too many inputs are blank": ~data.usable, FAILED_FIT: data.usable},
        explain=partial(_Fits.drivers, fits),
        rescore=partial(_Fits.rescore, fits) if splitter.scheme == "walk_forward" else None,
    )
    windows = tuple(result.window for result in results)
    unplanned = {BEFORE_FIRST_PERIOD: splitter.group < splitter.splits[0].test}
    return ValidatedScores(output, windows, tuple(remedies.values()), unplanned)


def _run_split(data: TrainingData, splitter: Splitter, split: Split) -> _SplitResult:
    rows = data.training_rows(splitter.training_rows(split))
    window = Window(split.label, len(rows), data.count_defaults(rows))
    try:
        model = data.fit_rows(rows)
        probability = model.predict(data.inputs.take(np.flatnonzero(data.usable & (splitter.group == split.test))))
    except NotApplicable as failure:
        return _SplitResult(replace(window, failure=failure.reason, advice=failure.advice), remedies=failure.remedies)
    # The analyst's own classifier may be very large, such as a forest for each window, so its fits are not kept.
    kept = model if data.learner.model_class else None
    return _SplitResult(replace(window, weights=model.weights()), kept, probability)


def _require_both_classes(rows: int, defaults: int) -> None:
    if 0 < defaults < rows:
        return
    if not rows:
        seen = "no rows"
    elif defaults:
        seen = f"no survivors among {count(rows, 'row')}"
    else:
        seen = f"no defaults among {count(rows, 'row')}"
    raise NotApplicable(
        f"There are {seen} to learn from.", advice="Start the validation later, or learn from more years."
    )


@dataclass(frozen=True, eq=False)
class _Fits:
    """The fits that succeeded, for questions that come after the scoring."""

    data: TrainingData
    source: Inputs
    splitter: Splitter
    models: Mapping[int, FittedModel | None]
    """The fit that scored each period or fold, or None if it was not kept."""

    def drivers(self, row: int) -> tuple[Driver, ...]:
        model = self.models[int(self.splitter.group[row])]
        if model is None:
            return ()
        return model.drivers(self.data.inputs.take(np.array([row])))

    def rescore(self, period: int, rows: Ints) -> Floats:
        """Score these rows with the fit of one period, as `Scores.rescore` describes."""
        model = self.models[period] or self._first_model
        columns = {name: self.data.inputs.columns[name] for name in model.inputs}
        if self.source.has_refitted_models:
            from_models = {name: input_type for name, input_type in model.inputs.items() if self.source.model(name)}
            source = self.source.under_fits_of(period, rows)
            columns |= self.data.learner.read_inputs(source, from_models).columns
        return model.predict(InputTable(columns, self.data.inputs.size).take(rows))

    @cached_property
    def _first_model(self) -> FittedModel:
        """The first window's fit, made again. It stands in for all the fits of the analyst's own classifier.

        Such a classifier may remember its training rows, as a forest does. A later fit would then score the periods
        that it has seen differently from the one that it has not, although the borrowers had not changed.
        """
        first = next(split for split in self.splitter.splits if split.test in self.models)
        return self.data.fit(self.splitter.training_rows(first))
