"""What surrounds every page: the menu, the name of the data, Undo, Save and Erase, and the message for bad input."""

from contextlib import suppress
from pathlib import Path

import streamlit as st

from components import background, browser, display, housekeeping, keeping, navigation, state
from components.progress import Progress
from components.text import escape
from core.errors import InputError
from core.topics.data.sentences import filter_in_force

ICON = str(Path(__file__).with_name("icon.svg"))


def data_badge() -> None:
    files = state.files()
    if files and files.simulated:
        st.badge("Simulated sample data, not real firms", color="orange", icon=":material/science:")
    elif files:
        st.badge(escape(files.name), color="blue", icon=":material/draft:")


def filter_caption() -> None:
    """Name the study's filter, since every result is about the rows that it keeps."""
    place = st.empty()
    if state.files() is None or not state.workspace().study.sets("filter"):
        return
    with suppress(InputError):  # The page itself reports a panel that cannot be built.
        kept = filter_in_force(state.results().panel())
        if kept:
            place.caption(f":material/filter_alt: {escape(kept)}. The filter is set on the Data page.")


def refusal_message() -> None:
    """Say why the last edit or upload was refused. The message has a fixed place, so that nothing below is redrawn."""
    place = st.empty()
    refusal = state.take_refusal()
    if refusal is None:
        return
    message = refusal.message
    if state.visitor().last_upload is None:
        message += " Your choices are as they were."
    place.error(escape(message))


def show(page: st.Page) -> None:
    """Run the page. If bad input stops it, say why, and link to the pages where that can be corrected."""
    try:
        with display.unless_not_applicable():
            navigation.follow_evidence_link()
            page.run()
    except InputError as error:
        if state.files() is not None:
            display.error(error)
        if page.url_path != "data":
            navigation.link("data")
        if page.url_path not in ("data", "models") and state.files() is not None:
            navigation.link("models")


st.set_page_config(page_icon=ICON, layout="wide", initial_sidebar_state=200)
housekeeping.note_visit()
page = navigation.current_page()
st.set_page_config(f"{page.title} · defaultlab")
is_about_the_study = page.url_path != "score"
with background.paused(), state.run():
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(page.title, anchor=False, width="content")
        if is_about_the_study:
            data_badge()
        progress = Progress()
        scripts = st.container(width=1, gap=None)
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            keeping.undo_button()
            keeping.save_menu()
            keeping.erase_menu()
    with scripts:
        tab = housekeeping.current_tab()
        has_own_panel = any(own.visitor.workspace.has_own_panel for own in housekeeping.own_tabs())
        browser.keep_in_step(tab.owner, has_own_panel=has_own_panel, erased=tab.after_erasure)
    was_just_erased = tab.after_erasure and not state.visitor().has_work
    if state.files() is None and (is_about_the_study or was_just_erased):
        keeping.missing_panel_notice()
    refusal_message()
    with progress.shown():
        if is_about_the_study:
            filter_caption()
        show(page)
    with scripts:
        browser.hold_downloads()
    if page.title == "Verdict":
        housekeeping.prepare_other_pages()
