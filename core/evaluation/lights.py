"""Traffic lights for PDs, which allow for good and bad years."""

from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from ..arrays import Floats, Ints
from ..settings import Settings
from ..stats import forecast_tests
from ..stats.jackknife import Jackknife

COUNTS = ["rows", "defaults", "expected_defaults"]


class LightLimits(Settings):
    """The thresholds of the traffic lights for PDs and stability. The defaults are conventions, not regulation."""

    asset_correlation: float = Field(default=0.05, ge=0, le=0.5)
    amber_p_value: float = Field(default=0.05, gt=0, lt=0.5)
    red_p_value: float = Field(default=0.01, gt=0, lt=0.5)
    amber_stability: float = Field(default=0.10, gt=0)
    red_stability: float = Field(default=0.25, gt=0)

    @model_validator(mode="after")
    def _amber_comes_before_red(self) -> Self:
        if self.red_p_value > self.amber_p_value:
            raise ValueError("The p-value for red is above that for amber, so red would come before amber. Lower it.")
        if self.red_stability < self.amber_stability:
            raise ValueError("The index for red is below that for amber, so red would come before amber. Raise it.")
        return self


def level_tests(counts: pd.DataFrame, group: Ints) -> list[Jackknife]:
    """Test observed against expected defaults in each group, with an error that allows for good and bad years.

    `counts` has the columns `COUNTS` and `year`. `group` gives each of its rows a group number, counted from 0.
    """
    years = counts.groupby([group, counts["year"].to_numpy()])[COUNTS].sum()
    parts = np.split(years.to_numpy(np.float64), np.flatnonzero(np.diff(years.index.get_level_values(0))) + 1)
    return [
        forecast_tests.level_test(defaults, rows, expected) for rows, defaults, expected in map(np.transpose, parts)
    ]


def backtest(counts: pd.DataFrame, keys: list[str], limits: LightLimits) -> pd.DataFrame:
    """Sum the `COUNTS` by `keys`, and test each group's mean PD against its defaults, with a traffic light.

    Each row of `counts` needs a `year` and a positive `rows`. The groups keep the order in which they first appear.

    Jeffreys' test assumes independent defaults, so alone it gives amber at most. Red, or blue for a PD that is too
    high, also needs a test that allows for bad years. That is the level test where it can run, and otherwise the
    binomial test with an asset correlation.
    """
    groups = counts.groupby(keys, sort=False)
    table = groups[COUNTS].sum().reset_index()
    rows, defaults, expected = table[COUNTS].to_numpy(np.float64).T
    mean_pd = expected / rows
    correlation = limits.asset_correlation
    jeffreys = forecast_tests.jeffreys(defaults, rows, mean_pd)
    binomial = forecast_tests.binomial_tail(defaults, rows, mean_pd, correlation)
    binomial_too_high = 1 - forecast_tests.binomial_tail(defaults + 1, rows, mean_pd, correlation)
    level = np.full(len(table), np.nan)
    if "period" not in keys and len(table):
        level[:] = [test.p_above for test in level_tests(counts, groups.ngroup().to_numpy())]
    # Jeffreys' prior alone rejects a tiny PD, but a grade without defaults is no evidence against one.
    too_low = np.where(defaults > 0, jeffreys, 1.0)
    too_high = np.where(defaults < rows, 1 - jeffreys, 1.0)
    crossed = [
        np.maximum(too_low, _fill_nan(level, binomial)) <= limits.red_p_value,
        too_low <= limits.amber_p_value,
        np.maximum(too_high, _fill_nan(1 - level, binomial_too_high)) <= limits.red_p_value,
    ]
    return table.assign(
        mean_pd=mean_pd,
        default_rate=defaults / rows,
        p_jeffreys=jeffreys,
        p_level=level,
        p_binomial=np.where(np.isnan(level), binomial, np.nan),
        light=np.select(crossed, ["red", "amber", "blue"], "green").tolist(),
    )


def _fill_nan(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)
