"""`Verdict` puts the study's conclusion into words, and gives the tables `verdict` and `checks`."""

from dataclasses import dataclass

import pandas as pd

from ...errors import Finding, with_advice, with_keys
from ...evaluation.decision import Recommendation, Standing
from ...exhibits.blocks import Answer
from ...study.conclusion import Conclusion, conclusion
from ...study.pipeline import Pipeline
from . import answers, sentences


@dataclass(frozen=True)
class Verdict:
    """The study's conclusion with its wording: a headline, its detail, and the answers to further questions."""

    conclusion: Conclusion
    headline: str
    """The recommendation, or else the winner, in one line."""
    detail: str
    """The grounds and caveats that must be read with the headline."""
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
        """The open findings that could overturn the verdict."""
        return tuple(finding for finding in self.findings if finding.serious)

    @property
    def reminder(self) -> str:
        """A sentence on grave findings that the analyst has accepted, or an empty string."""
        return sentences.reminder(self.conclusion)

    @property
    def opening(self) -> str:
        """The headline and its detail, which together answer "Which model?"."""
        return f"{self.headline} {self.detail}".strip()

    @property
    def advice(self) -> str:
        """What the analyst can do if nothing could be tested, or an empty string."""
        untested = self.conclusion.untested
        return untested.advice if untested else ""

    def text(self) -> str:
        """The whole verdict as the command prints it, with the open findings last."""
        said = [f"{answer.question} {with_advice(answer.text, answer.advice)}" for answer in self.answers]
        found = [
            f"{'Warning' if finding.serious else 'Note'}: {with_keys(finding.message, finding.keys)}"
            for finding in self.findings
        ]
        return "\n\n".join(filter(None, [with_advice(self.opening, self.advice), self.reminder, *said, *found]))

    def table(self) -> pd.DataFrame:
        """The table `verdict`, with a row for each question."""
        rows = [("Which model?", self.opening), *((answer.question, answer.text) for answer in self.answers)]
        return pd.DataFrame(rows, columns=["question", "answer"]).assign(
            decision=self.decision, winner=self.winner, recommendation=self.recommendation, challenger=self.challenger
        )


def verdict(pipeline: Pipeline) -> Verdict:
    return pipeline.once(_verdict)


def checks(pipeline: Pipeline) -> pd.DataFrame:
    """The table `checks`, with a row for each finding, open or accepted."""
    concluded = verdict(pipeline)
    rows = []
    for accepted, findings in ((False, concluded.findings), (True, concluded.accepted)):
        for finding in findings:
            message = with_keys(finding.message, finding.keys)
            rows.append((finding.check, finding.column, finding.rows, message, finding.serious, accepted))
    return pd.DataFrame(rows, columns=["check", "column", "rows", "message", "serious", "accepted"])


def _verdict(pipeline: Pipeline) -> Verdict:
    found = conclusion(pipeline)
    said = tuple(answers.answers(found, pipeline.study.report.currency))
    return Verdict(found, sentences.headline(found), sentences.detail(found), said)
