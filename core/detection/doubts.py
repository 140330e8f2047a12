"""A guess that decides who defaulted is beyond doubt, or it is a question."""

from dataclasses import dataclass, field, replace

from ..errors import Finding, InputError

OUTCOME_DOUBTS = frozenset(
    {"flag", "outcome", "events", "exit_types", "unmatched", "lost_defaults", "missed_defaults"}
    | {"late_defaults", "unobserved_defaults", "no_survivors", "no_defaults"}
)
"""The checks whose serious findings cast doubt on who defaulted, or when."""


@dataclass(frozen=True, eq=False)
class Doubts:
    """What comes up while the outcome is read. Unless it `asks`, a doubt is a serious finding."""

    asks: bool
    findings: list[Finding] = field(default_factory=list)

    def note(self, *findings: Finding) -> None:
        self.findings.extend(findings)

    def ask(self, question: Finding, meanwhile: str) -> None:
        """`meanwhile` says how the file is read where the question is not put."""
        if self.asks:
            raise InputError(question.message, question.remedies, question.keys)
        self.warn(question, meanwhile)

    def warn(self, question: Finding, meanwhile: str) -> None:
        self.note(replace(question, message=f"{question.message} {meanwhile}", serious=True))
