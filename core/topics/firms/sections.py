"""The sections of the Firms page. Throughout, `measure` says what is shown for each model: `pd` or `rank`."""

from dataclasses import replace

from ...errors import Remedy
from ...evaluation.pd_curves import PD_COLUMNS
from ...evaluation.watchlist import FirmRecord, Watchlist
from ...exhibits.blocks import Beside, Blocks, Caution, Chart, Details, Lead, Note
from ...exhibits.formats import Format
from ...exhibits.look import Palette
from ...exhibits.tables import filled_columns
from ...study.pipeline import Pipeline
from .. import cautions
from ..calibration.tables import PD_CURVES
from ..topic import Page, Topic
from . import figures, sentences, steps, tables

_TOP_FIRMS = 50
_MAX_PRINTED_FIRMS = 20


def finding(pipeline: Pipeline, watchlist: Watchlist | None = None, measure: str = "pd") -> Blocks:
    watchlist = watchlist or steps.latest(pipeline)
    yield from cautions.on_rankings(pipeline)
    yield Lead(sentences.finding(watchlist))
    yield from cautions.on_absent_models(pipeline)
    if measure == "pd" and watchlist.has_pds:
        yield from cautions.on_levels(pipeline)
        if changes := steps.verdict_view(pipeline):
            remapped = "Every score is mapped to a PD here. The verdict and the deck use each model's own PDs."
            yield Caution(remapped, (Remedy("Back to the verdict's PDs", changes),))


def riskiest(pipeline: Pipeline, watchlist: Watchlist | None = None, measure: str = "pd") -> Blocks:
    watchlist = watchlist or steps.latest(pipeline)
    measure = measure if watchlist.has_pds else "rank"
    yield Chart("watchlist", figures.riskiest(watchlist, measure, Palette.of(pipeline)))
    if stake := sentences.top(watchlist, _TOP_FIRMS):
        yield stake
    if defaulted := sentences.already_defaulted(watchlist):
        yield defaulted
    outcome = ["outcome"] if watchlist.table["outcome"].notna().any() else []
    grades = [f"{model}.grade" for model in watchlist.rated]
    scores = _model_columns(watchlist, measure)
    shown = ["rank", *watchlist.facts, *outcome, *grades, *scores]
    formats = tables.listed(watchlist, pipeline.study) | scores
    yield tables.WATCHLIST.show(watchlist.table, shown, top=_MAX_PRINTED_FIRMS, formats=formats)
    meaning = "its PD" if measure == "pd" else "its rank, 1 being the riskiest"
    yield Note(f"Each model's column shows {meaning}. {sentences.sources(watchlist, steps.pds(pipeline))}")


def moves(pipeline: Pipeline, watchlist: Watchlist) -> Blocks:
    yield sentences.moves(watchlist)
    if len(moved := watchlist.moves(_TOP_FIRMS)):
        yield Chart("moves", figures.moves(watchlist))
        grades = [f"{model}.{when}" for model in watchlist.rated for when in ("previous_grade", "grade")]
        shown = [*watchlist.facts, *grades, "previous_percentile", "percentile", "move", "rank"]
        yield tables.WATCHLIST.show(moved, shown, name="moves", formats=tables.listed(watchlist, pipeline.study))


def disagreements(pipeline: Pipeline, watchlist: Watchlist) -> Blocks:
    yield sentences.disagreements(watchlist)
    if len(disputed := watchlist.disagreements(_TOP_FIRMS)):
        yield Chart("disagreements", figures.disagreements(watchlist, Palette.of(pipeline)))
        scores = _model_columns(watchlist, "percentile")
        outcomes = filled_columns(disputed, ["outcome", "default_on_file"])
        shown = ["firm", *outcomes, "most_worried", "least_worried", *scores]
        if pipeline.panel().has_outcome:
            yield sentences.outcome_of_disagreements(disputed)
        yield tables.WATCHLIST.show(disputed, shown, name="disagreements", formats=scores)
        yield Note("Each model's column shows the share of firms that it ranks safer than this one.")


def standing(pipeline: Pipeline, firm: FirmRecord, period: str | None, measure: str) -> Blocks:
    """Show where the models rank one firm in `period`, and its scores over time."""
    yield sentences.standing(firm, firm.latest(period), pipeline.panel().has_periods)
    if firm.table["period"].nunique() > 1:
        yield Chart("history", figures.history(firm, "pd" if measure == "pd" else "percentile", Palette.of(pipeline)))


def curve(pipeline: Pipeline, firm: FirmRecord, period: str | None) -> Blocks:
    """Show the firm's cumulative PD by horizon under each model. Yield nothing if no model has a PD curve for it."""
    curves = steps.curves(pipeline, firm, firm.latest(period)["period"].iloc[0])
    if len(curves):
        shown = PD_CURVES.show(curves, ["model", *PD_COLUMNS], name="pd_curve", formats=tables.YEARS_AHEAD)
        yield Beside(
            [Chart("pd_curve", figures.curves(curves, Palette.of(pipeline)))],
            [shown, Note(sentences.curves(curves, pipeline.panel().has_periods))],
            (2, 3),
        )


def drivers(pipeline: Pipeline, firm: FirmRecord, period: str | None, model: str) -> Blocks:
    """Show how much each input contributes to the firm's score under `model`."""
    table = steps.drivers(pipeline, firm, firm.latest(period)["period"].iloc[0], model)
    yield sentences.drivers(table, model)
    if len(table):
        yield Beside([Chart("drivers", figures.drivers(table))], [tables.DRIVERS.show(table)])
    yield Details("Every score of this firm", [tables.HISTORY.show(firm.table)])


def _model_columns(watchlist: Watchlist, measure: str) -> dict[str, Format]:
    """The format of each model's column of `measure`, starting with the model that orders the list.

    The heading is the model's name. A rating also gets the measure's name, or a reader would expect its grades.
    """
    each = tables.WATCHLIST.columns[f"*.{measure}"]
    return {
        f"{model}.{measure}": replace(each, heading=f"{model}: {each.heading}" if model in watchlist.rated else model)
        for model in sorted(watchlist.models, key=lambda model: model != watchlist.by)
    }


TOPIC = Topic(
    "firms",
    "Which borrowers should we watch?",
    tables.TABLES,
    finding,
    {"Watchlist": riskiest},
    method="calibration",
    page=Page("firms", "apartment", "Use"),
    verdict_view=steps.verdict_view,
)
