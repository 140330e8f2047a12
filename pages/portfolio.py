"""What could today's loans lose in a bad year, and in which groups of firms is a model weak?"""

from contextlib import suppress

import streamlit as st

from components import controls, display, render, state
from components.model_choice import pick_model, picked_model
from core.errors import NotApplicable
from core.evaluation.weak_spots import STANDARD_COLUMNS, variable_behind
from core.lending.portfolio import Scenarios
from core.panel.fields import label_of
from core.study.steps import portfolio as steps
from core.topics.portfolio import sections
from core.words import percent

MODEL_KEY = "portfolio model"
RATE = "portfolio.default_rate"

display.require(sections.TOPIC)
results = state.results()
panel = results.panel()


def year_picker(found: Scenarios) -> None:
    """Choosing a year writes its default rate into the study."""
    rates = found.yearly_rates
    st.selectbox(
        "A year like",
        list(rates),
        None,
        lambda year: f"{year} ({percent(rates[year], 2)})",
        placeholder="Choose a year",
        width=190,
        help="Today's loans at the default rate of that year.",
        **controls.bind("portfolio year", found.chosen_year, lambda year: controls.put(RATE, rates.get(year))),
    )


def rate_input(rate: float | None) -> None:
    """The study holds a fraction, and the visitor types a percentage."""

    def choose(typed: float | None) -> None:
        controls.put(RATE, None if typed is None else round(typed / 100, 10))

    shown = None if rate is None else rate * 100
    st.number_input(
        "Default rate, in %",
        0.0,
        max(99.0, shown or 0.0),
        None,
        step=0.5,
        format="%.2f",
        placeholder="Type a rate",
        width=190,
        help="Today's loans with their PDs moved to this mean.",
        **controls.bind(RATE, shown, choose),
    )


def assumptions() -> None:
    with st.popover("Assumptions", icon=":material/tune:", key="portfolio assumptions"):
        lgd = "The share of a loan that is lost when the borrower defaults. The Lending page uses it too."
        controls.percent("lending.loss_given_default", "Loss given default", 5, 100, 1, help=lgd)
        correlation = "How much firms' fortunes move together. It sets one year in 100, and the traffic lights too."
        controls.percent("calibration.asset_correlation", "Asset correlation", 0, 30, 1, help=correlation)
        if not panel.has("exposure"):
            size = "No exposure is mapped, so the loans are of equal size and add up to this."
            controls.number("lending.market_size", "Book, in millions", 1.0, step=1000.0, help=size)


def expected_loss_tab() -> None:
    with controls.row():
        model = pick_model("Model", MODEL_KEY, steps.models_with_pds(results), width=220)
        found = steps.scenarios(results, model)
        if panel.has_periods and found.yearly_rates:
            year_picker(found)
        rate_input(found.chosen_rate)
        assumptions()
    render.show(sections.scenarios, model)
    st.markdown("**Where the loss sits**")
    render.show(sections.where_the_loss_sits, model)


def weak_spots_tab() -> None:
    always_used = {*STANDARD_COLUMNS, variable_behind(panel, "size")}
    options = {name: label_of(name) for name in panel.variables() if name not in always_used}
    with controls.row():
        model = pick_model("Model", MODEL_KEY, steps.compared_models(results), width=220)
        controls.several(
            "portfolio.split_by",
            "Also split by",
            options,
            width=440,
            placeholder="Choose columns",
            help="The segment, the size and the exposure are always used if they are mapped. A number is cut into "
            "five equal groups, and a text keeps its 30 largest levels.",
        )
    render.show(sections.weak_spots, model)


# Without an expected loss there is no finding, and the first tab says why.
with st.container(), suppress(NotApplicable):
    render.show(sections.finding, picked_model(MODEL_KEY, steps.models_with_pds(results)))
display.tabs("portfolio", {sections.EXPECTED_LOSS: expected_loss_tab, sections.WEAK_SPOTS: weak_spots_tab})
