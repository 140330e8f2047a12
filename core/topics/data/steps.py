"""Cached steps that summarise the panel's rows, events and fields."""

import numpy as np
import pandas as pd

from ...errors import NotApplicable
from ...models.scores import Scores
from ...panel import summary_tables
from ...panel.history import DefaultHistory
from ...panel.panel import Panel
from ...study.pipeline import Pipeline


def rows(pipeline: Pipeline) -> pd.DataFrame:
    """The number of rows and defaults that remain after each step from the file to the matched sample."""
    return pipeline.cached(_rows, pipeline.panel(), pipeline.all_scores())


def by_period(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(summary_tables.defaults_by_period, pipeline.panel())


def events(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(summary_tables.account_of_events, pipeline.panel(), _history(pipeline))


def time_lines(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(summary_tables.time_lines, pipeline.panel(), _history(pipeline))


def _history(pipeline: Pipeline) -> DefaultHistory:
    if (history := pipeline.panel().history) is None:
        raise NotApplicable("No outcome is mapped.", keys=("columns.default", "columns.default_date"))
    return history


def fields(pipeline: Pipeline) -> pd.DataFrame:
    """The column, unit or stand-in that supplies each field."""
    return pipeline.cached(summary_tables.field_sources, pipeline.panel())


def _rows(panel: Panel, scores: tuple[Scores, ...]) -> pd.DataFrame:
    compared = [model for model in scores if model.failure is None and model.scored]
    return summary_tables.account_of_rows(panel, {model.name: ~np.isnan(model.raw_score) for model in compared})
