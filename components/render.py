"""Draw the blocks of a section (sentences, charts and tables) on a Streamlit page."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Concatenate, ParamSpec, assert_never

import pandas as pd
import streamlit as st

from core.errors import with_advice
from core.exhibits import blocks
from core.exhibits.blocks import Block
from core.exhibits.formats import Format
from core.report import journal as journals
from core.report.csv import csv_bytes
from core.study.pipeline import Pipeline
from core.words import BLANK, count

from . import display, navigation, state
from .text import escape

Choices = ParamSpec("Choices")

_MAX_ROWS = 500
_ROWS_SHOWN_WHOLE = 24
_ROWS_IN_VIEW = 12
_ROW_HEIGHT = 33
_LETTER_WIDTH = 7
_MAX_COLUMN_WIDTH = 480
_MIN_FIGURE_LETTERS = 11

_TINTS: dict[str | None, str] = {"green": "green", "amber": "orange", "red": "red", "blue": "blue"}

_JOURNAL_ROW_HEIGHT = 28
_JOURNAL_LETTER_WIDTH = 6
_MAX_LABEL_LETTERS = 45
_MAX_JOURNAL_LINES = 40
_MAX_COMPACT_REGRESSIONS = 6
"""The most regressions that fit across a laptop's screen with each standard error beside its estimate."""


def show(
    section: Callable[Concatenate[Pipeline, Choices], Iterable[Block]], *args: Choices.args, **kwargs: Choices.kwargs
) -> None:
    """Call `section` on the visitor's results with these further arguments, and draw its blocks."""
    render(section(state.results(), *args, **kwargs))


def render(shown: Iterable[Block]) -> None:
    for block in shown:
        _render(block)


def _render(block: Block) -> None:  # noqa: C901 - one case for each kind of block
    match block:
        case str():
            display.sentence(block)
        case blocks.Lead():
            display.finding(block.text)
        case blocks.Note() | blocks.Advice():
            display.note(block.text)
        case blocks.Caution():
            display.warning(with_advice(block.text, block.advice), block.remedies, block.keys)
        case blocks.Answer():
            _answer(block)
        case blocks.KeyFigures():
            _key_figures(block)
        case blocks.Facts():
            st.caption("  \n".join(f"**{escape(label)}:** {escape(value)}" for label, value in block.pairs))
        case blocks.Items():
            st.markdown("\n".join(f"- {escape(text)}" for text in block.texts))
        case blocks.Code():
            st.code(block.text, language="toml")
        case blocks.Chart():
            _chart(block)
        case blocks.Excerpt() if block.lights is not None:
            _traffic_light_table(block)
        case blocks.Excerpt():
            _table(block)
        case blocks.Journal():
            _journal(block)
        case blocks.Beside():
            for column, part in zip(st.columns(block.widths), (block.left, block.right), strict=True):
                with column:
                    render(part)
        case blocks.Details():
            _details(block)
        case _:
            assert_never(block)


def _details(details: blocks.Details) -> None:
    """Draw an expander. If it holds a long table, which is slow to format, it is filled only once it is opened."""
    tables = [block for block in details.blocks if isinstance(block, blocks.Excerpt)]
    long_tables = [table.name for table in tables if len(table.frame) > _ROWS_SHOWN_WHOLE]
    if long_tables:
        display.folded(escape(details.label), partial(render, details.blocks), key=long_tables[0])
        return
    with st.expander(escape(details.label)):
        render(details.blocks)


def _key_figures(shown: blocks.KeyFigures) -> None:
    """Draw headline numbers side by side. `st.metric` clips long text, so a long value gets a wider box and the label
    is drawn separately.
    """
    widths = [max(len(figure.value), _MIN_FIGURE_LETTERS) for figure in shown.figures]
    for column, figure in zip(st.columns(widths), shown.figures, strict=True):
        with column.container(border=True, height="stretch", gap=None):
            st.metric(escape(figure.label), escape(figure.value), label_visibility="collapsed")
            st.markdown(f"**{escape(figure.label)}**")
            display.note(figure.note)


def _answer(answer: blocks.Answer) -> None:
    with st.container(border=True, gap="xxsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
            st.markdown(f"**{escape(answer.question)}**", width="content")
            navigation.evidence_link(answer)
        display.sentence(with_advice(answer.text, answer.advice))


def _chart(chart: blocks.Chart) -> None:
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
        "toImageButtonOptions": {"filename": chart.name, "scale": 2},
    }
    st.plotly_chart(chart.figure, key=f"chart {chart.name}", config=config)


def _traffic_light_table(excerpt: blocks.Excerpt) -> None:
    """Draw a table whose cells are tinted by traffic lights. It is a static table, so that its text wraps."""

    def cell(text: str, light: str | None) -> str:
        return f":{_TINTS[light]}-background[{escape(text)}]" if light in _TINTS else escape(text)

    rows = [list(map(cell, *row)) for row in zip(excerpt.written(), excerpt.lights_by_row(), strict=True)]
    headings = [escape(format.heading) for format in excerpt.columns.values()]
    st.table(pd.DataFrame(rows, columns=headings), border="horizontal", hide_index=True)


def _table(excerpt: blocks.Excerpt) -> None:
    """Draw a sortable table of the excerpt's first rows, with a button to download all of them."""
    frame = excerpt.frame
    shown = frame[list(excerpt.columns)].head(_MAX_ROWS).reset_index(drop=True)
    shown.columns = [str(place) for place in range(len(excerpt.columns))]
    by_key = dict(zip(shown.columns, excerpt.columns.values(), strict=True))
    # Numbers stay numbers under their rounded text, so that a click on a heading sorts them.
    text = {key: shown[key].astype(object).map(one.write) for key, one in by_key.items() if one.style.excel is None}
    styled = shown.assign(**text).style.format({key: by_key[key].write for key in by_key.keys() - text.keys()})
    config = {key: _column(one, shown[key]) for key, one in by_key.items()}
    height: Any = "content" if len(shown) <= _ROWS_SHOWN_WHOLE else _ROW_HEIGHT * _ROWS_IN_VIEW
    # Headings cannot be right-aligned, so in a stretched table a number would sit nearer to the next heading.
    with st.container(gap=None, width="content"):
        st.dataframe(styled, hide_index=True, column_config=config, placeholder=BLANK, height=height, width="content")
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            if len(frame) > len(shown):
                display.note(f"The first {len(shown)} of {count(len(frame), 'row')}. The download has all of them.")
            elif len(frame) > _ROWS_SHOWN_WHOLE:
                display.note(f"Scroll for all {count(len(frame), 'row')}.")
            downloads(excerpt)


def downloads(excerpt: blocks.Excerpt) -> None:
    """Buttons for the whole table as CSV, and for its shown columns as LaTeX."""
    display.download("CSV", partial(csv_bytes, excerpt.frame), f"{excerpt.name}.csv", type="tertiary")
    display.download("LaTeX", partial(journals.as_latex, excerpt), f"{excerpt.name}.tex", type="tertiary")


def _column(format: Format, values: pd.Series) -> Any:
    """The configuration of one table column. It sets a width, because Streamlit measures only the first rows."""
    letters = max((len(format.write(value)) for value in values), default=0)
    width = min(_LETTER_WIDTH * (letters + 3), _MAX_COLUMN_WIDTH) if letters >= len(format.heading) else None
    return st.column_config.Column(format.heading, width=width, help=escape(format.help) or None)


def _journal(table: blocks.Journal) -> None:
    """Draw a table of regressions as journals print it, with buttons to download it as text, CSV or LaTeX."""
    lines = [
        *(table.compact_body if len(table.headings[1:]) <= _MAX_COMPACT_REGRESSIONS else table.body),
        *table.statistics,
    ]
    keys = [str(place) for place in range(len(table.headings))]
    config = {key: st.column_config.TextColumn(heading) for key, heading in zip(keys, table.headings, strict=True)}
    width = _JOURNAL_LETTER_WIDTH * (min(max(len(line[0]) for line in lines), _MAX_LABEL_LETTERS) + 3)
    config[keys[0]] = st.column_config.TextColumn("", width=width, pinned=True)
    with st.container(gap=None):
        st.dataframe(
            pd.DataFrame(lines, columns=keys),
            hide_index=True,
            column_config=config,
            row_height=_JOURNAL_ROW_HEIGHT,
            height="content" if len(lines) <= _MAX_JOURNAL_LINES else _JOURNAL_ROW_HEIGHT * _MAX_JOURNAL_LINES,
        )
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            display.note(table.note)
            display.download("Text", partial(journals.as_text, table), f"{table.name}.txt", type="tertiary")
            display.download("CSV", partial(journals.as_csv, table), f"{table.name}.csv", type="tertiary")
            display.download("LaTeX", partial(journals.as_latex, table), f"{table.name}.tex", type="tertiary")
