"""The verdict at a glance: a few large figures, and one table of the models. Neither decides anything."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from ...errors import NotApplicable
from ...evaluation.level import Level
from ...evaluation.mix import Mix
from ...evaluation.steadiness import Certainty
from ...exhibits.blocks import Excerpt, KeyFigure, KeyFigures
from ...exhibits.formats import MONEY, Format, decimals
from ...study.conclusion import Conclusion
from ...study.pipeline import Pipeline
from ...study.steps import calibration
from ...study.steps.economic_value import Saving, Worth, own_book_table
from ...words import BLANK, amount, amounts, count, exact_percent, fixed, listing
from ..calibration.sentences import red_grades, whose
from ..lending.sentences import book, refusals, when

Lit = tuple[str, str | None]
"""A cell's text, and its light."""

_FEWEST_FIGURES = 3
_KEY = {
    "learnt": "Learnt PDs are not the model's own: they are fitted to this panel's earlier defaults, an easier test.",
    "shift": "A shift is a period in which the spread of firms over the grades jumped.",
    "drift": "Drift is a lasting change in the spread of firms over the grades.",
}


def key_figures(found: Conclusion, currency: str | None) -> KeyFigures:
    """Where nothing can be concluded, no result is set large: only the size of the evidence."""
    assert found.certainty
    figures = [_ranking(found, found.certainty)] if found.decision.conclusive else []
    if isinstance(found.worth, Worth) and found.worth.has_cut_off:
        saving = found.worth.saving.ahead_first()
        figures += [_stopped(saving), _avoided(saving, currency)]
    if isinstance(found.levels, tuple):
        figures.append(_level(found.levels[0]))
    figures += list(_evidence(found.certainty))[: max(_FEWEST_FIGURES - len(figures), 0)]
    return KeyFigures(figures)


def _ranking(found: Conclusion, sure: Certainty) -> KeyFigure:
    decision = found.decision
    scale = "A coin toss scores 0.5."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix) and decision.incumbent:
        rival = f"Against {fixed(found.mix.trials[decision.incumbent].auc, 3)} for {decision.incumbent} on its rows."
        return KeyFigure("Ranking (AUC) of the mix", fixed(found.mix.auc, 3), f"{rival} {scale}")
    others = [name for name in decision.pair or () if name != decision.favourite]
    rival = f"Against {fixed(sure.result.auc(others[-1]), 3)} for {others[-1]}. " if others else ""
    return KeyFigure(
        f"Ranking (AUC) of {decision.favourite}", fixed(sure.result.auc(decision.favourite), 3), rival + scale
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


def _level(found: Level) -> KeyFigure:
    interval = f" ({fixed(found.low, 2)} to {fixed(found.high, 2)})" if found.tested_by_year else ""
    note = f"What the PDs {whose(found)} expected{interval}. {_level_in_words(found)[0]}."
    return KeyFigure("Defaults against PDs", f"{fixed(found.ratio, 2)} times", note)


def _evidence(sure: Certainty) -> Iterator[KeyFigure]:
    sample = sure.sample
    yield KeyFigure("Firms that default", f"{sample.defaulting_firms:,}", "Among the rows that are compared.")
    yield KeyFigure("Forecasts compared", f"{sample.size:,}", "Each is one firm in one period.")
    yield KeyFigure("Models", str(len(sample.names)), "All are tested on the same forecasts.")


def scoreboard(pipeline: Pipeline, found: Conclusion) -> Excerpt:
    """A row for each model, from the highest AUC down. A column whose method is off, or cannot tell, is left out."""
    assert found.certainty
    result = found.certainty.result
    names = result.ranking
    marks = dict.fromkeys(result.in_sample, " (in sample)") | {found.decision.incumbent: " (in use)"}
    frame = pd.DataFrame({"model": [name + marks.get(name, "") for name in names], "auc": map(result.auc, names)})
    columns = {"model": Format("Model"), "auc": Format("Ranking (AUC)", decimals(3))}
    lit: dict[str, list[Lit]] = {}
    if isinstance(found.levels, tuple):
        levels = calibration.levels(pipeline)
        lit["level"] = [_level_cell(levels[name]) if name in levels else ("No PDs", None) for name in names]
        columns["level"] = Format("PD level")
    if {"calibration", "ratings"} & set(pipeline.study.methods) and pipeline.panel().has_periods:
        lit["stability"] = [_stability(pipeline, name) for name in names]
        columns["stability"] = Format("Stability")
    if isinstance(found.worth, Worth) and found.worth.has_cut_off:
        frame["avoided"] = own_book_table(pipeline).set_index("model").loc[names, "losses_avoided"].to_numpy()
        unit = " ".join(filter(None, [pipeline.study.report.currency, "million"]))
        columns["avoided"] = Format(f"Losses avoided ({unit})", MONEY)
    frame = frame.assign(**{column: [text for text, _ in cells] for column, cells in lit.items()})
    lights = {column: [light for _, light in cells] for column, cells in lit.items()}
    return Excerpt("scoreboard", frame, columns, top=len(frame), lights=lights)


def key_to(table: Excerpt) -> list[str]:
    """A sentence for each word in the scoreboard's cells that a reader cannot be expected to know."""
    cells = " ".join(text for column in table.lights or () for text in table.frame[column])
    return [meaning for word, meaning in _KEY.items() if word in cells.lower()]


def _level_cell(found: Level) -> Lit:
    """PDs that were learnt from this very panel are nearly right by construction, which earns no green light."""
    text, light = _level_in_words(found)
    return (
        (f"Learnt: {text[0].lower()}{text[1:]}", None if light == "green" else light) if found.mapped else (text, light)
    )


def _level_in_words(found: Level) -> Lit:
    if found.wrong and found.side == "low":
        return "Too low", "red"
    if found.red:
        yet = found.off and found.side == "high"
        return f"{'Too high, yet' if yet else 'Too'} low in {red_grades(found, most=3)}", "red"
    if found.wrong:
        return "Too high", "blue"
    if found.suspect:
        return f"Looks too {found.side}", "amber"
    return ("No fault found", "green") if found.tested_by_year else ("Too few years to tell", None)


def _stability(pipeline: Pipeline, model: str) -> Lit:
    with suppress(NotApplicable):
        index = calibration.stability_of(pipeline, model)
        shifts = index.loc[index["light"] != "green", "light"]
        drift = index["light_since_first"].iloc[-1]
        worst = "red" if "red" in (drift, *shifts) else "amber"
        said = [count(len(shifts), "shift")] * bool(len(shifts)) + ["drift"] * (drift != "green")
        return (listing(said).capitalize(), worst) if said else ("Steady", "green")
    return BLANK, None
