import hashlib
import html
import io
import re
import zipfile

import pandas as pd
import pytest

from core.reading.upload import Upload
from core.report import workbook as workbooks
from core.report.document import report
from core.study.pipeline import Files
from core.study.sample_study import sample_files, sample_study
from core.study.study import Study
from core.topics.analysis import Analysis
from core.version import VERSION
from support.studies import AWKWARD_NAMES, awkward_panel, column_study, noisy_views, results_of


@pytest.fixture(scope="module")
def awkward():
    frame = awkward_panel()
    files = Files(Upload("<i>panel.csv", frame.to_csv(index=False).encode()))
    return Analysis(files, Study.parse(column_study(frame, *AWKWARD_NAMES)))


@pytest.fixture(scope="module")
def sample():
    study = sample_study()
    more = [
        {"kind": "campbell"},
        {"name": "pcs", "kind": "hazard", "covariates": ["tl_ta", "ni_ta", "re_ta"], "components": 2},
    ]
    changes = {"models": [*study.models, *more], "discrimination": {"ranks": "within_period"}}
    return Analysis(sample_files(), study.edit(changes | {"information": {"controls": ["size"]}}))


def sheets(results):
    return pd.read_excel(io.BytesIO(workbooks.workbook(results)), sheet_name=None, engine="calamine")


def words_of(results):
    return html.unescape(
        re.sub(r"<script.*?</script>|<style.*?</style>|<[^>]+>", " ", report(results).decode(), flags=re.S)
    )


def test_every_column_of_every_table_has_a_heading_in_words(sample):
    names = {model.name for model in sample.study.models}
    for table, frame in sample.computed:
        of_models = {f"{name}{column[1:]}" for name in names for column in table.columns if column.startswith("*")}
        assert set(frame.columns) <= {*table.columns, *names, *of_models}, table.name
        assert len(table.name) <= 31, "Excel's limit for the name of a sheet"


def test_no_two_topics_write_a_table_of_one_name(sample):
    assert len(sample.computed) == len(sample.tables())


def test_the_report_says_simulated_and_lists_every_stand_in_with_no_nan(sample):
    text = words_of(sample)
    assert "Simulated" in text
    assert len(sample.tables()["stand_ins"])
    assert all(sentence in text for sentence in sample.tables()["stand_ins"]["stand_in"])
    assert not re.search(r"\b(nan|None)\b(?!:)", text)


def test_the_report_and_the_workbook_state_where_the_numbers_come_from(awkward):
    book = sheets(awkward)
    summary = " ".join(map(str, book["Summary"].to_numpy().ravel()))
    for text in (words_of(awkward), summary):
        for fact in ("<i>panel.csv", hashlib.sha256(awkward.files.panel.content).hexdigest(), VERSION):
            assert fact in text
        assert awkward.verdict().headline in text
    assert "[[models]]" in words_of(awkward)
    assert "[[models]]" in book["Study"].iloc[:, 0].tolist()
    assert set(book) == {"Contents", "Summary", "Study", *awkward.tables()}
    assert next(iter(book)) == "Contents"
    assert "AUC and accuracy ratio" in book["Contents"].iloc[:, 0].tolist()
    assert book["discrimination"]["AUC"].tolist() == pytest.approx(awkward.tables()["discrimination"]["auc"].tolist())


def test_names_stay_text_in_the_workbook(awkward):
    content = workbooks.workbook(awkward)
    table = pd.read_excel(io.BytesIO(content), "discrimination", engine="calamine")
    assert table["Model"].tolist() == AWKWARD_NAMES
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_a_table_too_long_for_a_sheet_is_left_to_the_csv(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_TABLE_ROWS", 500)
    book = sheets(results_of(noisy_views({"score": 1}, firms=100), "score", methods=[]))
    assert "tables/scores.csv" in book["scores"].columns[0]


@pytest.mark.parametrize(
    "frame",
    [
        noisy_views({"a": 1, "b": 1}, firms=60),
        noisy_views({"a": 1, "b": 1}, firms=60).drop(columns="default"),
        noisy_views({"a": 1, "b": 1}, firms=400, level=-2).drop(columns=["firm", "period", "segment"]),
        noisy_views({"a": 1}, firms=400).assign(b=1.0),
        pd.DataFrame({"default": [1, 0, 0], "a": [3, 2, 1], "b": [1, 2, 3]}),
    ],
    ids=["few defaults", "no outcome", "one period", "a constant", "three rows"],
)
def test_a_thin_panel_still_gets_a_pack(frame):
    results = results_of(frame, "a", "b")
    assert results.verdict().headline in words_of(results)
    assert not re.search(r"\bnan\b", words_of(results))
    assert len(sheets(results)["scores"]) == len(frame)


def test_each_section_that_ranks_models_repeats_a_leak():
    frame = noisy_views({"sharp": 0.3}, firms=700)
    frame["overdue"] = 100 * frame["default"] + frame["sharp"]
    parts = report(results_of(frame, "sharp", "overdue")).decode().split('<section id="')[1:]
    silent = {part.partition('"')[0] for part in parts if "overdue may give the outcome away" not in part}
    describing = {"models", "data", "description", "record", "terms", "kinds", "moves", "panel", "source", "sign-off"}
    assert silent == {*describing, "limits"}, "the limits give the warning in its own words"


def test_the_report_says_which_regression_could_not_be_fitted():
    frame = noisy_views({"sharp": 0.3, "blunt": 2}, firms=700)
    frame["overdue"] = 100 * frame["default"] + frame["sharp"]
    text = words_of(results_of(frame, "sharp", "blunt", "overdue", methods=["information", "cohorts"]))
    assert "Not fitted: overdue" in text
    assert "the left is red" not in text, "nothing is expected of a model that separates, so the colours are counts"


def test_a_model_named_like_a_term_keeps_its_name_and_its_numbers():
    frame = noisy_views({"failure": 1, "importance": 1}, firms=20)
    scores = sheets(results_of(frame, "failure", "importance", methods=[]))["scores"]
    assert list(scores) == ["Firm", "Period", "Outcome", "failure", "importance", "Row in the input"]
    assert scores["failure"].tolist() == pytest.approx(frame["failure"].tolist())


@pytest.mark.parametrize(("score", "four_decimals"), [(0.25, True), (0.0, True), (2.5e-9, False)])
def test_the_workbook_never_shows_a_tiny_number_as_zero(score, four_decimals):
    content = workbooks.workbook(results_of({"default": [1, 0], "a": [1.5, score]}, "a", methods=[]))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        styles = re.search("<cellXfs.*</cellXfs>", (book := archive.read("xl/styles.xml").decode()))[0]
        place = pd.ExcelFile(io.BytesIO(content), engine="calamine").sheet_names.index("scores") + 1
        style = re.search(r'<c r="D3" s="(\d+)"', archive.read(f"xl/worksheets/sheet{place}.xml").decode())[1]
    code = re.findall(r'<xf numFmtId="(\d+)"', styles)[int(style)]
    assert bool(re.search(f'numFmtId="{code}" formatCode="[^"]*0.0000"', book)) == four_decimals
