"""The parts of the Models page that show results."""

import pandas as pd

from ...errors import attempt
from ...evaluation.sample import Sample
from ...exhibits.blocks import Block, Blocks, Caution, Chart, Details, Lead, Note
from ...exhibits.look import Palette
from ...models import tables as frames
from ...models.catalogue import kind_of
from ...panel.fields import label_of
from ...study.pipeline import Pipeline
from ...study.steps.findings import model_findings, open_findings
from ..topic import Page, Topic
from . import figures, sentences, steps, tables


def finding(pipeline: Pipeline) -> Blocks:
    coverage, sample = steps.coverage(pipeline), attempt(pipeline.sample)
    firms = sample.defaulting_firms if isinstance(sample, Sample) else 0
    yield Lead(sentences.finding(coverage, pipeline.panel(), firms))


def shrinkage(pipeline: Pipeline, *models: str) -> Blocks:
    """What the gaps of these models, or of any, cost the comparison. It is shown where a model is added or changed."""
    for found in open_findings(pipeline, model_findings(pipeline)):
        if found.check == "matched_sample" and (not models or found.column in (None, *models)):
            yield Caution(found.message) if found.serious else Note(found.message)


def kinds(pipeline: Pipeline) -> Blocks:
    study = pipeline.study
    rows = [(spec.name, sentences.in_a_line(spec)) for spec in study.models]
    if rows:
        yield tables.KINDS.show(pd.DataFrame(rows, columns=["model", "line"]), top=len(rows))
    if any(kind_of(spec).learner for spec in study.models):
        yield sentences.validation(study.validation, pipeline.panel())


def coverage(pipeline: Pipeline) -> Blocks:
    table = steps.coverage(pipeline)
    if table.empty:
        yield "Each model that you choose gets a line here."
        return
    yield "Models are compared on the rows that all of them score, so one with many gaps costs the others."
    counts = ["rows_scored", "share_scored", "defaults_scored", "rows_lost", "defaults_lost"]
    yield tables.COVERAGE.show(table, ["model", *counts, "in_sample"])


def learnt(pipeline: Pipeline, model: str) -> Blocks:
    """One model's zones, or what its fits learnt."""
    scores = pipeline.scores(model)
    colour = Palette.of(pipeline).colour(model)
    if len(zones := pipeline.cached(frames.zones_table, pipeline.panel(), (scores,))):
        yield tables.ZONES.show(zones, list(zones.columns[1:]))
    if len(importances := frames.importances_table((scores,))):
        yield sentences.importances(importances)
        yield Chart("importances", figures.importances(importances, colour))
    if len(coefficients := frames.coefficients_table((scores,))):
        yield sentences.coefficients(coefficients)
        if coefficients["window"].nunique() > 1:
            yield Chart("window_coefficients", figures.coefficients(coefficients, colour))
            crowded = coefficients["term"].nunique() > figures.MOST_PANELS + 1
            rest = f" Only the first {figures.MOST_PANELS} coefficients are drawn." if crowded else ""
            yield Note(f"Each point is the fit that scores that period or fold, with its 95% interval.{rest}")
    if scores.windows:
        fits = frames.windows_table((scores,))
        numbers: list[Block] = [tables.WINDOWS.show(fits, list(fits.dropna(axis=1, how="all").columns[1:]))]
        numbers += [
            table.show(weights.assign(term=weights["term"].map(label_of)), list(weights.columns[1:]))
            for table, weights in ((tables.IMPORTANCES, importances), (tables.WINDOW_COEFFICIENTS, coefficients))
            if len(weights)
        ]
        yield Details("The fits in numbers", numbers)


def each_learnt(pipeline: Pipeline) -> Blocks:
    for spec in pipeline.study.models:
        charts = (block for block in learnt(pipeline, spec.name) if isinstance(block, Chart))
        yield from (Chart(f"{spec.name}.{chart.name}", chart.figure) for chart in charts)


TOPIC = Topic(
    "models",
    "The models",
    tables.TABLES,
    finding,
    {"Coverage": coverage},
    more_charts=(each_learnt,),
    page=Page("models", "tune", "Set up"),
)
