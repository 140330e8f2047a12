import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logit

from core.errors import InputError, attempt
from core.evaluation.probabilities import probabilities
from core.models.catalogue import parse_model
from core.models.hazard.estimation import estimate
from core.models.scoring import score
from core.models.validation import ValidationSettings
from support.firm_histories import histories
from support.panels import panel_of

IN_SAMPLE = ValidationSettings(scheme="in_sample")
FROM_2005 = ValidationSettings(scheme="walk_forward", first_period=2005)
RATIOS = ["debt", "profit", "noise"]


def spec(covariates=("debt", "profit"), **options):
    return parse_model({"kind": "hazard", "covariates": covariates, "winsorize": 0, **options})


def estimates(frame, *covariates, **options):
    return estimate(panel_of(frame), spec(*covariates, **options)).coefficients().set_index("term")["estimate"]


def oracle(formula, frame):
    return smf.logit(f"default ~ {formula}", frame).fit(disp=False)


def test_a_walk_forward_score_comes_from_limits_and_a_fit_of_earlier_periods_alone():
    frame = histories()
    past, now = frame[frame.period < 2006], frame.period == 2006
    low, high = past[RATIOS].quantile(0.05), past[RATIOS].quantile(0.95)
    fit = oracle("debt + profit", past[RATIOS].clip(low, high, axis=1).assign(default=past.default))
    scores = score(panel_of(frame), spec(winsorize=0.05), FROM_2005)
    np.testing.assert_allclose(
        scores.raw_score[now], fit.predict(frame[now][RATIOS].clip(low, high, axis=1)), rtol=1e-7
    )


@pytest.mark.parametrize(
    "options",
    [
        {"winsorize": 0.05, "impute": "median", "components": 3, "drop_insignificant": True},
        {"baseline": ["age", "trailing_rate"], "merge_below": 20, "impute": "mean"},
        {"exits": "competing"},
        {"exits": "pooled", "firth": True, "link": "probit"},
        {"random_effect": True},
    ],
)
def test_nothing_that_comes_later_changes_a_score(options):
    frame = histories(250)
    frame.loc[::17, "debt"] = np.nan
    later = frame.period > 2005
    changed = frame.assign(
        profit=frame.profit.mask(later, 40 * frame.noise),
        sector=frame.sector.mask(later, "Aerospace"),
        age=frame.age.mask(later, 90),
    )
    unknown = (frame.period >= 2005) & (frame.default == 1)
    changed.loc[unknown, ["default", "exit_type"]] = 0, "merger"
    model = spec([*RATIOS, "sector"], **options)
    before, after = (score(panel_of(one), model, FROM_2005).raw_score[frame.period == 2005] for one in (frame, changed))
    assert np.isfinite(before).mean() > 0.9
    np.testing.assert_array_equal(before, after)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(seed=st.integers(0, 99), power=st.integers(-6, 12))
def test_row_order_and_units_change_no_score(seed, power):
    frame, model = histories(200), spec([*RATIOS, "sector"], components=2, baseline="age", winsorize=0.01)
    moved = frame.assign(debt=frame.debt * 10.0**power).sample(frac=1, random_state=seed)
    plain, other = (score(panel_of(one), model, IN_SAMPLE).raw_score for one in (frame, moved))
    np.testing.assert_allclose(other, plain, rtol=1e-7)


def test_assets_near_1e12_give_the_same_fit_as_in_billions():
    frame = histories()
    billions = estimates(frame.assign(assets=1000 * np.exp(frame.noise)), ["debt", "assets"])
    dollars = estimates(frame.assign(assets=1e12 * np.exp(frame.noise)), ["debt", "assets"])
    np.testing.assert_allclose(dollars * [1, 1, 1e9], billions, rtol=1e-8)


def test_a_two_valued_covariate_is_not_winsorized():
    frame = histories().assign(flagged=lambda f: 5.0 * (f.noise > 1.7))
    assert estimates(frame, ["flagged"], winsorize=0.1)["flagged"] == pytest.approx(
        oracle("flagged", frame).params.flagged
    )


@pytest.mark.parametrize("winsorize", [0, 0.01])
def test_an_infinite_covariate_counts_as_the_most_extreme_finite_one(winsorize):
    frame = histories()
    endless = frame.assign(profit=frame.profit.mask(frame.profit > 1.5, np.inf))
    capped = frame.assign(profit=frame.profit.clip(upper=frame.profit[frame.profit <= 1.5].max()))
    np.testing.assert_allclose(estimates(endless, winsorize=winsorize), estimates(capped, winsorize=winsorize))


def test_a_missing_covariate_gets_no_score_unless_a_fill_is_asked_for():
    frame = histories()
    frame.loc[:40, "debt"] = frame.loc[:1, "profit"] = np.nan
    assert score(panel_of(frame), spec(), IN_SAMPLE).scored == len(frame) - 41
    filled = score(panel_of(frame), spec(impute="median"), IN_SAMPLE)
    assert filled.scored == len(frame) - 2
    expected = oracle("debt + profit", frame[2:].fillna({"debt": frame.debt.median()})).predict()
    np.testing.assert_allclose(filled.raw_score[2:], expected, rtol=1e-7)
    assert any("filled with the median" in sentence for sentence in filled.stand_ins)


def test_a_text_covariate_becomes_dummies_against_the_commonest_or_the_chosen_level():
    frame = histories()
    assert list(estimates(frame, ["sector"]).index) == ["intercept", "sector = Mining", "sector = Tech"]
    chosen = estimates(frame, ["debt", "sector"], reference={"sector": " tech"})
    expected = oracle("debt + C(sector, Treatment('Tech'))", frame).params
    np.testing.assert_allclose(chosen[["intercept", "sector = Mining", "sector = Retail", "debt"]], expected, rtol=1e-7)


def test_a_numeric_code_can_be_declared_categorical():
    frame = histories().assign(sic=lambda f: f.sector.map({"Retail": 52, "Mining": 10, "Tech": 73}))
    coded = estimates(frame, ["sic"], categorical=["sic"], reference={"sic": 73})
    assert list(coded.index) == ["intercept", "sic = 10", "sic = 52"]
    np.testing.assert_allclose(coded, estimates(frame, ["sector"], reference={"sector": "Tech"}))


def with_rare_sectors(defaults_in_fishing):
    frame = histories()
    survivors, defaults = frame.index[frame.default == 0], frame.index[frame.default == 1]
    frame.loc[survivors[:20], "sector"] = "Forestry"
    frame.loc[[*survivors[20:40], *defaults[:defaults_in_fishing]], "sector"] = "Fishing"
    frame.loc[[*survivors[40:60], *defaults[10:13]], "sector"] = "Hunting"
    return frame


def test_a_level_without_defaults_is_named_and_each_remedy_cures_it():
    panel = panel_of(with_rare_sectors(3))
    failure = attempt(estimate, panel, spec(["debt", "sector"]))
    assert "sector = Forestry predicts" in failure.reason
    assert [remedy.changes for remedy in failure.remedies] == [{"firth": True}, {"merge_below": 5}]
    for remedy in failure.remedies:
        assert score(panel, spec(["debt", "sector"], **remedy.changes), IN_SAMPLE).scored == panel.rows


def test_sparse_levels_form_one_pool_which_joins_the_reference_if_still_sparse():
    assert (
        estimates(with_rare_sectors(3), ["sector"], merge_below=5).index[-1] == "sector = Fishing, Forestry or Hunting"
    )
    assert list(estimates(with_rare_sectors(1), ["sector"], merge_below=5).index[1:]) == [
        "sector = Mining",
        "sector = Tech",
    ]


def test_a_level_first_seen_in_the_forecast_period_is_scored_as_the_reference():
    frame = histories()
    newcomer = frame.index[(frame.period == 2008) & (frame.sector == "Retail")][0]
    plain = score(panel_of(frame), spec(["debt", "sector"]), FROM_2005).raw_score[newcomer]
    frame.loc[newcomer, "sector"] = "Space"
    assert score(panel_of(frame), spec(["debt", "sector"]), FROM_2005).raw_score[newcomer] == plain


def test_age_dummies_are_pooled_from_the_top_age():
    frame = histories()
    found = estimates(frame, ["debt"], baseline="age", top_age=4)
    expected = oracle("debt + C(step)", frame.assign(step=frame.age.clip(upper=4))).params
    np.testing.assert_allclose(found[["intercept", "age 1", "age 2", "age 3", "age 4+", "debt"]], expected, rtol=1e-7)


def test_an_age_without_defaults_joins_the_next_and_the_oldest_join_the_last():
    frame = histories()
    frame = frame[~((frame.default == 1) & (frame.age.isin([2, 3]) | (frame.age > 6)))]
    assert list(estimates(frame, [], baseline="age", top_age=8).index[1:]) == ["age 1", "age 2–4", "age 5", "age 6+"]


def test_period_dummies_fit_in_sample_and_cannot_forecast():
    frame = histories()
    fitted = score(panel_of(frame), spec(baseline="period"), IN_SAMPLE).raw_score
    np.testing.assert_allclose(fitted, oracle("debt + profit + C(period)", frame).predict(), rtol=1e-7)
    assert "cannot forecast" in score(panel_of(frame), spec(baseline="period"), FROM_2005).failure


def test_the_trailing_rate_is_last_periods_default_rate_in_per_cent():
    frame = histories()
    frame["rate"] = (frame.period - 1).map(100 * frame.groupby("period").default.mean())
    expected = oracle("debt + profit + rate", frame.dropna()).params
    np.testing.assert_allclose(estimates(frame, baseline="trailing_rate"), expected, rtol=1e-7)


def test_all_components_predict_as_the_covariates_do_and_drive_the_score_alike():
    panel = panel_of(histories())
    plain, rotated = (score(panel, spec(RATIOS, components=number), IN_SAMPLE) for number in (None, 3))
    np.testing.assert_allclose(rotated.raw_score, plain.raw_score, rtol=1e-7)
    pd.testing.assert_frame_equal(rotated.drivers(5), plain.drivers(5))


def test_the_drivers_add_up_to_the_rows_distance_from_the_mean_log_odds():
    scores = score(panel_of(histories()), spec(["debt", "sector"], baseline="age", winsorize=0.02), IN_SAMPLE)
    log_odds = logit(scores.raw_score)
    assert scores.drivers(9)["contribution"].sum() == pytest.approx(log_odds[9] - log_odds.mean())


def test_an_insignificant_component_is_tested_away():
    frame = histories().assign(
        noise_twin=lambda f: f.noise + 0.01 * np.sin(f.index), debt_twin=lambda f: f.debt + np.cos(f.index)
    )
    names = ["debt", "debt_twin", "noise", "noise_twin"]
    assert list(estimates(frame, names, components=2).index) == ["intercept", "PC1", "PC2"]
    assert list(estimates(frame, names, components=2, drop_insignificant=True).index) == ["intercept", "PC2"]


def test_pooled_exits_are_a_logit_of_any_exit_and_competing_risks_a_multinomial():
    frame = histories()
    design = sm.add_constant(frame[["debt", "profit"]])
    kinds = frame.exit_type.map({"": 0, "bankruptcy": 1, "merger": 2})
    pooled = sm.Logit(kinds > 0, design).fit(disp=False)
    np.testing.assert_allclose(estimates(frame, exits="pooled"), pooled.params, rtol=1e-7)
    competing = score(panel_of(frame), spec(exits="competing"), IN_SAMPLE)
    np.testing.assert_allclose(
        competing.raw_score, sm.MNLogit(kinds, design).fit(disp=False).predict()[:, 1], rtol=1e-6
    )


@pytest.mark.parametrize(("exits", "source"), [("pooled", "remapped"), ("competing", "own"), ("censored", "own")])
def test_the_chance_of_any_exit_is_not_passed_on_as_a_pd(exits, source):
    panel = panel_of(histories())
    assert probabilities(panel, score(panel, spec(exits=exits), IN_SAMPLE), 12, remap=False).source == source


def test_a_kind_of_exit_that_is_too_rare_for_an_equation_is_censored():
    frame = histories()
    frame.loc[frame.index[frame.exit_type == "merger"][3:], "exit_type"] = "bankruptcy"
    frame["default"] = (frame.exit_type == "bankruptcy").astype(int)
    np.testing.assert_allclose(estimates(frame, exits="competing"), estimates(frame), rtol=1e-7)


def test_a_blend_takes_scores_with_higher_meaning_riskier_and_probabilities_as_log_odds():
    frame = histories()
    panel = panel_of(frame)
    earner = score(panel, parse_model({"name": "earner", "kind": "column", "column": "profit", "higher_is": "safer"}))
    fitted = score(panel, spec(["debt"], name="fitted"), IN_SAMPLE)
    blend = estimate(panel, spec(["earner", "fitted"], kind="blend"), (earner, fitted))
    expected = oracle("I(-profit) + log_odds", frame.assign(log_odds=logit(fitted.raw_score))).params
    np.testing.assert_allclose(blend.coefficients()["estimate"], expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("covariates", "options", "reason"),
    [
        (["debt", "flat"], {}, "flat is constant"),
        (["debt", "double"], {}, "double is collinear with debt"),
        (["debt", "rare"], {"winsorize": 0.05}, "rare is constant once 5.0% is clipped"),
        (["debt", "double"], {"components": 2}, "only 1 principal component"),
        (["sector"], {"components": 1}, "need numeric covariates"),
        (["sector"], {"reference": {"sector": "Minning"}}, 'Did you mean "Mining"'),
        (["sector"], {"merge_below": 999}, "constant in these rows once its sparse levels are merged"),
        (["name"], {}, "the limit for dummies is 100"),
        ([], {}, "no covariates"),
        (["debt"], {"exits": "pooled"}, "Map the exit type"),
        (["debt"], {"baseline": "age"}, "It lacks firm age"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why_and_raises_nothing(covariates, options, reason):
    frame = histories(200).drop(columns=["age", "exit_type"])
    frame = frame.assign(flat=1.0, double=2 * frame.debt, rare=(frame.debt - 2).clip(lower=0), name=frame.firm)
    scores = score(panel_of(frame), spec(covariates, **options), IN_SAMPLE)
    assert reason in f"{scores.failure} {scores.failure_advice}"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": ["debt", "Debt "]}, "twice"),
        ({"covariates": ["intercept"]}, "already has an intercept"),
        ({"reference": {"dept": "1"}}, 'Did you mean "debt"'),
        ({"firth": True, "random_effect": True}, "cannot be combined"),
        ({"exits": "competing", "link": "probit"}, "multinomial logit"),
        ({"baseline": ["period", "trailing_rate"]}, "only one of them"),
        ({"baseline": "year"}, "trailing_rate"),
        ({"drop_insignificant": True}, "needs components"),
        ({"winsorize": 5}, "less than 0.5"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        spec(**options)


def test_a_constant_baseline_may_be_named():
    assert spec(baseline="constant") == spec()
