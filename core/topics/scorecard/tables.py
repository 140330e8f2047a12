"""The tables of the scorecard topic."""

from ...exhibits.formats import COUNT, YES_NO, Format, Style, coded, decimals, percent
from ...exhibits.tables import Tables
from . import steps

DIRECTIONS = {"riskier": "Riskier", "safer": "Safer"}


def breakpoint_text(value: float) -> str:
    """Write a breakpoint with all its digits, since a PD can be reproduced only from the exact value."""
    return f"{value:,.12g}".replace("-", "−")


TABLES = Tables(
    factor=Format("Variable", help="The name by which a study, a file to score and the SQL know the factor."),
    label=Format("Factor"),
    higher_is=Format("Higher is", coded(DIRECTIONS), "What a higher value means. Text has no direction."),
    weight=Format("Weight", percent(0), "The standard deviation of its points, as a share of the sum for all factors."),
    share_of_windows=Format("Chosen in fits", percent(0), "The share of the validation's fits that chose this factor."),
)

POINTS = TABLES.add(
    "scorecard_points",
    "Points of the scorecards, fitted on all periods",
    steps.of_each(lambda _pipeline, fit: fit.card.points_table()),
    "model factor label",
    value=Format(
        "Value", Style(breakpoint_text, "General"), "Points are linear between two values, and flat beyond the ends."
    ),
    level=Format("Level", help="A category, (blank) for a blank cell, or (other) for a category that is not listed."),
    points=Format("Points", decimals(1), "More points mean a safer borrower."),
)
SCREENING = TABLES.add(
    "factor_screening",
    "Every candidate of the scorecards, on its own",
    steps.of_each(steps.screening),
    "model factor higher_is share_of_windows weight label",
    rows=Format("Rows", COUNT, "The rows with a known outcome in which the candidate is not blank."),
    share_blank=Format("Blank", percent(1), "The share of the rows with a known outcome in which it is blank."),
    auc=Format("AUC alone", decimals(3), "In sample and in its direction, on the rows in which it is not blank."),
    information_value=Format(
        "Information value", decimals(2), "On its deciles or categories, and its blanks. Over 0.3 counts as strong."
    ),
    chosen=Format("Chosen", YES_NO, "Whether the scorecard that is fitted on all periods has this factor."),
)
FACTORS = TABLES.add(
    "scorecard_factors",
    "The factors of a scorecard",
    None,
    "label weight share_of_windows",
    riskiest=Format("Fewest points at", help="The value or category with the fewest points, and those points."),
    safest=Format("Most points at", help="The value or category with the most points, and those points."),
    blank_points=Format("If blank", decimals(1), "The points of a borrower whose cell is blank."),
)
LEFT_OUT = TABLES.add(
    "columns_left_out", "Columns that are no candidates", None, column=Format("Column"), reason=Format("Why not")
)
