"""What the tests of calibration say."""

from collections.abc import Collection, Mapping

import pandas as pd

from ...evaluation.calibration import Calibration, CalibrationSettings
from ...evaluation.level import PROVEN_WRONG, SUSPECT, ObservedOverExpected
from ...evaluation.ratings import ALL
from ...stats.significance import ENOUGH_DEFAULTS
from ...words import count, fixed, listing, named, percent, span

_ROUNDING = 1e-9
_MOST_NAMED = 3
_OFF = (*PROVEN_WRONG, *SUSPECT)

MISSES = {
    "too_low": "are too low",
    "too_high": "are too high",
    "looks_too_low": "look too low",
    "looks_too_high": "look too high",
}
"""The words that follow "the PDs", for each status of a level that is off."""

FEW_YEARS = "It takes five years with defaults to prove a level wrong, as a year can be good or bad."
ALL_HORIZONS = "Each model's mean PD, against the default rate over the same horizon:"


def finding(result: Calibration, found: Mapping[str, ObservedOverExpected]) -> str:
    if result.too_few_defaults:
        return f"Fewer than {ENOUGH_DEFAULTS} firms default here, too few to judge a PD. The figures are only a guide."
    best = result.table.loc[result.table["brier"].idxmin()]
    level = (
        f"{percent(best['mean_pd'])} of firms to default within {span(result.months)}, "
        f"and {percent(best['default_rate'])} do"
    )
    if len(result.table) == 1:
        return f"{best['model']} expects {level}."
    its = found[best["model"]]
    smallest = f"The PDs {whose(its)} have the smallest error"
    return f"{smallest}, but they expect {level}." if its.status in _OFF else f"{smallest}. They expect {level}."


def whose(level: ObservedOverExpected) -> str:
    """To follow "the PDs"."""
    return f"{'learnt for' if level.mapped else 'of'} {level.model}"


def tested_rows(result: Calibration) -> str:
    """Other pages count other rows, and so can give another default rate."""
    periods = result.counts["period"]
    when = f", from {periods.iloc[0]} to {periods.iloc[-1]}," if periods.nunique() > 1 else ""
    models = listing((model.name for model in result.models), most=4) if result.left_out else "every model"
    of = f" from {models}" if len(result.models) > 1 else ""
    return f"On the {count(result.table['rows'].iloc[0], 'row')}{when} that have a known outcome and a PD{of}."


def levels(result: Calibration, found: Collection[ObservedOverExpected]) -> str:
    """Which models are off on average, and which others understate the risk of some grade."""
    if result.too_few_defaults:
        return f"A default follows {result.table['defaults'].iloc[0]:,} of these rows."
    parts: list[str] = []
    for status, miss in MISSES.items():
        if ratios := listing(f"{level.model} ({fixed(level.ratio, 2)})" for level in found if level.status == status):
            opening = "They" if parts else "By observed over expected defaults, the PDs"
            parts.append(f"{opening} {miss} for {ratios}.")
    red = [f"{red_grades(level)} of {level.model}" for level in found if level.red_grades and level.status not in _OFF]
    if len(red) > _MOST_NAMED:
        parts.append(f"The PD is clearly too low in {red[0]}, and in grades of {len(red) - 1} more models.")
    elif red:
        parts.append(f"The PD is clearly too low in {', and in '.join(red)}.")
    said = " ".join(parts) or "No model is clearly off on average, or red in any grade."
    return said if all(level.tested_by_year for level in found) else f"{said} {FEW_YEARS}"


def level(found: ObservedOverExpected) -> str:
    """One model's observed over expected defaults and its red grades, as the verdict quotes them."""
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
    """What sets the PDs on view apart from those that the verdict rests on."""
    changes = []
    if settings.remap:
        changes.append("maps every score to a PD, in place of each model's own")
    if settings.horizon_months and settings.horizon_months != study_months:
        changes.append(f"looks {span(settings.horizon_months)} ahead, where the study looks {span(study_months)}")
    return f"The verdict does not rest on this view, which {', and '.join(changes)}."


def red_grades(level: ObservedOverExpected, most: int = 6) -> str:
    """`grades 7 and 8`, or `2 grades` of a model that has none of its own."""
    return named("grade", level.red_grades, most) if level.own_grades else count(len(level.red_grades), "grade")


def reading(result: Calibration) -> str:
    """How to read the chart, and where each model's PD comes from."""
    own = [model.name for model in result.models if model.source == "own"]
    extended = [model.name for model in result.models if model.source == "extended"]
    learnt = [model for model in result.models if model.source in ("mapped", "remapped")]
    other_horizon = [model for model in learnt if model.own_months not in (None, model.months)]
    mapped = [model.name for model in learnt if model not in other_horizon]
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
    said = (
        "These tests treat defaults as independent. Bad years bring them together, "
        "so on a large panel the tests reject even good PDs."
    )
    if result.overlapping:
        return f"{said} One default also counts in several rows here, as the horizon spans several periods."
    return said


def lights(table: pd.DataFrame, names: pd.Series, noun: str) -> str:
    """`table` holds one model's grades or periods, and `names` what they are called."""
    model, light = table["model"].iloc[0], table["light"]
    if light.isna().all():
        return f"With fewer than {ENOUGH_DEFAULTS} defaulting firms, no light is shown."
    meanings = {"red": "clearly too low", "amber": "possibly too low", "blue": "clearly too high"}
    faults = [
        f"{meaning} in {named(noun, lit)}" for colour, meaning in meanings.items() if len(lit := names[light == colour])
    ]
    if not faults:
        return f"The PDs of {model} are not clearly off in {'any single' if len(table) > 1 else 'the one'} {noun}."
    return f"The PDs of {model} are {'; '.join(faults)}."


def red_in_others(red: pd.DataFrame, noun: str) -> str:
    """`red` holds the red grades or periods of the models that have no table of their own."""
    if red.empty:
        return f"No other model has a red {noun}."
    each = [f"{model} ({len(rows)})" for model, rows in red.groupby("model", sort=False)]
    return f"Other models with red {noun}s, and how many: {listing(each, most=len(each))}."


def reading_grades(table: pd.DataFrame, settings: CalibrationSettings) -> str:
    parts = ["All periods pooled, on the rows that all models share, with 95% intervals."]
    if table["label"].isna().any():
        parts.append("Where a model has no grades of its own, they are equal ones, and grade 1 is its safest.")
    if table["light"].notna().any():
        parts.append(limits(settings))
    return " ".join(parts)


def limits(settings: CalibrationSettings) -> str:
    amber, red = (f"{level:g}" for level in (settings.amber_p_value, settings.red_p_value))
    return (
        f"Amber: the Jeffreys test finds the PD too low, at p ≤ {amber}. Red: at p ≤ {red} it does, and so does a test "
        "that allows for bad years. Blue: both find it too high. Without a default there is no amber or red."
    )


def curves(by_grade: pd.DataFrame, horizons: pd.DataFrame) -> str:
    """Both tables hold one model."""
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
    if len(carried := horizons.loc[horizons["carried"] > 0, "carried"]):
        when = "The tested periods" if (carried == 1).all() else "Early periods"
        parts.append(
            f"{when} had too few earlier defaults to learn the later years from, so a year is carried forward."
        )
    return " ".join(parts)


def reading_curves(are_own: bool) -> str:
    return (
        "For up to five grades, a line is the mean PD curve, a dot the share that defaulted, and a ring that share if "
        f"no firm could leave. {'' if are_own else 'Here grade 1 is the safest. '}The table has only the rows that all "
        "models share, and whose outcome is known over the whole horizon."
    )
