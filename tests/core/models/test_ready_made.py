import numpy as np
import pytest

from core.errors import InputError
from core.models.catalogue import parse_model
from support.models import scores_of
from support.panels import panel_of


def column(values, **options):
    return scores_of(panel_of({"own": values, "other": range(len(values))}), "column", column="own", **options)


def test_the_declared_direction_turns_the_risk_and_not_the_score():
    scores = column([1, 2, None], higher_is="safer")
    assert scores.raw_score[:2].tolist() == [1, 2]
    assert scores.risk[:2].tolist() == [-1, -2]
    assert scores.unscored == {"own is missing": 1}


def test_a_column_without_a_direction_is_refused():
    with pytest.raises(InputError, match="Set higher_is"):
        parse_model({"kind": "column", "column": "own"})


def test_per_cent_becomes_a_probability_for_the_stated_horizon():
    scores = column([0, 2.5, 100], higher_is="riskier", scale="percent", horizon_months=60)
    assert scores.probability.tolist() == [0, 0.025, 1]
    assert (scores.is_probability, scores.probability_months) == (True, 60)


def test_a_survival_probability_implies_its_complement():
    assert column([0.75, 1], higher_is="safer", scale="probability").probability.tolist() == [0.25, 0]


@pytest.mark.parametrize(("values", "cure"), [([0.5, 35], "percent"), ([0.5, -99], "score")])
def test_a_probability_out_of_range_fails_with_a_cure(values, cure):
    scores = column(values, higher_is="riskier", scale="probability")
    assert "outside 0 to 1 in 1 row" in scores.failure
    assert scores.remedies[0].changes == {"scale": cure}


def test_agency_ratings_share_one_order_and_withdrawn_ones_are_missing():
    scores = column(["AAA", "BBB-", "Baa3", "bb+", "NR", "WR", "D"], scale="rating")
    assert scores.risk == pytest.approx([1, 10, 10, 11, np.nan, np.nan, 22], nan_ok=True)
    assert scores.unscored == {"The firm is not rated": 2}


def test_watch_marks_and_other_minus_signs_do_not_change_a_rating():
    spellings = ["BBB−", "BBB- *-", "(P)Baa3", "BBB-u", "BBB- (sf)", "BBB-/Stable"]
    assert column(spellings, scale="rating").raw_score.tolist() == [10] * 6


def test_an_own_scale_does_not_pass_for_an_agencys():
    assert 'holds "E"' in column(list("ABCDE"), scale="rating").failure


def test_a_rare_slip_among_agency_ratings_is_missing_and_named():
    assert column(["A"] * 200 + ["BBBB"], scale="rating").unscored == {'The rating is not on the scale: "BBBB"': 1}


@pytest.mark.parametrize(
    ("grades", "order"), [(["weak", "Strong ", "fair"], ["strong", "fair", "weak"]), ([1, 10, 2], [10, 2, 1])]
)
def test_an_own_order_runs_from_the_safest(grades, order):
    assert column(grades, scale="rating", order=order).risk.tolist() == [3, 1, 2]


def test_text_used_as_a_score_offers_to_read_it_as_a_rating():
    assert column(["AA", "B"], higher_is="riskier").remedies[0].changes == {"scale": "rating"}


def test_a_column_that_is_not_in_the_file_is_refused_with_the_nearest_name():
    with pytest.raises(InputError, match='Did you mean "internal_pd"'):
        scores_of(panel_of({"internal_pd": [0.1]}), "column", column="intenral_pd", higher_is="riskier")


def test_a_column_may_be_another_models_output():
    panel = panel_of({"ni_ta": [0.1], "tl_ta": [0.5], "ca_cl": [2.0]})
    source = scores_of(panel, "zmijewski")
    scores = scores_of(panel, "column", others=(source,), column="zmijewski.probability", higher_is="riskier")
    assert scores.raw_score == source.probability
    with pytest.raises(InputError, match="no such output"):
        scores_of(panel, "column", others=(source,), column="zmijewski.asset_value", higher_is="riskier")
