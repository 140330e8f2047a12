"""What the chosen models score, and what else could be chosen."""

from collections.abc import Callable

import pandas as pd

from ...exhibits.tables import Step, require_rows
from ...models import coverage as covering
from ...models import presets
from ...models.catalogue import kind_of
from ...models.lineup import removing
from ...models.scores import Scores
from ...panel.panel import Panel
from ...study.pipeline import Pipeline


def offers(pipeline: Pipeline) -> tuple[presets.Offer, ...]:
    return pipeline.cached(presets.offers, pipeline.panel())


def outputs(pipeline: Pipeline, user: str | None = None) -> tuple[str, ...]:
    """The scores and by-products of models that the model `user`, or a new one, may take as inputs."""
    models = removing(pipeline.study.models, [user] if user else [])
    by_products = (f"{spec.name}.{output}" for spec in models for output in kind_of(spec).outputs)
    return (*(spec.name for spec in models), *by_products)


def coverage(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(covering.coverage, pipeline.panel(), pipeline.all_scores())


def of_panel(table: Callable[[Panel, tuple[Scores, ...]], pd.DataFrame]) -> Step:
    return lambda pipeline: require_rows(table(pipeline.panel(), pipeline.all_scores()))


def of_models(table: Callable[[tuple[Scores, ...]], pd.DataFrame]) -> Step:
    return lambda pipeline: require_rows(table(pipeline.all_scores()))
