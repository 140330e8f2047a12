"""Figures of the hazard-model lab."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import (
    BAD,
    DIVERGING,
    GOOD,
    GUIDE,
    NEUTRAL,
    Figure,
    Palette,
    category_axis,
    figure,
    short_label,
    translucent,
)
from .tables import term_label

_MAX_COMPONENTS_DRAWN = 10


def effects(table: pd.DataFrame) -> Figure:
    """Plot the effect on the probability of a typical change in each term, with the strongest on top."""
    table = table.sort_values("standardised", key=abs, ascending=False)
    points = table["typical_effect"] * 100
    bars = go.Bar(
        x=points,
        y=np.arange(len(table)),
        orientation="h",
        marker_color=np.where(points > 0, BAD, GOOD),
        error_x={"array": table["typical_high"] * 100 - points, "color": NEUTRAL, "thickness": 1.6, "width": 3},
        hovertemplate="%{x:+.2f} points<extra></extra>",
    )
    return figure(
        [bars],
        "Effect of a typical change on the probability, in percentage points, with its 95% interval",
        height=110 + 32 * len(table),
        **_terms_down(table["term"]),
    )


def scree(table: pd.DataFrame, colour: str, height: int) -> Figure:
    line = go.Scatter(
        x=table["component"],
        y=table["eigenvalue"],
        mode="lines+markers",
        line={"color": colour},
        marker={"size": 10, "symbol": np.where(table["retained"], "circle", "circle-open")},
        customdata=table["cumulative_share"],
        hovertemplate="%{x}: %{y:.3f}, and %{customdata:.0%} of the variance so far<extra></extra>",
    )
    drawn = figure([line], "Component (filled: in the model)", "Eigenvalue", height, yaxis_rangemode="tozero")
    return drawn.add_hline(1, line=GUIDE)


def loadings(table: pd.DataFrame, height: int) -> Figure:
    components, variables = table["component"].unique(), table["variable"].unique()
    grid = table["loading"].to_numpy().reshape(len(components), -1)[:_MAX_COMPONENTS_DRAWN].T
    cells = go.Heatmap(
        z=grid.round(2) + 0.0,
        x=components[:_MAX_COMPONENTS_DRAWN],
        zmin=-1,
        zmax=1,
        colorscale=DIVERGING,
        showscale=False,
        texttemplate="%{z:.2f}",
        xgap=2,
        ygap=2,
        hovertemplate="Loading on %{x}: %{z:.2f}<extra></extra>",
    )
    return figure([cells], "Loadings", height=height, xaxis_showgrid=False, **_terms_down(variables))


def _terms_down(terms: Iterable[str]) -> dict[str, Any]:
    return category_axis("y", [short_label(term_label(term)) for term in terms], autorange="reversed")


def hazard_by_age(table: pd.DataFrame, others: Sequence[pd.DataFrame], top_age: int, palette: Palette) -> Figure:
    """Plot one specification's observed default rate by firm age, and its fitted rate.

    Each specification with age dummies, including those in `others`, is drawn with all else held equal.
    """
    model = table["model"].iloc[0]
    hover = "Age %{x}: %{y:.2%}"
    traces = [
        go.Scatter(
            x=table["age"],
            y=table["observed_hazard"],
            mode="markers",
            name="Observed",
            marker={"color": NEUTRAL, "size": 7},
            customdata=table[["events", "rows"]],
            hovertemplate=hover + ", %{customdata[0]:,} in %{customdata[1]:,} rows",
        )
    ]
    if "adjusted_hazard" in table:
        edge = np.concatenate([table["adjusted_high"], table["adjusted_low"][::-1]])
        band = {"fill": "toself", "fillcolor": translucent(palette.colour(model)), "mode": "none", "hoverinfo": "skip"}
        traces.append(go.Scatter(x=np.concatenate([table["age"], table["age"][::-1]]), y=edge, name="95% band", **band))
    for one in (table, *(other for other in others if "adjusted_hazard" in other)):
        column, what = ("adjusted_hazard", "age alone") if "adjusted_hazard" in one else ("fitted_hazard", "fitted")
        look = palette.trace(one["model"].iloc[0])
        look["name"] += f": {what}"
        traces.append(go.Scatter(x=one["age"], y=one[column], mode="lines", hovertemplate=hover, **look))
    pooled = f" ({top_age} and older together)" if table["age"].max() == top_age else ""
    axis = {"yaxis_tickformat": ".1~%", "yaxis_rangemode": "tozero"}
    return figure(traces, f"Firm age in years{pooled}", "Probability within the horizon", 360, **axis)
