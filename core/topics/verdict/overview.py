"""The verdict at a glance: a few large figures, and one table of the models. Neither decides anything."""

from collections.abc import Iterator

import pandas as pd

from ...evaluation.evidence import AucGapEvidence
from ...evaluation.level import LevelStatus, ObservedOverExpected
from ...evaluation.mix import Mix
from ...exhibits.blocks import Excerpt, KeyFigure, KeyFigures
from ...exhibits.formats import MONEY, Format, decimals
from ...study.conclusion import Conclusion
from ...study.steps.economic_value import EconomicValue, Saving
from ...words import BLANK, amount, amounts, count, exact_percent, fixed
from ..calibration.sentences import red_grades, whose
from ..lending.sentences import book, refusals, when

Lit = tuple[str, str | None]
"""A cell's text, and its light."""

_FEWEST_FIGURES = 3
_LEVELS: dict[LevelStatus, Lit] = {
    "too_low": ("too low", "red"),
    "too_high": ("too high", "blue"),
    "looks_too_low": ("looks too low", "amber"),
    "looks_too_high": ("looks too high", "amber"),
    "consistent": ("consistent", "green"),
    "too_few_years": ("too few years to tell", None),
}


def key_figures(found: Conclusion, currency: str | None) -> KeyFigures:
    """Where nothing can be concluded, no result is set large: only the size of the evidence."""
    assert found.evidence
    figures = [_ranking(found, found.evidence)] if found.decision.conclusive else []
    if isinstance(found.value, EconomicValue) and found.value.has_cut_off:
        saving = found.value.saving.ahead_first()
        figures += [_stopped(saving), _avoided(saving, currency)]
    if found.reviewed_levels:
        by_model = {level.model: level for level in found.reviewed_levels}
        figures.append(_level(by_model.get(found.model_for_backtest or "", found.reviewed_levels[0])))
    figures += list(_size_of_evidence(found.evidence))[: max(_FEWEST_FIGURES - len(figures), 0)]
    return KeyFigures(figures)


def _ranking(found: Conclusion, evidence: AucGapEvidence) -> KeyFigure:
    decision = found.decision
    scale = "A coin toss scores 0.5."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix) and decision.incumbent:
        rival = f"Against {fixed(found.mix.trials[decision.incumbent].auc, 3)} for {decision.incumbent} on its rows."
        return KeyFigure("Ranking (AUC) of the mix", fixed(found.mix.auc, 3), f"{rival} {scale}")
    others = [name for name in decision.pair or () if name != decision.recommended]
    rival = f"Against {fixed(evidence.pooled.auc(others[-1]), 3)} for {others[-1]}. " if others else ""
    return KeyFigure(
        f"Ranking (AUC) of {decision.recommended}", fixed(evidence.pooled.auc(decision.recommended), 3), rival + scale
    )


def _stopped(saving: Saving) -> KeyFigure:
    refused, theirs = refusals(saving)
    rival = f", against {theirs} for {saving.over}" if saving.over else ""
    note = f"By refusing the riskiest {exact_percent(saving.terms.refusal_share)}{rival}."
    return KeyFigure(f"Defaults stopped by {saving.model}", f"{refused} of {saving.defaults:,}", note)


def _avoided(saving: Saving, currency: str | None) -> KeyFigure:
    gap, lgd = saving.avoided, exact_percent(saving.terms.loss_given_default)
    picked = f", as one of {saving.candidates} comparisons" if gap.real else ""
    doubt = "From" if saving.proven else f"Could be luck{picked}:"
    basis = f"{when(saving.months).capitalize()}, on {book(saving.terms, currency)} at an LGD of {lgd}."
    label = f"{'Extra losses' if saving.over else 'Losses'} avoided by {saving.model}"
    return KeyFigure(label, amount(gap.estimate, currency), f"{basis} {doubt} {amounts([gap.low, gap.high])}.")


def _level(found: ObservedOverExpected) -> KeyFigure:
    interval = f" ({fixed(found.low, 2)} to {fixed(found.high, 2)})" if found.tested_by_year else ""
    note = f"What the PDs {whose(found)} expected{interval}. {_capitalised(_level_in_words(found)[0])}."
    return KeyFigure("Defaults against PDs", f"{fixed(found.ratio, 2)} times", note)


def _size_of_evidence(evidence: AucGapEvidence) -> Iterator[KeyFigure]:
    sample = evidence.sample
    yield KeyFigure("Firms that default", f"{sample.defaulting_firms:,}", "Among the rows that are compared.")
    yield KeyFigure("Forecasts compared", f"{sample.size:,}", "Each is one firm in one period.")
    yield KeyFigure("Models", str(len(sample.names)), "All are tested on the same forecasts.")


def scoreboard(found: Conclusion, currency: str | None) -> Excerpt:
    """A row for each model, from the highest AUC down. A column whose method is off, or cannot tell, is left out."""
    assert found.evidence
    pooled = found.evidence.pooled
    names = pooled.ranking
    marks = dict.fromkeys(pooled.in_sample, " (in sample)") | {found.decision.incumbent: " (in use)"}
    frame = pd.DataFrame({"model": [name + marks.get(name, "") for name in names], "auc": map(pooled.auc, names)})
    columns = {"model": Format("Model"), "auc": Format("Ranking (AUC)", decimals(3))}
    lit: dict[str, list[Lit]] = {}
    if found.all_levels:
        lit["level"] = [_level_cell(found.all_levels.get(name)) for name in names]
        columns["level"] = Format("PD level")
    if found.stability or found.auc_falls:
        lit["stability"] = [_stability_cell(found, name) for name in names]
        columns["stability"] = Format("Stability")
    if isinstance(found.value, EconomicValue) and found.value.has_cut_off:
        frame["avoided"] = [found.value.losses_avoided[name] for name in names]
        unit = f"{currency} million" if currency else "million"
        columns["avoided"] = Format(f"Losses avoided ({unit})", MONEY)
    frame = frame.assign(**{column: [text for text, _ in cells] for column, cells in lit.items()})
    lights = {column: [light for _, light in cells] for column, cells in lit.items()}
    return Excerpt("scoreboard", frame, columns, top=len(frame), lights=lights)


def key_to_scoreboard(found: Conclusion) -> Iterator[str]:
    """A sentence for each word in the scoreboard's cells that a reader cannot be expected to know."""
    if any(level.mapped for level in found.all_levels.values()):
        yield "A mapped PD is not the model's own. It is fitted to this panel's earlier defaults, an easier test."
    if found.auc_falls:
        yield "A fallen AUC is below the one at development by more than chance."
    if any(stability.shifts for stability in found.stability.values()):
        yield "A shift is a period in which the spread of firms over the grades jumped."
    if any(stability.drifted for stability in found.stability.values()):
        yield "Drift is a lasting change in the spread of firms over the grades."


def _capitalised(phrase: str) -> str:
    """Unlike `str.capitalize`, this keeps the capitals of a grade such as BB."""
    return phrase[0].upper() + phrase[1:]


def _level_cell(found: ObservedOverExpected | None) -> Lit:
    """PDs that were learnt from this very panel are nearly right by construction, so they earn no green light."""
    if found is None:
        return "No PDs", None
    phrase, light = _level_in_words(found)
    if found.mapped and not found.red_on_own_rows:
        return f"{_capitalised(phrase)} (mapped PD)", None if light == "green" else light
    return _capitalised(phrase), light


def _level_in_words(found: ObservedOverExpected) -> Lit:
    """A phrase in lower case, and its light."""
    phrase, light = _LEVELS[found.status]
    if not found.red_grades or found.status == "too_low":
        return phrase, light
    grades = red_grades(found, most=3)
    if found.status in ("too_high", "looks_too_high"):
        return f"{phrase}, yet low in {grades}", "red"
    return f"too low in {grades}", "red"


def _stability_cell(found: Conclusion, model: str) -> Lit:
    stability = found.stability.get(model)
    faults = []
    if model in found.auc_falls:
        faults.append("AUC has fallen")
    if stability and stability.shifts:
        faults.append(count(stability.shifts, "shift"))
    if stability and stability.drifted:
        faults.append("drift")
    text = _capitalised(", ".join(faults) or "steady")
    if model in found.auc_falls:
        return text, "red"
    return (text, stability.light) if stability else (BLANK, None)
