"""Which model to trust, how sure that is, and what it is worth, in five short answers."""

from dataclasses import dataclass

import pandas as pd

from ...errors import Finding, with_keys
from ...evaluation.decision import Recommendation, Standing
from ...exhibits.blocks import Answer
from ...study.conclusion import Conclusion, conclusion
from ...study.pipeline import Pipeline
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

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings that the analyst has not accepted."""
        return self.conclusion.findings

    @property
    def accepted(self) -> tuple[Finding, ...]:
        return self.conclusion.accepted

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
        return sentences.reminder(self.conclusion)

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
    found = conclusion(pipeline)
    said = tuple(answers.answers(found, pipeline.study.report.currency))
    return Verdict(found, sentences.headline(found), sentences.detail(found), said)
