"""Which model to trust, how sure that is, and what it is worth, in a few plain sentences."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import pandas as pd

from ..errors import Finding, NotApplicable
from ..evaluation.discrimination import Discrimination
from ..evaluation.sample import Sample
from .sentences import discrimination as about_aucs
from .sentences import lending as about_lending
from .sentences import verdict as sentences

if TYPE_CHECKING:
    from .results import Results

Decision = Literal["winner", "tie", "alone", "too_few_defaults", "leak", "no_better_than_chance", "untested"]


@dataclass(frozen=True)
class Statement:
    """One answer, and where its evidence is: a page, which is also a section of the report, and a tab on it."""

    question: str
    text: str
    page: str
    tab: str | None = None


@dataclass(frozen=True)
class Verdict:
    decision: Decision
    winner: str | None
    headline: str
    statements: tuple[Statement, ...]
    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """The findings that could overturn it."""
        return tuple(finding for finding in self.findings if finding.serious)

    def text(self) -> str:
        answers = [f"{statement.question} {statement.text}" for statement in self.statements]
        findings = [f"{'Warning' if finding.serious else 'Note'}: {finding.message}" for finding in self.findings]
        return "\n\n".join([self.headline, *answers, *findings])

    def table(self) -> pd.DataFrame:
        rows = [("Which model?", self.headline), *((said.question, said.text) for said in self.statements)]
        return pd.DataFrame(rows, columns=["question", "answer"]).assign(decision=self.decision, winner=self.winner)


def verdict(results: Results) -> Verdict:
    findings, sample = results.findings(), results.sample()
    if not results.study.methods:
        return Verdict("untested", None, sentences.NO_METHODS, (), findings)
    result = results.discrimination.matched()
    if isinstance(sample, NotApplicable) or isinstance(result, NotApplicable):
        return Verdict("untested", None, sentences.untested(sample), (), findings)
    findings = (*findings, *about_aucs.wrong_way(result))
    decision, leader = _decide(result, findings), result.ranking[0]
    question = "What do the suspect figures say?" if decision == "leak" else "How sure is that?"
    statements = [Statement(question, sentences.certainty(result, sample), "discrimination", "Tests")]
    if decision in ("winner", "tie", "alone"):
        statements += _consequences(results, result, sample)
    headline = sentences.headline(decision, result, sample, findings)
    return Verdict(decision, leader if decision == "winner" else None, headline, tuple(statements), findings)


def _decide(result: Discrimination, findings: tuple[Finding, ...]) -> Decision:
    if sentences.leaks(findings):
        return "leak"
    if result.too_few_defaults:
        return "too_few_defaults"
    if not result.table.set_index("model").loc[result.ranking[0], "auc_low"] > 0.5:
        return "no_better_than_chance"
    if len(result.ranking) == 1:
        return "alone"
    return "tie" if result.level_with_leader else "winner"


def _consequences(results: Results, result: Discrimination, sample: Sample) -> Iterator[Statement]:
    methods, (leader, *others) = results.study.methods, result.ranking
    by_period = results.discrimination.by_period()
    if not isinstance(by_period, NotApplicable) and by_period["period"].nunique() > 1:
        over_time = sentences.over_time(by_period, result, sample.panel.calendar.unit)
        yield Statement("Does it hold over time?", over_time, "discrimination", "By period")
    if others and "cohorts" in methods and not isinstance(cohorts := results.cohorts.analysis(), NotApplicable):
        yield Statement(
            "Do the others add anything?", sentences.additions(cohorts, leader), "cohorts", "Which adds to which"
        )
    if others and "lending" in methods:
        yield Statement("What is it worth?", _worth(results, leader), "lending", "Profit")


def _worth(results: Results, leader: str) -> str:
    market = results.lending.of_leaders()
    if isinstance(market, NotApplicable):
        return f"That cannot be told here. {market.reason}"
    gap = results.lending.gap(market)
    if isinstance(gap, NotApplicable):
        return gap.reason
    said = f"{about_lending.worth(market, gap)} {sentences.OUT_OF_TIME}"
    return f"The higher AUC of {leader} did not pay here. {said}" if market.gap < 0 else said
