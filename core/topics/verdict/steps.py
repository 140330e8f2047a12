"""Which model to trust, how sure that is, and what it is worth, in five short answers."""

from dataclasses import dataclass

import pandas as pd

from ...errors import Finding, NotApplicable, with_keys
from ...evaluation.decision import Decision, Recommendation, Standing
from ...exhibits.blocks import Answer
from ...study.conclusion import Conclusion, conclude
from ...study.pipeline import Pipeline
from ...study.steps.findings import all_findings, open_findings
from . import answers, sentences


@dataclass(frozen=True)
class Verdict:
    """A conclusion, and the words for it."""

    conclusion: Conclusion
    headline: str
    """The recommendation, or else the winner, in one line."""
    detail: str
    """What must be read with the headline. The two are the first answer."""
    answers: tuple[Answer, ...]
    findings: tuple[Finding, ...]
    """Those that the analyst has not accepted."""
    accepted: tuple[Finding, ...]

    @property
    def decision(self) -> Standing:
        return self.conclusion.decision.standing

    @property
    def winner(self) -> str | None:
        return self.conclusion.decision.winner

    @property
    def incumbent(self) -> str | None:
        return self.conclusion.decision.incumbent

    @property
    def recommendation(self) -> Recommendation | None:
        return self.conclusion.decision.recommendation

    @property
    def challenger(self) -> str | None:
        return self.conclusion.decision.challenger

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """The findings that could overturn it."""
        return tuple(finding for finding in self.findings if finding.serious)

    @property
    def reminder(self) -> str:
        """The one line that stays beside it for grave findings, although they were accepted. Often empty."""
        return sentences.reminder(self.accepted)

    @property
    def opening(self) -> str:
        return f"{self.headline} {self.detail}".strip()

    def text(self) -> str:
        said = [f"{answer.question} {answer.text}" for answer in self.answers]
        found = [
            f"{'Warning' if finding.serious else 'Note'}: {with_keys(finding.message, finding.keys)}"
            for finding in self.findings
        ]
        return "\n\n".join(filter(None, [self.opening, self.reminder, *said, *found]))

    def table(self) -> pd.DataFrame:
        rows = [("Which model?", self.opening), *((answer.question, answer.text) for answer in self.answers)]
        return pd.DataFrame(rows, columns=["question", "answer"]).assign(
            decision=self.decision, winner=self.winner, recommendation=self.recommendation, challenger=self.challenger
        )


def verdict(pipeline: Pipeline) -> Verdict:
    return pipeline.once(_verdict)


def checks(pipeline: Pipeline) -> pd.DataFrame:
    concluded = verdict(pipeline)
    rows = [
        (found.check, found.column, found.rows, with_keys(found.message, found.keys), found.serious, accepted)
        for accepted, some in ((False, concluded.findings), (True, concluded.accepted))
        for found in some
    ]
    return pd.DataFrame(rows, columns=["check", "column", "rows", "message", "serious", "accepted"])


def _verdict(pipeline: Pipeline) -> Verdict:
    found = all_findings(pipeline)
    standing = open_findings(pipeline, found)
    accepted = tuple(filter(pipeline.study.verdict.accepts, found))
    untested = Conclusion(Decision("untested"))
    if not pipeline.study.methods:
        return Verdict(untested, sentences.NO_METHODS, "", (), standing, accepted)
    try:
        conclusion = conclude(pipeline)
    except NotApplicable as stop:
        return Verdict(untested, sentences.untested(stop.reason), "", (), standing, accepted)
    said = tuple(answers.answers(conclusion, pipeline.study.report.currency))
    return Verdict(
        conclusion,
        sentences.headline(conclusion, standing),
        sentences.detail(conclusion, standing),
        said,
        standing,
        accepted,
    )
