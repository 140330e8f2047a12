"""Cached steps that compute AUCs, curves and their breakdowns, on the matched sample or in another view."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...evaluation import curves, views
from ...evaluation.discrimination import Discrimination, discriminate
from ...evaluation.sample import Sample
from ...evaluation.views import MATCHED, View
from ...study.pipeline import Pipeline


@dataclass(frozen=True, eq=False)
class ViewResult:
    """The AUCs and curves for one view. `result.tests` is empty if each model is on its own sample."""

    result: Discrimination
    curves: tuple[curves.Curve, ...]


def chosen_view(pipeline: Pipeline) -> View:
    return pipeline.study.discrimination.view()


def verdict_view(pipeline: Pipeline) -> dict[str, Any]:
    """The changes to the study that reset the view to the matched sample. Empty if it is already there."""
    if chosen_view(pipeline) == MATCHED:
        return {}
    return {"discrimination": dict.fromkeys(View.model_fields)}


def _samples_in(pipeline: Pipeline, view: View) -> tuple[Sample, ...]:
    matched_sample = pipeline.sample()
    if view == MATCHED:
        return (matched_sample,)
    return pipeline.cached(views.samples_in, view, pipeline.panel(), pipeline.all_scores())


def viewed(pipeline: Pipeline, view: View) -> ViewResult:
    """Compute the AUCs, tests and curves on the rows and the outcome that `view` selects."""
    samples = _samples_in(pipeline, view)
    return pipeline.cached(_viewed, samples, tuple(pipeline.cached(discriminate, sample) for sample in samples))


def points(pipeline: Pipeline, shown: ViewResult) -> pd.DataFrame:
    return pipeline.cached(curves.points, shown.curves)


def bands(pipeline: Pipeline, shown: ViewResult, axis: curves.Axis) -> pd.DataFrame:
    moments = (pipeline.cached(curves.FirmMoments.of, curve) for curve in shown.curves)
    return pd.concat([pipeline.cached(curves.band, each, axis) for each in moments], ignore_index=True)


def both_bands(pipeline: Pipeline, shown: ViewResult) -> pd.DataFrame:
    """The confidence bands of the ROC curves, followed by those of the CAP curves."""
    return pd.concat([bands(pipeline, shown, "share_of_survivors"), bands(pipeline, shown, "share_of_rows")])


def dominance(pipeline: Pipeline, shown: ViewResult) -> curves.Dominance:
    return pipeline.cached(curves.dominance, shown.curves)


def deciles(pipeline: Pipeline, shown: ViewResult) -> pd.DataFrame:
    return pipeline.cached(curves.deciles, shown.curves)


def classification(pipeline: Pipeline, shown: ViewResult) -> pd.DataFrame:
    return pipeline.cached(curves.classification, shown.curves, pipeline.study.discrimination.cut_off)


def by_period(pipeline: Pipeline, view: View = MATCHED) -> pd.DataFrame:
    tables = [pipeline.cached(views.by_period, sample) for sample in _samples_in(pipeline, view)]
    return pd.concat(tables, ignore_index=True)


def by_segment(pipeline: Pipeline, view: View = MATCHED) -> pd.DataFrame:
    within_periods = view.ranks == "within_period"
    tables = [pipeline.cached(views.by_segment, sample, within_periods) for sample in _samples_in(pipeline, view)]
    return pd.concat(tables, ignore_index=True)


def by_horizon(pipeline: Pipeline, view: View = MATCHED) -> pd.DataFrame:
    tables = [pipeline.cached(views.by_horizon, sample, view) for sample in _samples_in(pipeline, view)]
    return pd.concat(tables, ignore_index=True)


def by_view(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.on_sample(views.by_view)


def other_samples(pipeline: Pipeline, view: View = MATCHED) -> views.OtherSamples:
    """AUCs on each model's own rows and on each pair's shared rows. `view.sample` must be at its default."""
    (matched_sample,) = _samples_in(pipeline, view)
    return pipeline.cached(views.other_samples, matched_sample, view)


def _viewed(samples: tuple[Sample, ...], results: tuple[Discrimination, ...]) -> ViewResult:
    table = pd.concat([result.table for result in results], ignore_index=True)
    joined = replace(results[0], table=table, too_few_defaults=any(result.too_few_defaults for result in results))
    return ViewResult(joined, tuple(curves.Curve.of(sample, name) for sample in samples for name in sample.names))
