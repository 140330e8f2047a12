"""The tables and sentences about a frozen model and a scored file. They belong to no study's run."""

import pandas as pd

from .. import words
from ..exhibits.formats import COUNT, FILE_MONEY, YES_NO, Format, decimals, percent
from ..exhibits.tables import Tables
from ..freezing.model import FrozenModel
from ..freezing.scoring import REASONS, ScoredFile
from ..models.catalogue import kind_of

_REASON_COLUMNS = [f"reason_{rank}" for rank in range(1, REASONS + 1)]
_REASON_HELP = "An input that raises the risk, against its typical value at development. The first raises it most."

TABLES = Tables(grade=Format("Grade"), exposure=Format("Exposure", FILE_MONEY))
SCORED = TABLES.add(
    "scored",
    "The PD, the grade and the reasons of each row",
    None,
    "firm period grade",
    row=Format("Row", COUNT, "The position in the file, from 0."),
    pd=Format("PD", percent(2), "The probability of default within the model's horizon, after its level and floor."),
    points=Format("Points", decimals(1), "A scorecard's points. More points are safer."),
    **{column: Format(f"Reason {rank}", help=_REASON_HELP) for rank, column in enumerate(_REASON_COLUMNS, 1)},
    not_scored=Format("Why it is not scored"),
)
INPUT_STABILITY = TABLES.add(
    "input_stability",
    "How far each input has moved since development",
    None,
    factor=Format("Name in the model"),
    psi=Format("Stability index", decimals(3), "The population stability index of the latest period."),
    light=Format("Light", help="It is green wherever chance alone could explain the index."),
    share_blank=Format("Blank", percent(1)),
    share_blank_development=Format("Blank at development", percent(1)),
    psi_chance=Format("Index by chance", decimals(3), "Without any shift, the index is under this 19 times in 20."),
    label=Format("Input"),
)
CHECKS = TABLES.add(
    "checks",
    "Findings about the scored file",
    None,
    "rows",
    check=Format("Check"),
    column=Format("Column"),
    message=Format("Finding"),
    serious=Format("Serious", YES_NO),
)
GRADE_DISTRIBUTION = TABLES.add(
    "grade_distribution",
    "The latest period's borrowers by new grade",
    None,
    "grade exposure",
    grade_pd=Format("PD of the grade", percent(2)),
    upper_limit=Format("Highest PD", percent(2), "A PD on the limit is still in this grade."),
    rows=Format("Borrowers", COUNT),
    share=Format("Share of borrowers", percent(1)),
    share_of_exposure=Format("Share of exposure", percent(1)),
    mean_pd=Format("Mean PD", percent(2)),
)
GRADE_CHANGES = TABLES.add(
    "grade_changes",
    "The latest period's borrowers by old grade and new grade",
    None,
    "exposure",
    old_grade=Format("Old grade"),
    new_grade=Format("New grade"),
    rows=Format("Borrowers", COUNT),
)


def scoring_tables(result: ScoredFile) -> dict[str, pd.DataFrame]:
    """Return the tables that a scoring writes, by name."""
    findings = [(found.check, found.column, found.rows, found.message, found.serious) for found in result.findings]
    checks = pd.DataFrame(findings, columns=["check", "column", "rows", "message", "serious"])
    return {SCORED.name: result.scored, INPUT_STABILITY.name: result.stability, CHECKS.name: checks}


def with_labelled_reasons(model: FrozenModel, scored: pd.DataFrame) -> pd.DataFrame:
    """Return the table `scored` for a reader, with each reason as its input's label and not its name."""
    return scored.assign(**{column: scored[column].map(model.label_of, "ignore") for column in _REASON_COLUMNS})


def model_summary(model: FrozenModel) -> str:
    """Say what the model is, what it learnt from, how it did out of sample, and what its level and scale are."""
    development, spec = model.development, model.spec
    periods = ""
    if development.last_period is not None:
        periods = f" from {development.first_period} to {development.last_period}"
    sentences = [
        f'"{spec.name}" ({kind_of(spec).name}) gives the probability of default within '
        f"{words.span(model.horizon_months)}.",
        f"It was frozen on {words.count(development.rows, 'row')}{periods}, with "
        f"{words.count(development.defaults, 'default')}.",
    ]
    if development.simulated:
        sentences.append("Those data are simulated, so it must not be used on real borrowers.")
    if development.auc is None:
        sentences.append("It has not been tested out of sample.")
    else:
        sentences.append(
            f"Its out-of-sample AUC was {words.fixed(development.auc, 3)}, on "
            f"{words.count(development.tested_defaults, 'default')}."
        )
    if model.target_rate is not None:
        sentences.append(f"Its level is set to a long-run default rate of {words.exact_percent(model.target_rate)}.")
    elif not development.oversampled:
        sentences.append(
            f"Its mean PD on those rows is {words.percent(development.mean_pd)}, and their default rate is "
            f"{words.percent(development.defaults / max(development.rows, 1))}."
        )
    sentences.append(
        f"Its floor is {words.exact_percent(model.pd_floor)}, and it has {len(model.scale.labels)} grades."
    )
    return " ".join(sentences)


def scoring_summary(model: FrozenModel, result: ScoredFile) -> str:
    """Say how many rows were scored, what their mean PD is, and which inputs have drifted."""
    pds = result.scored["pd"].dropna()
    sentences = [f'"{model.spec.name}" scored {len(pds):,} of {words.count(len(result.scored), "row")}.']
    if len(pds):
        sentences.append(f"Their mean PD within {words.span(model.horizon_months)} is {words.percent(pds.mean())}.")
    if model.development.simulated:
        sentences.append("The model was frozen on simulated data.")
    stability = result.stability
    shifted = stability["label"][stability["light"] != "green"]
    where = f"In {result.latest_period}" if result.latest_period else "In this file"
    if len(shifted):
        sentences.append(f"{where}, there is a shift since development in {words.listing(shifted)}.")
    else:
        sentences.append(f"{where}, no input shows a clear shift since development.")
    return " ".join(sentences)
