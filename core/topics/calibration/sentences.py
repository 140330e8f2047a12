"""The sentences that report the tests of calibration."""

from collections.abc import Collection, Mapping

import pandas as pd

from ...evaluation.calibration import PROVEN_WRONG, SUSPECT, Calibration, CalibrationSettings, ObservedOverExpected
from ...evaluation.ratings import ALL
from ...stats.significance import ENOUGH_DEFAULTS
from ...words import count, fixed, listing, named, percent, span

_ROUNDING = 1e-9
_MAX_NAMED = 3
_WRONG_OR_SUSPECT = (*PROVEN_WRONG, *SUSPECT)

MISSES = {
    "too_low": "are too low",
    "too_high": "are too high",
    "looks_too_low": "look too low",
    "looks_too_high": "look too high",
}
"""The words that follow "the PDs", for each status in which their mean is wrong or suspect."""

FEW_YEARS = "It takes five years with defaults to prove a mean PD wrong, as a year can be good or bad."
ALL_HORIZONS = "Each model's mean PD, against the default rate over the same horizon:"


def finding(result: Calibration, found: Mapping[str, ObservedOverExpected]) -> str:
    """Name the model with the smallest Brier score, and compare its mean PD with the default rate."""
    if result.too_few_defaults:
        return f"Fewer than {ENOUGH_DEFAULTS} firms default here, too few to judge a PD. The figures are only a guide."
    best = result.table.loc[result.table["brier"].idxmin()]
    level = (
        f"{percent(best['mean_pd'])} of firms to default within {span(result.months)}, "
        f"and {percent(best['default_rate'])} do"
    )
    if len(result.table) == 1:
        return f"{best['model']} expects {level}."
    best_level = found[best["model"]]
    smallest = f"The PDs {whose(best_level)} have the smallest error"
    if best_level.status in _WRONG_OR_SUSPECT:
        return f"{smallest}, but they expect {level}."
    return f"{smallest}. They expect {level}."


def whose(level: ObservedOverExpected) -> str:
    """The words that follow "the PDs" to name their model, such as "of Merton" or "mapped for Altman"."""
    return f"{'mapped for' if level.mapped else 'of'} {level.model}"


def tested_rows(result: Calibration) -> str:
    """Say which rows were tested. Other pages use other rows, and so can give another default rate."""
    periods = result.counts["period"]
    when = f", from {periods.iloc[0]} to {periods.iloc[-1]}," if periods.nunique() > 1 else ""
    if len(result.models) == 1:
        pds = "a PD"
    elif result.left_out:
        pds = f"a PD from {listing((model.name for model in result.models), most=4)}"
    else:
        pds = "a PD from every model"
    return f"The test uses the {count(result.table['rows'].iloc[0], 'row')}{when} that have a known outcome and {pds}."


def levels(result: Calibration, found: Collection[ObservedOverExpected], described: Collection[str] = ()) -> str:
    """Say which models' PDs are wrong on average, and which others are too low in some grade.

    The red grades of the `described` models have been named already, and are not repeated.
    """
    if result.too_few_defaults:
        return f"A default follows {result.table['defaults'].iloc[0]:,} of these rows."
    parts: list[str] = []
    for status, miss in MISSES.items():
        if ratios := listing(f"{level.model} ({fixed(level.ratio, 2)})" for level in found if level.status == status):
            opening = "They" if parts else "By observed over expected defaults, the PDs"
            parts.append(f"{opening} {miss} for {ratios}.")
    red = [
        f"{red_grades(level)} of {level.model}"
        for level in found
        if level.red_grades and level.status not in _WRONG_OR_SUSPECT and level.model not in described
    ]
    if len(red) > _MAX_NAMED:
        parts.append(f"The PD is clearly too low in {red[0]}, and in grades of {len(red) - 1} more models.")
    elif red:
        parts.append(f"The PD is clearly too low in {', and in '.join(red)}.")
    if parts:
        said = " ".join(parts)
    elif any(level.red_grades for level in found):
        said = "No model is clearly off on average, and no other grade is red."
    else:
        said = "No model is clearly off on average, or red in any grade."
    if all(level.tested_by_year for level in found):
        return said
    return f"{said} {FEW_YEARS}"


def level(found: ObservedOverExpected) -> str:
    """State one model's ratio of observed to expected defaults and its red grades, as the verdict quotes them."""
    start = f"From {found.since}, defaults" if found.since else "Defaults"
    said = f"{start} were {fixed(found.ratio, 2)} times what the PDs of {found.model} expected"
    if found.tested_by_year:
        said += f" ({fixed(found.low, 2)} to {fixed(found.high, 2)})"
    if found.status in MISSES:
        said += f", so the PDs {MISSES[found.status]}"
    elif 1 in (round(found.low, 2), round(found.high, 2)):
        said += ", which is just within chance"
    if found.red_on_own_rows:
        grades = red_grades(found) if found.red_grades else "no grade"
        return f"{said}. On all the rows that it grades, its own one-year PD is clearly too low (red) in {grades}."
    if found.red_grades:
        return f"{said}. The PD {whose(found)} is clearly too low (red) in {red_grades(found)}."
    return f"{said}."


def changed_view(settings: CalibrationSettings, study_months: int) -> str:
    """Say how the PDs that are shown differ from those that the verdict rests on."""
    changes = []
    if settings.remap:
        changes.append("maps every score to a PD, in place of each model's own")
    if settings.horizon_months and settings.horizon_months != study_months:
        changes.append(f"looks {span(settings.horizon_months)} ahead, where the study looks {span(study_months)}")
    return f"The verdict does not rest on this view, which {', and '.join(changes)}."


def red_grades(level: ObservedOverExpected, most: int = 6) -> str:
    """Name a model's red grades, as in "grades 7 and 8", or count them if it has no grades of its own."""
    return named("grade", level.red_grades, most) if level.own_grades else count(len(level.red_grades), "grade")


def reading(result: Calibration) -> str:
    """Explain the chart of predicted against observed rates, and where each model's PD comes from."""
    own = [model.name for model in result.models if model.source == "own"]
    extended = [model.name for model in result.models if model.source == "extended"]
    not_own = [model for model in result.models if model.source in ("mapped", "remapped")]
    other_horizon = [model for model in not_own if model.own_months not in (None, model.months)]
    mapped = [model.name for model in not_own if model not in other_horizon]
    parts = ["Each point is a grade. Above the dotted line the PD is too low."]
    if own:
        parts.append(f"The model's own probability is used for {listing(own)}.")
    if extended:
        parts.append(f"The model's own one-year PD is extended on earlier periods for {listing(extended)}.")
    if mapped:
        parts.append(f"The score is mapped to a PD on earlier periods for {listing(mapped)}.")
    if other_horizon:
        horizons = listing(f"{model.name} ({span(model.own_months or 0)})" for model in other_horizon)
        parts.append(f"The probability is for another horizon, and so is remapped on earlier periods, for {horizons}.")
    return " ".join(parts)


def caveat(result: Calibration) -> str:
    """Explain why the Hosmer-Lemeshow and Spiegelhalter tests reject too often."""
    said = (
        "These tests treat defaults as independent. Bad years bring them together, "
        "so on a large panel the tests reject even good PDs."
    )
    if result.overlapping:
        return f"{said} One default also counts in several rows here, as the horizon spans several periods."
    return said


def lights(table: pd.DataFrame, names: pd.Series, noun: str) -> str:
    """Say where one model's PDs are off. `table` has a row for each grade or period, and `names` labels the rows."""
    model = table["model"].iloc[0]
    light = table["light"]
    if light.isna().all():
        return f"With fewer than {ENOUGH_DEFAULTS} defaulting firms, no light is shown."
    meanings = {"red": "clearly too low", "amber": "possibly too low", "blue": "clearly too high"}
    faults = []
    for colour, meaning in meanings.items():
        if (light == colour).any():
            faults.append(f"{meaning} in {named(noun, names[light == colour])}")
    if not faults:
        return f"The PDs of {model} are not clearly off in {'any single' if len(table) > 1 else 'the one'} {noun}."
    return f"The PDs of {model} are {'; '.join(faults)}."


def red_in_others(red: pd.DataFrame, noun: str) -> str:
    """Count each model's red grades or periods, which are the rows of `red`."""
    if red.empty:
        return f"No other model has a red {noun}."
    each = [f"{model} ({len(rows)})" for model, rows in red.groupby("model", sort=False)]
    return f"Other models with red {noun}s, and how many: {listing(each, most=len(each))}."


def reading_grades(table: pd.DataFrame, settings: CalibrationSettings) -> str:
    """Explain the chart and the table of calibration by grade."""
    parts = ["All periods pooled, on the rows that all models share, with 95% intervals."]
    if table["label"].isna().any():
        parts.append("Where a model has no grades of its own, it is cut into grades of equal size, 1 being the safest.")
    if table["light"].notna().any():
        parts.append(limits(settings))
    return " ".join(parts)


def limits(settings: CalibrationSettings) -> str:
    """Explain what the amber, red and blue lights mean under these settings."""
    amber, red = (f"{level:g}" for level in (settings.amber_p_value, settings.red_p_value))
    return (
        f"Amber: the Jeffreys test finds the PD too low, at p ≤ {amber}. "
        f"Red: it finds the PD too low at p ≤ {red}, and a test that allows for bad years agrees. "
        "Blue: both tests find the PD too high. Without a default there is no amber or red."
    )


def curves(by_grade: pd.DataFrame, horizons: pd.DataFrame) -> str:
    """Compare one model's PD curves with the defaults at the longest horizon. Both tables hold only that model."""
    last = by_grade[by_grade["grade"] == ALL].iloc[-1]
    parts = [
        f"Over {span(12 * last['years'])}, the PD curves of {last['model']} average {percent(last['mean_pd'])}, and "
        f"{percent(last['default_rate'])} of firms defaulted."
    ]
    if not last["left"]:
        parts.append("None left without a default.")
    else:
        parts.append(f"Another {percent(last['left'])} left without a default.")
    if last["default_rate_no_exits"] - last["default_rate"] > _ROUNDING:
        parts.append(f"Had none left, {percent(last['default_rate_no_exits'])} would have defaulted.")
    carried = horizons.loc[horizons["carried"] > 0, "carried"]
    if len(carried):
        when = "The tested periods" if (carried == 1).all() else "Early periods"
        parts.append(
            f"{when} had too little history to estimate the curve's later years, which repeat the year before."
        )
    return " ".join(parts)


def reading_curves(are_own: bool) -> str:
    """Explain the chart of PD curves. `are_own` says whether the grades are the model's own."""
    return (
        "For up to five grades, a line is the mean PD curve, a dot the share that defaulted, and a ring that share if "
        f"no firm could leave. {'' if are_own else 'Here grade 1 is the safest. '}The table has only the rows that all "
        "models share, and whose outcome is known over the whole horizon."
    )
