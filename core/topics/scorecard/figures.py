"""The chart of one factor of a scorecard."""

import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import BAD, GOOD, NEUTRAL, Figure, category_axis, escape_text, figure, short_label, translucent
from ...words import shortened
from .tables import breakpoint_text

MAX_CATEGORIES = 12

_MAX_TITLE_LENGTH = 55


def factor(profile: pd.DataFrame, title: str, points_range: tuple[float, float]) -> Figure:
    """Draw a factor's points over its observed default rates and its share of rows.

    The breakpoints are evenly spaced, because a ratio with a long tail would leave most of them in one corner.
    """
    curve = profile[profile["value"].notna()]
    levels = profile[profile["value"].isna() & (profile["rows"] > 0)].nlargest(MAX_CATEGORIES, "rows")
    shown = pd.concat([curve, levels.sort_values("points", kind="stable")], ignore_index=True)
    ticks = [*map(breakpoint_text, curve["value"]), *map(short_label, shown["level"][len(curve) :])]
    positions = list(range(len(shown)))

    shares = go.Bar(
        x=positions,
        y=shown["share"],
        name="Share of rows",
        yaxis="y3",
        marker_color=translucent(NEUTRAL, 0.25),
        hovertemplate="%{y:.1%}",
    )
    rates = go.Scatter(
        x=positions,
        y=shown["default_rate"],
        name="Default rate",
        yaxis="y2",
        mode="markers",
        marker={"color": BAD, "symbol": "diamond", "size": 8},
        cliponaxis=False,
        hovertemplate="%{y:.2%}",
    )
    line = go.Scatter(x=positions[: len(curve)], y=curve["points"], mode="lines", line_color=GOOD, hoverinfo="skip")
    points = go.Scatter(
        x=positions, y=shown["points"], name="Points", mode="markers", marker_color=GOOD, hovertemplate="%{y:.1f}"
    )
    overlaid = {"overlaying": "y", "side": "right", "showgrid": False, "zeroline": False}
    return figure(
        [shares, rates, line, points],
        y_title="Points",
        height=230,
        title={"text": escape_text(shortened(title, _MAX_TITLE_LENGTH)), "font": {"size": 14}, "x": 0.02},
        showlegend=False,
        hovermode="x unified",
        yaxis_range=points_range,
        yaxis_title_font_color=GOOD,
        yaxis2=overlaid
        | {
            "title": {"text": "Default rate", "font": {"color": BAD, "size": 13}},
            "tickformat": ".2~%",
            "tickmode": "auto",
            "rangemode": "tozero",
            "automargin": True,
        },
        yaxis3=overlaid | {"visible": False, "range": [0, 1.3 * shown["share"].max()]},
        **category_axis("x", ticks),
    )
