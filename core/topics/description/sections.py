"""The sample described: a tab of the Data page."""

from ...exhibits.blocks import Blocks, Chart, Details, Note
from ...study.pipeline import Pipeline
from ..models.sentences import in_sample
from ..topic import Topic
from . import figures, sentences, steps, tables


def variables(pipeline: Pipeline) -> Blocks:
    described = steps.described(pipeline)
    yield sentences.differences(described.input_differences)
    summary = tables.DESCRIPTION.show(
        described.summary, ["variable", "group", "rows", "mean", "sd", "minimum", "q1", "median", "q3", "maximum"]
    )
    if described.differences.empty:
        yield summary
        return
    yield Chart("differences", figures.differences(described.input_differences))
    yield Note(f"The widest gaps are drawn, and a grey one could be chance. {in_sample(pipeline.all_scores())}")
    centres = ["median_defaulters", "median_survivors", "mean_defaulters", "mean_survivors"]
    yield tables.DESCRIPTION_TESTS.show(
        described.differences, ["variable", *centres, "significant", "z_rank", "t_welch"]
    )
    yield Details("Summary statistics", [summary])


def correlations(pipeline: Pipeline, measure: str = "spearman") -> Blocks:
    table = steps.correlations(pipeline)
    yield sentences.correlations(table, measure)
    yield Chart("correlations", figures.correlations(table, measure))
    yield Details("As a table", [tables.CORRELATIONS.show(table)])


def exits(pipeline: Pipeline) -> Blocks:
    table = steps.exits(pipeline)
    yield sentences.exits(table, pipeline.panel().horizon_months)
    yield Chart("exits", figures.exits(table))
    yield tables.EXITS.show(table)


TOPIC = Topic("description", "How defaulters differ from survivors", tables.TABLES, variables, method="discrimination")
