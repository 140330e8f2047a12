"""The verdict's headline and the sentences under it, for a reader with no statistics."""

from ...detection.rule import OUTCOME_DOUBTS
from ...evaluation.decision import Decision, DisputedLead
from ...evaluation.discrimination import Discrimination
from ...evaluation.mix import Mix
from ...stats.significance import ENOUGH_DEFAULTS
from ...study.conclusion import Conclusion, Repricing
from ...words import as_subject, count, listing, named
from ..calibration.sentences import MISSES
from ..cautions import suspects
from ..discrimination.sentences import auc_gap, disagreement
from ..ratings.sentences import auc_fall


def reminder(found: Conclusion) -> str:
    """A sentence on accepted findings that could void the ranking or the money, or an empty string."""
    grave = [finding for finding in found.accepted if finding.serious]
    checks = {finding.check for finding in grave}
    points = []
    if leaking := suspects(grave):
        points.append(f"that {leaking} may give the outcome away")
    if "in_sample" in checks:
        points.append("scores that are tested in sample")
    if checks & OUTCOME_DOUBTS:
        points.append("a doubt about which firms defaulted")
    if "oversampling" in checks:
        points.append("signs of oversampled defaults, which would void the PDs and the money")
    return f"The analyst has looked at, and accepted, {listing(points)}." if points else ""


def headline(found: Conclusion) -> str:
    """The verdict's first sentence: the recommendation if there is one, and otherwise which model is best."""
    decision = found.decision
    incumbent = decision.incumbent
    if found.untested:
        return f"There is no verdict yet. {found.untested.reason}"
    if found.evidence is None:
        return "The models have scored the panel. The study asks for no comparison, so there is no verdict."
    if decision.recommendation == "switch":
        return f"Switch from {incumbent} to {decision.challenger}: it ranks these firms better, and the gap is real."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix):
        others = [name for name in found.mix.members if name != incumbent]
        partners = "the other models" if len(others) > 1 else others[0]
        return f"Combine {incumbent} with {partners}: the mix ranks these firms better, and the gap is real."
    if decision.recommendation == "keep":
        return _joined(_keep(found), _disagreement(found, decision.disputed_change or decision.disputed_win))
    return _joined(_standing(found), _disagreement(found, decision.disputed_win))


def detail(found: Conclusion) -> str:
    """The sentences under the headline: what a recommendation rests on, and any caveats. There may be none."""
    decision = found.decision
    if found.evidence is None or not decision.conclusive:
        return ""
    said = []
    if decision.recommendation == "keep":
        said += _grounds_for_keeping(found)
    if decision.recommendation:
        said.append(_standing_beside_recommendation(found))
    said += _caveats_on_scores(decision, found.evidence.pooled)
    if decision.recommendation != "keep" and found.repricing:
        said.append(_repricing_beside_recommendation(found.repricing, decision.recommended))
    said += map(auc_fall, found.reviewed_auc_falls)
    if decision.standing == "alone":
        said.append("No other model was compared with it.")
    if any(finding.serious for finding in found.findings):
        said.append("Open warnings could overturn this.")
    return _joined(*said)


def _caveats_on_scores(decision: Decision, pooled: Discrimination) -> list[str]:
    """Sentences on models that are scored in sample, or that rank every firm alike."""
    leader = decision.ranking[0]
    said = []
    if decision.incumbent in pooled.in_sample:
        said.append(f"There is no recommendation, as {decision.incumbent}, the model in use, is scored in sample.")
    if leader in pooled.in_sample:
        said.append(f"{as_subject(leader)} was fitted on these very defaults, which flatters it.")
    for name in dict.fromkeys([leader, decision.incumbent or leader]):
        if twins := pooled.twins(name):
            said.append(f"{as_subject(name, *twins)} rank every firm alike, and count as one.")
    return said


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _disagreement(found: Conclusion, lead: DisputedLead | None) -> str:
    """Say that a lead holds with periods pooled but not within them, or the reverse. It is empty if `lead` is None."""
    if lead is None or found.evidence is None:
        return ""
    subject = as_subject(lead.model) if lead.model in found.decision.ranking else "A mix of the models"
    return disagreement(lead, found.evidence.sample.panel.calendar.unit, subject)


def _keep(found: Conclusion) -> str:
    """The headline that recommends keeping the model in use."""
    incumbent = found.decision.incumbent
    wins = found.decision.winner == incumbent
    action = _action_on_incumbent(found)
    if action and wins:
        return f"Keep {incumbent}, which ranks these firms best, but {action}."
    if action:
        return f"Keep {incumbent}, but {action}."
    if wins:
        return f"Keep {incumbent}: it ranks these firms best, and its lead is real."
    return f"Keep {incumbent}: there is no proven reason to change."


def _action_on_incumbent(found: Conclusion) -> str:
    """A clause on what the model in use needs if it is kept, such as a higher PD, or an empty string."""
    repricing = found.repricing
    if repricing and repricing.mean_pd:
        return f"recalibrate its PDs, which {_faults(repricing)}"
    if repricing:
        return f"raise its PD in {_red_grades(repricing)}"
    if found.reviewed_auc_falls:
        return "review it, as its AUC has fallen since development"
    return ""


def _repricing_beside_recommendation(repricing: Repricing, model: str) -> str:
    """A sentence that recommends new PDs for a model with red grades, or an empty string."""
    if not repricing.red_grades:
        return ""
    if repricing.mean_pd:
        return f"Recalibrate the PDs of {model}, which {_faults(repricing)}."
    return f"Raise the PD of {model} in {_red_grades(repricing)}, where it is clearly too low."


def _faults(repricing: Repricing) -> str:
    """The words that follow "the PDs" when their mean is wrong, such as "are too low"."""
    assert repricing.mean_pd
    miss = MISSES[repricing.mean_pd]
    if not repricing.red_grades:
        return miss
    if repricing.mean_pd == "too_low":
        return f"{miss} on average and in {_red_grades(repricing)}"
    return f"{miss} on average, yet are too low in {_red_grades(repricing)}"


def _red_grades(repricing: Repricing) -> str:
    return named("grade", repricing.red_grades, most=4)


def _grounds_for_keeping(found: Conclusion) -> list[str]:
    decision = found.decision
    said = []
    if decision.winner == decision.incumbent or _action_on_incumbent(found):
        said.append("There is no proven reason to change the model.")
    if decision.challenger:
        said.append(_challenger_gap(found))
    elif decision.pair:
        said.append("It has no challenger, as the others are scored in sample.")
    else:
        said.append("It has no challenger.")
    if not isinstance(found.mix, Mix):
        said.append("No mix was tested.")
    return said


def _challenger_gap(found: Conclusion) -> str:
    """Say how far the best challenger is ahead of or behind the model in use, and why that is not enough."""
    decision = found.decision
    evidence = found.evidence
    assert evidence
    assert decision.challenger
    assert decision.incumbent
    gap = evidence.pooled.gap(decision.challenger, decision.incumbent)
    who = as_subject(decision.challenger)
    if len(decision.challengers) > 1:
        who = f"The best challenger, {decision.challenger},"
    if gap.estimate <= 0:
        return f"{who} is behind by {auc_gap(-gap)} in AUC."
    ahead = f"{who} is ahead by {auc_gap(gap)} in AUC"
    if evidence.fails_correction:
        return f"{ahead}, which could be chance in the best of {len(decision.challengers)} challengers."
    if gap.real and not evidence.real_in_both_views:
        within = auc_gap(evidence.within_periods.gap(decision.challenger, decision.incumbent))
        return f"{ahead}, but within {evidence.sample.panel.calendar.unit}s the gap is {within}."
    return f"{ahead}."


def _standing_beside_recommendation(found: Conclusion) -> str:
    """Say which model is best, or return an empty string if the recommendation has said so."""
    decision = found.decision
    if decision.switch_to and decision.switch_to == decision.winner:
        return f"It is the best of all {len(decision.ranking)} models." if len(decision.ranking) > 2 else ""
    if decision.switch_to == decision.ranking[0]:
        tied = listing(decision.tied_with_leader, "or", 3)
        return f"It is not proven better than {tied}, so there is no clear winner overall."
    if decision.recommendation == "keep" and (decision.winner == decision.incumbent or decision.disputed_win):
        return ""
    if decision.recommendation == "combine":
        lead = decision.disputed_change or decision.disputed_win
        return _joined(_standing(found, "Of the single models"), _disagreement(found, lead))
    return _joined(_standing(found), _disagreement(found, decision.disputed_win))


def _standing(found: Conclusion, scope: str = "") -> str:
    """Which model is best, in one sentence. `scope` is a phrase that opens it, such as "Of the single models"."""
    assert found.evidence
    decision = found.decision
    if not decision.conclusive:
        return _no_conclusion(found)
    leader, *others = decision.ranking
    in_sample = leader in found.evidence.pooled.in_sample
    if in_sample:
        scope = f"{scope}, and in sample only" if scope else "In sample only"
    if decision.standing == "tie":
        opening = f"{scope}, there is no clear winner" if scope else "There is no clear winner"
        if decision.lead_fails_by_year:
            return f"{opening}: {leader} led in these years, but its lead may not hold in others."
        if decision.disputed_win:
            return f"{opening}."
        return f"{opening}: the data cannot tell {leader} apart from {listing(decision.tied_with_leader, 'or', 3)}."
    subject = f"{scope}, {leader}" if scope else as_subject(leader)
    if decision.standing == "alone":
        return f"{subject} ranks these firms better than chance."
    best = f"the best of {len(decision.ranking)} models" if len(others) > 1 else f"better than {others[0]}"
    if in_sample:
        return f"{subject} is {best} on these firms."
    return f"{subject} is {best} on these firms, and its lead is real."


def _no_conclusion(found: Conclusion) -> str:
    """Say why no model can be named: a leak, too few defaults, or none that beats chance."""
    assert found.evidence
    leader, *others = found.decision.ranking
    if found.decision.standing == "leak":
        return f"No winner can be named yet: {suspects(found.findings)} may give the outcome away."
    if found.decision.standing == "too_few_defaults":
        failing = count(found.evidence.sample.defaulting_firms, "firm defaults", "firms default")
        aim = "name a winner" if others else f"judge {leader}"
        return f"There are too few defaults to {aim}: {failing}, and it takes {ENOUGH_DEFAULTS}."
    subject = "No model is" if others else f"{as_subject(leader)} is not"
    return f"{subject} shown to rank these firms better than a coin toss."
