from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.evaluation.probabilities import Probabilities
from core.evaluation.watchlist import find_firm, history, scored_periods, watchlist
from core.models.scores import Scores
from core.topics.firms import sentences
from support.panels import panel_of

NAN = np.nan
PANEL = panel_of({"firm": list("AABBCCDD"), "period": [2001, 2002] * 4, "exposure": [1, 10, 1, 20, 1, 30, 1, 40]})
FIRST, LAST = PANEL.period[:2].tolist()


def model(name, first, last, higher_is="riskier"):
    return Scores(name, np.column_stack([first, last]).ravel().astype(float), higher_is)


OURS = model("ours", [4, 3, 2, 1], [1, 3, 2, 4])
Z = model("z", [1, 2, 3, 4], [2, 1, 3, 4], "safer")


def test_the_list_follows_the_chosen_model_and_its_direction():
    pds = {"ours": Probabilities("ours", OURS.raw_score / 10, 12, "own", 12, False)}
    result = watchlist(PANEL, (OURS, Z), pds, LAST, "z")
    assert result.table["firm"].tolist() == list("BACD")
    assert result.table["ours.rank"].tolist() == [2, 4, 3, 1]
    assert result.table["ours.pd"].tolist() == [0.3, 0.1, 0.2, 0.4]
    assert result.table["z.pd"].isna().all()
    assert sentences.finding(result) == "B is the riskiest of 4 firms in 2002 under z."
    assert sentences.top(result, 2) == "The 2 riskiest firms hold 30% of the exposure."


def test_with_no_model_chosen_the_list_follows_the_mean_percentile():
    table = watchlist(PANEL, (OURS, Z), {}, LAST, None).table
    assert dict(zip(table["firm"], table["percentile"], strict=True)) == {"B": 0.75, "D": 0.5, "A": 0.375, "C": 0.375}
    assert table["rank"].tolist() == [1, 2, 3, 3]


def test_a_tie_at_the_top_names_no_single_firm():
    result = watchlist(PANEL, (model("grade", [1] * 4, [2, 2, 1, 1]),), {}, LAST, None)
    assert sentences.finding(result) == "Of 4 firms in 2002, 2 share the riskiest rank under grade."


def test_the_biggest_moves_are_changes_of_percentile():
    moves = watchlist(PANEL, (OURS, Z), {}, LAST, "ours").moves(5)
    assert list(zip(moves["firm"], moves["move"], strict=True)) == [("D", 0.75), ("A", -0.75)]


def test_a_model_that_starts_to_score_a_firm_is_not_a_move():
    late = model("late", [NAN, 3, 2, 1], [9, 3, 2, 1])
    table = watchlist(PANEL, (OURS, late), {}, LAST, None).table.set_index("firm")
    assert table["move"].isna().to_dict() == {"A": True, "B": False, "C": False, "D": False}


def test_the_first_period_has_no_moves_and_one_model_no_disagreement():
    result = watchlist(PANEL, (OURS,), {}, FIRST, None)
    assert result.moves(5).empty
    assert result.disagreements(5).empty
    assert "no moves" in sentences.moves(result)
    assert "nothing to disagree about" in sentences.disagreements(result)


def test_disagreement_is_the_widest_gap_between_two_models():
    top = watchlist(PANEL, (OURS, Z), {}, LAST, None).disagreements(1).iloc[0]
    assert (top["firm"], top["disagreement"], top["most_worried"], top["least_worried"]) == ("D", 0.75, "ours", "z")


def test_a_firm_that_the_chosen_model_cannot_score_stays_on_the_list_unranked():
    table = watchlist(PANEL, (model("some", [1] * 4, [NAN, 1, 2, np.inf]), Z), {}, LAST, "some").table
    assert table["firm"].tolist() == list("DCBA")
    assert table["rank"].isna().tolist() == [False, False, False, True]


def test_a_period_or_a_model_with_no_scores_is_passed_over():
    early = model("early", [1, 2, 3, 4], [NAN] * 4)
    assert scored_periods(PANEL, (early,)) == (FIRST,)
    assert scored_periods(PANEL, ()) == ()
    result = watchlist(PANEL, (early, Z), {}, LAST, "early")
    assert (result.models, result.by) == (("z",), None)


def test_a_firm_is_found_whatever_its_letter_case():
    assert [find_firm(PANEL, name) for name in ("C", " c ", "E")] == [2, 2, None]


def test_a_firm_that_has_left_is_shown_at_its_last_period():
    record = history(PANEL, (model("ours", [1, 2, 3, 4], [NAN, 1, 2, 3]),), {}, 0)
    assert record.latest("2002")["period"].tolist() == ["2001"]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([NAN, -np.inf, 0, 1, 2, np.inf]), min_size=8, max_size=8))
def test_the_list_and_each_firms_history_agree_with_pandas_ranks(values):
    scores = Scores("m", np.array(values, dtype=float))
    by_period = pd.Series(scores.risk).groupby(PANEL.period)
    rank = by_period.rank(method="min", ascending=False)
    percentile = (by_period.rank() - 0.5) / by_period.transform("count")
    records = pd.concat([history(PANEL, (scores,), {}, firm).table for firm in range(4)])
    assert records["rank"].tolist() == rank.dropna().tolist()
    assert records["percentile"].tolist() == pytest.approx(percentile.dropna().tolist())
    for period in scored_periods(PANEL, (scores,)):
        table = watchlist(PANEL, (scores,), {}, period, "m").table.sort_values("firm")
        assert table["rank"].tolist() == rank[PANEL.period == period].dropna().tolist()
        assert table["percentile"].tolist() == pytest.approx(percentile[PANEL.period == period].dropna().tolist())


def test_of_tied_firms_the_largest_exposure_comes_first_and_the_top_says_that_it_counts_them_all():
    result = watchlist(PANEL, (model("tied", [1, 1, 1, 2], [2, 2, 2, 1]),), {}, LAST, "tied")
    assert result.table["firm"].tolist() == list("CBAD")
    assert "and those that tie with them, 3 in all, hold 60%" in sentences.top(result, 2)
    assert sentences.moves(result).startswith("C worsened most under tied, and 2 other firms as much.")


@pytest.mark.parametrize(
    ("rank", "place"), [(1, "the"), (2, "the 2nd"), (12, "the 12th"), (23, "the 23rd"), (1001, "the 1,001st")]
)
def test_a_firms_rank_is_written_as_an_ordinal(rank, place):
    row = {"model": "z", "rank": rank, "firms": 1067, "percentile": 0.5, "grade": None, "outcome": 0}
    rows = pd.DataFrame([row | {"default_on_file": None}])
    said = sentences.standing(SimpleNamespace(firm="Acme"), rows, dated=False)
    assert said == f"Acme is {place} riskiest of 1,067 firms under z."
