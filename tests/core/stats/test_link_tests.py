import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from core.errors import attempt
from core.stats.binary import fit_binary
from core.stats.model_tests import davidson_mackinnon, silva

ORACLES = {"logit": (sm.Logit, stats.logistic), "probit": (sm.Probit, stats.norm)}


def probit_world(rows):
    random = np.random.default_rng(3)
    covariates = {"leverage": random.normal(size=rows)}
    outcome = covariates["leverage"] - 1.2 > random.normal(size=rows)
    return outcome, covariates, {link: fit_binary(outcome, covariates, link) for link in ORACLES}


@pytest.mark.parametrize("rho", [0, 1])
@pytest.mark.parametrize(("null", "rival"), [("logit", "probit"), ("probit", "logit")])
def test_silvas_test_matches_its_formula_in_statsmodels(null, rival, rho):
    outcome, covariates, fits = probit_world(2000)
    model, latent = ORACLES[null]
    p1, p2 = fits[null].predict(covariates), fits[rival].predict(covariates)
    f1 = latent.pdf(fits[null].index(covariates))
    z = (p2 - p1) / f1 if rho else np.log(p2 * (1 - p1) / (p1 * (1 - p2))) * p1 * (1 - p1) / f1
    oracle = model(outcome, sm.add_constant(np.column_stack([covariates["leverage"], z]))).fit(disp=False)
    test = silva(fits[null], fits[rival], rho, outcome, covariates)
    assert (test.estimates[-1], test.se[-1]) == pytest.approx((oracle.params[-1], oracle.bse[-1]), rel=1e-4)


def test_both_tests_reject_the_logit_where_the_probit_is_true():
    outcome, covariates, fits = probit_world(40_000)
    logit, probit = fits.values()
    gap = 2 * (probit.log_likelihood - logit.log_likelihood)
    assert gap > 3.84
    assert davidson_mackinnon(logit, probit) == pytest.approx(stats.chi2.sf(gap, 1), abs=0)
    against_logit, against_probit = (silva(a, b, 0, outcome, covariates) for a, b in ((logit, probit), (probit, logit)))
    assert against_logit.estimates[-1] / against_logit.se[-1] > 1.96
    assert abs(against_probit.estimates[-1] / against_probit.se[-1]) < 1.96


def test_links_cannot_be_told_apart_on_a_lone_dummy():
    outcome, covariates = np.arange(40) % 7 == 0, {"listed": np.arange(40) < 15}
    logit, probit = (fit_binary(outcome, covariates, link) for link in ORACLES)
    assert "too much alike" in attempt(silva, logit, probit, 1, outcome, covariates).reason


def test_silvas_test_declines_where_one_extreme_row_would_decide_it():
    outcome, covariates, _ = probit_world(500)
    covariates["leverage"][np.flatnonzero(~outcome)[0]] = -30
    logit, probit = (fit_binary(outcome, covariates, link) for link in ORACLES)
    assert "extreme rows" in attempt(silva, probit, logit, 1, outcome, covariates).reason
