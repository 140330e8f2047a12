"""Formulas in a study: as columns, as the default, and as conditions on rows."""

import numpy as np
import pytest

from core.checks.panel import check_panel, check_variable
from core.errors import InputError
from core.preparation.formulas.preview import preview
from core.study.steps.findings import findings
from core.study.study import Study
from support.panels import panel_of
from support.studies import noisy_views, results_of

CELLS = {"firm": list("BAAB"), "period": [2002, 2002, 2001, 2001], "worth": [-1, 6, 4, None], "at": [10, 20, 30, 40]}
TWICE = {
    "firm": list("AAABB"),
    "period": [2001] * 5,
    "indfmt": ["FS", "INDL", "INDL", "FS", "INDL"],
    "consol": ["C", "C", "N", "C", "C"],
    "x": [1.5, 2.5, 3.5, 4.5, 5.5],
}


def test_a_formula_reads_fields_and_earlier_formulas_and_can_be_mapped():
    formulas = {"debt": "total_assets - worth", "gearing": "tl_ta * 100", "rise": "gearing - lag(gearing, 1)"}
    panel = panel_of(CELLS, formulas=formulas, columns={"total_assets": "at", "total_liabilities": "debt"})
    np.testing.assert_allclose(panel.values("rise"), [np.nan, 70 - 2600 / 30, np.nan, np.nan])


def test_a_formula_of_text_serves_as_the_segment():
    panel = panel_of(CELLS, formulas={"band": "where(at > 25, 'large', 'small')"}, columns={"segment": "band"})
    labels = panel.labels("segment")
    assert labels.names[labels.codes].tolist() == ["large", "small", "large", "small"]


def test_a_default_by_a_threshold_is_unknown_where_its_input_is_blank():
    panel = panel_of(CELLS, formulas={"failed": "worth <= 0"}, columns={"default": "failed"})
    assert panel.outcome.tolist() == [0, 0, -1, 1]


@pytest.mark.parametrize(
    ("formulas", "said"),
    [
        ({"x": "y", "y": "1"}, "uses .y., but a formula can use only those defined before it"),
        ({"x": "x + 1"}, "uses .x., but a formula can use only those defined before it"),
        ({"AT": "1"}, 'a column "at" already'),
        ({"total_assets": "2 * at"}, "Total assets goes by that name"),
        ({f"x{number}": "1" for number in range(201)}, "the limit is 200"),
    ],
)
def test_formulas_that_cannot_be_columns_are_refused(formulas, said):
    with pytest.raises(InputError, match=said):
        panel_of(CELLS, formulas=formulas, columns={"total_assets": "at"})


def test_a_filter_counts_the_rows_that_it_cannot_judge_and_lags_see_what_it_cuts():
    panel = panel_of(CELLS, formulas={"before": "lag(at, 1)"}, filter={"where": "worth > 5"})
    assert panel.values("before").tolist() == [30]
    assert [step.rows for step in panel.row_counts] == [4, 2, 1]
    assert [finding.rows for finding in panel.findings if finding.check == "condition"] == [1]


def test_a_misspelt_value_is_named():
    with pytest.raises(InputError, match=r'No cell of "indfmt" is "INDI"\. Did you mean "INDL"'):
        panel_of(TWICE, data={"rows": "indfmt == 'INDI'"})


def test_the_question_on_repeated_rows_offers_each_value_until_one_row_is_left():
    study = Study()
    for label in ("Keep indfmt = INDL (3 rows)", "Keep consol = C (2 rows)"):
        with pytest.raises(InputError) as question:
            panel_of(TWICE, **study.chosen())
        assert question.value.remedies[0].label == label
        study = study.edit(question.value.remedies[0].changes)
    panel = panel_of(TWICE, **study.chosen())
    assert panel.values("x").tolist() == [2.5, 5.5]
    assert panel.input_rows.tolist() == [1, 4]


def test_repeated_rows_are_not_chosen_by_their_outcome():
    with pytest.raises(InputError) as question:
        panel_of({"firm": list("AABB"), "period": [2001] * 4, "default": ["no", "yes"] * 2})
    assert all("rows" not in remedy.changes["data"] for remedy in question.value.remedies)


@pytest.mark.parametrize(("text", "leaks"), [("x + default / 10", True), ("x + later", True), ("x * 2", False)])
def test_a_formula_that_a_model_uses_is_checked_for_leaks(text, leaks):
    frame = noisy_views({"x": 1}, firms=300, level=-3)
    results = results_of(frame.assign(later=100 * frame["default"]), "made", formulas={"made": text})
    assert any(finding.check == "leak" for finding in findings(results)) == leaks


def test_a_default_from_the_rows_own_figures_is_a_leak_until_it_is_read_as_during():
    study = {"formulas": {"failed": "worth <= 0"}, "columns": {"default": "failed", "book_equity": "worth"}}
    study["columns"]["total_assets"] = "at"
    (leak,) = [finding for finding in check_variable(panel_of(CELLS, **study), "be_ta") if finding.check == "leak"]
    assert not check_variable(panel_of(CELLS, **study, **leak.remedies[0].changes), "be_ta")


def test_a_filter_on_the_outcome_is_flagged():
    panel = panel_of(CELLS | {"default": [1, 0, 0, 0]}, filter={"where": "default == 1 or at > 25"})
    assert any(finding.keys == ("filter.where",) and finding.serious for finding in check_panel(panel))


def test_a_preview_shows_the_inputs_beside_the_result():
    shown = preview("worth <= 0", panel_of(CELLS))
    assert shown.rows.iloc[-1].tolist() == ["B", "2002", "−1", "1"]
    assert shown.summary == "True in 1 of 3 rows (33%). Missing in 1 row."
