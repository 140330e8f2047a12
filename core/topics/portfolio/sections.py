"""The sections on expected loss, weak spots, cut-offs and swap sets.

Where a section takes a `model`, None stands for the model in use, or else for the one with the highest AUC.
"""

from ...errors import NotApplicable, Remedy
from ...evaluation.sample import Pair
from ...evaluation.weak_spots import proven
from ...exhibits.blocks import Beside, Blocks, Caution, Chart, Details, Lead, Note
from ...exhibits.formats import COMMON, MONEY, Format, coded, in_currency
from ...exhibits.look import Palette
from ...exhibits.tables import filled_columns
from ...lending.portfolio import Scenario
from ...study.pipeline import Pipeline
from ...study.steps import lending
from ...study.steps import portfolio as steps
from ...study.steps.comparison import decision_without_mix
from .. import cautions
from ..firms.steps import verdict_view
from ..lending.sentences import IF_REFUSED, TOO_FEW
from ..topic import Page, Topic
from . import figures, sentences, tables

EXPECTED_LOSS = "Expected loss"
WEAK_SPOTS = "Weak spots"

_MAX_SEGMENTS_DRAWN = 15
_SHARES_LISTED = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3)


def finding(pipeline: Pipeline, model: str | None = None) -> Blocks:
    """The expected loss in one sentence, with whatever puts its PDs in doubt."""
    found = steps.scenarios(pipeline, model)
    yield from cautions.on_rankings(pipeline)
    yield Lead(sentences.expected_loss(found, pipeline.study.report.currency))
    yield from cautions.on_levels(pipeline)
    level = steps.pd_level(pipeline, found.book.model)
    if level and sentences.wrong_level(level):
        yield Caution(sentences.wrong_level(level))
    if changes := verdict_view(pipeline):
        remapped = "Every score is mapped to a PD here. The verdict and the deck use each model's own PDs."
        yield Caution(remapped, (Remedy("Back to the verdict's PDs", changes),))


def bad_year(pipeline: Pipeline) -> Blocks:
    """The finding, one chart and what it assumes, for a slide."""
    found = steps.scenarios(pipeline)
    yield from finding(pipeline)
    yield Chart("scenarios", figures.scenarios(found.totals(), sentences.scenario_names(found)))
    yield sentences.what_ifs(found)
    yield from sentences.out_of_order(found)


def scenarios(pipeline: Pipeline, model: str | None = None) -> Blocks:
    """The whole book's expected loss under each scenario."""
    found = steps.scenarios(pipeline, model)
    totals, names = found.totals(), sentences.scenario_names(found)
    formats = {"scenario": Format("Scenario", coded(names))}
    table = tables.PORTFOLIO_LOSS.show(totals, ["scenario", "mean_pd", "expected_loss"], formats=formats)
    yield Beside([Chart("scenarios", figures.scenarios(totals, names))], [table], (6, 5))
    yield sentences.what_ifs(found)
    yield from sentences.out_of_order(found)
    yield Note(sentences.basis(found))


def where_the_loss_sits(pipeline: Pipeline, model: str | None = None) -> Blocks:
    """The expected loss by grade, by segment and in the largest names, as rated and in the chosen or worst year."""
    found = steps.scenarios(pipeline, model)
    names = sentences.scenario_names(found)
    shown: dict[Scenario, str] = {"as_rated": names["as_rated"]}
    if found.stress:
        shown[found.stress] = names[found.stress]

    by_grade = found.by_group("grade", found.book.grades(pipeline.study.calibration.grades))
    grade_chart = Chart("loss_by_grade", figures.loss_by_group(by_grade, "grade", "Grade, from the safest", shown))
    segments = found.book.segments()
    if segments is None:
        yield grade_chart
    else:
        by_segment = found.by_group("segment", segments)
        as_rated = by_segment[by_segment["scenario"] == "as_rated"]
        largest = as_rated.nlargest(_MAX_SEGMENTS_DRAWN, "expected_loss")["segment"]
        drawn = by_segment.set_index("segment").loc[largest].reset_index()
        title = "Segment" if len(largest) == len(as_rated) else f"The top {len(largest)} of {len(as_rated):,} segments"
        yield Beside([grade_chart], [Chart("loss_by_segment", figures.loss_by_group(drawn, "segment", title, shown))])
        yield Details("Every segment under every scenario", [tables.PORTFOLIO_LOSS.show(by_segment, name="segments")])

    loans = found.largest_losses()
    yield sentences.concentration_of_loss(found, loans)
    formats = {}
    if found.stress:
        formats["stressed_loss"] = Format(names[found.stress], MONEY, "The expected loss in millions, in that case.")
    yield tables.LARGEST_LOSSES.show(loans, formats=formats)


def expected_loss(pipeline: Pipeline) -> Blocks:
    yield from scenarios(pipeline)
    yield from where_the_loss_sits(pipeline)


def weak_spots(pipeline: Pipeline, model: str | None = None) -> Blocks:
    """Observed over expected defaults in each group of firms. Only a group that passes the test is named."""
    model = model or steps.compared_models(pipeline)[0]
    panel, currency = pipeline.panel(), pipeline.study.report.currency
    groups = steps.groups(pipeline, model)
    spots = proven(groups)
    if spots:
        yield sentences.weak_spots(spots, panel, currency)
    else:
        yield sentences.no_weak_spot(pipeline.sample(), model, len(groups))
    headings = {column: sentences.column_heading(panel, column, currency) for column in groups["column"].unique()}
    yield Chart("weak_spots", figures.weak_spots(groups, headings))
    yield Note(sentences.HOW_TO_READ_GROUPS)
    columns = ["column", "group", "rows", "defaults", "expected", "ratio", "p_holm", "weak"]
    yield tables.WEAK_SPOTS.show(groups, columns, formats={"column": Format("Split by", coded(headings))})


def cut_offs(pipeline: Pipeline) -> Blocks:
    """Each model's losses avoided, margin given up and net gain against the share of borrowers that it refuses."""
    table, terms = steps.cut_offs(pipeline), lending.terms(pipeline)
    currency = pipeline.study.report.currency
    model = steps.compared_models(pipeline)[0]
    curve = table[table["model"] == model]
    if pipeline.sample().too_few_defaults:
        yield TOO_FEW
    else:
        yield sentences.best_cut_off(curve, terms.cut_off, pipeline.panel().horizon_months, currency)
    yield Chart("cut_offs", figures.cut_offs(table, terms.cut_off, Palette.of(pipeline)))
    yield Note(sentences.cut_off_terms(terms, pipeline.study.lending.margin, currency))
    listed = curve[curve["refusal_share"].isin([*_SHARES_LISTED, terms.cut_off])]
    formats = {"refusal_share": Format(f"Refused by {model}", tables.CUT_OFFS.columns["refusal_share"].style)}
    columns = ["refusal_share", "survivors_refused", "losses_avoided", "margin_lost", "net_gain"]
    yield tables.CUT_OFFS.show(listed, columns, name="cut_offs_in_brief", formats=formats)
    yield Details("Every model at every cut-off", [tables.CUT_OFFS.show(table)])


def _swapping_pair(pipeline: Pipeline) -> Pair:
    """The two banks' models, in the study's order. Raise `NotApplicable` if there is no pair, or nobody is refused."""
    steps.swap_sets(pipeline)
    if not pipeline.study.lending.refusal_share:
        raise NotApplicable(
            "No borrower is refused, so there are no swap sets.",
            keys=("lending.refusal_share",),
            advice="Raise the share refused.",
        )
    first, second = sorted(lending.banks(pipeline, pipeline.study.lending.banks), key=pipeline.sample().names.index)
    return first, second


def swap_sets(pipeline: Pipeline) -> Blocks:
    """The loans that only one of two models refuses, and how many of them defaulted."""
    pair, terms = _swapping_pair(pipeline), lending.terms(pipeline)
    table = steps.swap_sets(pipeline)
    sets = table[(table["model_a"] == pair[0]) & (table["model_b"] == pair[1])]
    sets = sets.assign(default_rate=sets["defaults"] / sets["rows"])
    if not terms.cut_off:
        yield Caution(IF_REFUSED)
    gap, candidates = steps.swap_gap(pipeline, pair), decision_without_mix(pipeline).candidates
    yield sentences.swap_sets(sets.set_index("refused_by"), pair, terms.refusal_share, gap, candidates)
    names, palette = sentences.swap_set_names(pair), Palette.of(pipeline)
    colours = {"a": palette.colour(pair[0]), "b": palette.colour(pair[1])}
    formats = {"refused_by": Format("Refused by", coded(names)), "default_rate": COMMON["default_rate"]}
    shown = tables.SWAP_SETS.show(sets, ["refused_by", "rows", "defaults", "default_rate"], formats=formats)
    yield Beside([Chart("swap_sets", figures.swap_sets(sets, names, colours))], [shown])
    yield Note("A loan is one firm in one period. A tie at the cut-off is refused in part, so counts may not be whole.")


def swapped_borrowers(pipeline: Pipeline) -> Blocks:
    """The list of the borrowers in the two swap sets."""
    borrowers = steps.swapped_borrowers(pipeline, _swapping_pair(pipeline))
    if borrowers.empty:
        return
    study = pipeline.study
    said = "These are the borrowers on whom the two models differ. Those that defaulted come first."
    columns = filled_columns(borrowers, [name for name in borrowers.columns if not name.endswith(".percentile")])
    if (borrowers["part"] == 1).all():
        columns.remove("part")
    else:
        said += " A part under 100% marks a loan that ties with others at a cut-off."
    yield said
    formats = {"exposure": Format("Exposure", in_currency(study.data.money_unit, study.report.currency))}
    yield tables.SWAPPED_BORROWERS.show(borrowers, columns, formats=formats)


TOPIC = Topic(
    "portfolio",
    "What could the book lose, and where?",
    tables.TABLES,
    finding,
    {EXPECTED_LOSS: expected_loss, WEAK_SPOTS: weak_spots, "Cut-offs": cut_offs, "Swap sets": swap_sets},
    method="portfolio",
    method_label="Portfolio",
    page=Page("portfolio", "donut_small", "Use"),
    verdict_view=verdict_view,
)
