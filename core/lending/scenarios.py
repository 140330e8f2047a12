"""The market run again: for every pair of models, under each regime, and with one assumption moved at a time."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

import pandas as pd

from ..errors import NotApplicable
from .breakdown import bridge
from .cells import MarketCells, sort_into_cells
from .grades import Applicants
from .market import Market, compete
from .settings import LendingSettings, Pricing, Regime

ASSUMPTIONS = {
    "loss_given_default": (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0),
    "base_spread": (0.0, 0.001, 0.002, 0.003, 0.005, 0.0075, 0.01),
    "refusal_share": (0.0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3),
    "grades": (5, 7, 10, 15, 20, 30, 50),
}
"""The values that the sensitivity analysis tries for each setting."""


@dataclass(frozen=True, eq=False)
class Tournament:
    """The accounts and the profit bridges of every pair of models, under each pricing that applies."""

    accounts: pd.DataFrame
    bridges: pd.DataFrame


def all_pairs(applicants: Applicants, cut_off: float) -> tuple[MarketCells, ...]:
    """The market's cells for each pair of models."""
    return tuple(sort_into_cells(applicants, pair, cut_off) for pair in applicants.sample.pairs())


def tournament(pairs: tuple[MarketCells, ...], terms: LendingSettings) -> Tournament:
    """Run each pair's market under both pricings, leaving out markets that cannot open."""
    accounts, bridges = [], []
    for pricing in get_args(Pricing):
        for cells in pairs:
            with suppress(NotApplicable):
                market = compete(cells, terms.but(pricing=pricing))
                accounts += [vars(account) for account in market.accounts]
                bridges.append(vars(bridge(market)))
    return Tournament(pd.DataFrame(accounts), pd.DataFrame(bridges))


def regimes(applicants: Applicants, market: Market) -> pd.DataFrame:
    """The two banks' accounts under each of Blöchlinger and Leippold's three pricing regimes."""
    return pd.DataFrame(
        {"regime": regime, **vars(account)}
        for regime in get_args(Regime)
        for account in _with_terms(applicants, market, market.terms.but(regime=regime)).accounts
    )


def sensitivity(applicants: Applicants, market: Market) -> pd.DataFrame:
    """Both banks' profits as each assumption that the regime uses is varied. The study's own value is included."""
    terms, (bank, rival) = market.terms, market.banks
    unused = {
        "refusal_share": terms.regime == "risk_based",
        "base_spread": terms.sets_its_flat_spread,
        "grades": terms.regime == "cut_off" or all(map(applicants.labels, market.banks)),
    }
    rows = []
    for assumption in (name for name in ASSUMPTIONS if not unused.get(name)):
        for value in sorted({*ASSUMPTIONS[assumption], getattr(terms, assumption)}):
            moved = _with_terms(applicants, market, terms.but(**{assumption: value}))
            rows.append((terms.pricing, bank, rival, assumption, value, *moved.profit, moved.gap))
    columns = ["pricing", "bank", "rival", "assumption", "value", "profit", "rival_profit", "profit_gap"]
    return pd.DataFrame(rows, columns=columns)


def _with_terms(applicants: Applicants, market: Market, terms: LendingSettings) -> Market:
    """The same two banks' market under other settings."""
    if (terms.cut_off, terms.grades) == (market.terms.cut_off, market.terms.grades):
        return replace(market, terms=terms)
    if terms.grades != market.terms.grades:
        applicants = applicants.regraded(terms.grades)
    return replace(market, terms=terms, cells=sort_into_cells(applicants, market.banks, terms.cut_off))
