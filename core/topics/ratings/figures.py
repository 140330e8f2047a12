"""Figures of one model's grades."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...evaluation.lights import LightLimits
from ...evaluation.ratings import GradeCounts
from ...exhibits.heatmaps import annotated_heatmap
from ...exhibits.look import GUIDE, NEUTRAL, Figure, Palette, escape_text, figure, short_label
from ...stats.significance import Z_95
from ...words import count, percent
from ..calibration.figures import against_observed
from ..calibration.tables import EXITS

_SAFEST_FIRST = "Grade, from the safest"
_SHARE_COLOURS = [(0, "#F7F3EE"), (0.3, "#F6D9A6"), (1, "#E58A4E")]
"""The colour scale of the migration matrix, which is pale enough throughout for dark text."""


def backtest(grades: pd.DataFrame, palette: Palette) -> Figure:
    """Chart each grade's PD against its observed default rate."""
    chart = against_observed(grades, grades["grade"].map(escape_text), _SAFEST_FIRST, palette)
    return chart.update_traces(name="PD", selector={"type": "scatter"}).update_layout(height=280)


def borrowers(grades: pd.DataFrame) -> Figure:
    """Chart the number of borrowers in each grade."""
    bars = go.Bar(
        x=grades["grade"].map(escape_text), y=grades["rows"], marker_color=NEUTRAL, hovertemplate="%{x}: %{y:,}"
    )
    return figure([bars.update(name="")], _SAFEST_FIRST, "Borrowers", 280, xaxis_type="category")


def migration(counts: GradeCounts, period: str) -> Figure:
    """Chart the migration matrix as a heatmap. Empty grades keep their row and column, so the diagonal is straight."""
    exits = list(EXITS.values())
    moves = counts.moves[period]
    if not counts.has_outcomes:
        exits = [EXITS["left"]]
        moves = np.delete(moves, -2, axis=1)  # The last but one column counts the defaults.
    starts = moves.sum(axis=1, keepdims=True)
    shares = moves / np.where(starts, starts, np.nan)
    states = [*counts.grades, *exits]
    hover = [
        [
            f"{escape_text(grade)} to {escape_text(state)}: {count(rows, 'borrower')}"
            for state, rows in zip(states, row, strict=True)
        ]
        for grade, row in zip(counts.grades, moves, strict=True)
    ]
    text = np.array([[_share_in_cell(share) for share in row] for row in shares])
    across = list(map(short_label, states))
    down = list(map(short_label, counts.grades))
    titles = ("A year later", _SAFEST_FIRST)
    height = min(140 + 28 * len(down), 560)
    chart = annotated_heatmap(
        across, down, shares, text, np.array(hover), titles, height, colorscale=_SHARE_COLOURS, zmin=0
    )
    if len(down) <= 10 and max(map(len, down)) <= 4:
        chart.update_xaxes(tickangle=0)
    return chart


def _share_in_cell(share: float) -> str:
    """A share as a short percentage, or an empty string if it is 0 or NaN."""
    if not share > 0:
        return ""
    return percent(share, 0 if share >= 0.095 else 1)


def auc(years: pd.DataFrame, development: float | None, palette: Palette) -> Figure:
    """Chart each year's AUC with its 95% interval, and the AUC at development if it is given."""
    margin = Z_95 * years["se_delong"]
    points = go.Scatter(
        x=years["period"],
        y=years["auc"],
        mode="markers",
        error_y={"array": np.minimum(margin, 1 - years["auc"]), "arrayminus": margin, "color": NEUTRAL, "width": 0},
        hovertemplate="%{x}: %{y:.3f}",
        **palette.trace(years["model"].iloc[0]),
    )
    traces = [points]
    if development is not None:
        level = [development] * len(years)
        traces.append(go.Scatter(x=years["period"], y=level, name="At development", mode="lines", line=GUIDE))
    return figure(traces, "Period", "AUC, with its 95% interval", 300, xaxis_type="category", xaxis_nticks=10)


def stability(index: pd.DataFrame, limits: LightLimits, palette: Palette) -> Figure:
    """Chart the population stability index by period, with the amber and red limits."""
    colour = palette.colour(index["model"].iloc[0])
    lines = {
        "psi": ("Against the period before", {"color": colour}),
        "psi_since_first": ("Against the first", {"color": colour, "dash": "dash"}),
        "psi_chance": ("Chance", {"color": NEUTRAL, "width": 1}),
    }
    traces = [
        go.Scatter(x=index["period"], y=index[column], name=name, line=line, hovertemplate="%{x}: %{y:.3f}")
        for column, (name, line) in lines.items()
    ]
    top = 1.12 * max(limits.red_stability, index[list(lines)].to_numpy().max())
    chart = figure(
        traces, "Period", "Stability index", 300, xaxis_type="category", xaxis_nticks=10, yaxis_range=[0, top]
    )
    # The labels are at opposite ends, as a large index squeezes the two lines together.
    chart.add_hline(limits.amber_stability, line=GUIDE, annotation_text="Amber", annotation_position="top left")
    chart.add_hline(limits.red_stability, line=GUIDE, annotation_text="Red", annotation_position="top right")
    return chart.update_traces(mode="lines" if len(index) > 1 else "markers")
