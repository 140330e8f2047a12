"""The parts of the paper, in their order. Each is a section of the report and a slide of the deck."""

from dataclasses import dataclass

from ...study.pipeline import Pipeline
from ..data.sentences import filter_in_force
from ..record.sections import SIMULATED
from ..topic import Section
from . import sections


@dataclass(frozen=True)
class Part:
    """Its section leads with its finding. One that yields nothing, or gives up, is left out."""

    name: str
    heading: str
    section: Section
    method: str
    """For the speaker's notes."""
    required: bool = False


PARTS = (
    Part(
        "recommendation",
        "Recommendation",
        sections.recommendation,
        "The recommendation rests on ranking. The AUC is how often a model finds a firm that defaults riskier than "
        "one that does not. A model in use is kept unless another model, or a mix, is ahead of it by a real gap.",
        required=True,
    ),
    Part(
        "scoreboard",
        "The models side by side",
        sections.scoreboard,
        "Ranking and money are measured on the rows that all models score. The PD level sets defaults against those "
        "that the PDs add up to, allowing for good and bad years. Stability is by the population stability index.",
    ),
    Part(
        "certainty",
        "How sure that is",
        sections.certainty,
        "Each gap is tested twice: allowing for a firm's rows being alike, and leaving out one year at a time where "
        "five years have a default. It is real if it passes both at 5%. The line is the wider of the two intervals. "
        "A lead counts only if it is real both with all periods pooled and with firms ranked within each period.",
    ),
    Part(
        "kinds",
        "What each model is",
        sections.kinds,
        "A published score keeps its authors' coefficients. A fitted model learns from this panel's defaults.",
    ),
    Part(
        "grades",
        "PDs and red grades",
        sections.grades,
        "Each grade's defaults within a year are set against its PD. A grade is red only if Jeffreys' test and a test "
        "that allows for bad years both find its PD too low.",
    ),
    Part(
        "moves",
        "Migration",
        sections.migration,
        "Each borrower's grade is set against its grade a year later, over all years.",
    ),
    Part(
        "money",
        "What it is worth",
        sections.money,
        "Every model refuses the same share of each period's borrowers. The loans that it refuses and that then "
        "default, times the loss given default (LGD), are the losses that it avoids. With no cut-off, "
        "two banks price the same borrowers by different models, and the gap in their profits is shown.",
    ),
    Part(
        "borrowers",
        "The riskiest borrowers",
        sections.borrowers,
        "The latest period's borrowers, in the order of the model that the verdict favours.",
    ),
    Part(
        "panel",
        "The data",
        sections.panel,
        "Each row is a forecast for one firm, made only from what was known at its date.",
    ),
    Part(
        "limits",
        "Limits",
        sections.limits,
        "The outcome, the units, the accounts and the models' inputs are checked before anything is compared.",
        required=True,
    ),
    Part(
        "source",
        "Source",
        sections.source,
        "A SHA-256 hash is a file's fingerprint: a file that differs in one cell has another.",
        required=True,
    ),
)


def byline(pipeline: Pipeline) -> list[str]:
    """What stands under the title."""
    settings = pipeline.study.report
    date = settings.date and f"{settings.date.day} {settings.date:%B} {settings.date.year}"
    data = SIMULATED if pipeline.files.simulated else f"Data: {pipeline.files.name}"
    money = settings.currency and f"Money in {settings.currency}"
    rows = filter_in_force(pipeline.panel())
    return [line for line in (settings.author, date, data, rows, money) if line]
