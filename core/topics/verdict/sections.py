"""The sections of the Verdict page. The committee's paper uses them too."""

from ...evaluation.mix import Mix
from ...exhibits.blocks import Advice, Beside, Blocks, Caution, Chart, Details, Lead, Note
from ...study.conclusion import conclusion
from ...study.pipeline import Pipeline
from ...words import count
from ..cautions import warning
from ..topic import Page, Topic
from . import overview, steps, tables

_MAX_WARNINGS = 8


def finding(pipeline: Pipeline) -> Blocks:
    """The section with the headline, and the sentences that must be read with it."""
    verdict = steps.verdict(pipeline)
    yield Lead(verdict.headline)
    if verdict.detail:
        yield verdict.detail
    if verdict.advice:
        yield Advice(verdict.advice)


def key_figures(pipeline: Pipeline) -> Blocks:
    """The section with the headline numbers, preceded by the warnings that could overturn them."""
    verdict = steps.verdict(pipeline)
    yield from (warning(pipeline, found) for found in verdict.warnings[:_MAX_WARNINGS])
    if len(verdict.warnings) > _MAX_WARNINGS:
        yield Caution(f"These are the first {_MAX_WARNINGS} of {len(verdict.warnings)} warnings. The checks list all.")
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
    """The section that charts each model's gap in AUC to the model in use, or else to the leader."""
    found = conclusion(pipeline)
    decision = found.decision
    evidence = found.evidence
    if not evidence or not decision.pair or evidence.pooled.too_few_defaults:
        return
    reference = decision.incumbent or decision.ranking[0]
    unit = pipeline.panel().calendar.unit
    disputed = {frozenset((lead.model, lead.rival)) for lead in evidence.disputed_leads}
    shown = {}
    note = "A gap is real where its line, the 95% interval, is clear of zero."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix):
        shown[found.mix.name] = found.mix.trials[reference].gap
        note += f" The mix is compared with {reference} refitted in the same way."
    has_leading_challenger = any(evidence.pooled.gap(name, reference).real_lead for name in decision.challengers)
    if has_leading_challenger and not decision.switch_to:
        note += f" One line alone does not justify a switch: the lead must also hold within {unit}s"
        if len(decision.challengers) > 1:
            note += f", and after allowing for the {len(decision.challengers)} models that were tried"
        note += "."
    for name in decision.ranking:
        if name != reference:
            shown[name] = evidence.pooled.gap(name, reference)
        if {name, reference} in disputed:
            shown[f"Within {unit}s: {name}"] = evidence.within_periods.gap(name, reference)
    yield Chart("gaps", overview.gap_chart(shown, reference))
    yield Note(note)


def evidence(pipeline: Pipeline) -> Blocks:
    """The section with the scoreboard beside the chart of gaps, then the answers and the minor findings."""
    verdict = steps.verdict(pipeline)
    table = list(scoreboard(pipeline))
    chart = list(gaps(pipeline))
    if chart:
        yield Beside(table, chart, (13, 7))
    else:
        yield from table
    yield from verdict.answers
    if notes := [Caution.of(note) for note in verdict.findings if not note.serious]:
        yield Details(f"{count(len(notes), 'note')} on the data and the models", notes)


TOPIC = Topic("verdict", "The verdict", tables.TABLES, None, page=Page("verdict", "gavel"))
