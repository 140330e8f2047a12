"""Why one bank earns more than the other: by cause, by period and by borrower."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from .market import Market, share

FATES = ("bank_cheaper", "bank_alone", "split", "rival_alone", "rival_cheaper", "refused")
"""The possible results of an application. A bank lends "alone" where the other bank refuses."""


@dataclass(frozen=True)
class Bridge:
    """The gap between two banks' profits, split into the effects of volume, price and losses, which add up to it."""

    pricing: str
    bank: str
    rival: str
    rival_profit: float
    volume_effect: float
    price_effect: float
    loss_effect: float
    profit: float


def bridge(market: Market) -> Bridge:
    """Split the profit gap into its three effects.

    Profit is volume × (spread − loss rate). The difference in each factor is valued at the two banks' mean of the
    other.
    """
    spread, loss_rate = (_fill_from_rival(share(money, market.lent)) for money in (market.revenue, market.loss))
    return Bridge(
        market.terms.pricing,
        *market.banks,
        rival_profit=market.profit[1],
        volume_effect=(market.lent[0] - market.lent[1]) * (spread - loss_rate).mean(),
        price_effect=(spread[0] - spread[1]) * market.lent.mean(),
        loss_effect=(loss_rate[1] - loss_rate[0]) * market.lent.mean(),
        profit=market.profit[0],
    )


def _fill_from_rival(rates: Floats) -> Floats:
    """Give a bank with no loans its rival's rate, so that the whole gap is attributed to volume."""
    return np.nan_to_num(np.where(np.isnan(rates), rates[::-1], rates))


def by_period(market: Market) -> pd.DataFrame:
    """Both banks' results in each period, scaled to a whole market. Averaged with `weight`, they give the totals."""

    def sums(by_cell: Floats) -> Floats:
        return market.cells.by_period(by_cell)[market.opens :]

    terms = market.terms
    tally = market.cells.tally
    weight = sums(market.demand) / terms.market_size
    lent, revenue, defaulted = (
        share(np.array([sums(bank) for bank in by_cell]), weight).T.ravel()
        for by_cell in (market.won * market.demand, market.spreads * market.demand, market.won * market.defaulted)
    )
    loss = terms.loss_given_default * defaulted
    return pd.DataFrame(
        {
            "pricing": terms.pricing,
            "bank": market.banks * len(weight),
            "rival": market.banks[::-1] * len(weight),
            "period": np.repeat(market.periods, 2),
            "rows": np.repeat(sums(tally.rows), 2).astype(int),
            "defaults": np.repeat(sums(tally.defaults), 2).astype(int),
            "weight": np.repeat(weight, 2),
            "market_share": lent / terms.market_size,
            "revenue": revenue,
            "loss": loss,
            "profit": revenue - loss,
        }
    )


def by_fate(market: Market) -> pd.DataFrame:
    """The borrowers that each bank won, shared or refused, with a row for each of `FATES`.

    Adverse selection shows as a default rate above the one that the winning bank expected.
    """
    (we_offer, they_offer), ours = market.offered, market.preferred[0]
    both, none = we_offer * they_offer, np.zeros(len(ours))
    cheaper, split, dearer = (both * (ours == part) for part in (1, 0.5, 0))
    we_alone, they_alone, neither = we_offer - both, they_offer - both, (1 - we_offer) * (1 - they_offer)
    is_open = market.cells.period >= market.opens
    shares_by_result = np.array([cheaper, we_alone, split, they_alone, dearer, neither]) * is_open

    def sums(by_cell: Floats) -> Floats:
        return np.asarray(shares_by_result @ by_cell)

    def weighted_by_lender(by_bank: Floats) -> Floats:
        """Sum the loans of each result, weighted by a figure of the bank that makes them."""
        bank, rival = by_bank
        figures = np.array([bank, bank, (bank + rival) / 2, rival, rival, none])
        weighted: Floats = (shares_by_result * figures) @ market.demand
        return weighted

    asked, defaulted = sums(market.demand), sums(market.defaulted)
    quotes = np.where(market.offered > 0, market.offers, 0.0)
    lent, revenue, expected = map(weighted_by_lender, (np.ones_like(quotes), quotes, market.expected_rates))
    return pd.DataFrame(
        {
            "pricing": market.terms.pricing,
            "bank": market.banks[0],
            "rival": market.banks[1],
            "fate": FATES,
            "rows": sums(market.cells.tally.rows).round().astype(int),
            "defaults": sums(market.cells.tally.defaults).round().astype(int),
            "market_share": asked / market.terms.market_size,
            "defaulter_share": share(defaulted, defaulted.sum()),
            "expected_default_rate": share(expected, lent),
            "default_rate": share(defaulted, asked),
            "average_spread": share(revenue, lent),
            "profit": revenue - market.terms.loss_given_default * defaulted * (lent > 0),
        }
    )


def price_list(market: Market) -> pd.DataFrame:
    """The default rate that each bank expects of each grade in the last period, and the spread that it asks.

    A grade that gets no offer has no spread.
    """
    cells = market.cells
    last = cells.period == cells.period.max()
    offered = np.isin(np.arange(market.rates.size), cells.slot[last & (market.offers < np.inf)])
    spreads = np.where(offered.reshape(market.rates.shape), market.quotes, np.nan)
    rows, lists = cells.by_grade(cells.tally.rows), []
    for bank, labels in enumerate(cells.labels):
        # The first place of an own scale is for rows that are rated as in default.
        shown = np.arange(0 if rows[bank, :, 0].any() else 1, len(labels)) if labels else np.arange(market.terms.grades)
        columns = {
            "pricing": market.terms.pricing,
            "bank": market.banks[bank],
            "period": market.periods[-1],
            "grade": shown if labels else shown + 1,
            "rows": rows[bank, -1, shown].astype(int),
            "expected_default_rate": market.rates[bank, -1, shown],
            "spread": spreads[bank, -1, shown],
            "label": [labels[grade] if labels else None for grade in shown],
        }
        lists.append(pd.DataFrame(columns))
    return pd.concat(lists, ignore_index=True)
