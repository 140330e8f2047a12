"""The tables of the description topic."""

from ...exhibits.formats import (
    COUNT,
    NUMBER,
    P_VALUE,
    READING_Z,
    Format,
    Style,
    coded,
    decimals,
    percent,
)
from ...exhibits.tables import Tables, require_rows
from ...panel.fields import label_of
from . import steps

EXIT_LABELS = {"default": "Default", "liquidation": "Liquidation", "merger": "Merger", "other": "Other exit"}
_VARIABLE = Style(label_of, None)

TABLES = Tables(
    role=Format("Kind", coded({"input": "Input", "score": "Score"})), variable=Format("Variable", _VARIABLE)
)

DESCRIPTION = TABLES.add(
    "description",
    "Inputs and scores of defaulters and survivors",
    lambda pipeline: steps.described(pipeline).summary,
    "role variable rows",
    group=Format("Group", coded({"all": "All", "defaulters": "Defaulters", "survivors": "Survivors"})),
    infinite=Format("Infinite", COUNT, "Infinite values rank, but are left out of the mean and the SD."),
    mean=Format("Mean", NUMBER),
    sd=Format("SD", NUMBER, "The standard deviation."),
    minimum=Format("Lowest", NUMBER),
    q1=Format("25%", NUMBER, "A quarter of the rows lie below this."),
    median=Format("Median", NUMBER, "Half of the rows lie below this."),
    q3=Format("75%", NUMBER, "Three quarters of the rows lie below this."),
    maximum=Format("Highest", NUMBER),
)
DESCRIPTION_TESTS = TABLES.add(
    "description_tests",
    "How defaulters differ from survivors",
    lambda pipeline: require_rows(steps.described(pipeline).differences),
    "role variable rows defaults significant",
    mean_all=Format("Mean, all", NUMBER),
    mean_defaulters=Format(
        "Mean, defaulters", NUMBER, "Defaulters are the rows followed by a default within the horizon."
    ),
    mean_survivors=Format("Mean, survivors", NUMBER),
    t_welch=Format("t, means", decimals(1), "Welch's test of the gap in means. A few extreme values can sway it."),
    z_mean=Format("z, means by firm", decimals(1), f"The gap in means, allowing for repeated firms. {READING_Z}"),
    median_defaulters=Format(
        "Median, defaulters", NUMBER, "Defaulters are the rows followed by a default within the horizon."
    ),
    median_survivors=Format("Median, survivors", NUMBER),
    share_higher=Format(
        "Defaulter higher",
        percent(0),
        "How often a defaulter has a higher value than a survivor. 50% is no difference.",
    ),
    z_rank=Format(
        "z, ranks by firm", decimals(1), f"Mann and Whitney's test, allowing for repeated firms. {READING_Z}"
    ),
    p_rank=Format("p, one variable", P_VALUE, "The p-value of the test on ranks."),
    p_holm=Format("p, all variables", P_VALUE, "The same p-value, with Holm's correction for testing many variables."),
)
CORRELATIONS = TABLES.add(
    "correlations",
    "Correlations of the inputs",
    steps.correlations,
    "rows",
    variable_a=Format("Variable A", _VARIABLE),
    variable_b=Format("Variable B", _VARIABLE),
    spearman=Format("Spearman", decimals(2), "The correlation of the ranks: 1 for the same order, 0 for no relation."),
    pearson=Format("Pearson", decimals(2), "The correlation of the values. A few extreme ones can sway it."),
)
EXITS = TABLES.add(
    "exits",
    "Exits by period and type",
    steps.exits,
    "period firms",
    exit=Format("Exit", coded(EXIT_LABELS)),
    exits=Format("Exits", COUNT, "Firms of this period that leave in this way within the horizon."),
    exit_rate=Format("Share of firms", percent(2)),
)
