"""What a model says about each row of a panel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import Finding, Remedy
from ..stats.ranks import Ranks
from .grades import Grades

Direction = Literal["riskier", "safer"]
"""What a higher value means."""


@dataclass(frozen=True)
class Driver:
    """One input of one row's score."""

    term: str
    value: float
    typical: float
    """The value that the row is measured against: a mean or a median of other rows."""
    contribution: float
    """How far the gap between the two moves the score. Positive is towards default. `nan` where it is not known."""


@dataclass(frozen=True, eq=False)
class Window:
    """One fit of a fitted model: a period of a walk-forward, a fold, or the whole panel."""

    label: str
    rows: int
    defaults: int
    weights: pd.DataFrame | None = None
    """`term` and `estimate` (a coefficient or an importance), and `se` where the model has one."""
    failure: str | None = None


@dataclass(frozen=True, eq=False)
class Scores:
    """One model's score for each row of a panel, `nan` where it has none."""

    name: str
    raw_score: Floats
    """The score as its authors print it: a Z, an O, a distance to default, a probability."""
    higher_is: Direction = "riskier"
    kind: str = "column"
    probability: Floats | None = None
    probability_months: int | None = None
    """The horizon within which `probability` is that of a default. None if it is no PD."""
    is_probability: bool = False
    """Whether `raw_score` itself is a probability, as a fraction."""
    in_sample: bool = False
    """Whether the model was fitted on the outcomes that it is then tested on."""
    outputs: Mapping[str, Floats] = field(default_factory=dict)
    """By-products that other models may use, such as `asset_value`."""
    stand_ins: tuple[str, ...] = ()
    unscored: Mapping[str, int] = field(default_factory=dict)
    """Why rows have no score, and how many for each reason. Each row counts once."""
    failure: str | None = None
    """Why the model could not run at all."""
    remedies: tuple[Remedy, ...] = ()
    """Changes to this model's own options that would cure a failed fit."""
    failure_keys: tuple[str, ...] = ()
    """The keys of the study that would cure the failure."""
    grades: Grades | None = None
    """Those of a rating or a master scale, which are never cut again, merged or renumbered."""
    findings: tuple[Finding, ...] = ()
    windows: tuple[Window, ...] = ()
    explain: Callable[[int], tuple[Driver, ...]] | None = field(default=None, repr=False)

    @property
    def published(self) -> Floats:
        """The former name of `raw_score`."""
        return self.raw_score

    @property
    def risk(self) -> Floats:
        """The score turned so that higher is riskier."""
        return self.risk_of(slice(None))

    def risk_of(self, rows: Ints | slice) -> Floats:
        return self.raw_score[rows] if self.higher_is == "riskier" else -self.raw_score[rows]

    def graded(self, quantiles: int) -> Grades:
        """The model's own grades, or else so many of equal size."""
        if self.grades is not None:
            return self.grades
        return Grades.by_quantile(~np.isnan(self.raw_score), self.ranks, quantiles)

    @cached_property
    def ranks(self) -> Ranks:
        """Of the scored rows, from the riskiest. It is the model's one sort."""
        return Ranks.of(self.risk[~np.isnan(self.raw_score)])

    def ranks_of(self, rows: Ints) -> Ranks:
        """Of these scored rows, which rise. A few are quicker sorted anew than picked out."""
        if len(rows) < self.scored / 4:
            return Ranks.of(self.risk_of(rows))
        if len(rows) == self.scored:
            return self.ranks
        keep = np.zeros(len(self.raw_score), bool)
        keep[rows] = True
        return self.ranks.subset(keep[~np.isnan(self.raw_score)])

    @cached_property
    def scored(self) -> int:
        """The number of rows with a score."""
        return int(np.count_nonzero(~np.isnan(self.raw_score)))

    def drivers(self, row: int) -> pd.DataFrame:
        """What lies behind one row's score: `term`, `value`, `typical` and `contribution`, the largest first."""
        drivers = () if self.explain is None or np.isnan(self.raw_score[row]) else self.explain(row)
        table = pd.DataFrame(list(drivers), columns=["term", "value", "typical", "contribution"])
        return table.sort_values("contribution", key=abs, ascending=False, kind="stable", ignore_index=True)
