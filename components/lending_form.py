"""The controls of the Lending page: the two banks' models, and the terms of the loans."""

from contextlib import suppress

import streamlit as st

from core.errors import NotApplicable
from core.evaluation.sample import Pair, Sample
from core.lending.settings import LendingSettings
from core.study.steps import lending as steps
from core.topics.lending.sentences import ASSUMPTIONS, REGIMES
from core.topics.lending.tables import LENDING, LENDING_REGIMES, PRICINGS

from . import controls, state


def lending_form() -> None:
    """Draw the terms that are changed most, with the others behind a button."""
    results = state.results()
    terms = steps.terms(results)
    sample = results.sample()
    with st.container(border=True):
        if sample.panel.has("exposure"):
            meaning = "Use the compared loans at their own sizes, in an average period. Otherwise the book is notional."
            controls.toggle("lending.own_book", "Our own book", help=meaning)
        _sliders(terms)
        with suppress(NotApplicable):
            market = steps.chosen(results)
            for side, label in enumerate(("Bank", "Rival")):
                _bank_picker(label, sample.names, market.banks, side)
            controls.switch(
                "lending.pricing", "Pricing", PRICINGS, market.terms.pricing, help=LENDING.columns["pricing"].help
            )
        with st.popover("More terms", icon=":material/tune:", key="more terms", width="stretch"):
            _more_terms(terms, sample)


def _bank_picker(label: str, models: tuple[str, ...], banks: Pair, side: int) -> None:
    """Choose the model of the bank (`side` 0) or the rival (1). Choosing the other one's model swaps the two."""

    def choose(model: str) -> None:
        chosen = list(banks)
        chosen[side] = model
        if chosen[0] == chosen[1]:
            chosen = list(reversed(banks))
        controls.put("lending.banks", chosen)

    st.selectbox(
        label,
        models,
        help=LENDING.columns[label.lower()].help,
        **controls.bind(f"lending {label}", banks[side], choose),
    )


def _sliders(terms: LendingSettings) -> None:
    def slider(key: str, low: float, high: float, step: float, meaning: str, unused: bool = False) -> None:
        controls.percent(f"lending.{key}", ASSUMPTIONS[key], low, high, step, help=meaning, disabled=unused)

    slider("loss_given_default", 5, 100, 1, "LGD: the share of a loan that is lost when the borrower defaults.")
    slider("base_spread", 0, 3, 0.05, "What a borrower pays on top of the expected loss.", terms.sets_its_flat_spread)
    slider("refusal_share", 0, 50, 1, "The riskiest applicants of each period, whom a bank turns away.")
    margin = "What a loan that does not default earns over the horizon. The tab Cut-offs counts it as lost on refusal."
    controls.percent("lending.margin", "Margin on a sound loan", 0, 10, 0.1, help=margin)


def _more_terms(terms: LendingSettings, sample: Sample) -> None:
    controls.select("lending.regime", "Regime", REGIMES, help=LENDING_REGIMES.columns["regime"].help)
    if terms.regime == "cut_off":
        controls.number(
            "lending.flat_spread",
            "Flat spread, as a fraction",
            0.0,
            1.0,
            step=0.0005,
            placeholder="The quote for an average applicant",
        )
    left, right = st.columns(2)
    with left:
        controls.number(
            "lending.market_size",
            "Market, in millions",
            1.0,
            step=1000.0,
            help="All the money that borrowers ask for in one period.",
            disabled=terms.own_book,
        )
        controls.percent(
            "lending.pd_floor", "PD floor", 0.01, 0.5, 0.01, help="The lowest one-year PD in a Basel risk weight."
        )
    with right:
        controls.number(
            "lending.grades",
            "Grades",
            2,
            50,
            help="How many grades a bank cuts a score into. Each grade has one price.",
        )
        controls.number(
            "lending.maturity_years",
            "Maturity in years",
            1.0,
            5.0,
            step=0.5,
            help="Used only for Basel risk weights.",
        )
    controls.switch(
        "lending.loan_size",
        "Loans",
        {"equal": "Of equal size", "exposure": "Weighted by exposure"},
        terms.loan_size,
        help="Weighting needs a column mapped to the exposure field, on the Data page.",
        disabled=terms.own_book or (terms.loan_size == "equal" and not sample.panel.has("exposure")),
    )
