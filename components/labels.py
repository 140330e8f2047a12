"""The page and the control that set each key of a study, so that a message can tell the analyst where to go."""

from collections.abc import Iterable

from core.panel.fields import FIELDS
from core.words import listing

_CONTROLS = {
    "calibration.grades": "Grades",
    "calibration.horizon_months": "Horizon",
    "cohorts.groups": "Groups",
    "constants": "Units and constants",
    "data.day_first": "How it was read: Dates",
    "data.days_since": "How it was read: Day counts start in",
    "data.decimal": "How it was read: Decimal mark",
    "data.duplicates": "How it was read: Repeated rows",
    "data.encoding": "How it was read: Encoding",
    "data.first_of_month": "How it was read: The 1st of a month",
    "data.flows": "Timing: Sales and profits cover",
    "data.frequency": "Timing: A period is",
    "data.layout": "How it was read: Layout",
    "data.missing_values": "How it was read: Also means missing",
    "data.missing_values_in": "How it was read: Codes for missing in one column",
    "data.money_unit": "Money is in",
    "data.oversampled": "Sampling: Defaults are oversampled",
    "data.rows": "How it was read: Rows that are the panel",
    "data.swapped_dates": "How it was read: Swapped day and month",
    "discrimination.cut_off": "Refuse the riskiest",
    "discrimination.pair": "View: Pair",
    "discrimination.segment": "View: Segment",
    "events": "More files",
    "events.date": "More files: Date in this file",
    "events.firm": "More files: Firm in this file",
    "events.flag": "More files: Default flag in this file",
    "events.type": "More files: Exit type in this file",
    "files": "More files",
    "filter": "Filters and formulas",
    "filter.where": "Filters and formulas: Only rows where",
    "formulas": "Filters and formulas",
    "freeze.grades": "Freeze: Master scale",
    "freeze.last_period": "Freeze: Learn up to",
    "freeze.pd_floor": "Freeze: PD floor",
    "freeze.target_rate": "Freeze: Long-run default rate",
    "freeze.upper_limits": "Freeze: Master scale",
    "information.controls": "Controls",
    "information.together": "Together",
    "joins": "More files",
    "joins.firm": "More files: Its firm",
    "joins.lag_months": "More files: Known after",
    "joins.max_age_months": "More files: Maximum age",
    "joins.period": "More files: Its date",
    "joins.prefix": "More files: Prefix",
    "joins.rows": "More files: Only its rows where",
    "lending.pricing": "Pricing",
    "lending.refusal_share": "Share refused",
    "lending.regime": "Regime",
    "methods": "Methods to compare them by",
    "models.baseline": "Cards: Baseline hazard",
    "models.covariates": "Cards: Covariates",
    "models.directions": "Scorecard: Direction",
    "models.exclude": "Scorecard: Exclude",
    "models.exits": "Cards: The event",
    "models.higher_is": "Cards: A higher value is",
    "models.merge_below": "Cards: Merge levels with fewer defaults than",
    "models.order": "Cards: Your own grades, safest first",
    "models.scale": "Cards: It holds",
    "models.winsorize": "Cards: Winsorize",
    "outcome.after_default": "Timing: Rows after a default",
    "outcome.default_kinds": "Exits: Count as a default",
    "outcome.default_values": "A default is",
    "outcome.exit_kinds": "Exits",
    "outcome.flag": "The flag marks",
    "outcome.horizon_months": "Horizon in months",
    "outcome.observed_until": "Timing: Defaults are known until",
    "outcome.reporting_lag_months": "Timing: Reporting lag in months",
    "outcome.severe_kinds": "Exits: Count as a severe default",
    "portfolio.default_rate": "Default rate, in %",
    "portfolio.split_by": "Also split by",
    "ratings.development_auc": "AUC at development",
    "ratios": "Filters and formulas",
    "units": "Units and constants",
    "validation.first_period": "Validation: First period to score",
    "validation.scheme": "Validation",
    "validation.window_years": "Validation: Years to learn from",
    "verdict.incumbent": "Model in use",
} | {f"columns.{name}": field.label for name, field in FIELDS.items()}
_KEYS_ON_BUILD_PAGE = ("models.directions", "models.exclude")
_TABLES_ON_MODELS_PAGE = ("models", "methods", "validation")
_PAGE_OF_TABLE = {"information": "hazard", "mix": "cohorts", "freeze": "build"} | {
    name: name
    for name in ("verdict", "discrimination", "cohorts", "calibration", "ratings", "lending", "portfolio", "report")
}


def page_of(key: str) -> str:
    """The name of the page whose controls set this key of the study."""
    if key in _KEYS_ON_BUILD_PAGE:
        return "build"
    table = key.partition(".")[0]
    if table in _TABLES_ON_MODELS_PAGE:
        return "models"
    return _PAGE_OF_TABLE.get(table, "data")


def control_of(key: str) -> str | None:
    """The label of the control that sets this key of the study, or None if no control does."""
    table, _, rest = key.partition(".")
    if table == "events":
        # Each of several files of events has its own table, and the same controls.
        key = f"events.{rest.rpartition('.')[2]}"
    return _CONTROLS.get(key, _CONTROLS.get(table))


def with_controls(message: str, keys: Iterable[str]) -> str:
    """The message, followed by a sentence that names the controls for these study keys and their pages."""
    page_by_control = {}
    for key in keys:
        if control := control_of(key):
            page_by_control[control] = page_of(key)
    if not page_by_control:
        return message
    places = []
    for page in dict.fromkeys(page_by_control.values()):
        controls = [f"“{control}”" for control in page_by_control if page_by_control[control] == page]
        places.append(f"{listing(controls, 'or', most=4)} on the {page.title()} page")
    return f"{message} See {', or '.join(places)}."
