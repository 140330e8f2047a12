"""The terms of the verdict and of the checks that go with it."""

from . import data
from .term import Term, Terms, coded

_DECISIONS = {
    "winner": "A winner",
    "tie": "The leaders are level",
    "alone": "One model",
    "too_few_defaults": "Too few defaults",
    "leak": "A suspected leak",
    "no_better_than_chance": "No better than chance",
    "untested": "Nothing tested",
}
_CHECKS = data.CHECKS | {
    "model": "A model that cannot run",
    "fit": "Failed fits",
    "in_sample": "In-sample scores",
    "matched_sample": "A shrunken sample",
    "direction": "Direction",
}

TERMS: Terms = {
    **data.TERMS,
    "check": Term("Check", coded(_CHECKS)),
    "question": Term("Question"),
    "answer": Term("Answer"),
    "decision": Term("Decision", coded(_DECISIONS)),
    "winner": Term("Winner"),
}
TITLES = {"verdict": "The verdict", "checks": "Checks of the data and the models"}
