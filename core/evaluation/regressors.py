"""The rows and the covariates of the information-content regressions."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import logit

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, NotApplicable, Remedy
from ..models.hazard.levels import learn_dummies
from ..models.hazard.variables import BASELINE_RATE
from ..models.inputs import Inputs
from ..models.known import latest_default_rate
from ..models.scores import Scores
from ..panel.fields import phrase_of
from ..settings import nearest
from ..stats.design import INTERCEPT, Covariate
from ..stats.links import LARGEST_LOG_ODDS
from ..stats.significance import ENOUGH_DEFAULTS
from ..words import listing
from .sample import Sample

Transform = Literal["normal_scores", "winsorize", "log_odds", "none"]

MIN_PERIODS = 4
"""The baseline rate enters the regressions only if it is known in at least this many periods."""


@dataclass(frozen=True, eq=False)
class Regressors:
    """The outcome and the covariates of the information-content regressions, for some rows of a panel.

    `scores` holds each model's transformed score. The `shared` terms enter every regression: they are the baseline
    default rate and the terms named in `controls`.
    """

    rows: Ints
    """The rows' positions in the panel."""
    outcome: Bools
    firm: Ints
    """Each row's firm, numbered from 0 without gaps."""
    scores: dict[str, Floats]
    shared: dict[str, Covariate]
    controls: tuple[str, ...] = ()

    @property
    def too_few_defaults(self) -> bool:
        return len(np.unique(self.firm[self.outcome])) < ENOUGH_DEFAULTS

    def covariates(self, models: tuple[str, ...]) -> dict[str, Covariate]:
        return self.shared | {name: self.scores[name] for name in models}

    def within(self, keep: Bools) -> "Regressors":
        if keep.all():
            return self
        firm = self.firm[keep]
        return Regressors(
            self.rows[keep],
            self.outcome[keep],
            np.cumsum(np.diff(firm, prepend=firm[:1]) != 0),
            {name: values[keep] for name, values in self.scores.items()},
            {name: values[keep] for name, values in self.shared.items()},
        )


def regressors_of(sample: Sample, transform: Transform, share: float, baseline: bool) -> Regressors:
    """Turn the sample's scores into covariates. `share` is the fraction that winsorizing clips at each end.

    The scores are transformed first, and the rows that have no baseline rate are left out afterwards.
    """
    scores = {name: _transformed(sample, name, transform, share) for name in sample.names}
    rate = _baseline_rate(sample) if baseline else None
    if rate is None:
        return Regressors(sample.rows, sample.outcome, sample.classes.cluster, scores, {})
    whole = Regressors(sample.rows, sample.outcome, sample.classes.cluster, scores, {BASELINE_RATE: rate})
    return whole.within(~np.isnan(rate))


def _baseline_rate(sample: Sample) -> Floats | None:
    """Return the latest known default rate for each row, in per cent.

    Return None if the rate is constant, or if the rows that have it span too few periods or have only one outcome.
    """
    rate = 100 * latest_default_rate(sample.panel)[sample.rows]
    known = ~np.isnan(rate)
    periods = np.count_nonzero(np.bincount(sample.period[known] - sample.period.min()))
    defaults = np.count_nonzero(sample.outcome & known)
    has_both_outcomes = 0 < defaults < np.count_nonzero(known)
    if periods < MIN_PERIODS or not has_both_outcomes or np.nanmin(rate) == np.nanmax(rate):
        return None
    return rate


def _transformed(sample: Sample, name: str, transform: Transform, share: float) -> Floats:
    model = sample.models[name]
    if transform == "normal_scores":
        return sample.ranks(name).normal_scores()
    if transform == "none":
        return sample.risk(name)
    if transform == "log_odds":
        return _log_odds(model, sample.rows)
    return winsorized(_log_odds(model, sample.rows) if model.is_probability else sample.risk(name), share)


def _log_odds(model: Scores, rows: Ints) -> Floats:
    """Return the log-odds of the model's probability. A score with none, such as Altman's, is used as it is."""
    unbounded = model.risk_of(rows) if model.probability is None else logit(model.probability[rows])
    return np.clip(unbounded, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS)


def winsorized(values: Floats, share: float) -> Floats:
    """Clip the values at the quantiles `share` and 1 − `share`.

    An infinite value counts as the finite extreme on its side. A variable with only two values is not clipped.
    """
    finite = values[np.isfinite(values)]
    if not len(finite):
        return np.sign(values)
    low, high = finite.min(), finite.max()
    bounded = np.clip(values, low, high)
    two_valued = np.all((finite == low) | (finite == high))
    return bounded if two_valued else np.clip(bounded, *np.quantile(bounded, [share, 1 - share]))


def with_controls(
    plain: Regressors, sample: Sample, others: tuple[Scores, ...], names: tuple[str, ...], share: float
) -> Regressors:
    """Add the control variables `names` to the `plain` regressors, and keep only the rows that have them all.

    Numeric controls are winsorized at `share`, and text becomes dummies. `others` are models that may be controls.
    """
    inputs = Inputs(sample.panel, others)
    _check_controls(inputs, names)
    known = [
        np.isfinite(inputs.values(name)) if inputs.is_numeric(name) else sample.panel.labels(name).codes >= 0
        for name in names
    ]
    part = plain.within(np.logical_and.reduce(known)[plain.rows])
    if part.outcome.all() or not part.outcome.any():
        rows_with_value = [np.count_nonzero(has_value[plain.rows]) for has_value in known]
        sparsest = names[int(np.argmin(rows_with_value))]
        raise NotApplicable(
            "The rows that have every control hold no default or no survivor.",
            (_remedy_without(names, sparsest),),
            advice=f"Leave out {phrase_of(sparsest)}, which is missing most often.",
        )
    controls: dict[str, Covariate] = {}
    for name in names:
        try:
            controls |= _control(inputs, part, name, share)
        except NotApplicable:
            reason = f"{name} cannot be a control: as text, it has only one usable level or far too many."
            raise NotApplicable(reason, [_remedy_without(names, name)]) from None
    return Regressors(part.rows, part.outcome, part.firm, part.scores, part.shared | controls, tuple(controls))


def _control(inputs: Inputs, part: Regressors, name: str, share: float) -> dict[str, Covariate]:
    if inputs.is_numeric(name):
        return {name: winsorized(inputs.values(name)[part.rows], share)}
    labels = inputs.panel.labels(name).on(part.rows)
    # A level with no default has no finite coefficient, so such levels are pooled.
    dummies = learn_dummies(name, labels, part.outcome.astype(np.int8), merge_below=1)
    return dict(dummies.columns(labels))


def _check_controls(inputs: Inputs, names: tuple[str, ...]) -> None:
    for name in names:
        if inputs.has(name) and name not in (INTERCEPT, BASELINE_RATE):
            continue
        lacking = [field for field in inputs.panel.missing_fields([name]) if field != name]
        if name in (INTERCEPT, BASELINE_RATE):
            cause = "that is the name of a term of the regressions. Rename the column."
        elif lacking:
            cause = f"it needs {listing(map(phrase_of, lacking))}. Map that, or take the control out."
        else:
            cure = nearest(name, inputs.panel.variables()) or " Map it, or take it out."
            cause = f"no field, ratio, column or model's output here has that name.{cure}"
        raise InputError(
            f'"{name}" is a control, but {cause}', [_remedy_without(names, name)], ("information.controls",)
        )


def _remedy_without(names: tuple[str, ...], name: str) -> Remedy:
    kept = [other for other in names if other != name]
    return Remedy(f"Take {phrase_of(name)} out of the controls", {"information": {"controls": kept}})
