"""No message speaks of the study file's syntax: it carries keys, and a page names their controls."""

import ast
import re
from functools import cache
from typing import get_args

import pytest

from components import labels
from core.errors import InputError
from core.models.catalogue import CATALOGUE
from core.settings import Settings
from core.study.study import Study
from core.topics.lending.sentences import ASSUMPTIONS
from support.pages import ROOT

TABLES = "|".join(Study.model_fields)
FOR_THE_FILE_OR_THE_COMMAND = (
    *("core/api/", "core/cli.py", "core/work.py", "core/report/folder.py", "core/study/opening.py"),
    *("core/study/study.py", "core/models/catalogue.py", "core/models/estimator/"),
)
HOW_TO_RUN_AGAIN = re.compile(r"defaultlab run|run again with")
SET_BY_BUTTONS = {"data.sheet", "data.frame", "lending.banks", "calibration.remap", "models.file"}


def option_names(settings):
    for name, field in settings.model_fields.items():
        yield name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, Settings):
                yield from option_names(kind)


OPTIONS = {name for settings in (Study, *(kind.spec for kind in CATALOGUE.values())) for name in option_names(settings)}
SNAKE_CASE = "|".join(name for name in OPTIONS if "_" in name)
SYNTAX = re.compile(rf"\b({TABLES})\.[a-z_{{]|\[({TABLES})\]|(?<![\w-])--[a-z]|\b({SNAKE_CASE})\b")


@cache
def texts(folder):
    """Each string of the source but its docstrings, with `{}` for what is filled in.

    What only a study written by hand can get wrong, such as a column's missing direction, may speak of that file.
    """
    found = []
    for path in (ROOT / folder).rglob("*.py"):
        name, tree = path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))
        pending = [] if name.startswith(FOR_THE_FILE_OR_THE_COMMAND) else [tree]
        while pending:
            match node := pending.pop():
                case ast.Expr(ast.Constant()) | ast.FunctionDef(name="_direction_is_declared"):
                    pass
                case ast.Constant(str(text)):
                    found.append((name, text))
                case ast.JoinedStr(parts):
                    found.append((name, "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in parts)))
                case _:
                    pending += ast.iter_child_nodes(node)
    return found


def is_prose(text):
    """Lists of columns and widgets' keys have no capital and no full stop."""
    return len(text.split()) > 2 and bool(re.search(r"[A-Z]|\.(\s|$)", text)) and not HOW_TO_RUN_AGAIN.search(text)


@pytest.mark.parametrize("text", ["Set outcome.flag now.", "Map it under [columns].", "Use --study.", "Set higher_is."])
def test_the_sweep_knows_syntax_when_it_sees_it(text):
    assert SYNTAX.search(text)


def test_no_sentence_holds_a_key_a_table_or_a_flag():
    everything = [found for folder in ("core", "components", "pages") for found in texts(folder)]
    assert [(name, text) for name, text in everything if is_prose(text) and SYNTAX.search(text)] == []


def test_each_key_that_a_message_can_carry_has_a_control():
    keys = {text for _, text in texts("core") if re.fullmatch(rf"({TABLES})\.[a-z_]+", text)}
    keys = {key for key in keys if key.partition(".")[2] in OPTIONS or key.startswith("columns.")}
    assert len(keys) > 30
    assert {key for key in keys - SET_BY_BUTTONS if not labels.control_of(key)} == set()


def test_each_control_that_is_named_is_on_a_page():
    folders = ("components", "pages")
    source = "\n".join(text for folder in folders for name, text in texts(folder) if name != "components/labels.py")
    # The Lending page takes its sliders' labels from the topic.
    source += "\n".join(ASSUMPTIONS.values())
    own = (label for key, label in labels._CONTROLS.items() if not key.startswith("columns."))
    parts = {part.removesuffix(" in this file") for label in own for part in label.split(": ")}
    assert {part for part in parts if part not in source} == set()


def test_a_message_names_each_control_with_its_own_page():
    said = labels.with_controls("No.", ("outcome.flag", "events.files.a.csv.date", "models.exits", "models"))
    assert said == (
        "No. See “The flag marks” or “More files: Date in this file” on the Data page, "
        "or “Cards: The event” on the Models page."
    )


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"lending": {"loss_given_default": 40}}, "lending.loss_given_default"),
        ({"models": [{"name": "firm", "kind": "altman_z"}]}, "models.name"),
        ({"calibration": {"red_p_value": 0.2}}, "calibration"),
    ],
)
def test_a_refused_change_keeps_its_key_out_of_the_words(changes, key):
    with pytest.raises(InputError) as refusal:
        Study().edit(changes)
    assert not SYNTAX.search(refusal.value.message)
    assert "in the study" not in refusal.value.message.lower()
    assert refusal.value.keys == (key,)
