"""The tables of the portfolio topic."""

from ... import words
from ...exhibits.formats import COUNT, FILE_MONEY, MONEY, P_VALUE, YES_NO, Format, Style, coded, decimals, percent
from ...exhibits.tables import Tables
from ...study.steps import portfolio as steps
from .sentences import SCENARIOS

_IN_PART = "A tie at the cut-off is refused in part, so a count need not be whole."
_INTERVAL = "end of the 95% interval, before the correction for testing many groups."

TABLES = Tables(
    scenario=Format("Scenario", coded(SCENARIOS)),
    exposure=Format("Exposure (millions)", MONEY),
    mean_pd=Format("Mean PD", percent(2), "The plain mean over the loans, whatever their size."),
    expected_loss=Format("Expected loss (millions)", MONEY, "The sum of PD × loss given default × exposure."),
)

PORTFOLIO_LOSS = TABLES.add(
    "portfolio_loss",
    "Expected loss of the latest period's loans, by scenario",
    steps.loss_table,
    "model scenario segment exposure mean_pd expected_loss",
    rows=Format("Loans", COUNT, "The rows of the latest period that have a PD and a positive exposure."),
)
LARGEST_LOSSES = TABLES.add(
    "largest_losses",
    "The loans with the largest expected loss",
    None,
    "firm segment exposure expected_loss",
    pd=Format("PD", percent(2), "The probability of default within the study's horizon."),
)
CUT_OFFS = TABLES.add(
    "cut_offs",
    "Losses avoided and margin lost at each cut-off",
    steps.cut_offs,
    "model",
    refusal_share=Format("Share refused", percent(0), "The riskiest share of each period's borrowers."),
    defaults_refused=Format("Defaults refused", decimals(1), _IN_PART),
    survivors_refused=Format("Sound loans refused", decimals(1), _IN_PART),
    losses_avoided=Format("Losses avoided (millions)", MONEY, "Refused loans that default × the loss given default."),
    margin_lost=Format("Margin lost (millions)", MONEY, "Refused loans that do not default × the margin."),
    net_gain=Format("Net gain (millions)", MONEY, "The losses avoided less the margin lost."),
)
SWAP_SETS = TABLES.add(
    "swap_sets",
    "Swap sets: the loans that both, one or neither of two models refuse",
    steps.swap_sets,
    "model_a model_b",
    refused_by=Format("Refused by", coded({"both": "Both", "a": "Only A", "b": "Only B", "neither": "Neither"})),
    rows=Format("Loans", decimals(1), _IN_PART),
    defaults=Format("Defaults", decimals(1), _IN_PART),
)
SWAPPED_BORROWERS = TABLES.add(
    "swapped_borrowers",
    "The borrowers whom only one of two models refuses",
    None,
    "firm period segment",
    exposure=Format("Exposure", FILE_MONEY),
    refused_by=Format("Refused only by"),
    part=Format("Part", percent(0), "How much more of the loan it refuses than the other model. A tie makes it less."),
    outcome=Format("Defaulted", coded({1: "Yes", 0: "No"}), "Whether the firm defaulted within the horizon."),
    **{"*.percentile": Format("Riskier than", Style(words.percent, "0.0%"), "The share of the period's safer firms.")},
)
WEAK_SPOTS = TABLES.add(
    "weak_spots",
    "Weak spots: observed over expected defaults by group",
    steps.weak_spot_table,
    "model rows defaults",
    column=Format("Split by"),
    group=Format("Group", help="A level of a text, or the range of one fifth of a number."),
    expected=Format("Expected", decimals(1), "The defaults that firms with the same scores had in the same years."),
    ratio=Format("Observed / expected", decimals(2), "Above 1, the group is riskier than the model says."),
    p_holm=Format("p, all groups", P_VALUE, "The larger p-value of the two tests, raised for testing many groups."),
    weak=Format("Weak spot", YES_NO, "The ratio is above 1 by more than chance."),
    ratio_low=Format("95% from", decimals(2), f"The lower {_INTERVAL}"),
    ratio_high=Format("95% to", decimals(2), f"The upper {_INTERVAL}"),
    tested_by_year=Format("Tested by year", YES_NO, "The test by year needs five years with a default in the group."),
)
