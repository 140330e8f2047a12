"""The parts of the paper, in their order. Each is a section of the report, and has or shares a slide of the deck."""

from dataclasses import dataclass

from ...study.pipeline import Pipeline
from ..data.sentences import filter_in_force
from ..record import SIMULATED
from ..scorecard import sections as scorecard
from ..topic import Section
from . import sections


@dataclass(frozen=True)
class Part:
    """One part of the paper. It is left out if its section yields nothing or raises `NotApplicable`."""

    name: str
    heading: str
    section: Section
    method: str
    """How the part's figures were computed, for the speaker's notes of its slide."""
    required: bool = False
    """Whether the analyst is barred from leaving it out."""
    joins: str = ""
    """The name of the part whose slide it may share."""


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
        "Ranking and money are measured on the rows that all models score. The PD level compares observed with "
        "expected defaults, allowing for good and bad years. Stability uses the population stability index.",
    ),
    Part(
        "curves",
        "CAP curves",
        sections.curves,
        "Each CAP curve orders the rows that all models score from the riskiest down, and counts the defaults among "
        "them. A model that knows nothing follows the diagonal. The curves pool all periods, while the figures on "
        "money refuse a share of each period's borrowers, so the two can differ.",
        joins="scoreboard",
    ),
    Part(
        "certainty",
        "How sure that is",
        sections.certainty,
        "Each gap is tested twice: allowing for a firm's rows being alike, and leaving out one year at a time where "
        "five years have a default. It is real if it passes both at 5%. The line is the wider of the two intervals. "
        "A lead counts only if it is real both with all periods pooled and with firms ranked within each period.",
        joins="scoreboard",
    ),
    Part(
        "kinds",
        "What each model is",
        sections.kinds,
        "A published score keeps its authors' coefficients. A fitted model learns from this panel's defaults.",
        joins="panel",
    ),
    Part(
        "factors",
        "The recommended scorecard",
        scorecard.for_committee,
        "A borrower's points are the base points plus those of each factor, and the total gives the PD. These points "
        "are fitted on all periods. The AUC comes from the validation's fits, each of which chose its own factors.",
    ),
    Part(
        "grades",
        "PDs and red grades",
        sections.grades,
        "Each grade's one-year defaults are compared with its PD. A grade is red only if Jeffreys' test and a test "
        "that allows for bad years both find its PD too low.",
    ),
    Part(
        "moves",
        "Migration",
        sections.migration,
        "Each borrower's grade is compared with its grade a year later, over all years.",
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
        "market",
        "The two-bank market",
        sections.market,
        "Each bank grades the borrowers by its model, and adds each grade's expected loss to a base spread. "
        "Revenue is the spread on the loans that it wins, and loss is the LGD on those that default.",
    ),
    Part(
        "bad_year",
        "A bad year",
        sections.bad_year,
        "The expected loss is PD times LGD times exposure, summed over the latest period's loans. A scenario "
        "multiplies every loan's odds of default by one factor, until the mean PD is that scenario's default rate.",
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
        joins="limits",
    ),
)


def byline(pipeline: Pipeline) -> list[str]:
    """The lines under the paper's title: the author, the date, the data, any filter and the currency."""
    settings = pipeline.study.report
    lines = [settings.author]
    if settings.date:
        lines.append(f"{settings.date.day} {settings.date:%B} {settings.date.year}")
    lines.append(SIMULATED if pipeline.files.simulated else f"Data: {pipeline.files.name}")
    lines.append(filter_in_force(pipeline.panel()))
    if settings.currency:
        lines.append(f"Money in {settings.currency}")
    return [line for line in lines if line]
