"""What the Build page, the report and the deck say about a scorecard."""

import pandas as pd

from ...errors import NotApplicable, Remedy
from ...exhibits.blocks import Beside, Blocks, Caution, Chart, Details, Excerpt, Lead, Note
from ...models import lineup
from ...models.boosting.variables import label_of_input
from ...models.hazard.diagnostics import variance_inflation
from ...models.scorecard.learner import ScorecardSpec
from ...models.scorecard.model import OTHER, Factor, NumericFactor
from ...models.scorecard.screening import Development, blank_reliances, factor_profile
from ...study.conclusion import conclusion
from ...study.pipeline import Pipeline
from ...study.steps import comparison
from ...words import as_subject, count, fixed, listing, percent
from .. import cautions
from ..hazard.sections import inflation_table
from ..topic import Page, Topic
from . import figures, steps, tables

FLATTERS = "Choosing factors or directions by hand, after seeing all the years, flatters the test."
SCREENING_COLUMNS = ("label", "chosen", "share_of_windows", "auc", "information_value", "share_blank", "higher_is")

_SCALE = "600 points are odds of 50 to 1 against default, and 20 more points double the odds."
_POINTS_MARGIN = 0.08


def performance(pipeline: Pipeline, spec: ScorecardSpec) -> Blocks:
    """Lead with the scorecard's AUC, beside those of the model in use and of the challenger on the same rows."""
    scores = pipeline.scores(spec.name)
    if scores.failure:
        raise NotApplicable(
            f"{spec.name} could not be tested. {scores.failure}", keys=scores.failure_keys, advice=scores.failure_advice
        )
    matched, sample = comparison.matched(pipeline), pipeline.sample()
    rivals = [
        f"{fixed(matched.auc(name), 3)} for {description}"
        for name, description in _rivals(pipeline, matched.ranking, spec.name).items()
    ]
    basis = "In sample" if scores.in_sample else "Out of sample"
    sentence = f"{basis}, {spec.name} has an AUC of {fixed(matched.auc(spec.name), 3)}"
    if rivals:
        sentence += f", against {listing(rivals)}"
    yield Lead(f"{sentence}.")

    note = f"The test has {count(sample.size, 'row')} and {count(sample.defaults, 'default')}."
    if len(scores.windows) > 1:
        note += f" The scorecard is built anew, factors included, in each of {len(scores.windows)} fits."
    yield Note(note)
    if sample.too_few_defaults:
        yield Caution(f"The test has only {count(sample.defaulting_firms, 'defaulting firm')}, so this AUC is rough.")
    if spec.keep or spec.exclude or spec.directions:
        yield Note(f"{_hand_choices(spec)} {FLATTERS}")


def _rivals(pipeline: Pipeline, ranking: list[str], scorecard: str) -> dict[str, str]:
    """Return the models to set beside a scorecard, each with the words that introduce it."""
    incumbent, challenger = pipeline.study.verdict.incumbent, steps.challenger(pipeline)
    others = [name for name in ranking if name != scorecard]
    besides_challenger = [name for name in others if name != challenger]
    rivals = {}
    if incumbent in others:
        rivals[incumbent] = f"{incumbent} (in use)"
    elif besides_challenger:
        rivals[besides_challenger[0]] = besides_challenger[0]
    if challenger in others:
        rivals.setdefault(challenger, challenger)
    return rivals


def _hand_choices(spec: ScorecardSpec) -> str:
    choices = {"Kept": spec.keep, "Excluded": spec.exclude, "Direction fixed": tuple(spec.directions)}
    return " ".join(f"{how}: {listing(map(label_of_input, names))}." for how, names in choices.items() if names)


def blanks(pipeline: Pipeline, fit: Development) -> Blocks:
    """Warn of each factor that earns its place mostly by being blank, and offer to exclude it."""
    spec = fit.spec
    for reliance in pipeline.cached(blank_reliances, fit):
        name, label = reliance.factor.name, reliance.factor.label
        without = lineup.changed(spec, spec.choosing(name, "exclude"))
        exclude = Remedy(f"Exclude {label}", {"models": lineup.replacing(pipeline.study.models, spec.name, without)})
        yield Caution(
            f"{label} earns its place mostly by being blank: {percent(reliance.default_rate)} of its "
            f"{count(reliance.rows, 'blank row')} default, against {percent(reliance.other_default_rate)} of the "
            "others. That is often an artefact of how the data were collected.",
            (exclude,),
            advice=("Find out why the cells are blank, or exclude the factor."),
        )


def factors(pipeline: Pipeline, fit: Development) -> Blocks:
    """Show each factor's weight and range of points, and then a chart for each."""
    card = fit.card
    if not card.factors:
        yield Caution(
            "No candidate predicts default well enough to be chosen, so every borrower gets the same points.",
            advice="Add candidates, or use a panel with more defaults.",
        )
        return
    yield (
        f"Fitted on all periods, {fit.spec.name} has {count(len(card.factors), 'factor')}. A borrower starts with "
        f"{fixed(card.base_points, 1)} points, and each factor adds or takes away points. {_SCALE}"
    )
    yield _factor_table(pipeline, fit)
    charts = _factor_charts(pipeline, fit)
    yield Note(
        "In each chart the line shows the points, the diamonds the observed default rate, and the grey bars the share "
        "of rows. The breakpoints are drawn evenly spaced, and a row counts at the nearest one. A factor with "
        f"categories shows at most the {figures.MAX_CATEGORIES} largest."
    )
    for first in range(0, len(charts), 2):
        yield Beside([charts[first]], charts[first + 1 : first + 2])


def _factor_table(pipeline: Pipeline, fit: Development) -> Excerpt:
    card = fit.card
    screening = steps.screening(pipeline, fit).set_index("factor").loc[list(card.inputs)]
    table = screening[["label", "weight", "share_of_windows"]].assign(
        riskiest=[_extreme(factor, riskiest=True) for factor in card.factors],
        safest=[_extreme(factor, riskiest=False) for factor in card.factors],
        blank_points=[factor.blank_points for factor in card.factors],
    )
    columns = ["label", "weight", "riskiest", "safest"]
    if screening["share_blank"].any():
        columns.append("blank_points")
    if len(pipeline.scores(fit.spec.name).windows) > 1:
        columns.append("share_of_windows")
    return tables.FACTORS.show(table.reset_index(), columns, name=f"{fit.spec.name}.factors", top=len(table))


def _extreme(factor: Factor, riskiest: bool) -> str:
    """Describe where a factor gives its fewest or its most points, such as `0.9 or more: −35.2`."""
    if isinstance(factor, NumericFactor):
        at_high_end = riskiest == (factor.higher_is == "riskier")
        if at_high_end:
            points, side = factor.points[-1], "more"
            value = factor.breakpoints[factor.points == points].min()
        else:
            points, side = factor.points[0], "less"
            value = factor.breakpoints[factor.points == points].max()
        place = f"{tables.breakpoint_text(value)} or {side}"
        if factor.points[0] == factor.points[-1]:
            place = "Any value"
    else:
        by_level = factor.points or {OTHER: factor.other_points}
        pick = min if riskiest else max
        place = pick(by_level, key=by_level.__getitem__)
        points = by_level[place]
    sign = "+" if points > 0 else ""
    return f"{place}: {sign}{fixed(points, 1)}"


def _factor_charts(pipeline: Pipeline, fit: Development) -> list[Chart]:
    """Return a chart for each factor. They share one axis of points, so that a heavier factor looks steeper."""
    profiles = [pipeline.cached(factor_profile, fit, factor) for factor in fit.card.factors]
    points = pd.concat(profiles)["points"]
    margin = _POINTS_MARGIN * (points.max() - points.min()) + 1
    points_range = (points.min() - margin, points.max() + margin)
    return [
        Chart(f"{fit.spec.name}.factor_{number}", figures.factor(profile, factor.label, points_range))
        for number, (factor, profile) in enumerate(zip(fit.card.factors, profiles, strict=True), 1)
    ]


def points(_pipeline: Pipeline, fit: Development) -> Blocks:
    """Show the whole points table, and the rule that turns points into a PD."""
    table = fit.card.points_table()
    yield (
        f"For {fit.spec.name}, add the base points and each factor's points. Points are linear between two values, "
        "and flat beyond the first and the last. Then PD = 1 / (1 + 50 × 2^((points − 600) / 20))."
    )
    columns = ["label", "value", "level", "points"]
    yield tables.POINTS.show(table, columns, name=f"{fit.spec.name}.points", top=len(table))


def screening(pipeline: Pipeline, fit: Development) -> Blocks:
    table = steps.screening(pipeline, fit)
    yield f"{fit.spec.name} chose from {count(len(table), 'candidate')}. The table shows what each achieves on its own."
    yield tables.SCREENING.show(table, SCREENING_COLUMNS, name=f"{fit.spec.name}.screening", top=len(table))


def inflation(pipeline: Pipeline, fit: Development) -> Blocks:
    """Show the variance inflation factors of the factors' points, which are what the scorecard adds up."""
    yield inflation_table(pipeline.cached(_inflation_of_points, fit))


def _inflation_of_points(fit: Development) -> pd.DataFrame:
    return variance_inflation({factor.label: factor.points_of(fit.candidates) for factor in fit.card.factors})


def left_out(pipeline: Pipeline) -> Blocks:
    """List the file's other columns that are not offered as candidates, with the reasons."""
    reasons = steps.starters(pipeline).others.left_out
    if not reasons:
        return
    table = tables.LEFT_OUT.show(pd.DataFrame(reasons.items(), columns=["column", "reason"]))
    yield Note(f"Left out of the file's other columns: {listing(reasons)}.")
    yield Details("Why they are left out", [table])


def finding(pipeline: Pipeline) -> Blocks:
    fits = steps.developments(pipeline)
    if fits:
        yield from cautions.on_rankings(pipeline)
    for fit in fits:
        yield from performance(pipeline, fit.spec)


def all_factors(pipeline: Pipeline) -> Blocks:
    for fit in steps.developments(pipeline):
        yield from blanks(pipeline, fit)
        yield from factors(pipeline, fit)


def all_points(pipeline: Pipeline) -> Blocks:
    for fit in steps.developments(pipeline):
        yield from points(pipeline, fit)


def all_screenings(pipeline: Pipeline) -> Blocks:
    for fit in steps.developments(pipeline):
        yield from screening(pipeline, fit)


def for_committee(pipeline: Pipeline) -> Blocks:
    """Show the recommended model's factors, if it is a scorecard."""
    fits = {fit.spec.name: fit for fit in steps.developments(pipeline)}
    if not fits:
        return
    decision = conclusion(pipeline).decision
    if not decision.conclusive or decision.recommended not in fits:
        return
    fit = fits[decision.recommended]
    spec, card = fit.spec, fit.card
    if not card.factors:
        return
    yield Lead(
        f"{as_subject(spec.name)} rates a borrower on {count(len(card.factors), 'factor')}, "
        f"and gives the most weight to {card.factors[0].label}."
    )
    yield _factor_table(pipeline, fit)
    reliant = [reliance.factor.label for reliance in pipeline.cached(blank_reliances, fit)]
    if reliant:
        yield Caution(f"Blank cells give most of the effect of {listing(reliant)}, which is often an artefact.")
    note = f"A borrower starts with {fixed(card.base_points, 1)} points. {_SCALE}"
    if spec.keep or spec.exclude or spec.directions:
        note += f" {_hand_choices(spec)} {FLATTERS}"
    yield Note(note)


TOPIC = Topic(
    "scorecard",
    "The scorecard",
    tables.TABLES,
    finding,
    {"Factors": all_factors, "Points": all_points, "Candidates": all_screenings},
    page=Page("build", "construction", "Set up"),
)
