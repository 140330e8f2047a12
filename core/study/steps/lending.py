"""The loan market. The grades are kept, so a change of the terms only prices again."""

from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from ...errors import NotApplicable, applicable
from ...evaluation.sample import Pair
from ...lending import breakdown, scenarios
from ...lending.cells import sort_into_cells
from ...lending.grades import Applicants, grade_applicants
from ...lending.interval import ProfitGap, profit_gap
from ...lending.market import Market, compete
from ...lending.own_book import book_size
from ...lending.settings import LendingSettings, Pricing
from ..pipeline import Pipeline
from .comparison import decision, ranking


def terms(pipeline: Pipeline) -> LendingSettings:
    """The study's lending terms, with the lender's own book as the market if that is asked for and there is one.

    The banks, the pricing and the margin are reset, so that changing them does not recompute what they leave alone.
    """
    given = pipeline.study.lending.but(banks=None, pricing="out_of_time", margin=0.0)
    if given.own_book:
        with suppress(NotApplicable):
            return given.but(loan_size="exposure", market_size=pipeline.on_sample(book_size))
    return given.but(own_book=False)


def require_loans(pipeline: Pipeline) -> None:
    """Raise `NotApplicable` if the loans are to be weighted by exposure, and no compared row has one."""
    if terms(pipeline).loan_size == "exposure":
        pipeline.on_sample(book_size)


def applicants(pipeline: Pipeline) -> Applicants:
    rules = terms(pipeline)
    return pipeline.on_sample(grade_applicants, rules.grades, rules.loan_size)


def banks(pipeline: Pipeline, named: tuple[str, ...] | None) -> Pair:
    """The two banks' models: the `named` ones if they are compared, and otherwise the verdict's two."""
    models = ranking(pipeline)
    chosen = [name for name in named or () if name in models]
    bank, rival, *_ = dict.fromkeys([*chosen, *(decision(pipeline).pair or ()), *models])
    return bank, rival


def market(pipeline: Pipeline, pricing: Pricing, named: tuple[str, ...] | None) -> Market:
    rules = terms(pipeline).but(pricing=pricing)
    cells = pipeline.cached(sort_into_cells, applicants(pipeline), banks(pipeline, named), rules.cut_off)
    return pipeline.cached(compete, cells, rules)


def chosen(pipeline: Pipeline) -> Market:
    """The market of the study's banks under its pricing, or in sample if they cannot price out of time."""
    given = pipeline.study.lending
    with suppress(NotApplicable):
        return market(pipeline, given.pricing, given.banks)
    return market(pipeline, "in_sample", given.banks)


def of_verdict(pipeline: Pipeline) -> Market:
    """The market that the verdict rests on: the challenger against the incumbent, priced out of time."""
    return market(pipeline, "out_of_time", None)


def verdict_view(pipeline: Pipeline) -> dict[str, Any]:
    with suppress(NotApplicable):
        if chosen(pipeline) is not of_verdict(pipeline):
            return {"lending": {"banks": None, "pricing": None}}
    return {}


def gap(pipeline: Pipeline, shown: Market) -> ProfitGap:
    return pipeline.cached(profit_gap, applicants(pipeline), shown)


def gaps(pipeline: Pipeline) -> pd.DataFrame:
    """The gap in profit with its interval, for the chosen market and also for the verdict's if that is another."""
    markets = dict.fromkeys(applicable(lambda step: step(pipeline), (chosen, of_verdict)))
    return pd.DataFrame(map(ProfitGap.row, applicable(partial(gap, pipeline), markets)))


def by_period(pipeline: Pipeline) -> pd.DataFrame:
    return breakdown.by_period(chosen(pipeline))


def by_fate(pipeline: Pipeline) -> pd.DataFrame:
    return breakdown.by_fate(chosen(pipeline))


def prices(pipeline: Pipeline) -> pd.DataFrame:
    return breakdown.price_list(chosen(pipeline))


def regimes(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(scenarios.regimes, applicants(pipeline), chosen(pipeline))


def sensitivity(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(scenarios.sensitivity, applicants(pipeline), chosen(pipeline))


def tournament(pipeline: Pipeline) -> scenarios.Tournament:
    rules = terms(pipeline)
    pairs = pipeline.cached(scenarios.all_pairs, applicants(pipeline), rules.cut_off)
    return pipeline.cached(scenarios.tournament, pairs, rules)
