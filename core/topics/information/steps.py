"""The information-content regressions. They are cached in batches, so a page fits only what it shows."""

from contextlib import suppress
from itertools import combinations
from typing import Literal

import pandas as pd

from ...errors import InputError, NotApplicable, Remedy
from ...evaluation import information
from ...evaluation.information import Information, Regression, VuongTests, regress, summarise
from ...evaluation.regressors import Regressors, regressors_of, with_controls
from ...evaluation.sample import Names
from ...exhibits.tables import Step
from ...models.catalogue import kind_of, owner_of
from ...panel.fields import phrase_of
from ...settings import nearest
from ...study.pipeline import Pipeline
from ...words import listing

_USUAL_CONTROLS = ("size", "leverage", "equity_volatility", "book_to_market", "equity_return")


def regressors(pipeline: Pipeline) -> Regressors:
    settings = pipeline.study.information
    share = settings.winsorize if settings.transform == "winsorize" else 0.0
    return pipeline.on_sample(regressors_of, settings.transform, share, settings.baseline)


def vuong_tests(pipeline: Pipeline) -> VuongTests:
    """Test which single model's regression fits best, and whether its lead is significant."""
    plain = regressors(pipeline)
    return pipeline.cached(information.vuong_tests, plain, _single_model_regressions(pipeline, plain))


def overview(pipeline: Pipeline) -> Information:
    """Regress default on the baseline rate, on each model alone, and on the chosen models together."""
    return _summary(pipeline, regressors(pipeline))


def pairs_with(pipeline: Pipeline, model: str) -> Information:
    """Regress default on `model` alone, and on `model` together with each other model."""
    plain = regressors(pipeline)
    alone = _single_model_regressions(pipeline, plain)
    pairs = pipeline.cached(regress, plain, tuple(pair for pair in combinations(plain.scores, 2) if model in pair))
    return pipeline.cached(summarise, plain, (*(one for one in alone if one.models == (model,)), *pairs), alone)


def controlled(pipeline: Pipeline) -> Information:
    """Regress default on the controls alone, with each model, and with the chosen models together.

    Only rows that have every control are used. Raise `NotApplicable` if the study has no controls.
    """
    settings = pipeline.study.information
    sample = pipeline.sample()
    names = [spec.name for spec in pipeline.study.models]
    if not settings.controls:
        usual = [name for name in _USUAL_CONTROLS if sample.panel.has(name) and name not in names]
        remedy = Remedy(f"Use {listing(map(phrase_of, usual))}", {"information": {"controls": usual}})
        reason = "Choose controls, to see whether a model adds information to a few simple variables."
        raise NotApplicable(reason, (remedy,) if usual else ())
    owners = [owner_of(name, names) for name in settings.controls]
    others = tuple(pipeline.scores(owner) for owner in owners if owner)
    plain = regressors(pipeline)
    return _summary(
        pipeline, pipeline.cached(with_controls, plain, sample, others, settings.controls, settings.winsorize)
    )


def possible_controls(pipeline: Pipeline) -> tuple[str, ...]:
    """The names on offer as controls: those already chosen, the panel's variables, and the models' other outputs."""
    study = pipeline.study
    outputs = [f"{spec.name}.{output}" for spec in study.models for output in kind_of(spec).outputs]
    return tuple(dict.fromkeys([*study.information.controls, *pipeline.panel().variables(), *outputs]))


def table_of_all_regressions(part: Literal["fits", "coefficients", "ratios"]) -> Step:
    """Return a step that stacks one table over all regressions: single, paired, joint and with controls."""

    def step(pipeline: Pipeline) -> pd.DataFrame:
        plain = regressors(pipeline)
        summaries = [_summary(pipeline, plain, pipeline.cached(regress, plain, tuple(combinations(plain.scores, 2))))]
        with suppress(NotApplicable):
            summaries.append(controlled(pipeline))
        frames = [getattr(summary, part) for summary in summaries]
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)

    return step


def _single_model_regressions(pipeline: Pipeline, terms: Regressors) -> tuple[Regression, ...]:
    return pipeline.cached(regress, terms, ((), *((name,) for name in terms.scores)))


def _summary(pipeline: Pipeline, terms: Regressors, pairs: tuple[Regression, ...] = ()) -> Information:
    shown = (*_single_model_regressions(pipeline, terms), *pairs)
    models = _models_regressed_together(pipeline, terms)
    if all(regression.models != models for regression in shown):
        shown += pipeline.cached(regress, terms, (models,))
    return pipeline.cached(summarise, terms, shown)


def _models_regressed_together(pipeline: Pipeline, terms: Regressors) -> Names:
    """The models in the joint regression: those chosen (by default all) that have scores and are not controls."""
    chosen = pipeline.study.information.together
    names = [spec.name for spec in pipeline.study.models]
    for name in chosen:
        if name not in names:
            kept = {"information": {"together": [other for other in chosen if other in names]}}
            raise InputError(
                f'"{name}" is among the models to regress together, but is not one of the study\'s models.'
                + (nearest(name, names) or " Take it out."),
                [Remedy(f"Take {name} out", kept)],
                ("information.together",),
            )
    return tuple(name for name in terms.scores if name in (chosen or names) and name not in terms.controls)
