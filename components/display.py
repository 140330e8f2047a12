"""Sentences, charts and tables as every page shows them. All text given here is plain, and is escaped here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn, TypeVar

import pandas as pd
import streamlit as st

from core.errors import Finding, InputError, NotApplicable, Remedy
from core.evaluation.sample import Sample
from core.report.csv import csv_bytes
from core.report.figures.look import Figure, Palette
from core.report.terms.term import Term, Terms, term_of
from core.study.sentences.models import in_sample
from core.study.sentences.verdict import leak_caution
from core.study.study import Method
from core.words import BLANK, count, listing

from . import navigation, state
from .labels import with_labels
from .text import escape

Result = TypeVar("Result")

_MOST_ROWS = 500
_ROWS_IN_VIEW = 12
_ROW_HEIGHT = 33
_LETTER_WIDTH = 7
_WIDEST_COLUMN = 480


class CannotShowError(Exception):
    """Ends the page, or the open tab, after it has said why."""


def finding(sentence: str) -> None:
    """The sentence that a page opens with."""
    st.subheader(escape(sentence), anchor=False)


def sentence(text: str) -> None:
    st.markdown(escape(text))


def note(text: str) -> None:
    st.caption(escape(text))


def warning(text: str, remedies: Iterable[Remedy] = ()) -> None:
    st.warning(escape(with_labels(text)))
    remedy_buttons(remedies, text)


def error(fault: InputError) -> None:
    st.error(escape(with_labels(str(fault))))
    remedy_buttons(fault.remedies, f"error {fault}")


def advice(finding: Finding) -> None:
    """A finding in a list of them."""
    sentence(with_labels(finding.message))
    remedy_buttons(finding.remedies, f"advice {finding.message}")


def remedy_buttons(remedies: Iterable[Remedy], about: str) -> None:
    if offered := list(remedies):
        with st.container(horizontal=True):
            for place, remedy in enumerate(offered):
                key = f"remedy {place} {about}"
                st.button(escape(remedy.label), key=key, on_click=state.change, args=(remedy.changes,))


def stop(reason: str, page: str | None = None, remedies: Iterable[Remedy] = ()) -> NoReturn:
    """Say what is missing, link to the page where it is set, and go no further."""
    st.info(escape(with_labels(reason)))
    remedy_buttons(remedies, reason)
    if page:
        navigation.link(page)
    raise CannotShowError


def need(result: Result | NotApplicable, page: str | None = None) -> Result:
    if isinstance(result, NotApplicable):
        stop(result.reason, page, result.remedies)
    return result


def need_sample(method: Method | None = None, models: int = 1) -> Sample:
    """What a results page starts with: the matched sample, if the method is on and there are enough models."""
    results = state.results()
    panel, methods = results.panel(), results.study.methods
    if method is not None and method not in methods:
        switch_on = Remedy("Switch it on", {"methods": [*methods, method]})
        stop("This method is switched off in the study.", "models", [switch_on])
    sample = need(results.sample(), "models" if (panel.outcome == 1).any() else "data")
    if len(sample.names) < models:
        stop(f"This page compares models, and only {listing(sample.names)} has scores. Add another.", "models")
    cautions()
    return sample


def cautions() -> None:
    """What would mislead the reader of any results page: a suspected leak, and in-sample scores."""
    results = state.results()
    with st.container():
        if leak := leak_caution(results.findings()):
            warning(leak)
        if flattered := in_sample(results.all_scores()):
            st.markdown(f":orange-badge[In sample] {escape(flattered)}")


def palette() -> Palette:
    return Palette(model.name for model in state.study().models)


def tabs(key: str, parts: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is computed. The open one is remembered across visits to other pages."""
    remembered = f"open tab of {key}"
    if f"tabs {key}" not in st.session_state:
        # Fixed for the length of the visit, as tabs whose default changes are drawn anew.
        st.session_state[f"first tab of {key}"] = st.query_params.get(navigation.TAB, st.session_state.get(remembered))
    first = st.session_state.get(f"first tab of {key}")
    shown = st.tabs(list(parts), key=f"tabs {key}", default=first if first in parts else None, on_change="rerun")
    for tab, (label, show) in zip(shown, parts.items(), strict=True):
        if tab.open:
            st.session_state[remembered] = label
            with tab:
                show()


def chart(figure: Figure, name: str) -> None:
    """`name` is that of the downloaded picture, and is unique on its page."""
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
        "toImageButtonOptions": {"filename": name, "scale": 2},
    }
    st.plotly_chart(figure, key=f"chart {name}", config=config)


def table(frame: pd.DataFrame, name: str, terms: Terms | None = None, columns: Sequence[str] | None = None) -> None:
    """Show `columns`, headed and rounded by `terms`. The download has every row and column, in full precision."""
    shown = frame[list(columns or frame.columns)].head(_MOST_ROWS).reset_index(drop=True)
    described = [term_of(column, values, terms or {}) for column, values in shown.items()]
    shown.columns = [str(place) for place in range(len(described))]
    by_key = dict(zip(shown.columns, described, strict=True))
    # Numbers stay numbers under their rounded text, so that a click on a heading sorts them.
    text = {key: shown[key].astype(object).map(term.write) for key, term in by_key.items() if term.style.excel is None}
    styled = shown.assign(**text).style.format({key: by_key[key].write for key in by_key.keys() - text.keys()})
    config = {key: _column(term, shown[key]) for key, term in by_key.items()}
    height: Any = "content" if len(shown) <= _ROWS_IN_VIEW else _ROW_HEIGHT * _ROWS_IN_VIEW
    # Headings cannot be right-aligned, so in a stretched table a number would sit nearer to the next heading.
    with st.container(gap=None, width="content"):
        st.dataframe(styled, hide_index=True, column_config=config, placeholder=BLANK, height=height, width="content")
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            if len(frame) > len(shown):
                note(f"The first {len(shown)} of {count(len(frame), 'row')}. The download has all of them.")
            elif len(frame) > _ROWS_IN_VIEW:
                note(f"Scroll for all {count(len(frame), 'row')}.")
            download("CSV", partial(csv_bytes, frame), f"{name}.csv", type="tertiary")


def _column(term: Term, values: pd.Series) -> Any:
    """Streamlit sizes a column by its first rows only, and clips a longer cell further down."""
    letters = max((len(term.write(value)) for value in values), default=0)
    width = min(_LETTER_WIDTH * (letters + 3), _WIDEST_COLUMN) if letters >= len(term.heading) else None
    return st.column_config.Column(term.heading, width=width, help=escape(term.help) or None)


def download(label: str, content: Callable[[], bytes | str], file_name: str, **more: Any) -> None:
    """`content` runs on the click, in another thread, so it cannot read the visitor's state. No page is rerun."""
    key = f"download {file_name}"
    st.download_button(label, content, file_name, key=key, on_click="ignore", icon=":material/download:", **more)
