"""Cached steps that fit the study's hazard models and blends on all periods, and run their diagnostics."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import pandas as pd

from ...errors import NotApplicable, applicable, attempt
from ...exhibits.tables import Step, require_rows
from ...models.catalogue import built_on
from ...models.hazard.alternatives import ExitComparison, LinkComparison, compare_exits, compare_links
from ...models.hazard.diagnostics import ComponentTables, component_tables, correct_predictions
from ...models.hazard.effects import hazard_by_age, marginal_effects
from ...models.hazard.estimation import Estimation, estimate, fits_table
from ...models.hazard.spec import HazardSpec
from ...study.pipeline import Pipeline


def specs(pipeline: Pipeline) -> tuple[HazardSpec, ...]:
    return tuple(spec for spec in pipeline.study.models if isinstance(spec, HazardSpec))


def estimation(pipeline: Pipeline, spec: HazardSpec) -> Estimation:
    others = built_on(spec, pipeline.study.models)
    return pipeline.cached(estimate, pipeline.panel(), spec, tuple(map(pipeline.scores, others)))


def estimations(pipeline: Pipeline) -> list[Estimation]:
    """The fit of each of the study's hazard models, leaving out any that could not be fitted."""
    with suppress(NotApplicable):
        return applicable(partial(estimation, pipeline), specs(pipeline))
    return []


def fits(pipeline: Pipeline) -> pd.DataFrame:
    return require_rows(fits_table((spec, attempt(estimation, pipeline, spec)) for spec in specs(pipeline)))


def effects(pipeline: Pipeline, fit: Estimation) -> pd.DataFrame:
    return pipeline.cached(marginal_effects, fit)


def all_effects(pipeline: Pipeline) -> pd.DataFrame:
    """Stack the effects of all models. `probability_before` comes last, so the released columns keep their places."""
    table = of_each(effects)(pipeline)
    return table[[*table.columns.drop("probability_before"), "probability_before"]]


def by_age(pipeline: Pipeline, fit: Estimation) -> pd.DataFrame:
    return pipeline.cached(hazard_by_age, pipeline.panel(), fit)


def components(pipeline: Pipeline, fit: Estimation) -> ComponentTables:
    return pipeline.cached(component_tables, fit)


def used_components(pipeline: Pipeline, fit: Estimation) -> ComponentTables:
    if not fit.spec.components:
        raise NotApplicable("It regresses on the covariates themselves.")
    return components(pipeline, fit)


def predictions(pipeline: Pipeline, fit: Estimation) -> pd.DataFrame:
    return pipeline.cached(correct_predictions, fit)


def links(pipeline: Pipeline, fit: Estimation) -> LinkComparison:
    return pipeline.cached(compare_links, fit)


def exits(pipeline: Pipeline, fit: Estimation) -> ExitComparison:
    return pipeline.cached(compare_exits, pipeline.panel(), fit)


def of_each(table: Callable[[Pipeline, Estimation], pd.DataFrame], always: bool = False) -> Step:
    """Return a step that stacks `table` over all fitted hazard models.

    The step does not apply if the study has no methods, unless `always` is set.
    """

    def step(pipeline: Pipeline) -> pd.DataFrame:
        fitted = estimations(pipeline) if always or pipeline.study.methods else []
        if not fitted:
            raise NotApplicable("No hazard model has been fitted.")
        return pd.concat(applicable(lambda fit: require_rows(table(pipeline, fit)), fitted), ignore_index=True)

    return step
