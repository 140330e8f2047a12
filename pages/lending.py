"""What is the better model worth to a bank that competes for borrowers?"""

from functools import partial

import pandas as pd
import streamlit as st

from components import display, state
from components.oversampling import warn_of_oversampling
from components.terms_form import terms_form
from core.errors import NotApplicable
from core.lending import breakdown
from core.report.figures import lending as figures
from core.report.terms.lending import TERMS
from core.report.terms.term import Term, coded
from core.study.sentences import lending as sentences

sample = display.need_sample("lending", models=2)
steps, palette = state.results().lending, display.palette()
applicants = display.need(steps.applicants(), "data")
market = display.need(steps.chosen())
table = partial(display.table, terms=TERMS)
ACCOUNT = ["market_share", "defaulter_share", "average_spread", "revenue", "loss", "profit"]


def profit() -> None:
    bridge = breakdown.bridge(market)
    display.sentence(sentences.bridge(bridge))
    left, right = st.columns([4, 5])
    with left:
        display.chart(figures.profits(market, palette), "profits")
    with right:
        display.chart(figures.profit_bridge(bridge, palette), "profit_bridge")
    accounts = pd.DataFrame(market.accounts)
    table(accounts, "lending_pair", columns=["bank", *ACCOUNT])
    display.sentence(sentences.capital(market))
    table(accounts, "lending_capital", columns=["bank", "return_on_capital", "risk_weighted_assets", "return_on_rwa"])


def by_period() -> None:
    periods = breakdown.by_period(market)
    display.sentence(sentences.by_period(periods, market))
    display.chart(figures.by_period(periods, palette), "lending_by_period")
    display.note("Each period is shown as a whole market of the same size.")
    table(periods, "lending_by_period", columns=["period", "bank", "market_share", "revenue", "loss", "profit"])


def borrowers() -> None:
    fates, labels = breakdown.by_fate(market), sentences.fates(market)
    display.sentence(sentences.adverse_selection(fates, market))
    display.chart(figures.borrowers(fates, labels), "lending_borrowers")
    display.note("A bank tends to win the borrowers whose risk it underrates. That is adverse selection.")
    shown = ["fate", "rows", "defaults", "expected_default_rate", "default_rate", "average_spread", "profit"]
    display.table(fates, "lending_borrowers", {**TERMS, "fate": Term("Borrowers", coded(labels))}, shown)


def prices() -> None:
    grades = breakdown.price_list(market)
    display.sentence("What each bank asks of each of its grades in the last period. A refused grade has no spread.")
    display.chart(figures.prices(grades, palette), "lending_prices")
    table(grades, "lending_prices", columns=["bank", "grade", "rows", "expected_default_rate", "spread"])


def tournament() -> None:
    accounts = display.need(steps.tournament()).accounts
    accounts = accounts[accounts["pricing"] == market.terms.pricing]
    display.sentence(sentences.tournament(accounts, isinstance(steps.gap(market), NotApplicable)))
    display.chart(figures.tournament(accounts, list(sample.names)), "lending_tournament")
    display.note("Each cell is what the bank of its row earns above the rival of its column. Small gaps may be luck.")
    table(
        accounts.sort_values("bank", kind="stable"),
        "lending",
        columns=["bank", "rival", "market_share", "defaulter_share", "profit", "profit_gap"],
    )


def regimes() -> None:
    accounts = display.need(steps.regimes(market))
    display.sentence(sentences.regimes(accounts, market))
    display.chart(figures.regimes(accounts, palette), "lending_regimes")
    table(accounts, "lending_regimes", columns=["regime", "bank", "market_share", "average_spread", "profit"])


def sensitivity() -> None:
    profits = display.need(steps.sensitivity(market))
    display.sentence(sentences.sensitivity(profits, market))
    display.chart(figures.sensitivity(profits, market, palette), "lending_sensitivity")
    display.note("One assumption moves at a time, and both banks price again. The dotted line is the study's value.")
    table(profits, "lending_sensitivity", columns=["assumption", "value", "profit", "rival_profit", "profit_gap"])


headline = st.container()
results, form = st.columns([10, 3])
with form:
    terms_form(sample)
with results:
    certainty = st.container()
    display.note(sentences.basis(market))
    with st.container():
        for caution in sentences.cautions(steps.terms, applicants, steps.market(steps.terms.pricing)):
            display.warning(caution)
        warn_of_oversampling()
    display.tabs(
        "lending",
        {
            "Profit": profit,
            "By period": by_period,
            "Borrowers": borrowers,
            "Prices": prices,
            "All pairs": tournament,
            "Regimes": regimes,
            "Sensitivity": sensitivity,
        },
    )
# Resampling takes longest, so it comes last, and the charts follow a slider at once.
gap = steps.gap(market)
with headline:
    display.finding(sentences.finding(market, gap))
with certainty:
    display.sentence(sentences.certainty(market, gap))
