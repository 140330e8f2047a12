"""Figures of what fitted models learnt."""

import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import NEUTRAL, Figure, escape_text, figure, translucent
from ...panel.fields import label_of
from ...stats.design import INTERCEPT
from ...stats.significance import Z_95
from ...words import shortened

_MOST_BARS = 12
MOST_PANELS = 12
_LONGEST_TITLE = 43
_COLUMNS = 3
_PANEL_HEIGHT = 170


def importances(table: pd.DataFrame, colour: str) -> Figure:
    """The variables that matter most to the last fit."""
    top = table[table["window"] == table["window"].iloc[-1]].nlargest(_MOST_BARS, "importance")[::-1]
    bars = go.Bar(
        x=top["importance"],
        y=top["term"].map(escape_text),
        orientation="h",
        marker_color=colour,
        hovertemplate="%{y}: %{x:.1%}<extra></extra>",
    )
    title = "Share of what moves the score"
    return figure([bars], title, height=90 + 26 * len(top), xaxis_tickformat=".0%", yaxis_type="category")


def coefficients(table: pd.DataFrame, colour: str) -> Figure:
    """A small chart for each coefficient, as each has its own scale, with 95% bands where the errors are known."""
    terms = [term for term in table["term"].unique() if term != INTERCEPT][:MOST_PANELS] or [INTERCEPT]
    rows = -(-len(terms) // _COLUMNS)
    grid = figure([], height=40 + _PANEL_HEIGHT * rows, showlegend=False).set_subplots(
        rows,
        min(_COLUMNS, len(terms)),
        subplot_titles=[escape_text(shortened(label_of(term), _LONGEST_TITLE)) for term in terms],
        vertical_spacing=0.36 / rows,
        horizontal_spacing=0.07,
    )
    for place, term in enumerate(terms):
        path = table[table["term"] == term]
        for trace in _path(path, colour):
            grid.add_trace(trace, place // _COLUMNS + 1, place % _COLUMNS + 1)
    windows = list(table["window"].unique())
    grid.update_xaxes(type="category", categoryarray=windows, dtick=-(-len(windows) // 5), tickangle=0, showgrid=False)
    grid.update_yaxes(rangemode="tozero", zerolinecolor=NEUTRAL, nticks=5, exponentformat="power")
    grid.update_xaxes(tickfont_size=12).update_yaxes(tickfont_size=12)
    return grid.update_annotations(font_size=13)


def _path(path: pd.DataFrame, colour: str) -> list["go.Scatter"]:
    window, estimate, margin = path["window"], path["estimate"], Z_95 * path["se"].astype(float).fillna(0)
    band = go.Scatter(
        x=[*window, *window[::-1]],
        y=[*(estimate + margin), *(estimate - margin)[::-1]],
        fill="toself",
        fillcolor=translucent(colour),
        mode="none",
        hoverinfo="skip",
    )
    hover = "%{x}: %{y:.3g}<extra></extra>"
    return [band, go.Scatter(x=window, y=estimate, mode="lines+markers", line_color=colour, hovertemplate=hover)]
