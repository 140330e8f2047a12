"""The sections of the Ratings page: the back-test, migration and stability of one model's grades.

In the report, a section shows each model that has grades of its own, or else the model in use or the leader.
"""

from collections.abc import Callable

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.ratings import ALL
from ...exhibits.blocks import Advice, Beside, Block, Blocks, Chart, Details, Lead, Note
from ...exhibits.look import Palette
from ...exhibits.tables import filled_columns
from ...study.pipeline import Pipeline
from ...study.steps import calibration as calibration_steps
from ...study.steps import ratings as steps
from ...study.steps.findings import open_findings
from .. import cautions
from ..calibration import sentences as calibration_sentences
from ..calibration.tables import BAD_YEARS, STABILITY, with_bad_years
from ..topic import Page, Section, Topic
from . import figures, sentences, tables


def _of_period(table: pd.DataFrame, period: str) -> pd.DataFrame:
    return table[table["period"] == period]


def finding(pipeline: Pipeline, model: str | None = None, period: str = ALL) -> Blocks:
    """The section that says whether any grade is under-priced. `period` is a year's label, or `ALL`."""
    model = model or steps.models(pipeline)[0]
    yield from cautions.on_rankings(pipeline)
    findings = open_findings(pipeline, pipeline.scores(model).findings)
    yield from (cautions.warning(pipeline, found) for found in findings if found.serious)
    counts = steps.counts(pipeline, model)
    yield Lead(sentences.finding(counts, _of_period(steps.backtest(pipeline, model), period)))
    for found in findings:
        if not found.serious:
            yield Note(found.statement)
            if found.advice:
                yield Advice(found.advice)
    if counts.are_own and not counts.has_pds:
        yield Advice(sentences.WHERE_PDS_GO)
    yield from cautions.on_levels(pipeline)


def backtest(pipeline: Pipeline, model: str, period: str = ALL) -> Blocks:
    """The section that compares each grade's PD with its defaults."""
    counts = steps.counts(pipeline, model)
    table = with_bad_years(_of_period(steps.backtest(pipeline, model), period))
    grades = table.iloc[:-1]
    yield sentences.backtest(counts, table)
    chart = figures.backtest(grades, Palette.of(pipeline)) if counts.has_outcomes else figures.borrowers(grades)
    yield Chart("grade_backtest", chart)
    tests = ["light", "p_jeffreys", "p_bad_years"]
    shown = filled_columns(table, ["grade", "rows", "exposure", "mean_pd", "defaults", "default_rate", *tests])
    notes = [sentences.scale(counts)]
    if "light" in shown:
        notes.append(calibration_sentences.limits(pipeline.study.calibration))
    if counts.has_outcomes:
        table = table.merge(steps.long_run(pipeline, model), on=["model", "grade"], how="left")
    if counts.has_outcomes and len(counts.periods) > 1:
        shown.append("long_run_rate")
    if counts.too_few_defaults:
        shown.append("prudent_pd")
        notes.append(sentences.prudence(counts))
    formats = tables.amounts(pipeline.study, counts.cohorts_in(period))
    yield tables.BACKTEST.show(table, shown, formats={**tables.LONG_RUN.columns, **BAD_YEARS, **formats})
    yield Note(" ".join(notes))


def migration(pipeline: Pipeline, model: str, period: str = ALL) -> Blocks:
    """The section on how borrowers moved between grades in a year."""
    counts = steps.counts(pipeline, model)
    moves = _of_period(steps.migration(pipeline, model), period)
    if moves.empty:
        raise NotApplicable(
            f"The panel has no rows a year after {period}.", advice="Choose an earlier year, or all years."
        )
    yield sentences.migration(counts, period)
    yield Chart("grade_migration", figures.migration(counts, period))
    yield Note(f"Each row adds up to 100%. Left of the diagonal is an upgrade. {sentences.off_diagonal(moves)}")
    by_year = steps.summary(pipeline, model).dropna(subset="upgraded")
    if len(by_year):
        yield tables.SUMMARY.show(by_year, ["period", "upgraded", "downgraded", "bandwidth_up", "bandwidth_down"])
    yield Details("The counts", [tables.MIGRATION.show(moves, ["grade", "next_grade", "rows", "share", "z"])])


def stability(pipeline: Pipeline, model: str, period: str = ALL) -> Blocks:
    """The section on whether the AUC has fallen, and on how the borrowers are spread over the grades."""
    counts = steps.counts(pipeline, model)
    summary = steps.summary(pipeline, model)
    palette = Palette.of(pipeline)
    development = steps.development_aucs(pipeline).get(model)
    left: list[Block] = []
    if counts.has_outcomes:
        left.append(sentences.discrimination(_of_period(summary, period).iloc[0], development))
        if len(counts.periods) > 1 and summary["auc"].notna().any():
            left.append(Chart("rating_auc", figures.auc(summary.iloc[:-1], development, palette)))
    right: list[Block]
    try:
        index = calibration_steps.stability_of(pipeline, model)
    except NotApplicable as stop:
        right, folded = [stop.reason], []
    else:
        right = [
            sentences.stability(index),
            Chart("stability", figures.stability(index, pipeline.study.calibration, palette)),
        ]
        shown = ["period", "rows", "psi", "psi_chance", "light", "psi_since_first", "light_since_first"]
        folded = [Details("The stability index by period", [STABILITY.show(index, shown)])]
        right.append(Note("A shift need not be a fault: in a recession, firms should move to riskier grades."))
        if pipeline.scores(model).rescore is not None:
            right.append(Note("This model is refitted each period, so both periods are scored with the same fit."))
    if left:
        yield Beside(left, right)
    else:
        yield from right
    yield sentences.concentration(_of_period(steps.backtest(pipeline, model), period))
    shown = ["period", "rows", "defaults", "auc", "se_delong", "p_auc_fall", "concentration", "concentration_exposure"]
    formats = tables.amounts(pipeline.study, counts.cohorts_in(ALL))
    yield tables.SUMMARY.show(summary, filled_columns(summary, shown), formats=formats)
    yield from folded


def _on_paper(section: Callable[[Pipeline, str], Blocks]) -> Section:
    """Turn a section on one model into the report's section, which shows each rating in turn."""

    def for_each_rating(pipeline: Pipeline) -> Blocks:
        models = steps.models(pipeline)
        for model in [name for name in models if pipeline.scores(name).grades is not None] or models[:1]:
            # The chapter's own finding has introduced the first model.
            if model != models[0] and section is backtest:
                pooled = _of_period(steps.backtest(pipeline, model), ALL)
                yield sentences.finding(steps.counts(pipeline, model), pooled)
            elif model != models[0]:
                yield f"{model}:"
            yield from section(pipeline, model)

    return for_each_rating


TOPIC = Topic(
    "ratings",
    "Is each grade priced right?",
    tables.TABLES,
    finding,
    {"Back-test": _on_paper(backtest), "Migration": _on_paper(migration), "Stability": _on_paper(stability)},
    method="ratings",
    method_label="Ratings",
    page=Page("ratings", "stairs"),
)
