"""A model's scores for the rows of a panel, with an account of how they came about."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import Finding, Remedy
from ..stats.ranks import Ranks
from ..work import cached_property
from .grades import Grades

Direction = Literal["riskier", "safer"]
"""What a higher value means."""
Rescore = Callable[[int, Ints], Floats]
"""A function from a period and some rows to the raw scores that the period's fit gives those rows."""


@dataclass(frozen=True)
class Driver:
    """The contribution of one input to one row's score."""

    term: str
    value: float
    typical: float
    """The value that the row is measured against: a mean or a median of other rows."""
    contribution: float
    """How far the gap between `value` and `typical` moves the score towards default, or NaN if that is unknown."""


@dataclass(frozen=True, eq=False)
class Window:
    """One fit of a fitted model: a period of a walk-forward, a fold, or the whole panel."""

    label: str
    rows: int
    defaults: int
    weights: pd.DataFrame | None = None
    """The columns `term` and `estimate` (a coefficient or an importance), and `se` if the model has errors."""
    failure: str | None = None
    advice: str = ""
    """What the analyst should try if the fit failed."""


@dataclass(frozen=True, eq=False)
class Scores:
    """One model's score for each row of a panel, with NaN for a row that it does not score."""

    name: str
    raw_score: Floats
    """The score on the model's own scale, such as Altman's Z, a distance to default or a probability."""
    higher_is: Direction = "riskier"
    kind: str = "column"
    probability: Floats | None = None
    probability_months: int | None = None
    """The horizon of `probability` in months, or None if it is not a probability of default."""
    is_probability: bool = False
    """Whether `raw_score` itself is a probability, as a fraction."""
    in_sample: bool = False
    """Whether the model was fitted on the outcomes that it is then tested on."""
    outputs: Mapping[str, Floats] = field(default_factory=dict)
    """By-products that other models may use, such as `asset_value`."""
    stand_ins: tuple[str, ...] = ()
    unscored: Mapping[str, int] = field(default_factory=dict)
    """The number of rows that have no score, by reason. Each row is counted once."""
    failure: str | None = None
    """Why the model could not run at all."""
    remedies: tuple[Remedy, ...] = ()
    """Changes to this model's own options that would cure a failed fit."""
    failure_advice: str = ""
    """What the analyst should try, to cure the failure."""
    failure_keys: tuple[str, ...] = ()
    """The keys of the study that would cure the failure."""
    grades: Grades | None = None
    """The model's own grades, if it is a rating or a master scale. They are never cut again, merged or renumbered."""
    findings: tuple[Finding, ...] = ()
    windows: tuple[Window, ...] = ()
    explain: Callable[[int], tuple[Driver, ...]] | None = field(default=None, repr=False)
    rescore: Rescore | None = field(default=None, repr=False)
    """For a model that is refitted each period, or is built on one, the way to score any rows with one period's fit.

    The period must be one that the model scores. The trailing default rate is held fixed too, so two periods' scores
    then differ only by their borrowers. It is None for a model that is the same in every period.
    """

    @property
    def risk(self) -> Floats:
        """The raw score, with its sign changed if need be so that higher is riskier."""
        return self.risk_of(slice(None))

    def risk_of(self, rows: Ints | slice) -> Floats:
        return self.raw_score[rows] if self.higher_is == "riskier" else -self.raw_score[rows]

    def graded(self, quantiles: int) -> Grades:
        """Return the model's own grades or, if it has none, this number of grades of equal size."""
        if self.grades is not None:
            return self.grades
        return Grades.by_quantile(~np.isnan(self.raw_score), self.ranks, quantiles)

    @cached_property
    def ranks(self) -> Ranks:
        """The ranks of the scored rows, with the riskiest first. All comparisons share this one sort."""
        return Ranks.of(self.risk[~np.isnan(self.raw_score)])

    def ranks_of(self, rows: Ints) -> Ranks:
        """Return the ranks of some scored rows among themselves. The positions in `rows` must be in rising order."""
        # A few rows are quicker to sort again than to pick out of the whole ranking.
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
        """Return a table of the `Driver`s of one row's score, with the largest contribution first."""
        drivers = () if self.explain is None or np.isnan(self.raw_score[row]) else self.explain(row)
        table = pd.DataFrame(list(drivers), columns=["term", "value", "typical", "contribution"])
        return table.sort_values("contribution", key=abs, ascending=False, kind="stable", ignore_index=True)


@np.errstate(invalid="ignore")
def against_peers(
    risk: Callable[..., Floats], parts: Mapping[str, Floats], raw_score: Floats, period: Ints, row: int
) -> tuple[Driver, ...]:
    """Return how far each of `parts` moves one row's risk away from that of the typical row in its period.

    `risk` is a function of the parts' values, in order. A part's contribution is the row's risk minus what that would
    be if the part were at its median among the period's scored rows.
    """
    peers = (period == period[row]) & ~np.isnan(raw_score)
    own = {term: values[row] for term, values in parts.items()}
    drivers = []
    for term, values in parts.items():
        typical = np.median(values[peers])
        contribution = risk(*own.values()) - risk(*(own | {term: typical}).values())
        drivers.append(Driver(term, float(own[term]), float(typical), float(contribution)))
    return tuple(drivers)
