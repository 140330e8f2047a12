"""Which model, how sure, and what it is worth. The committee's paper is made of the same parts."""

from ...evaluation.mix import Mix
from ...exhibits.blocks import Beside, Blocks, Caution, Chart, Details, Lead, Note
from ...study.conclusion import conclusion
from ...study.pipeline import Pipeline
from ...words import count
from ..findings import warning
from ..topic import Page, Topic
from . import figures, overview, steps, tables

_MOST_WARNINGS = 8


def finding(pipeline: Pipeline) -> Blocks:
    verdict = steps.verdict(pipeline)
    yield Lead(verdict.headline)
    if verdict.detail:
        yield verdict.detail


def key_figures(pipeline: Pipeline) -> Blocks:
    """After the warnings, which come before any figure that they could overturn."""
    verdict = steps.verdict(pipeline)
    yield from (warning(pipeline, found) for found in verdict.warnings[:_MOST_WARNINGS])
    if verdict.warnings[_MOST_WARNINGS:]:
        yield Caution(f"The checks list all {len(verdict.warnings)} warnings.")
    if verdict.reminder:
        yield Caution(verdict.reminder)
    if verdict.conclusion.evidence:
        yield overview.key_figures(verdict.conclusion, pipeline.study.report.currency)


def scoreboard(pipeline: Pipeline) -> Blocks:
    found = conclusion(pipeline)
    if found.evidence:
        yield overview.scoreboard(found, pipeline.study.report.currency)
        if key := " ".join(overview.key_to_scoreboard(found)):
            yield Note(key)


def gaps(pipeline: Pipeline) -> Blocks:
    """Each model's gap in AUC to the model in use, or else to the leader."""
    found = conclusion(pipeline)
    decision, evidence = found.decision, found.evidence
    if not evidence or not decision.pair or evidence.pooled.too_few_defaults:
        return
    reference = decision.incumbent or decision.ranking[0]
    unit = pipeline.panel().calendar.unit
    disputed = {frozenset((lead.model, lead.rival)) for lead in evidence.disputed_leads}
    shown = {}
    note = "A gap is real where its line, the 95% interval, is clear of zero."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix):
        shown[found.mix.name] = found.mix.trials[reference].gap
        note += f" The mix is set against {reference} refitted in the same way."
    for name in decision.ranking:
        if name != reference:
            shown[name] = evidence.pooled.gap(name, reference)
        if {name, reference} in disputed:
            shown[f"Within {unit}s: {name}"] = evidence.within_periods.gap(name, reference)
    yield Chart("gaps", figures.gaps(shown, reference))
    yield Note(note)


def evidence(pipeline: Pipeline) -> Blocks:
    """The table beside the chart, and the sentences below."""
    verdict = steps.verdict(pipeline)
    table, chart = list(scoreboard(pipeline)), list(gaps(pipeline))
    yield from [Beside(table, chart, (13, 7))] if chart else table
    yield from verdict.answers
    if notes := [Caution(note.message, note.remedies, note.keys) for note in verdict.findings if not note.serious]:
        yield Details(f"{count(len(notes), 'note')} on the data and the models", notes)


TOPIC = Topic("verdict", "The verdict", tables.TABLES, None, page=Page("verdict", "gavel"))
