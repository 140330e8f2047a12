"""The rule for choosing a column: accept a known name whose values fit, and otherwise rank the candidates and ask.

Other modules describe each column that could fill a role as a `Candidate`, and `rank` decides among them. How an
uncertain choice is put to the analyst depends on what is at stake. A choice that decides who defaulted goes through
`Ambiguities`, which stops with a question. Any other choice takes the best candidate, and the analyst can change it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from ..errors import Finding, InputError

OUTCOME_DOUBTS = frozenset(
    {"flag", "outcome", "events", "exit_types", "unmatched", "lost_defaults", "missed_defaults"}
    | {"late_defaults", "unobserved_defaults", "no_survivors", "no_defaults"}
)
"""The names of the checks whose serious findings cast doubt on who defaulted, or when."""


@dataclass(frozen=True)
class Candidate:
    """A column that could fill a role, such as the firm or the date of default."""

    column: str
    reason: str = ""
    """A sentence that tells the analyst why the column was chosen."""
    has_known_name: bool = True
    values_fit: bool = True
    """Whether the column's values bear out the role. Without a known name, they must prove it by themselves."""
    evidence: tuple[float, ...] = ()
    """Scores that order the candidates. They are compared from left to right, and higher is better."""


@dataclass(frozen=True)
class Ranking:
    """The candidates for one role, from the likeliest, and whether the first can be accepted without asking."""

    candidates: list[Candidate]
    is_certain: bool

    @property
    def columns(self) -> list[str]:
        return [candidate.column for candidate in self.candidates]

    @property
    def best(self) -> Candidate | None:
        return next(iter(self.candidates), None)


def rank(candidates: Iterable[Candidate], agree: Callable[[str, str], bool] | None = None) -> Ranking:
    """Order the candidates for a role, and say whether the first is certain. Ties keep the order given.

    The contenders are the columns with a known name or, if there are none, the columns whose values fit. The choice is
    certain if there is one contender and its values fit. Several contenders count as one if `agree(first, other)` says
    that they would give the same result.
    """
    ordered = sorted(candidates, key=lambda candidate: candidate.evidence, reverse=True)
    contenders = [candidate for candidate in ordered if candidate.has_known_name]
    if not contenders:
        contenders = [candidate for candidate in ordered if candidate.values_fit]
    if not contenders:
        return Ranking(ordered, is_certain=False)
    first, *rivals = contenders
    is_undisputed = all(agree is not None and agree(first.column, rival.column) for rival in rivals)
    others = [candidate for candidate in ordered if candidate not in contenders]
    return Ranking([*contenders, *others], is_certain=first.values_fit and is_undisputed)


@dataclass(frozen=True, eq=False)
class Ambiguities:
    """Collects the findings that arise while the outcome is read, and raises the questions among them.

    If `asks` is false, nobody can answer, so each question becomes a serious finding instead.
    """

    asks: bool
    findings: list[Finding] = field(default_factory=list)

    def note(self, *findings: Finding) -> None:
        self.findings.extend(findings)

    def ask(self, question: Finding, meanwhile: str) -> None:
        """Raise the question as an `InputError`, or `warn` of it if nobody can answer."""
        if self.asks:
            raise InputError(question.message, question.remedies, question.keys)
        self.warn(question, meanwhile)

    def warn(self, question: Finding, meanwhile: str) -> None:
        """Record the question as a serious finding. `meanwhile` is a sentence on how the file is read until then."""
        self.note(replace(question, statement=f"{question.statement} {meanwhile}", serious=True))
