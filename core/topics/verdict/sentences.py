"""The verdict's headline, for a reader with no statistics."""

import re
from collections.abc import Iterable

from ...detection.doubts import OUTCOME_DOUBTS
from ...errors import Finding
from ...evaluation.mix import Mix
from ...stats.significance import ENOUGH_DEFAULTS
from ...study.conclusion import Conclusion
from ...words import count, listing, named
from ..cautions import suspects
from ..discrimination.sentences import auc_gap

NO_METHODS = "The models have scored the panel. The study asks for no comparison, so there is no verdict."
_NO_REASON = "there is no proven reason to change"


def untested(reason: str) -> str:
    return f"There is no verdict yet. {reason}"


def reminder(accepted: Iterable[Finding]) -> str:
    """Accepting a finding that could void the ranking or the money does not hide it from the committee."""
    grave = [finding for finding in accepted if finding.serious]
    leaking, checks = suspects(grave), {finding.check for finding in grave}
    points = [
        f"that {leaking} may give the outcome away" if leaking else "",
        "scores that are tested in sample" if "in_sample" in checks else "",
        "a doubt about which firms defaulted" if checks & OUTCOME_DOUBTS else "",
        "signs of oversampled defaults, which would void the PDs and the money" if "oversampling" in checks else "",
    ]
    return f"The analyst has looked at, and accepted, {listing(filter(None, points))}." if any(points) else ""


def headline(found: Conclusion, findings: tuple[Finding, ...]) -> str:
    """One line: the recommendation where there is one, and else the standing of the models."""
    decision = found.decision
    incumbent = decision.incumbent
    if decision.recommendation == "switch":
        return f"Switch from {incumbent} to {decision.challenger}: it ranks these firms better, and the gap is real."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix):
        others = [name for name in found.mix.members if name != incumbent]
        partners = "the other models" if others[1:] else others[0]
        return f"Combine {incumbent} with {partners}: the mix ranks these firms better, and the gap is real."
    if decision.recommendation == "keep":
        wins = decision.winner == incumbent
        if action := _repricing(found):
            return f"Keep {incumbent}, {'which ranks these firms best, ' * wins}but {action}."
        return f"Keep {incumbent}: {'it ranks these firms best, and its lead is real' if wins else _NO_REASON}."
    return _standing(found, findings)


def detail(found: Conclusion, findings: tuple[Finding, ...]) -> str:
    """What a recommendation rests on, and the caveats of any headline."""
    assert found.certainty
    decision, result = found.decision, found.certainty.result
    if not decision.conclusive:
        return ""
    leader = decision.ranking[0]
    said = [_grounds(found), _beside_advice(found)] if decision.recommendation else []
    if decision.incumbent in result.in_sample:
        said.append(f"There is no recommendation, as {decision.incumbent}, the model in use, is scored in sample.")
    if leader in result.in_sample:
        said.append(f"{leader} was fitted on these very defaults, which flatters it.")
    for name in dict.fromkeys([leader, decision.incumbent or leader]):
        if twins := result.twins(name):
            said.append(f"{listing([name, *twins])} rank every firm alike, and count as one.")
    if decision.recommendation != "keep" and (grades := _underpriced(found)):
        said.append(f"Raise the PD of {decision.favourite} in {grades}, where it is clearly too low.")
    if decision.standing == "alone":
        said.append("Add another model to compare it with.")
    if any(finding.serious for finding in findings):
        said.append("Read the warnings before you rely on that.")
    return " ".join(filter(None, said))


def _grounds(found: Conclusion) -> str:
    """Why the incumbent is kept."""
    assert found.certainty
    decision = found.decision
    if decision.recommendation != "keep" or not decision.incumbent:
        return ""
    not_in_headline = decision.winner == decision.incumbent or _repricing(found)
    said = [f"{_NO_REASON.capitalize()} the model."] if not_in_headline else []
    if decision.challenger:
        gap = found.certainty.result.gap(decision.challenger, decision.incumbent)
        who = f"The best challenger, {decision.challenger}," if decision.challengers[1:] else decision.challenger
        place = f"ahead by {auc_gap(gap)}" if gap.estimate > 0 else f"behind by {auc_gap(-gap)}"
        picked = f", too little for the best of {len(decision.challengers)}" if gap.real_lead else ""
        said.append(f"{who} is {place} in AUC{picked}.")
    else:
        said.append(f"It has no challenger{', as the others are scored in sample' if decision.pair else ''}.")
    return " ".join(said if isinstance(found.mix, Mix) else [*said, "No mix was tested."])


def _repricing(found: Conclusion) -> str:
    """What the PDs of an incumbent that is kept call for."""
    if grades := _underpriced(found):
        return f"raise its PD in {grades}"
    for level in found.levels if isinstance(found.levels, tuple) else ():
        if level.model == found.decision.incumbent and level.source == "own" and level.wrong:
            return f"recalibrate its PDs, which are too {level.side}"
    return ""


def _underpriced(found: Conclusion) -> str:
    red = found.underpriced
    return named("grade", red, most=4) if red and isinstance(red, tuple) else ""


def _beside_advice(found: Conclusion) -> str:
    """The standing of the models, where it says more than the recommendation does."""
    decision = found.decision
    leader, *others = decision.ranking
    if decision.recommendation == "switch" and decision.winner == decision.challenger:
        return f"It is the best of all {len(decision.ranking)} models." if others[1:] else ""
    if decision.recommendation == "switch" and leader == decision.challenger:
        return f"It is not proven better than {listing(decision.level, 'or', 3)}, so there is no clear winner overall."
    if decision.recommendation == "keep" and decision.winner == decision.incumbent:
        return ""
    standing = _standing(found, ())
    return _led_by("Of the single models,", standing) if decision.recommendation == "combine" else standing


def _led_by(opening: str, sentence: str) -> str:
    """A model's name keeps its capital."""
    return f"{opening} {re.sub('^(There is|In sample)', lambda start: start[0].lower(), sentence)}"


def _standing(found: Conclusion, findings: tuple[Finding, ...]) -> str:
    assert found.certainty
    decision, result = found.decision, found.certainty.result
    leader, *others = decision.ranking
    if decision.standing == "leak":
        return f"No winner can be named yet: {suspects(findings)} may give the outcome away."
    if decision.standing == "too_few_defaults":
        failing = count(found.certainty.sample.defaulting_firms, "firm defaults", "firms default")
        aim = "name a winner" if others else f"judge {leader}"
        return f"There are too few defaults to {aim}: {failing}, and it takes {ENOUGH_DEFAULTS}."
    if decision.standing == "no_better_than_chance":
        return f"{'No model is' if others else f'{leader} is not'} shown to rank these firms better than a coin toss."
    if decision.standing == "alone":
        said = f"{leader} ranks these firms better than chance."
    elif decision.winner:
        best = f"the best of {len(others) + 1} models" if others[1:] else f"better than {others[0]}"
        said = f"{leader} is {best} on these firms{'' if leader in result.in_sample else ', and its lead is real'}."
    elif all(result.gap(leader, other).fails_by_year for other in decision.level):
        said = f"There is no clear winner: {leader} led in these years, but its lead may not hold in others."
    else:
        said = f"There is no clear winner: the data cannot tell {leader} apart from {listing(decision.level, 'or', 3)}."
    return _led_by("In sample only,", said) if leader in result.in_sample else said
