"""The settings of calibration and stability, each beside what it changes."""

import pandas as pd
import streamlit as st

from core.study.steps.calibration import models_in

from . import controls, state
from .model_choice import pick_model


def pd_form() -> None:
    """Which PDs are tested, and in how many grades."""
    controls.horizon("calibration.horizon_months", help="How far ahead the PDs look.")
    grades_form()
    controls.toggle(
        "calibration.remap",
        "Map every score",
        help="Learn a PD from each score on earlier periods, also where the model has a probability of its own. "
        "A published model's own was fitted to other firms at another time.",
    )


def grades_form() -> None:
    controls.number("calibration.grades", "Grades", 3, 30, width=130, help="For a model with no grades of its own.")


def light_limits() -> None:
    with st.popover("Limits of the lights", icon=":material/traffic:", key="light limits"):
        for colour in ("amber", "red"):
            controls.number(
                f"calibration.{colour}_p_value",
                f"{colour.title()} at a p-value of",
                0.0001,
                0.49,
                step=0.005,
            )
        controls.percent(
            "calibration.asset_correlation",
            "Asset correlation",
            0,
            30,
            1,
            help="How much firms' fortunes move together. The higher it is, the more defaults "
            "a bad year may bring before a PD is doubted.",
        )


def stability_limits() -> None:
    for colour in ("amber", "red"):
        controls.number(f"calibration.{colour}_stability", f"Index is {colour} from", 0.01, step=0.01, width=150)


def one_model(table: pd.DataFrame) -> str:
    """One of the table's models, at first the highest AUC. The choice holds for all tabs."""
    return pick_model("Model", "calibration model", models_in(state.results(), table), width=220)
