"""The answers that follow the headline. Each reports what the conclusion found, and decides nothing."""

from collections.abc import Iterator

from ...errors import NotApplicable
from ...evaluation.level import Level
from ...evaluation.mix import Mix
from ...exhibits.blocks import Answer
from ...study.conclusion import Conclusion
from ...study.steps.economic_value import Worth
from ...words import fixed, listing, span
from ..calibration.sentences import FEW_YEARS, red_grades
from ..discrimination import sentences as about_aucs
from ..lending import sentences as about_lending
from ..mix import sentences as about_mix

_ADDITIONS = "Do the others add anything?"
_UNLIKE = "An AUC counts all firms alike, and money does not."


def answers(found: Conclusion, currency: str | None) -> Iterator[Answer]:
    if found.certainty:
        question = "What do the suspect figures say?" if found.decision.standing == "leak" else "How sure is that?"
        yield Answer(question, _of_the_mix(found) + about_aucs.certainty(found.certainty), "discrimination", "Tests")
    if isinstance(found.mix, Mix) and found.decision.favourite in found.mix.trials:
        yield Answer(_ADDITIONS, _with_mix(found, found.mix), "mix", "The mix")
    elif found.adding is not None:
        yield Answer(_ADDITIONS, _without_mix(found, found.adding), "cohorts", "Which adds to which")
    if found.levels is not None:
        said = _untold(found.levels) if isinstance(found.levels, NotApplicable) else _levels(found, found.levels)
        yield Answer("Are the PDs right?", said, "calibration", "Predicted and observed")
    if found.worth is not None:
        said = _untold(found.worth) if isinstance(found.worth, NotApplicable) else _worth(found, found.worth, currency)
        yield Answer("What is it worth?", said, "lending", "Own book")


def _of_the_mix(found: Conclusion) -> str:
    """Where the advice is to combine, that is what the reader wants to be sure of."""
    incumbent = found.decision.incumbent
    if found.decision.recommendation != "combine" or not incumbent or not isinstance(found.mix, Mix):
        return ""
    tests = "by firm and by year" if found.mix.trials[incumbent].gap.tested_by_year else "by firm"
    return f"The lead of the mix over {incumbent} is too wide to be chance, {tests}. Of the single models, "


def _untold(stop: NotApplicable) -> str:
    return f"That cannot be told here. {stop.reason}"


def _spotting(found: Conclusion, adding: tuple[str, ...]) -> str:
    assert found.certainty
    spot = "spot" if adding[1:] else "spots"
    said = f"{listing(adding, most=4)} {spot} defaulters that {found.decision.favourite} misses."
    return f"{said} {about_aucs.flattery(found.certainty.result, adding)}".strip()


def _with_mix(found: Conclusion, mix: Mix) -> str:
    favourite = found.decision.favourite
    said = about_mix.against(mix, favourite)
    if mix.beats(favourite):
        return f"Yes. {said}"
    if isinstance(found.adding, tuple) and found.adding:
        return f"In part: {_spotting(found, found.adding)} {said.replace('A mix', 'Yet a mix', 1)}"
    return f"Nothing that the data can show. {said}"


def _without_mix(found: Conclusion, adding: tuple[str, ...] | NotApplicable) -> str:
    if isinstance(adding, NotApplicable):
        return _untold(adding)
    if adding:
        return f"Yes. {_spotting(found, adding)} No mix was tested."
    return f"Nothing that the data can show. No other model is proven to add to {found.decision.favourite}."


def _levels(found: Conclusion, levels: tuple[Level, ...]) -> str:
    faulty = [level.model for level in levels if level.faulty]
    by_year = all(level.tested_by_year for level in levels)
    if all(level.wrong for level in levels):
        answer = "No."
    elif faulty:
        answer = "Not all of them."
    elif any(level.suspect for level in levels):
        answer = "That is in doubt."
    else:
        answer = "No fault is proven." if by_year else "It is too early to tell."
    said = [answer, *map(_level, levels), *_origins(levels)]
    if not by_year:
        said.append(FEW_YEARS)
    decision = found.decision
    if decision.favourite in faulty and (decision.recommendation in ("keep", "switch") or decision.winner):
        said.append(f"The choice of model is by ranking alone: the PDs of {decision.favourite} still need attention.")
    return " ".join(said)


def _level(level: Level) -> str:
    start = f"From {level.since}, defaults" if level.since else "Defaults"
    within = f" within {span(level.other_horizon)}" if level.other_horizon else ""
    said = f"{start}{within} were {fixed(level.ratio, 2)} times what the PDs of {level.model} expected"
    if level.tested_by_year:
        said += f" ({fixed(level.low, 2)} to {fixed(level.high, 2)})"
    if level.off:
        said += f", so the PDs {'are' if level.wrong else 'look'} too {level.side}"
    elif 1 in (round(level.low, 2), round(level.high, 2)):
        said += ", which is just within chance"
    return f"{said}. The PD is clearly too low (red) in {red_grades(level)}." if level.red else f"{said}."


def _origins(levels: tuple[Level, ...]) -> Iterator[str]:
    """Of PDs that are not the model's own forecasts for this horizon."""
    if learnt := [level.model for level in levels if level.mapped]:
        yield f"The PDs of {listing(learnt)} are learnt from the scores and defaults of earlier periods."
    if extended := [level.model for level in levels if level.source == "extended"]:
        yield f"The PDs of {listing(extended)} are for one year, and were extended to this horizon."
    if fitted := [level.model for level in levels if level.in_sample]:
        yield f"That flatters {listing(fitted)}, as the scores are in sample."


def _worth(found: Conclusion, worth: Worth, currency: str | None) -> str:
    return f"{about_lending.worth(worth, currency)} {_tension(found, worth)}".strip()


def _tension(found: Conclusion, worth: Worth) -> str:
    """Where the money and the ranking pull apart."""
    assert found.certainty
    result, pair = found.certainty.result, found.decision.pair
    flattery = about_aucs.flattery(result, pair or found.decision.ranking)
    if flattery or pair is None:
        return flattery
    challenger, incumbent = pair
    proven = worth.proven_for(challenger)
    ahead = {challenger if gap.estimate > 0 else incumbent for _, gap in proven}
    if len(ahead) > 1:
        return "These figures pull apart, as refusing turns on the riskiest firms alone, and pricing on all of them."
    ranks = result.gap(challenger, incumbent)
    leader = challenger if ranks.estimate > 0 else incumbent
    in_money = f"is proven ahead in {listing(dict.fromkeys(measure for measure, _ in proven))}"
    if ahead and not ranks.real:
        return f"So {ahead.pop()} {in_money}, although not in AUC. {_UNLIKE}"
    if ahead - {leader}:
        return f"So {ahead.pop()} {in_money}, although {leader} has the higher AUC. {_UNLIKE}"
    if challenger in ahead and found.decision.recommendation == "keep":
        return f"So {challenger} {in_money}, although its ranking alone does not justify a switch."
    avoids_less = worth.has_cut_off and worth.saving.avoided.estimate < 0
    if found.decision.recommendation in ("switch", "combine") and avoids_less:
        return f"So {worth.saving.model} ranks better overall, but has not avoided more losses at this cut-off."
    return ""
