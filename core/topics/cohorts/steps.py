"""Cached steps for the intra-cohort analysis and for the agreement between models."""

from typing import Literal

import pandas as pd

from ...errors import applicable
from ...evaluation import agreement as agreeing
from ...evaluation.cohorts import Cohorts, analyse_cohorts
from ...exhibits.tables import Step
from ...study.pipeline import Pipeline


def cohorts(pipeline: Pipeline) -> Cohorts:
    """Run the intra-cohort analysis for every ordered pair of models."""
    return pipeline.on_sample(analyse_cohorts, pipeline.study.cohorts.groups)


def halves(pipeline: Pipeline) -> pd.DataFrame:
    result = cohorts(pipeline)
    return result.halves(result.cells)


def agreement(pipeline: Pipeline, pairwise: bool = False) -> agreeing.Agreement:
    return pipeline.on_sample(agreeing.agreement, pairwise)


def mean_scores(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.on_sample(agreeing.mean_scores)


def in_both_samples(part: Literal["table", "quartiles"]) -> Step:
    """Return a step that stacks one table of agreement for the matched sample and for each pair's own sample."""

    def step(pipeline: Pipeline) -> pd.DataFrame:
        both = applicable(lambda pairwise: agreement(pipeline, pairwise), (False, True))
        return pd.concat([getattr(result, part) for result in both], ignore_index=True)

    return step
