"""Figures of PDs against the defaults that followed."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...evaluation.ratings import ALL
from ...exhibits.look import BAD, GOOD, GUIDE, NEUTRAL, Figure, Palette, escape_text, figure, short_label
from ...words import exact_percent, percent

_LOWEST_SHOWN = 1e-4
_TICKS = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1]
_LOG_RATES = {"type": "log", "tickvals": _TICKS, "ticktext": ["≤ 0.01%", *map(exact_percent, _TICKS[1:])]}
_LIGHTS = {"green": "#6FAF8F", "amber": "#E6A700", "red": BAD, "blue": GOOD}
_PATTERNS = {"amber": "/", "red": "x", "blue": "."}
"""The hatching of each light, for readers who cannot tell red from green."""
_GRADE_COLOURS = ("#A23B24", "#E07B2A", "#A89F00", "#3A9F8F", "#2A6FB0")
_OBSERVED = {"default_rate": ("Defaulted", "circle"), "default_rate_no_exits": ("If none left", "circle-open")}


def predicted_against_observed(grades: pd.DataFrame, palette: Palette) -> Figure:
    """Chart each grade's mean PD against its default rate, on log scales. A rate of 0 sits on the edge."""
    traces = [
        go.Scatter(
            x=part["mean_pd"].clip(_LOWEST_SHOWN),
            y=part["default_rate"].clip(_LOWEST_SHOWN),
            mode="lines+markers",
            text=[
                f"Grade {escape_text(grade)}: PD {percent(mean_pd)}, observed {percent(rate)}"
                for grade, mean_pd, rate in zip(part["from_safest"], part["mean_pd"], part["default_rate"], strict=True)
            ],
            hovertemplate="%{text}",
            **palette.trace(model),
        )
        for model, part in grades.groupby("model", sort=False)
    ]
    rates = grades[["mean_pd", "default_rate"]].clip(_LOWEST_SHOWN)
    ends = [rates.min(axis=None), rates.max(axis=None)]
    traces.append(go.Scatter(x=ends, y=ends, mode="lines", name="PD is right", line=GUIDE, hoverinfo="skip"))
    beside = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"}
    chart = figure(traces, "Predicted: mean PD of the grade", "Observed default rate", 380, legend=beside)
    return chart.update_xaxes(_LOG_RATES).update_yaxes(_LOG_RATES)


def by_grade(grades: pd.DataFrame, palette: Palette) -> Figure:
    """Chart one model's PD and default rate by grade, with an interval around each rate."""
    rate = grades["default_rate"]
    names = grades["from_safest"].map(escape_text)
    intervals = go.Scatter(
        x=names,
        y=rate,
        mode="none",
        error_y={"array": grades["rate_high"] - rate, "arrayminus": rate - grades["rate_low"], "color": NEUTRAL},
        showlegend=False,
        hoverinfo="skip",
    )
    return against_observed(grades, names, "Grade, from the safest", palette).add_trace(intervals)


def by_period(periods: pd.DataFrame, palette: Palette) -> Figure:
    """Chart one model's PD and default rate by period, with the rate at which the light would turn red."""
    chart = against_observed(periods, periods["period"], "Period of the forecast", palette)
    if periods["light"].isna().all():
        return chart
    return chart.add_scatter(
        x=periods["period"],
        y=periods["critical_defaults"] / periods["rows"],
        name="Red from here",
        mode="markers",
        marker={"symbol": "line-ew", "size": 16, "line": {"color": BAD, "width": 2}},
        hovertemplate="%{x}: %{y:.2%}",
    )


def by_horizon(table: pd.DataFrame, palette: Palette) -> Figure:
    return against_observed(table, table["horizon_months"] // 12, "Horizon in years", palette)


def against_observed(table: pd.DataFrame, x: pd.Series, x_title: str, palette: Palette) -> Figure:
    """Chart mean PDs as lines, over bars of the observed default rates in the colours of their lights."""
    hover = "%{x}: %{y:.2%}"
    bars = table[~x.duplicated()]  # Several models share one observed rate.
    lights = bars.reindex(columns=["light"])["light"].astype(object).fillna("")
    observed = [
        go.Bar(
            x=x[part.index],
            y=part["default_rate"].astype(float),
            name=f"Observed, {light}" if light else "Observed",
            marker={
                "color": _LIGHTS.get(light, NEUTRAL),
                "pattern": {"shape": _PATTERNS.get(light, ""), "fillmode": "overlay"},
            },
            opacity=0.5,
            hovertemplate=hover,
        )
        for light, part in bars.groupby(lights)
        if part["default_rate"].notna().any()
    ]
    predicted = [
        go.Scatter(
            x=x[part.index], y=part["mean_pd"], mode="lines+markers", hovertemplate=hover, **palette.trace(model)
        )
        for model, part in table.groupby("model", sort=False)
        if part["mean_pd"].notna().any()
    ]
    return figure(
        [*observed, *predicted],
        x_title,
        "Default rate and mean PD" if predicted else "Default rate",
        340,
        barmode="overlay",
        xaxis_categoryarray=x.unique(),
        xaxis_type="category",
        yaxis_tickformat=".2~%",
    )


def curves(by_grade: pd.DataFrame) -> Figure:
    """Chart one model's mean PD curve against the observed defaults, for up to five grades spread over its scale."""
    with_defaults = by_grade.loc[(by_grade["default_rate"] > 0) & (by_grade["grade"] != ALL), "grade"].unique()
    drawn = min(len(with_defaults), len(_GRADE_COLOURS))
    places = np.unique(np.linspace(0, len(with_defaults) - 1, drawn).round().astype(int))
    traces = []
    for grade, colour in zip(with_defaults[places][::-1], _GRADE_COLOURS, strict=False):
        part = by_grade[by_grade["grade"] == grade]
        shared = {"x": part["years"], "legendgroup": escape_text(grade), "hovertemplate": "%{y:.2%}"}
        traces.append(go.Scatter(y=part["mean_pd"], name=short_label(grade), mode="lines", line_color=colour, **shared))
        for column, (name, symbol) in _OBSERVED.items():
            marker = {"color": colour, "symbol": symbol, "size": 8}
            traces.append(
                go.Scatter(y=part[column], name=name, mode="markers", marker=marker, showlegend=False, **shared)
            )
    chart = figure(traces, "Horizon in years", "PD and share in default", 340, legend_title_text="Grade", xaxis_dtick=1)
    return chart.update_yaxes(_LOG_RATES)
