"""A hazard model fitted on all periods, which is what the lab examines. Its forecasts come from other fits."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...errors import NotApplicable
from ...panel.panel import Panel
from ...stats.auc import ClusteredOutcome, placements
from ...stats.design import Covariate
from ...stats.random_intercept import RandomInterceptFit
from ...stats.ranks import Ranks
from ...stats.sandwich import StandardErrors
from ...stats.significance import ENOUGH_DEFAULTS, is_significant, two_sided
from ...words import count
from ...work import cached_property, stage
from ..fitted import InputTable, Outcome
from ..fitting import TrainingData
from ..inputs import Inputs
from ..scores import Scores
from ..scoring import require_runnable
from .learner import HazardFit, HazardLearner
from .spec import HazardSpec

_COUNTS = ("rows", "firms", "defaults", "events", "parameters")
_FIT_COLUMNS = (
    *("model", "link", "exits", *_COUNTS, "log_likelihood", "pseudo_r2", "aic", "auc_in_sample"),
    *("sigma_u", "rho", "lr_sigma_u", "p_sigma_u", "failure"),
)


@dataclass(frozen=True, eq=False)
class Estimation:
    """A fit on every usable row with a known outcome, with its standard errors and its in-sample probabilities."""

    learner: HazardLearner
    data: TrainingData
    rows: Ints
    """The positions in the panel of the rows that were fitted."""
    fit: HazardFit
    errors: StandardErrors
    probability: Floats

    @property
    def spec(self) -> HazardSpec:
        return self.learner.spec

    @property
    def inputs(self) -> InputTable:
        """The inputs of the fitted rows."""
        return self.data.inputs.take(self.rows)

    @property
    def outcome(self) -> Outcome:
        """The outcome of the fitted rows."""
        return self.data.outcome.take(self.rows)

    @property
    def rows_left_out(self) -> int:
        """The number of rows that have a known outcome, but lack an input."""
        return int(np.count_nonzero(self.data.outcome.event >= 0)) - len(self.rows)

    @cached_property
    def event(self) -> Bools:
        """Whether each fitted row has the event that is scored: a default, or any exit if exits are pooled."""
        return np.asarray(self.learner.modelled_events(self.outcome) == 1)

    @cached_property
    def defaulting_firms(self) -> int:
        outcome = self.outcome
        return len(np.unique(outcome.firm[outcome.event == 1]))

    @property
    def too_few_defaults(self) -> bool:
        return self.defaulting_firms < ENOUGH_DEFAULTS

    def is_significant(self, p_values: Floats | float) -> Bools:
        """Return which of these p-values are significant. With too few defaults, none is."""
        return is_significant(p_values, not self.too_few_defaults)

    @cached_property
    def auc(self) -> float:
        return placements(Ranks.of(self.probability), ClusteredOutcome(self.event, self.outcome.firm)).auc

    @property
    def aic(self) -> float:
        return 2 * (len(self.fit.regression.covariance) - self.fit.regression.log_likelihood)

    def terms(self) -> dict[str, Covariate]:
        return self.fit.recipe.terms(self.inputs)

    def coefficients(self) -> pd.DataFrame:
        """Return a row for each term, with its estimate, standard errors and p-value."""
        table, se = self.errors.table(), self.errors.se
        table["p_value"] = [two_sided(z) for z in self.errors.estimates / np.where(se > 0, se, np.nan)]
        steps = {term for dummies in self.fit.recipe.dummies if dummies.ordered for term in dummies.terms}
        one_equation = [False, *(term in steps for term in self.fit.regression.covariates)]
        return of_model(self.spec.name, table.assign(baseline_dummy=np.resize(one_equation, len(table))))

    def statistics(self) -> dict[str, object]:
        """Return this fit's row of the table `fits`."""
        regression = self.fit.regression
        row: dict[str, object] = {
            "rows": len(self.rows),
            "firms": self.errors.firms,
            "defaults": self.data.count_defaults(self.rows),
            "events": np.count_nonzero(self.learner.modelled_events(self.outcome)),
            "parameters": len(regression.covariance),
            "log_likelihood": regression.log_likelihood,
            "pseudo_r2": regression.pseudo_r2,
            "aic": self.aic,
            "auc_in_sample": self.auc,
        }
        if isinstance(regression, RandomInterceptFit):
            row |= {"sigma_u": regression.sigma, "rho": regression.rho}
            row |= {"lr_sigma_u": regression.likelihood_ratio, "p_sigma_u": regression.p_sigma}
        return row


def estimate(panel: Panel, spec: HazardSpec, others: tuple[Scores, ...] = ()) -> Estimation:
    """Fit on every row with a known outcome and complete covariates. `others` are the models among the covariates."""
    inputs = Inputs(panel, others)
    require_runnable(inputs, spec)
    learner = HazardLearner(spec)
    return fit_all_periods(learner, TrainingData.read(learner, inputs))


def fit_all_periods(learner: HazardLearner, data: TrainingData) -> Estimation:
    """Fit on all the training rows of `data`. Raise `NotApplicable` if that fails."""
    rows = data.training_rows()
    defaults = data.count_defaults(rows)
    if not 0 < defaults < len(rows):
        raise NotApplicable(
            f"It has {count(len(rows), 'row')} with a known outcome and all its covariates, and "
            f"{count(defaults, 'default')} among them. A fit needs both defaults and survivors.",
            advice="Leave out a covariate with many blanks, or check the outcome.",
        )
    with stage(f"Fitting {learner.spec.name} on all periods"):
        inputs, outcome = data.inputs.take(rows), data.outcome.take(rows)
        fit = learner.fit_regression(inputs, outcome)
        terms = fit.recipe.terms(inputs)
        errors = learner.errors(fit.regression, terms, outcome)
        return Estimation(learner, data, rows, fit, errors, fit.regression.predict(terms, len(rows)))


def fits_table(fitted: Iterable[tuple[HazardSpec, Estimation | NotApplicable]]) -> pd.DataFrame:
    """Return a row for each specification. One that could not be fitted has its reason under `failure`."""
    rows = [
        {"model": spec.name, "link": spec.link, "exits": spec.exits}
        | ({"failure": result.message} if isinstance(result, NotApplicable) else result.statistics())
        for spec, result in fitted
    ]
    return pd.DataFrame(rows, columns=_FIT_COLUMNS).astype(dict.fromkeys(_COUNTS, "Int64"))


def of_model(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with a first column, `model`, that holds this name."""
    return table.assign(model=name)[["model", *table.columns]]
