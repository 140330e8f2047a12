"""The verdict at a glance: a few large figures, a table of the models, and a chart of their gaps in AUC."""

from collections.abc import Iterator, Mapping

import pandas as pd
import plotly.graph_objects as go

from ...evaluation.calibration import LevelStatus, ObservedOverExpected
from ...evaluation.evidence import AucGapEvidence
from ...evaluation.mix import Mix
from ...exhibits.blocks import Excerpt, KeyFigure, KeyFigures
from ...exhibits.formats import MONEY, Format, decimals
from ...exhibits.look import BAD, GOOD, NEUTRAL, Figure, category_axis, figure, short_label
from ...stats.gaps import Gap
from ...study.conclusion import Conclusion
from ...study.steps.economic_value import EconomicValue, Saving
from ...words import BLANK, amount, amounts, count, exact_percent, fixed
from ..calibration.sentences import red_grades, whose
from ..lending.sentences import book, horizon_phrase, refused_defaults_as_text

LitCell = tuple[str, str | None]
"""A cell's text, and its traffic light or None."""

_MIN_FIGURES = 3
_LEVELS: dict[LevelStatus, LitCell] = {
    "too_low": ("too low", "red"),
    "too_high": ("too high", "blue"),
    "looks_too_low": ("looks too low", "amber"),
    "looks_too_high": ("looks too high", "amber"),
    "consistent": ("consistent", "green"),
    "too_few_years": ("too few years to tell", None),
}


def key_figures(found: Conclusion, currency: str | None) -> KeyFigures:
    """The verdict's headline numbers. If nothing can be concluded, they give only the size of the evidence."""
    assert found.evidence
    figures = []
    if found.decision.conclusive:
        figures.append(_ranking(found, found.evidence))
    if isinstance(found.value, EconomicValue) and found.value.has_cut_off:
        saving = found.value.saving.ahead_first()
        figures += [_stopped(saving), _avoided(saving, currency)]
    if found.reviewed_levels:
        by_model = {level.model: level for level in found.reviewed_levels}
        figures.append(_level(by_model.get(found.model_for_backtest or "", found.reviewed_levels[0])))
    room = max(_MIN_FIGURES - len(figures), 0)
    figures += list(_size_of_evidence(found.evidence))[:room]
    return KeyFigures(figures)


def _ranking(found: Conclusion, evidence: AucGapEvidence) -> KeyFigure:
    """The AUC of the recommended model or mix, beside its rival's."""
    decision = found.decision
    scale = "A coin toss scores 0.5."
    if decision.recommendation == "combine" and isinstance(found.mix, Mix) and decision.incumbent:
        rival = f"Against {fixed(found.mix.trials[decision.incumbent].auc, 3)} for {decision.incumbent}, same rows."
        return KeyFigure("Ranking (AUC) of the mix", fixed(found.mix.auc, 3), f"{rival} {scale}")
    others = [name for name in decision.pair or () if name != decision.recommended]
    note = scale
    if others:
        note = f"Against {fixed(evidence.pooled.auc(others[-1]), 3)} for {others[-1]}. {scale}"
    auc = evidence.pooled.auc(decision.recommended)
    return KeyFigure(f"Ranking (AUC) of {decision.recommended}", fixed(auc, 3), note)


def _stopped(saving: Saving) -> KeyFigure:
    """The number of defaults that a model's cut-off refuses."""
    refused, theirs = refused_defaults_as_text(saving)
    rival = f", against {theirs} for {saving.over}" if saving.over else ""
    note = f"By refusing the riskiest {exact_percent(saving.terms.refusal_share)}{rival}."
    return KeyFigure(f"Defaults stopped by {saving.model}", f"{refused} of {saving.defaults:,}", note)


def _avoided(saving: Saving, currency: str | None) -> KeyFigure:
    """The losses that a model's cut-off avoids, with their interval."""
    gap = saving.avoided
    lgd = exact_percent(saving.terms.loss_given_default)
    if saving.proven:
        doubt = "From"
    elif gap.real:
        doubt = f"Could be luck, as one of {saving.candidates} comparisons:"
    else:
        doubt = "Could be luck:"
    basis = f"{horizon_phrase(saving.months).capitalize()}, on {book(saving.terms, currency)} at an LGD of {lgd}."
    label = f"{'Extra losses' if saving.over else 'Losses'} avoided by {saving.model}"
    return KeyFigure(label, amount(gap.estimate, currency), f"{basis} {doubt} {amounts([gap.low, gap.high])}.")


def _level(found: ObservedOverExpected) -> KeyFigure:
    """The ratio of observed to expected defaults."""
    interval = f" ({fixed(found.low, 2)} to {fixed(found.high, 2)})" if found.tested_by_year else ""
    phrase, _ = _level_in_words(found)
    note = f"Under the PDs {whose(found)}{interval}. {_capitalised(phrase)}."
    return KeyFigure("Observed over expected defaults", f"{fixed(found.ratio, 2)} times", note)


def _size_of_evidence(evidence: AucGapEvidence) -> Iterator[KeyFigure]:
    sample = evidence.sample
    yield KeyFigure("Firms that default", f"{sample.defaulting_firms:,}", "Among the rows that are compared.")
    yield KeyFigure("Forecasts compared", f"{sample.size:,}", "Each is one firm in one period.")
    yield KeyFigure("Models", str(len(sample.names)), "All are tested on the same forecasts.")


def scoreboard(found: Conclusion, currency: str | None) -> Excerpt:
    """The table with a row for each model, from the highest AUC down. Columns without results are left out."""
    assert found.evidence
    pooled = found.evidence.pooled
    names = pooled.ranking
    marks = dict.fromkeys(pooled.in_sample, " (in sample)") | {found.decision.incumbent: " (in use)"}
    frame = pd.DataFrame({"model": [name + marks.get(name, "") for name in names], "auc": map(pooled.auc, names)})
    columns = {"model": Format("Model"), "auc": Format("Ranking (AUC)", decimals(3))}
    lit_columns: dict[str, list[LitCell]] = {}
    if found.all_levels:
        lit_columns["level"] = [_level_cell(found.all_levels.get(name)) for name in names]
        columns["level"] = Format("PD level")
    if found.stability or found.auc_falls:
        lit_columns["stability"] = [_stability_cell(found, name) for name in names]
        columns["stability"] = Format("Stability")
    if isinstance(found.value, EconomicValue) and found.value.has_cut_off:
        frame["avoided"] = [found.value.losses_avoided[name] for name in names]
        unit = f"{currency} million" if currency else "million"
        columns["avoided"] = Format(f"Losses avoided ({unit})", MONEY)
    frame = frame.assign(**{column: [text for text, _ in cells] for column, cells in lit_columns.items()})
    lights = {column: [light for _, light in cells] for column, cells in lit_columns.items()}
    return Excerpt("scoreboard", frame, columns, top=len(frame), lights=lights)


def key_to_scoreboard(found: Conclusion) -> Iterator[str]:
    """A sentence for each word in the scoreboard's cells that a reader cannot be expected to know."""
    if any(level.mapped for level in found.all_levels.values()):
        yield "A mapped PD is not the model's own. It is fitted to earlier defaults here, so it passes more easily."
    if found.auc_falls:
        yield "An AUC has fallen if it is lower than when the model was developed, by more than chance."
    if any(stability.shifts for stability in found.stability.values()):
        yield "A shift is a period in which the spread of firms over the grades jumped."
    if any(stability.drifted for stability in found.stability.values()):
        yield "Drift is a lasting change in the spread of firms over the grades."


def _capitalised(phrase: str) -> str:
    """Capitalise the first letter. Unlike `str.capitalize`, this keeps the capitals of a grade such as BB."""
    return phrase[0].upper() + phrase[1:]


def _level_cell(found: ObservedOverExpected | None) -> LitCell:
    """The scoreboard's cell on a model's PDs. Mapped PDs are nearly right by construction, so they are never green."""
    if found is None:
        return "No PDs", None
    phrase, light = _level_in_words(found)
    if found.mapped and not found.red_on_own_rows:
        if light == "green":
            light = None
        return f"{_capitalised(phrase)} (mapped PD)", light
    return _capitalised(phrase), light


def _level_in_words(found: ObservedOverExpected) -> LitCell:
    """A phrase in lower case on whether the PDs are right, and its traffic light."""
    phrase, light = _LEVELS[found.status]
    if not found.red_grades or found.status == "too_low":
        return phrase, light
    grades = red_grades(found, most=3)
    if found.status in ("too_high", "looks_too_high"):
        return f"{phrase}, yet low in {grades}", "red"
    return f"too low in {grades}", "red"


def _stability_cell(found: Conclusion, model: str) -> LitCell:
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
    if stability is None:
        return BLANK, None
    return text, stability.light


def gap_chart(to_reference: Mapping[str, Gap], reference: str) -> Figure:
    """Chart each model's gap in AUC to the reference model. A gap is coloured if its interval is clear of zero."""
    shown = list(to_reference.values())
    points = go.Scatter(
        x=[gap.estimate for gap in shown],
        y=list(range(len(shown))),
        mode="markers",
        name="Gap in AUC",
        marker={"size": 13, "color": [_gap_colour(gap) for gap in shown]},
        error_x={"array": [gap.margin for gap in shown], "color": NEUTRAL, "thickness": 2, "width": 0},
        hovertext=[f"{fixed(gap.estimate, 3)}, from {fixed(gap.low, 3)} to {fixed(gap.high, 3)}" for gap in shown],
        hoverinfo="text",
    )
    return figure(
        [points],
        f"AUC behind or ahead of<br>{short_label(reference)}",
        height=max(185, 95 + 32 * len(shown)),
        margin_t=10,
        showlegend=False,
        xaxis_rangemode="tozero",
        shapes=[{"type": "line", "x0": 0, "x1": 0, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": NEUTRAL}}],
        xaxis_nticks=4,
        xaxis_tickangle=0,
        **category_axis(
            "y", list(map(short_label, to_reference)), range=[len(shown) - 0.5, -0.5], tickfont={"size": 15}
        ),
    )


def _gap_colour(gap: Gap) -> str:
    if not gap.real:
        return NEUTRAL
    return GOOD if gap.estimate > 0 else BAD
