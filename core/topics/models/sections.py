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
    coverage = steps.coverage(pipeline)
    sample = attempt(pipeline.sample)
    firms = sample.defaulting_firms if isinstance(sample, Sample) else 0
    yield Lead(sentences.finding(coverage, pipeline.panel(), firms))


def shrinkage(pipeline: Pipeline, *models: str) -> Blocks:
    """Warn if missing scores shrink the matched sample. If `models` are named, warn only about those."""
    for found in open_findings(pipeline, model_findings(pipeline)):
        if found.check == "matched_sample" and (not models or found.column in (None, *models)):
            yield Caution.of(found) if found.serious else Note(found.statement)


def kinds(pipeline: Pipeline) -> Blocks:
    """Describe each model in one line, and say how the fitted ones are validated."""
    study = pipeline.study
    rows = [(spec.name, sentences.in_a_line(spec)) for spec in study.models]
    if rows:
        yield tables.KINDS.show(pd.DataFrame(rows, columns=["model", "line"]), top=len(rows))
    if any(kind_of(spec).learner for spec in study.models):
        yield sentences.validation(study.validation, pipeline.panel())


def coverage(pipeline: Pipeline) -> Blocks:
    table = steps.coverage(pipeline)
    if table.empty:
        yield "No model is chosen yet."
        return
    yield "Models are compared on the rows that all of them score, so one model's missing scores shrink the sample."
    counts = ["rows_scored", "share_scored", "defaults_scored", "rows_lost", "defaults_lost"]
    yield tables.COVERAGE.show(table, ["model", *counts, "in_sample"])


def learnt(pipeline: Pipeline, model: str) -> Blocks:
    """Show one model's default rates by published zone, or its fits' importances and coefficients."""
    scores = pipeline.scores(model)
    colour = Palette.of(pipeline).colour(model)
    zones = pipeline.cached(frames.zones_table, pipeline.panel(), (scores,))
    importances = frames.importances_table((scores,))
    coefficients = frames.coefficients_table((scores,))
    if len(zones):
        yield tables.ZONES.show(zones, list(zones.columns[1:]))
    if len(importances):
        yield sentences.importances(importances)
        yield Chart("importances", figures.importances(importances, colour))
    if len(coefficients):
        yield sentences.coefficients(coefficients)
        if coefficients["window"].nunique() > 1:
            yield Chart("window_coefficients", figures.coefficients(coefficients, colour))
            crowded = coefficients["term"].nunique() > figures.MAX_PANELS + 1
            rest = f" Only the first {figures.MAX_PANELS} coefficients are drawn." if crowded else ""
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


def charts_of_all_fits(pipeline: Pipeline) -> Blocks:
    for spec in pipeline.study.models:
        charts = (block for block in learnt(pipeline, spec.name) if isinstance(block, Chart))
        yield from (Chart(f"{spec.name}.{chart.name}", chart.figure) for chart in charts)


TOPIC = Topic(
    "models",
    "The models",
    tables.TABLES,
    finding,
    {"Coverage": coverage},
    more_charts=(charts_of_all_fits,),
    page=Page("models", "tune", "Set up"),
)
