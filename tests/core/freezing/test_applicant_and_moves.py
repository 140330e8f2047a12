"""A typed applicant, a pasted master scale, and a borrower's move split by input."""

import numpy as np
import pytest
from scipy.special import logit

from core.errors import InputError
from core.freezing.applicant import questions, score_applicant
from core.freezing.scale import parse_scale
from core.models.scorecard.model import POINTS_PER_LOG_ODDS
from core.study.pipeline import Files, Pipeline
from core.study.steps import freezing
from core.topics.firms.steps import record
from core.topics.frozen import move
from support.frozen import LAST, analysis, book, borrowers, frozen, score, study


@pytest.mark.parametrize("name", ["card", "growth", "hazard", "ohlson", "merton", "both"])
def test_a_typed_applicant_gets_the_pd_the_grade_and_the_reasons_of_the_same_row_in_a_file(name):
    model = frozen(name)
    frame = borrowers(LAST - 1, LAST)
    scored = score(model, frame).scored
    has_history = frame.duplicated("firm", keep=False) & (frame["period"] == LAST)
    row = scored["pd"][has_history].idxmax()
    earlier, latest = frame[frame["firm"] == frame["firm"][row]].sort_values("period").to_dict("records")

    columns = [question.column for question in questions(model)]
    typed = score_applicant(model, *({column: cells[column] for column in columns} for cells in (latest, earlier)))
    assert typed.pd == pytest.approx(scored["pd"][row], rel=1e-9)
    assert typed.grade == scored["grade"][row]
    assert typed.reasons[0].startswith(model.label_of(scored["reason_1"][row]))


def test_an_applicant_without_last_years_figures_is_told_which_input_is_blank():
    figures = {"total_assets": 100, "total_liabilities": 60, "sales": 80}
    assert score_applicant(frozen("growth"), figures, {}).blank_inputs == ("Sales, growth in a year",)
    assert score_applicant(frozen("growth"), figures, {"sales": 70}).blank_inputs == ()


def test_an_applicant_who_cannot_be_scored_is_told_why():
    typed = score_applicant(frozen("altman"), {"total_assets": 100}, {})
    assert typed.grade is None and np.isnan(typed.pd) and typed.not_scored


@pytest.mark.parametrize(
    "text",
    [
        "A 1\t0.10%\nB\t1.00%\nC\t10.00%\n",
        "Grade\tPD (%)\r\nA 1\t0,1\r\nB\t1\r\nC\t10\r\nD\t100",
        "Grade\tPD in bp\nA 1\t10\nB\t100\nC\t1000",
        "C;0.1\nB;0.01\n\nA 1;1e-3",
        "A 1\t0,1 %\t\nB\t1 %\t\nC\t10 %\t",
    ],
)
def test_a_master_scale_is_read_as_spreadsheets_write_it(text):
    assert list(parse_scale(text).grades.items()) == [("A 1", 0.001), ("B", 0.01), ("C", 0.1)]


def test_a_third_pasted_column_gives_the_upper_limits():
    assert parse_scale("1\t0.1%\t0.4%\n2\t1%\t3%\n3\t10%\t100%").upper_limits == (0.004, 0.03)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "0 grades"),
        ("A\t1%\nB", "has 1 cell"),
        ("A\t1%\nB\thigh", '"high"'),
        ("A\t1%\nA\t2%", "twice"),
        ("A\t1%\nB\t5%\nC\t3%", "not above"),
        ("A\t1%\t0.5%\nB\t5%\t2%", "under its PD"),
    ],
)
def test_a_pasted_scale_that_is_wrong_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_scale(text)


def two_rows(results, name):
    """The positions of one firm's rows in two consecutive years, both of which the model scores."""
    panel, scored = results.panel(), ~np.isnan(results.scores(name).raw_score)
    firms = [set(panel.firm[scored & (panel.period == panel.calendar.parse(year))]) for year in (LAST - 1, LAST)]
    own = panel.firm == min(firms[0] & firms[1])
    return [int(np.flatnonzero(own & (panel.period == panel.calendar.parse(year)))[0]) for year in (LAST - 1, LAST)]


@pytest.mark.parametrize("name", ["card", "hazard"])
def test_the_parts_of_a_move_add_up_to_the_change_in_log_odds_under_the_later_fit(name):
    results = analysis()
    rows = two_rows(results, name)
    before, now = logit(results.scores(name).rescore(results.panel().period[rows[1]], np.array(rows)))
    parts = freezing.move(results, name, *rows)["contribution"]
    assert abs(now - before) * POINTS_PER_LOG_ODDS > 0.1
    assert parts.sum() == pytest.approx(now - before, abs=1e-9)


@pytest.mark.parametrize("name", ["altman", "campbell"])
def test_the_parts_of_a_published_scores_move_add_up_to_the_change_in_its_risk(name):
    results = analysis()
    rows = two_rows(results, name)
    before, now = results.scores(name).risk[rows]
    assert freezing.move(results, name, *rows)["contribution"].sum() == pytest.approx(now - before)


def test_a_rating_has_no_inputs_to_split_its_move_by():
    results = analysis()
    firm = record(results, str(book()["firm"].value_counts().idxmax()))
    assert list(move(results, firm, None, "ours")) == []


def test_a_category_that_stays_blank_has_no_part_in_a_move():
    frame = book().copy()
    # The blanks are enough for a term of their own, and too few to be the reference.
    frame.loc[frame["firm"].factorize()[0] % 7 == 0, "segment"] = None
    # A logit is additive in log-odds, so that any stand-in for the blank would cancel out. A probit is not.
    models = [
        {"kind": "hazard", "covariates": ["tl_ta", "segment"], "impute": "median", "link": "probit", "merge_below": 0}
    ]
    pipeline = Pipeline(Files(frame), study(models=models))
    panel = pipeline.panel()
    is_blank = panel.labels("segment").codes < 0
    has_earlier_row = (panel.period == panel.period.max()) & (panel.firm == np.roll(panel.firm, 1))
    is_unclipped = np.abs(panel.values("tl_ta") - 0.5) < 0.1
    later = np.flatnonzero(is_blank & has_earlier_row & is_unclipped)[0]
    moves = freezing.move(pipeline, "hazard", later - 1, later).set_index("term")["contribution"]
    assert moves["Segment"] == 0
    assert moves["Liabilities / assets"] != 0
