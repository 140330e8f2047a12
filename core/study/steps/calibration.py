"""The models' PDs, set against the defaults that followed, and the stability of their grades."""

from contextlib import suppress

import pandas as pd

from ...errors import NotApplicable, applicable, attempt
from ...evaluation import calibration, horizons, pd_curves
from ...evaluation import probabilities as mapping
from ...evaluation.calibration import Calibration
from ...evaluation.level import Level
from ...evaluation.stability import Stability, stability, with_lights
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
    """A model's PD for every row of the panel, unknown outcomes included. By default for the study's horizon."""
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


def levels(pipeline: Pipeline) -> dict[str, Level]:
    """Of each model that has PDs, from the highest AUC down."""
    return {model: _level(pipeline, model) for model in models_in(pipeline, backtest(pipeline).table)}


def _level(pipeline: Pipeline, model: str) -> Level:
    """A rating's one-year PDs get their lights on all of its rows, as on the Ratings page."""
    result, grades, sample = backtest(pipeline), by_grade(pipeline), pipeline.sample()
    row = result.table.set_index("model").loc[model]
    pooled = pipeline.cached(calibration.by_model, result, pipeline.study.calibration).set_index("model")
    red = list(grades.loc[(grades["model"] == model) & (grades["light"] == "red"), "from_safest"])[::-1]
    if row["source"] in ("own", "extended") and "ratings" in pipeline.study.methods:
        with suppress(NotApplicable):
            red = list(ratings.red_grades(pipeline, model))
    first = result.counts["period"].iloc[0]
    return Level(
        model=model,
        source=row["source"],
        ratio=row["ratio"],
        low=row["ratio_low"],
        high=row["ratio_high"],
        red=tuple(red),
        own_grades=pipeline.scores(model).grades is not None,
        light=pooled.loc[model, "light"],
        in_sample=bool(row["in_sample"]),
        other_horizon=None if result.months == sample.panel.horizon_months else result.months,
        since=None if first == sample.panel.calendar.label(sample.period.min()) else first,
    )


def by_period(pipeline: Pipeline, graded: bool = False) -> pd.DataFrame:
    return pipeline.cached(calibration.by_period, backtest(pipeline), pipeline.study.calibration, graded)


def by_horizon(pipeline: Pipeline) -> horizons.Horizons:
    settings = pipeline.study.calibration
    return pipeline.on_sample(horizons.by_horizon, settings.remap, settings.grades)


def curves(pipeline: Pipeline, period: int | None = None) -> pd.DataFrame:
    """Each firm's PD curve under each model that has one. By default in the latest period that any model scores."""
    panel, remap = pipeline.panel(), pipeline.study.calibration.remap
    periods = pipeline.cached(scored_periods, panel, pipeline.all_scores()) if period is None else (period,)
    if not periods:
        raise NotApplicable("No model scores any firm yet.", keys=("models",))
    tables = applicable(
        lambda scores: pipeline.cached(pd_curves.of_period, panel, scores, remap, periods[0]), pipeline.all_scores()
    )
    return _joined(tables, "No model has a PD curve.")


def stability_of(pipeline: Pipeline, model: str) -> pd.DataFrame:
    settings = pipeline.study.calibration
    result = pipeline.cached(stability, pipeline.panel(), pipeline.scores(model), settings.grades)
    return with_lights(result.index, settings)


def stability_index(pipeline: Pipeline) -> pd.DataFrame:
    indices = [result.index for result in _stabilities(pipeline)]
    index = _joined(indices, "Stability compares periods, and no model scores two.")
    return with_lights(index, pipeline.study.calibration)


def migration(pipeline: Pipeline) -> pd.DataFrame:
    moves = [result.migration for result in _stabilities(pipeline) if len(result.migration)]
    return _joined(moves, "Migration follows firms for a year, and no model scores periods that far apart.")


def _stabilities(pipeline: Pipeline) -> list[Stability]:
    grades = pipeline.study.calibration.grades
    return applicable(
        lambda scores: pipeline.cached(stability, pipeline.panel(), scores, grades), pipeline.all_scores()
    )


def _joined(tables: list[pd.DataFrame], reason: str) -> pd.DataFrame:
    if not tables:
        raise NotApplicable(reason)
    return pd.concat(tables, ignore_index=True)
