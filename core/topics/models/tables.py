"""The tables of the models topic."""

from ...exhibits.formats import COUNT, NUMBER, Format, decimals, percent
from ...exhibits.tables import Tables, require_rows
from ...models import tables
from . import steps

_MATCHED = "The matched sample is the rows with a known outcome and a score from every model."
SCHEMES = {"walk_forward": "Walk-forward", "cross_validation": "Cross-validation by firm", "in_sample": "In sample"}
DIRECTIONS = {"riskier": "Riskier", "safer": "Safer"}
SCALES = {
    "score": "A score or a spread",
    "probability": "A PD, from 0 to 1",
    "percent": "A PD in per cent",
    "basis_points": "A PD in basis points",
    "rating": "A rating",
}
SCALE_HELP = "A score only ranks firms. A PD is also checked against the default rates that followed."
CHOICES = {
    "liabilities": "All liabilities",
    "kmv": "KMV: short and half long debt",
    "debt": "All debt",
    "deposits": "Deposits and half the rest",
    "risk_free": "The risk-free rate",
    "equity_return": "Last year's equity return",
    "asset_return": "Last year's asset return",
    "fixed": "A fixed rate",
    "none": "No score",
    "book": "Use book values",
}
"""The values of the structural models' options."""

TABLES = Tables(
    failure=Format("Why it failed"),
    window=Format("Fit for", help="The period or the fold that this fit scores. It learnt from none of its rows."),
    term=Format("Variable"),
)

SCORES = TABLES.add(
    "scores",
    "Scores",
    lambda pipeline: tables.scores_table(pipeline.panel(), pipeline.all_scores()),
    "firm period",
    outcome=Format("Outcome", COUNT, "1 if the firm defaulted within the horizon, 0 if not, and blank if unknown."),
    row=Format("Row in the input", COUNT, "The row's position among the input's rows of data, from 0."),
)
PROBABILITIES = TABLES.add(
    "probabilities", "Probabilities implied by the scores", steps.of_panel(tables.probabilities_table), "firm period"
)
COVERAGE = TABLES.add(
    "coverage",
    "Rows that each model scores",
    lambda pipeline: require_rows(steps.coverage(pipeline)),
    "model in_sample failure",
    kind=Format("Kind", help="The model's kind, as the study file writes it."),
    rows_scored=Format("Rows scored", COUNT),
    share_scored=Format("Share of the panel", percent(1), "Rows with a score, as a share of all rows."),
    defaults_scored=Format("Defaults scored", COUNT, "Rows with a score that are followed by a default."),
    rows_testable=Format("Own sample", COUNT, "Rows with a known outcome and a score from this model."),
    matched_rows=Format("Matched rows", COUNT, _MATCHED),
    matched_defaults=Format("Matched defaults", COUNT, _MATCHED),
    rows_lost=Format("Rows lost", COUNT, f"What the matched sample would gain without this model. {_MATCHED}"),
    defaults_lost=Format("Defaults lost", COUNT, "The defaults among the rows lost."),
)
UNSCORED = TABLES.add(
    "unscored",
    "Why rows have no score",
    steps.of_models(tables.unscored_table),
    "model rows",
    reason=Format("Reason", help="A row with several reasons counts under the first."),
)
STAND_INS = TABLES.add(
    "stand_ins",
    "Stand-ins",
    steps.of_models(tables.stand_ins_table),
    "model",
    stand_in=Format("Stand-in", help="What was derived or assumed, because the panel does not have it."),
)
ZONES = TABLES.add(
    "zones",
    "Defaults by published zone",
    steps.of_panel(tables.zones_table),
    "model rows defaults default_rate",
    zone=Format("Zone", help="The authors' name for this range of the score."),
    zone_from=Format("From", decimals(2), "The lowest score in the zone."),
    zone_to=Format("To under", decimals(2), "The score at which the next zone starts."),
)
WINDOWS = TABLES.add(
    "windows",
    "Training data of each fit",
    steps.of_models(tables.windows_table),
    "model window failure",
    training_rows=Format("Training rows", COUNT),
    training_defaults=Format("Training defaults", COUNT),
)
WINDOW_COEFFICIENTS = TABLES.add(
    "window_coefficients",
    "Coefficients over the fits",
    steps.of_models(tables.coefficients_table),
    "model window term",
    estimate=Format("Coefficient", NUMBER, "Positive where a higher value goes with more defaults."),
    se=Format("SE", NUMBER, "The coefficient's standard error, with all rows taken as independent."),
)
IMPORTANCES = TABLES.add(
    "importances",
    "Permutation importance of each variable",
    steps.of_models(tables.importances_table),
    "model window term",
    importance=Format(
        "Importance",
        percent(1),
        "How far the score moves when this variable is shuffled among firms, as a share of that for all variables. "
        "Variables that are alike share their importance.",
    ),
)


KINDS = TABLES.add("kinds", "What each model is", None, "model", line=Format("What it is"))
