"""The steps that describe the sample."""

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.description import Description, describe, exits_by_period
from ...models.catalogue import built_on, kind_of, owner_of
from ...panel.fields import FIELDS
from ...study.pipeline import Pipeline


def inputs(pipeline: Pipeline) -> tuple[str, ...]:
    """The numeric variables that the models and controls read. If there are none, the mapped numeric fields."""
    study = pipeline.study
    panel = pipeline.panel()
    names = [spec.name for spec in study.models]
    read = [
        name
        for spec in study.models
        for name in (*kind_of(spec).needs_of(spec), *spec.variables())
        if not owner_of(name, built_on(spec, study.models))
    ]
    read += [name for name in study.information.controls if not owner_of(name, names)]
    usable = [name for name in read if panel.has(name) and panel.is_numeric(name)]
    if not usable:
        mapped = [name for name in study.columns if FIELDS[name].is_numeric]
        usable = [name for name in mapped if panel.has(name) and panel.is_numeric(name)]
    return tuple(dict.fromkeys(usable))


def described(pipeline: Pipeline) -> Description:
    return pipeline.cached(describe, pipeline.panel(), inputs(pipeline), pipeline.all_scores())


def correlations(pipeline: Pipeline) -> pd.DataFrame:
    table = described(pipeline).correlations
    if isinstance(table, NotApplicable):
        raise NotApplicable(table.reason, keys=("models",))
    return table


def exits(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(exits_by_period, pipeline.panel())
