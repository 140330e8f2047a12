"""The figures of the intra-cohort analysis."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...evaluation.cohorts import Cohorts
from ...exhibits.heatmaps import annotated_heatmap, correlation_heatmap, square_matrix
from ...exhibits.look import BAD, DIVERGING, GOOD, SEQUENTIAL, Figure, Palette, escape_text, figure, short_label
from ...words import count, fixed, p_clause, percent

SHADES = {"surprise": "Against expected", "defaults": "Defaults", "rate": "Default rate"}

_MOST_SPELT_OUT = 6
_IN_BRIEF = {"Same ranking": "Same", "Cannot tell": "?", "Adds": "Adds", "Wrong way": "Wrong", "Not proven": "–"}
_STRONG_SURPRISE = 4


def heatmap(cells: pd.DataFrame, shade: str = "surprise") -> Figure:
    """One ordered pair's cells. `shade` is one of `SHADES`. A cohort that ties leave empty gets no line."""
    first, second, groups = cells["first"].iloc[0], cells["second"].iloc[0], int(cells["cohort"].max())
    cells = cells[cells.groupby("cohort")["rows"].transform("any")]
    rows, defaults, expected = (
        cells[column].to_numpy(dtype=float).reshape(-1, groups) for column in ("rows", "defaults", "expected")
    )
    rate = defaults / np.where(rows > 0, rows, np.nan)
    if shade == "surprise" and not np.isnan(expected).any():
        # Freeman and Tukey's residual, by which one default where 0.05 were expected is no great surprise.
        colour = np.sqrt(defaults) + np.sqrt(defaults + 1) - np.sqrt(4 * expected + 1)
        ticks = {"tickvals": [-3, 0, 3], "ticktext": ["Fewer", "As<br>expected", "More"]}
        limits = {"zmin": -_STRONG_SURPRISE, "zmax": _STRONG_SURPRISE}
        scale: dict[str, Any] = {"colorscale": DIVERGING, "reversescale": True, **limits}
    else:
        colour, ticks = (rate, {"tickformat": ".1%"}) if shade == "rate" else (defaults, {})
        scale = {"colorscale": SEQUENTIAL, "zmin": 0}
    text = np.vectorize(percent)(rate, 1) if shade == "rate" else np.vectorize(fixed)(defaults, 0)
    hover = np.array([_about_cell(cell) for cell in cells.itertuples()]).reshape(-1, groups)
    across, down = (list(map(str, cells[column].unique())) for column in ("decile", "cohort"))
    titles = (
        f"{_group(groups)} by {short_label(second)} inside the cohort (1 is the riskiest)",
        f"Cohort by {short_label(first)} (1 is the riskiest)",
    )
    colorbar = {"thickness": 12, "outlinewidth": 0, **ticks}
    return annotated_heatmap(
        across, down, np.where(rows > 0, colour, np.nan), text, hover, titles, height=380, **scale, colorbar=colorbar
    )


def _group(groups: int) -> str:
    return {4: "Quartile", 5: "Quintile", 10: "Decile"}.get(groups, "Group")


def _about_cell(cell: Any) -> str:
    seen = f"{count(cell.defaults, 'default')} in {count(cell.rows, 'row')}"
    return (
        seen
        if np.isnan(cell.expected)
        else f"{seen}<br>{fixed(cell.expected, 1)} expected by {escape_text(cell.first)}"
    )


def half(cells: pd.DataFrame, palette: Palette) -> Figure:
    """Observed against expected defaults in one half of one pair's cohorts."""
    first, second = cells["first"].iloc[0], cells["second"].iloc[0]
    traces = [
        go.Bar(
            x=cells["decile"],
            y=cells["defaults"],
            name="Observed",
            marker_color=palette.colour(second),
            hovertemplate="%{y:,}",
        ),
        go.Scatter(
            palette.trace(first),
            x=cells["decile"],
            y=cells["expected"],
            name=f"Expected by {short_label(first)}",
            mode="lines+markers",
            hovertemplate="%{y:,.1f}",
        ),
    ]
    x_title = f"{_group(len(cells))} by {short_label(second)} (1 is the riskiest)"
    return figure(traces, x_title, "Defaults", height=280, xaxis_dtick=1, yaxis_rangemode="tozero")


def matrix(cohorts: Cohorts) -> Figure:
    """Whether the model of each column adds to the model of each row."""
    tests = cohorts.tests
    names, rows = list(tests["first"].unique()), list(tests.itertuples())
    sign = tests["real"].astype(float) - tests["wrong_way"]
    readings = [_reading(test, cohorts.too_few_defaults) for test in rows]
    hovers = [_about_test(test, reading) for test, reading in zip(rows, readings, strict=True)]
    if len(names) > _MOST_SPELT_OUT:
        readings = [_IN_BRIEF[reading] for reading in readings]
    colour, text, hover = (
        square_matrix(names, tests["first"], tests["second"], values, blank)
        for values, blank in ((sign, np.nan), (readings, ""), (hovers, ""))
    )
    labels, scale = [short_label(name) for name in names], [(0, BAD), (0.5, DIVERGING[1][1]), (1, GOOD)]
    titles = ("Does this model add…", "…to this one?")
    return annotated_heatmap(labels, labels, colour, text, hover, titles, height=320, colorscale=scale, zmin=-1, zmax=1)


def _about_test(test: Any, reading: str) -> str:
    said = f"Does {escape_text(test.second)} add to {escape_text(test.first)}?<br>{reading}"
    return (
        said
        if np.isnan(test.p_corrected)
        else f"{said}<br>z = {fixed(test.z_cluster, 1)}, {escape_text(p_clause(test.p_corrected))}"
    )


def _reading(test: Any, too_few_defaults: bool) -> str:
    if test.same_ranking:
        return "Same ranking"
    if too_few_defaults or np.isnan(test.z_cluster):
        return "Cannot tell"
    if test.real:
        return "Adds"
    return "Wrong way" if test.wrong_way else "Not proven"


_QUARTILES = ("Riskiest", "2", "3", "Safest")


def correlations(table: pd.DataFrame) -> Figure:
    return correlation_heatmap(table["model_a"], table["model_b"], table["spearman"], str, height=300)


def quartiles(crossing: pd.DataFrame) -> Figure:
    """One pair's rows by both models' quartiles. The diagonal is where they agree."""
    ordered = crossing.sort_values(["quartile_a", "quartile_b"])
    share, rows = (ordered[column].to_numpy().reshape(4, 4) for column in ("share", "rows"))
    titles = (
        f"Quartile by {short_label(ordered['model_b'].iloc[0])}",
        f"Quartile by {short_label(ordered['model_a'].iloc[0])}",
    )
    text, hover = np.vectorize(percent)(share, 1), np.vectorize(count)(rows, "row")
    return annotated_heatmap(
        _QUARTILES, _QUARTILES, share, text, hover, titles, height=300, colorscale=SEQUENTIAL, zmin=0
    )
