"""The tables of the ratings topic."""

from ...evaluation.ratings import ALL
from ...exhibits.formats import (
    COUNT,
    FILE_MONEY,
    P_VALUE,
    YES_NO,
    ColumnFormats,
    Format,
    coded,
    decimals,
    in_currency,
    percent,
)
from ...exhibits.tables import Tables
from ...study.steps import ratings as steps
from ...study.study import Study
from ..calibration.tables import EXITS
from ..calibration.tables import TABLES as CALIBRATION

_POOLED = coded({ALL: "All"})
_STAYERS = "As a share of the rows that still have a grade a year later."
_BANDWIDTH = "The grades that they moved, as a share of the furthest that they could have moved."
_CONCENTRATION = "0 where all grades hold the same {0}, and 1 where one grade holds everything."

TABLES = Tables(
    **{name: CALIBRATION.shared[name] for name in ("mean_pd", "p_jeffreys", "p_level", "p_binomial", "light")},
    period=Format("Period", _POOLED),
    grade=Format("Grade", _POOLED, "From the safest. A model without grades of its own gets equal ones, from 1 up."),
    rows=Format("Borrowers", COUNT, "Over several years, a borrower counts once in each."),
    defaults=Format("Defaults", COUNT, "Defaults within twelve months."),
)

BACKTEST = TABLES.add(
    "grade_backtest",
    "Back-test by grade",
    steps.of_all_models(steps.backtest),
    "model period grade rows defaults mean_pd default_rate p_jeffreys p_level p_binomial light",
    exposure=Format("Exposure", FILE_MONEY, "Over several years, it is their sum."),
    rows_without_pd=Format("No PD", COUNT, "Borrowers that the mean PD and its tests leave out."),
)
MIGRATION = TABLES.add(
    "grade_migration",
    "Migration between grades",
    steps.of_all_models(steps.migration),
    "model period grade rows",
    next_grade=Format("A year later", coded(EXITS), "Left: no row or no grade, and no known default."),
    share=Format("Share", percent(1), "The share of the borrowers that started in the grade."),
    z=Format("z", decimals(2), "Under −1.96, the cell is clearly fuller than its neighbour towards the diagonal."),
)
LONG_RUN = TABLES.add(
    "grade_long_run",
    "Long-run and prudent PDs",
    steps.of_all_models(steps.long_run),
    "model grade",
    years=Format("Years", COUNT, "The years in which the grade has borrowers."),
    long_run_rate=Format("Long-run rate", percent(2), "The plain mean of the grade's yearly default rates."),
    prudent_pd=Format(
        "Prudent PD",
        percent(2),
        "Pluto and Tasche's 90% upper bound, which pools the grade with all riskier ones. "
        "It is for a book with very few defaults, and far too high for an ordinary one.",
    ),
)
SUMMARY = TABLES.add(
    "rating_summary",
    "Discrimination, migration and concentration by year",
    steps.of_all_models(steps.summary),
    "model period rows defaults",
    auc=Format("AUC", decimals(3), "The chance that a defaulter had a riskier grade than a survivor."),
    se_delong=Format("SE", decimals(3), "DeLong's standard error of the AUC."),
    p_auc_fall=Format("p, AUC fell", P_VALUE, "Small means that the AUC is below that at development."),
    auc_fell=Format("AUC fell", YES_NO, "Whether it fell by more than chance. It is blank with too few defaults."),
    upgraded=Format("Upgraded", percent(1), _STAYERS),
    downgraded=Format("Downgraded", percent(1), _STAYERS),
    bandwidth_up=Format("Bandwidth up", decimals(3), f"For upgraded borrowers. {_BANDWIDTH}"),
    bandwidth_down=Format("Bandwidth down", decimals(3), f"For downgraded borrowers. {_BANDWIDTH}"),
    concentration=Format("Concentration", decimals(3), _CONCENTRATION.format("number of borrowers")),
    concentration_exposure=Format("Concentration of exposure", decimals(3), _CONCENTRATION.format("exposure")),
)


def amounts(study: Study, cohorts: int) -> ColumnFormats:
    """The formats of a back-test's `rows` and `exposure`, which are sums over `cohorts` yearly cohorts."""
    exposure = in_currency(study.data.money_unit / cohorts, study.report.currency)
    if cohorts == 1:
        return {"exposure": Format("Exposure", exposure)}
    return {
        "rows": Format("Borrower-years", COUNT, "A borrower counts once in each year."),
        "exposure": Format("Exposure a year", exposure, "The mean over the years. The table's file has their sum."),
    }
