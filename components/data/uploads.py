"""Bringing in the panel, a saved study and companion files."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from components import controls, display, state
from components.data import events, joins
from components.text import escape
from core.errors import InputError
from core.panel.settings import holds_events
from core.reading.upload import FORMAT_NAMES, Upload
from core.study import intake
from core.study.sample_study import FOLDER
from core.study.saved_file import base_name

COMPANIONS = {
    "join": "More columns: accounts, ratings, spreads or sectors",
    "market_equity": "Market values of the firms",
    "share_price": "Share prices of the firms",
    "market_index": "A market index",
    "market_value": "The value of the whole market",
    "risk_free_rate": "The risk-free rate",
    "price_index": "A price index",
    "events": "Defaults and other exits",
}
_SHAPES = {
    "join": "A row per firm, or per firm and date. Each row of the panel gets the latest that was known by then.",
    "market_equity": "Daily, weekly or monthly: dates down and firms across, or the columns firm, date and value.",
    "events": "A row per event: the firm, and its date or type or both. One or more of these replace the panel's own "
    "outcome columns.",
}
_SHAPES["share_price"] = _SHAPES["market_equity"]


def _uploader(name: str, label: str, take: Callable[[Any], object], several: bool = False, **more: Any) -> None:
    """Hands its files over once and then empties itself, so that the bytes are held once and can be sent again."""
    turn = f"uploads of {name}"
    key = f"{name} {st.session_state.get(turn, 0)}"

    def hand_over() -> None:
        if given := st.session_state[key]:
            st.session_state[turn] = st.session_state.get(turn, 0) + 1
            uploads = [Upload(base_name(file.name), file.getvalue()) for file in (given if several else [given])]
            take(uploads if several else uploads[0])

    st.file_uploader(label, key=key, on_change=hand_over, accept_multiple_files=several, **more)


def bar() -> None:
    """The one uploader, the other ways to start, and what became of the files."""
    left, right = st.columns([2, 1], vertical_alignment="center")
    with left:
        label = "Drop a panel here, with any files that go with it, or a study that you saved"
        help_text = (
            f"A panel has a row per firm and period, as {FORMAT_NAMES}. A study (up to 1 MB), a saved file and the "
            "pack's zip restore every choice, before or after the panel. All stays on this server."
        )
        _uploader("files", label, state.take_in, several=True, help=help_text)
    with right, st.container(horizontal=True, horizontal_alignment="right"):
        help_text = "A column for each field, with a few simulated rows to replace."
        display.download("Template", (FOLDER / "template.csv").read_bytes, "template.csv", help=help_text)
        if (files := state.files()) is not None:
            with st.popover("Start again", icon=":material/restart_alt:", key="start again"):
                st.button("Forget my choices, and keep the file", on_click=state.start_afresh, width="stretch")
                st.button("Back to the sample", on_click=state.use_sample, disabled=files.simulated, width="stretch")
    with st.container():
        _account()
        for upload in state.workspace().unplaced():
            _ask_about(upload)


def _account() -> None:
    taken = state.visitor().last_upload
    if taken is None or not taken.account:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(escape(taken.account), width="content")
        if (earlier := taken.replaced) and earlier.panel:
            new = sorted(taken.workspace.uploads() - earlier.uploads(), key=lambda upload: upload.name)
            beside = replace(earlier, spare=(*earlier.spare, *new))
            st.button(escape(f'No, it goes with "{earlier.panel.name}"'), on_click=state.instead, args=(beside,))


def _ask_about(upload: Upload) -> None:
    work = state.workspace()
    uses: dict[str, Callable[[], object]] = {}
    if work.files:
        for name in work.awaited():
            uses[f'What the study calls "{name}"'] = partial(_put_in_place_of, name, upload)
        uses |= {label: partial(_add, kind, upload) for kind, label in COMPANIONS.items()}
    uses["The panel itself"] = partial(_use_as_panel, upload)
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            escape(f'What does "{upload.name}" hold?'),
            list(uses),
            None,
            placeholder="It is not used until you say",
            **controls.bind(f"use of {upload.name}", None, lambda use: use and uses[use]()),
        )
        st.button("Leave it out", key=f"leave out {upload.name}", on_click=state.move_to, args=(work.without(upload),))


def _put_in_place_of(name: str, upload: Upload) -> None:
    with state.refusals():
        state.move_to(intake.in_place_of(state.workspace(), name, upload))


def _use_as_panel(upload: Upload) -> None:
    """The panel so far is then asked about in its turn."""
    work = state.workspace()
    if work.panel and work.has_own_panel:
        work = replace(work, spare=(*work.spare, work.panel))
    state.move_to(intake.with_panel(work, upload, state.visitor().cache)[0])


def _add(kind: str, upload: Upload) -> None:
    if kind == "join":
        joins.add_file(upload)
    else:
        key = f"events {len(state.workspace().study.event_files()) + 1}" if kind == "events" else kind
        state.use_companion(key, upload)


def companions() -> None:
    results = state.results()
    named = results.given.companions()
    absent = [key for key, name in named.items() if name not in results.files.companions]
    display.sentence(
        "A second file can hold what the panel lacks: more columns, the defaults, or prices by date, from which "
        "volatility and returns are derived."
    )
    for key in named:
        _companion(key, named[key], key in absent)
    joins.cards(_uploader)
    with st.container(border=True):
        left, right = st.columns(2)
        key = left.selectbox("Add a file that holds", list(COMPANIONS), format_func=COMPANIONS.__getitem__)
        left.caption(_SHAPES.get(key, "Two columns: the date and the value."))
        with right:
            _uploader("companion", "The file", partial(_add, key))
            if key == "join":
                joins.offer_sheets()


def _companion(key: str, name: str, absent: bool) -> None:
    kind = "events" if holds_events(key) else key
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{COMPANIONS[kind]}:** {escape(name)}", width="stretch")
            removal = state.results().given.with_file(key, None)
            st.button("Remove", key=f"remove file {key}", on_click=state.change, args=(removal,))
        if absent:
            _uploader(f"file {key}", "The study needs this file. Upload it here.", partial(state.use_companion, key))
            return
        try:
            table = state.results().companion(key)
        except InputError:
            return  # The top of the page says why.
        display.note(" ".join((f"{table.rows:,} rows and {len(table.columns):,} columns.", *table.notes)))
        if holds_events(key):
            events.reading(name, table)
