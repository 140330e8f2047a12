"""Heatmaps with a number written in each cell, as used for cohorts, agreement, migration and correlations."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from ..words import fixed
from .look import DIVERGING, Figure, category_axis, escape_text, figure, variable_tick

_MAX_COLUMNS_WITH_LEVEL_LABELS = 6
"""With more columns than this, long labels are slanted."""
_MAX_COLUMNS_WITH_LARGE_TEXT = 10
"""With more columns than this, the text in the cells is smaller."""
_MAX_ROWS_WITH_TEXT = 20
"""With more rows than this, the cells are too small for their text."""
# Pale enough at both ends for dark text.
_CORRELATION_COLOURS = [(0, "#DE8A74"), DIVERGING[1], (1, "#62A5D0")]


def annotated_heatmap(
    across: Sequence[str],
    down: Sequence[str],
    colour: NDArray[Any],
    text: NDArray[Any],
    hover: NDArray[Any],
    titles: tuple[str, str] = ("", ""),
    height: int = 360,
    **scale: Any,
) -> Figure:
    """A heatmap whose columns have the labels `across` and whose rows have the labels `down`, from the top.

    `colour`, `text` and `hover` have one row for each of `down`. A cell whose `colour` is NaN is blank. All text must
    already be escaped for Plotly. `titles` are those of the x and y axes, and `scale` takes further arguments of
    `go.Heatmap`.
    """
    heatmap = go.Heatmap(
        z=colour.tolist(),
        text=np.where(np.isnan(colour), "", text).tolist(),
        texttemplate="%{text}" if len(down) <= _MAX_ROWS_WITH_TEXT else None,
        textfont={"size": 12 if len(across) <= _MAX_COLUMNS_WITH_LARGE_TEXT else 10},
        hovertext=hover.tolist(),
        hovertemplate="%{hovertext}<extra></extra>",
        hoverongaps=False,
        xgap=2,
        ygap=2,
        showscale="colorbar" in scale or len(down) > _MAX_ROWS_WITH_TEXT,
        **scale,
    )
    axes = category_axis("x", across) | category_axis("y", down, autorange="reversed")
    if len(across) > _MAX_COLUMNS_WITH_LEVEL_LABELS and max(map(len, across)) > 3:
        # Left to choose, Plotly slants long labels to the right, and drops those that then leave the figure.
        axes["xaxis_tickangle"] = -35
        height = max(height, 22 * len(down) + 4 * max(map(len, across)) + 70)
    return figure([heatmap], *titles, max(height, 18 * len(down) + 100), margin_t=8, **axes)


def square_matrix(
    names: Sequence[str], rows: Sequence[str], columns: Sequence[str], values: Any, blank: Any
) -> NDArray[Any]:
    """A matrix over `names` that has each of `values` at its row's and column's name, and `blank` elsewhere."""
    place = {name: position for position, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), blank, dtype=float if isinstance(blank, float) else object)
    matrix[[place[name] for name in rows], [place[name] for name in columns]] = list(values)
    return matrix


def correlation_heatmap(
    a: pd.Series, b: pd.Series, correlation: pd.Series, label: Callable[[str], str], height: int
) -> Figure:
    """The lower triangle of a correlation matrix, from a table that lists each pair of variables `a` and `b` once.

    `label` gives the text that is shown for a variable's name.
    """
    names = list(dict.fromkeys([*a, *b]))
    written = [fixed(value, 2) for value in correlation]
    about = [
        f"{escape_text(label(x))}<br>{escape_text(label(y))}<br>{value}"
        for x, y, value in zip(a, b, written, strict=True)
    ]
    # The first row and the last column would be empty.
    colour = square_matrix(names, b, a, correlation, np.nan)[1:, :-1]
    text = square_matrix(names, b, a, written, "")[1:, :-1]
    hover = square_matrix(names, b, a, about, "")[1:, :-1]
    labels = [variable_tick(label(name)) for name in names]
    return annotated_heatmap(
        labels[:-1], labels[1:], colour, text, hover, height=height, colorscale=_CORRELATION_COLOURS, zmin=-1, zmax=1
    )
