"""Cached steps that count one model's firms and defaults by grade, and back-test its PDs."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd

from ...errors import NotApplicable, applicable
from ...evaluation import ratings
from ...evaluation.ratings import ALL, AucFall, BacktestFaults, GradeCounts
from ...evaluation.stability import Migration, count_migration
from ...models.ready_made import FrozenSpec
from ..pipeline import Pipeline
from .comparison import ranking


def models(pipeline: Pipeline) -> list[str]:
    """The names of the models that have scores, ratings first. Within each group, the incumbent comes first and the
    rest follow by AUC.
    """
    scoring = {scores.name: scores for scores in pipeline.all_scores() if scores.scored}
    if not scoring:
        raise NotApplicable(
            "No model scores any firm yet.", keys=("models",), advice="Add your rating, or choose a model."
        )
    names = dict.fromkeys([pipeline.study.verdict.incumbent, *ranking(pipeline), *scoring])
    return sorted((name for name in names if name in scoring), key=lambda name: scoring[name].grades is None)


def migration_counts(pipeline: Pipeline, model: str) -> Migration:
    """Count the grade that each of the model's graded rows has a year later. Both topics' migration tables sum this."""
    return pipeline.cached(count_migration, pipeline.panel(), pipeline.scores(model), pipeline.study.calibration.grades)


def counts(pipeline: Pipeline, model: str) -> GradeCounts:
    moves = migration_counts(pipeline, model)
    return pipeline.cached(ratings.count_grades, pipeline.panel(), pipeline.scores(model), moves)


def backtest(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.backtest, counts(pipeline, model), pipeline.study.calibration)


def faults_of_ratings(pipeline: Pipeline) -> dict[str, BacktestFaults]:
    """The back-test over all years of each model that has grades of its own with one-year PDs."""
    faults: dict[str, BacktestFaults] = {}
    if "ratings" not in pipeline.study.methods:
        return faults
    for scores in pipeline.all_scores():
        with suppress(NotApplicable):
            if scores.grades is not None and has_tested_pds(pipeline, scores.name):
                faults[scores.name] = ratings.backtest_faults(pooled_backtest(pipeline, scores.name))
    return faults


def has_tested_pds(pipeline: Pipeline, model: str) -> bool:
    """Whether the model has one-year PDs, and outcomes to test them against."""
    graded = counts(pipeline, model)
    return graded.has_pds and graded.has_outcomes


def pooled_backtest(pipeline: Pipeline, model: str) -> pd.DataFrame:
    """The rows of `backtest` that pool all years."""
    table = backtest(pipeline, model)
    return table[table["period"] == ALL]


def development_aucs(pipeline: Pipeline) -> dict[str, float]:
    """The AUC at development by model: the study's own figure, or else the one in a frozen model's file."""
    stored = {}
    for spec in pipeline.study.models:
        if isinstance(spec, FrozenSpec):
            auc = pipeline.frozen_model(spec).development.grade_auc
            if auc is not None:
                stored[spec.name] = auc
    return stored | pipeline.study.ratings.development_auc


def auc_falls(pipeline: Pipeline) -> dict[str, AucFall]:
    """The significant falls in AUC since development, for the compared models whose AUC at development is given."""
    falls = {}
    for model, development_auc in development_aucs(pipeline).items():
        if model in ranking(pipeline):
            with suppress(NotApplicable):
                fall = ratings.auc_fall(summary(pipeline, model), development_auc, pipeline.study.calibration)
                if fall:
                    falls[model] = fall
    return falls


def migration(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.migration, counts(pipeline, model))


def long_run(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.long_run, counts(pipeline, model))


def summary(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.summary, counts(pipeline, model), development_aucs(pipeline).get(model))


def of_all_models(step: Callable[[Pipeline, str], pd.DataFrame]) -> Callable[[Pipeline], pd.DataFrame]:
    def table(pipeline: Pipeline) -> pd.DataFrame:
        scoring = models(pipeline)
        in_order = [spec.name for spec in pipeline.study.models if spec.name in scoring]
        return pd.concat(applicable(lambda model: step(pipeline, model), in_order), ignore_index=True)

    return table
