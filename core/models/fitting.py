"""Run a learner through the fits of a splitter, and gather what they scored."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable, Remedy
from ..panel.panel import Panel
from ..words import count
from ..work import parallel_map
from .declaration import Learner, ModelOutput
from .scores import Driver, Window
from .validation import Split, Splitter

FAILED_FIT = "The fit for its period or fold failed"


@dataclass(frozen=True, eq=False)
class Fitting:
    """A fitted model's probabilities, and the fits behind them."""

    output: ModelOutput
    windows: tuple[Window, ...]
    remedies: tuple[Remedy, ...]
    unplanned: Mapping[str, Bools]
    """The rows that no fit was meant to score, under their reason."""


@dataclass(frozen=True, eq=False)
class _Attempt:
    window: Window
    fit: Any = None
    probability: Floats | None = None
    remedies: tuple[Remedy, ...] = ()


def fit_and_score(learner: Learner[Any], panel: Panel, splitter: Splitter, name: str, keeps_fits: bool) -> Fitting:
    """Each split's rows, scored by a fit that saw only what the split allows. A failed fit leaves its rows blank."""
    usable = learner.usable
    with_rows = np.bincount(splitter.group[usable], minlength=splitter.splits[-1].test + 1) > 0
    splits = [split for split in splitter.splits if with_rows[split.test]]
    attempts = parallel_map(partial(_attempt, learner, panel.outcome, splitter, keeps_fits), splits, f"Fitting {name}")

    probability = np.full(panel.rows, np.nan)
    fits = {}
    remedies: dict[str, Remedy] = {}
    for split, attempt in zip(splits, attempts, strict=True):
        remedies |= {remedy.label: remedy for remedy in attempt.remedies}
        if attempt.probability is not None:
            probability[usable & (splitter.group == split.test)] = attempt.probability
            fits[split.test] = attempt.fit

    output = ModelOutput(
        raw_score=probability,
        probability=probability,
        probability_months=panel.horizon_months if learner.predicts_default else None,
        is_probability=True,
        stand_ins=learner.stand_ins,
        gaps={"Too many inputs are blank": ~usable, FAILED_FIT: usable},
        explain=partial(_drivers, learner, fits, splitter.group) if keeps_fits else None,
    )
    unplanned = {"It is before the first period that is scored": splitter.group < splitter.splits[0].test}
    return Fitting(output, tuple(attempt.window for attempt in attempts), tuple(remedies.values()), unplanned)


def _attempt(learner: Learner[Any], outcome: Ints, splitter: Splitter, keeps_fit: bool, split: Split) -> _Attempt:
    usable = learner.usable
    rows = np.flatnonzero(splitter.training_rows(split) & usable & (outcome >= 0))
    defaults = int(np.count_nonzero(outcome[rows]))
    try:
        _require_both_classes(len(rows), defaults)
        fit = learner.fit(rows)
        probability = learner.predict(fit, np.flatnonzero(usable & (splitter.group == split.test)))
    except NotApplicable as failure:
        return _Attempt(Window(split.label, len(rows), defaults, failure=failure.reason), remedies=failure.remedies)
    window = Window(split.label, len(rows), defaults, learner.weights(fit))
    return _Attempt(window, fit if keeps_fit else None, probability)


def _require_both_classes(rows: int, defaults: int) -> None:
    if not 0 < defaults < rows:
        seen = f"no {'survivors' if defaults else 'defaults'} among {count(rows, 'row')}" if rows else "no rows"
        raise NotApplicable(f"There are {seen} to learn from. Start the validation later, or learn from more years.")


def _drivers(learner: Learner[Any], fits: dict[int, Any], group: Ints, row: int) -> tuple[Driver, ...]:
    return learner.drivers(fits[int(group[row])], row)
