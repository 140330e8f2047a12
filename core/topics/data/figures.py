"""Figures of the panel itself."""

import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import BAD, GOOD, NEUTRAL, Figure, category_axis, figure, short_label

_MARKS = {
    "no default": ("Survives", GOOD, "circle", 8),
    "default ahead": ("Default ahead", BAD, "circle", 9),
    "unknown": ("Unknown", NEUTRAL, "circle-open", 8),
    "dropped": ("Dropped", NEUTRAL, "line-ns-open", 8),
    "default": ("Default", BAD, "x-thin-open", 12),
}


def defaults_by_period(table: pd.DataFrame, unit: str = "period") -> Figure:
    """Plot defaults as bars and the default rate as a line. Periods with no known outcome are blank."""
    period = table["period"]
    defaults = table["defaults"].where(table["known"] > 0)
    bars = go.Bar(
        x=period,
        y=defaults,
        name="Defaults",
        marker_color=BAD,
        customdata=table["known"],
        hovertemplate="%{x}: %{y:,} of %{customdata:,} rows<extra></extra>",
    )
    rate = go.Scatter(
        x=period,
        y=table["default_rate"],
        name="Default rate",
        yaxis="y2",
        mode="lines+markers",
        line={"color": NEUTRAL, "width": 2},
        marker_size=5,
        hovertemplate="%{x}: %{y:.2%}<extra></extra>",
    )
    right = {"overlaying": "y", "side": "right", "rangemode": "tozero", "showgrid": False, "tickmode": "auto"}
    return figure(
        [bars, rate],
        f"{unit.capitalize()} of the forecast",
        "Defaults",
        height=270,
        xaxis_type="category",
        xaxis_nticks=8,
        xaxis_showgrid=False,
        yaxis_rangemode="tozero",
        yaxis2=right | {"tickformat": ".2~%", "title": {"text": "Default rate", "font": {"size": 13}}},
    )


def time_lines(lines: pd.DataFrame) -> Figure:
    """Plot the rows of a few defaulters over time, marking each row's outcome and the default itself."""
    firms = list(lines.groupby("firm")["date"].max().sort_values(kind="stable").index)
    scale = 1.0 if lines.groupby("firm").size().max() <= 30 else 0.6
    traces = [
        go.Scatter(
            x=marks["date"],
            y=marks["firm"].map(firms.index),
            name=name,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": size if what == "default" else size * scale},
            hovertemplate=f"%{{x|%Y-%m}}: {name.lower()}<extra></extra>",
        )
        for what, (name, colour, symbol, size) in _MARKS.items()
        if len(marks := lines[lines["what"] == what])
    ]
    firm_axis = category_axis("y", list(map(short_label, firms)), showgrid=True, range=[len(firms) - 0.5, -0.5])
    return figure(traces, "A few defaulters' rows, by date of the forecast", height=240, showlegend=True, **firm_axis)
