"""Model files as bad input, and as a stored format.

The files in `format_1/` were frozen on simulated data, and users keep files like them. Never edit or rewrite them.
"""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.freezing.model import MAX_BYTES, FrozenModel
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from core.report.model_files import model_files
from core.study.pipeline import Files
from core.study.steps import freezing
from core.study.study import Study
from core.topics.frozen import model_summary, scoring_summary

STORED = Path(__file__).with_name("format_1")
NAMES = ["card", "both", "campbell", "ranks", "boosting"]
ODD_VALUES = st.sampled_from(
    [
        *(None, True, 0, -1, 1, 2**40, 0.5, 1e308, -1e308, 1e-320),
        *("", " ", "nan", "number", "text", "frozen", "column", "hazard", "altman_z", "estimator", "../x", "a("),
        *("firm", "period", "default", "segment", "tl_ta", "cover", "ours", "sales:growth", "baseline_age", "\x00"),
        *([], {}, [0], [[]], ["a"], [1, 0], {"a": 1}, {"kind": "altman_z"}),
    ]
)


@cache
def content(name):
    return (STORED / f"{name}.json").read_bytes()


@cache
def applicants():
    return read_table(pd.read_csv(STORED / "borrowers.csv"), ReadSettings())


def score(model):
    return freezing.score(model, Files(applicants()), Study())


def edited(name, change):
    data = json.loads(content(name))
    change(data)
    return json.dumps(data).encode()


def use_or_refuse(damaged):
    """Load the file and use the model. Anything but `InputError` fails the test."""
    with suppress(InputError):
        model = FrozenModel.from_json(damaged)
        assert model_summary(model)
        assert model_files(model)
        result = score(model)
        assert scoring_summary(model, result)
        assert result.scored["pd"].dropna().between(0, 1).all()
        assert (result.scored["pd"].isna() == result.scored["not_scored"].notna()).all()


@pytest.mark.parametrize("name", NAMES)
def test_a_file_of_format_1_loads_and_gives_the_pds_and_grades_that_it_always_gave(name):
    expected = pd.read_csv(STORED / "expected.csv", dtype={"grade": str}).query("model == @name")
    scored = score(FrozenModel.from_json(content(name))).scored
    np.testing.assert_allclose(scored["pd"], expected["pd"], rtol=1e-9)
    assert scored["grade"].astype(object).fillna("").tolist() == expected["grade"].fillna("").tolist()


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.sampled_from(NAMES), st.randoms(use_true_random=True), ODD_VALUES)
def test_a_file_with_a_damaged_field_is_refused_or_is_a_working_model(name, random, value):
    def damage(node):
        key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if node[key] and isinstance(node[key], dict | list) and random.random() < 0.9:
            return damage(node[key])
        action = random.choice(["replace", "replace", "delete", "copy"])
        if action == "replace":
            node[key] = value
        elif action == "delete":
            del node[key]
        elif isinstance(node, dict):
            node[str(value)] = node[key]
        else:
            node.append(node[key])
        return None

    def damage_a_section(data):
        damage(random.choice([data, data["parts"], data["parts"], data["sources"]]))

    use_or_refuse(edited(name, damage_a_section))


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.floats(0, 1), st.integers(0, 20), st.binary(max_size=4))
def test_a_file_with_damaged_bytes_is_refused_or_is_a_working_model(place, length, inserted):
    start = int(place * len(content("card")))
    use_or_refuse(content("card")[:start] + inserted + content("card")[start + length :])


@pytest.mark.parametrize(
    ("damaged", "message"),
    [
        (b"", "not valid JSON"),
        (b"\x80\x04\x95", "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b'{"format": 1, "shift": NaN}', "not valid JSON"),
        (b'{"format": 1, "version": "\\ud800"}', "not valid JSON"),
        (b"[1]", "not a frozen model"),
        (b'{"format": 2}', "newer version"),
        (b" " * (MAX_BYTES + 1), "limit of 20 MB"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_model_is_refused_plainly(damaged, message):
    with pytest.raises(InputError, match=message):
        FrozenModel.from_json(damaged)


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data["sources"]["study"].update(files={"market_equity": "prices.csv"}),
        lambda data: data["sources"]["study"].update(joins=[{"file": "other.csv"}]),
        lambda data: data["sources"]["study"]["formulas"].update(cover="__import__('os').getcwd()"),
        lambda data: data["parts"].insert(0, {"options": {"kind": "frozen", "file": "other.json"}}),
        lambda data: data["parts"].reverse(),
        lambda data: data["parts"].extend(data["parts"] * 20),
        lambda data: data["scale"]["upper_limits"].reverse(),
    ],
)
def test_a_path_code_or_an_inconsistency_is_refused_on_loading(change):
    with pytest.raises(InputError, match="damaged or was edited"):
        FrozenModel.from_json(edited("both", change))
