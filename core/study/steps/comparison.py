"""The comparison of the models on the matched sample, and the decision that follows from it."""

from contextlib import suppress

from ...errors import NotApplicable
from ...evaluation.decision import Decision, decide
from ...evaluation.discrimination import Discrimination, discriminate
from ...evaluation.mix import Mix, fit_mix
from ...evaluation.steadiness import Certainty, weigh
from ..pipeline import Pipeline
from .findings import incumbent, open_findings


def matched(pipeline: Pipeline) -> Discrimination:
    """The AUCs and their tests on the matched sample, with all periods pooled."""
    return pipeline.on_sample(discriminate)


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
    result = matched(pipeline)
    in_use = incumbent(pipeline)
    mixed = None
    if in_use:
        with suppress(NotApplicable):
            mixed = mix(pipeline)
    leak = any(finding.check == "leak" and finding.serious for finding in open_findings(pipeline))
    return pipeline.cached(decide, result, in_use, mixed, leak)


def certainty(pipeline: Pipeline) -> Certainty:
    return pipeline.on_sample(weigh, matched(pipeline), decision(pipeline))
