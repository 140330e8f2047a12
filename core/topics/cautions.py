"""A topic may be read on its own, so it repeats what would mislead its reader."""

from collections import defaultdict
from collections.abc import Iterable

from ..errors import Finding
from ..exhibits.blocks import Blocks, Caution
from ..panel.fields import label_of
from ..study.pipeline import Pipeline
from ..study.steps.findings import input_findings, open_findings, signs_of_oversampling
from ..words import listing
from .models.sentences import in_sample


def suspects(findings: Iterable[Finding]) -> str:
    """What may give the outcome away, or nothing."""
    leaks = [finding for finding in findings if finding.check == "leak" and finding.serious]
    if not leaks:
        return ""
    return listing(dict.fromkeys(label_of(leak.column) for leak in leaks if leak.column)) or "something in the data"


def of_leaks(findings: Iterable[Finding]) -> Blocks:
    if named := suspects(findings):
        yield Caution(
            f"Do not rely on these results yet: {named} may give the outcome away, so the verdict names no winner."
        )


def on_rankings(pipeline: Pipeline) -> Blocks:
    """A suspected leak, and in-sample scores."""
    yield from of_leaks(open_findings(pipeline))
    if flattered := in_sample(pipeline.all_scores()):
        yield Caution(f"In sample. {flattered}")


def on_levels(pipeline: Pipeline) -> Blocks:
    """Oversampled defaults spoil PDs and profits, and leave rankings as they are."""
    yield from (Caution(finding.message) for finding in signs_of_oversampling(input_findings(pipeline)))


def on_absent_models(pipeline: Pipeline) -> Blocks:
    """A caution for each reason why chosen models have no scores, and so are missing from a comparison."""
    failed_by_reason = defaultdict(list)
    for scores in pipeline.all_scores():
        if scores.failure:
            failed_by_reason[scores.failure].append(scores)
    for reason, failed in failed_by_reason.items():
        names = listing(scores.name for scores in failed)
        verb = "has no scores, and is" if len(failed) == 1 else "have no scores, and are"
        yield Caution(f"{names} {verb} left out here. {reason}", keys=failed[0].failure_keys)
