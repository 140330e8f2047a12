"""The sentences of the verdict, for a reader with no statistics."""

from collections.abc import Iterable

import pandas as pd

from ...errors import Finding, NotApplicable
from ...evaluation.cohorts import Cohorts
from ...evaluation.discrimination import Discrimination
from ...evaluation.sample import Sample
from ...panel.checks.defaults import ENOUGH_DEFAULTS
from ...panel.fields import label_of
from ...panel.guessing.guess import Guess
from ...panel.settings import PanelSettings
from ...words import count, fixed, listing, p_clause, percent

NO_METHODS = "The models have scored the panel. The study asks for no comparison, so there is no verdict."
OUT_OF_TIME = "Prices use earlier defaults only."


def untested(sample: Sample | NotApplicable) -> str:
    return f"There is no verdict yet. {sample.reason if isinstance(sample, NotApplicable) else ''}"


def leaks(findings: Iterable[Finding]) -> str:
    """What may give the outcome away, or nothing."""
    found = [finding for finding in findings if finding.check == "leak" and finding.serious]
    if not found:
        return ""
    columns = dict.fromkeys(label_of(finding.column) for finding in found if finding.column)
    return listing(columns) or "something in the data"


def leak_caution(findings: Iterable[Finding]) -> str:
    """For any page or section that ranks models while the verdict names no winner."""
    if suspects := leaks(findings):
        return (
            f"Do not rely on these results yet: {suspects} may give the outcome away, so the verdict names no winner."
        )
    return ""


def headline(decision: str, result: Discrimination, sample: Sample, findings: tuple[Finding, ...]) -> str:
    leader, *others = result.ranking
    if decision == "leak":
        return f"No winner can be named yet: {leaks(findings)} may give the outcome away."
    if decision == "too_few_defaults":
        failing = count(sample.defaulting_firms, "firm defaults", "firms default")
        return f"There are too few defaults to name a winner: {failing}, and it takes {ENOUGH_DEFAULTS}."
    if decision == "no_better_than_chance":
        return f"{'No model is' if others else f'{leader} is not'} shown to rank these firms better than a coin toss."
    in_sample = sample.models[leader].in_sample
    if decision == "alone":
        said = f"{leader} ranks these firms better than chance. Add another model to compare it with."
    elif decision == "tie":
        level = listing(result.level_with_leader, "or")
        said = f"There is no clear winner: the data cannot tell {leader} apart from {level}."
    else:
        best = f"the best of {len(others) + 1} models" if len(others) > 1 else f"better than {others[0]}"
        said = f"{leader} is {best} on these firms{'' if in_sample else ', and its lead is real'}."
    if in_sample:
        return f"In sample only: {said} {leader} was fitted on these very defaults, which flatters it."
    if any(finding.serious for finding in findings):
        return f"{said} Read the warnings before you rely on that."
    return said


def certainty(result: Discrimination, sample: Sample) -> str:
    leader, *others = result.ranking
    decimals = 1 if not others or result.auc(leader) - result.auc(others[0]) >= 0.001 else 2
    ranks = (
        f"Given one firm that defaults and one that does not, {leader} picks out the defaulter "
        f"{percent(result.auc(leader), decimals)} of the time (its AUC)"
    )
    if others:
        second = f"{percent(result.auc(others[0]), decimals)} for {others[0]}"
        return f"{ranks}, against {second}. {_chance(result)} {_basis(sample)}"
    if result.too_few_defaults:
        return f"{ranks}. {_basis(sample)}"
    low, high = (percent(result.table[end].iloc[0], 0) for end in ("auc_low", "auc_high"))
    return f"{ranks}. Allowing for chance, that is {low} to {high}. {_basis(sample)}"


def _chance(result: Discrimination) -> str:
    leader, second, *_ = result.ranking
    test, level = result.test(leader, second), result.level_with_leader
    if test["same_ranking"]:
        return "The two give the same ranking."
    if result.too_few_defaults or pd.isna(test["p_holm"]):
        return "With so few defaults, that is only a guide."
    if not test["significant"]:
        behind = [other for other in result.ranking[1:] if other not in level]
        rest = f" {listing(behind)} {'is' if len(behind) == 1 else 'are'} clearly behind {leader}." if behind else ""
        return f"Chance alone could make that gap ({p_clause(test['p_holm'])}).{rest}"
    rest = f" The lead over {listing(level)} is less steady from firm to firm, and could be chance." if level else ""
    return f"Such a gap is too wide to be chance ({p_clause(test['p_holm'])}).{rest}"


def _basis(sample: Sample) -> str:
    label, first, last = sample.panel.calendar.label, sample.period.min(), sample.period.max()
    span = f" from {label(first)} to {label(last)}" if first < last else ""
    within = f" within {count(sample.panel.horizon_months, 'month')}" if sample.panel.has_periods else ""
    failed = count(sample.defaulting_firms, "firm")
    return f"This rests on {count(sample.size, 'forecast')}{span}, and {failed} that defaulted{within}."


def over_time(by_period: pd.DataFrame, result: Discrimination, unit: str) -> str:
    leader, *others = result.ranking
    areas = by_period.pivot(index="period", columns="model", values="auc").dropna()
    periods = f"{count(len(areas), unit)} with defaults"
    if len(areas) < 2:
        return f"That cannot be told from {periods}."
    if not others:
        return (
            f"Over the {periods}, its AUC runs from {fixed(areas[leader].min(), 2)} to {fixed(areas[leader].max(), 2)}."
        )
    leads = areas[leader] - areas[others[0]]
    ahead = int((leads > 0).sum())
    if not leads.any():
        return f"{leader} and {others[0]} are level in all {periods}."
    answer = "Yes" if ahead == len(areas) else "Mostly" if 3 * ahead >= 2 * len(areas) else "Not steadily"
    tally = f"{leader} is ahead of {others[0]} in {ahead} of the {periods}."
    return f"The lead is not proven. {tally}" if others[0] in result.level_with_leader else f"{answer}. {tally}"


def additions(cohorts: Cohorts, leader: str) -> str:
    if adding := cohorts.adding_to(leader):
        spot = "spot" if adding[1:] else "spots"
        return f"Yes. {listing(adding)} {spot} defaulters that {leader} misses, so a blend may do better."
    if cohorts.tests.loc[cohorts.tests["first"] == leader, "z_cluster"].isna().all():
        return f"That cannot be tested here, as no other model varies where {leader} leaves any doubt."
    return f"Nothing that the data can show. No other model is proven to add to {leader}."


def guesses(study: PanelSettings, guess: Guess) -> str:
    """For a run whose study maps no columns, where no page shows what was assumed."""
    mapped = ", ".join(f'{field} = "{column}"' for field, column in study.columns.items()) or "none"
    flag = ""
    if "default" in study.columns and guess.changes.get("outcome", {}).get("flag") == study.outcome.flag:
        flag = f' The flag is read as "{study.outcome.flag}". {guess.reasons.get("flag", "")}'
    return (
        f"The columns were guessed: {mapped}.{flag} The money unit is {study.data.money_unit:,.0f}. "
        "If any of that is wrong, correct it in study.toml and run again with --study."
    )
