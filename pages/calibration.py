"""Are the probabilities of default right, and do the grades hold still?"""

from functools import partial

import streamlit as st

from components import calibration_form as form
from components import display, state
from components.oversampling import warn_of_oversampling
from core.errors import NotApplicable
from core.report.figures import calibration as figures
from core.report.terms.calibration import TERMS
from core.study.sentences import calibration as sentences

display.need_sample("calibration")
steps, palette = state.results().calibration, display.palette()
table = partial(display.table, terms=TERMS)
controls_row = partial(st.container, horizontal=True, vertical_alignment="bottom")
COUNTS = ["rows", "defaults", "expected_defaults", "mean_pd", "default_rate"]


def overview() -> None:
    chart, settings = st.columns([5, 1])
    with settings:
        form.pd_form()
    with chart:
        result = display.need(tested, "models")
        grades = steps.by_grade(result)
        display.sentence(sentences.levels(result, grades))
        display.chart(figures.predicted_against_observed(grades, palette), "calibration")
    display.note(sentences.reading(result))
    level = ["model", "source", "mean_pd", "default_rate", "brier", "brier_skill"]
    table(
        result.table,
        "calibration",
        columns=[*level, "hosmer_lemeshow", "p_hosmer_lemeshow", "z_spiegelhalter", "p_spiegelhalter"],
    )
    display.note(sentences.caveat(result))


def by_grade() -> None:
    result = display.need(tested)
    with controls_row():
        grades = form.one_model(steps.by_grade(result))
        form.grades_form()
        form.light_limits()
    display.sentence(sentences.lights(grades, "grade"))
    display.chart(figures.by_grade(grades, palette), "calibration_by_grade")
    display.note(f"All periods pooled, with 95% intervals, by the Jeffreys test. {sentences.limits(steps.settings)}")
    table(grades, "calibration_by_grade", columns=["grade", *COUNTS, "p_jeffreys", "light"])


def by_period() -> None:
    result = display.need(tested)
    with controls_row(gap="medium"):
        periods = form.one_model(steps.by_period(result))
        form.correlation_form()
        form.light_limits()
    display.sentence(sentences.lights(periods, "period"))
    display.chart(figures.by_period(periods, palette), "calibration_by_period")
    display.note(f"By the binomial test, which allows for bad years. {sentences.limits(steps.settings)}")
    tests = ["critical_defaults", "p_jeffreys", "p_binomial", "light"]
    if st.toggle("Each grade of each period", key="graded periods", persist_state="session"):
        grades = steps.by_period(result, graded=True)
        grades = grades[grades["model"].isin(periods["model"])]
        table(grades, "calibration_by_period_and_grade", columns=["period", "grade", *COUNTS, *tests])
    else:
        table(periods, "calibration_by_period", columns=["period", *COUNTS, *tests])


def by_horizon() -> None:
    horizons = display.need(steps.by_horizon())
    display.sentence(sentences.by_horizon(horizons))
    display.chart(figures.by_horizon(horizons, palette), "calibration_by_horizon")
    shown = ["horizon_months", "model", "source", "rows", "defaults", "mean_pd", "default_rate", "brier", "brier_skill"]
    table(horizons, "calibration_by_horizon", columns=shown)


def stability() -> None:
    index = display.need(steps.stability_index())
    with controls_row():
        form.grades_form()
        form.stability_limits()
    display.sentence(sentences.stability(index))
    display.chart(figures.stability(index, steps.settings, palette), "stability")
    display.note("A shift need not be a fault: in a recession, firms should move to riskier grades.")
    table(index, "stability")


def migration() -> None:
    with controls_row():
        moves = form.one_model(display.need(steps.migration()))
        form.grades_form()
    display.sentence(sentences.migration(moves))
    display.chart(figures.migration(moves), "migration")
    display.note("Each row adds up to 100%. A firm has left if it has no row or no score a year later.")
    with st.expander("The counts"):
        table(moves, "migration", columns=["grade", "next_grade", "rows", "share"])


tested = steps.tested()
with st.container():
    if not isinstance(tested, NotApplicable):
        display.finding(sentences.finding(tested))
        for reason in tested.left_out:
            display.note(reason)
        warn_of_oversampling()
display.tabs(
    "calibration",
    {
        "Predicted and observed": overview,
        "By grade": by_grade,
        "By period": by_period,
        "By horizon": by_horizon,
        "Stability": stability,
        "Migration": migration,
    },
)
