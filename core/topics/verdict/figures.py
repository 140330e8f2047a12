"""The one chart of the verdict."""

from collections.abc import Mapping

import plotly.graph_objects as go

from ...exhibits.look import BAD, GOOD, NEUTRAL, Figure, category_axis, figure, short_label
from ...stats.gaps import Gap
from ...words import fixed


def gaps(to_reference: Mapping[str, Gap], reference: str) -> Figure:
    """Each model's gap in AUC to the reference. It is coloured where its interval is clear of zero."""
    shown = list(to_reference.values())
    points = go.Scatter(
        x=[gap.estimate for gap in shown],
        y=list(range(len(shown))),
        mode="markers",
        name="Gap in AUC",
        marker={"size": 13, "color": [(GOOD if gap.estimate > 0 else BAD) if gap.real else NEUTRAL for gap in shown]},
        error_x={"array": [gap.margin for gap in shown], "color": NEUTRAL, "thickness": 2, "width": 0},
        hovertext=[f"{fixed(gap.estimate, 3)}, from {fixed(gap.low, 3)} to {fixed(gap.high, 3)}" for gap in shown],
        hoverinfo="text",
    )
    return figure(
        [points],
        f"AUC behind or ahead of<br>{short_label(reference)}",
        height=max(185, 95 + 32 * len(shown)),
        margin_t=10,
        showlegend=False,
        xaxis_rangemode="tozero",
        shapes=[{"type": "line", "x0": 0, "x1": 0, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": NEUTRAL}}],
        xaxis_nticks=4,
        xaxis_tickangle=0,
        **category_axis(
            "y", list(map(short_label, to_reference)), range=[len(shown) - 0.5, -0.5], tickfont={"size": 15}
        ),
    )
