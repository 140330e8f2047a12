"""Warnings that several topics show. A topic may be read on its own, so each repeats what could mislead."""

from collections import defaultdict
from collections.abc import Iterable

from ..errors import Finding, Remedy
from ..exhibits.blocks import Blocks, Caution
from ..panel.fields import label_of
from ..study.pipeline import Pipeline
from ..study.steps.findings import input_findings, open_findings, signs_of_oversampling
from ..words import as_subject, listing
from .models.sentences import in_sample


def suspects(findings: Iterable[Finding]) -> str:
    """The columns that may leak the outcome, as a phrase, or an empty string if no serious leak was found."""
    leaks = [finding for finding in findings if finding.check == "leak" and finding.serious]
    if not leaks:
        return ""
    columns = dict.fromkeys(label_of(leak.column) for leak in leaks if leak.column)
    if not columns:
        return "something in the data"
    return listing(columns)


def of_leaks(findings: Iterable[Finding]) -> Blocks:
    """Yield a caution if any of the findings is a serious leak of the outcome."""
    if named := suspects(findings):
        yield Caution(
            f"These results are not reliable yet: {named} may give the outcome away, so the verdict names no winner."
        )


def on_rankings(pipeline: Pipeline) -> Blocks:
    """Yield the cautions that bear on a ranking of the models: a suspected leak, and in-sample scores."""
    yield from of_leaks(open_findings(pipeline))
    if flattered := in_sample(pipeline.all_scores()):
        yield Caution(f"In sample. {flattered}")


def on_levels(pipeline: Pipeline) -> Blocks:
    """Yield a caution for each sign of oversampled defaults, which spoil PDs and profits but not rankings."""
    yield from (
        Caution(finding.statement, advice=finding.advice) for finding in signs_of_oversampling(input_findings(pipeline))
    )


def on_absent_models(pipeline: Pipeline) -> Blocks:
    """A caution for each reason why chosen models have no scores, and so are missing from a comparison."""
    failed_by_reason = defaultdict(list)
    for scores in pipeline.all_scores():
        if scores.failure:
            failed_by_reason[scores.failure].append(scores)
    for reason, failed in failed_by_reason.items():
        names = as_subject(*(scores.name for scores in failed))
        verb = "has no scores, and is" if len(failed) == 1 else "have no scores, and are"
        yield Caution(
            f"{names} {verb} left out here. {reason}", keys=failed[0].failure_keys, advice=failed[0].failure_advice
        )


def acceptance(pipeline: Pipeline, finding: Finding) -> Remedy:
    """The button that accepts a finding, or reopens it if it is accepted already."""
    settings = pipeline.study.verdict
    label = "Reopen" if settings.accepts(finding) else "Accept: I have checked this"
    return Remedy(label, {"verdict": {"accepted": settings.toggled(finding)}})


def warning(pipeline: Pipeline, finding: Finding) -> Caution:
    """The caution that shows a finding, with a button to accept it."""
    return Caution.of(finding, acceptance(pipeline, finding))
