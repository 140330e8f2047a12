import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from core.models.catalogue import CATALOGUE
from core.models.tables import zones_table
from support.models import scores_of
from support.panels import panel_of

ALTMAN = {"wc_ta": [0.2], "re_ta": [0.3], "ebit_ta": [0.1], "me_tl": [1.5], "sales_ta": [1.1]}
CAMPBELL = {"nimtaavg": 0.005, "tlmta": 0.4, "exretavg": -0.01, "campbell_sigma": 0.5, "rsize": -10.0}
CAMPBELL |= {"cashmta": 0.08, "campbell_mb": 2.0, "share_price": 40.0}


def one_row(**cells):
    return panel_of({name: [value] for name, value in cells.items()})


def ohlson_firms(firms, periods, unit=1e6):
    dollars = {"total_assets": 1e9, "total_liabilities": 5e8, "current_assets": 4e8, "current_liabilities": 2e8}
    dollars |= {"net_income": 5e7, "funds_from_operations": 1e8}
    cells = {"firm": firms, "period": periods} | {name: amount / unit for name, amount in dollars.items()}
    return panel_of(cells, data={"money_unit": unit})


def history(returns, periods=None, capital=0.16):
    periods = periods or range(2001, 2001 + len(returns))
    return panel_of({"firm": "A", "period": list(periods), "ni_ta": returns, "be_ta": capital})


def test_altmans_z_of_the_worked_example_is_in_the_grey_zone():
    panel = panel_of(ALTMAN)
    scores = scores_of(panel, "altman_z")
    assert scores.raw_score == pytest.approx([2.9889])
    assert scores.risk == pytest.approx([-2.9889])
    assert scores.probability is None
    assert zones_table(panel, (scores,)).set_index("zone")["rows"].to_dict() == {"Distress": 0, "Grey": 1, "Safe": 0}


def test_a_blank_input_gives_no_score_and_names_the_field():
    cells = {name: values * 3 for name, values in ALTMAN.items() if name != "re_ta"}
    scores = scores_of(
        panel_of(cells | {"retained_earnings": [30, None, 30], "total_assets": [100, 100, 0]}), "altman_z"
    )
    assert scores.raw_score == pytest.approx([2.9889, np.nan, np.nan], nan_ok=True)
    assert scores.unscored == {
        "Retained earnings is missing": 1,
        "Retained earnings / assets is not defined, as a value in it is zero or negative": 1,
    }


def test_z_prime_takes_book_equity():
    scores = scores_of(panel_of(ALTMAN | {"be_tl": [0.5]}), "altman_z_prime")
    assert scores.raw_score == pytest.approx([0.1434 + 0.2541 + 0.3107 + 0.21 + 1.0978])


def test_an_insolvent_firm_keeps_its_z_double_prime():
    scores = scores_of(one_row(wc_ta=-0.1, re_ta=-0.5, ebit_ta=-0.05, tl_ta=1.25), "altman_z_double_prime")
    assert scores.raw_score == pytest.approx([-2.832])


def test_tafflers_z_of_the_worked_example_has_a_low_probability():
    balance = {"total_assets": 1000, "current_assets": 400, "inventory": 100, "current_liabilities": 250}
    panel = one_row(**balance, total_liabilities=500, sales=1200, pretax_income=80, depreciation=25)
    scores = scores_of(panel, "taffler_z")
    assert panel.values("no_credit_interval") == pytest.approx([16.667], abs=1e-3)
    assert scores.raw_score == pytest.approx([6.9109], abs=1e-4)
    assert scores.probability == pytest.approx(1 / (1 + np.exp(scores.raw_score)))


@pytest.mark.parametrize("unit", [1, 1e3, 1e6])
def test_ohlsons_o_of_a_billion_dollar_firm_is_the_same_in_any_unit(unit):
    scores = scores_of(ohlson_firms(["A", "A"], [2001, 2002], unit), "ohlson_o")
    assert scores.raw_score[1] == pytest.approx(-4.868, abs=1e-3)
    assert scores.probability[1] == pytest.approx(0.0076, abs=1e-4)
    assert any("600" in sentence for sentence in scores.stand_ins)


def test_ohlson_takes_no_income_across_a_gap_or_from_another_firm():
    scores = scores_of(ohlson_firms(["A", "A", "B", "B"], [2001, 2003, 2004, 2005]), "ohlson_o")
    assert np.isnan(scores.raw_score).tolist() == [True, True, True, False]
    assert scores.unscored == {"The firm has no net income for the year before": 3}


def test_zmijewskis_probability_is_a_probit():
    scores = scores_of(one_row(ni_ta=0.1, tl_ta=0.5, ca_cl=2.0), "zmijewski")
    assert scores.raw_score == pytest.approx([-4.336 - 0.4513 + 2.8395 + 0.008])
    assert scores.probability == pytest.approx(norm.cdf(scores.raw_score))


def test_campbells_score_caps_the_price_and_is_for_one_month():
    scores = scores_of(one_row(**CAMPBELL), "campbell")
    assert scores.raw_score == pytest.approx([-7.6498], abs=1e-4)
    assert scores.probability_months == 1


def test_campbells_inputs_are_clipped_only_by_their_own_period():
    leverage = [0.0, 0.4, 0.5, 0.6, 1.0, 9.0]
    panel = panel_of(CAMPBELL | {"firm": list("ABCDEF"), "period": [2001] * 5 + [2002], "tlmta": leverage})
    unclipped = scores_of(panel, "campbell", winsorize=0).raw_score
    for options, by in (({"winsorize": 0.25}, 0.4), ({}, 0.08)):
        moved = scores_of(panel, "campbell", **options).raw_score - unclipped
        assert moved == pytest.approx(1.416 * np.array([by, 0, 0, 0, -by, 0]))


@pytest.mark.parametrize(("winsorize", "ratios"), [(0, [1, 2, 4, 4, 4]), (0.25, [1.5, 2, 3, 3, 3])])
def test_campbell_keeps_a_firm_with_negative_book_equity_in_the_upper_tail_of_its_period(winsorize, ratios):
    equity = {"market_equity": 36, "book_equity": [36, 16, 6, -4, -500, 1, -500]}
    others = {name: value for name, value in CAMPBELL.items() if name != "campbell_mb"}
    panel = panel_of(others | equity | {"firm": list("ABCDEFG"), "period": [2001] * 5 + [2002, 2003]})
    scores = scores_of(panel, "campbell", winsorize=winsorize)
    expected = -7.6498 + 0.075 * (np.array([*ratios, 8, np.nan]) - 2)
    assert scores.raw_score == pytest.approx(expected, abs=1e-4, nan_ok=True)
    assert any("no positive denominator in 3 rows" in sentence for sentence in scores.stand_ins)


def test_shumways_score_makes_an_annual_volatility_monthly():
    market = {"equity_return": 0.1, "market_return": 0.3, "equity_volatility": 0.1 * 12**0.5}
    scores = scores_of(one_row(ni_ta=0.1, tl_ta=0.5, rsize=-10.0, **market), "shumway")
    assert scores.raw_score == pytest.approx([-13.303 - 0.1982 + 1.7965 + 4.67 + 0.3618 + 0.5791])
    assert len(scores.stand_ins) == 1


def test_hannan_hanweck_needs_three_rows():
    scores = scores_of(history([0.02, 0.04, 0.06]), "hannan_hanweck")
    assert scores.raw_score == pytest.approx([np.nan, np.nan, 0.01], nan_ok=True)
    assert list(scores.unscored.values()) == [2]


@pytest.mark.parametrize(
    ("returns", "capital", "bound"), [([0.02, 0.04, 0.06], -0.5, 1), ([0.1] * 3, 0.1, 0), ([0.1] * 3, -0.1, 1)]
)
def test_hannan_hanweck_is_one_for_the_insolvent_and_zero_for_the_steady(returns, capital, bound):
    assert scores_of(history(returns, capital=capital), "hannan_hanweck").raw_score[-1] == bound


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.sets(st.tuples(st.sampled_from("AB"), st.integers(2001, 2012)), min_size=8))
def test_hannan_hanweck_looks_back_five_years_whatever_the_gaps(keys):
    frame = pd.DataFrame(sorted(keys), columns=["firm", "period"])
    frame = frame.assign(ni_ta=np.random.default_rng(1).normal(0.02, 0.05, len(frame)), be_ta=0.3)
    expected = []
    for row in frame.itertuples():
        window = frame["ni_ta"][(frame["firm"] == row.firm) & frame["period"].between(row.period - 4, row.period)]
        expected.append(min(1, (window.std() / (window.mean() + 0.3)) ** 2) if len(window) >= 3 else np.nan)
    assert scores_of(panel_of(frame), "hannan_hanweck").raw_score == pytest.approx(expected, nan_ok=True)


def test_the_pushes_add_up_to_the_gap_to_the_median_firm():
    cells = {name: values * 3 for name, values in ALTMAN.items()} | {"ebit_ta": [-0.1, 0.1, 0.2], "me_tl": [1, 2, 3]}
    scores = scores_of(panel_of(cells), "altman_z")
    drivers = scores.drivers(0)
    assert drivers["term"].tolist()[:2] == ["ebit_ta", "me_tl"]
    assert drivers["contribution"].sum() == pytest.approx(scores.risk[0] - scores.risk[1])


def test_zones_count_defaults_and_put_a_limit_in_the_zone_above():
    assert CATALOGUE["taffler_z"].zones.of(np.array([-np.inf, -0.1, 0, np.nan])).tolist() == [0, 0, 1, -1]
    cells = {name: [0.0] * 4 for name in ALTMAN} | {"me_tl": [1, 1, 4, 9], "default": [1, 0, 0, 0]}
    panel = panel_of(cells)
    zones = zones_table(panel, (scores_of(panel, "altman_z"),))
    assert zones[["rows", "defaults", "default_rate"]].to_numpy().tolist() == [[2, 1, 0.5], [1, 0, 0], [1, 0, 0]]


def test_a_formula_is_printed_from_its_weights():
    assert CATALOGUE["zmijewski"].formula == "X = −4.336 − 4.513 ni_ta + 5.679 tl_ta + 0.004 ca_cl"
