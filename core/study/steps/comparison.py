"""The comparison of the models on the matched sample, and the decision that follows from it."""

from contextlib import suppress

from ...errors import NotApplicable
from ...evaluation.decision import Decision, decide
from ...evaluation.discrimination import Discrimination, discriminate
from ...evaluation.evidence import AucGapEvidence, gap_evidence
from ...evaluation.mix import Mix, fit_mix
from ..pipeline import Pipeline
from .findings import incumbent, open_findings


def matched(pipeline: Pipeline) -> Discrimination:
    """The AUCs and their tests on the matched sample, with all periods pooled."""
    return pipeline.on_sample(discriminate)


def within_periods(pipeline: Pipeline) -> Discrimination:
    """The AUCs and their tests on the matched sample, with firms ranked within each period."""
    sample = pipeline.sample()
    if sample.period.min() == sample.period.max():
        return matched(pipeline)
    return pipeline.cached(discriminate, sample.ranked_within_periods())


def ranking(pipeline: Pipeline) -> list[str]:
    """The compared models from the highest AUC down, or an empty list if there is nothing to compare."""
    with suppress(NotApplicable):
        return matched(pipeline).ranking
    return []


def mix(pipeline: Pipeline) -> Mix:
    if "mix" not in pipeline.study.methods:
        raise NotApplicable("The mix is switched off in the study.", keys=("methods",))
    return pipeline.on_sample(fit_mix)


def decision(pipeline: Pipeline) -> Decision:
    """Which model wins, and whether to keep the incumbent, to switch or to combine."""
    if incumbent(pipeline):
        with suppress(NotApplicable):
            return _decide(pipeline, mix(pipeline))
    return decision_without_mix(pipeline)


def decision_without_mix(pipeline: Pipeline) -> Decision:
    """The decision between the single models. It has the same recommended model, and spares fitting the mix."""
    return _decide(pipeline, None)


def _decide(pipeline: Pipeline, mixed: Mix | None) -> Decision:
    leak = any(finding.check == "leak" and finding.serious for finding in open_findings(pipeline))
    return pipeline.cached(decide, matched(pipeline), within_periods(pipeline), incumbent(pipeline), mixed, leak)


def evidence(pipeline: Pipeline) -> AucGapEvidence:
    return pipeline.on_sample(gap_evidence, matched(pipeline), within_periods(pipeline), decision(pipeline))
