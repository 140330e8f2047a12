"""Whatever the file and the study, a run writes its whole pack or refuses in plain words. It never crashes."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.report.pack import pack
from core.study.study import METHODS
from core.topics.analysis import open_study

COLUMN_GROUPS = {
    "firm": ["firm"],
    "period": ["period"],
    "outcome": ["default"],
    "accounts": ["total_assets", "total_liabilities", "current_assets", "current_liabilities", "net_income"],
    "book": ["segment", "exposure"],
}
MODELS = {
    "published": {"kind": "zmijewski"},
    "cannot score": {"kind": "merton_naive"},
    "score": {"name": "score", "kind": "column", "column": "Attr1", "higher_is": "riskier"},
    "constant": {"name": "constant", "kind": "column", "column": "Attr2", "higher_is": "safer"},
    "rating": {"name": "rating", "kind": "column", "column": "Attr3", "scale": "rating", "higher_is": "riskier"},
    "hazard": {"name": "hazard", "kind": "hazard", "covariates": ["Attr1"]},
}


def simulated_panel(groups, firms, years, default_rate):
    """A panel with these groups of known columns, and three columns whose names say nothing."""
    random = np.random.default_rng(firms)
    rows = firms * years
    risk = random.uniform(size=rows)
    frame = pd.DataFrame(
        {
            "firm": np.repeat([f"F{firm}" for firm in range(firms)], years),
            "period": np.tile(np.arange(2001, 2001 + years), firms),
            "default": (random.uniform(size=rows) < 2 * default_rate * risk).astype(int),
            "total_assets": 100.0,
            "total_liabilities": 30 + 60 * risk,
            "current_assets": random.uniform(20, 60, rows),
            "current_liabilities": random.uniform(5, 25, rows),
            "net_income": random.normal(2, 5, rows),
            "segment": random.choice(["Retail", "Mining"], rows),
            "exposure": random.uniform(1, 9, rows),
            "Attr1": risk + random.normal(0, 0.3, rows),
            "Attr2": 0.5,
            "Attr3": np.ceil(5 * risk),
        }
    )
    known = [column for group in groups for column in COLUMN_GROUPS[group]]
    return frame[[*known, "Attr1", "Attr2", "Attr3"]]


def run_and_write(frame, study, tables_only):
    """Return the verdict after writing every file of the pack, or None if the input is refused."""
    try:
        analysis = open_study(frame, study)
        for write in pack(analysis, tables_only).values():
            write(io.BytesIO())
        said = verdict = analysis.verdict().text()
    except InputError as error:
        said, verdict = error.message, None
    assert said.rstrip(')"').endswith((".", "?"))
    assert not re.search(r"\bnan\b", said)
    return verdict


@pytest.mark.parametrize("methods", [None, [], *([method] for method in METHODS)], ids=str)
def test_a_panel_for_which_no_model_is_guessed_gets_a_whole_pack_under_every_method(methods):
    frame = simulated_panel(["firm", "period", "outcome"], firms=60, years=3, default_rate=0.2)
    study = None if methods is None else {"methods": methods}
    assert "model" in run_and_write(frame, study, tables_only=False)


@st.composite
def panels(draw):
    missing = draw(st.sets(st.sampled_from(list(COLUMN_GROUPS)), max_size=3))
    groups = [group for group in COLUMN_GROUPS if group not in missing]
    firms, years = draw(st.sampled_from([(80, 6), (150, 1), (3, 2), (1, 1)]))
    return simulated_panel(groups, firms, years, default_rate=draw(st.sampled_from([0.15, 0.01, 0, 50])))


@st.composite
def studies(draw):
    study = {
        "models": [MODELS[name] for name in draw(st.lists(st.sampled_from(list(MODELS)), max_size=3, unique=True))]
    }
    if draw(st.booleans()):
        study["methods"] = draw(st.lists(st.sampled_from(METHODS), unique=True))
    if study["models"] and draw(st.booleans()):
        first = study["models"][0]
        study["verdict"] = {"incumbent": first.get("name", first["kind"])}
    return study


def test_any_panel_with_any_study_or_none_is_run_or_refused_in_plain_words():
    verdicts = []

    @settings(max_examples=20)
    @given(panels(), st.none() | studies(), st.booleans())
    def attempt(frame, study, tables_only):
        verdicts.append(run_and_write(frame, study, tables_only))

    attempt()
    assert sum(verdict is not None for verdict in verdicts) >= 8
