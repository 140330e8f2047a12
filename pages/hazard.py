"""How much does each model's score tell about default, and what does a hazard model of our own make of the data?"""

from collections.abc import Callable
from functools import partial

from components import display, hazard_lab, information, state
from core.errors import NotApplicable
from core.study.results import Results
from core.study.sentences import information as sentences

results = state.results()


def with_sample(show: Callable[[Results], None]) -> None:
    """Only the regressions need the matched sample: the lab can build a study's first model."""
    display.need_sample("information")
    show(results)


if "information" in results.study.methods and not isinstance(contest := results.information.contest(), NotApplicable):
    display.finding(sentences.finding(contest))
display.tabs(
    "hazard",
    {
        "Information content": partial(with_sample, information.overview),
        "In pairs": partial(with_sample, information.pairs),
        "With controls": partial(with_sample, information.controlled),
        "Vuong and Clarke": partial(with_sample, information.tests),
        "Model lab": partial(hazard_lab.show, results),
    },
)
