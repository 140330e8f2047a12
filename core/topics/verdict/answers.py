"""The answers that follow the headline. Each reports what the conclusion found, and decides nothing."""

from collections.abc import Iterator

from ...errors import NotApplicable
from ...evaluation.calibration import ObservedOverExpected
from ...evaluation.mix import Mix
from ...exhibits.blocks import Answer
from ...study.conclusion import Conclusion, MoneyConflict, PdStatus
from ...words import as_subject, listing
from .. import mix as about_mix
from ..calibration import sentences as about_pds
from ..cohorts import sentences as about_cohorts
from ..discrimination import sentences as about_aucs
from ..lending import sentences as about_lending
from ..lending.sections import CUT_OFFS
from ..portfolio import sentences as about_portfolio
from ..portfolio.sections import WEAK_SPOTS

_HOW_SURE = "How sure is that?"
_ADDITIONS = "Do the others add anything?"
_PD_ANSWERS: dict[PdStatus, str] = {
    "all_wrong": "No.",
    "some_wrong": "Not all of them.",
    "in_doubt": "That is in doubt.",
    "no_fault": "No fault is proven.",
    "too_few_years": "It is too early to tell.",
}


def answers(found: Conclusion, currency: str | None) -> Iterator[Answer]:
    """Yield the verdict's questions that apply, each with its answer and the section that holds its evidence."""
    decision = found.decision
    if decision.recommendation == "combine" and isinstance(found.mix, Mix):
        yield Answer(_HOW_SURE, about_mix.certainty(found.mix, decision.recommended), "mix", about_mix.SECTION)
    elif found.evidence:
        question = "What do the suspect figures say?" if decision.standing == "leak" else _HOW_SURE
        yield Answer(question, about_aucs.certainty(found.evidence), "discrimination", "Tests")
    if isinstance(found.mix, Mix) and decision.recommended in found.mix.trials:
        yield Answer(_ADDITIONS, _with_mix(found, found.mix), "mix", about_mix.SECTION)
    elif found.adding is not None:
        yield Answer(
            _ADDITIONS, _without_mix(found, found.adding), "cohorts", "Incremental information", _advice(found.adding)
        )
    if found.levels is not None:
        yield Answer(
            "Are the PDs right?", _levels(found), "calibration", "Predicted and observed", _advice(found.levels)
        )
    if found.value is not None:
        yield Answer("What is it worth?", _value(found, currency), "lending", CUT_OFFS, _advice(found.value))
    if found.weak_spots and found.evidence:
        said = about_portfolio.weak_spots(found.weak_spots, found.evidence.sample.panel, currency)
        yield Answer("Where is the model in use weak?", said, "portfolio", WEAK_SPOTS)


def _advice(result: object) -> str:
    """The advice of a step that could not run, or an empty string for any other result."""
    return result.advice if isinstance(result, NotApplicable) else ""


def _untold(stop: NotApplicable) -> str:
    return f"The data cannot answer that. {stop.reason}"


def _spotting(found: Conclusion, adding: tuple[str, ...]) -> str:
    """Say that the models in `adding` find defaulters that the recommended model misses."""
    assert found.evidence
    verb = "spot" if len(adding) > 1 else "spots"
    said = f"{as_subject(*adding, most=4)} {verb} defaulters that {found.decision.recommended} misses."
    return f"{said} {about_aucs.flattery(found.evidence.pooled, adding)}".strip()


def _only_pooled(found: Conclusion) -> str:
    """Say that some models add to the recommended one with all periods pooled, but not within periods."""
    assert found.evidence
    unit = found.evidence.sample.panel.calendar.unit
    return about_cohorts.only_pooled(found.adding_only_pooled, found.decision.recommended, unit)


def _with_mix(found: Conclusion, mix: Mix) -> str:
    """Answer whether the other models add anything, when a mix of them was tested."""
    model = found.decision.recommended
    if mix.beats(model):
        return f"Yes. {about_mix.against(mix, model)}"
    if isinstance(found.adding, tuple) and found.adding:
        return f"In part: {_spotting(found, found.adding)} {about_mix.against(mix, model, 'Yet a mix')}"
    if found.adding_only_pooled:
        return f"{_only_pooled(found)} {about_mix.against(mix, model)}"
    return f"There is no evidence that they do. {about_mix.against(mix, model)}"


def _without_mix(found: Conclusion, adding: tuple[str, ...] | NotApplicable) -> str:
    """Answer whether the other models add anything, from the cohort tests alone."""
    if isinstance(adding, NotApplicable):
        return _untold(adding)
    if adding:
        return f"Yes. {_spotting(found, adding)} No mix was tested."
    if found.adding_only_pooled:
        return f"{_only_pooled(found)} No mix was tested."
    return f"There is no evidence that they do. No other model is proven to add to {found.decision.recommended}."


def _levels(found: Conclusion) -> str:
    """Answer whether the PDs are right."""
    if isinstance(found.levels, NotApplicable):
        return _untold(found.levels)
    decision = found.decision
    levels = found.reviewed_levels
    said = [_PD_ANSWERS[found.pd_status], *map(about_pds.level, levels), *_origins(levels)]
    if not all(level.tested_by_year for level in levels):
        said.append(about_pds.FEW_YEARS)
    is_chosen = decision.recommendation in ("keep", "switch") or decision.winner
    if is_chosen and any(level.model == decision.recommended and level.needs_recalibration for level in levels):
        said.append(f"The choice of model is by ranking alone: the PDs of {decision.recommended} still need attention.")
    return " ".join(said)


def _origins(levels: list[ObservedOverExpected]) -> Iterator[str]:
    """Sentences on the PDs that are not a model's own forecasts for this horizon."""
    if mapped := [level.model for level in levels if level.mapped]:
        yield f"The PDs of {listing(mapped)} are mapped from the scores, using the defaults of earlier periods."
    if extended := [level.model for level in levels if level.source == "extended"]:
        yield f"The PDs of {listing(extended)} are for one year, and were extended to this horizon."
    if fitted := [level.model for level in levels if level.in_sample]:
        yield f"That flatters {listing(fitted)}, as the scores are in sample."


def _value(found: Conclusion, currency: str | None) -> str:
    """Answer what the better model is worth in money."""
    assert found.value is not None
    assert found.evidence
    if isinstance(found.value, NotApplicable):
        return _untold(found.value)
    said = [about_lending.value_answer(found.value, currency)]
    said.append(about_aucs.flattery(found.evidence.pooled, found.decision.pair or found.decision.ranking))
    if found.money_conflict:
        said.append(money_conflict(found.money_conflict))
    return " ".join(filter(None, said))


def money_conflict(conflict: MoneyConflict) -> str:
    """Explain why the figures on money disagree with each other, or with the AUCs."""
    ahead = f"So {conflict.model} is proven ahead in {listing(conflict.measures)}"
    reason = "An AUC counts all firms alike, and money does not."
    return {
        "measures_disagree": (
            "These figures disagree, as refusals depend on the riskiest firms alone, and prices on all of them."
        ),
        "auc_tied": f"{ahead}, although not in AUC. {reason}",
        "auc_behind": f"{ahead}, although {conflict.higher_auc} has the higher AUC. {reason}",
        "no_switch": f"{ahead}, although its ranking alone does not justify a switch.",
        "no_saving": f"So {conflict.model} ranks better overall, but has not avoided more losses at this cut-off.",
    }[conflict.kind]
