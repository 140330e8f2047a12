"""The offer to add, with one click, a column that looks like the analyst's own rating or PD."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from components import controls, display, navigation, state
from components.models import editing, rating
from components.text import escape
from core.models.own_rating import rating_entry
from core.topics.ratings import offer as offering

_USED = "own rating used in"
_DECLINED = "own rating declined in"


def offer() -> None:
    results = state.results()
    file = results.table().sha256
    if used := offering.own_rating(results):
        if st.session_state.get(_USED) == file:
            with st.container(horizontal=True, vertical_alignment="center"):
                display.note(f"{used.name} is now a model. Its card on the Models page has its scale and its PDs.")
                navigation.link("ratings", "See its grades tested")
        return
    if st.session_state.get(_DECLINED) == file:
        return
    offers = offering.offers(results)
    if not offers:
        return

    def use(entry: Mapping[str, Any]) -> None:
        st.session_state[_USED] = file
        editing.add(entry)

    with st.container(border=True, gap="xsmall"):
        sentence = st.container()
        with st.container(horizontal=True, vertical_alignment="center"):
            by_column = {one.column: one for one in offers}
            chosen = offers[0]
            if len(offers) > 1:
                chosen = by_column[st.selectbox("Our rating", list(by_column), label_visibility="collapsed", width=220)]
            for label, entry in offering.confirmations(chosen).items():
                st.button(escape(label), type="primary", on_click=use, args=(entry,))
            if not chosen.readings:
                ordering = rating.grades_in_order(chosen.column)
                order = controls.multiselect(**ordering, label_visibility="collapsed")
                entry = rating_entry(chosen.column, order=order)
                is_whole = len(order) == len(ordering["options"])
                st.button("Use it as our rating", type="primary", disabled=not is_whole, on_click=use, args=(entry,))
            st.button("Not ours", type="tertiary", on_click=st.session_state.update, args=({_DECLINED: file},))
        with sentence:
            display.sentence(offering.described(chosen))
