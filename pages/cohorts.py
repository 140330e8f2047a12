"""Does a model that loses still know something that the winner misses?"""

import pandas as pd
import streamlit as st

from components import controls, display, state
from components.model_choice import pick_model
from core.report.figures import agreement as agreement_figures
from core.report.figures import cohorts as figures
from core.report.terms import agreement as agreement_terms
from core.report.terms.cohorts import HALVES, TERMS
from core.study.sentences import agreement as agreement_sentences
from core.study.sentences import cohorts as sentences

display.need_sample("cohorts", models=2)
results, palette = state.results(), display.palette()
ranking, cohorts = results.discrimination.ranking(), display.need(results.cohorts.analysis())


def chosen_cells() -> pd.DataFrame:
    first = pick_model("Cohorts by", "first model", ranking, TERMS["first"].help)
    others = dict.fromkeys([*cohorts.adding_to(first), *ranking])
    second = pick_model(
        "Then sorted by", "second model", [name for name in others if name != first], TERMS["second"].help
    )
    help = "How many cohorts, and how many groups in each. Use fewer on a small panel."
    controls.select("cohorts.groups", "Groups", sorted({3, 4, 5, 10, cohorts.groups}), width=90, help=help)
    return cohorts.grid(first, second)


def heatmap() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        cells = chosen_cells()
        shade = st.segmented_control(
            "Colour",
            list(figures.SHADES),
            default="surprise",
            required=True,
            format_func=figures.SHADES.__getitem__,
            key="cohort shade",
            persist_state="session",
            help="Against expected: red cells hold more defaults than the first model alone expects, and blue fewer.",
        )
    left, right = st.columns([5, 2])
    with left:
        display.chart(figures.heatmap(cells, shade), "cohorts")
    with right:
        display.sentence(sentences.pair(cohorts, *cells[["first", "second"]].iloc[0]))
        display.note(sentences.reading(shade))
    with st.expander("The cells as a table"):
        display.table(cells, "cohorts", TERMS, ["cohort", "decile", "rows", "defaults", "expected"])


def halves() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        sums = cohorts.halves(chosen_cells())
    display.sentence(sentences.halves(sums["first"].iloc[0]))
    for column, (half, title) in zip(st.columns(2), HALVES.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            part = sums[sums["half"] == half]
            display.chart(figures.half(part, palette), f"{half}_cohorts")
            display.table(part, f"{half}_cohorts", TERMS, ["decile", "rows", "defaults", "expected"])


def matrix() -> None:
    display.sentence(sentences.matrix(cohorts))
    display.chart(figures.matrix(cohorts), "which_adds")
    columns = ["first", "second", "adds", "p_holm", "z_cluster", "z_net", "z_naive"]
    display.table(cohorts.tests, "cohort_tests", TERMS, [*columns, "riskier_half_defaults", "riskier_half_expected"])


def agreement() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        a = pick_model("Quartiles of", "first model", ranking)
        b = pick_model("Against", "second model", [name for name in ranking if name != a])
        pairwise = st.toggle(
            "Each pair on all its rows",
            key="pairwise agreement",
            persist_state="session",
            help="All the rows that the two models score, and not only those that every model scores.",
        )
    result = display.need(results.agreement.between_models(pairwise))
    display.sentence(agreement_sentences.finding(result))
    left, right = st.columns([3, 2])
    with left:
        display.chart(agreement_figures.correlations(result.table), "agreement")
        display.note("Spearman's rank correlation: 1 for the same order of risk, and 0 for no relation.")
    with right:
        display.chart(agreement_figures.quartiles(result.crossing(a, b)), "quartiles")
        display.note(agreement_sentences.opposed(result.crossing(a, b)))
    columns = ["model_a", "model_b", "rows", "spearman", "same_quartile"]
    display.table(result.table, "agreement", agreement_terms.TERMS, columns)


def mean_scores() -> None:
    means = display.need(results.agreement.mean_scores())
    display.sentence(agreement_sentences.MEAN_SCORES)
    display.table(means, "mean_scores", agreement_terms.TERMS)


display.finding(sentences.finding(cohorts, ranking[0]))
display.tabs(
    "cohorts",
    {
        "Heatmap": heatmap,
        "Which adds to which": matrix,
        "Observed and expected": halves,
        "Agreement": agreement,
        "Mean scores": mean_scores,
    },
)
