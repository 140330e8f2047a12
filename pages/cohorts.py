"""The Cohorts page, which tests whether each model adds information to the others, and how far they agree."""

from functools import partial

import streamlit as st

from components import controls, display, render, state
from components.model_choice import pick_model
from components.verdict_form import add_mix_button
from core.evaluation.sample import Pair
from core.study.steps import comparison
from core.study.steps.comparison import ranking
from core.topics import mix as mixing
from core.topics.cohorts import sections
from core.topics.cohorts.figures import SHADES
from core.topics.cohorts.tables import COHORTS

results = state.results()
# The page also holds the mix, so it opens if either method is switched on.
if mixing.TOPIC.is_on(results):
    display.require(mixing.TOPIC)
else:
    display.require(sections.TOPIC)


def chosen_pair() -> Pair:
    first = pick_model("Cohorts by", "first model", ranking(results), COHORTS.columns["first"].help)
    seconds = sections.seconds(results, first)
    second = pick_model("Then sorted by", "second model", seconds, COHORTS.columns["second"].help)
    help = "The number of cohorts, which is also the number of groups inside each. Use fewer on a small panel."
    controls.select("cohorts.groups", "Groups", (3, 4, 5, 10), width=90, help=help)
    return first, second


def heatmap() -> None:
    with controls.row():
        pair = chosen_pair()
        shade = st.segmented_control(
            "Colour",
            list(SHADES),
            default="surprise",
            required=True,
            format_func=SHADES.__getitem__,
            key="cohort shade",
            persist_state="session",
            help="Against expected: red cells hold more defaults than the first model alone expects, and blue fewer.",
        )
    render.show(sections.heatmap, pair, shade)
    with st.expander("Observed and expected defaults, in the riskier and the safer cohorts"):
        render.show(sections.halves, pair)


def agreement() -> None:
    with controls.row():
        a = pick_model("Quartiles of", "first model", ranking(results))
        b = pick_model("Against", "second model", [name for name in ranking(results) if name != a])
        pairwise = st.toggle(
            "Each pair on all its rows",
            key="pairwise agreement",
            persist_state="session",
            help="Use all the rows that the two models score, and not only those that every model scores.",
        )
    render.show(sections.agreement, (a, b), pairwise)
    with st.expander("Mean scores of defaulters and survivors"):
        render.show(sections.mean_scores)


def mix() -> None:
    display.require(mixing.TOPIC)
    display.sentence(mixing.against(comparison.mix(results)))
    render.show(mixing.trials)
    add_mix_button()


if sections.TOPIC.is_on(results):
    with st.container():
        render.show(sections.finding)
    display.tabs(
        "cohorts",
        {
            "Heatmap": heatmap,
            "Incremental information": partial(render.show, sections.matrix),
            mixing.SECTION: mix,
            "Agreement": agreement,
        },
    )
else:
    mix()
