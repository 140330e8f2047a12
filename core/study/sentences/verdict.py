"""The sentences of the verdict, for a reader with no statistics."""

import pandas as pd

from ...errors import Finding, NotApplicable
from ...evaluation.cohorts import Cohorts
from ...evaluation.discrimination import Discrimination
from ...evaluation.sample import Sample
from ...panel.checks.defaults import ENOUGH_DEFAULTS
from ...panel.guessing.guess import Guess
from ...panel.settings import PanelSettings
from ...words import count, fixed, listing, p_clause, percent

NO_METHODS = "The models have scored the panel. The study asks for no comparison, so there is no verdict."
OUT_OF_TIME = "Both banks price from earlier defaults only."


def untested(sample: Sample | NotApplicable) -> str:
    return f"There is no verdict yet. {sample.reason if isinstance(sample, NotApplicable) else ''}"


def headline(decision: str, result: Discrimination, sample: Sample, findings: tuple[Finding, ...]) -> str:
    leader, *others = result.ranking
    if decision == "leak":
        leaks = dict.fromkeys(f.column for f in findings if f.check == "leak" and f.serious and f.column)
        return f"No winner can be named yet: {listing(leaks) or 'something in the data'} may give the outcome away."
    if decision == "too_few_defaults":
        return (
            f"There are too few defaults to name a winner: {count(sample.defaulting_firms, 'firm')} "
            f"default{'s' * (sample.defaulting_firms == 1)}, and it takes {ENOUGH_DEFAULTS}."
        )
    if decision == "no_better_than_chance":
        return f"{'No model is' if others else f'{leader} is not'} shown to rank these firms better than a coin toss."
    if decision == "alone":
        said = f"{leader} ranks these firms better than chance. Add another model to compare it with."
    elif decision == "tie":
        level = listing(result.level_with_leader, "or")
        said = f"There is no clear winner: the data cannot tell {leader} apart from {level}."
    else:
        said = f"{leader} is the best of {count(len(others) + 1, 'model')} on these firms, and its lead is real."
    if sample.models[leader].in_sample:
        return f"In sample only: {said} {leader} was fitted on these very defaults, which flatters it."
    return said + " Read the warnings before you rely on that." * any(finding.serious for finding in findings)


def certainty(result: Discrimination, sample: Sample) -> str:
    leader, *others = result.ranking
    decimals = 1 if not others or result.auc(leader) - result.auc(others[0]) >= 0.001 else 2
    ranks = (
        f"Given one firm that defaults and one that does not, {leader} picks out the defaulter "
        f"{percent(result.auc(leader), decimals)} of the time (its AUC)"
    )
    if not others:
        row = result.table.iloc[0]
        span = f", and with other firms from {percent(row['auc_low'], 0)} to {percent(row['auc_high'], 0)}"
        return f"{ranks}{span * (not result.too_few_defaults)}. {_basis(sample)}"
    return f"{ranks}, and {others[0]} {percent(result.auc(others[0]), decimals)}. {_chance(result)} {_basis(sample)}"


def _chance(result: Discrimination) -> str:
    leader, second, *_ = result.ranking
    test, level = result.test(leader, second), result.level_with_leader
    if test["same_ranking"]:
        return "The two give the same ranking."
    if result.too_few_defaults or pd.isna(test["p_holm"]):
        return "With so few defaults, that is only a guide."
    if not test["significant"]:
        behind = [other for other in result.ranking[1:] if other not in level]
        rest = f" {listing(behind)} {'is' if len(behind) == 1 else 'are'} clearly behind {leader}." * bool(behind)
        return f"Chance alone could make that gap ({p_clause(test['p_holm'])}).{rest}"
    rest = f" The lead over {listing(level)} is less steady from firm to firm, and could be chance." * bool(level)
    return f"That gap is too wide to be chance ({p_clause(test['p_holm'])}).{rest}"


def _basis(sample: Sample) -> str:
    label, first, last = sample.panel.calendar.label, sample.period.min(), sample.period.max()
    span = f" from {label(first)} to {label(last)}" * bool(first < last)
    within = f" within {count(sample.panel.horizon_months, 'month')}" * sample.panel.has_periods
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
    ahead, behind = (int((sign * (areas[leader] - areas[others[0]]) > 0).sum()) for sign in (1, -1))
    if not ahead and not behind:
        return f"{leader} and {others[0]} are level in all {periods}."
    answer = "Yes" if ahead == len(areas) else "Mostly" if 3 * ahead >= 2 * len(areas) else "Not steadily"
    tally = f"{leader} is ahead of {others[0]} in {ahead} of the {periods}."
    return f"The lead is not proven. {tally}" if others[0] in result.level_with_leader else f"{answer}. {tally}"


def additions(cohorts: Cohorts, leader: str) -> str:
    if adding := cohorts.adding_to(leader):
        spot = "spot" if adding[1:] else "spots"
        alike = f"Among firms that {leader} ranks alike"
        return f"Yes. {alike}, {listing(adding)} still {spot} defaulters, so a blend may do better."
    if cohorts.tests.loc[cohorts.tests["first"] == leader, "z_cluster"].isna().all():
        return f"That cannot be tested here, as no other model varies where {leader} leaves any doubt."
    return f"Nothing that the data can show. Once {leader} is known, no other model does better than chance."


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
