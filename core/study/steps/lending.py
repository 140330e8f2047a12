"""The cached steps of the two-bank loan market. Grading is cached apart from pricing, so new terms only reprice the
loans.
"""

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
    """The matched sample as loan applicants, each with a loan size and a grade under every model."""
    rules = terms(pipeline)
    return pipeline.on_sample(grade_applicants, rules.grades, rules.loan_size)


def banks(pipeline: Pipeline, named: tuple[str, ...] | None) -> Pair:
    """The models of the bank and its rival. Those in `named` come first if they are compared, and then the verdict's
    pair.
    """
    models = ranking(pipeline)
    chosen = [name for name in named or () if name in models]
    bank, rival, *_ = dict.fromkeys([*chosen, *(decision(pipeline).pair or ()), *models])
    return bank, rival


def market(pipeline: Pipeline, pricing: Pricing, named: tuple[str, ...] | None) -> Market:
    """The outcome of the two banks' competition under this pricing. `named` chooses their models, as in `banks`."""
    rules = terms(pipeline).but(pricing=pricing)
    cells = pipeline.cached(sort_into_cells, applicants(pipeline), banks(pipeline, named), rules.cut_off)
    return pipeline.cached(compete, cells, rules)


def chosen(pipeline: Pipeline) -> Market:
    """The market with the study's own banks and pricing. It is priced in sample if that pricing is not possible."""
    given = pipeline.study.lending
    with suppress(NotApplicable):
        return market(pipeline, given.pricing, given.banks)
    return market(pipeline, "in_sample", given.banks)


def of_verdict(pipeline: Pipeline) -> Market:
    """The market that the verdict rests on: the challenger against the incumbent, priced out of time."""
    return market(pipeline, "out_of_time", None)


def verdict_view(pipeline: Pipeline) -> dict[str, Any]:
    """The changes to the study that make the Lending page show the verdict's market. It is empty if it does already."""
    with suppress(NotApplicable):
        if chosen(pipeline) is not of_verdict(pipeline):
            return {"lending": {"banks": None, "pricing": None}}
    return {}


def gap(pipeline: Pipeline, shown: Market) -> ProfitGap:
    """The difference between the two banks' profits in the market `shown`, with its interval."""
    return pipeline.cached(profit_gap, applicants(pipeline), shown)


def gaps(pipeline: Pipeline) -> pd.DataFrame:
    """The gap in profit with its interval, for the chosen market and also for the verdict's if that is another."""
    markets = dict.fromkeys(applicable(lambda step: step(pipeline), (chosen, of_verdict)))
    return pd.DataFrame(map(ProfitGap.row, applicable(partial(gap, pipeline), markets)))


def by_period(pipeline: Pipeline) -> pd.DataFrame:
    """The two banks' results in each period of the chosen market."""
    return breakdown.by_period(chosen(pipeline))


def by_fate(pipeline: Pipeline) -> pd.DataFrame:
    """The borrowers of the chosen market, grouped by which bank won, shared or refused them."""
    return breakdown.by_fate(chosen(pipeline))


def prices(pipeline: Pipeline) -> pd.DataFrame:
    """The price list of each bank in the chosen market."""
    return breakdown.price_list(chosen(pipeline))


def regimes(pipeline: Pipeline) -> pd.DataFrame:
    """The results of the chosen banks under each lending regime."""
    return pipeline.cached(scenarios.regimes, applicants(pipeline), chosen(pipeline))


def sensitivity(pipeline: Pipeline) -> pd.DataFrame:
    """The results of the chosen banks as the lending terms are varied."""
    return pipeline.cached(scenarios.sensitivity, applicants(pipeline), chosen(pipeline))


def tournament(pipeline: Pipeline) -> scenarios.Tournament:
    """The results of a two-bank market for every pair of models."""
    rules = terms(pipeline)
    pairs = pipeline.cached(scenarios.all_pairs, applicants(pipeline), rules.cut_off)
    return pipeline.cached(scenarios.tournament, pairs, rules)
