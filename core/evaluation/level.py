"""Whether one model's PDs are right on average, and in which grades they are too low."""

import math
from dataclasses import dataclass
from typing import Literal

from .probabilities import Source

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
