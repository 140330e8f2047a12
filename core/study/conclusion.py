"""All that the verdict finds, in figures and without words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ..errors import NotApplicable, attempt
from ..evaluation.cohorts import analyse_cohorts
from ..evaluation.decision import Decision
from ..evaluation.level import Level
from ..evaluation.mix import Mix
from ..evaluation.steadiness import Certainty
from ..stats.significance import ENOUGH_DEFAULTS
from .pipeline import Pipeline
from .steps import calibration, ratings
from .steps.comparison import certainty, decision, mix
from .steps.economic_value import Worth, worth
from .steps.findings import is_oversampled
from .study import Method

Found = TypeVar("Found")


@dataclass(frozen=True)
class Conclusion:
    """A part is None where its method is off or nothing can be concluded, and else may say why it cannot be told."""

    decision: Decision
    certainty: Certainty | None = None
    adding: tuple[str, ...] | NotApplicable | None = None
    """The models that know something which the decision's favourite misses."""
    mix: Mix | NotApplicable | None = None
    levels: tuple[Level, ...] | NotApplicable | None = None
    """Of the incumbent and the favourite."""
    worth: Worth | NotApplicable | None = None
    underpriced: tuple[str, ...] | NotApplicable | None = None
    """The red ones among the favourite's own grades, which call for action whatever its ranking."""


def conclude(pipeline: Pipeline) -> Conclusion:
    """It gives up where there is nothing to compare."""
    decided = decision(pipeline)

    def part(method: Method, step: Callable[[Pipeline], Found], applies: bool = True) -> Found | NotApplicable | None:
        return attempt(step, pipeline) if applies and decided.conclusive and method in pipeline.study.methods else None

    others = decided.pair is not None
    return Conclusion(
        decided,
        certainty(pipeline),
        part("cohorts", _adding, others),
        part("mix", mix, others),
        part("calibration", _levels),
        part("lending", _worth),
        part("ratings", _underpriced),
    )


def _adding(pipeline: Pipeline) -> tuple[str, ...]:
    result = pipeline.on_sample(analyse_cohorts, pipeline.study.cohorts.groups)
    favourite = decision(pipeline).favourite
    if result.tests.loc[result.tests["first"] == favourite, "z_cluster"].isna().all():
        raise NotApplicable(f"No other model varies where {favourite} leaves any doubt.")
    return tuple(name for name in result.adding_to(favourite) if name in decision(pipeline).ranking)


def _levels(pipeline: Pipeline) -> tuple[Level, ...]:
    _refuse_oversampling(pipeline, "the PDs")
    decided = decision(pipeline)
    if calibration.backtest(pipeline).too_few_defaults:
        raise NotApplicable(f"Fewer than {ENOUGH_DEFAULTS} firms default among the rows that have PDs.")
    names = [name for name in dict.fromkeys([decided.incumbent, decided.favourite]) if name]
    levels = calibration.levels(pipeline)
    if not levels.keys() & names:
        raise NotApplicable(f"{names[-1]} has no PDs of its own, and there are too few periods to learn them from.")
    return tuple(levels[name] for name in names if name in levels)


def _underpriced(pipeline: Pipeline) -> tuple[str, ...]:
    _refuse_oversampling(pipeline, "the PDs")
    return ratings.red_grades(pipeline, decision(pipeline).favourite)


def _worth(pipeline: Pipeline) -> Worth:
    _refuse_oversampling(pipeline, "money")
    return worth(pipeline)


def _refuse_oversampling(pipeline: Pipeline, subject: str) -> None:
    if is_oversampled(pipeline):
        raise NotApplicable(f"Defaulters seem to be oversampled, so a figure on {subject} would mean nothing.")
