"""The figures of the agreement between models."""

import numpy as np
import pandas as pd

from ...words import count, percent
from .grid import grid, triangle
from .look import SEQUENTIAL, Figure, short

_QUARTILES = ("Riskiest", "2", "3", "Safest")


def correlations(table: pd.DataFrame, height: int = 300) -> Figure:
    return triangle(table["model_a"], table["model_b"], table["spearman"], str, height)


def quartiles(crossing: pd.DataFrame, height: int = 300) -> Figure:
    """One pair's rows by both models' quartiles. The diagonal is where they agree."""
    ordered = crossing.sort_values(["quartile_a", "quartile_b"])
    share, rows = (ordered[column].to_numpy().reshape(4, 4) for column in ("share", "rows"))
    titles = (f"Quartile by {short(ordered['model_b'].iloc[0])}", f"Quartile by {short(ordered['model_a'].iloc[0])}")
    text, hover = np.vectorize(percent)(share, 1), np.vectorize(count)(rows, "row")
    return grid(_QUARTILES, _QUARTILES, share, text, hover, titles, height, colorscale=SEQUENTIAL, zmin=0)
