"""Information content: logits of the outcome on the models' scores, alone, in pairs, together and with controls."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from ..errors import NotApplicable, attempt
from ..models.hazard.variables import BASELINE_RATE
from ..settings import Settings
from ..stats.binary import BinaryFit, fit_binary
from ..stats.model_tests import compare_fits, likelihood_ratio
from ..stats.sandwich import StandardErrors
from ..stats.separation import Separation
from ..stats.significance import is_significant, two_sided, with_holm
from ..work import stage
from .regressors import Regressors, Transform
from .sample import Names

_FIT_COLUMNS = ["regression", "rows", "defaults", "log_likelihood", "pseudo_r2", "reason"]
_COEFFICIENT_COLUMNS = ["regression", "term", "estimate", "se", "se_white", "se_cluster", "wald_shumway"]
_RATIO_COLUMNS = ["added", "given", "degrees", "likelihood_ratio", "p", "likelihood_ratio_cluster", "p_cluster"]
_TEST_COLUMNS = ["model_a", "model_b", "difference", "z_vuong", "z_vuong_cluster", "z_clarke", "p_cluster", "same_fit"]


class InformationSettings(Settings):
    """The study's `[information]` table."""

    transform: Transform = "normal_scores"
    winsorize: float = Field(default=0.01, ge=0, lt=0.5)
    """The share that is clipped at each end of the controls, and of the scores if `transform` is "winsorize"."""
    baseline: bool = True
    controls: tuple[str, ...] = ()
    together: Names = ()
    """The models that enter one regression together. Left empty, all of them do."""
    standard_error: Literal["cluster", "white", "plain", "shumway"] = "cluster"
    """The standard error that the journal-style table prints. The result tables hold all four."""

    @field_validator("controls", "together")
    @classmethod
    def _each_once(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(names))


@dataclass(frozen=True, eq=False)
class Regression:
    """One logit of the outcome on the scores of `models` and the shared terms. If it failed, `failure` says why."""

    name: str
    models: Names
    fit: BinaryFit | None = None
    errors: StandardErrors | None = None
    failure: str | None = None


@dataclass(frozen=True, eq=False)
class Information:
    """The tables of several information-content regressions on the same rows.

    `ratios` holds likelihood-ratio tests. A regression with several models is tested against each of them alone, and
    one with a single model against the shared terms alone.
    """

    fits: pd.DataFrame
    coefficients: pd.DataFrame
    ratios: pd.DataFrame
    models: Names
    too_few_defaults: bool

    def additions_to(self, given: str) -> dict[str, bool]:
        """Return, for each model that was added alone to the regression named `given`, whether it improves the fit."""
        ratios = self.ratios[(self.ratios["given"] == given) & (self.ratios["degrees"] == 1)]
        real = is_significant(ratios["p_cluster"].to_numpy(dtype=float), not self.too_few_defaults)
        return dict(zip(ratios["added"], real.tolist(), strict=True))


def regress(regressors: Regressors, sets: tuple[Names, ...]) -> tuple[Regression, ...]:
    """Fit one logit for each set of models. The empty set gives a regression on the shared terms alone."""
    regressions = []
    with stage("Fitting the regressions") as advance:
        for models in sets:
            regressions.append(_regress(regressors, models))
            advance(len(regressions) / len(sets))
    return tuple(regressions)


def _regression_name(regressors: Regressors, models: Names) -> str:
    if regressors.controls:
        return " + ".join([*models, "controls"])
    if models:
        return " + ".join(models)
    if regressors.shared:
        return " + ".join(regressors.shared)
    return "intercept"


def _regress(regressors: Regressors, models: Names) -> Regression:
    name = _regression_name(regressors, models)
    covariates = regressors.covariates(models)
    if twice := [model for model in models if model in regressors.controls]:
        return Regression(name, models, failure=f"{twice[0]} is itself one of the controls.")
    try:
        fit = fit_binary(regressors.outcome, covariates)
    except NotApplicable as failure:
        return Regression(name, models, failure=_explain_failure(failure, regressors, models))
    return Regression(name, models, fit, fit.errors(regressors.outcome, covariates, regressors.firm))


def _explain_failure(failure: NotApplicable, regressors: Regressors, models: Names) -> str:
    """Return why a regression could not be fitted, in words that the report can print."""
    if infinite := [model for model in models if np.isinf(regressors.scores[model]).any()]:
        return f"{infinite[0]} has infinite scores, which cannot enter without a transform."
    if isinstance(failure, Separation) and _baseline_separates(regressors):
        return "The baseline rate alone separates the defaults, as they fall in so few periods."
    if isinstance(failure, Separation):
        return (
            "Separation: these terms predict the outcome perfectly in some or all rows, so no finite estimate exists. "
            "That may be a leak."
        )
    return failure.reason


def _baseline_separates(regressors: Regressors) -> bool:
    if BASELINE_RATE not in regressors.shared:
        return False
    alone = attempt(fit_binary, regressors.outcome, {BASELINE_RATE: regressors.shared[BASELINE_RATE]})
    return isinstance(alone, Separation)


def summarise(
    regressors: Regressors, shown: tuple[Regression, ...], nested: tuple[Regression, ...] = ()
) -> Information:
    """Build the tables of the `shown` regressions. The `nested` ones serve only as the null models of their tests."""
    known = {regression.models: regression for regression in (*nested, *shown)}
    fits = pd.DataFrame([_fit_row(regression) for regression in shown], columns=_FIT_COLUMNS)
    tables = [one.errors.table().assign(regression=one.name) for one in shown if one.errors is not None]
    coefficients = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    ratios = [row for regression in shown for row in _ratio_rows(regression, known)]
    return Information(
        fits.astype({"rows": "Int64", "defaults": "Int64", "log_likelihood": float, "pseudo_r2": float}),
        coefficients.reindex(columns=_COEFFICIENT_COLUMNS),
        pd.DataFrame(ratios, columns=_RATIO_COLUMNS),
        tuple(regressors.scores),
        regressors.too_few_defaults,
    )


def _fit_row(regression: Regression) -> tuple[Any, ...]:
    fit = regression.fit
    if fit is None:
        return regression.name, None, None, None, None, regression.failure
    return regression.name, fit.rows, fit.defaults, fit.log_likelihood, max(fit.pseudo_r2, 0.0), None


def _ratio_rows(whole: Regression, known: dict[Names, Regression]) -> Iterable[dict[str, Any]]:
    if whole.fit is None or whole.errors is None:
        return
    for kept in combinations(whole.models, 1 if len(whole.models) > 1 else 0):
        part = known.get(kept)
        added = [model for model in whole.models if model not in kept]
        if added and part is not None and part.fit is not None:
            test = likelihood_ratio(whole.fit.log_likelihood - part.fit.log_likelihood, whole.errors, added)
            yield {"added": " + ".join(added), "given": part.name} | asdict(test)


@dataclass(frozen=True, eq=False)
class VuongTests:
    """Tests of which single-model regression fits better. `tests` has a row for each pair that could be fitted."""

    tests: pd.DataFrame
    pseudo_r2: dict[str, float]
    """Each model's pseudo R², in order from the best fit down."""
    unfitted: tuple[str, ...]
    too_few_defaults: bool

    def tied_with(self, model: str) -> list[str]:
        """Return the other models whose fit does not differ significantly from that of `model`."""
        tests = self.tests[~self.tests["significant"]]
        rivals = {*tests.loc[tests["model_a"] == model, "model_b"], *tests.loc[tests["model_b"] == model, "model_a"]}
        return [name for name in self.pseudo_r2 if name in rivals]


def vuong_tests(regressors: Regressors, regressions: tuple[Regression, ...]) -> VuongTests:
    """Run Vuong's and Clarke's tests between each two single-model `regressions`, with Holm's correction."""
    fits = {one.models[0]: one.fit for one in regressions if len(one.models) == 1 and one.fit is not None}
    by_row = {
        name: fit.row_log_likelihoods(regressors.outcome, regressors.covariates((name,))) for name, fit in fits.items()
    }
    rows = []
    for a, b in combinations(fits, 2):
        test = compare_fits(by_row[a], by_row[b], regressors.firm)
        gap = 0.0 if test.same_fit else fits[a].log_likelihood - fits[b].log_likelihood
        rows.append(
            {"model_a": a, "model_b": b, "difference": gap, "p_cluster": two_sided(test.z_vuong_cluster)} | asdict(test)
        )
    too_few = regressors.too_few_defaults
    tests = with_holm(pd.DataFrame(rows, columns=_TEST_COLUMNS), "p_cluster", not too_few)
    ranked = {name: fits[name].pseudo_r2 for name in sorted(fits, key=lambda name: -fits[name].log_likelihood)}
    return VuongTests(tests, ranked, tuple(name for name in regressors.scores if name not in fits), too_few)
