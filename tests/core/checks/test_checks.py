import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core.checks.panel import check_inputs, check_panel, check_variable
from support.panels import panel_of

FIRMS, YEARS = 400, 5


def clean():
    """400 firms over five years. Forty of them default, eight a year, and their rows end there."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"firm": np.repeat(np.arange(FIRMS), YEARS), "period": np.tile(np.arange(YEARS), FIRMS) + 2001}
    )
    last = np.where(frame["firm"] < 40, 2001 + frame["firm"] % YEARS, 9999)
    assets = random.lognormal(5, 1, len(frame))
    frame = frame.assign(
        default=(frame["period"] == last).astype(int),
        total_assets=assets,
        total_liabilities=0.6 * assets,
        book_equity=0.4 * assets,
        current_assets=0.3 * assets,
        net_income=random.normal(0.03, 0.05, len(frame)) * assets,
        market_equity=random.lognormal(0, 0.5, len(frame)) * assets,
        equity_volatility=0.35,
        risk_free_rate=0.045,
    )
    return frame[frame["period"] <= last].reset_index(drop=True)


def only(findings):
    (finding,) = findings
    return finding


def test_a_clean_panel_has_no_finding():
    assert check_panel(panel_of(clean())) == ()


@pytest.mark.parametrize(
    ("field", "factor", "money_unit"),
    [
        ("market_equity", 1e3, 1e6),
        ("market_equity", 1e-3, 1e3),
        ("market_equity", 1e6, 1),
        ("net_income", 1e3, 1e6),
        ("equity_volatility", 100, 1),
        ("equity_volatility", 252**-0.5, 1),
        ("risk_free_rate", 100, 1),
    ],
)
def test_a_field_in_another_unit_is_found_and_one_click_cures_it(field, factor, money_unit):
    frame, data = clean(), {"data": {"money_unit": money_unit}}
    off = frame.assign(**{field: frame[field] * factor})
    finding = only(check_panel(panel_of(off, **data)))
    assert (finding.check, finding.column, finding.serious) == ("units", field, True)
    assert_allclose(panel_of(off, **data | finding.remedies[0].changes).values(field), panel_of(frame).values(field))


def test_loans_far_larger_than_their_borrowers_are_in_another_unit():
    frame = clean().eval("exposure = total_assets * 0.1 * 1000")
    finding = only(check_panel(panel_of(frame, data={"money_unit": 1e3})))
    assert (finding.serious, finding.remedies[0].changes) == (True, {"units": {"exposure": 1}})


def test_total_assets_are_reported_when_all_other_fields_disagree_with_their_unit():
    frame = clean().eval("total_assets = total_assets / 1000")
    finding = only(finding for finding in check_panel(panel_of(frame)) if finding.check == "units")
    assert finding.remedies[0].changes == {"units": {"total_assets": 1000}}


def test_a_series_in_another_unit_than_its_column_is_found():
    frame, data = clean(), {"money_unit": 1e6}
    series = {"market_equity": frame[["firm", "period"]].assign(value=frame["market_equity"] * 1000)}
    cure = only(check_panel(panel_of(frame, series, data=data))).remedies[0].changes
    assert cure == {"units": {"market_equity_series": 1000}}
    assert check_panel(panel_of(frame, series, data=data, **cure)) == ()


def test_assets_left_in_millions_are_found_only_where_a_model_needs_their_size():
    assert only(check_inputs(panel_of(clean()), ("ohlson_size",))).check == "units"
    assert check_inputs(panel_of(clean()), ("tl_ta",)) == ()
    assert check_inputs(panel_of(clean(), data={"money_unit": 1e6}), ("ohlson_size",)) == ()


def test_a_code_for_missing_is_serious_only_in_a_column_that_a_model_reads():
    frame = clean().assign(cover=lambda rows: np.where(rows.index % 50, 0.5, -99.99))
    used, unused = (only(check_inputs(panel_of(frame), (name,))) for name in ("cover", "tl_ta"))
    assert (used.check, used.serious, unused.check, unused.serious) == ("missing_code", True, "missing_code", False)


def test_negative_assets_are_counted_and_the_first_is_named():
    frame = clean().drop(columns="book_equity")
    frame.loc[[3, 7], "total_assets"] = [-1, 0]
    finding = only(check_panel(panel_of(frame)))
    assert (finding.check, finding.rows, finding.serious) == ("negative", 2, False)
    assert "row 4 (firm 2)" in finding.message


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("book_equity = total_assets * 0.1", "liabilities plus equity"),
        ("current_assets = total_assets * 2", "more than total assets"),
        ("total_liabilities = total_assets", "include equity"),
    ],
)
def test_accounts_that_do_not_add_up_are_found(change, said):
    finding = only(check_panel(panel_of(clean().eval(change))))
    assert (finding.check, finding.serious) == ("balance", True)
    assert said in finding.message


def test_an_infinite_amount_is_missing_and_that_is_disclosed():
    frame = clean()
    frame.loc[0, "total_assets"] = np.inf
    panel = panel_of(frame)
    assert np.isnan(panel.values("tl_ta")[0])
    assert only(check_panel(panel)).rows == 1


def test_one_column_mapped_as_two_fields_is_noted():
    assert only(check_panel(panel_of(clean(), columns={"ebit": "net_income"}))).check == "mapping"


def flag_finding(frame, **study):
    return only(finding for finding in check_panel(panel_of(frame, **study)) if finding.check == "flag")


def test_a_flag_on_every_row_read_as_ahead_is_found_and_cured():
    frame = clean().assign(default=lambda rows: (rows["firm"] < 40).astype(int))
    cured = panel_of(frame, **flag_finding(frame).remedies[0].changes)
    assert cured.outcome.tolist() == panel_of(clean()).outcome.tolist()


def test_a_flag_that_covers_two_years_is_found():
    frame = clean().assign(default=lambda rows: rows["default"] | rows.groupby("firm")["default"].shift(-1).eq(1))
    assert flag_finding(frame).remedies[0].changes == {"outcome": {"flag": "within_horizon", "horizon_months": 24}}


def test_a_flag_read_as_ever_that_is_not_on_the_last_row_is_found():
    frame = clean().assign(default=lambda rows: ((rows["firm"] > 300) & (rows["period"] == 2002)).astype(int))
    assert flag_finding(frame, outcome={"flag": "ever"}).serious


def test_too_few_defaults_count_firms_and_not_rows():
    panel = panel_of(clean().query("firm >= 21"), outcome={"horizon_months": 36})
    assert (panel.outcome == 1).sum() > 20
    assert "Only 19 firms" in only(check_panel(panel)).message


def test_oversampled_defaulters_are_found():
    assert only(check_panel(panel_of({"default": [0, 1] * 30}))).check == "oversampling"


@pytest.mark.parametrize("study", [{}, {"horizon_months": 120}])
def test_a_panel_with_no_default_to_test_says_so(study):
    assert only(check_panel(panel_of(clean().assign(default=0), outcome=study))).check == "no_defaults"


def test_a_last_year_with_no_default_where_many_were_due_can_be_made_unknown():
    frame = clean().assign(default=lambda rows: (rows["firm"] % 10 + 2001 == rows["period"]) & (rows["period"] < 2005))
    finding = only(finding for finding in check_panel(panel_of(frame)) if finding.check == "unobserved_defaults")
    cured = panel_of(frame, **finding.remedies[0].changes)
    assert ((cured.outcome == -1) == (cured.period == 2005)).all()


def test_defaults_in_some_years_and_survivors_in_others_are_a_leak_of_the_period():
    panel = panel_of({"period": [2001, 2002] * 15 + [2003, 2004] * 200, "default": [1] * 30 + [0] * 400})
    finding = only(check_panel(panel))
    assert (finding.check, finding.column) == ("leak", "period")


def test_a_single_bad_year_is_no_leak():
    panel = panel_of({"period": np.repeat(np.arange(2001, 2021), 200), "default": [1] * 30 + [0] * 3970})
    assert only(check_panel(panel)).check == "bunched_defaults"


@pytest.mark.parametrize("sign", [1, -1])
def test_a_column_that_marks_every_failing_firm_is_a_leak_whichever_way_it_points(sign):
    panel = panel_of(clean().assign(fails=lambda rows: sign * (rows["firm"] < 40)))
    finding = only(check_variable(panel, "fails"))
    assert (finding.check, finding.column, finding.serious) == ("leak", "fails", True)


def test_one_miscoded_default_does_not_hide_a_leak():
    frame = clean().assign(copy=lambda rows: rows["default"] * (rows["firm"] > 0))
    assert only(check_variable(panel_of(frame), "copy")).check == "leak"


def test_a_text_column_can_leak():
    panel = panel_of(clean().assign(status=lambda rows: rows["default"].map({0: "open", 1: "closed"}), kind="plc"))
    assert only(check_variable(panel, "status")).check == "leak"
    assert check_variable(panel, "kind") == ()


@pytest.mark.parametrize("seed", range(5))
def test_an_honest_score_with_an_auc_of_097_is_no_leak(seed):
    defaults = np.arange(5000) < 200
    score = np.random.default_rng(seed).normal(2.66 * defaults)
    assert check_variable(panel_of({"default": defaults, "score": score}), "score") == ()


def test_blanks_that_go_with_default_are_found_and_random_ones_are_not():
    frame = clean()
    frame["tell"] = frame["net_income"].mask((frame["default"] == 1) & (frame["firm"] % 2 == 0))
    frame["idle"] = frame["net_income"].mask(frame.index % 3 == 0)
    assert only(check_variable(panel_of(frame), "tell")).check == "missingness"
    assert check_variable(panel_of(frame), "idle") == ()


def test_quarters_a_year_apart_are_offered_a_yearly_calendar():
    finding = only(check_panel(panel_of({"firm": "A", "period": ["2008Q4", "2009Q4"]})))
    assert finding.remedies[0].changes == {"data": {"frequency": "annual"}}
