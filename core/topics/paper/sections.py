"""The section of each part of the paper. Each opens with a finding, and shows one table or chart of another topic."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...checks.last_periods import untested_defaults
from ...errors import NotApplicable
from ...evaluation.calibration import ObservedOverExpected
from ...evaluation.ratings import ALL
from ...evaluation.views import MATCHED
from ...exhibits.blocks import Answer, Blocks, Caution, Chart, Excerpt, Facts, Items, Lead, Note
from ...exhibits.formats import ColumnFormats, Format, percent
from ...exhibits.look import Palette
from ...exhibits.tables import filled_columns
from ...study.conclusion import conclusion
from ...study.pipeline import Pipeline
from ...study.steps import calibration, ratings
from ...study.steps import portfolio as portfolio_steps
from ...study.steps.economic_value import EconomicValue
from ...words import as_subject
from .. import cautions, record
from ..calibration.tables import CALIBRATION_BY_GRADE
from ..data import figures as data_figures
from ..data import sections as data
from ..data import sentences as about_data
from ..data import steps as data_steps
from ..discrimination import figures as curve_figures
from ..discrimination import steps as curve_steps
from ..firms import sentences as about_firms
from ..firms import steps as firms
from ..firms.tables import WATCHLIST, listed
from ..lending import sections as lending
from ..models import sections as models
from ..portfolio import figures as portfolio_figures
from ..portfolio import sections as portfolio
from ..ratings import figures as rating_figures
from ..ratings import sentences as about_ratings
from ..ratings.tables import BACKTEST, amounts
from ..topic import Section
from ..verdict import overview
from ..verdict import sections as verdict_sections
from ..verdict.steps import verdict
from . import sentences

_MAX_BORROWERS = 10
_MAX_MODELS_ACROSS = 5
_MAX_GRADES = 14
_MAX_MODELS_IN_WORDS = 2
_MAX_CURVES = 6
_SHARE_READ_OFF_CAP = 0.1


def _answers(pipeline: Pipeline, *topics: str) -> list[Answer]:
    """The verdict's answers whose evidence is in one of these topics."""
    return [answer for answer in verdict(pipeline).answers if answer.topic in topics]


def _model_for_migration(pipeline: Pipeline) -> str:
    """The model whose migration is shown: the one in use, or else a rating, or else the best."""
    offered = ratings.models(pipeline)
    return next(name for name in (pipeline.study.verdict.incumbent, *offered) if name in offered)


def recommendation(pipeline: Pipeline) -> Blocks:
    """The headline, the warnings and the key figures, with the main findings of the later parts as bullets."""
    yield from verdict_sections.finding(pipeline)
    yield from verdict_sections.key_figures(pipeline)
    found = conclusion(pipeline)
    if not found.decision.conclusive:
        yield from verdict(pipeline).answers
        return
    left_out = pipeline.study.report.leave_out
    points = []
    for name, section in (("grades", grades), ("money", money)):
        if name not in left_out:
            points += _leads(pipeline, section)
    if "certainty" not in left_out:
        points += sentences.better_mix(found)
    if found.oversampled:
        points.append(sentences.OVERSAMPLED)
    if points:
        yield Items(points)


def _leads(pipeline: Pipeline, section: Section) -> list[str]:
    """The text of a section's `Lead` blocks, or none if the section does not apply."""
    with suppress(NotApplicable):
        return [block.text for block in section(pipeline) if isinstance(block, Lead)]
    return []


def scoreboard(pipeline: Pipeline) -> Blocks:
    found = conclusion(pipeline)
    if found.evidence:
        table = overview.scoreboard(found, pipeline.study.report.currency)
        yield from cautions.on_rankings(pipeline)
        yield Lead(sentences.scoreboard(found))
        yield table
        terms = sentences.terms_of_scoreboard(found, pipeline.study.report.currency)
        yield Items([terms, *overview.key_to_scoreboard(found)])


def curves(pipeline: Pipeline) -> Blocks:
    """The CAP curves of the best models and of the model in use."""
    found = conclusion(pipeline)
    if not found.evidence or not found.decision.conclusive:
        return
    ranking = found.evidence.pooled.ranking
    drawn = [name for place, name in enumerate(ranking) if place < _MAX_CURVES or name == found.decision.incumbent]
    points = curve_steps.points(pipeline, curve_steps.viewed(pipeline, MATCHED))
    points = points[points["model"].isin(drawn)]

    def avoided(model: str) -> float:
        curve = points[points["model"] == model]
        return float(np.interp(_SHARE_READ_OFF_CAP, curve["share_of_rows"], curve["share_of_defaults"]))

    yield from cautions.on_rankings(pipeline)
    yield Lead(sentences.curves(ranking[0], _SHARE_READ_OFF_CAP, avoided(ranking[0])))
    yield Chart("cap", curve_figures.curves(points, curve_figures.CURVES["CAP"], Palette.of(pipeline)))
    if len(ranking) > 1:
        incumbent = found.decision.incumbent
        rival = incumbent if incumbent and incumbent in ranking[1:] else ranking[1]
        yield sentences.rival_curve(rival, avoided(rival))
    yield sentences.HOW_TO_READ_CAP
    if len(drawn) < len(ranking):
        yield f"The chart shows {len(drawn)} of the {len(ranking)} models."


def certainty(pipeline: Pipeline) -> Blocks:
    """The chart of gaps in AUC, with the verdict's answers on how sure the ranking is."""
    found = conclusion(pipeline)
    if found.decision.conclusive:
        yield from cautions.on_rankings(pipeline)
        yield Lead(sentences.certainty(found))
        yield from verdict_sections.gaps(pipeline)
        yield from _answers(pipeline, "discrimination", "mix", "cohorts")


def kinds(pipeline: Pipeline) -> Blocks:
    """A line on what each model is."""
    yield from models.finding(pipeline)
    for block in models.kinds(pipeline):
        if isinstance(block, Excerpt) and len(block.frame) <= _MAX_MODELS_IN_WORDS:
            yield Facts([(as_subject(model), line) for model, line in block.written()])
        else:
            yield block
    if failed := [scores.name for scores in pipeline.all_scores() if scores.failure]:
        yield f"{as_subject(*failed)} could not run on these data."


def grades(pipeline: Pipeline) -> Blocks:
    """One model's back-test by grade, with the verdict's answer on the PDs. It is withheld on oversampled data."""
    found = conclusion(pipeline)
    model = found.model_for_backtest
    if model is None or found.oversampled:
        return
    if model in found.all_levels and model not in found.rating_faults:
        yield from _calibration_by_grade(pipeline, found.all_levels[model])
    elif "ratings" in pipeline.study.methods and ratings.has_tested_pds(pipeline, model):
        yield from _rating_backtest(pipeline, model)
    else:
        return
    yield from _answers(pipeline, "calibration")
    yield from cautions.on_rankings(pipeline)
    yield from cautions.on_levels(pipeline)


def _calibration_by_grade(pipeline: Pipeline, level: ObservedOverExpected) -> Blocks:
    yield Lead(sentences.level(level))
    table = calibration.by_grade(calibration.in_verdict_view(pipeline))
    table = table[table["model"] == level.model].iloc[::-1]
    columns = ["from_safest", "rows", "mean_pd", "defaults", "default_rate", "light"]
    excerpt = CALIBRATION_BY_GRADE.show(table, columns, formats={"from_safest": Format(f"Grade of {level.model}")})
    yield replace(excerpt, lights={"light": list(table["light"])})


def _rating_backtest(pipeline: Pipeline, model: str) -> Blocks:
    counts = ratings.counts(pipeline, model)
    table = ratings.pooled_backtest(pipeline, model)
    yield Lead(about_ratings.finding(counts, table))
    grade = replace(BACKTEST.columns["grade"], heading=f"Grade of {model}")
    yield from _grades_with_lights(table, {**amounts(pipeline.study, counts.cohorts_in(ALL)), "grade": grade})
    if counts.too_few_defaults:
        yield Caution(sentences.few_defaults(counts.defaulting_firms))
    yield Note(about_ratings.scale(counts))


def _grades_with_lights(table: pd.DataFrame, formats: ColumnFormats) -> Blocks:
    """The back-test's table with traffic lights. A long scale shows only the grades that fail, and the total."""
    shown = table[table["rows"] > 0]
    is_shortened = len(shown) > _MAX_GRADES and shown["light"].notna().any()
    if is_shortened:
        shown = shown[shown["light"].isin(["red", "amber", "blue"]) | (shown.index == shown.index[-1])]
    columns = ["grade", "rows", "exposure", "mean_pd", "defaults", "default_rate", "light"]
    shown = shown.assign(exposure=shown["exposure"] / table["exposure"].iloc[-1])
    formats = {**formats, "exposure": Format("Exposure share", percent(1))}
    excerpt = BACKTEST.show(shown, filled_columns(shown, columns), top=len(shown), formats=formats)
    yield replace(excerpt, lights={"light": list(shown["light"])})
    if is_shortened:
        yield "The grades that are not listed are green, or have no PD."


def migration(pipeline: Pipeline) -> Blocks:
    """One model's migration matrix over all years."""
    if "ratings" in pipeline.study.methods:
        model = _model_for_migration(pipeline)
        ratings.migration(pipeline, model)  # This raises `NotApplicable` if no year has a next one.
        counts = ratings.counts(pipeline, model)
        yield Lead(sentences.migration(ratings.summary(pipeline, model).iloc[-1]))
        yield Chart("grade_migration", rating_figures.migration(counts, ALL))
        yield f"Each row shows where a grade's borrowers are a year later. {about_ratings.migration(counts, ALL)}"
        if not counts.are_own:
            yield Note(about_ratings.scale(counts))
        yield from cautions.on_levels(pipeline)


def money(pipeline: Pipeline) -> Blocks:
    """What the better model is worth, if the verdict quotes money."""
    found = conclusion(pipeline)
    if isinstance(found.value, EconomicValue):
        yield from cautions.on_rankings(pipeline)
        for block in lending.for_committee(pipeline):
            if isinstance(block, Chart) and len(pipeline.sample().names) == 1:
                # A single model has no rival to stand beside, so its chart compares cut-offs.
                curve = portfolio_steps.cut_offs(pipeline)
                yield Chart("losses_by_cut_off", portfolio_figures.losses_by_cut_off(curve))
            else:
                yield block
        yield from _answers(pipeline, "lending")


def market(pipeline: Pipeline) -> Blocks:
    """The two-bank market. It is left out with the part on money, which itself shows it if there is no cut-off."""
    value = conclusion(pipeline).value
    if isinstance(value, EconomicValue) and value.has_cut_off and "money" not in pipeline.study.report.leave_out:
        yield from cautions.on_rankings(pipeline)
        yield from lending.market_for_committee(pipeline)
        yield from lending.market_explained(pipeline)


def bad_year(pipeline: Pipeline) -> Blocks:
    """The book's expected loss today and under each scenario."""
    if "portfolio" in pipeline.study.methods:
        yield from portfolio.bad_year(pipeline)
        yield sentences.which_book(portfolio_steps.scenarios(pipeline).book)


def borrowers(pipeline: Pipeline) -> Blocks:
    """The riskiest borrowers of the latest period, under the recommended model."""
    found = conclusion(pipeline)
    if "calibration" in pipeline.study.methods:
        watchlist = firms.latest_without_pds(pipeline) if found.oversampled else firms.latest(pipeline)
        shown_models = [
            name for name in dict.fromkeys([watchlist.by, found.decision.incumbent]) if name in watchlist.models
        ]
        scores = [f"{name}.{measure}" for name in shown_models for measure in ("grade", "pd")]
        scores = filled_columns(watchlist.table, (column for column in scores if column in watchlist.table))
        yield from cautions.on_rankings(pipeline)
        yield Lead(about_firms.finding(watchlist))
        riskiest = watchlist.table.head(_MAX_BORROWERS)
        columns = [
            "rank",
            *filled_columns(riskiest, watchlist.facts),
            *(scores or watchlist.by_model("rank")[:_MAX_MODELS_ACROSS]),
        ]
        formats = listed(watchlist, pipeline.study)
        formats["rank"] = replace(
            WATCHLIST.columns["rank"], heading=f"Rank under {watchlist.ranking_model or 'all models'}"
        )
        yield WATCHLIST.show(riskiest, columns, formats=formats)
        if summary := about_firms.top(watchlist, _MAX_BORROWERS):
            yield summary
        yield from cautions.on_levels(pipeline)


def panel(pipeline: Pipeline) -> Blocks:
    """The size of the data, and the defaults in each period."""
    yield from data.finding(pipeline)
    by_period = data_steps.by_period(pipeline).query("known > 0")
    if len(by_period) > 1 and by_period["defaults"].any():
        yield Chart("defaults_by_period", data_figures.defaults_by_period(by_period, pipeline.panel().calendar.unit))
    yield about_data.rows(data_steps.rows(pipeline))
    yield from map(sentences.untested, untested_defaults(pipeline.panel()))


def limits(pipeline: Pipeline) -> Blocks:
    """The open warnings, and the limits that hold for any study."""
    concluded = verdict(pipeline)
    yield Lead(sentences.limits(concluded))
    yield Items(
        [*(warning.statement for warning in concluded.warnings), *sentences.standing_limits(pipeline, concluded)]
    )


def source(pipeline: Pipeline) -> Blocks:
    yield Lead("The same data and the same study give these figures again.")
    yield from record.source(pipeline)
