"""The sections of the Discrimination page and of its chapter in the report."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import NotApplicable, Remedy
from ...evaluation.views import MATCHED, View
from ...exhibits.blocks import Beside, Block, Blocks, Caution, Chart, Details, Excerpt, Lead, Note
from ...exhibits.look import Palette
from ...exhibits.tables import ResultTable, filled_columns
from ...study.pipeline import Pipeline
from ...study.steps import comparison
from ...study.steps.findings import wrong_way
from .. import cautions
from ..topic import Page, Topic
from . import figures, sentences, steps, tables

_MAX_PRINTED_PAIRS = 15
"""The report prints this many pairs of models, or more if the leader is in more."""
_AUC = ["rows", "defaults", "auc", "auc_low", "auc_high"]


def finding(pipeline: Pipeline) -> Blocks:
    result = comparison.matched(pipeline)
    yield from cautions.on_rankings(pipeline)
    if result.too_few_defaults:
        yield Lead(sentences.too_few(pipeline.sample()))
    else:
        yield Lead(
            sentences.standing(result, comparison.decision_without_mix(pipeline), pipeline.panel().calendar.unit)
        )
    yield from cautions.on_absent_models(pipeline)
    yield from (Caution.of(hint) for hint in wrong_way(pipeline))


def _announce_view(pipeline: Pipeline, noun: str = "", *compared: str) -> Generator[Block, None, View]:
    """Yield a caution if the chosen view differs from the verdict's, and return the view that applies.

    A section that compares all periods, for example, must ignore a chosen period. `compared` names the fields of the
    view that it ignores, and `noun` is the word for them on the page.
    """
    chosen = steps.chosen_view(pipeline)
    view = chosen.without(*compared)
    if view != MATCHED:
        yield Caution(sentences.changed_view(view), (Remedy("Back to all rows", steps.verdict_view(pipeline)),))
    if view != chosen:
        yield sentences.choice_set_aside(noun)
    return view


def _results_in_view(pipeline: Pipeline) -> Generator[Block, None, steps.ViewResult]:
    """Return the chosen view's results. If it is not the verdict's view, first yield a caution and its finding."""
    view = yield from _announce_view(pipeline)
    shown = steps.viewed(pipeline, view)
    if view != MATCHED:
        yield f"In this view: {sentences.finding(shown.result)}"
    return shown


def _labelled_with_view(view: View, excerpt: Excerpt) -> Excerpt:
    """Put the view into the download's file name and into a last column, unless it is the matched sample."""
    if view == MATCHED:
        return excerpt
    return replace(excerpt, name=f"view_{excerpt.name}", frame=tables.with_view(excerpt.frame, view))


def curves(pipeline: Pipeline, shape: str = "ROC", banded: bool = False) -> Blocks:
    """Show the curves and the AUCs. `shape` is a key of `figures.CURVES`, and `banded` adds 95% confidence bands."""
    shown = yield from _results_in_view(pipeline)
    view = steps.chosen_view(pipeline)
    kind = figures.CURVES[shape]
    palette = Palette.of(pipeline)
    bands = steps.bands(pipeline, shown, kind.axis) if banded else None
    drawn = Chart(shape.lower(), figures.curves(steps.points(pipeline, shown), kind, palette, bands))
    yield Beside([drawn, Note(sentences.READING)], [Chart("auc", figures.aucs(shown.result, palette))], (3, 2))
    ranked = shown.result.table.sort_values("auc", ascending=False, kind="stable")
    yield _labelled_with_view(
        view, tables.DISCRIMINATION.show(ranked, ["model", *_AUC, "accuracy_ratio", "se_cluster"])
    )
    columns = ["model", "auc", "se_cluster", "se_delong", "se_hanley_mcneil"]
    errors = tables.DISCRIMINATION.show(ranked, columns, name="auc_errors")
    yield Details("The other standard errors", [_labelled_with_view(view, errors)])


def tests(pipeline: Pipeline) -> Blocks:
    """Show the tests of the gap in AUC between each pair of models, and where their curves cross."""
    shown = yield from _results_in_view(pipeline)
    view = steps.chosen_view(pipeline)
    result = shown.result
    if view == MATCHED:
        yield sentences.certainty(comparison.evidence(pipeline))
    if result.tests.empty:
        raise NotApplicable(
            "Testing a gap needs two models on the same rows.", advice="Add a model, or choose a shared sample."
        )
    if view != MATCHED or len(result.tests) > 1 or result.tests["same_ranking"].any():
        yield sentences.tests(result)
    gap = ["model_a", "model_b", "difference"]
    places = result.tests[["model_a", "model_b"]].map(result.ranking.index)
    pairs = result.tests.iloc[np.lexsort([places.max(axis=1), places.min(axis=1)])]
    tested = ["wide_low", "wide_high", "p_cluster", "p_year", "real"]
    yield _labelled_with_view(
        view, tables.AUC_TESTS.show(pairs, [*gap, *tested], top=max(len(result.ranking) - 1, _MAX_PRINTED_PAIRS))
    )
    others = [*gap, "z_cluster", "z_delong", "z_hanley_mcneil", "p_holm"]
    yield Details(
        "DeLong and Hanley-McNeil tests",
        [_labelled_with_view(view, tables.AUC_TESTS.show(pairs, others, name="auc_tests_z"))],
    )
    dominance = steps.dominance(pipeline, shown)
    yield sentences.dominance(dominance, result.ranking[0])
    details = [tables.DOMINANCE.show(dominance.table)]
    if len(dominance.crossings):
        details.append(tables.CROSSINGS.show(dominance.crossings))
    yield Details("Where the curves cross", [_labelled_with_view(view, table) for table in details])


def cut_off(pipeline: Pipeline) -> Blocks:
    """Show the type I and type II errors at the study's cut-off, and the defaults in each decile."""
    shown = yield from _results_in_view(pipeline)
    view = steps.chosen_view(pipeline)
    errors = steps.classification(pipeline, shown)
    yield sentences.classification(errors)
    errors = errors.sort_values("type_1_error", kind="stable")
    yield _labelled_with_view(
        view, tables.CLASSIFICATION.show(errors, [column for column in errors if column != "cut_off"])
    )
    counts = steps.deciles(pipeline, shown)
    yield sentences.deciles(counts)
    chart = Chart("deciles", figures.deciles(counts, Palette.of(pipeline)))
    yield Details("Defaults by decile", [chart, _labelled_with_view(view, tables.DECILES.show(counts))])


def by_period(pipeline: Pipeline) -> Blocks:
    unit = pipeline.panel().calendar.unit
    view = yield from _announce_view(pipeline, "period", "period")
    yield from _breakdown(pipeline, view, tables.AUC_BY_PERIOD, steps.by_period(pipeline, view), "period", unit)


def by_segment(pipeline: Pipeline) -> Blocks:
    view = yield from _announce_view(pipeline, "segment", "segment")
    yield from _breakdown(pipeline, view, tables.AUC_BY_SEGMENT, steps.by_segment(pipeline, view), "segment", "segment")


def by_horizon(pipeline: Pipeline) -> Blocks:
    panel = pipeline.panel()
    if panel.history and panel.history.flag_is_outcome:
        raise NotApplicable(
            f"The flag says whether a firm defaults within {panel.horizon_months} months, so other horizons do not "
            "apply. They need the dates of the defaults."
        )
    view = yield from _announce_view(pipeline, "horizon", "horizon_months")
    aucs = steps.by_horizon(pipeline, view)
    yield from _breakdown(pipeline, view, tables.AUC_BY_HORIZON, aucs, "horizon_months", "horizon")


def _breakdown(pipeline: Pipeline, view: View, table: ResultTable, aucs: pd.DataFrame, key: str, noun: str) -> Blocks:
    """Show the AUCs for each value of the column `key`, which the sentences call `noun`."""
    if aucs.dropna(subset="auc")[key].nunique() == 1:
        raise NotApplicable(
            f"Only one {noun} holds both defaults and survivors, so there is no other to compare it with."
        )
    yield sentences.breakdown(aucs, key, noun, steps.viewed(pipeline, view).result.ranking)
    title = table.columns[key].heading
    yield Chart(table.name, figures.breakdown(aucs, key, title, Palette.of(pipeline), ordered=key != "segment"))
    yield _labelled_with_view(view, table.show(aucs, [key, "model", *_AUC, "accuracy_ratio"]))


def samples(pipeline: Pipeline) -> Blocks:
    """Compare the AUCs on the matched sample with those on all the rows that each model scores."""
    view = yield from _announce_view(pipeline, "sample", "sample", "pair")
    others = steps.other_samples(pipeline, view)
    yield sentences.samples(others)
    profile = filled_columns(others.own, ["firms", "default_rate", "median_assets", "median_leverage"])
    study = pipeline.study
    assets = tables.AUC_BY_SAMPLE.columns["median_assets"].with_unit(study.data.money_unit, study.report.currency)
    columns = ["sample", "model", "rows", "auc", *profile]
    yield _labelled_with_view(view, tables.AUC_BY_SAMPLE.show(others.own, columns, formats={"median_assets": assets}))
    if len(others.pairwise):
        pairs = _labelled_with_view(view, tables.AUC_PAIRWISE.show(others.pairwise))
        yield Details("Each pair of models, on all the rows that both score", [pairs])
    if view == MATCHED:
        by_view = tables.AUC_BY_VIEW.show(steps.by_view(pipeline), ["view", "model", *_AUC])
        yield Details("The matched sample, with other ways to rank and to count a default", [by_view])


TOPIC = Topic(
    "discrimination",
    "Which model ranks firms best?",
    tables.TABLES,
    finding,
    {"Curves": curves, "Tests": tests, "Cut-off": cut_off, "By period": by_period, "Samples": samples},
    method="discrimination",
    method_label="Discrimination",
    page=Page("discrimination", "show_chart"),
    verdict_view=steps.verdict_view,
)
