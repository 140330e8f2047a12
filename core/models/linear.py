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
    """A published score whose authors clipped its inputs."""

    winsorize: float = Field(
        default=0.05,
        ge=0,
        lt=0.5,
        title="Share clipped at each end",
        description="Clips each input at this quantile of its own period's rows, and at one minus it. 0 clips nothing.",
    )


@dataclass(frozen=True, eq=False)
class LinearFormula:
    """A constant plus weighted ratios, and the probability that its authors read from it."""

    weights: Mapping[str, float]
    constant: float = 0
    probability: Callable[[Floats], Floats] | None = None
    months: int = 12
    capped: tuple[str, ...] = ()
    """Inputs that are infinite for firms that the authors keep. These take their period's limit."""

    def __str__(self) -> str:
        terms = [f"{self.constant:g}"] if self.constant else []
        terms += [f"{weight:g} {name}" for name, weight in self.weights.items()]
        return " + ".join(terms).replace("+ -", "− ").replace("-", "−")


def linear_score(
    formula: LinearFormula, *, symbol: str, higher_is: Direction, spec: type[ModelSpec] = ModelSpec, **declared: Any
) -> ModelKind[ModelSpec]:
    """The kind for a formula: what it needs, how it scores and how it is printed all follow from its weights."""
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
    stand_ins = [f"The top and bottom {percent(share)} of each input are clipped within each period."] if share else []
    for name in formula.capped:
        if rows := int(np.isinf(inputs.values(name)).sum()):
            stand_ins.append(
                f"{label_of(name)} has no positive denominator in {count(rows, 'row')}, and takes the "
                f"{'upper limit' if share else 'largest value'} of its period's other rows."
            )

    def values_of(name: str) -> Floats:
        """Read anew for the drivers, so that the scores do not keep every ratio in memory."""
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
    """Within the limits of the period's finite values. Limits over all periods would let later rows move a score."""
    clipped = np.full(len(values), np.nan)
    order = np.argsort(period, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(period[order])) + 1):
        own = values[rows]
        if (finite := own[np.isfinite(own)]).size:
            clipped[rows] = np.clip(own, *np.quantile(finite, [share, 1 - share]))
    return clipped
