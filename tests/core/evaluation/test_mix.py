from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, ndtri
from sklearn.metrics import roc_auc_score

from core.errors import NotApplicable
from core.evaluation.mix import Mix, Trial, fit_mix
from core.models.catalogue import parse_model
from core.models.scoring import score
from core.stats.gaps import Gap
from core.stats.jackknife import Jackknife
from support.rivals import rivals, sample_of

FRAME = rivals(firms=200).assign(other=lambda rows: rows["other"].round())


def log_odds(mix):
    return mix.sample.models[mix.name].raw_score


def normal_scores(rows, past):
    values, known = rows.to_numpy()[:, None], past.to_numpy()
    safer = (known < values).sum(axis=1) + (known == values).sum(axis=1) / 2
    return sm.add_constant(ndtri((safer + 0.5) / (len(known) + 1)))


def by_hand(frame, names):
    forecasts = pd.Series(np.nan, frame.index)
    for period, rows in frame.groupby("period"):
        past = frame[frame["period"] < period]
        if past.loc[past["default"] == 1, "firm"].nunique() >= 20:
            fit = sm.Logit(past["default"].to_numpy(), normal_scores(past[names], past[names])).fit(disp=0)
            forecasts[rows.index] = normal_scores(rows[names], past[names]) @ fit.params
    return forecasts


def test_the_mix_and_each_model_alone_are_walk_forward_logits_on_normal_scores():
    mix, expected = fit_mix(sample_of(FRAME, "good", "other")), by_hand(FRAME, ["good", "other"])
    np.testing.assert_allclose(log_odds(mix), expected, atol=1e-4)
    rows, row = FRAME[expected.notna()], mix.table().set_index("model").loc["good"]
    assert (row["rows"], row["defaults"]) == (len(rows), rows["default"].sum())
    scores = (expected.dropna(), rows["good"], by_hand(FRAME, ["good"]).dropna())
    aucs = [roc_auc_score(rows["default"], values) for values in scores]
    assert row[["auc_mix", "auc", "auc_alone"]].tolist() == pytest.approx(aucs, abs=1e-4)


def test_the_mix_does_not_see_the_future():
    changed = FRAME.copy()
    changed.loc[FRAME["period"] >= 2006, "default"] = 1 - FRAME["default"]
    changed.loc[FRAME["period"] > 2006, "good"] *= -3
    before, after = (log_odds(fit_mix(sample_of(frame, "good", "other"))) for frame in (FRAME, changed))
    np.testing.assert_array_equal(before[FRAME["period"] <= 2006], after[FRAME["period"] <= 2006])


def test_it_beats_models_that_each_see_half_and_not_one_with_its_noisy_copy():
    frame = rivals(firms=600)
    halves = fit_mix(sample_of(frame, "good", "other"))
    assert halves.beats("good")
    assert halves.beats("other")
    assert not fit_mix(sample_of(frame, "good", "copy")).beats("good")


def test_twins_reversals_constants_and_models_scored_in_sample_stay_out():
    frame = FRAME.assign(twin=np.exp(FRAME["good"]), reverse=-FRAME["good"], flat=1.0, fitted=FRAME["default"])
    sample = sample_of(frame, "good", "twin", "reverse", "flat", "fitted", "other")
    sample.models["fitted"] = replace(sample.models["fitted"], in_sample=True)
    mix = fit_mix(sample)
    assert mix.members == ("good", "other")
    assert list(mix.trials) == ["good", "twin", "reverse", "flat", "other"]


def test_its_name_is_no_models():
    assert fit_mix(sample_of(FRAME.assign(**{"the mix": FRAME["other"]}), "good", "the mix")).name == "the new mix"


@pytest.mark.parametrize(
    ("frame", "names", "reason"),
    [(FRAME, ["good"], "takes two models"), (FRAME[FRAME["period"] == 2001], ["good", "other"], "earlier periods")],
)
def test_a_mix_that_cannot_be_fitted_says_why(frame, names, reason):
    with pytest.raises(NotApplicable, match=reason):
        fit_mix(sample_of(frame, *names))


def test_a_blend_on_normal_scores_gives_the_forecasts_of_the_mix():
    sample = sample_of(FRAME.assign(good=FRAME["good"].mask(FRAME["good"] > 2.5, np.inf)), "good", "other")
    spec = parse_model({"name": "both", "kind": "blend", "covariates": ["good", "other"], "transform": "normal_scores"})
    blend = score(sample.panel, spec, others=tuple(sample.models.values()))
    np.testing.assert_allclose(blend.raw_score, expit(log_odds(fit_mix(sample))), atol=1e-6)


@pytest.mark.parametrize(
    ("own_auc", "z", "z_by_year", "beats"),
    [(0.79, 3, 3, True), (0.8, 3, 3, False), (0.79, -3, -3, False), (0.79, 1, 3, False), (0.79, 3, 1, False)],
)
def test_to_beat_a_model_it_must_be_ahead_of_it_and_really_ahead_of_its_refit(own_auc, z, z_by_year, beats):
    gap = Gap(z / 100, 0.01, Jackknife(z / 100, z / 100 / z_by_year, 8), enough=True)
    mix = Mix("the mix", sample_of(FRAME, "good"), ("good",), 0.8, {"good": Trial(own_auc, 0.8 - z / 100, gap, gap)})
    assert mix.beats("good") == mix.table().loc[0, "real"] == beats
    assert mix.table().loc[0, ["difference", "p_cluster", "p_year"]].tolist() == [
        0.8 - own_auc,
        gap.p_cluster,
        gap.p_year,
    ]


def test_the_gap_that_is_tested_is_to_the_refit_whichever_models_are_tried():
    sample = sample_of(FRAME, "good", "other")
    whole, one = fit_mix(sample), fit_mix(sample, against=("other",))
    assert one.trials == {"other": whole.trials["other"]}
    assert whole.trials["other"].gap.estimate == pytest.approx(whole.auc - whole.trials["other"].auc_alone)


@pytest.mark.parametrize(("firms", "start"), [(19, 2003), (20, 2002)])
def test_it_starts_once_twenty_firms_are_known_to_have_defaulted(firms, start):
    first = FRAME["period"] == 2001
    frame = FRAME.assign(default=FRAME["default"].mask(first, (FRAME["firm"] < f"F{firms:04}") * 1))
    mix = fit_mix(sample_of(frame, "good", "other"))
    assert mix.sample.period.min() == start
    if firms == 20:
        assert fit_mix(sample_of(frame[frame["period"] <= 2002], "good", "other")).sample.size == 200


def test_with_no_default_after_its_start_it_says_so():
    frame = FRAME.assign(default=((FRAME["period"] == 2001) & (FRAME["firm"] < "F0030")) * 1)
    with pytest.raises(NotApplicable, match="both defaults and survivors"):
        fit_mix(sample_of(frame, "good", "other"))


def test_a_model_that_is_constant_in_the_early_years_does_not_hold_the_mix_back():
    late = FRAME.assign(other=FRAME["other"].where(FRAME["period"] > 2005, 0))
    assert (
        fit_mix(sample_of(late, "good", "other")).sample.size == fit_mix(sample_of(FRAME, "good", "other")).sample.size
    )
