"""The topic of the mix, which is a logit on all the models' scores: does it rank firms better than each of them?"""

from typing import Any

from ..evaluation.decision import disputed_mix
from ..evaluation.mix import Mix
from ..exhibits.blocks import Blocks, Lead, Note
from ..exhibits.formats import P_VALUE, YES_NO, Format, decimals
from ..exhibits.tables import Tables
from ..models.hazard.spec import BlendSpec
from ..study.pipeline import Pipeline
from ..study.steps import comparison
from ..words import fixed, listing
from . import cautions
from .discrimination import sentences as about_aucs
from .topic import Topic

SECTION = "The mix"

TABLES = Tables()
MIX = TABLES.add(
    "mix",
    "The mix against each model",
    lambda pipeline: comparison.mix(pipeline).table(),
    "model rows defaults p_year",
    auc_mix=Format("AUC of the mix", decimals(3)),
    auc=Format("AUC", decimals(3), "The model's own AUC, on the rows that the mix scores."),
    auc_alone=Format("AUC, refitted", decimals(3), "The AUC of the model alone, refitted by the mix's logit."),
    difference=Format("AUC gap", decimals(3), "The AUC of the mix less the model's own."),
    p_cluster=Format("p, by firm", P_VALUE, "The p-value of the gap between the mix and the refitted model."),
    real=Format("Real, pooled", YES_NO, "The mix is ahead of the model, and leads the refitted model by a real gap."),
    difference_within_periods=Format(
        "Gap within periods", decimals(3), "The gap with firms ranked within each period."
    ),
    real_within_periods=Format("Real, within", YES_NO, "The mix wins only if its lead is real within periods too."),
)


def as_model(pipeline: Pipeline) -> dict[str, Any] | None:
    """The study's entry for a blend that scores as the mix does, or None if the study has such a blend already."""
    members = comparison.mix(pipeline).members
    for spec in pipeline.study.models:
        if isinstance(spec, BlendSpec) and spec.transform != "none" and {spec.name, *spec.covariates} >= set(members):
            return None
    return {"name": "Mix", "kind": "blend", "covariates": members, "transform": "normal_scores"}


def against(mix: Mix, model: str | None = None, opening: str = "A mix") -> str:
    """Say whether the mix beats `model`, which by default is the best model that it does not beat."""
    unbeaten = [name for name in mix.trials if not mix.beats(name)]
    if model is None:
        model = max(unbeaten or mix.trials, key=lambda name: mix.trials[name].auc)
    if not unbeaten:
        outcome = "beats each of them"
    elif mix.beats(model):
        outcome = f"beats {model}, but is not proven to beat {listing(unbeaten, 'or')}"
    elif mix.auc > mix.trials[model].auc or disputed_mix(mix, model):
        outcome = f"is not proven to beat {model}"
    else:
        outcome = f"does no better than {model}"
    members = "the models" if len(mix.trials) == len(mix.sample.names) - 1 else "the models that are not in sample"
    said = (
        f"{opening} of {members} {outcome}. From {mix.first_period}, when it has enough defaults to learn from, its "
        f"AUC is {fixed(mix.auc, 3)}, against {fixed(mix.trials[model].auc, 3)} for {model}."
    )
    if lead := disputed_mix(mix, model):
        return f"{said} {about_aucs.disagreement(lead, mix.sample.panel.calendar.unit, 'It')}"
    return said


def certainty(mix: Mix, model: str) -> str:
    """Describe the tests of the AUC gap between the mix and one model, pooled and within periods."""
    trial = mix.trials[model]
    unit = mix.sample.panel.calendar.unit
    return (
        f"The mix has an AUC of {fixed(mix.auc, 3)}, and {model} {fixed(trial.auc_alone, 3)} when it is refitted in "
        f"the same way. {about_aucs.gap_and_tests(trial.gap)} With firms ranked within each {unit}, the gap is "
        f"{about_aucs.auc_gap(trial.gap_within_periods)}. {about_aucs.basis(mix.sample)}"
    )


def finding(pipeline: Pipeline) -> Blocks:
    yield from cautions.on_rankings(pipeline)
    yield Lead(against(comparison.mix(pipeline)))


def trials(pipeline: Pipeline) -> Blocks:
    """The section that compares the mix with each model in a table."""
    mix = comparison.mix(pipeline)
    recommended = comparison.decision(pipeline).recommended
    if recommended in mix.trials:
        yield certainty(mix, recommended)
    pooled = ["auc", "auc_mix", "difference", "auc_alone", "p_cluster", "p_year", "real"]
    columns = ["model", *pooled, "difference_within_periods", "real_within_periods"]
    yield MIX.show(mix.table().sort_values("auc", ascending=False, kind="stable"), columns)
    yield Note(
        "The mix weighs the models by a logit that learns from earlier periods only. Refitting alone can move a pooled "
        "AUC, so the mix is tested against each model refitted in the same way. It wins only if its lead is also real "
        "with firms ranked within each period."
    )


TOPIC = Topic(
    "mix", "Does a combination do better?", TABLES, finding, {SECTION: trials}, method="mix", method_label="Mix"
)
