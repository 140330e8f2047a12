"""What the panel holds, and what its checks find."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from ...checks import leaks
from ...checks.odd_rows import fold_odd_rows
from ...checks.panel import check_inputs, check_panel, check_variable
from ...errors import Finding, InputError, NotApplicable
from ...models.catalogue import kind_of
from ...models.ready_made import ColumnSpec
from ...models.scores import Scores
from ...panel import account, ledger
from ...panel.history import DefaultHistory
from ...panel.panel import Panel
from ...study.pipeline import Pipeline


def input_findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """What can be said before any model runs: about the panel, and the variables that the models read."""
    panel = pipeline.panel()
    models = pipeline.study.models
    outputs = {spec.name for spec in models}
    read = [(spec.name, name) for spec in models for name in (*kind_of(spec).needs_of(spec), *spec.variables())]
    # A model that is named after its own column reads that column, and not another model's scores.
    names = list(dict.fromkeys(name for by, name in read if (name == by or name not in outputs) and panel.has(name)))
    graded = {spec.column for spec in models if isinstance(spec, ColumnSpec) and spec.reads_grades(panel)}
    graded = {name for name in graded.intersection(names) if panel.resolver.column(name)}
    found = list(pipeline.cached(check_panel, panel))
    # A model that cannot read its input says so itself.
    with suppress(InputError):
        found += pipeline.cached(check_inputs, panel, tuple(name for name in names if name not in graded))
    for name in names:
        with suppress(InputError):
            found += pipeline.cached(leaks.in_labels if name in graded else check_variable, panel, name)
    return serious_first(fold_odd_rows(found, panel.rows))


def findings(pipeline: Pipeline) -> tuple[Finding, ...]:
    """Those on the inputs, and leaks in the scores. A leak is not repeated where the score's input is named."""
    found = list(input_findings(pipeline))
    leaking = {finding.column for finding in found if finding.check == "leak"}
    for spec, scores in zip(pipeline.study.models, pipeline.all_scores(), strict=True):
        if scores.failure is None and leaking.isdisjoint(spec.variables()):
            found += pipeline.cached(_leaks_in_scores, pipeline.panel(), scores)
    return serious_first(found)


def serious_first(found: Iterable[Finding]) -> tuple[Finding, ...]:
    distinct = {finding.message: finding for finding in found}
    return tuple(sorted(distinct.values(), key=lambda finding: not finding.serious))


def rows(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(_rows, pipeline.panel(), pipeline.all_scores())


def by_period(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(account.defaults_by_period, pipeline.panel())


def events(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(ledger.account_of_events, pipeline.panel(), _history(pipeline))


def time_lines(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(ledger.time_lines, pipeline.panel(), _history(pipeline))


def _history(pipeline: Pipeline) -> DefaultHistory:
    if (history := pipeline.panel().history) is None:
        raise NotApplicable("No outcome is mapped.", keys=("columns.default", "columns.default_date"))
    return history


def fields(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(account.field_sources, pipeline.panel())


def _leaks_in_scores(panel: Panel, scores: Scores) -> tuple[Finding, ...]:
    return leaks.in_values(panel, scores.name, scores.raw_score)


def _rows(panel: Panel, scores: tuple[Scores, ...]) -> pd.DataFrame:
    compared = [model for model in scores if model.failure is None and model.scored]
    return account.account_of_rows(panel, {model.name: ~np.isnan(model.raw_score) for model in compared})
