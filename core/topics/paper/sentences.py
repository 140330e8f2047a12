"""The findings that head the paper's parts, each short enough for a slide's title, and its limits."""

from collections.abc import Iterator

import pandas as pd

from ...errors import Finding
from ...evaluation.calibration import SUSPECT, ObservedOverExpected
from ...evaluation.mix import Mix
from ...lending.portfolio import Book
from ...study.conclusion import Conclusion
from ...study.pipeline import Pipeline
from ...study.steps.economic_value import EconomicValue
from ...words import as_subject, count, percent
from ..calibration.sentences import whose
from ..discrimination import sentences as about_aucs
from ..lending.sentences import book, horizon_phrase
from ..verdict.steps import Verdict

HOW_TO_READ_CAP = (
    "A cumulative accuracy profile (CAP) shows how many defaults a model avoids as it refuses more borrowers. "
    "A higher curve is better, and the diagonal is a coin toss. A grade at the cut-off is refused in part."
)
OVERSAMPLED = "No money and no PD is quoted, as the default rate in this file is not that of the whole book."

_MAX_STAND_INS = 2


def terms_of_scoreboard(found: Conclusion, currency: str | None) -> str:
    """Explain the scoreboard's AUC, and its losses avoided if it has that column."""
    auc = "The AUC is how often a model finds a defaulter riskier than a survivor."
    if not isinstance(found.value, EconomicValue) or not found.value.has_cut_off:
        return auc
    saving = found.value.saving
    basis = f"{horizon_phrase(saving.months)}, on {book(saving.terms, currency)}"
    return f"{auc} Losses avoided are those on the defaulters that it would refuse ({basis})."


def untested(found: Finding) -> str:
    """Say that the defaults which `found` counts come too late in the data to be tested."""
    return f"No model is tested on the last {count(found.rows, 'default')}, as the data end too soon after them."


def scoreboard(found: Conclusion) -> str:
    """The scoreboard's title, which names the model with the highest AUC and the one that avoids the most losses."""
    assert found.evidence
    names = found.evidence.pooled.ranking
    leader, *others = names
    if not found.decision.conclusive:
        return "These figures are only a guide, and name no winner."
    if not others:
        return f"{as_subject(leader)} is the only model that was tested."
    said = f"{as_subject(leader)} has the highest AUC"
    if found.decision.recommendation == "combine":
        said = f"Of the single models, {leader} has the highest AUC"
    if isinstance(found.value, EconomicValue) and found.value.has_cut_off:
        saver = max(names, key=found.value.losses_avoided.__getitem__)
        if saver == leader:
            said += " and avoids the most losses"
        else:
            said += f", and {saver} avoids the most losses"
    if found.decision.winner:
        return f"{said}."
    return f"{said}, but no model is proven the best."


def curves(model: str, refused: float, avoided: float) -> str:
    """The title of the CAP chart, which reads one point off the curve of `model`."""
    return f"Refusing the riskiest {percent(refused, 0)} under {model} avoids {percent(avoided)} of the defaults."


def rival_curve(model: str, avoided: float) -> str:
    return f"Refusing as many under {model} avoids {percent(avoided)}. A single point does not test the gap."


def which_book(loans: Book) -> str:
    """Say which loans the expected loss is about, since the comparison of models spans all tested periods."""
    which = count(len(loans.rows), "loan")
    if not loans.panel.has_periods:
        return f"This book is the file's {which}."
    return f"This book is the {which} of {loans.panel.calendar.label(loans.period)}, and not that of an average period."


def better_mix(found: Conclusion) -> Iterator[str]:
    """A sentence on a mix that beats the recommended model, unless combining is the recommendation itself."""
    model = found.decision.recommended
    mix = found.mix
    if found.decision.recommendation != "combine" and isinstance(mix, Mix) and model in mix.trials and mix.beats(model):
        yield f"A mix of the models is proven to rank these firms better than {model} alone."


def certainty(found: Conclusion) -> str:
    """The title of the part on how sure the recommendation is."""
    assert found.evidence
    decision = found.decision
    result = found.evidence.pooled
    if decision.switch_to and decision.incumbent:
        gap = about_aucs.auc_gap(result.gap(decision.switch_to, decision.incumbent))
        leader = as_subject(decision.switch_to)
        return f"{leader} leads {decision.incumbent} by {gap} in AUC, which is too much to be chance."
    if decision.recommendation == "combine":
        return f"Only the mix is proven to rank these firms better than {decision.incumbent}."
    if decision.recommendation == "keep" and decision.challengers and decision.winner != decision.incumbent:
        return f"No other model is proven to rank these firms better than {decision.incumbent}."
    return about_aucs.standing(result, decision, found.evidence.sample.panel.calendar.unit)


def few_defaults(firms: int) -> str:
    return f"With defaults of only {count(firms, 'firm')}, a green light is no proof that a PD is right."


def level(found: ObservedOverExpected) -> str:
    """The title of the part on PDs, which says whether one model's need recalibrating."""
    if found.needs_recalibration:
        return f"The PDs {whose(found)} need recalibrating."
    if found.status in SUSPECT:
        return f"The PDs {whose(found)} may need recalibrating."
    return f"No fault is proven in the PDs {whose(found)}."


def migration(summary: pd.Series) -> str:
    """The title of the part on migration. `summary` is one model's row of `rating_summary` for all years."""
    if pd.isna(summary["upgraded"]):
        return f"No borrower that {summary['model']} grades has a grade a year later."
    return (
        f"In a year, {summary['model']} upgrades {percent(summary['upgraded'])} of the borrowers who stay, "
        f"and downgrades {percent(summary['downgraded'])}."
    )


def limits(concluded: Verdict) -> str:
    """The title of the part on limits, which counts the open warnings."""
    if concluded.warnings:
        return f"{count(len(concluded.warnings), 'warning')} could overturn these results."
    if not concluded.conclusion.decision.conclusive:
        return "These data do not show which model to trust."
    return "No open warning stands against these results, but they hold only for firms and years like these."


def standing_limits(pipeline: Pipeline, concluded: Verdict) -> Iterator[str]:
    """Yield the limits of the study that hold even if no check has found anything."""
    found = concluded.conclusion
    if concluded.reminder:
        yield concluded.reminder
    yield from (answer.text for answer in concluded.answers if answer.topic == "portfolio")
    if found.evidence:
        sample = found.evidence.sample
        label = sample.panel.calendar.label
        first, last = sample.period.min(), sample.period.max()
        years = f", from {label(first)} to {label(last)}" if first < last else ""
        yield (
            f"The comparison rests on the defaults of {count(sample.defaulting_firms, 'firm')}{years}. "
            "Other borrowers, or another kind of downturn, may favour another model."
        )
        if not sample.years.testable:
            yield "Fewer than five years have a default, so nothing here shows that a lead holds in other years."
    else:
        yield "No model has been tested against defaults."
    if found.oversampled:
        yield OVERSAMPLED
    if isinstance(found.value, EconomicValue):
        yield "The money compares models under stated terms. It is no forecast, and omits the cost of a change."
    stand_ins = list(dict.fromkeys(said for scores in pipeline.all_scores() for said in scores.stand_ins))
    if len(stand_ins) > _MAX_STAND_INS:
        yield f"{len(stand_ins)} of the models' inputs are derived or replaced. The report's appendix lists each."
    else:
        yield from (f"An input that the data lack is derived or replaced. {said}" for said in stand_ins)
    notes = len(concluded.findings) - len(concluded.warnings) + len(concluded.accepted)
    if notes:
        yield f"The report's appendix lists {count(notes, 'minor or accepted finding')} on the data and the models."
    yield "This review tests the models against outcomes. It does not cover their design, governance or data gathering."
