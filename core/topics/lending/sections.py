"""What is the better model worth on a lender's own book, and to a bank that competes for borrowers?"""

from dataclasses import replace

import pandas as pd

from ...errors import NotApplicable, Remedy, attempt
from ...exhibits.blocks import Beside, Blocks, Caution, Chart, Lead, Note
from ...exhibits.formats import Format, coded
from ...exhibits.look import Palette
from ...exhibits.tables import filled_columns
from ...lending import breakdown
from ...lending.interval import ProfitGap
from ...lending.market import Market
from ...study.pipeline import Pipeline
from ...study.steps import economic_value
from ...study.steps import lending as steps
from ...study.steps.comparison import decision
from ...words import count, exact_percent
from .. import cautions
from ..topic import Page, Topic
from . import figures, sentences, tables

MARKET = "Two-bank market"
CUT_OFFS = "Cut-offs"
BORROWERS = "Borrowers and prices"


def lead(pipeline: Pipeline, of_market: bool = True) -> Blocks:
    """The headline of the Lending page, with the cautions that apply to it.

    It gives the gap between the two banks' profits. If `of_market` is false, or only one model has scores, it gives
    the losses avoided instead.
    """
    yield from cautions.on_rankings(pipeline)
    yield from cautions.on_levels(pipeline)
    yield Lead(_headline(pipeline, of_market))
    yield from cautions.on_absent_models(pipeline)


def _headline(pipeline: Pipeline, of_market: bool) -> str:
    if of_market and len(pipeline.sample().names) > 1:
        return _edge_in_brief(pipeline, steps.chosen(pipeline))
    if steps.terms(pipeline).cut_off:
        return sentences.saving_in_brief(economic_value.saving(pipeline), pipeline.study.report.currency)
    return sentences.NO_CUT_OFF


def _edge_in_brief(pipeline: Pipeline, market: Market) -> str:
    gap = attempt(steps.gap, pipeline, market)
    if isinstance(gap, NotApplicable):
        return sentences.TOO_FEW
    months, currency = pipeline.panel().horizon_months, pipeline.study.report.currency
    return sentences.edge_in_brief(gap, months, decision(pipeline).candidates, currency)


def for_committee(pipeline: Pipeline) -> Blocks:
    """The verdict's money figure and one chart. Raise `NotApplicable` if there is neither a cut-off nor a market."""
    if steps.terms(pipeline).cut_off:
        yield Lead(sentences.saving_in_brief(economic_value.saving(pipeline), pipeline.study.report.currency))
        yield next(block for block in _losses_avoided(pipeline) if isinstance(block, Chart))
    else:
        yield from market_for_committee(pipeline)


def market_for_committee(pipeline: Pipeline) -> Blocks:
    """The verdict's two-bank market in a sentence and a chart. Raise `NotApplicable` if the verdict has none."""
    if not isinstance(economic_value.economic_value(pipeline).edge, ProfitGap):
        raise NotApplicable(sentences.NO_CUT_OFF)
    market = steps.of_verdict(pipeline)
    yield Lead(_edge_in_brief(pipeline, market))
    yield Chart("profits", figures.profits(market, Palette.of(pipeline)))


def market_explained(pipeline: Pipeline) -> Blocks:
    """The interval of the gap between the verdict's two banks, its main cause and the market's assumptions."""
    market = steps.of_verdict(pipeline)
    currency = pipeline.study.report.currency
    gap = steps.gap(pipeline, market)
    if gap.gap.estimate:
        yield sentences.edge_terms(gap, decision(pipeline).candidates, currency)
    yield sentences.main_cause(breakdown.bridge(market), currency)
    yield sentences.assumptions(market.terms)


def edge(pipeline: Pipeline) -> Blocks:
    """The interval of the gap between the two banks' profits, or the reason why it has none."""
    gap = attempt(steps.gap, pipeline, steps.chosen(pipeline))
    if isinstance(gap, NotApplicable):
        yield gap.reason
    elif gap.gap.estimate:
        yield sentences.edge_terms(gap, decision(pipeline).candidates, pipeline.study.report.currency)


def basis(pipeline: Pipeline) -> Blocks:
    """How the prices were set, and where the market differs from the study's or from the verdict's."""
    terms = pipeline.study.lending
    market = steps.chosen(pipeline)
    yield Note(sentences.pricing_basis(market, pipeline.study.report.currency))
    if changes := steps.verdict_view(pipeline):
        departure = sentences.departure(market, steps.of_verdict(pipeline))
        yield Caution(departure, (Remedy("Back to the verdict's market", changes),))
    try:
        steps.market(pipeline, terms.pricing, terms.banks)
    except NotApplicable as too_short:
        yield Caution(f"{too_short.reason} These figures are in sample instead.")
    if rows := steps.applicants(pipeline).without_exposure:
        yield Caution(
            f"The exposure is blank, zero or negative in {count(rows, 'row')}. These inform prices, but get no loan."
        )


def finding(pipeline: Pipeline) -> Blocks:
    yield from lead(pipeline)
    yield from edge(pipeline)
    yield from basis(pipeline)


def own_book(pipeline: Pipeline) -> Blocks:
    """The losses that each model avoids at the study's cut-off, which is the verdict's money figure."""
    terms = steps.terms(pipeline)
    if not terms.refusal_share:
        yield sentences.NO_CUT_OFF
        return
    if not terms.cut_off:
        yield Caution(sentences.IF_REFUSED)
    yield sentences.saving_in_brief(economic_value.saving(pipeline), pipeline.study.report.currency)
    yield from _losses_avoided(pipeline)


def _losses_avoided(pipeline: Pipeline) -> Blocks:
    decided, currency = decision(pipeline), pipeline.study.report.currency
    yield sentences.saving_terms(economic_value.saving(pipeline), currency)
    if decided.recommendation == "combine":
        table, losses = tables.MIX_OWN_BOOK, economic_value.mix_own_book_table(pipeline)
    else:
        table, losses = tables.LENDING_OWN_BOOK, economic_value.own_book_table(pipeline)
    losses = losses.sort_values("losses_avoided", ascending=False, kind="stable")
    yield Chart("own_book", figures.own_book(losses, Palette.of(pipeline)))
    avoided = ["losses_avoided", "losses_avoided_low", "losses_avoided_high"]
    ends = tables.INTERVAL_ENDS
    if decided.pair is None:
        yield table.show(losses, filled_columns(losses, ["model", "defaults_refused", *avoided]), formats=ends)
    else:
        extra = replace(table.columns["extra"], heading=f"More than {decided.pair[1]}")
        extras = ["extra", "extra_low", "extra_high"]
        losses[extras] = losses[extras].where(losses["model"] != losses["over"])
        shown = filled_columns(losses, ["model", "defaults_refused", "losses_avoided", *extras])
        yield table.show(losses, shown, formats={"extra": extra, **ends})
    yield Note(sentences.OWN_BOOK)


def gain_from_switching(pipeline: Pipeline) -> Blocks:
    """The change in a bank's own profit if it takes up the challenger, while its rival uses a third model."""
    switch = attempt(economic_value.switch, pipeline)
    if isinstance(switch, NotApplicable):
        yield Note(switch.reason)
        return
    yield sentences.gain_from_switching(switch, decision(pipeline).candidates, pipeline.study.report.currency)
    yield Note(sentences.switching_terms(switch, steps.terms(pipeline), pipeline.panel().horizon_months))


def profit(pipeline: Pipeline) -> Blocks:
    """The two banks' accounts, and what the gap between their profits comes from."""
    market = steps.chosen(pipeline)
    bridge = breakdown.bridge(market)
    palette = Palette.of(pipeline)
    yield sentences.main_cause(bridge, pipeline.study.report.currency)
    profits = Chart("profits", figures.profits(market, palette))
    yield Beside([profits], [Chart("profit_bridge", figures.profit_bridge(bridge, palette))], (4, 5))
    accounts = pd.DataFrame(market.accounts)
    earned = ["bank", "market_share", "defaulter_share", "average_spread", "revenue", "loss", "profit"]
    yield tables.LENDING.show(accounts, earned, name="lending_pair")
    if refused := sentences.refused_by_both(market):
        yield refused
    yield Note(sentences.assumptions(market.terms))
    yield sentences.capital(market)
    capital = ["bank", "return_on_capital", "risk_weighted_assets", "return_on_rwa"]
    yield tables.LENDING.show(accounts, capital, name="lending_capital")


def by_period(pipeline: Pipeline) -> Blocks:
    periods = steps.by_period(pipeline)
    yield sentences.by_period(periods, steps.chosen(pipeline))
    yield Chart("lending_by_period", figures.by_period(periods, Palette.of(pipeline)))
    yield Note("Each period is shown as a whole market of the same size.")
    yield tables.LENDING_BY_PERIOD.show(periods, ["period", "bank", "market_share", "revenue", "loss", "profit"])


def borrowers(pipeline: Pipeline) -> Blocks:
    """Which bank won which borrowers, and whether they defaulted more often than it expected."""
    market = steps.chosen(pipeline)
    borrowers = steps.by_fate(pipeline)
    labels = sentences.application_results(market)
    yield sentences.adverse_selection(borrowers, market)
    yield Chart("lending_borrowers", figures.borrowers(borrowers, labels))
    note = "A bank tends to win the borrowers whose risk it underrates. That is adverse selection."
    if market.terms.loan_size == "exposure":
        note += " Shares and rates are weighted by exposure."
    yield Note(note)
    shown = ["fate", "rows", "defaults", "expected_default_rate", "default_rate", "average_spread", "profit"]
    yield tables.LENDING_BORROWERS.show(borrowers, shown, formats={"fate": Format("Borrowers", coded(labels))})


def prices(pipeline: Pipeline) -> Blocks:
    grades = steps.prices(pipeline)
    yield "These are the spreads that each bank asks of its grades in the last period. A refused grade has none."
    yield Chart("lending_prices", figures.prices(grades, Palette.of(pipeline)))
    named = grades.assign(label=grades["label"].fillna(grades["grade"].astype(str)))
    shown = ["bank", "label", "rows", "expected_default_rate", "spread"]
    yield tables.LENDING_PRICES.show(named, shown, formats={"label": Format("Grade", help="From the riskiest.")})


def tournament(pipeline: Pipeline) -> Blocks:
    """The gap in profit for every pair of models."""
    market = steps.chosen(pipeline)
    accounts = steps.tournament(pipeline).accounts
    accounts = accounts[accounts["pricing"] == market.terms.pricing]
    yield sentences.tournament(accounts, not isinstance(attempt(steps.gap, pipeline, market), ProfitGap))
    yield Chart("lending_tournament", figures.tournament(accounts, list(pipeline.sample().names)))
    yield Note("Each cell is what the bank of its row earns above the rival of its column. Small gaps may be luck.")
    shown = ["bank", "rival", "market_share", "defaulter_share", "profit", "profit_gap"]
    yield tables.LENDING.show(accounts.sort_values("bank", kind="stable"), shown)


def regimes(pipeline: Pipeline) -> Blocks:
    accounts = steps.regimes(pipeline)
    yield sentences.regimes(accounts, steps.chosen(pipeline), pipeline.study.report.currency)
    yield Chart("lending_regimes", figures.regimes(accounts, Palette.of(pipeline)))
    yield tables.LENDING_REGIMES.show(accounts, ["regime", "bank", "market_share", "average_spread", "profit"])


def sensitivity(pipeline: Pipeline) -> Blocks:
    """Both banks' profits as each assumption is varied."""
    market = steps.chosen(pipeline)
    profits = steps.sensitivity(pipeline)
    yield sentences.sensitivity(profits, market, pipeline.study.report.currency)
    yield Chart("lending_sensitivity", figures.sensitivity(profits, market, Palette.of(pipeline)))
    yield Note("One assumption moves at a time, and both banks price again. The dotted line is the study's value.")
    settings = [
        f"{value:g}" if name == "grades" else exact_percent(value)
        for name, value in profits[["assumption", "value"]].to_numpy()
    ]
    shown = ["assumption", "setting", "profit", "rival_profit", "profit_gap"]
    yield tables.LENDING_SENSITIVITY.show(profits.assign(setting=settings), shown, formats={"setting": Format("Value")})


TOPIC = Topic(
    "lending",
    "What is the better model worth?",
    tables.TABLES,
    finding,
    {
        MARKET: profit,
        "Profit by period": by_period,
        CUT_OFFS: own_book,
        BORROWERS: borrowers,
        "Sensitivity": sensitivity,
        "The gain from switching": gain_from_switching,
    },
    more_charts=(prices, tournament, regimes),
    method="lending",
    method_label="Lending",
    page=Page("lending", "account_balance"),
    verdict_view=steps.verdict_view,
)
