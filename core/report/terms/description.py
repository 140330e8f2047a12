"""The terms of the tables that describe the sample."""

from ...panel.fields import label_of
from .term import COUNT, NUMBER, P_VALUE, READING_Z, Style, Term, Terms, coded, decimals, percent

EXITS = {"default": "Default", "liquidation": "Liquidation", "merger": "Merger", "other": "Other exit"}

_VARIABLE = Style(label_of, None)

TERMS: Terms = {
    "role": Term("Kind", coded({"input": "Input", "score": "Score"})),
    "variable": Term("Variable", _VARIABLE),
    "group": Term("Group", coded({"all": "All", "defaulters": "Defaulters", "survivors": "Survivors"})),
    "infinite": Term("Infinite", COUNT, "Infinite values rank, but are left out of the mean and the spread."),
    "mean": Term("Mean", NUMBER),
    "sd": Term("Spread", NUMBER, "The standard deviation."),
    "minimum": Term("Lowest", NUMBER),
    "q1": Term("25%", NUMBER, "A quarter of the rows lie below this."),
    "median": Term("Median", NUMBER, "Half of the rows lie below this."),
    "q3": Term("75%", NUMBER, "Three quarters of the rows lie below this."),
    "maximum": Term("Highest", NUMBER),
    "mean_all": Term("Mean, all", NUMBER),
    "mean_defaulters": Term("Mean, defaulters", NUMBER, "Of the rows followed by a default within the horizon."),
    "mean_survivors": Term("Mean, survivors", NUMBER),
    "median_defaulters": Term("Median, defaulters", NUMBER, "Of the rows followed by a default within the horizon."),
    "median_survivors": Term("Median, survivors", NUMBER),
    "t_welch": Term("t, means", decimals(1), "Welch's test of the gap in means. A few extreme values can sway it."),
    "z_mean": Term("z, means by firm", decimals(1), f"The gap in means, allowing for repeated firms. {READING_Z}"),
    "share_higher": Term(
        "Defaulter higher",
        percent(0),
        "How often a defaulter has a higher value than a survivor. 50% is no difference.",
    ),
    "z_rank": Term(
        "z, ranks by firm", decimals(1), f"Mann and Whitney's test, allowing for repeated firms. {READING_Z}"
    ),
    "p_rank": Term("p, one variable", P_VALUE, "Of the test on ranks."),
    "p_holm": Term("p, all variables", P_VALUE, "Of the test on ranks, raised for testing many variables (Holm)."),
    "variable_a": Term("Variable A", _VARIABLE),
    "variable_b": Term("Variable B", _VARIABLE),
    "spearman": Term("Spearman", decimals(2), "The correlation of the ranks: 1 for the same order, 0 for no relation."),
    "pearson": Term("Pearson", decimals(2), "The correlation of the values. A few extreme ones can sway it."),
    "exit": Term("Exit", coded(EXITS)),
    "exits": Term("Exits", COUNT, "Firms of this period that leave in this way within the horizon."),
    "exit_rate": Term("Share of firms", percent(2)),
}

TITLES = {
    "description": "Inputs and scores of defaulters and survivors",
    "description_tests": "How defaulters differ from survivors",
    "correlations": "Correlations of the inputs",
    "exits": "Exits by period and type",
}
