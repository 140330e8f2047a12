"""A journal's regression table on a page, with its downloads."""

import pandas as pd
import streamlit as st

from core.report.journal import Journal

from . import display

_ROW_HEIGHT = 28
_PIXELS_A_LETTER = 6
_LONGEST_LABEL = 45
_MOST_LINES = 40
_MOST_COMPACT = 6
"""So many regressions fit across a laptop's screen with each error beside its estimate."""


def show(table: Journal, name: str) -> None:
    """`name` is that of the downloaded files, and is unique on its page."""
    lines = [*(table.compact_body if len(table.headings[1:]) <= _MOST_COMPACT else table.body), *table.statistics]
    keys = [str(place) for place in range(len(table.headings))]
    config = {key: st.column_config.TextColumn(heading) for key, heading in zip(keys, table.headings, strict=True)}
    width = _PIXELS_A_LETTER * (min(max(len(line[0]) for line in lines), _LONGEST_LABEL) + 3)
    config[keys[0]] = st.column_config.TextColumn("", width=width, pinned=True)
    with st.container(gap=None):
        st.dataframe(
            pd.DataFrame(lines, columns=keys),
            hide_index=True,
            column_config=config,
            row_height=_ROW_HEIGHT,
            height="content" if len(lines) <= _MOST_LINES else _ROW_HEIGHT * _MOST_LINES,
        )
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            display.note(table.note)
            display.download("Text", table.text, f"{name}.txt", type="tertiary")
            display.download("CSV", table.csv, f"{name}.csv", type="tertiary")
            display.download("LaTeX", table.latex, f"{name}.tex", type="tertiary")
