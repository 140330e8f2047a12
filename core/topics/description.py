"""Descriptive statistics: how defaulters differ from survivors, how the inputs correlate, and how firms exit."""

import pandas as pd
import plotly.graph_objects as go

from ..errors import NotApplicable
from ..evaluation.description import Description, describe, exits_by_period
from ..exhibits import formats
from ..exhibits.blocks import Blocks, Chart, Details, Note
from ..exhibits.formats import COUNT, NUMBER, P_VALUE, READING_Z, Format, Style, coded, decimals
from ..exhibits.heatmaps import correlation_heatmap
from ..exhibits.look import BAD, GOOD, NEUTRAL, Figure, category_axis, figure, translucent, variable_tick
from ..exhibits.tables import Tables, require_rows
from ..models.catalogue import built_on, kind_of, owner_of
from ..panel.fields import FIELDS, label_of, phrase_of
from ..study.pipeline import Pipeline
from ..words import count, fixed, number, percent
from .models.sentences import in_sample
from .topic import Topic

# Cached steps


def described_inputs(pipeline: Pipeline) -> tuple[str, ...]:
    """The numeric variables that the models and controls read. If there are none, the mapped numeric fields."""
    study = pipeline.study
    panel = pipeline.panel()
    names = [spec.name for spec in study.models]
    read = [
        name
        for spec in study.models
        for name in (*kind_of(spec).needs_of(spec), *spec.variables())
        if not owner_of(name, built_on(spec, study.models))
    ]
    read += [name for name in study.information.controls if not owner_of(name, names)]
    usable = [name for name in read if panel.has(name) and panel.is_numeric(name)]
    if not usable:
        mapped = [name for name in study.columns if FIELDS[name].is_numeric]
        usable = [name for name in mapped if panel.has(name) and panel.is_numeric(name)]
    return tuple(dict.fromkeys(usable))


def compute_description(pipeline: Pipeline) -> Description:
    return pipeline.cached(describe, pipeline.panel(), described_inputs(pipeline), pipeline.all_scores())


def compute_correlations(pipeline: Pipeline) -> pd.DataFrame:
    table = compute_description(pipeline).correlations
    if isinstance(table, NotApplicable):
        raise NotApplicable(table.reason, keys=("models",))
    return table


def compute_exits(pipeline: Pipeline) -> pd.DataFrame:
    return pipeline.cached(exits_by_period, pipeline.panel())


# Tables


EXIT_LABELS = {"default": "Default", "liquidation": "Liquidation", "merger": "Merger", "other": "Other exit"}
_VARIABLE = Style(label_of, None)

TABLES = Tables(
    role=Format("Kind", coded({"input": "Input", "score": "Score"})), variable=Format("Variable", _VARIABLE)
)

DESCRIPTION = TABLES.add(
    "description",
    "Inputs and scores of defaulters and survivors",
    lambda pipeline: compute_description(pipeline).summary,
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
    lambda pipeline: require_rows(compute_description(pipeline).differences),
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
        formats.percent(0),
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
    compute_correlations,
    "rows",
    variable_a=Format("Variable A", _VARIABLE),
    variable_b=Format("Variable B", _VARIABLE),
    spearman=Format("Spearman", decimals(2), "The correlation of the ranks: 1 for the same order, 0 for no relation."),
    pearson=Format("Pearson", decimals(2), "The correlation of the values. A few extreme ones can sway it."),
)
EXITS = TABLES.add(
    "exits",
    "Exits by period and type",
    compute_exits,
    "period firms",
    exit=Format("Exit", coded(EXIT_LABELS)),
    exits=Format("Exits", COUNT, "Firms of this period that leave in this way within the horizon."),
    exit_rate=Format("Share of firms", formats.percent(2)),
)


# Sentences


def describe_differences(table: pd.DataFrame) -> str:
    if table.empty:
        return "Without both defaulters and survivors, there is no difference to test."
    real = table[table["significant"]]
    noun = table["role"].iloc[0]
    if real.empty:
        return (
            f"No {noun} differs between defaulters and survivors by more than chance, or too few firms default to tell."
        )
    widest = real.loc[(real["share_higher"] - 0.5).abs().idxmax()]
    return (
        f"Defaulters differ from survivors in {len(real)} of {count(len(table), noun)}, and most in "
        f"{phrase_of(widest['variable'])}: their median is {number(widest['median_defaulters'])}, against "
        f"{number(widest['median_survivors'])}."
    )


def describe_correlations(table: pd.DataFrame, measure: str) -> str:
    if table[measure].isna().all():
        return "An input that never varies has no correlation."
    top = table.loc[table[measure].abs().idxmax()]
    return (
        f"On the {count(top['rows'], 'row')} with all inputs, the most correlated are "
        f"{phrase_of(top['variable_a'])} and {phrase_of(top['variable_b'])} ({fixed(top[measure], 2)}). "
        "Near 1 or −1, two inputs hold much the same information."
    )


def describe_exits(table: pd.DataFrame, horizon_months: int) -> str:
    defaults = table[table["exit"] == "default"]
    firms = defaults["firms"].sum()
    within = f"within {count(horizon_months, 'month')}"
    rate = defaults["exits"].sum() / firms
    others = (table["exits"].sum() - defaults["exits"].sum()) / firms
    if not others:
        return f"On average {percent(rate)} of firms default {within}. The panel records no other kind of exit."
    return (
        f"On average {percent(rate)} of firms default {within}, and {percent(others)} leave for another reason. "
        "Those count as survivors."
    )


# Figures


_MAX_BARS = 12
_EXIT_COLOURS = {"default": BAD, "liquidation": "#E69F00", "merger": GOOD, "other": NEUTRAL}


def plot_correlations(table: pd.DataFrame, measure: str) -> Figure:
    height = min(160 + 26 * table["variable_a"].nunique(), 680)
    return correlation_heatmap(table["variable_a"], table["variable_b"], table[measure], label_of, height)


def plot_differences(table: pd.DataFrame) -> Figure:
    """Plot how often a defaulter has a higher value than a survivor, for the variables that differ most.

    A bar is pale if the difference is not significant.
    """
    rows = table.sort_values("share_higher", key=lambda share: (share - 0.5).abs(), ascending=False, kind="stable")
    rows = rows.head(_MAX_BARS)
    bars = go.Bar(
        x=rows["share_higher"] - 0.5,
        y=list(range(len(rows))),
        base=0.5,
        orientation="h",
        marker_color=[GOOD if real else translucent(NEUTRAL, 0.45) for real in rows["significant"]],
        customdata=rows["share_higher"],
        hovertemplate="A defaulter is higher than a survivor %{customdata:.0%} of the time<extra></extra>",
    )
    return figure(
        [bars],
        "How often a defaulter is higher than a survivor",
        height=80 + 22 * len(rows),
        margin_t=8,
        xaxis_range=[-0.03, 1.03],
        xaxis_tickvals=[0, 0.25, 0.5, 0.75, 1],
        xaxis_ticktext=["Never", "25%", "No difference", "75%", "Always"],
        **category_axis("y", [variable_tick(label_of(name)) for name in rows["variable"]], autorange="reversed"),
    )


def plot_exits(table: pd.DataFrame) -> Figure:
    bars = [
        go.Bar(
            x=part["period"],
            y=part["exit_rate"],
            name=EXIT_LABELS[kind],
            marker_color=_EXIT_COLOURS[kind],
            customdata=part[["exits", "firms"]],
            hovertemplate="%{x}: %{customdata[0]:,} of %{customdata[1]:,} firms",
        )
        for kind, part in table.groupby("exit", sort=False)
    ]
    layout = {"barmode": "stack", "showlegend": True, "xaxis_type": "category", "yaxis_tickformat": ".1%"}
    return figure(bars, "Period of the forecast", "Share of firms that leave", 320, **layout)


# Sections


def variables(pipeline: Pipeline) -> Blocks:
    described = compute_description(pipeline)
    yield describe_differences(described.input_differences)
    summary = DESCRIPTION.show(
        described.summary, ["variable", "group", "rows", "mean", "sd", "minimum", "q1", "median", "q3", "maximum"]
    )
    if described.differences.empty:
        yield summary
        return
    yield Chart("differences", plot_differences(described.input_differences))
    yield Note(f"The chart shows the widest gaps. Grey ones are not significant. {in_sample(pipeline.all_scores())}")
    centres = ["median_defaulters", "median_survivors", "mean_defaulters", "mean_survivors"]
    yield DESCRIPTION_TESTS.show(described.differences, ["variable", *centres, "significant", "z_rank", "t_welch"])
    yield Details("Summary statistics", [summary])


def correlations(pipeline: Pipeline, measure: str = "spearman") -> Blocks:
    table = compute_correlations(pipeline)
    yield describe_correlations(table, measure)
    yield Chart("correlations", plot_correlations(table, measure))
    yield Details("As a table", [CORRELATIONS.show(table)])


def exits(pipeline: Pipeline) -> Blocks:
    table = compute_exits(pipeline)
    yield describe_exits(table, pipeline.panel().horizon_months)
    yield Chart("exits", plot_exits(table))
    yield EXITS.show(table)


TOPIC = Topic("description", "How defaulters differ from survivors", TABLES, variables, method="discrimination")
