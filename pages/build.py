"""Build a model of your own: a scorecard, or a hazard model. Then freeze any model for use."""

from functools import partial

from components import display, freezing, hazard_lab, navigation, state
from components.models import scorecard

results = state.results()
results.panel()

display.tabs(
    "build",
    {
        "Scorecard": partial(scorecard.show, results),
        navigation.LAB_TAB: partial(hazard_lab.show, results),
        freezing.TAB: partial(freezing.show, results),
    },
)
