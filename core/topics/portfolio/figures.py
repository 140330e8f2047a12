"""The charts of expected loss, cut-offs, swap sets and weak spots."""

from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import BAD, GOOD, GUIDE, NEUTRAL, Figure, Palette, category_axis, figure, short_label
from ...lending.portfolio import Scenario
from ...words import fixed, money, percent

_EXPECTED_LOSS = "Expected loss, in millions"
_CUT_OFF_PANELS = {"losses_avoided": "Losses avoided", "margin_lost": "Margin given up", "net_gain": "Net gain"}
_PANEL_SPANS = ([0, 0.27], [0.31, 0.58], [0.68, 0.99])
_USUAL_MAX_RATIO = 4
_USUAL_SHARES = (0.01, 0.02, 0.05, 0.1, 0.2)


def _labelled_bars(values: Sequence[float], texts: Sequence[str], colours: Sequence[str]) -> "go.Bar":
    return go.Bar(
        x=list(values),
        y=list(range(len(values))),
        orientation="h",
        marker_color=list(colours),
        text=list(texts),
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{text}<extra></extra>",
    )


def _room_for_labels(values: Sequence[float]) -> list[float]:
    return [0, 1.15 * max(values) or 1]


def scenarios(totals: pd.DataFrame, names: Mapping[Scenario, str]) -> Figure:
    """A bar for the whole book's expected loss under each scenario."""
    colours = {"as_rated": GOOD, "average_year": NEUTRAL}
    losses = list(totals["expected_loss"])
    bars = _labelled_bars(losses, list(map(money, losses)), [colours.get(name, BAD) for name in totals["scenario"]])
    axes = category_axis("y", [names[name] for name in totals["scenario"]], autorange="reversed")
    height = 90 + 36 * len(totals)
    return figure([bars], _EXPECTED_LOSS, height=height, showlegend=False, xaxis_range=_room_for_labels(losses), **axes)


def losses_by_cut_off(curve: pd.DataFrame) -> Figure:
    """A bar for the losses that one model avoids at each of a few refusal shares."""
    shown = curve[curve["refusal_share"].isin(_USUAL_SHARES)]
    losses = list(shown["losses_avoided"])
    bars = _labelled_bars(losses, list(map(money, losses)), [GOOD] * len(losses))
    axes = category_axis("y", [f"Refusing {share:.0%}" for share in shown["refusal_share"]], autorange="reversed")
    room = _room_for_labels(losses)
    return figure([bars], "Losses avoided, in millions", height=270, showlegend=False, xaxis_range=room, **axes)


def loss_by_group(table: pd.DataFrame, key: str, title: str, shown: Mapping[Scenario, str]) -> Figure:
    """The expected loss of each group in the column `key`, with a bar for each of the `shown` scenarios."""
    groups = list(table[key].unique())
    bars = []
    for (scenario, name), colour in zip(shown.items(), (GOOD, BAD), strict=False):
        losses = table[table["scenario"] == scenario].set_index(key)["expected_loss"][groups]
        bars.append(
            go.Bar(
                x=losses.to_numpy(),
                y=list(range(len(groups))),
                orientation="h",
                name=name,
                marker_color=colour,
                customdata=list(map(money, losses)),
                hovertemplate="%{customdata}",
            )
        )
    axes = category_axis("y", list(map(short_label, groups)), autorange="reversed")
    return figure(bars, _EXPECTED_LOSS, title, max(320, 110 + 20 * len(groups)), showlegend=True, **axes)


def cut_offs(table: pd.DataFrame, present_share: float, palette: Palette) -> Figure:
    """Three panels with a line for each model, and a mark at the present cut-off.

    The losses avoided and the margin given up share a scale. The net gain is often much smaller, so it has its own.
    """
    lines, marks, axes = [], [], {}
    for place, (measure, title) in enumerate(_CUT_OFF_PANELS.items()):
        suffix = str(place + 1) if place else ""
        for model, curve in table.groupby("model", sort=False):
            lines.append(
                go.Scatter(
                    x=curve["refusal_share"].to_numpy(),
                    y=curve[measure].to_numpy(),
                    xaxis=f"x{suffix}",
                    yaxis="y2" if measure == "net_gain" else "y",
                    mode="lines",
                    showlegend=not place,
                    customdata=list(map(money, curve[measure])),
                    hovertemplate=f"{title} at %{{x:.0%}}: %{{customdata}}",
                    **palette.trace(str(model)),
                )
            )
        if present_share:
            ends = {"x0": present_share, "x1": present_share, "y0": 0, "y1": 1}
            marks.append({"type": "line", "xref": f"x{suffix}", "yref": "paper", "line": GUIDE, **ends})
        axes[f"xaxis{place + 1}"] = {
            "domain": _PANEL_SPANS[place],
            "anchor": "y",
            "tickfont": {"size": 13},
            "title": {"text": f"<b>{title}</b><br>by share refused", "font": {"size": 13}, "standoff": 10},
            "tickformat": ".0%",
            "rangemode": "tozero",
        }
    axes["yaxis2"] = {"anchor": "x3", "zerolinecolor": NEUTRAL, "tickfont": {"size": 13}}
    chart = figure(lines, y_title="Millions", height=340, shapes=marks, yaxis_rangemode="tozero")
    return chart.update_layout(axes)


def swap_sets(sets: pd.DataFrame, names: Mapping[str, str], colours: Mapping[str, str]) -> Figure:
    """The default rate of the loans that both, one or neither of two models refuse. Empty sets are left out."""
    sets = sets[sets["rows"] > 0]
    rates = list(sets["default_rate"])
    bars = _labelled_bars(rates, list(map(percent, rates)), [colours.get(name, NEUTRAL) for name in sets["refused_by"]])
    axes = category_axis("y", [short_label(names[name]) for name in sets["refused_by"]], autorange="reversed")
    layout = {"xaxis_tickformat": ".1~%", "xaxis_range": _room_for_labels(rates), **axes}
    return figure([bars], "Default rate", "Refused by", 220, showlegend=False, **layout)


def weak_spots(groups: pd.DataFrame, headings: Mapping[str, str]) -> Figure:
    """Each group's observed over expected defaults with its interval, under a heading for each column."""
    ticks: list[str] = []
    places: list[int] = []
    for column, part in groups.groupby("column", sort=False):
        ticks.append(f"<b>{short_label(headings[str(column)])}</b>")
        places += range(len(ticks), len(ticks) + len(part))
        ticks += map(short_label, part["group"])
    groups = groups.assign(place=places).dropna(subset="ratio")
    points = []
    for weak, part in groups.groupby("weak"):
        colour = BAD if weak else NEUTRAL
        ends = part[["ratio", "ratio_low", "ratio_high"]].to_numpy()
        points.append(
            go.Scatter(
                x=part["ratio"],
                y=part["place"],
                mode="markers",
                name="Weak spot" if weak else "Not a proven weak spot",
                marker={"color": colour, "size": 9},
                error_x={
                    "array": part["ratio_high"] - part["ratio"],
                    "arrayminus": part["ratio"] - part["ratio_low"],
                    "color": colour,
                    "width": 0,
                },
                text=[f"{fixed(ratio, 2)} ({fixed(low, 2)} to {fixed(high, 2)})" for ratio, low, high in ends],
                hovertemplate="%{text}<extra></extra>",
            )
        )
    # A tiny group's interval can be so long that it would squeeze all the others, so it may run off the chart.
    reach = max(1.5, groups["ratio"].max(), min(groups["ratio_high"].max(), _USUAL_MAX_RATIO))
    as_expected = {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1, "line": GUIDE}
    return figure(
        points,
        "Observed over expected defaults",
        height=100 + 20 * len(ticks),
        showlegend=True,
        shapes=[as_expected],
        xaxis_range=[-0.02 * reach, 1.05 * reach],
        **category_axis("y", ticks, range=[len(ticks) - 0.5, -0.5]),
    )
