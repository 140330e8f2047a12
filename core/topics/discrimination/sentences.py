"""Sentences that report the AUCs, the curves and their breakdowns."""

import math
from collections.abc import Sequence

import pandas as pd

from ...evaluation.curves import Dominance
from ...evaluation.decision import Decision, DisputedLead
from ...evaluation.discrimination import Discrimination
from ...evaluation.evidence import MIN_DEFAULTS, AucGapEvidence
from ...evaluation.sample import Sample
from ...evaluation.views import MAX_SEGMENTS, OtherSamples, View
from ...stats.gaps import Gap
from ...stats.significance import ENOUGH_DEFAULTS
from ...words import as_subject, count, exact_percent, fixed, listing, p_clause, percent, span
from ..data.sentences import defaults_among

READING = "The nearer a curve is to the top left, the more defaults the model avoids for the business that it refuses."
TOO_FEW = f"Fewer than {ENOUGH_DEFAULTS} firms default here, too few to judge a model. The figures are only a guide."

_ONLY_A_GUIDE = "With so few defaults, that is only a guide."
_SHARE_TOLERANCE = 0.05
_SCALE = "where 0.5 is a coin toss and 1 is perfect"


def too_few(sample: Sample) -> str:
    among = defaults_among(sample.defaults, sample.defaulting_firms)
    return f"With {among}, there are too few to judge a model. The figures are only a guide."


def finding(result: Discrimination) -> str:
    """State which model has the highest AUC, and whether its lead is significant."""
    leader, *others = result.distinct()
    best = f"{leader} (AUC {fixed(result.auc(leader), 3)})"
    if result.too_few_defaults:
        return TOO_FEW
    if not others:
        return f"{as_subject(leader)} has an AUC of {fixed(result.auc(leader), 3)}, {_SCALE}."
    if result.tests.empty:
        return f"On its own rows, {best} ranks best. The models score different rows, so the gaps are not tested."
    if tied := result.tied_with(leader, others):
        return _no_clear_lead(result, leader, tied, all(result.gap(leader, other).fails_by_year for other in tied))
    rivals = "every other model" if len(others) > 1 else others[0]
    if result.table.set_index("model").loc[leader, "in_sample"]:
        return f"In sample, {best} ranks firms better than {rivals}."
    return f"{_subject_with_auc(result, leader)} ranks firms best, and its lead over {rivals} is real."


def standing(pooled: Discrimination, decision: Decision, unit: str) -> str:
    """State the finding on the matched sample, where a lead must hold both pooled and within periods.

    `unit` is the word for a period, such as `year`.
    """
    if decision.standing != "tie":
        return finding(pooled)
    if decision.disputed_win:
        return f"There is no clear winner. {disagreement(decision.disputed_win, unit)}"
    return _no_clear_lead(pooled, decision.ranking[0], decision.tied_with_leader, decision.lead_fails_by_year)


def _subject_with_auc(result: Discrimination, model: str) -> str:
    return f"{as_subject(model)} (AUC {fixed(result.auc(model), 3)})"


def _no_clear_lead(result: Discrimination, leader: str, tied: Sequence[str], fails_by_year: bool) -> str:
    best = _subject_with_auc(result, leader)
    if fails_by_year:
        return f"{best} led in these years, but its lead over {listing(tied)} may not hold in others."
    return f"{best} has the highest AUC, but the data cannot tell it apart from {listing(tied, 'or')}."


def disagreement(lead: DisputedLead, unit: str, subject: str | None = None) -> str:
    """State that a lead is significant only pooled, or only within periods. `subject` replaces the leader's name."""
    proven = f"with all {unit}s pooled"
    unproven = f"within {unit}s"
    if lead.proven_in != "pooled":
        proven, unproven = unproven, proven
    return f"{subject or as_subject(lead.model)} is ahead of {lead.rival} {proven}, but is not proven ahead {unproven}."


def both_views(lead: DisputedLead, unit: str) -> str:
    """State the gap in AUC of a disputed lead, both pooled and within periods."""
    return (
        f"The gap between {lead.model} and {lead.rival} is {auc_gap(lead.pooled)} with all {unit}s pooled, and "
        f"{auc_gap(lead.within_periods)} with firms ranked within each {unit}."
    )


def why_both_views(unit: str) -> str:
    return (
        f"A lead must hold both ways, as a lender chooses among the applicants of one {unit}, whereas a pooled AUC "
        f"also rewards knowing which {unit}s are bad."
    )


def tests(result: Discrimination) -> str:
    if result.too_few_defaults:
        return f"With fewer than {ENOUGH_DEFAULTS} defaulting firms, no gap is called real."
    same = result.tests[result.tests["same_ranking"]]
    twins = "".join(
        f" {a} and {b} give the same ranking." for a, b in zip(same["model_a"], same["model_b"], strict=True)
    )
    return real_gaps(result.tests["real"], "AUC") + twins


def real_gaps(significant: pd.Series, measure: str) -> str:
    """State how many gaps in `measure` are significant. `significant` has one Boolean for each pair of models."""
    if len(significant) > 1:
        return f"In {significant.sum()} of {len(significant)} pairs, the gap in {measure} is too wide to be chance."
    return f"The gap in {measure} {'is too wide to be' if significant.any() else 'could be'} chance."


def dominance(result: Dominance, leader: str) -> str:
    """State which models' curves lie wholly below the leader's, and which cross it."""
    pairs = result.table[(result.table["model_a"] == leader) | (result.table["model_b"] == leader)]
    others = pairs["model_a"].where(pairs["model_a"] != leader, pairs["model_b"])
    below = others[pairs["always_above"] == leader]
    crossed = others[pairs["crossings"] > 0]
    parts = []
    if len(below):
        parts.append(f"{leader} is at least as good as {listing(below)} at every cut-off.")
    if len(crossed):
        parts.append(f"The curve of {leader} crosses that of {listing(crossed)}.")
        parts.append("Crossings are not tested, and near the ends of a curve they are often chance.")
    return " ".join(parts) or "The curves coincide."


def classification(table: pd.DataFrame) -> str:
    best = table.loc[table["type_1_error"].idxmin()]
    refused = table["defaults_refused"] + table["survivors_refused"]
    rows = refused + table["defaults_accepted"] + table["survivors_accepted"]
    ties = "".join(map(_with_ties, table["model"], refused, rows, table["cut_off"]))
    unbeaten = " No other model avoids more." if len(table) > 1 else ""
    return (
        f"Refusing the riskiest {exact_percent(best['cut_off'])} of applicants, {best['model']} avoids "
        f"{percent(1 - best['type_1_error'])} of the defaults, and turns away {percent(best['type_2_error'])} of the "
        f"firms that would have paid.{unbeaten}{ties}"
    )


def deciles(table: pd.DataFrame) -> str:
    top = table[table["decile"] == 1]
    best = top.loc[top["share_of_defaults"].idxmax()]
    if not best["rows"]:
        return "So many rows share a score that no model has a riskiest tenth. Ties are never split."
    ties = _with_ties(best["model"], best["rows"], table.loc[table["model"] == best["model"], "rows"].sum(), 0.1)
    return f"The riskiest tenth under {best['model']} holds {percent(best['share_of_defaults'])} of all defaults.{ties}"


def _with_ties(model: str, taken: int, rows: int, share: float) -> str:
    """Warn if tied scores made a model refuse a different share of rows than `share`, or return an empty string.

    A model with few grades may refuse up to twice the share asked for, and so seem to catch more defaults.
    """
    if abs(taken - share * rows) <= max(1, _SHARE_TOLERANCE * share * rows):
        return ""
    return (
        f" Tied firms are kept together here, so for {model} that is {percent(taken / rows)} of the rows, "
        f"not {exact_percent(share)}."
    )


def breakdown(table: pd.DataFrame, key: str, noun: str, ranking: Sequence[str]) -> str:
    """State in how many periods, segments or horizons the first model of `ranking` has the highest AUC."""
    leader, *others = ranking
    aucs = table.pivot(index=key, columns="model", values="auc")
    known = aucs[table.groupby(key)["defaults"].min() >= MIN_DEFAULTS].dropna()
    if known.empty:
        return f"No {noun} holds survivors and {MIN_DEFAULTS} or more defaults."
    if not others:
        said = f"The AUC runs from {fixed(known[leader].min(), 3)} to {fixed(known[leader].max(), 3)}."
    else:
        on_top = (known[leader] == known.max(axis="columns")).sum()
        said = f"{leader} has the highest AUC in {on_top} of {count(len(known), noun)}."
        ahead = (known[leader] > known[others[0]]).sum()
        if ahead > on_top:
            said += f" It is ahead of the runner-up, {others[0]}, in {ahead}."
    if left_out := len(aucs) - len(known):
        said += f" That leaves out {count(left_out, noun)} with fewer than {MIN_DEFAULTS} defaults, or no survivors."
    if key == "segment" and len(aucs) == MAX_SEGMENTS:
        said += f" These are the {MAX_SEGMENTS} largest, and any smaller ones are left out."
    return said


def samples(others: OtherSamples) -> str:
    matched, own = (others.own[others.own["sample"] == kind] for kind in ("matched", "own"))
    if (matched["rows"].to_numpy() == own["rows"].to_numpy()).all():
        return "Every model scores the same rows, so the choice of sample cannot change the result."
    winner, own_winner = (table.loc[table["auc"].idxmax(), "model"] for table in (matched, own))
    if winner == own_winner:
        return f"{winner} has the highest AUC both on the rows that all models share and on each model's own rows."
    return (
        f"The sample decides the order: {winner} leads on the rows that all models share, but {own_winner} leads when "
        "each is tested on its own rows. Only the shared rows give a fair comparison."
    )


def auc_gap(gap: Gap, label: str = "") -> str:
    """Write a gap with its interval, as `0.013 (−0.001 to 0.027)`. A decimal is added if a figure would round to 0."""
    ends = (gap.estimate, gap.low, gap.high)
    decimals = 4 if any(0 < abs(end) < 0.0005 for end in ends) else 3
    size, low, high = (fixed(end, decimals) for end in ends)
    return f"{size} ({label}{low} to {high})" if gap.enough else size


def certainty(evidence: AucGapEvidence) -> str:
    """Answer the verdict's question "How sure is that?" for the best single model and its closest rival."""
    pooled, leader, rival = evidence.pooled, evidence.leader, evidence.rival
    leading = f"{as_subject(leader)} has an AUC of {fixed(pooled.auc(leader), 3)}"
    if rival:
        said = [f"{leading} and {rival} {fixed(pooled.auc(rival), 3)}, {_SCALE}."]
        said += [gap_and_tests(pooled.gap(leader, rival)), flattery(pooled, [leader, rival])]
        said += [_within_periods(evidence), _multiple_testing_caveat(evidence), _over_time(evidence)]
    elif pooled.too_few_defaults:
        said = [f"{leading}, {_SCALE}.", _ONLY_A_GUIDE, flattery(pooled, [leader])]
    else:
        row = pooled.table.set_index("model").loc[leader]
        interval = f"{fixed(row['auc_low'], 3)} to {fixed(row['auc_high'], 3)}"
        said = [f"{leading} ({interval}), {_SCALE}.", flattery(pooled, [leader])]
    return " ".join(filter(None, [*said, basis(evidence.sample)]))


def flattery(result: Discrimination, models: Sequence[str]) -> str:
    """Warn that those of `models` that were scored in sample look too good. Empty if there are none."""
    fitted = [name for name in models if name in result.in_sample]
    return f"That flatters {listing(fitted, most=4)}, as the scores are in sample." if fitted else ""


def gap_and_tests(gap: Gap) -> str:
    """A sentence with a gap in AUC, its interval and its p-values."""
    if not gap.enough or math.isnan(gap.p_cluster):
        return _ONLY_A_GUIDE
    size = auc_gap(gap, "95% interval ")
    by_firm, by_year = p_clause(gap.p_cluster), p_clause(gap.p_year)
    if gap.fails_by_year:
        return f"The gap of {size} holds across firms ({by_firm}), but not across years ({by_year})."
    tests = f"{by_firm} by firm, and {by_year} by year" if gap.tested_by_year else by_firm
    return f"The gap of {size} {'is too wide to be' if gap.real else 'could be'} chance: {tests}."


def _multiple_testing_caveat(evidence: AucGapEvidence) -> str:
    if not evidence.fails_correction:
        return ""
    tries = evidence.decision.candidates
    return f"But it is the best of {tries} tries, and after allowing for that it could be chance."


def _over_time(evidence: AucGapEvidence) -> str:
    """State in how many years the leader is ahead, and which years its lead depends on. May be empty."""
    consistency = evidence.yearly_consistency
    if consistency is None or evidence.pooled.too_few_defaults:
        return ""
    said = []
    if consistency.counted > 1:
        every_year_counts = consistency.counted == len(evidence.sample.years.labels)
        which = "" if every_year_counts else f" with {MIN_DEFAULTS} or more defaults"
        won = "all" if consistency.ahead == consistency.counted else f"{consistency.ahead or 'none'} of the"
        said.append(f"{as_subject(evidence.leader)} is ahead in {won} {consistency.counted} years{which}.")
    if consistency.setback is not None:
        said.append(f"{consistency.setback} counts most against {evidence.leader}.")
    if consistency.carried_by:
        carriers = listing(map(str, consistency.carried_by))
        said.append(f"Its lead rests on {carriers}, without which it is {fixed(consistency.lead_without, 3)}.")
    return " ".join(said)


def _within_periods(evidence: AucGapEvidence) -> str:
    sample = evidence.sample
    if sample.period.min() == sample.period.max():
        return ""
    unit = sample.panel.calendar.unit
    said = [f"It also holds with firms ranked within each {unit}."] if evidence.real_in_both_views else []
    if evidence.disputed_leads:
        said += [both_views(lead, unit) for lead in evidence.disputed_leads]
        said.append(why_both_views(unit))
    return " ".join(said)


def _few_years(sample: Sample) -> str:
    if sample.years.testable or sample.too_few_defaults:
        return ""
    if len(sample.years.labels) > 1:
        scope = "these years"
    elif sample.panel.has_periods:
        scope = "this one year"
    else:
        scope = "this sample"
    return f"The verdict is about {scope} only, as a test across years needs five years with defaults."


def basis(sample: Sample) -> str:
    """State how many forecasts and defaults the sample holds, and warn if it spans too few years."""
    label = sample.panel.calendar.label
    first, last = sample.period.min(), sample.period.max()
    years = f" from {label(first)} to {label(last)}" if first < last else ""
    within = f" within {count(sample.panel.horizon_months, 'month')}" if sample.panel.has_periods else ""
    failed = count(sample.defaulting_firms, "firm")
    size = f"The evidence is {count(sample.size, 'forecast')}{years}, and {failed} that defaulted{within}."
    return f"{size} {_few_years(sample)}".strip()


def view_in_words(view: View) -> str:
    """The choices that set a view apart from the verdict's, as in `severe defaults only and a horizon of 2 years`."""
    changes = []
    if view.sample == "pairwise":
        changes.append(f"the rows of {listing(view.pair or ['one pair'])}")
    if view.sample == "own":
        changes.append("each model's own rows")
    if view.ranks == "within_period":
        changes.append("ranks within each period")
    if view.defaults == "severe":
        changes.append("severe defaults only")
    if view.horizon_months:
        changes.append(f"a horizon of {span(view.horizon_months)}")
    if view.period is not None:
        changes.append(f"only {view.period}")
    if view.segment is not None:
        changes.append(f"only the segment {view.segment}")
    return listing(changes) or "all matched rows"


def changed_view(view: View) -> str:
    return f"The verdict does not rest on this view, which takes {view_in_words(view)}."


def choice_set_aside(noun: str) -> str:
    return f"This comparison covers every {noun}, so the {noun} that is chosen under View does not apply to it."
