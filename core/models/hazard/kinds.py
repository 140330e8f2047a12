"""The declarations of the kinds `hazard` and `blend`."""

from dataclasses import replace
from typing import Any

from ...errors import NotApplicable
from ..declaration import CovariatesForm, ModelKind
from ..inputs import Inputs
from .learner import BlendLearner, HazardLearner
from .spec import BlendSpec, HazardSpec
from .variables import AGE


def _needs(spec: HazardSpec) -> tuple[str, ...]:
    return (*spec.covariates, AGE) if "age" in spec.baseline else spec.covariates


def _check(inputs: Inputs, spec: HazardSpec) -> None:
    panel = inputs.panel
    if not spec.covariates and not spec.baseline:
        wanted = "the models to blend" if isinstance(spec, BlendSpec) else "at least one variable"
        reason = "It has no covariates, so every firm would get the same score."
        advice = f"Choose {wanted}."
        raise NotApplicable(reason, keys=("models.covariates",), advice=advice)
    if spec.exits != "censored" and not panel.has_exit_types:
        reason = "The panel does not say how firms leave."
        advice = "Map the exit type, or treat other exits as censored."
        raise NotApplicable(reason, keys=("columns.exit_type", "models.exits"), advice=advice)
    if {"period", "trailing_rate"} & set(spec.baseline) and panel.period.min() == panel.period.max():
        raise NotApplicable(
            "Its baseline varies by period, and the panel has only one.",
            advice="Map the period, or change the baseline.",
        )
    if "age" in spec.baseline and panel.has(AGE) and not panel.is_numeric(AGE):
        raise NotApplicable(
            "The field age holds text, and a baseline by age needs years.", advice="Map another column to age."
        )


_HAZARD = ModelKind(
    kind="hazard",
    label="Hazard model",
    family="fitted",
    source="Shumway (2001); Rommer (2005); Mitchell (2015)",
    formula="PD = F(baseline + b₁x₁ + … + bₖxₖ), with F the logit, probit or complementary log-log link",
    note="Its coefficients are fitted to this panel's defaults, on the chosen covariates.",
    summary="A regression of default on {inputs}",
    spec=HazardSpec,
    needs=_needs,
    needs_choice=True,
    check=_check,
    learner=HazardLearner,
    form=CovariatesForm("Hazard model", "Covariates"),
)
_BLEND = replace(
    _HAZARD,
    kind="blend",
    label="Blend of models",
    source="A hazard model on other models' scores",
    formula="PD = F(baseline + b₁s₁ + … + bₖsₖ), with each score s rising with risk, and a probability as log-odds",
    note="It learns only from rows that all of its models score, so it starts later than a fitted model within it.",
    summary="A weighted combination of {inputs}",
    spec=BlendSpec,
    learner=BlendLearner,
    form=CovariatesForm("Blend", "Models to blend"),
    takes_models=True,
)

KINDS: tuple[ModelKind[Any], ...] = (_HAZARD, _BLEND)
