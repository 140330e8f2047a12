"""Figures of discrimination."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...evaluation.curves import Axis
from ...evaluation.discrimination import Discrimination
from ...exhibits.look import GUIDE, Figure, Palette, category_axis, escape_text, figure, short_label, translucent
from ...words import fixed


@dataclass(frozen=True)
class CurveKind:
    """The horizontal axis and the axis titles of a ROC, CAP or power curve."""

    axis: Axis
    x_title: str
    y_title: str
    logarithmic: bool = False


_MAX_MODELS_IN_CORNER_LEGEND = 6
"""A longer legend would cover the curves."""

CURVES = {
    "ROC": CurveKind("share_of_survivors", "Survivors refused", "Defaults avoided"),
    "CAP": CurveKind("share_of_rows", "All applicants refused, riskiest first", "Defaults avoided"),
    "Power": CurveKind("share_of_survivors", "Type II error (log scale)", "Power: 1 − type I error", logarithmic=True),
}


def curves(points: pd.DataFrame, kind: CurveKind, palette: Palette, bands: pd.DataFrame | None = None) -> Figure:
    diagonal = np.geomspace(0.001, 1, 60) if kind.logarithmic else np.array([0.0, 1.0])
    traces = [] if bands is None else list(_bands(bands, palette))
    for model, curve in points.groupby("model", sort=False):
        hover = "Refusing %{x:.1%} avoids %{y:.1%} of defaults"
        x, y = curve[kind.axis], curve["share_of_defaults"]
        traces.append(go.Scatter(x=x, y=y, mode="lines", hovertemplate=hover, **palette.trace(model)))
    traces.append(go.Scatter(x=diagonal, y=diagonal, mode="lines", name="Coin toss", line=GUIDE, hoverinfo="skip"))
    scale: dict[str, object] = {"xaxis_range": [-0.005, 1.005], "xaxis_tickformat": ".0%"}
    corner = {"orientation": "v", "x": 0.99, "xanchor": "right", "y": 0.03}
    if kind.logarithmic:
        scale = {"xaxis_type": "log", "xaxis_range": [-3, 0], "xaxis_dtick": 1, "xaxis_tickformat": ".1~%"}
        corner = {"orientation": "v", "x": 0.02, "y": 0.98, "yanchor": "top"}
    if points["model"].nunique() > _MAX_MODELS_IN_CORNER_LEGEND:
        corner = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"}
    return figure(
        traces, kind.x_title, kind.y_title, 380, yaxis_range=[0, 1.01], yaxis_tickformat=".0%", legend=corner, **scale
    )


def _bands(bands: pd.DataFrame, palette: Palette) -> Iterator["go.Scatter"]:
    for model, band in bands.groupby("model", sort=False):
        yield go.Scatter(
            x=np.concatenate([band["share"], band["share"][::-1]]),
            y=np.concatenate([band["high"], band["low"][::-1]]),
            fill="toself",
            fillcolor=translucent(palette.colour(model)),
            mode="none",
            legendgroup=escape_text(model),
            showlegend=False,
            hoverinfo="skip",
        )


def aucs(result: Discrimination, palette: Palette) -> Figure:
    """Plot each model's AUC with its 95% interval, with the best model on top."""
    table = result.table.set_index("model").loc[result.ranking]
    traces = [
        go.Scatter(
            x=[row.auc],
            y=[place],
            mode="markers+text",
            text=[fixed(row.auc, 3)],
            textposition="top center",
            cliponaxis=False,
            error_x=_error_bars(table.iloc[[place]], palette.colour(row.Index)),
            hovertemplate=f"AUC %{{x:.3f}}, from {fixed(row.auc_low, 3)} to {fixed(row.auc_high, 3)}",
            **palette.trace(row.Index),
        )
        for place, row in enumerate(table.itertuples())
    ]
    labels = [short_label(row.Index) + ("<br>(in sample)" if row.in_sample else "") for row in table.itertuples()]
    return figure(
        traces,
        "AUC, with its 95% interval",
        height=max(220, 34 * len(table) + 70),
        showlegend=False,
        **category_axis("y", labels, range=[len(table) - 0.5, -0.6]),
    )


def _error_bars(table: pd.DataFrame, colour: str) -> dict[str, object]:
    above, below = table["auc_high"] - table["auc"], table["auc"] - table["auc_low"]
    return {"array": above, "arrayminus": below, "color": colour, "thickness": 1.6, "width": 0}


def breakdown(table: pd.DataFrame, key: str, x_title: str, palette: Palette, ordered: bool) -> Figure:
    """Plot each model's AUC against the column `key`: as lines if `ordered`, and otherwise as points with intervals."""
    traces = [
        go.Scatter(
            x=[escape_text(level) for level in part[key]],
            y=part["auc"],
            mode="lines+markers" if ordered else "markers",
            error_y=None if ordered else _error_bars(part, palette.colour(model)),
            customdata=part["defaults"],
            hovertemplate="%{x}: AUC %{y:.3f} on %{customdata:,} defaults",
            **palette.trace(model),
        )
        for model, part in table.groupby("model", sort=False)
    ]
    chart = figure(traces, x_title, "AUC", height=360, xaxis_type="category", showlegend=True)
    if ordered:
        return chart
    # Only the ticks are shortened, or two long names could fall on one place.
    levels = table[key].unique()
    chart.update_xaxes(tickvals=list(map(escape_text, levels)), ticktext=list(map(short_label, levels)))
    # Plotly would start the axis of grouped points at 0, as it does for bars.
    lowest = np.nanmin([0.5, *table["auc"], *table["auc_low"]])
    return chart.update_layout(scattermode="group", scattergap=0.5, yaxis_range=[lowest - 0.02, 1.02])


def deciles(table: pd.DataFrame, palette: Palette) -> Figure:
    bars = [
        go.Bar(
            x=part["decile"],
            y=part["share_of_defaults"],
            name=short_label(model),
            marker_color=palette.colour(model),
            customdata=part["defaults"],
            hovertemplate="Decile %{x}: %{customdata:,} defaults, %{y:.1%} of all",
        )
        for model, part in table.groupby("model", sort=False)
    ]
    return figure(bars, "Decile (1 is the riskiest)", "Share of all defaults", xaxis_dtick=1, yaxis_tickformat=".0%")
