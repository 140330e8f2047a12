"""Building a scorecard: the buttons that add one, its options, and the table in which factors are kept or excluded."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import NotApplicable
from core.models.boosting.variables import label_of_input
from core.models.scorecard.learner import MAX_CANDIDATES, ScorecardSpec
from core.models.scorecard.model import MAX_FACTORS
from core.models.scorecard.screening import Development
from core.models.scores import Direction
from core.topics import cautions
from core.topics.analysis import Analysis
from core.topics.scorecard import sections, steps, tables
from core.words import BLANK, count, listing

from .. import controls, display, navigation, render, state
from ..text import escape
from . import adding, editing

_FROM_THE_DATA = "From the data"
_DIRECTIONS: dict[str, Direction | None] = {_FROM_THE_DATA: None, "Riskier": "riskier", "Safer": "safer"}
_EDITS = "screening edits"
"""The number of edits so far. It is part of the table's key, so that the table always starts again from the study."""


def show(results: Analysis) -> None:
    """Show the open scorecard, or offer to build the study's first."""
    specs = steps.specs(results)
    if not specs:
        _offer(results)
        return
    # The comparison waits for the challenger, so it is filled in last.
    headline = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        spec = editing.pills("Scorecard", specs)
        st.space("stretch")
        with st.popover("Options", icon=":material/tune:"):
            st.text_input("Name", **editing.bind(spec, "name"))
            scorecard_form(spec)
        editing.variant_button(spec)
        editing.remove_button(spec)
    _describe(results, steps.development(results, spec))
    with headline, display.unless_not_applicable():
        render.show(cautions.on_rankings)
        compared = steps.with_challenger(results, spec)
        render.render(sections.performance(compared, spec))
        if compared is not results:
            display.note("The boosted challenger is fitted here as a yardstick. It is not one of the study's models.")


def _offer(results: Analysis) -> None:
    if not results.panel().has_outcome:
        raise NotApplicable(
            "A scorecard learns from defaults, and the panel has no outcome. Map a default flag or a default date.",
            keys=("columns.default", "columns.default_date"),
        )
    starters = steps.starters(results)
    display.finding("Build a model that a credit officer can read, from this panel's own defaults.")
    display.sentence(
        "A scorecard chooses up to eight factors, and gives a borrower points for each. The total gives the PD. "
        "It joins the study's models, and is tested as every fitted model is."
    )
    other_columns = count(len(starters.others.usable), "other column")
    entries = {}
    if starters.own:
        entries["Build a scorecard"] = starters.on_mapped_fields
        display.note(f"The mapped fields give {count(len(starters.own), 'candidate')}, such as ratios and sizes.")
    if starters.others.usable and starters.has_published_model:
        entries[f"Build one with the file's {other_columns} too"] = starters.with_other_columns
    elif starters.others.usable:
        entries = {f"Build a scorecard on the file's {other_columns}": starters.with_other_columns}
    with st.container(horizontal=True):
        for position, (label, entry) in enumerate(entries.items()):
            st.button(label, type="secondary" if position else "primary", on_click=editing.add, args=(entry,))
    if not starters.has_published_model:
        _suggest_mapping()
    render.show(sections.left_out)
    if not entries:
        raise NotApplicable(
            "The file has no variable that a scorecard could learn from. Map accounts or ratios, or join another file.",
            keys=("columns",),
        )


def _suggest_mapping() -> None:
    display.note(
        "If the file has accounts that are not mapped yet, such as total assets and net income, map them first. "
        "The scorecard can then choose from ratios with readable names, and not only from the raw columns."
    )
    navigation.link("data", "Map the accounts", "Mapping")


def _describe(results: Analysis, fit: Development) -> None:
    render.show(sections.blanks, fit)
    render.show(sections.factors, fit)
    with st.expander("Points table", key="points table"):
        render.show(sections.points, fit)
    if st.toggle("Show variance inflation factors", help="They are computed by statsmodels, on the factors' points."):
        with display.unless_not_applicable():
            render.show(sections.inflation, fit)
    st.markdown("**Candidates**")
    display.sentence(f"Tick Keep or Exclude, or fix a direction, and the scorecard is built again. {sections.FLATTERS}")
    _screening_table(fit.spec, steps.screening(results, fit))
    if fit.spec.covariates and set(fit.spec.covariates).isdisjoint(steps.starters(results).others.left_out):
        render.show(sections.left_out)
    navigation.link("verdict", "See whether it beats the other models by a real gap")


def _screening_table(spec: ScorecardSpec, screening: pd.DataFrame) -> None:
    formats = tables.SCREENING.formats(screening)
    names = list(screening["factor"])
    direction_labels = {direction: label for label, direction in _DIRECTIONS.items()}
    shown = screening[list(sections.SCREENING_COLUMNS)].assign(
        chosen=screening["chosen"].map(formats["chosen"].write),
        higher_is=screening["higher_is"].map(formats["higher_is"].write),
        share_of_windows=100 * screening["share_of_windows"],
        share_blank=100 * screening["share_blank"],
        keep=list(map(spec.keeps, names)),
        exclude=list(map(spec.excludes, names)),
        direction=[direction_labels[spec.direction_of(name)] for name in names],
    )
    config: dict[str, Any] = {
        column: st.column_config.Column(formats[column].heading, help=escape(formats[column].help) or None)
        for column in sections.SCREENING_COLUMNS
    }
    number_formats = {"share_of_windows": "%.0f%%", "share_blank": "%.1f%%", "auc": "%.3f", "information_value": "%.2f"}
    for column, number_format in number_formats.items():
        heading, help_text = formats[column].heading, escape(formats[column].help)
        config[column] = st.column_config.NumberColumn(heading, help=help_text, format=number_format)
    config["keep"] = st.column_config.CheckboxColumn("Keep", help="Every fit starts with this factor.")
    config["exclude"] = st.column_config.CheckboxColumn("Exclude", help="No fit may choose this factor.")
    config["direction"] = st.column_config.SelectboxColumn("Direction", options=list(_DIRECTIONS), required=True)

    key = f"screening {spec.name} {st.session_state.get(_EDITS, 0)}"
    st.data_editor(
        shown,
        key=key,
        on_change=partial(_apply_edits, spec, screening, key),
        disabled=sections.SCREENING_COLUMNS,
        column_config=config,
        hide_index=True,
        placeholder=BLANK,
    )
    with st.container(horizontal=True):
        render.downloads(tables.SCREENING.show(screening, sections.SCREENING_COLUMNS))


def _apply_edits(spec: ScorecardSpec, screening: pd.DataFrame, key: str) -> None:
    st.session_state[_EDITS] = st.session_state.get(_EDITS, 0) + 1
    for row, cells in st.session_state[key]["edited_rows"].items():
        candidate = screening.iloc[int(row)]
        for column, value in cells.items():
            if column == "exclude" and value:
                changes = _excluding_with_twins(spec, screening, candidate["factor"])
            elif column != "direction":
                changes = spec.choosing(candidate["factor"], column if value else None)
            elif pd.isna(candidate["higher_is"]):
                st.toast(escape(f"{candidate['label']} has no higher or lower values, so it takes no direction."))
                continue
            else:
                changes = spec.directing(candidate["factor"], _DIRECTIONS.get(value))
            editing.edit(spec, changes)
            spec = next(other for other in steps.specs(state.results()) if other.name == spec.name)


def _excluding_with_twins(spec: ScorecardSpec, screening: pd.DataFrame, factor: str) -> dict[str, Any]:
    """Return the options that exclude a factor and its twins, one of which would otherwise take its place."""
    changes = spec.choosing(factor, "exclude")
    twins = [name for name in steps.twins(screening, factor) if not spec.keeps(name) and not spec.excludes(name)]
    if twins:
        labels = listing(list(map(label_of_input, twins)))
        st.toast(escape(f"Also excluded, for ranking the firms in the same order: {labels}."))
    return changes | {"exclude": [*changes["exclude"], *twins]}


def scorecard_form(spec: ScorecardSpec) -> None:
    """Show the widgets for a scorecard's size and candidates."""
    own = steps.own_candidates(state.results())
    st.number_input("Factors, at most", 1, MAX_FACTORS, **editing.bind(spec, "max_factors"))
    controls.multiselect(
        "Candidates",
        list(dict.fromkeys([*spec.covariates, *own, *adding.variables(spec.name)])),
        format_func=label_of_input,
        placeholder=f"The {count(len(own), 'variable')} from the mapped fields",
        **editing.bind(spec, "covariates", partial(spec.with_candidates, own=own)),
    )
    others = [name for name in steps.starters(state.results()).others.usable if name not in spec.covariates]
    if others and len(spec.covariates or own) + len(others) <= MAX_CANDIDATES:
        more = {"covariates": [*(spec.covariates or own), *others]}
        st.button(f"Add the file's {count(len(others), 'other column')}", on_click=editing.edit, args=(spec, more))
