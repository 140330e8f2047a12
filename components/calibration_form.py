"""The controls for the settings of calibration and stability."""

import pandas as pd
import streamlit as st

from core.study.steps.calibration import models_in

from . import controls, state
from .model_choice import pick_model


def pd_form() -> None:
    """Draw the controls for the PDs' horizon, the number of grades, and whether every score is mapped to a PD."""
    controls.horizon("calibration.horizon_months", help="How far ahead the PDs look.")
    grades_form()
    controls.toggle(
        "calibration.remap",
        "Map every score",
        help="Estimate each score's PDs from earlier periods, even if the model gives PDs of its own. "
        "A published model's own PDs were fitted to other firms at another time.",
    )


def grades_form() -> None:
    controls.number("calibration.grades", "Grades", 3, 30, width=130, help="Used if a model has no grades of its own.")


def light_limits() -> None:
    with st.popover("Traffic-light limits", icon=":material/traffic:", key="light limits"):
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
            help="How strongly firms' asset values move together. The higher it is, the more defaults "
            "a bad year may bring before a PD fails its test.",
        )


def stability_limits() -> None:
    for colour in ("amber", "red"):
        controls.number(f"calibration.{colour}_stability", f"Index is {colour} from", 0.01, step=0.01, width=150)


def one_model(table: pd.DataFrame) -> str:
    """Draw a picker of the models in `table`, starting on the highest AUC. All tabs of the page share the choice."""
    return pick_model("Model", "calibration model", models_in(state.results(), table), width=220)
