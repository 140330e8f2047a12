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

_MAX_MODELS_WITH_FULL_LABELS = 6
_ONLY_POOLED = "Only pooled"
_SHORT_LABELS = {
    _ONLY_POOLED: "Pooled",
    "Same ranking": "Same",
    "Cannot tell": "?",
    "Adds": "Adds",
    "Wrong way": "Wrong",
    "No evidence": "–",
}
_RESIDUAL_AT_FULL_COLOUR = 4


def heatmap(cells: pd.DataFrame, shade: str = "surprise") -> Figure:
    """Plot one pair's defaults by cohort and decile. `shade` is a key of `SHADES`. Empty cohorts are omitted."""
    first, second = cells["first"].iloc[0], cells["second"].iloc[0]
    groups = int(cells["cohort"].max())
    cells = cells[cells.groupby("cohort")["rows"].transform("any")]
    rows, defaults, expected = (
        cells[column].to_numpy(dtype=float).reshape(-1, groups) for column in ("rows", "defaults", "expected")
    )
    rate = defaults / np.where(rows > 0, rows, np.nan)
    if shade == "surprise" and not np.isnan(expected).any():
        # Freeman and Tukey's residual, by which one default where 0.05 were expected is no great surprise.
        colour = np.sqrt(defaults) + np.sqrt(defaults + 1) - np.sqrt(4 * expected + 1)
        ticks: dict[str, Any] = {"tickvals": [-3, 0, 3], "ticktext": ["Fewer", "As<br>expected", "More"]}
        limits = {"zmin": -_RESIDUAL_AT_FULL_COLOUR, "zmax": _RESIDUAL_AT_FULL_COLOUR}
        scale: dict[str, Any] = {"colorscale": DIVERGING, "reversescale": True, **limits}
    else:
        colour = rate if shade == "rate" else defaults
        ticks = {"tickformat": ".1%"} if shade == "rate" else {}
        scale = {"colorscale": SEQUENTIAL, "zmin": 0}
    text = np.vectorize(percent)(rate, 1) if shade == "rate" else np.vectorize(fixed)(defaults, 0)
    hover = np.array([_cell_hover(cell) for cell in cells.itertuples()]).reshape(-1, groups)
    across, down = (list(map(str, cells[column].unique())) for column in ("decile", "cohort"))
    titles = (
        f"{_quantile_name(groups)} by {short_label(second)} inside the cohort (1 is the riskiest)",
        f"Cohort by {short_label(first)} (1 is the riskiest)",
    )
    colorbar = {"thickness": 12, "outlinewidth": 0, **ticks}
    return annotated_heatmap(
        across, down, np.where(rows > 0, colour, np.nan), text, hover, titles, height=380, **scale, colorbar=colorbar
    )


def _quantile_name(groups: int) -> str:
    return {4: "Quartile", 5: "Quintile", 10: "Decile"}.get(groups, "Group")


def _cell_hover(cell: Any) -> str:
    observed = f"{count(cell.defaults, 'default')} in {count(cell.rows, 'row')}"
    if np.isnan(cell.expected):
        return observed
    return f"{observed}<br>{fixed(cell.expected, 1)} expected by {escape_text(cell.first)}"


def half(cells: pd.DataFrame, palette: Palette) -> Figure:
    """Plot observed against expected defaults by decile, for one half of a pair's cohorts."""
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
    x_title = f"{_quantile_name(len(cells))} by {short_label(second)} (1 is the riskiest)"
    return figure(traces, x_title, "Defaults", height=280, xaxis_dtick=1, yaxis_rangemode="tozero")


def matrix(cohorts: Cohorts) -> Figure:
    """Plot a grid that shows whether the model in each column adds information to the model in each row."""
    tests = cohorts.tests
    names = list(tests["first"].unique())
    rows = list(tests.itertuples())
    only_pooled = np.array([test.second in cohorts.adding_only_pooled(test.first) for test in rows])
    sign = (tests["real"] & ~only_pooled).astype(float) - tests["wrong_way"]
    readings = [
        _ONLY_POOLED if pooled else _test_label(test, cohorts.too_few_defaults)
        for test, pooled in zip(rows, only_pooled, strict=True)
    ]
    hovers = [_test_hover(test, reading) for test, reading in zip(rows, readings, strict=True)]
    if len(names) > _MAX_MODELS_WITH_FULL_LABELS:
        readings = [_SHORT_LABELS[reading] for reading in readings]
    colour, text, hover = (
        square_matrix(names, tests["first"], tests["second"], values, blank)
        for values, blank in ((sign, np.nan), (readings, ""), (hovers, ""))
    )
    labels = [short_label(name) for name in names]
    scale = [(0, BAD), (0.5, DIVERGING[1][1]), (1, GOOD)]
    titles = ("Does this model add information…", "…to this one?")
    return annotated_heatmap(labels, labels, colour, text, hover, titles, height=320, colorscale=scale, zmin=-1, zmax=1)


def _test_hover(test: Any, label: str) -> str:
    text = f"Does {escape_text(test.second)} add to {escape_text(test.first)}?<br>{label}"
    if np.isnan(test.p_corrected):
        return text
    return f"{text}<br>z = {fixed(test.z_cluster, 1)}, {escape_text(p_clause(test.p_corrected))}"


def _test_label(test: Any, too_few_defaults: bool) -> str:
    if test.same_ranking:
        return "Same ranking"
    if too_few_defaults or np.isnan(test.z_cluster):
        return "Cannot tell"
    if test.real:
        return "Adds"
    return "Wrong way" if test.wrong_way else "No evidence"


_QUARTILES = ("Riskiest", "2", "3", "Safest")


def correlations(table: pd.DataFrame) -> Figure:
    return correlation_heatmap(table["model_a"], table["model_b"], table["spearman"], str, height=300)


def quartiles(crossing: pd.DataFrame) -> Figure:
    """Plot the share of rows in each combination of two models' quartiles. They agree on the diagonal."""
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
