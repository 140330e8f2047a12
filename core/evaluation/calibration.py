"""The back-test of predicted probabilities of default against the defaults that followed."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ..arrays import Bools, Ints
from ..errors import NotApplicable
from ..panel.panel import Panel
from ..stats import forecast_tests
from ..stats.ranks import Ranks
from ..stats.significance import ENOUGH_DEFAULTS, LEVEL, chi_square_tail, two_sided
from ..words import listing
from ..work import side_by_side
from .lights import COUNTS, LightLimits, backtest, level_tests
from .probabilities import Probabilities, Source


class CalibrationSettings(LightLimits):
    """The `[calibration]` table of a study."""

    horizon_months: int | None = Field(default=None, ge=12, le=600, multiple_of=12)
    """The horizon of the tested PDs. If it is None, the study's own horizon is used."""
    remap: bool = False
    """Map every score to a PD, also where the model has a probability of its own."""
    grades: int = Field(default=10, ge=3, le=30)
    """The number of equal grades for a model that has no grades of its own."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """The models' PDs against the outcomes, on the rows where all of them have a PD."""

    models: tuple[Probabilities, ...]
    table: pd.DataFrame
    """A row for each model, with its mean PD, Brier score and tests of fit."""
    counts: pd.DataFrame
    """The `rows`, `defaults` and `expected_defaults` for each `model`, `period` and `grade` that has rows.

    Grade 1 is the riskiest, and rows that are rated as in default have the grade 0. `label` is the grade's name if the
    model has grades of its own. `from_safest` is the name that pages show: that label, or else the grade's number
    counted from the safest. `year` is the period's calendar year.
    """
    months: int
    overlapping: bool
    """Whether the horizon spans several periods, so that one default counts in several rows."""
    too_few_defaults: bool
    left_out: tuple[str, ...]
    """A sentence for each model that could not be tested, which gives the reason."""


@dataclass(frozen=True, eq=False)
class BacktestSample:
    """The rows with a known outcome and a PD from each of `models`."""

    rows: Ints
    outcome: Bools
    models: list[Probabilities]
    left_out: tuple[str, ...]


def calibrate(
    panel: Panel, forecasts: tuple[Probabilities | NotApplicable, ...], months: int, grades: int
) -> Calibration:
    """Set each model's PDs within `months` against the defaults that followed, on the rows where all have a PD.

    A model without PDs is left out, with its reason. One without grades of its own is cut into `grades` by its PD.
    """
    tested = backtest_sample(panel, forecasts, months)
    counts = side_by_side(lambda model: _counts(panel, model, tested, grades), tested.models)
    table = [
        calibration_in_the_large(model, tested) | _goodness_of_fit(model, tested, part) | _observed_over_expected(part)
        for model, part in zip(tested.models, counts, strict=True)
    ]
    return Calibration(
        models=tuple(tested.models),
        table=pd.DataFrame(table),
        counts=pd.concat(counts, ignore_index=True),
        months=months,
        overlapping=panel.has_periods and panel.calendar.periods_in(months) > 1,
        too_few_defaults=len(np.unique(panel.firm[tested.rows[tested.outcome]])) < ENOUGH_DEFAULTS,
        left_out=tested.left_out,
    )


def backtest_sample(panel: Panel, forecasts: tuple[Probabilities | NotApplicable, ...], months: int) -> BacktestSample:
    """Select the rows with a known outcome within `months` and a PD from every model that can be tested.

    Raise `NotApplicable` if there is no such row.
    """
    outcome = panel.outcome_at(months)
    shared = outcome >= 0
    if not shared.any():
        raise NotApplicable(
            "No row's horizon ends inside the file, so no outcome is known.", advice="Choose a shorter horizon."
        )
    models, left_out = [], []
    for forecast in forecasts:
        if isinstance(forecast, NotApplicable):
            left_out.append(forecast.reason)
            continue
        testable = (outcome >= 0) & ~np.isnan(forecast.values)
        if testable.any():
            models.append(forecast)
            shared &= testable
        else:
            left_out.append(f"{forecast.name} has PDs only for periods whose outcomes are not yet known.")
    if not models:
        raise NotApplicable(
            "No model has a PD to test. A score is mapped to one on earlier periods, which takes defaults of "
            f"{ENOUGH_DEFAULTS} firms and then a period with known outcomes.",
            advice="Try a shorter horizon, or a model with a probability of its own.",
        )
    if not shared.any():
        raise NotApplicable(
            f"No row has a PD from all of {listing(model.name for model in models)}.", advice="Leave one out."
        )
    return BacktestSample(np.flatnonzero(shared), outcome[shared] == 1, models, tuple(left_out))


def calibration_in_the_large(model: Probabilities, tested: BacktestSample) -> dict[str, object]:
    """Return a table row with one model's mean PD, the default rate and the Brier score on the tested rows."""
    predicted = model.values[tested.rows]
    rate = float(tested.outcome.mean())
    brier = forecast_tests.brier(predicted, tested.outcome)
    return {
        "model": model.name,
        "source": model.source,
        "in_sample": model.in_sample,
        "horizon_months": model.months,
        "rows": len(predicted),
        "defaults": np.count_nonzero(tested.outcome),
        "mean_pd": predicted.mean(),
        "default_rate": rate,
        "brier": brier,
        "brier_skill": 1 - brier / (rate * (1 - rate)) if 0 < rate < 1 else np.nan,
    }


def _observed_over_expected(counts: pd.DataFrame) -> dict[str, object]:
    """Return the ratio of observed to expected defaults, with a 95% interval that allows for bad years."""
    (level,) = level_tests(counts, np.zeros(len(counts), np.intp))
    ratio, low, high = np.exp(level.estimate + np.array([0, -level.margin, level.margin]))
    return {"ratio": ratio, "ratio_low": low, "ratio_high": high}


def _goodness_of_fit(model: Probabilities, tested: BacktestSample, counts: pd.DataFrame) -> dict[str, object]:
    """Return the Hosmer-Lemeshow and Spiegelhalter tests of one model's PDs."""
    grades = counts.groupby("grade")[COUNTS].sum()
    rows, defaults, expected = grades.to_numpy(np.float64).T
    statistic = forecast_tests.hosmer_lemeshow(defaults, rows, expected / rows)
    degrees = len(grades)
    # The test loses two degrees of freedom only where the PDs were fitted on these same rows.
    if model.in_sample and model.source == "own":
        degrees = max(degrees - 2, 0)
    z = forecast_tests.spiegelhalter(model.values[tested.rows], tested.outcome)
    return {
        "hosmer_lemeshow": statistic,
        "degrees_of_freedom": degrees,
        "p_hosmer_lemeshow": chi_square_tail(statistic, degrees) if degrees else np.nan,
        "z_spiegelhalter": z,
        "p_spiegelhalter": two_sided(z),
    }


def _counts(panel: Panel, model: Probabilities, tested: BacktestSample, quantiles: int) -> pd.DataFrame:
    """Return one model's part of `Calibration.counts`."""
    predicted = model.values[tested.rows]
    period = panel.period[tested.rows]
    if model.grades is None:
        grade = Ranks.of(predicted).groups(quantiles)
        labels = np.full(quantiles + 1, None)
        from_safest = np.arange(quantiles + 1, 0, -1).astype(str)
    else:
        grade = model.grades.from_riskiest(tested.rows)
        labels = from_safest = np.array(model.grades.labels_from_riskiest(), object)
    cell = (period - period.min()).astype(np.intp) * len(labels) + grade
    rows = np.bincount(cell)
    used = np.flatnonzero(rows)
    periods, grades = int(period.min()) + used // len(labels), used % len(labels)
    return pd.DataFrame(
        {
            "model": model.name,
            "period": [panel.calendar.label(int(period)) for period in periods],
            "year": periods // panel.calendar.periods_per_year,
            "grade": grades,
            "label": labels[grades],
            "from_safest": from_safest[grades],
            "rows": rows[used],
            "defaults": np.bincount(cell[tested.outcome], minlength=len(rows))[used],
            "expected_defaults": np.bincount(cell, predicted)[used],
        }
    )


def by_model(result: Calibration, settings: CalibrationSettings) -> pd.DataFrame:
    """Return the back-test of each model's mean PD, with all periods and grades pooled."""
    return _backtest(result, [], settings)


def by_grade(result: Calibration, settings: CalibrationSettings) -> pd.DataFrame:
    """Return the back-test of each model's grades with all periods pooled, and an interval for each default rate."""
    table = _backtest(result, ["grade"], settings)
    defaults, rows = (table[column].to_numpy(np.float64) for column in ("defaults", "rows"))
    low = np.where(defaults > 0, forecast_tests.jeffreys_quantile(defaults, rows, LEVEL / 2), 0.0)
    high = np.where(defaults < rows, forecast_tests.jeffreys_quantile(defaults, rows, 1 - LEVEL / 2), 1.0)
    table = _insert_after(table, "default_rate", rate_low=low, rate_high=high)
    return _insert_after(table, "p_jeffreys", light=table.pop("light"))


def by_period(result: Calibration, settings: CalibrationSettings, graded: bool) -> pd.DataFrame:
    """Return the back-test of each model in each period, with a row for each grade if `graded`."""
    keys = ["period", "grade"] if graded else ["period"]
    table = _backtest(result, keys, settings).drop(columns="p_level")
    rows, predicted = (table[column].to_numpy(np.float64) for column in ("rows", "mean_pd"))
    critical = forecast_tests.critical_count(rows, predicted, settings.asset_correlation, settings.red_p_value)
    return _insert_after(table, "p_binomial", critical_defaults=critical)


def _backtest(result: Calibration, keys: list[str], settings: CalibrationSettings) -> pd.DataFrame:
    """Test the PDs of each model, grouped by `keys`. The traffic lights are blank if too few firms default."""
    counts = result.counts[result.counts["grade"] > 0] if "grade" in keys else result.counts
    if keys == ["grade"]:
        counts = counts.iloc[np.lexsort((counts["grade"], pd.factorize(counts["model"])[0]))]
    table = backtest(counts, ["model", *keys], settings)
    if "grade" in keys:
        names = counts[["model", "grade", "label", "from_safest"]].drop_duplicates()
        table = table.merge(names, on=["model", "grade"], how="left")
    return table.assign(light=None) if result.too_few_defaults else table


def _insert_after(table: pd.DataFrame, column: str, **added: object) -> pd.DataFrame:
    """Return the table with the `added` columns placed right after `column`."""
    names = list(table.columns)
    at = names.index(column) + 1
    return table.assign(**added)[[*names[:at], *added, *names[at:]]]


LevelStatus = Literal["too_low", "too_high", "looks_too_low", "looks_too_high", "consistent", "too_few_years"]
"""The PDs only look too low or too high where there are too few years to prove it, and yet they miss the default rate
by more than the assumed asset correlation explains."""

PROVEN_WRONG = ("too_low", "too_high")
SUSPECT = ("looks_too_low", "looks_too_high")


@dataclass(frozen=True)
class ObservedOverExpected:
    """The ratio of observed defaults to those that a model's PDs expected, with its 95% interval.

    `low` and `high` are NaN if fewer than five years have a default.
    """

    model: str
    source: Source
    ratio: float
    low: float
    high: float
    red_grades: tuple[str, ...]
    """The grades whose PD is clearly too low, from the safest."""
    own_grades: bool
    """Whether the grades are the model's own, as opposed to equal groups of its PDs."""
    light: str | None = None
    """The traffic light of all rows together."""
    in_sample: bool = False
    since: str | None = None
    """The first period that is tested, if the matched sample starts in another."""
    red_on_own_rows: bool = False
    """Whether `red_grades` come from a rating's own one-year back-test, which differs from the test of the ratio."""

    @property
    def mapped(self) -> bool:
        """Whether the PDs are not the model's own, but learnt from its scores on earlier periods."""
        return self.source in ("mapped", "remapped")

    @property
    def tested_by_year(self) -> bool:
        return not math.isnan(self.low)

    @property
    def status(self) -> LevelStatus:
        if self.low > 1:
            return "too_low"
        if self.high < 1:
            return "too_high"
        if self.tested_by_year:
            return "consistent"
        if self.light == "red":
            return "looks_too_low"
        if self.light == "blue":
            return "looks_too_high"
        return "too_few_years"

    @property
    def needs_recalibration(self) -> bool:
        """Whether the PDs are proven wrong, on average or in a grade."""
        return self.status in PROVEN_WRONG or bool(self.red_grades)
