"""The sections of the Calibration page, which compare PDs with defaults overall, by grade, by period and by horizon."""

import pandas as pd

from ...errors import NotApplicable, Remedy
from ...exhibits.blocks import Blocks, Caution, Chart, Details, Lead, Note
from ...exhibits.look import Palette
from ...exhibits.tables import ResultTable, filled_columns
from ...study.pipeline import Pipeline
from ...study.steps import calibration as steps
from ...study.steps.comparison import decision_without_mix
from .. import cautions
from ..topic import Page, Topic
from . import figures, sentences, tables

_COUNT_COLUMNS = ["rows", "defaults", "expected_defaults", "mean_pd", "default_rate"]
_MAX_RED_ROWS = 30


def _featured(pipeline: Pipeline, table: pd.DataFrame, model: str | None) -> dict[str, pd.DataFrame]:
    """The table's rows for each model to show: `model`, or if that is None, the leader and those under review."""
    ranked = steps.models_in(pipeline, table)
    featured = (ranked[0], *decision_without_mix(pipeline).models_to_review)
    names = [model] if model else [name for name in ranked if name in featured]
    return {name: table[table["model"] == name] for name in names}


def _red_in_others(pipeline: Pipeline, declared: ResultTable, table: pd.DataFrame, key: str) -> Blocks:
    """One table of the red grades or periods of all the models that the report does not show in full."""
    others = table[~table["model"].isin(list(_featured(pipeline, table, None))) & table["light"].notna()]
    if others.empty:
        return
    red = others[others["light"] == "red"]
    red = steps.by_rank(pipeline, red.iloc[::-1] if key == "grade" else red)
    yield sentences.red_in_others(red, key)
    if len(red):
        shown = ["model", "from_safest" if key == "grade" else key, *_COUNT_COLUMNS]
        yield declared.show(red, shown, name=f"red_by_{key}", top=_MAX_RED_ROWS)


def finding(pipeline: Pipeline) -> Blocks:
    """The section that names the model whose PDs have the smallest error."""
    result = steps.backtest(pipeline)
    yield from cautions.on_rankings(pipeline)
    if changes := steps.verdict_view(pipeline):
        changed = sentences.changed_view(pipeline.study.calibration, pipeline.panel().horizon_months)
        yield Caution(changed, (Remedy("Back to the verdict's PDs", changes),))
    yield Lead(sentences.finding(result, steps.levels(pipeline)))
    yield Note(" ".join([sentences.tested_rows(result), *result.left_out]))
    yield from cautions.on_levels(pipeline)


def overview(pipeline: Pipeline) -> Blocks:
    """The section that compares every model's expected defaults with those observed."""
    result = steps.backtest(pipeline)
    grades = steps.by_grade(pipeline)
    ranked = steps.by_rank(pipeline, result.table)
    described = []
    if not result.too_few_defaults and not steps.verdict_view(pipeline):
        quoted = steps.verdict_levels(pipeline)
        reviewed = decision_without_mix(pipeline).models_to_review
        yield from (sentences.level(quoted[name]) for name in reviewed if name in quoted)
        described = [name for name in reviewed if name in quoted and quoted[name].red_grades]
    yield sentences.levels(result, steps.levels(pipeline).values(), described)
    yield Chart("calibration", figures.predicted_against_observed(grades, Palette.of(pipeline)))
    yield Note(sentences.reading(result))
    level = ["mean_pd", "default_rate", "ratio", "ratio_low", "ratio_high", "brier", "brier_skill"]
    yield tables.CALIBRATION.show(ranked, filled_columns(ranked, ["model", "source", *level]))
    tests = ["model", "hosmer_lemeshow", "p_hosmer_lemeshow", "z_spiegelhalter", "p_spiegelhalter"]
    classical = tables.CALIBRATION.show(ranked, tests, name="calibration_tests")
    yield Details("Hosmer-Lemeshow and Spiegelhalter", [classical, Note(sentences.caveat(result))])


def by_grade(pipeline: Pipeline, model: str | None = None) -> Blocks:
    """The section that tests the PDs in each grade, of `model` or else of the models that the report features."""
    table = steps.by_grade(pipeline)
    for grades in _featured(pipeline, table, model).values():
        shown = tables.with_bad_years(grades.iloc[::-1])
        yield sentences.lights(shown, shown["from_safest"], "grade")
        yield Chart("calibration_by_grade", figures.by_grade(shown, Palette.of(pipeline)))
        columns = filled_columns(shown, ["from_safest", *_COUNT_COLUMNS, "p_jeffreys", "p_bad_years", "light"])
        yield tables.CALIBRATION_BY_GRADE.show(shown, columns, formats=tables.BAD_YEARS)
    if model is None:
        yield from _red_in_others(pipeline, tables.CALIBRATION_BY_GRADE, table, "grade")
    yield Note(sentences.reading_grades(table, pipeline.study.calibration))


def by_period(pipeline: Pipeline, model: str | None = None, graded: bool = False) -> Blocks:
    """The section that tests the PDs in each period. If `graded`, its table has a row for each period and grade."""
    if not pipeline.panel().has_periods:
        raise NotApplicable("No column is mapped as the period.", keys=("columns.period",))
    table = steps.by_period(pipeline)
    shown = [*_COUNT_COLUMNS, "critical_defaults", "p_jeffreys", "p_binomial", "light"]
    for name, periods in _featured(pipeline, table, model).items():
        yield sentences.lights(periods, periods["period"], "period")
        yield Chart("calibration_by_period", figures.by_period(periods, Palette.of(pipeline)))
        if graded:
            grades = steps.by_period(pipeline, graded=True)
            grades = grades[grades["model"] == name]
            columns = filled_columns(grades, ["period", "from_safest", *shown])
            yield tables.CALIBRATION_BY_PERIOD_AND_GRADE.show(grades, columns)
        else:
            yield tables.CALIBRATION_BY_PERIOD.show(periods, filled_columns(periods, ["period", *shown]))
    if model is None:
        yield from _red_in_others(pipeline, tables.CALIBRATION_BY_PERIOD, table, "period")
    if table["light"].notna().any():
        yield Note(sentences.limits(pipeline.study.calibration))


def by_horizon(pipeline: Pipeline, model: str | None = None) -> Blocks:
    """The section that tests the PD curves over one to five years."""
    horizons = steps.by_horizon(pipeline)
    level = ["source", "rows", "defaults", "mean_pd", "default_rate", "brier", "brier_skill", "carried"]
    for name, curves in _featured(pipeline, horizons.by_grade, model).items():
        own = horizons.table[horizons.table["model"] == name]
        yield sentences.curves(curves, own)
        yield Chart("pd_curves_by_grade", figures.curves(curves))
        yield Note(sentences.reading_curves(are_own=pipeline.scores(name).grades is not None))
        yield tables.CALIBRATION_BY_HORIZON.show(own, ["horizon_months", *level], name="pd_curve_by_horizon")
        shown = ["grade", "years", "rows", "followed", "mean_pd", "default_rate", "default_rate_no_exits", "left"]
        yield Details("The curves of every grade", [tables.PD_CURVES_BY_GRADE.show(curves, shown)])
    yield sentences.ALL_HORIZONS
    yield Chart("calibration_by_horizon", figures.by_horizon(horizons.table, Palette.of(pipeline)))
    ranked = steps.by_rank(pipeline, horizons.table).sort_values("horizon_months", kind="stable")
    yield Details("Every model", [tables.CALIBRATION_BY_HORIZON.show(ranked, ["horizon_months", "model", *level])])


TOPIC = Topic(
    "calibration",
    "Are the probabilities right?",
    tables.TABLES,
    finding,
    {
        "Predicted and observed": overview,
        "By grade": by_grade,
        "By period": by_period,
        "By horizon": by_horizon,
    },
    method="calibration",
    method_label="Calibration",
    page=Page("calibration", "straighten"),
    verdict_view=steps.verdict_view,
)
