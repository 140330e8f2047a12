"""The terms of the tables of scores, coverage and fits."""

from .term import COUNT, NUMBER, Term, Terms, decimals, percent

_MATCHED = "The matched sample is the rows with a known outcome and a score from every model."

SCHEMES = {"walk_forward": "Walk-forward", "cross_validation": "Cross-validation by firm", "in_sample": "In sample"}
METHODS = {
    "discrimination": "Discrimination",
    "cohorts": "Cohorts",
    "information": "Information content",
    "calibration": "Calibration",
    "lending": "Lending",
}
DIRECTIONS = {"riskier": "Riskier", "safer": "Safer"}
SCALES = {
    "score": "A score or a spread",
    "probability": "A PD, from 0 to 1",
    "percent": "A PD in per cent",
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

TERMS: Terms = {
    "outcome": Term("Outcome", COUNT, "1 if the firm defaulted within the horizon, 0 if not, and blank if unknown."),
    "kind": Term("Kind", help="The model's kind, as the study file writes it."),
    "failure": Term("Why it failed"),
    "rows_scored": Term("Rows scored", COUNT),
    "share_scored": Term("Share of the panel", percent(1), "Rows with a score, as a share of all rows."),
    "defaults_scored": Term("Defaults scored", COUNT, "Rows with a score that are followed by a default."),
    "rows_testable": Term("Own sample", COUNT, "Rows with a known outcome and a score from this model."),
    "matched_rows": Term("Matched rows", COUNT, _MATCHED),
    "matched_defaults": Term("Matched defaults", COUNT, _MATCHED),
    "rows_lost": Term("Rows it costs", COUNT, f"What the matched sample would gain without this model. {_MATCHED}"),
    "defaults_lost": Term("Defaults it costs", COUNT, "The defaults among the rows that it costs."),
    "reason": Term("Reason", help="A row with several reasons counts under the first."),
    "stand_in": Term("Stand-in", help="What was derived or assumed, because the panel does not have it."),
    "zone": Term("Zone", help="The authors' name for this range of the score."),
    "zone_from": Term("From", decimals(2), "The lowest score in the zone."),
    "zone_to": Term("To under", decimals(2), "The score at which the next zone starts."),
    "window": Term("Fit for", help="The period or the fold that this fit scores. It learnt from none of its rows."),
    "training_rows": Term("Rows learnt from", COUNT),
    "training_defaults": Term("Defaults learnt from", COUNT),
    "term": Term("Variable"),
    "estimate": Term("Coefficient", NUMBER, "Positive where a higher value goes with more defaults."),
    "se": Term("SE", NUMBER, "The coefficient's standard error, with all rows taken as independent."),
    "importance": Term(
        "Importance",
        percent(1),
        "How far the score moves when this variable is shuffled among firms, as a share of that for all variables. "
        "Variables that are alike share their importance.",
    ),
}

TITLES = {
    "scores": "Scores",
    "probabilities": "Probabilities implied by the scores",
    "coverage": "Rows that each model scores",
    "unscored": "Why rows have no score",
    "stand_ins": "Stand-ins",
    "zones": "Defaults by published zone",
    "windows": "What each fit learnt from",
    "window_coefficients": "Coefficients over the fits",
    "importances": "What matters to the challenger",
}
A_COLUMN_A_MODEL = ("scores", "probabilities")
"""In these tables, a column such as `failure` is the model of that name, and not the term."""
