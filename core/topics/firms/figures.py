"""Figures of the watchlist and of one firm."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ...evaluation.pd_curves import PD_COLUMNS
from ...evaluation.watchlist import FirmRecord, Watchlist
from ...exhibits.look import BAD, GOOD, NEUTRAL, Figure, Palette, axis, category_axis, escape_text, figure, short_label
from ...words import number, percent

_PERCENTILE_TITLE = "Riskier than this share of firms"
_PERCENTILE_AXIS = {"range": [-0.02, 1.02], "tickformat": ".0%"}
_PD_SCALE: dict[str, Any] = {"tickformat": ".3~p", "rangemode": "tozero", "autorangeoptions": {"include": 0.0005}}
"""The axis reaches at least 0.05%, so that its tick labels differ even when all PDs are tiny."""
_MAX_FIRMS = 10
_MAX_MOVES_EACH_WAY = 7
_MAX_DRIVERS = 12


def _horizontal_chart(
    traces: list[Any], labels: list[str], x_title: str, y_title: str = "Firm", **layout: Any
) -> Figure:
    """Build a chart with one horizontal row for each label, the first on top."""
    rows = category_axis("y", labels, range=[len(labels) - 0.5, -0.5], showgrid=True)
    return figure(traces, x_title, y_title, height=100 + 21 * max(len(labels), 6), **rows, **layout)


def _names(firms: pd.DataFrame) -> list[str]:
    """The firms' names for an axis, marking those whose default is already in the file."""
    return [
        f"{short_label(name)} (defaulted)" if defaulted else short_label(name)
        for name, defaulted in zip(firms["firm"], firms["default_on_file"].notna(), strict=True)
    ]


def _dots(firms: pd.DataFrame, watchlist: Watchlist, measure: str, palette: Palette) -> list[Any]:
    return [
        go.Scatter(
            x=firms[column].to_numpy(float, na_value=float("nan")),
            y=list(range(len(firms))),
            mode="markers",
            cliponaxis=False,
            hovertext=[
                escape_text(f"{firm}: {text}")
                for firm, text in zip(firms["firm"], _written(firms[column], measure), strict=True)
            ],
            hoverinfo="text+name",
            **palette.trace(model),
        ).update(marker={"size": 12 if model == watchlist.by else 9, "opacity": 0.85})
        for model, column in zip(watchlist.models, watchlist.by_model(measure), strict=True)
        if firms[column].notna().any()
    ]


def _written(values: pd.Series, measure: str) -> list[str]:
    return [f"rank {value}" if measure == "rank" else percent(value) for value in values]


def riskiest(watchlist: Watchlist, measure: str, palette: Palette) -> Figure:
    """Plot the riskiest firms, with a dot for each model. `measure` is `pd` or `rank`."""
    firms = watchlist.table.head(_MAX_FIRMS)
    scale = axis("x", _PD_SCALE)
    title = "Probability of default"
    if measure == "rank":
        scale = {"xaxis_type": "log", "xaxis_dtick": "1", "xaxis_tickformat": ",d"}
        title = "Rank (1 is the riskiest)"
    return _horizontal_chart(_dots(firms, watchlist, measure, palette), _names(firms), title, showlegend=True, **scale)


def disagreements(watchlist: Watchlist, palette: Palette) -> Figure:
    firms = watchlist.disagreements(_MAX_FIRMS)
    dots = _dots(firms, watchlist, "percentile", palette)
    return _horizontal_chart(dots, _names(firms), _PERCENTILE_TITLE, **axis("x", _PERCENTILE_AXIS))


def moves(watchlist: Watchlist) -> Figure:
    """Plot an arrow for each of the biggest movers, from its percentile in the period before to its percentile now."""
    firms = watchlist.moves(_MAX_MOVES_EACH_WAY)
    arrows = [
        go.Scatter(
            x=[firm.previous_percentile, firm.percentile],
            y=[place, place],
            mode="lines+markers",
            line={"color": BAD if firm.move > 0 else GOOD, "width": 2},
            marker={"symbol": ["circle", "triangle-right" if firm.move > 0 else "triangle-left"], "size": [6, 12]},
            hovertemplate=f"{escape_text(firm.firm)}: %{{x:.1%}}<extra></extra>",
        ).update(marker={"opacity": 1, "line_width": 0})
        for place, firm in enumerate(firms.itertuples())
    ]
    title = f"{_PERCENTILE_TITLE}, from the period before to this one"
    return _horizontal_chart(arrows, _names(firms), title, showlegend=False, **axis("x", _PERCENTILE_AXIS))


def history(firm: FirmRecord, measure: str, palette: Palette) -> Figure:
    """Plot one firm over time, with a line for each model. `measure` is `pd` or `percentile`."""
    lines = [
        go.Scatter(x=part["period"], y=part[measure], mode="lines+markers", yhoverformat=".2%", **palette.trace(model))
        for model, part in firm.table.groupby("model", sort=False)
        if part[measure].notna().any()
    ]
    periods = {"type": "category", "categoryorder": "array", "categoryarray": list(firm.rows), "nticks": 9}
    title = "Probability of default" if measure == "pd" else _PERCENTILE_TITLE
    scale = _PD_SCALE if measure == "pd" else _PERCENTILE_AXIS
    return figure(lines, "Period", title, 340, showlegend=True, **axis("x", periods), **axis("y", scale))


def curves(table: pd.DataFrame, palette: Palette) -> Figure:
    """One firm's PD curve under each model."""
    years = list(range(1, len(PD_COLUMNS) + 1))
    lines = [
        go.Scatter(x=years, y=pds, mode="lines+markers", yhoverformat=".2%", **palette.trace(model))
        for model, pds in zip(table["model"], table[PD_COLUMNS].to_numpy(), strict=True)
    ]
    scale = axis("y", _PD_SCALE)
    return figure(lines, "Horizon in years", "Probability of default", 280, showlegend=True, xaxis_dtick=1, **scale)


def drivers(table: pd.DataFrame) -> Figure:
    shown = table.head(_MAX_DRIVERS)
    bars = go.Bar(
        x=shown["contribution"],
        y=list(range(len(shown))),
        orientation="h",
        marker_color=[BAD if contribution > 0 else GOOD for contribution in shown["contribution"]],
        hovertext=[f"{number(row.value)}, where {number(row.typical)} is typical" for row in shown.itertuples()],
        hoverinfo="text",
    )
    return _horizontal_chart(
        [bars],
        list(map(escape_text, shown["term"])),
        "← safer    Contribution to the score    riskier →",
        y_title="",
        xaxis_zerolinecolor=NEUTRAL,
    )
