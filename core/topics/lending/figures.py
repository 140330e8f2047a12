"""Figures of the loan market."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import (
    BAD,
    DIVERGING,
    GOOD,
    GUIDE,
    NEUTRAL,
    Figure,
    Palette,
    category_axis,
    escape_text,
    figure,
    short_label,
)
from ...lending.breakdown import Bridge
from ...lending.market import Market
from ...words import money, percent
from .sentences import ASSUMPTIONS, REGIMES

_MONEY_AXIS: dict[str, Any] = {"yaxis_zerolinecolor": NEUTRAL, "yaxis_separatethousands": True}
_MAX_MODELS_LABELLED = 12
_PROFIT = "Profit, in millions"


def own_book(table: pd.DataFrame, palette: Palette) -> Figure:
    """A bar for the losses that each model avoids, in the order of the table."""
    models = list(table["model"])
    bars = go.Bar(
        x=table["losses_avoided"],
        y=list(range(len(models))),
        orientation="h",
        marker_color=[palette.colour(model) for model in models],
        text=[money(avoided) for avoided in table["losses_avoided"]],
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{text}<extra></extra>",
    )
    axes = category_axis("y", [short_label(model) for model in models], autorange="reversed")
    return figure([bars], "Losses avoided, in millions", height=90 + 28 * len(models), showlegend=False, **axes)


def profits(market: Market, palette: Palette) -> Figure:
    """The two banks' revenue, loss and profit, side by side."""
    bars = []
    for account in market.accounts:
        amounts = [account.revenue, account.loss, account.profit]
        bars.append(
            go.Bar(
                x=["Revenue", "Loss", "Profit"],
                y=amounts,
                name=short_label(account.bank),
                marker_color=palette.colour(account.bank),
                text=[money(amount) for amount in amounts],
                textfont_size=11,
                textposition="outside",
                cliponaxis=False,
                hovertemplate="%{x}: %{text}",
            )
        )
    return figure(bars, y_title="Millions", height=300, **_MONEY_AXIS)


def profit_bridge(bridge: Bridge, palette: Palette) -> Figure:
    """A waterfall from the lower profit up to the higher, through the effects of volume, price and losses."""
    effects = np.array([bridge.volume_effect, bridge.price_effect, bridge.loss_effect])
    ends = [(bridge.rival, bridge.rival_profit), (bridge.bank, bridge.profit)]
    if bridge.profit < bridge.rival_profit:
        effects = -effects
        ends.reverse()
    (behind, start), (ahead, end) = ends
    texts = [money(start), *(f"+{money(effect)}" if effect > 0 else money(effect) for effect in effects), money(end)]
    levels = start + np.cumsum([0, *effects])
    bars = go.Bar(
        x=list(range(5)),
        y=[start, *effects, end],
        base=[0, *levels[:-1], 0],
        marker_color=[palette.colour(behind), *[NEUTRAL] * 3, palette.colour(ahead)],
        text=texts,
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{text}<extra></extra>",
    )
    joins = go.Scatter(
        x=[x for place in range(4) for x in (place + 0.4, place + 0.6, None)],
        y=[y for level in levels for y in (level, level, None)],
        mode="lines",
        line={"color": NEUTRAL, "width": 1},
        hoverinfo="skip",
    )
    low, high = min(0, *levels), max(0, *levels)
    room = 0.12 * (high - low) or 1
    if min(*effects, start, end) < 0:
        low -= room
    steps = [_wrapped(behind), "Volume", "Price", "Losses", _wrapped(ahead)]
    return figure(
        [bars, joins],
        y_title=_PROFIT,
        height=300,
        showlegend=False,
        yaxis_range=[low, high + room],
        **category_axis("x", steps, tickangle=0, range=[-0.6, 4.6]),
        **_MONEY_AXIS,
    )


def _wrapped(name: str) -> str:
    return "<br>".join(map(escape_text, textwrap.wrap(name, 12, max_lines=3, placeholder="…")))


def by_period(table: pd.DataFrame, palette: Palette) -> Figure:
    bars = [
        go.Bar(
            x=part["period"],
            y=part["profit"],
            name=short_label(bank),
            marker_color=palette.colour(bank),
            customdata=[money(profit) for profit in part["profit"]],
            hovertemplate="%{x}: profit %{customdata}",
        )
        for bank, part in table.groupby("bank", sort=False)
    ]
    return figure(bars, "Period of the loan", _PROFIT, 320, xaxis_type="category", **_MONEY_AXIS)


def borrowers(table: pd.DataFrame, labels: Mapping[str, str]) -> Figure:
    """The share of all loans and of the defaulters that ended in each result of an application."""
    bars = [
        go.Bar(
            y=[escape_text(labels[fate]) for fate in table["fate"]],
            x=table[column],
            orientation="h",
            name=name,
            marker_color=colour,
            text=[percent(share) for share in table[column]],
            textposition="outside",
            cliponaxis=False,
            hovertemplate="%{y}: %{text}",
        )
        for column, name, colour in (
            ("market_share", "Share of all loans", GOOD),
            ("defaulter_share", "Share of defaulters", BAD),
        )
    ]
    return figure(bars, height=340, xaxis_tickformat=".0%", yaxis_autorange="reversed", yaxis_ticksuffix=" ")


def prices(table: pd.DataFrame, palette: Palette) -> Figure:
    """A line for each bank, with the spread that it asks of each grade."""
    lines = [
        go.Scatter(
            x=part["grade"],
            y=part["spread"],
            mode="lines+markers",
            text=list(map(escape_text, part["label"].fillna(part["grade"].astype(str)))),
            hovertemplate="Grade %{text}: %{y:.3%}",
            **palette.trace(bank),
        )
        for bank, part in table.groupby("bank", sort=False)
    ]
    axes = {
        "xaxis_range": [table["grade"].min() - 0.5, table["grade"].max() + 0.5],
        "yaxis_tickformat": ".2~%",
        "yaxis_rangemode": "tozero",
    }
    return figure(lines, "Place among the bank's grades, from the riskiest", "Spread", 320, **axes)


def tournament(accounts: pd.DataFrame, models: list[str]) -> Figure:
    """A heatmap of each bank's profit less each rival's. `accounts` holds one pricing."""
    gaps = accounts.pivot(index="bank", columns="rival", values="profit_gap").reindex(index=models, columns=models)
    labels = [short_label(model) for model in models]
    reach = float(np.nanmax(np.abs(gaps))) or 1
    cells = go.Heatmap(
        z=gaps.to_numpy(),
        text=[["" if np.isnan(gap) else money(gap) for gap in row] for row in gaps.to_numpy()],
        texttemplate="%{text}" if len(models) <= _MAX_MODELS_LABELLED else None,
        customdata=[[f"{escape_text(bank)} against {escape_text(rival)}" for rival in models] for bank in models],
        hovertemplate="%{customdata}: %{text}<extra></extra>",
        hoverongaps=False,
        colorscale=DIVERGING,
        zmin=-reach,
        zmax=reach,
        xgap=2,
        ygap=2,
        colorbar={"title": {"text": "Profit gap,<br>in millions"}, "thickness": 12},
    )
    axes = category_axis("x", labels) | category_axis("y", labels, autorange="reversed")
    return figure([cells], "Rival", "Bank", max(320, 120 + 28 * len(models)), **axes)


def regimes(table: pd.DataFrame, palette: Palette) -> Figure:
    bars = [
        go.Bar(
            x=part["regime"].map(REGIMES),
            y=part["profit"],
            name=short_label(bank),
            marker_color=palette.colour(bank),
            text=[money(profit) for profit in part["profit"]],
            textposition="outside",
            cliponaxis=False,
            hovertemplate="%{x}: %{text}",
        )
        for bank, part in table.groupby("bank", sort=False)
    ]
    return figure(bars, y_title=_PROFIT, height=300, **_MONEY_AXIS)


def sensitivity(table: pd.DataFrame, market: Market, palette: Palette) -> Figure:
    """A panel for each assumption, with both profits and a line at the study's value."""
    chart = figure([], y_title=_PROFIT, height=320, **_MONEY_AXIS)
    parts = table.groupby("assumption", sort=False)
    for place, (assumption, part) in enumerate(parts):
        axis = f"x{place + 1}" if place else "x"
        written = "d" if assumption == "grades" else ".2~%"
        for bank, column in zip(market.banks, ("profit", "rival_profit"), strict=True):
            chart.add_scatter(
                x=part["value"],
                y=part[column],
                xaxis=axis,
                mode="lines+markers",
                showlegend=not place,
                customdata=[money(profit) for profit in part[column]],
                hovertemplate=f"At %{{x:{written}}}: profit %{{customdata}}",
                **palette.trace(bank),
            )
        now = getattr(market.terms, assumption)
        chart.add_shape(type="line", xref=axis, x0=now, x1=now, yref="paper", y0=0, y1=1, line=GUIDE)
        chart.layout[f"xaxis{place + 1}"] = {
            "domain": [place / len(parts), (place + 0.88) / len(parts)],
            "title": {"text": ASSUMPTIONS[assumption]},
            "tickformat": written,
        }
    return chart
