"""Cached steps that test the models' PDs against the defaults that followed, and measure their grades' stability."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ...errors import NotApplicable, applicable, attempt
from ...evaluation import calibration, horizons, pd_curves, stability
from ...evaluation import probabilities as mapping
from ...evaluation.calibration import Calibration, ObservedOverExpected
from ...evaluation.watchlist import scored_periods
from ..pipeline import Pipeline
from . import ratings
from .comparison import ranking


def models_in(pipeline: Pipeline, table: pd.DataFrame) -> list[str]:
    """The models that a table holds, from the highest AUC down."""
    held = list(table["model"].unique())
    return [name for name in dict.fromkeys([*ranking(pipeline), *held]) if name in held]


def by_rank(pipeline: Pipeline, table: pd.DataFrame) -> pd.DataFrame:
    """A table's rows, with its models from the highest AUC down."""
    order = models_in(pipeline, table)
    return table.sort_values("model", key=lambda models: models.map(order.index), kind="stable")


def probabilities(pipeline: Pipeline, name: str, months: int | None = None) -> mapping.Probabilities:
    """A model's PD within `months` (by default the study's horizon) for every row, including unknown outcomes."""
    panel = pipeline.panel()
    remap = pipeline.study.calibration.remap
    return pipeline.cached(mapping.probabilities, panel, pipeline.scores(name), months or panel.horizon_months, remap)


def backtest(pipeline: Pipeline) -> Calibration:
    sample = pipeline.sample()
    settings = pipeline.study.calibration
    months = settings.horizon_months or sample.panel.horizon_months
    forecasts = tuple(attempt(probabilities, pipeline, name, months) for name in sample.names)
    return pipeline.cached(calibration.calibrate, sample.panel, forecasts, months, settings.grades)


def by_grade(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(calibration.by_grade, backtest(pipeline), pipeline.study.calibration)


def levels(pipeline: Pipeline) -> dict[str, ObservedOverExpected]:
    """Each model's ratio of observed to expected defaults under the study's settings, from the highest AUC down."""
    return {model: _level(pipeline, model) for model in models_in(pipeline, backtest(pipeline).table)}


def verdict_view(pipeline: Pipeline) -> dict[str, Any]:
    """The changes that lead back to the study's horizon and each model's own PDs. Empty if there are none."""
    settings = pipeline.study.calibration
    changes: dict[str, None] = {}
    if settings.remap:
        changes["remap"] = None
    if settings.horizon_months not in (None, pipeline.panel().horizon_months):
        changes["horizon_months"] = None
    return {"calibration": changes} if changes else {}


def in_verdict_view(pipeline: Pipeline) -> Pipeline:
    changes = verdict_view(pipeline)
    return pipeline.edited(changes) if changes else pipeline


def verdict_levels(pipeline: Pipeline) -> dict[str, ObservedOverExpected]:
    """The ratios of observed to expected defaults that the verdict quotes, whatever the Calibration page shows.

    A rating's red grades come from its own back-test, which uses all its rows and its one-year PDs.
    """
    found = levels(in_verdict_view(pipeline))
    for model, faults in ratings.faults_of_ratings(pipeline).items():
        if model not in found:
            continue
        level = found[model]
        if level.mapped and not faults.red_grades:
            continue
        if level.mapped or level.red_grades != faults.red_grades:
            found[model] = replace(level, red_grades=faults.red_grades, red_on_own_rows=True)
    return found


def _level(pipeline: Pipeline, model: str) -> ObservedOverExpected:
    result = backtest(pipeline)
    grades = by_grade(pipeline)
    sample = pipeline.sample()
    row = result.table.set_index("model").loc[model]
    pooled = pipeline.cached(calibration.by_model, result, pipeline.study.calibration).set_index("model")
    red_from_riskiest = grades.loc[(grades["model"] == model) & (grades["light"] == "red"), "from_safest"]
    first = result.counts["period"].iloc[0]
    return ObservedOverExpected(
        model=model,
        source=row["source"],
        ratio=row["ratio"],
        low=row["ratio_low"],
        high=row["ratio_high"],
        red_grades=tuple(red_from_riskiest)[::-1],
        own_grades=pipeline.scores(model).grades is not None,
        light=pooled.loc[model, "light"],
        in_sample=bool(row["in_sample"]),
        since=None if first == sample.panel.calendar.label(sample.period.min()) else first,
    )


def by_period(pipeline: Pipeline, graded: bool = False) -> pd.DataFrame:
    return pipeline.cached(calibration.by_period, backtest(pipeline), pipeline.study.calibration, graded)


def by_horizon(pipeline: Pipeline) -> horizons.Horizons:
    settings = pipeline.study.calibration
    return pipeline.on_sample(horizons.by_horizon, settings.remap, settings.grades)


def curves(pipeline: Pipeline, period: int | None = None) -> pd.DataFrame:
    """Each firm's PD curve under each model that has one. By default in the latest period that any model scores."""
    panel = pipeline.panel()
    remap = pipeline.study.calibration.remap
    periods = pipeline.cached(scored_periods, panel, pipeline.all_scores()) if period is None else (period,)
    if not periods:
        raise NotApplicable("No model scores any firm yet.", keys=("models",))
    tables = applicable(
        lambda scores: pipeline.cached(pd_curves.of_period, panel, scores, remap, periods[0]), pipeline.all_scores()
    )
    return _joined(tables, "No model has a PD curve.")


def stability_of(pipeline: Pipeline, model: str) -> pd.DataFrame:
    settings = pipeline.study.calibration
    index = pipeline.cached(stability.stability_index, pipeline.panel(), pipeline.scores(model), settings.grades)
    return stability.with_lights(index, settings)


def stability_index(pipeline: Pipeline) -> pd.DataFrame:
    indices = applicable(lambda scores: stability_of(pipeline, scores.name), pipeline.all_scores())
    return _joined(indices, "Stability compares periods, and no model scores two.")


def migration(pipeline: Pipeline) -> pd.DataFrame:
    periods_per_year = pipeline.panel().calendar.periods_per_year
    counted = [ratings.migration_counts(pipeline, scores.name) for scores in pipeline.all_scores() if scores.scored]
    tables = [stability.pooled_migration(counts, periods_per_year) for counts in counted]
    reason = "Migration follows firms for a year, and no model scores periods that far apart."
    return _joined([table for table in tables if len(table)], reason)


def _joined(tables: list[pd.DataFrame], reason: str) -> pd.DataFrame:
    if not tables:
        raise NotApplicable(reason)
    return pd.concat(tables, ignore_index=True)
