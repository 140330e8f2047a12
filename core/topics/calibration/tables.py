"""The tables of the calibration topic."""

from functools import partial

import pandas as pd

from ...evaluation.pd_curves import PD_COLUMNS
from ...evaluation.ratings import ALL
from ...exhibits.formats import COUNT, P_VALUE, Format, coded, decimals, percent
from ...exhibits.tables import Tables
from ...study.steps import calibration as steps
from ...words import span

LIGHTS = {"green": "Green", "amber": "Amber: may be low", "red": "Red: too low", "blue": "Blue: too high"}
EXITS = {"default": "Default", "left": "Left"}
_PSI = "Population stability index: how far the mix of grades has shifted since"
_SHIFTS = {"green": "Green", "amber": "Amber: a shift", "red": "Red: a large shift"}

TABLES = Tables(
    source=Format(
        "PD",
        coded({"own": "Own", "mapped": "Mapped", "remapped": "Remapped", "extended": "Extended"}),
        "Own: the model's probability. Mapped: learnt from its score on earlier periods. "
        "Remapped: learnt so in place of the model's own. Extended: its own for one year, and learnt for later ones.",
    ),
    mean_pd=Format("Mean PD", percent(2), "The average probability of default: the default rate that was predicted."),
    brier=Format("Brier", decimals(5), "The mean squared gap between the PD and the outcome, 0 or 1. Lower is better."),
    brier_skill=Format(
        "Brier skill",
        percent(1),
        "How much lower the Brier score is than that of giving every row the observed default rate. Negative is worse.",
    ),
    grade=Format("Place from the riskiest", COUNT),
    from_safest=Format("Grade", help="The model's own grade, or else one of equal size, 1 being the safest."),
    label=Format("Own grade", help="The model's own name for the grade, if it has grades of its own."),
    expected_defaults=Format("Expected", decimals(1), "The defaults that the PDs add up to."),
    p_jeffreys=Format(
        "p, Jeffreys",
        P_VALUE,
        "The chance that the true default rate is no higher than the PD. Small means that the PD is too low.",
    ),
    p_binomial=Format(
        "p, binomial",
        P_VALUE,
        "The chance of so many defaults or more if the PD is right, allowing for asset correlation.",
    ),
    p_level=Format(
        "p, by year",
        P_VALUE,
        "Whether defaults exceed the PD by more than good and bad years explain. It needs five years with a default.",
    ),
    critical_defaults=Format("Red from", COUNT, "The fewest defaults that would turn the light red."),
    light=Format("Light", coded(LIGHTS), "By the limits in the settings, which are conventions and not rules."),
)
BAD_YEARS = {
    "p_bad_years": Format(
        "p, with bad years",
        P_VALUE,
        "Whether defaults exceed the PD by more than bad years explain: tested by year where five have a default, and "
        "else by the binomial test at the asset correlation.",
    )
}


def with_bad_years(table: pd.DataFrame) -> pd.DataFrame:
    """Add the column `p_bad_years`: the p-value by year where there is one, and else the binomial test's."""
    return table.assign(p_bad_years=table["p_level"].fillna(table["p_binomial"]))


CALIBRATION = TABLES.add(
    "calibration",
    "Predicted against observed defaults",
    lambda pipeline: steps.backtest(pipeline).table,
    "model source in_sample horizon_months rows defaults mean_pd default_rate brier brier_skill",
    ratio=Format("Observed / expected", decimals(2), "Defaults over those that the PDs add up to. Above 1, too low."),
    ratio_low=Format("95% from", decimals(2), "It allows for good and bad years, and needs five with a default."),
    ratio_high=Format("95% to", decimals(2), "It allows for good and bad years, and needs five with a default."),
    hosmer_lemeshow=Format(
        "Hosmer-Lemeshow", decimals(1), "Sums the grades' squared gaps between defaults and expected defaults."
    ),
    degrees_of_freedom=Format(
        "df", COUNT, "Degrees of freedom: the grades with rows, less 2 for a model fitted in sample."
    ),
    p_hosmer_lemeshow=Format("p, H-L", P_VALUE, "How often true PDs would miss the grades' defaults by this much."),
    z_spiegelhalter=Format(
        "Spiegelhalter z", decimals(2), "Above 1.96 the PDs err more than they claim to, and under −1.96 less."
    ),
    p_spiegelhalter=Format("p, z", P_VALUE, "How often true PDs would give a Spiegelhalter z this far from 0."),
)
CALIBRATION_BY_GRADE = TABLES.add(
    "calibration_by_grade",
    "Calibration by grade",
    steps.by_grade,
    "model grade label from_safest rows defaults expected_defaults mean_pd default_rate p_jeffreys p_level "
    "p_binomial light",
    rate_low=Format("95% from", percent(2), "The lower end of Jeffreys' interval for the default rate."),
    rate_high=Format("95% to", percent(2), "The upper end of Jeffreys' interval for the default rate."),
)
CALIBRATION_BY_PERIOD = TABLES.add(
    "calibration_by_period",
    "Calibration by period",
    steps.by_period,
    "model period rows defaults expected_defaults mean_pd default_rate p_jeffreys p_binomial critical_defaults light",
)
CALIBRATION_BY_PERIOD_AND_GRADE = TABLES.add(
    "calibration_by_period_and_grade",
    "Calibration by period and grade",
    partial(steps.by_period, graded=True),
    "model period grade label from_safest rows defaults expected_defaults mean_pd default_rate p_jeffreys "
    "p_binomial critical_defaults light",
)
CALIBRATION_BY_HORIZON = TABLES.add(
    "calibration_by_horizon",
    "Calibration for one to five years",
    lambda pipeline: steps.by_horizon(pipeline).table,
    "model source in_sample horizon_months rows defaults mean_pd default_rate brier brier_skill",
    carried=Format(
        "Carried", percent(0), "The rows whose last year had too few earlier defaults, and repeats the year before."
    ),
)
PD_CURVES = TABLES.add(
    "pd_curves",
    "Each firm's PD over one to five years",
    steps.curves,
    "model firm period",
    **{name: Format(f"PD, {span(12 * years)}", percent(2)) for years, name in enumerate(PD_COLUMNS, 1)},
    carried_from=Format(
        "Carried from year", COUNT, "The first year with too few earlier defaults. It repeats the year before."
    ),
)
PD_CURVES_BY_GRADE = TABLES.add(
    "pd_curves_by_grade",
    "PD curves by grade, against what happened",
    lambda pipeline: steps.by_horizon(pipeline).by_grade,
    "model rows mean_pd",
    grade=Format("Grade", coded({ALL: "All"}), "Grades run from the safest to the riskiest."),
    years=Format("Years", COUNT),
    followed=Format(
        "Followed", COUNT, "The rows that are still there at the start of this year, and are seen to its end."
    ),
    default_rate=Format("Defaulted", percent(2), "The share in default by then, as it was counted (Aalen-Johansen)."),
    default_rate_no_exits=Format("If none left", percent(2), "The same, as if no firm could leave (Kaplan-Meier)."),
    left=Format("Left", percent(1), "The share that had left by then without a default."),
)
STABILITY = TABLES.add(
    "stability",
    "The population stability index",
    steps.stability_index,
    "model period rows",
    psi=Format("PSI", decimals(3), f"{_PSI} the period before. Few rows alone raise it."),
    psi_since_first=Format("PSI since the start", decimals(3), f"{_PSI} the first period."),
    psi_chance=Format("Chance", decimals(3), "The index that chance alone passes one time in twenty."),
    psi_chance_since_first=Format("Chance since the start", decimals(3), "The same, against the first period."),
    light=Format("Light", coded(_SHIFTS), "By the limits in the settings, but green where chance explains the index."),
    light_since_first=Format("Drift", coded(_SHIFTS), "The same light, against the first period."),
)
MIGRATION = TABLES.add(
    "migration",
    "Moves between grades in a year",
    steps.migration,
    "model grade label rows",
    next_label=Format("Own grade a year later", coded(EXITS)),
    next_grade=Format(
        "A year later", coded(EXITS), "The grade, a default, or left: no row or no score, and no known default."
    ),
    share=Format("Share", percent(1), "The share of the rows that started in the grade."),
)
