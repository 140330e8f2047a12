"""Which model ranks firms best, and is the gap real?"""

from functools import partial

import pandas as pd
import streamlit as st

from components import controls, display, state
from components.view_form import view_form
from core.errors import NotApplicable
from core.report.figures import discrimination as figures
from core.report.terms.discrimination import TERMS
from core.study.sentences import discrimination as sentences

sample = display.need_sample("discrimination")
steps, palette = state.results().discrimination, display.palette()
table = partial(display.table, terms=TERMS)
AREA = ["rows", "defaults", "auc", "auc_low", "auc_high"]


def curves() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        shape = st.segmented_control(
            "Curve",
            list(figures.CURVES),
            default="ROC",
            required=True,
            key="curve",
            persist_state="session",
            label_visibility="collapsed",
        )
        banded = st.toggle(
            "95% bands",
            key="bands",
            persist_state="session",
            help="Where each point of a curve could lie with other firms. Bands may overlap although a gap is real.",
        )
        view_form(sample)
    viewed, kind = display.need(steps.viewed(steps.view())), figures.CURVES[shape]
    left, right = st.columns([3, 2])
    with left:
        bands = steps.bands(viewed, kind.axis) if banded else None
        display.chart(figures.curves(steps.points(viewed), kind, palette, bands), "curves")
    with right:
        display.chart(figures.areas(viewed.result, palette), "auc")
    display.note(sentences.READING)
    errors = ["accuracy_ratio", "se_cluster", "se_delong", "se_hanley_mcneil"]
    table(viewed.result.table, "discrimination", columns=["model", *AREA, *errors])


def tests() -> None:
    view_form(sample)
    viewed = display.need(steps.viewed(steps.view()))
    if viewed.result.tests.empty:
        display.stop("A gap is tested between two models on the same rows. Add a model, or choose a shared sample.")
    display.sentence(sentences.tests(viewed.result))
    z = ["z_cluster", "z_delong", "z_hanley_mcneil"]
    table(viewed.result.tests, "auc_tests", columns=["model_a", "model_b", "difference", "significant", "p_holm", *z])
    dominance = steps.dominance(viewed)
    display.sentence(sentences.dominance(dominance, viewed.result.ranking[0]))
    with st.expander("Where the curves cross"):
        table(dominance.table, "dominance")
        if len(dominance.crossings):
            table(dominance.crossings, "crossings")


def cut_off() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        controls.percent(
            "discrimination.cut_off", "Refuse the riskiest", 1, 99, 1, width=420, help=TERMS["cut_off"].help
        )
        view_form(sample)
    errors = steps.classification(display.need(steps.viewed(steps.view())))
    display.sentence(sentences.classification(errors))
    table(errors, "classification", columns=[column for column in errors if column != "cut_off"])


def deciles() -> None:
    view_form(sample)
    counts = steps.deciles(display.need(steps.viewed(steps.view())))
    display.sentence(sentences.deciles(counts))
    display.chart(figures.deciles(counts, palette), "deciles")
    table(counts, "deciles")


def breakdown(result: pd.DataFrame | NotApplicable, key: str, noun: str, title: str, ordered: bool = True) -> None:
    areas = display.need(result, "data")
    if areas.dropna(subset="auc")[key].nunique() == 1:
        display.stop(f"Only one {noun} holds both defaults and survivors, so there is no other to compare it with.")
    display.sentence(sentences.breakdown(areas, key, noun, steps.ranking()))
    display.chart(figures.breakdown(areas, key, title, palette, ordered), f"auc_by_{noun}")
    table(areas, f"auc_by_{noun}", columns=[key, "model", *AREA, "accuracy_ratio"])


def samples() -> None:
    others = display.need(steps.other_samples())
    display.sentence(sentences.samples(others))
    profile = ["firms", "default_rate", "median_assets", "median_leverage"]
    table(others.own, "auc_by_sample", columns=["sample", "model", "rows", "auc", *profile])
    if len(others.pairwise):
        with st.expander("Each pair of models, on all the rows that both score"):
            table(others.pairwise, "auc_pairwise")
    with st.expander("The matched sample, with other ways to rank and to count a default"):
        table(display.need(steps.by_view()), "auc_by_view", columns=["view", "model", *AREA])


overall = display.need(steps.matched())
display.finding(sentences.finding(overall))
for hint in sentences.wrong_way(overall):
    display.warning(hint.message)
display.tabs(
    "discrimination",
    {
        "Curves": curves,
        "Tests": tests,
        "Cut-off": cut_off,
        "Deciles": deciles,
        "By period": lambda: breakdown(steps.by_period(), "period", "period", "Period"),
        "By segment": lambda: breakdown(steps.by_segment(), "segment", "segment", "Segment", ordered=False),
        "By horizon": lambda: breakdown(steps.by_horizon(), "horizon_months", "horizon", "Horizon in months"),
        "Samples": samples,
    },
)
