"""A score that is a weighted sum of ratios, as most published ones are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from ..arrays import Floats, Ints
from ..panel.fields import label_of
from ..words import count, percent
from .declaration import ModelKind, ModelOutput, ModelSpec
from .inputs import LOOK_BACK, Inputs, require_history
from .scores import Direction, Driver


class WinsorizedSpec(ModelSpec):
    """The options of a published score whose authors clipped its inputs."""

    winsorize: float = Field(
        default=0.05,
        ge=0,
        lt=0.5,
        title="Share clipped at each end",
        description="Clips each input at this quantile of its own period's rows, and at one minus it. 0 clips nothing.",
    )


@dataclass(frozen=True, eq=False)
class LinearFormula:
    """A published score as a constant plus weighted ratios.

    `probability` turns the score into a probability of default within `months`, if the authors give one.
    """

    weights: Mapping[str, float]
    constant: float = 0
    probability: Callable[[Floats], Floats] | None = None
    months: int = 12
    capped: tuple[str, ...] = ()
    """The inputs that can be infinite for firms that the authors keep. Such a value takes its period's limit."""

    def __str__(self) -> str:
        terms = [f"{self.constant:g}"] if self.constant else []
        terms += [f"{weight:g} {name}" for name, weight in self.weights.items()]
        return " + ".join(terms).replace("+ -", "− ").replace("-", "−")


def linear_score(
    formula: LinearFormula, *, symbol: str, higher_is: Direction, spec: type[ModelSpec] = ModelSpec, **declared: Any
) -> ModelKind[ModelSpec]:
    """Declare the kind of model for a formula. Its inputs, its scoring and its printed form follow from the weights."""
    return ModelKind(
        family="published",
        formula=f"{symbol} = {formula}",
        spec=spec,
        needs=tuple(formula.weights),
        check=partial(_check, formula),
        higher_is=higher_is,
        score=partial(_score, formula, 1 if higher_is == "riskier" else -1),
        linear=formula,
        **declared,
    )


def _check(formula: LinearFormula, inputs: Inputs, _spec: ModelSpec) -> None:
    if any(name in formula.weights and not inputs.panel.is_given(name) for name in LOOK_BACK):
        require_history(inputs.panel)


def _score(formula: LinearFormula, towards_default: int, inputs: Inputs, spec: ModelSpec) -> ModelOutput:
    period = inputs.panel.period
    share = spec.winsorize if isinstance(spec, WinsorizedSpec) else 0
    stand_ins = []
    if share:
        stand_ins.append(f"The top and bottom {percent(share)} of each input are clipped within each period.")
    for name in formula.capped:
        if rows := int(np.isinf(inputs.values(name)).sum()):
            stand_ins.append(
                f"{label_of(name)} has no positive denominator in {count(rows, 'row')}, and takes the "
                f"{'upper limit' if share else 'largest value'} of its period's other rows."
            )

    def values_of(name: str) -> Floats:
        """Return one input after clipping. It is read again on each call, so that no ratio stays in memory."""
        values = inputs.values(name)
        return _clipped_by_period(values, period, share) if share or name in formula.capped else values

    total = np.full(len(period), float(formula.constant))
    with np.errstate(invalid="ignore", over="ignore"):
        for name, weight in formula.weights.items():
            total += weight * values_of(name)

    def explain(row: int) -> tuple[Driver, ...]:
        peers = (period == period[row]) & ~np.isnan(total)
        drivers = []
        for name, weight in formula.weights.items():
            values = values_of(name)
            value, typical = float(values[row]), float(np.median(values[peers]))
            drivers.append(Driver(name, value, typical, towards_default * weight * (value - typical)))
        return tuple(drivers)

    probability = None if formula.probability is None else formula.probability(total)
    return ModelOutput(total, probability, formula.months, stand_ins=tuple(stand_ins), explain=explain)


def _clipped_by_period(values: Floats, period: Ints, share: float) -> Floats:
    """Clip the values at the quantiles `share` and 1 − `share` of their own period's finite values.

    Limits taken over all periods would let later rows move an earlier score.
    """
    clipped = np.full(len(values), np.nan)
    order = np.argsort(period, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(period[order])) + 1):
        own = values[rows]
        if (finite := own[np.isfinite(own)]).size:
            clipped[rows] = np.clip(own, *np.quantile(finite, [share, 1 - share]))
    return clipped
