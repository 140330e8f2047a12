"""Every finding about the data, the models and the study, and which of them the analyst has accepted."""

from ..errors import Finding, Remedy
from ..exhibits.blocks import Caution
from ..study.pipeline import Pipeline


def acceptance(pipeline: Pipeline, finding: Finding) -> Remedy:
    """The one click that accepts a finding, or takes that back."""
    settings = pipeline.study.verdict
    label = "Reopen" if settings.accepts(finding) else "Accept: I have checked this"
    return Remedy(label, {"verdict": {"accepted": settings.toggled(finding)}})


def warning(pipeline: Pipeline, finding: Finding) -> Caution:
    return Caution(finding.message, (*finding.remedies, acceptance(pipeline, finding)), finding.keys)
