"""Build a model of your own: a scorecard, or a hazard model."""

from functools import partial

from components import display, hazard_lab, navigation, state
from components.models import scorecard

results = state.results()
results.panel()

display.tabs(
    "build",
    {
        "Scorecard": partial(scorecard.show, results),
        navigation.LAB_TAB: partial(hazard_lab.show, results),
    },
)
