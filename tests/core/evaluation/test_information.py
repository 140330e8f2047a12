from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from core.evaluation.information import regress, summarise, vuong_tests
from core.evaluation.regressors import regressors_of
from support.rivals import rivals, sample_of

FRAME = rivals()
SETS = ((), ("good",), ("other",), ("good", "other"), ("good", "other", "copy"))
REGRESSORS = regressors_of(sample_of(FRAME, "good", "other", "copy"), "none", 0, baseline=True)
REGRESSIONS = regress(REGRESSORS, SETS)
INFORMATION = summarise(REGRESSORS, REGRESSIONS)


def oracle(*models, **errors):
    rate = FRAME.groupby("period")["default"].mean().shift() * 100
    frame = FRAME.assign(intercept=1.0, baseline_rate=FRAME["period"].map(rate)).dropna()
    if errors.get("cov_type") == "cluster":
        errors["cov_kwds"] = {"groups": frame["firm"].factorize()[0], "use_correction": False}
    return sm.Logit(frame["default"], frame[["intercept", "baseline_rate", *models]]).fit(disp=0, **errors)


def alone(frame, *names, transform="normal_scores"):
    regressors = regressors_of(sample_of(frame, *names), transform, 0, baseline=False)
    regressions = regress(regressors, (*((name,) for name in names), names))
    return summarise(regressors, regressions), vuong_tests(regressors, regressions)


@pytest.mark.parametrize("models", SETS)
def test_a_regression_is_that_of_statsmodels(models):
    name, fit = " + ".join(models) or "baseline_rate", oracle(*models)
    got = INFORMATION.coefficients.query("regression == @name").set_index("term").loc[fit.params.index]
    wanted = {
        "estimate": fit.params,
        "se": fit.bse,
        "se_white": oracle(*models, cov_type="HC0").bse,
        "se_cluster": oracle(*models, cov_type="cluster").bse * np.sqrt(400 / 399),
        "wald_shumway": fit.tvalues**2 / 7,
    }
    for column, values in wanted.items():
        np.testing.assert_allclose(got[column], values, rtol=1e-4)
    row = INFORMATION.fits.set_index("regression").loc[name]
    assert row["rows"] == fit.nobs
    assert (row["log_likelihood"], row["pseudo_r2"]) == pytest.approx((fit.llf, fit.prsquared), rel=1e-4)


@pytest.mark.parametrize(
    ("added", "given"), [(["good"], []), (["other"], ["good"]), (["good"], ["other"]), (["other", "copy"], ["good"])]
)
def test_nested_regressions_are_compared_by_the_likelihood_ratio(added, given):
    row = (
        summarise(REGRESSORS, REGRESSIONS)
        .ratios.set_index(["added", "given"])
        .loc[" + ".join(added), "".join(given) or "baseline_rate"]
    )
    assert row["degrees"] == len(added)
    assert row["likelihood_ratio"] == pytest.approx(2 * (oracle(*given, *added).llf - oracle(*given).llf))


def test_vuongs_test_is_of_the_rows_log_likelihoods():
    good, other = (fit.model.loglikeobs(fit.params) for fit in (oracle("good"), oracle("other")))
    result = vuong_tests(REGRESSORS, REGRESSIONS)
    assert result.tests["z_vuong"][0] == pytest.approx(
        np.sqrt(len(good)) * np.mean(good - other) / np.std(good - other)
    )
    assert result.tests["difference"][0] == pytest.approx(np.sum(good - other))
    assert result.tests["p_cluster"][0] == pytest.approx(2 * stats.norm.sf(result.tests["z_vuong_cluster"][0]), 1e-6, 0)
    assert (list(result.pseudo_r2), result.tied_with("good")) == (["good", "other"], [])


@pytest.mark.parametrize(("transform", "twin"), [("normal_scores", np.exp), ("none", lambda score: 1e9 * score + 7)])
def test_a_model_and_its_twin_have_the_same_fit_and_cannot_enter_together(transform, twin):
    information, result = alone(FRAME.assign(twin=twin(FRAME["good"])), "good", "twin", transform=transform)
    assert list(result.tests.loc[0, ["difference", "z_vuong", "z_clarke", "same_fit"]]) == [0, 0, 0, True]
    assert "collinear" in information.fits["reason"][2]


@pytest.mark.parametrize(
    ("scores", "said"),
    [(1.0, "constant"), (FRAME["default"], "Separation"), (FRAME["other"].where(FRAME.index > 0, np.inf), "infinite")],
)
def test_a_regression_that_fails_says_why_and_the_others_go_on(scores, said):
    information, result = alone(FRAME.assign(bad=scores), "good", "bad", transform="none")
    assert said in information.fits.set_index("regression")["reason"]["bad"]
    assert list(result.pseudo_r2) == ["good"]


def test_with_under_20_defaulting_firms_no_gap_is_real():
    _, result = alone(rivals(firms=19, years=200), "good", "other")
    assert result.tests["p_holm"][0] < 0.05
    assert result.tied_with("good") == ["other"]


def test_a_model_improves_a_fit_by_the_clustered_ratio_and_only_with_enough_defaults():
    assert INFORMATION.additions_to("good") == {"other": True}
    assert replace(INFORMATION, too_few_defaults=True).additions_to("good") == {"other": False}
    doubtful = replace(INFORMATION, ratios=INFORMATION.ratios.assign(p_cluster=0.06))
    assert doubtful.additions_to("good") == {"other": False}
