"""A heatmap with a figure in each cell, which the cohorts, the agreement and the correlations share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from .look import Figure, figure

_MOST_LEVEL = 6
_MOST_WRITTEN = 20
"""With more rows than this, the cells are too small for their text."""


def grid(
    across: Sequence[str],
    down: Sequence[str],
    colour: NDArray[Any],
    text: NDArray[Any],
    hover: NDArray[Any],
    titles: tuple[str, str] = ("", ""),
    height: int = 360,
    **scale: Any,
) -> Figure:
    """All text must be escaped already. A cell whose `colour` is NaN is blank. `scale` takes a heatmap's keys."""
    heatmap = go.Heatmap(
        z=colour.tolist(),
        text=np.where(np.isnan(colour), "", text).tolist(),
        texttemplate="%{text}" if len(down) <= _MOST_WRITTEN else None,
        textfont={"size": 12},
        hovertext=hover.tolist(),
        hovertemplate="%{hovertext}<extra></extra>",
        hoverongaps=False,
        xgap=2,
        ygap=2,
        showscale="colorbar" in scale or len(down) > _MOST_WRITTEN,
        **scale,
    )
    # Places and not names are the coordinates, as two long names may be shortened to the same label.
    axes: dict[str, Any] = {
        f"{axis}_{key}": value
        for axis, labels in (("xaxis", across), ("yaxis", down))
        for key, value in {
            "tickvals": list(range(len(labels))),
            "ticktext": list(labels),
            "showgrid": False,
            "zeroline": False,
        }.items()
    }
    if len(across) > _MOST_LEVEL and max(map(len, across)) > 3:
        # Left to choose, Plotly slants long labels to the right, and drops those that then leave the figure.
        axes["xaxis_tickangle"] = -35
    return figure([heatmap], *titles, max(height, 18 * len(down) + 100), yaxis_autorange="reversed", margin_t=8, **axes)


def square(names: Sequence[str], rows: Sequence[str], columns: Sequence[str], values: Any, blank: Any) -> NDArray[Any]:
    """A tidy table's `values` as a matrix over `names`."""
    place = {name: position for position, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), blank, dtype=float if isinstance(blank, float) else object)
    matrix[[place[name] for name in rows], [place[name] for name in columns]] = list(values)
    return matrix
