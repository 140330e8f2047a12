"""A fitted scorecard. It holds only its rounded points, so the table that it prints reproduces every PD."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import expit

from ...arrays import Floats
from ..fitted import InputTable, InputTypes, StorableModel
from ..scores import Direction, Driver
from ..storage import FiniteVector, Number, Storable, require

MAX_FACTORS = 20

ANCHOR_POINTS = 600
ANCHOR_ODDS = 50
"""The odds against default of a borrower with `ANCHOR_POINTS`."""
POINTS_TO_DOUBLE = 20
POINTS_PER_LOG_ODDS = POINTS_TO_DOUBLE / float(np.log(2))

BASE = "(base)"
"""The name under which the points table lists the base points."""
BLANK = "(blank)"
"""The level of a blank cell."""
OTHER = "(other)"
"""The level that stands for every category that the points table does not list."""

_MAX_POINTS = 1e6
_MIN_BREAKPOINT_GAP = 1e-290
_MAX_BREAKPOINT = 1e300


def pd_of_points(points: Floats) -> Floats:
    """Return PD = 1 / (1 + 50 · 2^((points − 600) / 20))."""
    probability: Floats = expit((ANCHOR_POINTS - points) / POINTS_PER_LOG_ODDS - np.log(ANCHOR_ODDS))
    return probability


def points_of_log_odds(log_odds: float) -> float:
    """Return the points of a borrower with these log-odds of default."""
    return float(ANCHOR_POINTS - POINTS_PER_LOG_ODDS * (log_odds + np.log(ANCHOR_ODDS)))


@dataclass(frozen=True, eq=False)
class NumericFactor(Storable):
    """A factor whose points are linear between its breakpoints, and flat beyond the first and the last."""

    name: str
    """The name of its input: a covariate's own name, or that of a built variable such as `sales:growth`."""
    label: str
    higher_is: Direction
    breakpoints: FiniteVector
    """At least one value, in rising order."""
    points: FiniteVector
    """The points at each breakpoint. More points mean a safer borrower."""
    blank_points: Number
    typical: Number
    """The median of the training rows."""
    type: Literal["number"] = "number"

    def points_at(self, values: Floats) -> Floats:
        """Return the points for these values, of which any may be blank or infinite."""
        return np.where(np.isnan(values), self.blank_points, np.interp(values, self.breakpoints, self.points))

    def points_of(self, inputs: InputTable) -> Floats:
        return self.points_at(inputs.numbers(self.name))

    @property
    def typical_points(self) -> float:
        return float(np.interp(self.typical, self.breakpoints, self.points))

    def table(self) -> pd.DataFrame:
        """Return the columns `value`, `level` and `points`, with a row for each breakpoint and one for a blank."""
        levels = [None] * len(self.breakpoints) + [BLANK]
        points = [*self.points, self.blank_points]
        return pd.DataFrame({"value": [*self.breakpoints, np.nan], "level": levels, "points": points})

    def driver(self, row: InputTable) -> Driver:
        points_lost = self.typical_points - self.points_of(row)[0]
        return Driver(self.label, float(row.numbers(self.name)[0]), self.typical, points_lost / POINTS_PER_LOG_ODDS)

    def validate(self) -> None:
        require(len(self.breakpoints) == len(self.points) > 0, "a factor's breakpoints do not match its points")
        require((np.abs(self.breakpoints) <= _MAX_BREAKPOINT).all(), "a factor's breakpoints are too large")
        require((np.diff(self.breakpoints) > _MIN_BREAKPOINT_GAP).all(), "a factor's breakpoints do not rise")
        _require_plausible([*self.points, self.blank_points])
        gains = np.diff(self.points)
        if self.higher_is == "riskier":
            gains = -gains
        require((gains >= 0).all(), "a factor's points do not follow its direction")


@dataclass(frozen=True, eq=False)
class TextFactor(Storable):
    """A factor that gives each category its own points."""

    name: str
    label: str
    points: dict[str, Number]
    """The points of each category of the training rows. Rare categories share their points."""
    blank_points: Number
    other_points: Number
    """The points of a category that the training rows did not have. They are the mean points."""
    type: Literal["text"] = "text"

    def points_of(self, inputs: InputTable) -> Floats:
        labels = inputs.labels(self.name)
        by_level = self.points | {BLANK: self.blank_points}
        points = [by_level.get(str(level), self.other_points) for level in labels.names]
        # The code of a blank is -1, which picks the last element.
        return np.array([*points, self.blank_points], dtype=np.float64)[labels.codes]

    @property
    def typical_points(self) -> float:
        """The mean points of the training rows, as categories have no median."""
        return self.other_points

    def table(self) -> pd.DataFrame:
        """Return the columns `value`, `level` and `points`, with a row for each level. `value` is blank."""
        by_level = self.points | {OTHER: self.other_points, BLANK: self.blank_points}
        return pd.DataFrame({"value": np.nan, "level": list(by_level), "points": list(by_level.values())})

    def driver(self, row: InputTable) -> Driver:
        labels = row.labels(self.name)
        level = [*labels.names, BLANK][labels.codes[0]]
        points_lost = self.typical_points - self.points_of(row)[0]
        return Driver(f"{self.label}: {level}", np.nan, np.nan, points_lost / POINTS_PER_LOG_ODDS)

    def validate(self) -> None:
        require(not {BLANK, OTHER} & set(self.points), "a factor lists a reserved level")
        _require_plausible([*self.points.values(), self.blank_points, self.other_points])


Factor = NumericFactor | TextFactor


@dataclass(frozen=True, eq=False)
class Scorecard(StorableModel):
    """A borrower's points are the base points plus those of each factor, and the PD follows from the total.

    A blank has points of its own, so every row gets a PD. There are no factors if no candidate predicted default.
    """

    base_points: Number
    """The points of a borrower with the mean points on every factor, as each factor's points average about zero."""
    factors: tuple[Annotated[Factor, Field(discriminator="type")], ...]
    """The factors, with the heaviest first."""
    shares: FiniteVector
    """Each factor's weight: the standard deviation of its points in the training rows, as a share of their sum."""

    @property
    def inputs(self) -> InputTypes:
        return {factor.name: factor.type for factor in self.factors}

    def factor_points(self, inputs: InputTable) -> pd.DataFrame:
        """Return each row's points on each factor, with a column for each factor's name."""
        points = {factor.name: factor.points_of(inputs) for factor in self.factors}
        return pd.DataFrame(points, index=pd.RangeIndex(inputs.size))

    def total_points(self, inputs: InputTable) -> Floats:
        """Return each row's total points, which are not rounded."""
        total = np.full(inputs.size, self.base_points, dtype=np.float64)
        for factor in self.factors:
            total += factor.points_of(inputs)
        return total

    def predict(self, inputs: InputTable) -> Floats:
        return pd_of_points(self.total_points(inputs))

    def points_table(self) -> pd.DataFrame:
        """Return the columns `factor`, `value`, `level`, `points` and `label`, starting with the base points."""
        rows = [{"factor": BASE, "points": self.base_points, "label": "Base points"}]
        for factor in self.factors:
            rows += factor.table().assign(factor=factor.name, label=factor.label).to_dict("records")
        return pd.DataFrame(rows, columns=["factor", "value", "level", "points", "label"])

    def weights(self) -> pd.DataFrame:
        """Return each factor's label as `term`, its weight as `estimate`, and its name as `factor`."""
        labels = [factor.label for factor in self.factors]
        return pd.DataFrame({"term": labels, "estimate": self.shares, "factor": list(self.inputs)})

    def drivers(self, row: InputTable) -> tuple[Driver, ...]:
        """Return each factor's contribution in log-odds. Multiply it by `POINTS_PER_LOG_ODDS` for the points lost."""
        return tuple(factor.driver(row) for factor in self.factors)

    def validate(self) -> None:
        require(len(self.factors) <= MAX_FACTORS, f"it has more than {MAX_FACTORS} factors")
        require(len(self.inputs) == len(self.factors), "two of its factors have the same name")
        require(len(self.shares) == len(self.factors), "its weights do not match its factors")
        require(((self.shares >= 0) & (self.shares <= 1)).all(), "its weights are not shares")
        _require_plausible([self.base_points])
        for factor in self.factors:
            factor.validate()


def _require_plausible(points: list[float]) -> None:
    require(all(abs(value) <= _MAX_POINTS for value in points), "its points are too large")
