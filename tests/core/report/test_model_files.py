"""The SQL and the workbook of a frozen scorecard give Python's results, and model.html documents every kind."""

import html
import io
import os
import re
import shutil
import sqlite3
import subprocess
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_rowcol_to_cell

from core.freezing.scale import MasterScale
from core.report.model_files import model_contents
from core.study.pipeline import Files, Pipeline
from core.study.steps import freezing
from core.study.study import Study
from support.frozen import MODELS, frozen, score

COVER = 'Owner\'s "cover"; --'
SECTOR = "<b>Sector</b>"
SECTORS = ['O\'Neil & "Sons"', "=1+1", "R*", "Retail", "retail", "'); DROP TABLE borrowers; --"]
GRADES = {"A'1": 0.0001, "=B": 0.002, '<i>"C"': 0.03, "D": 0.1, "E": 0.4}
FACTORS = [COVER, "points", SECTOR]


@cache
def card():
    """A scorecard on simulated rows, in which every name and category is awkward."""
    random = np.random.default_rng(0)
    rows = 4000
    sector = random.integers(len(SECTORS), size=rows)
    cover, other = random.standard_normal((2, rows))
    default = random.logistic(size=rows) < -3 - 1.5 * cover + other + 0.5 * (sector - 2.5)
    cover[:200] = np.nan
    frame = pd.DataFrame({COVER: cover, "points": other, SECTOR: np.array(SECTORS)[sector], "default": default * 1})
    study = {
        "columns": {"default": "default"},
        "data": {"oversampled": False},
        "models": [{"name": "<script>x</script>", "kind": "scorecard", "covariates": FACTORS, "keep": FACTORS}],
        "freeze": {"grades": GRADES, "pd_floor": 0.002, "target_rate": 0.05},
    }
    return freezing.freeze(Pipeline(Files(frame), Study.parse(study)), "<script>x</script>")


def borrowers():
    """Rows with blanks, unseen categories, and values on, between and beyond the breakpoints."""
    random = np.random.default_rng(1)
    columns = {}
    for factor in card().scorecard.factors:
        if factor.type == "text":
            values = np.array([*SECTORS, "Mining", "RETAIL", None], dtype=object)
        else:
            values = np.array([*factor.breakpoints, -1e6, 1e6, np.nan, *random.standard_normal(8)])
        columns[factor.name] = random.permutation(np.resize(values, 120))
    return pd.DataFrame(columns)


def run_sql(model, frame):
    with sqlite3.connect(":memory:") as database:
        frame.to_sql("borrowers", database, index=False)
        rows = database.execute(model_contents(model)["model.sql"]().decode()).fetchall()
    return pd.DataFrame([row[-3:] for row in rows], columns=["points", "pd", "grade"])


def assert_same_results(found, expected):
    np.testing.assert_allclose(found["points"].astype(float), expected["points"], rtol=1e-11)
    np.testing.assert_allclose(found["pd"].astype(float), expected["pd"], rtol=1e-9)
    assert list(found["grade"]) == list(expected["grade"])


def test_the_sql_gives_pythons_points_pds_and_grades():
    expected = score(card(), borrowers()).scored
    assert expected["grade"].nunique() == 4 and (expected["pd"] == 0.002).any()
    assert_same_results(run_sql(card(), borrowers()), expected)


def test_in_the_sql_a_pd_on_a_limit_is_in_the_safer_grade():
    pds = score(card(), borrowers()).scored["pd"]
    limits = np.unique(pds)[::10]
    model = replace(card(), scale=MasterScale.of({f"G{n}": pd for n, pd in enumerate([*limits, 1])}, limits))
    assert_same_results(run_sql(model, borrowers()), score(model, borrowers()).scored)


def with_cells(workbook, sheet, cells):
    """Type values into cells of a workbook's sheet, and leave its formulas as they are."""
    edited = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            content = source.read(name).decode()
            if name == f"xl/worksheets/sheet{sheet}.xml":
                content = re.sub(r'<c r="(\w+)"[^>]*?(?:/>|>.*?</c>)', lambda cell: typed(cell, cells), content)
            target.writestr(name, content)
    return edited.getvalue()


def typed(cell, cells):
    if cell[1] not in cells:
        return cell[0]
    value = cells[cell[1]]
    if pd.isna(value):
        return ""
    if isinstance(value, str):
        return f'<c r="{cell[1]}" t="inlineStr"><is><t>{html.escape(value)}</t></is></c>'
    return f'<c r="{cell[1]}"><v>{float(value)!r}</v></c>'


def recalculated(workbook, folder):
    soffice = shutil.which("soffice")
    if not soffice:
        stop = pytest.fail if os.environ.get("REQUIRE_LIBREOFFICE") else pytest.skip
        stop("LibreOffice was not found. Install LibreOffice Calc to test the formulas of model.xlsx.")
    (folder / "model.xlsx").write_bytes(workbook)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "model.xlsx"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
    book = CalamineWorkbook.from_path(folder / "out/model.xlsx")
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_the_workbook_recalculated_by_libreoffice_gives_pythons_points_pds_and_grades(tmp_path):
    frame = borrowers()
    expected = score(card(), frame).scored
    cells = {}
    for row, values in enumerate(frame.itertuples(), 1):
        cells |= {xl_rowcol_to_cell(row, column): value for column, value in enumerate(values)}
    mistyped = len(frame) + 1
    cells[xl_rowcol_to_cell(mistyped, 1 + list(frame).index(COVER))] = "1,5"
    workbook = with_cells(model_contents(card())["model.xlsx"](), 2, cells)
    workbook = with_cells(workbook, 1, {f"B{row}": value for row, value in enumerate(frame.iloc[0], 9)})

    sheets = recalculated(workbook, tmp_path)
    results = pd.DataFrame([row[4:7] for row in sheets["List"][1:]], columns=["points", "pd", "grade"])
    assert_same_results(results.head(len(frame)), expected)
    assert sheets["List"][mistyped][4:7] == ["Check the values", "", ""]
    assert set(results[mistyped:].to_numpy().ravel()) <= {""}
    alone = pd.DataFrame([[row[1] for row in sheets["One borrower"][3:6]]], columns=results.columns)
    assert_same_results(alone, expected.head(1))
    assert {row[5] for row in sheets["Points"]} >= set(SECTORS)


def test_users_text_stays_text_in_the_documentation():
    page = model_contents(card())["model.html"]().decode()
    for text in ("<script>x</script>", SECTOR, '<i>"C"'):
        assert text not in page
        assert text in html.unescape(page)


@pytest.mark.parametrize("name", [model["name"] for model in MODELS if model["kind"] != "column"])
def test_the_documentation_of_every_kind_has_its_inputs_its_scale_and_its_results(name):
    model = frozen(name)
    contents = model_contents(model)
    text = html.unescape(contents["model.html"]().decode().partition("<script>")[0])
    for expected in (*(profile.label for profile in model.profiles.values()), model.development.data_sha256, "25.6%"):
        assert expected in text
    assert f"{model.development.auc:.3f}" in text
    assert not re.search(r">(nan|None)<", text)
    assert ("model.sql" in contents) == ("model.xlsx" in contents) == (model.spec.kind == "scorecard")


def test_a_hazard_models_documentation_has_its_coefficients_and_its_clipping_limits_in_full():
    model = frozen("hazard")
    page = model_contents(model)["model.html"]().decode()
    assert "computed from total liabilities and total assets" in page
    fit = model.parts[-1].fitted
    for value in (*fit.coefficients[0], *(prepared.high for prepared in fit.recipe.winsorizers.values())):
        assert f"{value:.10g}" in page
