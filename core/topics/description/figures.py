"""The figures that describe the sample."""

import pandas as pd
import plotly.graph_objects as go

from ...exhibits.heatmaps import correlation_heatmap
from ...exhibits.look import BAD, GOOD, NEUTRAL, Figure, category_axis, figure, translucent, variable_tick
from ...panel.fields import label_of
from .tables import EXIT_LABELS

_MAX_BARS = 12
_EXIT_COLOURS = {"default": BAD, "liquidation": "#E69F00", "merger": GOOD, "other": NEUTRAL}


def correlations(table: pd.DataFrame, measure: str) -> Figure:
    height = min(160 + 26 * table["variable_a"].nunique(), 680)
    return correlation_heatmap(table["variable_a"], table["variable_b"], table[measure], label_of, height)


def differences(table: pd.DataFrame) -> Figure:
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


def exits(table: pd.DataFrame) -> Figure:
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
