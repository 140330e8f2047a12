"""The Data page's uploader, its question about each new file, and the tab that lists the study's other files."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal

import streamlit as st

from components import controls, display, render, state
from components.data import events, joins
from components.text import escape
from core.errors import InputError
from core.panel.settings import is_events_key
from core.reading.upload import FORMAT_NAMES, Upload
from core.study import intake
from core.study.sample_study import FOLDER
from core.study.saved_file import base_name
from core.topics import assembly
from core.words import count

COMPANION_LABELS = {
    "join": "More columns: accounts, ratings, spreads or sectors",
    "market_equity": "Market values of the firms",
    "share_price": "Share prices of the firms",
    "market_index": "A market index",
    "market_value": "The value of the whole market",
    "risk_free_rate": "The risk-free rate",
    "price_index": "A price index",
    "events": "Defaults and other exits",
}
_FILE_LABELS = {**COMPANION_LABELS, "more_rows": "More rows of the panel, such as another year"}
_FIRM_SERIES_LAYOUT = "Daily, weekly or monthly: dates down and firms across, or the columns firm, date and value."
_LAYOUTS = {
    "join": "A row per firm, or per firm and date. Each row of the panel gets the latest that was known by then.",
    "market_equity": _FIRM_SERIES_LAYOUT,
    "share_price": _FIRM_SERIES_LAYOUT,
    "events": "A row per event: the firm, and its date or type or both. One or more of these replace the panel's own "
    "outcome columns.",
    "more_rows": "The file has the panel's columns, in any order and in any format.",
}
_MAX_QUESTIONS = 4


def bar() -> None:
    """Show the main uploader, the other ways to start, and what became of the files that were dropped."""
    left, right = st.columns([2, 1], vertical_alignment="center")
    with left:
        label = "Drop a panel here, with any files that go with it, or a study that you saved"
        help_text = (
            f"A panel has a row per firm and period, as {FORMAT_NAMES}. A study (up to 1 MB), a saved file and the "
            "pack's zip restore every choice, before or after the panel. All stays on this server."
        )
        uploader("files", label, state.take_in, several=True, help=help_text)
    with right, st.container(horizontal=True, horizontal_alignment="right"):
        help_text = "A column for each field, with a few simulated rows to replace."
        display.download("Template", (FOLDER / "template.csv").read_bytes, "template.csv", help=help_text)
        files = state.files()
        if files is not None:
            with st.popover("Start again", icon=":material/restart_alt:", key="start again"):
                st.button("Forget my choices, and keep the panel", on_click=state.start_afresh, width="stretch")
                st.button("Back to the sample", on_click=state.use_sample, disabled=files.simulated, width="stretch")
    with st.container():
        taken = state.visitor().last_upload
        if taken is not None and taken.account:
            display.note(taken.account)
        _questions()


def other_files() -> None:
    """Show a card for each file beside the panel, and a form that adds another."""
    display.sentence(
        "A second file can hold what the panel lacks: more rows, more columns, the defaults, or prices by date, from "
        "which volatility and returns are derived."
    )
    _more_rows_card()
    for key, name in state.results().given.companions().items():
        _companion_card(key, name)
    joins.cards(uploader)
    with st.container(border=True):
        left, right = st.columns(2)
        kind = left.selectbox("Add a file that holds", list(_FILE_LABELS), format_func=_FILE_LABELS.__getitem__)
        left.caption(_LAYOUTS.get(kind, "Two columns: the date and the value."))
        with right:
            if kind == "more_rows":
                uploader("more rows", "The files", _add_rows, several=True)
            else:
                uploader("companion", "The file", partial(_add_companion, kind))
            if kind == "join":
                joins.offer_sheets()


def uploader(name: str, label: str, take: Callable[[Any], object], several: bool = False, **options: Any) -> None:
    """Show an uploader that passes its files to `take` and then empties itself.

    The bytes are then held only once, and the same file can be sent again.
    """
    counter = f"uploads of {name}"
    key = f"{name} {st.session_state.get(counter, 0)}"

    def hand_over() -> None:
        given = st.session_state[key]
        if not given:
            return
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        if several:
            take([Upload(base_name(file.name), file.getvalue()) for file in given])
        else:
            take(Upload(base_name(given.name), given.getvalue()))

    st.file_uploader(label, key=key, on_change=hand_over, accept_multiple_files=several, **options)


def _questions() -> None:
    """Ask about the files that have no role yet. Several files of more rows can be added in one click."""
    work = state.workspace()
    unplaced = work.unplaced()
    resemblances = {upload: intake.resemblance(work, upload, state.visitor().cache) for upload in unplaced}
    more_rows = [upload for upload, found in resemblances.items() if found and found.likely_role == "more_rows"]
    if len(more_rows) > 1:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"{len(more_rows)} files have the panel's columns and other periods.", width="content")
            in_order = sorted(more_rows, key=lambda upload: upload.name)
            st.button(f"Add all {len(more_rows)} as more rows", type="primary", on_click=_add_rows, args=(in_order,))
    for upload in unplaced[:_MAX_QUESTIONS]:
        _ask_about(upload, resemblances[upload])
    if len(unplaced) > _MAX_QUESTIONS:
        display.note(f"After these, you are asked about {count(len(unplaced) - _MAX_QUESTIONS, 'more file')}.")


def _ask_about(upload: Upload, found: intake.Resemblance | None) -> None:
    """Ask what a file is. The likeliest answer is highlighted, but none is applied until it is chosen."""
    work = state.workspace()
    likely_role = found.likely_role if found else None

    def answer(label: str, role: str, action: Callable[[], None], help_text: str) -> None:
        style: Literal["primary", "secondary"] = "primary" if role == likely_role else "secondary"
        st.button(label, key=f"{role} {upload.name}", type=style, on_click=action, help=escape(help_text))

    with st.container(border=True, gap="xsmall"):
        question = escape(f'What is "{upload.name}"?')
        st.markdown(f"**{question}** {_description(found)}Nothing changes until you say.")
        with st.container(horizontal=True, vertical_alignment="center"):
            if work.files is not None and work.has_own_panel:
                panel = f'"{work.files.name}"'
                if likely_role == "panel":
                    help_text = f"Its columns are guessed afresh, and you are then asked what {panel} holds."
                    answer("The panel itself", "panel", partial(_use_as_panel, upload, True), help_text)
                help_text = f"It replaces {panel}. Your choices and your other files stay."
                answer("A new version", "new_version", partial(_use_as_new_version, upload), help_text)
                answer("More rows", "more_rows", partial(_add_rows, [upload]), f"Its rows are added to {panel}.")
            _companion_choice(upload)
            help_text = "A new study starts on this file. Undo brings the present one back."
            answer("Another panel", "another_panel", partial(_use_as_panel, upload, False), help_text)
            answer("Leave it out", "leave_out", partial(_leave_out, upload), "The file is not used.")


def _description(found: intake.Resemblance | None) -> str:
    if found is None:
        return ""
    size = f"It has {count(found.rows, 'row')} and {count(found.columns, 'column')}"
    if found.shared_columns == found.columns:
        return f"{size}, all of which the panel has too. "
    return f"{size}, of which the panel has {found.shared_columns or 'none'}. "


def _companion_choice(upload: Upload) -> None:
    """Offer the roles that a file can have beside the panel."""
    work = state.workspace()
    if work.files is None:
        return
    awaited = work.awaited()
    actions: dict[str, Callable[[], object]] = {}
    for name in awaited:
        actions[f'What the study calls "{name}"'] = partial(_replace_file, name, upload)
    if upload.name in work.study.file_names():
        actions[f'A new version of "{upload.name}"'] = partial(_replace_file, upload.name, upload)
    for kind, label in COMPANION_LABELS.items():
        actions[label] = partial(_add_companion, kind, upload)
    for name in work.study.file_names():
        if name not in awaited:
            actions[f'A new version of "{name}"'] = partial(_replace_file, name, upload)
    if work.has_own_panel:
        actions[f'The panel, and "{work.files.name}" goes with it'] = partial(_use_as_panel, upload, True)
    st.selectbox(
        "A companion file that holds",
        list(actions),
        index=None,
        placeholder="A companion file that holds…",
        label_visibility="collapsed",
        **controls.bind(f"use of {upload.name}", None, lambda choice: choice and actions[choice]()),
    )


def _use_as_new_version(upload: Upload) -> None:
    state.move_to(intake.as_new_version(state.workspace(), upload), state.visitor().cache.of_files([upload]))


def _use_as_panel(upload: Upload, keep_old_panel: bool) -> None:
    work = intake.as_new_panel(state.workspace(), upload, keep_old_panel)
    state.move_to(work, state.visitor().cache.of_files(work.uploads()))


def _leave_out(upload: Upload) -> None:
    state.move_to(state.workspace().without(upload))


def _add_rows(uploads: list[Upload]) -> None:
    with state.refusals():
        state.move_to(intake.as_more_rows(state.workspace(), uploads, state.visitor().cache))


def _replace_file(name: str, upload: Upload) -> None:
    with state.refusals():
        state.move_to(intake.as_replacement(state.workspace(), name, upload))


def _add_companion(kind: str, upload: Upload) -> None:
    """Give the file a role beside the panel. If another file has its name, it is numbered and both are kept."""
    work = state.workspace()
    upload = work.named_apart(upload)
    if kind == "join":
        joins.add_file(upload)
    elif kind == "events":
        state.use_companion(f"events {len(work.study.event_files()) + 1}", upload)
    else:
        state.use_companion(kind, upload)


def _more_rows_card() -> None:
    results = state.results()
    names = results.given.more_row_files()
    if not names:
        return
    with st.container(border=True, gap="xsmall"):
        st.markdown("**More rows of the panel**")
        for position, name in enumerate(names):
            with st.container(horizontal=True, vertical_alignment="center"):
                table = results.more_rows(name)
                st.markdown(escape(name), width="content")
                st.caption(escape(" ".join((f"{count(table.rows, 'row')}.", *table.notes))), width="stretch")
                removal = results.given.without_more_rows(name)
                st.button("Remove", key=f"remove more rows {position}", on_click=state.change, args=(removal,))


def _companion_card(key: str, name: str) -> None:
    results = state.results()
    kind = "events" if is_events_key(key) else key
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{COMPANION_LABELS[kind]}:** {escape(name)}", width="stretch")
            removal = results.given.with_file(key, None)
            st.button("Remove", key=f"remove file {key}", on_click=state.change, args=(removal,))
        if name not in results.files.companions:
            uploader(f"file {key}", "The study needs this file. Upload it here.", partial(_replace_file, name))
            return
        # The top of the page shows any error in the file.
        with suppress(InputError):
            table = results.companion(key)
            display.note(" ".join((f"{table.rows:,} rows and {len(table.columns):,} columns.", *table.notes)))
            if is_events_key(key):
                events.reading(name, table)
                render.show(assembly.unmatched_events, name)
