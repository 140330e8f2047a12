"""The tables of the verdict topic."""

from ...exhibits.formats import YES_NO, Format, coded
from ...exhibits.tables import Tables
from ..data.tables import CHECK_LABELS
from . import steps

_DECISIONS = {
    "winner": "A winner",
    "tie": "The leaders are tied",
    "alone": "One model",
    "too_few_defaults": "Too few defaults",
    "leak": "A suspected leak",
    "no_better_than_chance": "No better than chance",
    "untested": "Nothing tested",
}

TABLES = Tables()

VERDICT = TABLES.add(
    "verdict",
    "The verdict",
    lambda pipeline: steps.verdict(pipeline).table(),
    "",
    question=Format("Question"),
    answer=Format("Answer"),
    decision=Format("Decision", coded(_DECISIONS)),
    winner=Format("Winner"),
    recommendation=Format("Recommendation", coded({"switch": "Switch", "combine": "Combine", "keep": "Keep"})),
    challenger=Format("Challenger", help="The best model that justifies a switch, or else the best."),
)
CHECKS = TABLES.add(
    "checks",
    "Checks of the data and the models",
    steps.checks,
    "rows",
    check=Format("Check", coded(CHECK_LABELS)),
    column=Format("Column"),
    message=Format("Finding"),
    serious=Format("Serious", YES_NO, "Whether it could overturn the verdict."),
    accepted=Format("Accepted", YES_NO, "Whether the analyst has looked at it and accepted it."),
)
