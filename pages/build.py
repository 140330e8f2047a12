"""Build a model of your own: a scorecard, or a hazard model."""

from functools import partial

from components import display, hazard_lab, state
from components.models import scorecard

results = state.results()
results.panel()

display.tabs(
    "build",
    {
        "Scorecard": partial(scorecard.show, results),
        hazard_lab.LAB_TAB: partial(hazard_lab.show, results),
    },
)
