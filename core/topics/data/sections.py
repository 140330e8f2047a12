"""The parts of the Data page that the report prints too."""

from ...checks.last_periods import untested_defaults
from ...exhibits.blocks import Advice, Beside, Blocks, Caution, Chart, Lead, Note
from ...panel.summary_tables import EVENT_RESULTS
from ...study.pipeline import Pipeline
from ..topic import Page, Topic
from . import figures, sentences, steps, tables

_MAX_CHARACTERS_BESIDE_CHART = 72


def finding(pipeline: Pipeline) -> Blocks:
    yield Lead(sentences.finding(pipeline.panel(), steps.by_period(pipeline)))


def outcome(pipeline: Pipeline) -> Blocks:
    panel = pipeline.panel()
    by_period = steps.by_period(pipeline)
    if panel.has_outcome and panel.has_periods:
        yield Chart("defaults_by_period", figures.defaults_by_period(by_period, panel.calendar.unit))
    for found in untested_defaults(panel):
        yield Caution(found.statement, found.remedies, advice=found.advice)
    yield Note(sentences.outcome(panel, by_period))
    if panel.has_outcome and panel.has_periods:
        yield Advice("Check that the peaks fall just before the bad times that you know of.")


def reading(pipeline: Pipeline) -> Blocks:
    """Show how many events were counted as defaults or set aside, beside the time lines of a few defaulters."""
    events, lines = steps.events(pipeline), steps.time_lines(pipeline)
    yield sentences.events(events, pipeline.panel())
    sources = [column for column in ("file", "column") if events[column].nunique() > 1][-1:]
    results = [result for result in EVENT_RESULTS if result == "counted" or events[result].any()]
    table = tables.EVENTS.show(events, [*sources, "value", "read_as", "rows", *results])
    chart = [] if lines.empty else [Chart("time_lines", figures.time_lines(lines))]
    table_width = sum(events[column].str.len().max() for column in (*sources, "value", "read_as")) + 11 * len(results)
    if chart and table_width <= _MAX_CHARACTERS_BESIDE_CHART:
        yield Beside([table], chart, (3, 2))
    else:
        yield table
        yield from chart


def rows(pipeline: Pipeline) -> Blocks:
    """Show how many rows each step removes, beside the defaults in each period."""
    account = steps.rows(pipeline)
    yield sentences.rows(account)
    yield Beside([tables.ROWS.show(account)], [tables.DEFAULTS_BY_PERIOD.show(steps.by_period(pipeline))])


TOPIC = Topic(
    "data",
    "The data",
    tables.TABLES,
    finding,
    {"Outcome": outcome, "How the outcome was read": reading, "Rows": rows},
    page=Page("data", "table", "Set up"),
)
