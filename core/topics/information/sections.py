"""How much does each model's score tell about default?"""

from dataclasses import replace

from ...errors import NotApplicable
from ...evaluation.information import Information
from ...exhibits.blocks import Blocks, Caution, Details, Lead, Note
from ...panel.fields import label_of
from ...study.pipeline import Pipeline
from .. import cautions
from ..journal import journal
from ..topic import Topic
from . import sentences, steps, tables


def finding(pipeline: Pipeline) -> Blocks:
    result = steps.vuong_tests(pipeline)
    yield from cautions.on_rankings(pipeline)
    yield Lead(sentences.finding(result))
    yield from cautions.on_absent_models(pipeline)


def overview(pipeline: Pipeline) -> Blocks:
    yield from _regressions(pipeline, steps.overview(pipeline), "information")


def pairs(pipeline: Pipeline, model: str) -> Blocks:
    """Show the regressions that pair `model` with each other model."""
    result = steps.pairs_with(pipeline, model)
    yield sentences.additions(result, model, model)
    yield from _regressions(pipeline, result, "information_pairs")


def controlled(pipeline: Pipeline) -> Blocks:
    result = steps.controlled(pipeline)
    yield sentences.additions(result, "controls", "the controls")
    yield from _regressions(pipeline, result, "information_controls", has_controls=True)


def tests(pipeline: Pipeline) -> Blocks:
    result = steps.vuong_tests(pipeline)
    if result.tests.empty:
        reason = "These tests compare one model's regression with another's, so they need two models."
        raise NotApplicable(reason, keys=("models",))
    yield sentences.tests(result)
    z = ["z_vuong_cluster", "z_vuong", "z_clarke"]
    yield tables.LIKELIHOOD_TESTS.show(result.tests, ["model_a", "model_b", "difference", "significant", "p_holm", *z])
    yield Caution(sentences.CLARKE)


def _regressions(pipeline: Pipeline, result: Information, name: str, has_controls: bool = False) -> Blocks:
    """Show a journal-style table with a numbered column for each regression that could be fitted, and its notes."""
    settings = pipeline.study.information
    regressors = steps.regressors(pipeline)
    yield from map(Caution, sentences.cautions(result, regressors, settings))
    if result.coefficients.empty:
        return
    models = set(result.models)
    table = journal(
        name,
        result.coefficients.sort_values("term", key=lambda terms: ~terms.isin(models), kind="stable"),
        result.fits[result.fits["reason"].isna()],
        "regression",
        settings.standard_error,
        label=lambda term: term if term in models else label_of(term),
        numbered=True,
        stars=not result.too_few_defaults,
    )
    yield replace(table, note=f"{sentences.preparation(settings, has_controls)} {table.note}")
    notes = [sentences.reading(settings), sentences.rows(regressors, pipeline.sample(), settings)]
    if has_controls:
        notes.append(sentences.controls(settings, pipeline.panel()))
    yield Note(" ".join(filter(None, notes)))
    if len(result.ratios):
        ratios = tables.LIKELIHOOD_RATIOS.show(result.ratios, name=f"{name}_ratios")
        yield Details("Likelihood-ratio tests of what each model adds", [ratios])


TOPIC = Topic(
    "information",
    "How much information does each score hold?",
    tables.TABLES,
    finding,
    {"Information content": overview},
    method="information",
    method_label="Information content",
)
