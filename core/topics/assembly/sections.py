"""Sections on how the panel was assembled: each file's matches for the Data page, and a summary for the report."""

from ...exhibits.blocks import Blocks, Details, Facts, Lead, Note
from ...panel.firm_ids import MatchedIds
from ...study.pipeline import Pipeline
from ..topic import Topic
from . import sentences, steps, tables


def finding(pipeline: Pipeline) -> Blocks:
    study = pipeline.study
    if study.joins or study.formulas or sentences.conditions(study):
        yield Lead(sentences.finding(study))


def join(pipeline: Pipeline, position: int) -> Blocks:
    """What one join matched, the rule that it follows, and the ids and rows that it did not match."""
    panel = pipeline.panel()
    counts = steps.joins(pipeline).iloc[position]
    yield sentences.matched(counts) + (" These are the rows that the filters keep." if panel.filtering else "")
    yield Note(sentences.rule(panel.joins[position], counts, panel.settings))
    matched = panel.joins[position].matched_ids
    if matched is not None:
        yield from _unmatched_ids(pipeline, matched, f"unmatched_ids_of_join_{position + 1}")
    examples = steps.examples(pipeline, position)
    if len(examples):
        columns = ["firm"]
        if panel.has_periods:
            columns.append("period")
        if panel.has_outcome:
            columns.append("outcome")
        columns.append("reason")
        yield Details(tables.EXAMPLES.title, [tables.EXAMPLES.show(examples, columns, name=f"join_{position + 1}")])


def unmatched_events(pipeline: Pipeline, name: str) -> Blocks:
    """The ids that only this file of events, or only the panel, has."""
    history = pipeline.panel().history
    for number, matched in enumerate(history.matched_ids if history else (), 1):
        if matched.file == name:
            note = Note("A firm that is only in the panel is taken to have had none of this file's events.")
            yield from _unmatched_ids(pipeline, matched, f"unmatched_ids_of_events_{number}", note)


def _unmatched_ids(pipeline: Pipeline, matched: MatchedIds, download_name: str, *notes: Note) -> Blocks:
    unmatched = steps.unmatched_ids(pipeline, matched)
    if unmatched.empty:
        return
    columns = ["only_in", "firm", "rows"]
    if unmatched["last_period"].notna().any():
        columns.append("last_period")
    table = tables.UNMATCHED_IDS.show(unmatched, columns, name=download_name)
    yield Details(sentences.unmatched_ids(unmatched), [*notes, table])


def joins(pipeline: Pipeline) -> Blocks:
    if pipeline.study.joins:
        table = steps.joins(pipeline)
        yield tables.JOINS.show(table)
        for joined in pipeline.panel().joins:
            rule = sentences.rule(joined, table.iloc[joined.position], pipeline.study)
            yield Note(f"{joined.settings.name}: {rule}")


def formulas(pipeline: Pipeline) -> Blocks:
    if pairs := [*pipeline.study.formulas.items(), *sentences.conditions(pipeline.study)]:
        yield Facts(pairs)


TOPIC = Topic("assembly", "How the panel was assembled", tables.TABLES, finding, {"Joins": joins, "Formulas": formulas})
