"""The sections of the Cohorts page and of its chapter in the report."""

import pandas as pd

from ...evaluation.sample import Pair
from ...exhibits.blocks import Beside, Block, Blocks, Chart, Details, Lead, Note
from ...exhibits.look import Palette
from ...study.pipeline import Pipeline
from ...study.steps.comparison import ranking
from .. import cautions
from ..topic import Page, Topic
from . import figures, sentences, steps, tables


def seconds(pipeline: Pipeline, first: str) -> list[str]:
    """All models other than `first`, starting with those that add information to it."""
    names = dict.fromkeys([*steps.cohorts(pipeline).adding_to(first), *ranking(pipeline)])
    return [name for name in names if name != first]


def _cells(pipeline: Pipeline, pair: Pair | None) -> pd.DataFrame:
    """The cohort-by-decile cells for `pair`. The default pair is the leader and the first of its `seconds`."""
    result = steps.cohorts(pipeline)
    leader = ranking(pipeline)[0]
    return result.grid(*(pair or (leader, seconds(pipeline, leader)[0])))


def finding(pipeline: Pipeline) -> Blocks:
    result = steps.cohorts(pipeline)
    yield from cautions.on_rankings(pipeline)
    yield Lead(sentences.finding(result, ranking(pipeline)[0]))
    yield from cautions.on_absent_models(pipeline)


def heatmap(pipeline: Pipeline, pair: Pair | None = None, shade: str = "surprise") -> Blocks:
    cells = _cells(pipeline, pair)
    sidebar: list[Block] = [sentences.pair(steps.cohorts(pipeline), *cells[["first", "second"]].iloc[0])]
    if shade != "surprise" or cells["expected"].notna().all():
        sidebar.append(Note(sentences.reading(shade)))
    if not cells["rows"].all():
        sidebar.append(Note(sentences.EMPTY_CELLS))
    yield Beside([Chart("cohorts", figures.heatmap(cells, shade))], sidebar, (5, 2))
    table = tables.COHORTS.show(cells, ["cohort", "decile", "rows", "defaults", "expected"])
    yield Details("The cells as a table", [table])


def matrix(pipeline: Pipeline) -> Blocks:
    """Show the tests of incremental information for every ordered pair of models."""
    result = steps.cohorts(pipeline)
    yield sentences.matrix(result)
    yield Chart("which_adds", figures.matrix(result))
    yield Note(sentences.INCREMENTAL_INFORMATION)
    places = {model: place for place, model in enumerate(ranking(pipeline))}
    tests = result.tests.sort_values(["first", "second"], key=lambda models: models.map(places))
    counts = ["first", "second", "riskier_half_defaults", "riskier_half_expected"]
    wrong_way_column = ["wrong_way"] if tests["wrong_way"].any() else []
    yield tables.COHORT_TESTS.show(tests, [*counts, "real", *wrong_way_column, "p_corrected"], top=len(places) - 1)
    if wrong_way_column:
        yield Note(sentences.WRONG_WAY)
    others = ["first", "second", "p_cluster", "p_year", "z_cluster", "z_net", "z_naive"]
    yield Details("Test statistics", [tables.COHORT_TESTS.show(tests, others, name="cohort_tests_z")])


def halves(pipeline: Pipeline, pair: Pair | None = None) -> Blocks:
    """Show observed against expected defaults, separately for the riskier and the safer half of the cohorts."""
    sums = steps.cohorts(pipeline).halves(_cells(pipeline, pair))

    def half(which: str) -> list[Block]:
        part = sums[sums["half"] == which]
        name = f"{which}_cohorts"
        table = tables.COHORT_HALVES.show(part, ["decile", "rows", "defaults", "expected"], name=name)
        return [f"{tables.HALVES[which]}:", Chart(name, figures.half(part, Palette.of(pipeline))), table]

    yield sentences.halves(sums["first"].iloc[0])
    yield Beside(half("riskier"), half("safer"))


def agreement(pipeline: Pipeline, pair: Pair, pairwise: bool = False) -> Blocks:
    """Show the models' rank correlations, and one pair's quartiles. `pairwise` uses all the rows that a pair scores."""
    result = steps.agreement(pipeline, pairwise)
    crossing = result.crossing(*pair)
    yield sentences.agreement_between(result)
    reading = Note("Spearman's rank correlation: 1 for the same order of risk, and 0 for no relation.")
    yield Beside(
        [Chart("agreement", figures.correlations(result.table)), reading],
        [Chart("quartiles", figures.quartiles(crossing)), Note(sentences.opposed(crossing))],
        (3, 2),
    )
    yield tables.AGREEMENT.show(result.table, ["model_a", "model_b", "rows", "spearman", "same_quartile"])


def mean_scores(pipeline: Pipeline) -> Blocks:
    means = steps.mean_scores(pipeline)
    yield sentences.MEAN_SCORES
    yield tables.MEAN_SCORES.show(means)


TOPIC = Topic(
    "cohorts",
    "Do the other models add anything?",
    tables.TABLES,
    finding,
    {"Heatmap": heatmap, "Incremental information": matrix},
    method="cohorts",
    method_label="Cohorts",
    page=Page("cohorts", "grid_on"),
)
