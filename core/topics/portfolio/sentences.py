"""The sentences about expected loss, cut-offs, swap sets and weak spots."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ...evaluation.calibration import ObservedOverExpected
from ...evaluation.sample import Pair, Sample
from ...evaluation.weak_spots import WeakSpot, variable_behind
from ...lending.cut_offs import REFUSAL_SHARES
from ...lending.portfolio import LARGEST_LOANS, MIN_ROWS_IN_YEAR, Book, Scenario, Scenarios
from ...lending.settings import LendingSettings
from ...panel.fields import FIELDS, label_of, phrase_of
from ...panel.panel import Panel
from ...stats.gaps import Gap
from ...stats.significance import ENOUGH_DEFAULTS
from ...words import amount, count, exact_percent, fixed, listing, money_unit, percent, quoted, span
from ..calibration import sentences as about_pds
from ..lending import sentences as about_lending

SCENARIOS: dict[Scenario, str] = {
    "as_rated": "As rated today",
    "average_year": "An average year",
    "worst_year": "The worst year",
    "chosen": "The chosen rate",
    "one_in_100": "One year in 100",
}
HOW_TO_READ_GROUPS = (
    "A group's expected defaults are those of firms with the same score in the same years, so neither a wrong PD level "
    "nor a bad year for everyone makes a weak spot. Each line is a 95% interval. Among many groups, some exclude 1 "
    "by chance, so a group is marked in red only if it also passes a correction for the number of groups."
)

_MAX_NAMED_SPOTS = 3


def scenario_names(found: Scenarios) -> dict[Scenario, str]:
    """A short label for each scenario, with its year or its default rate where it has one."""
    names = dict(SCENARIOS)
    if found.yearly_rates and found.book.panel.has_periods:
        names["worst_year"] = f"The worst year ({found.worst_year})"
    if found.chosen_rate is not None:
        names["chosen"] = f"Default rate of {percent(found.chosen_rate, 2)}"
    if found.chosen_year is not None and found.book.panel.has_periods:
        names["chosen"] = f"A year like {found.chosen_year}"
    return names


def expected_loss(found: Scenarios, currency: str | None) -> str:
    """The headline: the expected loss as rated, and in the chosen or the worst year."""
    book = found.book
    size = amount(book.exposure.sum(), currency)
    which = f"the book of {size}" if book.panel.has("exposure") else f"a notional book of {size}"
    loss = amount(found.expected_loss("as_rated"), currency)
    period = about_lending.horizon_phrase(book.forecast.months)
    said = f"With the PDs of {quoted([book.model])}, {which} is expected to lose {loss} {period}"
    if found.stress is None:
        return f"{said}."
    return f"{said}, and {amount(found.expected_loss(found.stress), currency)} {_stress_phrase(found)}."


def _stress_phrase(found: Scenarios) -> str:
    year = found.worst_year if found.chosen_rate is None else found.chosen_year
    if found.chosen_rate is not None and (year is None or not found.book.panel.has_periods):
        return f"at a default rate of {percent(found.chosen_rate, 2)}"
    if found.book.forecast.months == 12:
        return f"in a year like {year}"
    return f"at the default rate of the loans of {year}"


def what_ifs(found: Scenarios) -> str:
    """What the scenarios assume, and how concentrated the book is."""
    said = [
        "These are what-ifs and not forecasts: the loans stay the same, and so does the loss given default of "
        f"{exact_percent(found.loss_given_default)}."
    ]
    if "one_in_100" in found.pds:
        said.append(
            f"One year in 100 assumes an asset correlation of {exact_percent(found.asset_correlation)} and many small "
            f"loans. {_concentration(found.book)}"
        )
    return " ".join(said)


def _concentration(book: Book) -> str:
    if not book.panel.has("exposure"):
        return "No exposure is mapped, so all loans are taken to be of equal size."
    if len(book.rows) <= LARGEST_LOANS:
        return f"This book has only {count(len(book.rows), 'loan')}."
    return f"The ten largest loans are {percent(book.share_of_largest)} of this book."


def basis(found: Scenarios) -> str:
    """Which loans are counted, where their PDs come from, and how the scenarios move them."""
    book = found.book
    when = f" of {book.panel.calendar.label(book.period)}" if book.panel.has_periods else ""
    said = [f"The book is the {count(len(book.rows), 'loan')}{when}."]
    if book.left_out:
        said.append(f"It leaves out {count(book.left_out, 'firm')} with no PD or no positive exposure.")
    if book.forecast.source in ("mapped", "remapped"):
        said.append(f"The PDs are learnt from the scores of {book.model} and the defaults of earlier periods.")
    if len(found.pds) > 1:
        said.append("To reach another default rate, every loan's odds of default are multiplied by one factor.")
    if book.forecast.months != 12:
        said.append(f"Each rate and each loss covers {span(book.forecast.months)}, and not one year.")
    if not found.yearly_rates:
        said.append(
            f"An average year, the worst year and one year in 100 need a year with {MIN_ROWS_IN_YEAR} known outcomes, "
            "and the panel has none. You can still choose a default rate."
        )
    elif len(found.yearly_rates) == 1:
        said.append("The panel has only one year's default rate, which is therefore both its average and its worst.")
    return " ".join(said)


def out_of_order(found: Scenarios) -> Iterator[str]:
    """The reason for each scenario that loses less than one that should be milder, or that misses its rate."""
    if found.chosen_rate is not None and abs(found.pds["chosen"].mean() - found.chosen_rate) > 1e-6:
        yield "The chosen default rate cannot be reached, as some PDs are exactly 0% or 100%, and those do not move."
    if not found.yearly_rates:
        return
    worst = found.expected_loss("worst_year") * (1 + 1e-9)
    if found.expected_loss("one_in_100") * (1 + 2e-9) < worst:
        yield (
            "One year in 100 loses less than the worst year seen, so an asset correlation of "
            f"{exact_percent(found.asset_correlation)} is too low for this panel."
        )
    if worst < found.expected_loss("as_rated"):
        yield (
            f"The worst year seen loses less than the book as rated. Either the PDs of {found.book.model} are too "
            "high, or today's borrowers are riskier than those of any year in the panel."
        )


def wrong_level(level: ObservedOverExpected) -> str:
    """The warning for PDs that fail their back-test, or an empty string if they do not."""
    if level.status in about_pds.MISSES:
        return (
            f"{about_pds.level(level)} The loss as rated carries that error. "
            "The scenarios do not, as each sets the mean PD itself."
        )
    if level.red_grades:
        return f"{about_pds.level(level)} The expected loss there may be understated."
    return ""


def concentration_of_loss(found: Scenarios, largest: pd.DataFrame) -> str:
    total = found.expected_loss("as_rated")
    if not total or len(found.book.rows) <= LARGEST_LOANS:
        return "These loans have the largest expected loss."
    loss = percent(largest["expected_loss"].sum() / total)
    exposure = percent(largest["exposure"].sum() / found.book.exposure.sum())
    return f"These ten loans carry {loss} of the expected loss as rated, on {exposure} of the exposure."


def best_cut_off(curve: pd.DataFrame, present_share: float, months: int, currency: str | None) -> str:
    """One model's net gain at the present cut-off, if the curve has that share, and at the best one in hindsight."""
    model = curve["model"].iloc[0]
    said = []
    for present in curve[(curve["refusal_share"] - present_share).abs() < 1e-9].to_dict("records"):
        net = present["net_gain"]
        said.append(
            f"Refusing the riskiest {exact_percent(present_share)} under {model} avoids "
            f"{amount(present['losses_avoided'], currency)} in losses {about_lending.horizon_phrase(months)} "
            f"and gives up {amount(present['margin_lost'], currency)} in margin, "
            f"a net {'loss' if net < 0 else 'gain'} of {amount(abs(net), currency)}."
        )
    best = curve.iloc[int(curve["net_gain"].to_numpy().argmax())]
    if best["net_gain"] <= 0:
        said.append(f"At this margin, no cut-off from 1% to 30% would have paid under {model}.")
        return " ".join(said)
    at_edge = ", the largest share tried" if best["refusal_share"] == REFUSAL_SHARES[-1] else ""
    said.append(
        f"With hindsight, the best cut-off for {model} was {percent(best['refusal_share'], 0)}{at_edge}, with a net "
        f"gain of {amount(best['net_gain'], currency)}."
    )
    return " ".join(said)


def cut_off_terms(terms: LendingSettings, margin: float, currency: str | None) -> str:
    marked = " The dotted line is the present cut-off." if terms.cut_off else ""
    return (
        f"Money is for {about_lending.book(terms, currency)} in an average period, and loans are counted over all "
        f"periods. A default costs {exact_percent(terms.loss_given_default)} of the loan, and a sound loan earns "
        f"{exact_percent(margin)}.{marked} A cut-off that is picked with hindsight tends to do less well in future."
    )


def swap_set_names(pair: Pair) -> dict[str, str]:
    return {"both": "Both", "a": f"Only {pair[0]}", "b": f"Only {pair[1]}", "neither": "Neither"}


def swap_sets(sets: pd.DataFrame, pair: Pair, share: float, gap: Gap, candidates: int) -> str:
    """How many loans the two models swap, and who was right. `sets` has the pair's four rows, by `refused_by`."""
    swapped = sets["rows"]["a"]
    opening = f"When each refuses its riskiest {exact_percent(share)}"
    if not swapped:
        return f"{opening}, {listing(pair)} refuse the same borrowers."
    defaults = dict(zip(pair, sets["defaults"][["a", "b"]], strict=True))
    ahead, behind = sorted(pair, key=lambda model: -defaults[model])
    decimals = int(0 < defaults[ahead] - defaults[behind] < 1)
    said = (
        f"{opening}, {listing(pair)} each refuse {count(max(round(swapped), 1), 'loan')} that the other accepts. "
        f"Of those that only {ahead} refuses, {fixed(defaults[ahead], decimals)} defaulted, against "
        f"{fixed(defaults[behind], decimals)} of those that only {behind} refuses."
    )
    if defaults[ahead] == defaults[behind]:
        return said
    if not gap.enough:
        return f"{said} Too few firms default to say which model was right."
    if gap.real_among(candidates):
        return f"{said} So {ahead} was right more often, by more than chance."
    return f"{said} That difference could be luck."


def column_heading(panel: Panel, column: str, currency: str | None) -> str:
    """The name of a column that splits the firms, with its unit if its groups are ranges of money."""
    variable = variable_behind(panel, column)
    if variable in ("total_assets", "exposure"):
        return f"{label_of(variable)} ({money_unit(panel.settings.data.money_unit, currency)})"
    return label_of(variable)


def _group_phrase(panel: Panel, spot: WeakSpot, currency: str | None) -> str:
    if spot.column == "segment":
        return f"the segment {spot.group}"
    variable = variable_behind(panel, spot.column)
    name = phrase_of(variable) if variable in FIELDS else f'"{variable}"'
    if variable in ("total_assets", "exposure"):
        return f"firms with {name} of {spot.group} ({money_unit(panel.settings.data.money_unit, currency)})"
    if panel.is_numeric(spot.column):
        return f"firms with {name} of {spot.group}"
    return f"firms whose {name} is {spot.group}"


def weak_spots(spots: Sequence[WeakSpot], panel: Panel, currency: str | None) -> str:
    """One model's proven weak spots. A group that has no test by year is only said to have done worse so far."""
    said = []
    for spot in spots[:_MAX_NAMED_SPOTS]:
        group = _group_phrase(panel, spot, currency)
        times = f"{fixed(spot.ratio, 2)} times"
        interval = f"(95% interval {fixed(spot.low, 2)} to {fixed(spot.high, 2)})"
        if spot.tested_by_year:
            said.append(
                f"The model {spot.model} understates the risk of {group}, where defaults were {times} those of firms "
                f"with the same score {interval}."
            )
        else:
            said.append(
                f"In these years, {group} had {times} the defaults of firms with the same score under {spot.model} "
                f"{interval}. Too few years have a default there to tell whether that will last."
            )
    unnamed = len(spots) - _MAX_NAMED_SPOTS
    if unnamed > 0:
        said.append(f"The test also marks {count(unnamed, 'more group')}.")
    return " ".join(said)


def no_weak_spot(sample: Sample, model: str, groups: int) -> str:
    if sample.too_few_defaults:
        return f"Fewer than {ENOUGH_DEFAULTS} firms default, too few to name a weak spot. The figures are only a guide."
    return (
        f"No weak spot of {model} is proven in the {count(groups, 'group')} tested. "
        "A group with a wide interval could still hide one."
    )
