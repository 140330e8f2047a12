"""One model's cohorts by grade, and the tests that follow from them."""

from collections.abc import Callable

import pandas as pd

from ...errors import NotApplicable, applicable
from ...evaluation import ratings
from ...evaluation.ratings import ALL, GradeCounts
from ..pipeline import Pipeline
from .comparison import ranking


def models(pipeline: Pipeline) -> list[str]:
    """Those with scores. Ratings come first. Among them and among the rest, the incumbent leads the highest AUC."""
    scoring = {scores.name: scores for scores in pipeline.all_scores() if scores.scored}
    if not scoring:
        raise NotApplicable("No model scores any firm yet. Add your rating, or choose a model.", keys=("models",))
    names = dict.fromkeys([pipeline.study.verdict.incumbent, *ranking(pipeline), *scoring])
    return sorted((name for name in names if name in scoring), key=lambda name: scoring[name].grades is None)


def counts(pipeline: Pipeline, model: str) -> GradeCounts:
    quantiles = pipeline.study.calibration.grades
    return pipeline.cached(ratings.count_grades, pipeline.panel(), pipeline.scores(model), quantiles)


def backtest(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.backtest, counts(pipeline, model), pipeline.study.calibration)


def red_grades(pipeline: Pipeline, model: str) -> tuple[str, ...]:
    """The model's own grades whose PD is too low over all years, safest first."""
    if pipeline.scores(model).grades is None or not counts(pipeline, model).has_pds:
        raise NotApplicable(f"{model} has no grades of its own with a one-year PD.")
    table = backtest(pipeline, model)
    grades = table[table["period"] == ALL].iloc[:-1]
    return tuple(grades.loc[grades["light"] == "red", "grade"])


def migration(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.migration, counts(pipeline, model))


def long_run(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.long_run, counts(pipeline, model))


def summary(pipeline: Pipeline, model: str) -> pd.DataFrame:
    return pipeline.cached(ratings.summary, counts(pipeline, model), pipeline.study.ratings.development_auc.get(model))


def of_all_models(step: Callable[[Pipeline, str], pd.DataFrame]) -> Callable[[Pipeline], pd.DataFrame]:
    def table(pipeline: Pipeline) -> pd.DataFrame:
        scoring = models(pipeline)
        in_order = [spec.name for spec in pipeline.study.models if spec.name in scoring]
        return pd.concat(applicable(lambda model: step(pipeline, model), in_order), ignore_index=True)

    return table
