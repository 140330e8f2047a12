"""The sections of the hazard-model lab. Most take one `fit`, which is a specification fitted on all periods."""

from contextlib import suppress

import pandas as pd

from ...errors import NotApplicable
from ...exhibits.blocks import Beside, Blocks, Caution, Chart, Details, Excerpt, Lead, Note
from ...exhibits.formats import Format, decimals
from ...exhibits.look import Palette
from ...exhibits.tables import ResultTable
from ...models.hazard.diagnostics import HIGH_INFLATION, collinear_terms, variance_inflation, wrong_signs
from ...models.hazard.estimation import Estimation
from ...study.pipeline import Pipeline
from .. import cautions
from ..topic import Page, Topic
from . import figures, journals, sentences, steps, tables

_COLUMNS_ONLY_IN_CHART = ("typical_low", "typical_high")


def finding(pipeline: Pipeline) -> Blocks:
    if fits := steps.estimations(pipeline):
        yield from cautions.on_rankings(pipeline)
        yield Lead(sentences.finding(fits))


def specifications(pipeline: Pipeline, error: str | None = None, in_full: bool = False) -> Blocks:
    """Show all specifications side by side. `error` names the standard error, and `in_full` adds baseline dummies."""
    if fits := steps.estimations(pipeline):
        for fit in fits:
            yield from _collinearity(fit)
            yield from _wrong_signs(pipeline, fit)
        yield journals.specifications(fits, error or pipeline.study.information.standard_error, in_full)


def _collinearity(fit: Estimation) -> Blocks:
    if collinear := collinear_terms(fit):
        yield Caution(sentences.collinearity(fit, collinear))


def _wrong_signs(pipeline: Pipeline, fit: Estimation) -> Blocks:
    signs = pipeline.cached(wrong_signs, fit)
    if signs:
        yield Caution(sentences.wrong_signs(fit, signs))


def inflation(pipeline: Pipeline, fit: Estimation) -> Blocks:
    """Show the variance inflation factor of each term."""
    yield inflation_table(pipeline.cached(_inflation_of_terms, fit))
    yield Note("Every row counts equally here. The warning on collinearity weights the rows as the fit does.")


def inflation_table(factors: pd.DataFrame) -> Excerpt:
    """Show a result of `variance_inflation`."""
    heading = Format("Variance inflation factor", decimals(2), f"1 is none, and over {HIGH_INFLATION} is high.")
    columns = {"term": tables.TABLES.shared["term"], "vif": heading}
    return Excerpt("variance_inflation", factors, columns)


def _inflation_of_terms(fit: Estimation) -> pd.DataFrame:
    return variance_inflation(fit.terms())


def effects(pipeline: Pipeline, fit: Estimation) -> Blocks:
    table = steps.effects(pipeline, fit)
    if table.empty:
        raise NotApplicable(
            "This specification has a baseline and no covariates.", advice="Add some to see their effects."
        )
    yield from _collinearity(fit)
    yield from _wrong_signs(pipeline, fit)
    yield sentences.effects(fit, table)
    yield Chart("marginal_effects", figures.effects(table))
    yield Note(
        "A typical change is one standard deviation more, or for a dummy the step from its reference level. "
        "The strongest term is on top: a small probability has more room to rise than to fall."
    )
    typical = [column for column in table if column.startswith("typical_") and column not in _COLUMNS_ONLY_IN_CHART]
    per_unit = [column for column in table if column in ("marginal_effect", "se_effect", "odds_ratio", "hazard_ratio")]
    yield tables.FIT_EFFECTS.show(table, ["term", *typical, *per_unit])


def age(pipeline: Pipeline, fit: Estimation) -> Blocks:
    table = steps.by_age(pipeline, fit)
    others = []
    for other in steps.estimations(pipeline):
        if other is not fit:
            with suppress(NotApplicable):
                others.append(steps.by_age(pipeline, other))
    yield sentences.age(fit, table)
    yield Chart("hazard_by_age", figures.hazard_by_age(table, others, fit.spec.top_age, Palette.of(pipeline)))
    yield _of_one_model(tables.HAZARD_BY_AGE, table)


def components(pipeline: Pipeline, fit: Estimation) -> Blocks:
    found = steps.components(pipeline, fit)
    yield sentences.components(found)
    height = max(300, 100 + 26 * len(found.eigenvalues))
    scree = figures.scree(found.eigenvalues, Palette.of(pipeline).colour(fit.spec.name), height)
    yield Beside([Chart("scree", scree)], [Chart("loadings", figures.loadings(found.loadings, height))], (2, 3))
    yield _of_one_model(tables.COMPONENTS, found.eigenvalues)
    yield Details("The loadings in numbers", [_of_one_model(tables.COMPONENT_LOADINGS, found.loadings)])


def links(pipeline: Pipeline, fit: Estimation) -> Blocks:
    comparison = steps.links(pipeline, fit)
    yield sentences.links(pipeline.panel(), fit, comparison)
    yield _of_one_model(tables.LINK_FITS, comparison.fits, *([] if fit.spec.random_effect else ["random_effect"]))
    yield "Silva's test refits a link with a term for how its rival differs. A small p rejects the link that is tested."
    yield _of_one_model(tables.SILVA_TESTS, comparison.silva)


def exits(pipeline: Pipeline, fit: Estimation, error: str = "cluster", in_full: bool = False) -> Blocks:
    comparison = steps.exits(pipeline, fit)
    yield sentences.exits(fit, comparison)
    for failed in comparison.fits.dropna(subset="failure").itertuples():
        yield Caution(f"{tables.EXITS[failed.exits]} could not be fitted. {failed.failure}")
    yield journals.exits(fit, comparison, error, in_full)
    yield Note(sentences.RARE_EXITS)


def predictions(pipeline: Pipeline, fit: Estimation) -> Blocks:
    table = steps.predictions(pipeline, fit)
    yield sentences.predictions(fit, table)
    yield _of_one_model(tables.FIT_PREDICTIONS, table)


def _of_one_model(table: ResultTable, frame: pd.DataFrame, *hidden: str) -> Excerpt:
    """Show a table for a single model, without its `model` column, its empty columns or those in `hidden`."""
    filled = frame.dropna(axis=1, how="all")
    return table.show(frame, [column for column in filled if column not in ("model", *hidden)])


TOPIC = Topic(
    "hazard",
    "The fitted hazard models",
    tables.TABLES,
    finding,
    {"Specifications": specifications},
    page=Page("hazard", "functions"),
)
