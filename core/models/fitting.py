"""Run a learner through the fits of a validation plan, and gather what they scored."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import NotApplicable, Remedy
from ..panel.panel import Panel
from ..words import count
from ..work import spread
from .declaration import Learner, Measure
from .scores import Driver, Window
from .validation import Plan, Split

FAILED_FIT = "The fit for its period or fold failed"


@dataclass(frozen=True, eq=False)
class Fitting:
    """A fitted model's probabilities, and the fits behind them."""

    measure: Measure
    windows: tuple[Window, ...]
    remedies: tuple[Remedy, ...]
    unplanned: Mapping[str, Bools]
    """The rows that no fit was meant to score, under their reason."""


@dataclass(frozen=True, eq=False)
class _Attempt:
    window: Window
    fit: Any
    probability: Floats | None = None


def fit_and_score(learner: Learner[Any], panel: Panel, plan: Plan, name: str) -> Fitting:
    """Each split's rows, scored by a fit that saw only what the split allows. A failed fit leaves its rows blank."""
    usable = learner.usable
    with_rows = np.bincount(plan.group[usable], minlength=plan.splits[-1].scores + 1) > 0
    splits = [split for split in plan.splits if with_rows[split.scores]]
    attempts = spread(partial(_attempt, learner, panel.outcome, plan), splits, f"Fitting {name}")

    probability = np.full(panel.rows, np.nan)
    fits = {}
    remedies: dict[str, Remedy] = {}
    for split, attempt in zip(splits, attempts, strict=True):
        if isinstance(attempt.fit, NotApplicable):
            remedies |= {remedy.label: remedy for remedy in attempt.fit.remedies}
        else:
            probability[usable & (plan.group == split.scores)] = attempt.probability
            fits[split.scores] = attempt.fit

    measure = Measure(
        published=probability,
        probability=probability,
        probability_months=panel.horizon_months if learner.predicts_default else None,
        is_probability=True,
        stand_ins=learner.stand_ins,
        gaps={"Too many inputs are blank": ~usable, FAILED_FIT: usable},
        explain=partial(_drivers, learner, fits, plan.group),
    )
    unplanned = {"It is before the first period that is scored": plan.group < plan.splits[0].scores}
    return Fitting(measure, tuple(attempt.window for attempt in attempts), tuple(remedies.values()), unplanned)


def _attempt(learner: Learner[Any], outcome: Ints, plan: Plan, split: Split) -> _Attempt:
    usable = learner.usable
    rows = np.flatnonzero(plan.learnt_by(split) & usable & (outcome >= 0))
    defaults = int(np.count_nonzero(outcome[rows]))
    fit = learner.fit(rows) if 0 < defaults < len(rows) else _one_class(len(rows), defaults)
    if isinstance(fit, NotApplicable):
        return _Attempt(Window(split.label, len(rows), defaults, failure=fit.reason), fit)
    probability = learner.predict(fit, np.flatnonzero(usable & (plan.group == split.scores)))
    return _Attempt(Window(split.label, len(rows), defaults, learner.weights(fit)), fit, probability)


def _one_class(rows: int, defaults: int) -> NotApplicable:
    seen = f"no {'survivors' if defaults else 'defaults'} among {count(rows, 'row')}" if rows else "no rows"
    return NotApplicable(
        f"There are {seen} to learn from. Start later (validation.first_period), "
        "or widen the window (validation.window_years)."
    )


def _drivers(learner: Learner[Any], fits: dict[int, Any], group: Ints, row: int) -> tuple[Driver, ...]:
    return learner.drivers(fits[int(group[row])], row)
