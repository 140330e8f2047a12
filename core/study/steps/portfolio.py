"""The steps of the method `portfolio`: expected loss under scenarios, cut-offs, swap sets and weak spots."""

from contextlib import suppress
from functools import partial

import pandas as pd

from ...errors import NotApplicable, applicable
from ...evaluation import weak_spots as spots
from ...evaluation.calibration import ObservedOverExpected
from ...evaluation.sample import Pair, nothing_scored
from ...evaluation.watchlist import scored_periods
from ...lending import cut_offs as refusals
from ...lending import own_book, portfolio
from ...stats.gaps import Gap
from ..pipeline import Pipeline
from . import calibration, comparison, lending
from .findings import incumbent, is_oversampled


def _require_true_default_rate(pipeline: Pipeline, withheld: str) -> None:
    if is_oversampled(pipeline):
        verb = "are" if pipeline.study.data.oversampled else "seem to be"
        raise NotApplicable(
            f"Defaults {verb} oversampled or weighted, so this file is not the whole book, and {withheld} is quoted.",
            keys=("data.oversampled",),
        )


def _by_interest(pipeline: Pipeline, names: list[str]) -> list[str]:
    """The same models with the model in use first, and then from the highest AUC down."""
    ordered = dict.fromkeys([incumbent(pipeline), *comparison.ranking(pipeline), *names])
    return [name for name in ordered if name is not None and name in names]


def books(pipeline: Pipeline) -> dict[str, portfolio.Book]:
    """The loans of the latest scored period, under each model that gives them PDs, in the study's order."""
    panel = pipeline.panel()
    periods = pipeline.cached(scored_periods, panel, pipeline.all_scores())
    if not periods:
        raise nothing_scored(pipeline.all_scores())
    _require_true_default_rate(pipeline, "no expected loss")

    def book(name: str) -> portfolio.Book:
        forecast = calibration.probabilities(pipeline, name)
        return pipeline.cached(portfolio.book_of, panel, forecast, periods[0], pipeline.study.lending.market_size)

    return {found.model: found for found in applicable(book, (spec.name for spec in pipeline.study.models))}


def models_with_pds(pipeline: Pipeline) -> list[str]:
    """The models that have an expected loss. The first is the one that the page and the report open on."""
    return _by_interest(pipeline, list(books(pipeline)))


def scenarios(pipeline: Pipeline, model: str | None = None) -> portfolio.Scenarios:
    """The book under each scenario, by one of `models_with_pds`, which is the first of them by default."""
    study = pipeline.study
    return pipeline.cached(
        portfolio.scenarios_of,
        books(pipeline)[model or models_with_pds(pipeline)[0]],
        study.portfolio.default_rate,
        study.calibration.asset_correlation,
        study.lending.loss_given_default,
    )


def loss_table(pipeline: Pipeline) -> pd.DataFrame:
    return pd.concat([scenarios(pipeline, model).table() for model in books(pipeline)], ignore_index=True)


def pd_level(pipeline: Pipeline, model: str) -> ObservedOverExpected | None:
    """The back-test of the PDs behind a model's expected loss, or None if they cannot be tested."""
    if pipeline.study.calibration.horizon_months:
        pipeline = pipeline.edited({"calibration": {"horizon_months": None}})
    with suppress(NotApplicable):
        if calibration.backtest(pipeline).too_few_defaults:
            return None
        if pipeline.study.calibration.remap:
            return calibration.levels(pipeline).get(model)
        return calibration.verdict_levels(pipeline).get(model)
    return None


def cut_offs(pipeline: Pipeline) -> pd.DataFrame:
    """Each compared model's losses avoided, margin lost and net gain at each refusal share."""
    sample = pipeline.sample()
    _require_true_default_rate(pipeline, "no net gain from a cut-off")
    terms = lending.terms(pipeline)
    curves = [pipeline.on_sample(refusals.refusal_curve, model, terms.loan_size) for model in sample.names]
    return pd.concat([curve.table(terms, pipeline.study.lending.margin) for curve in curves], ignore_index=True)


def swap_sets(pipeline: Pipeline) -> pd.DataFrame:
    if len(pipeline.sample().names) < 2:
        raise NotApplicable(
            "Swap sets compare two models, and only one has scores.", keys=("models",), advice="Add another."
        )
    return pipeline.on_sample(refusals.swap_sets, pipeline.study.lending.refusal_share)


def swap_gap(pipeline: Pipeline, pair: Pair) -> Gap:
    """The test of whether the first model refuses more defaults than the second, with each loan counting alike."""
    terms = lending.terms(pipeline)
    return pipeline.on_sample(own_book.refuse, terms.refusal_share, "equal").avoided(terms, *pair)


def swapped_borrowers(pipeline: Pipeline, pair: Pair) -> pd.DataFrame:
    return pipeline.on_sample(refusals.swapped_borrowers, pair, pipeline.study.lending.refusal_share)


def compared_models(pipeline: Pipeline) -> list[str]:
    """The models whose weak spots can be sought. The first is the one that the page and the report open on."""
    return _by_interest(pipeline, list(pipeline.sample().names))


def groups(pipeline: Pipeline, model: str) -> pd.DataFrame:
    """One model's observed over expected defaults in each group of firms, and which groups are weak spots."""
    columns = spots.columns_to_split(pipeline.panel(), pipeline.study.portfolio.split_by)
    groupings = tuple(pipeline.on_sample(spots.split, column) for column in columns)
    return pipeline.on_sample(spots.observed_over_expected, model, groupings)


def weak_spot_table(pipeline: Pipeline) -> pd.DataFrame:
    return pd.concat(applicable(partial(groups, pipeline), pipeline.sample().names), ignore_index=True)
