"""The jackknife over a few large groups, such as calendar years, whose rows may all err together."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtr, stdtrit

from ..arrays import Floats
from .significance import LEVEL

ENOUGH_YEARS = 5
"""A test by year needs at least this many years with an event."""


@dataclass(frozen=True)
class Jackknife:
    """An estimate with its standard error, tested on Student's t. Without an error, every result is NaN."""

    estimate: float
    se: float = np.nan
    groups: int = 0

    @classmethod
    def of(cls, estimate: float, left_out: Floats) -> Self:
        """Compute the standard error from `left_out`, the estimates with each group left out in turn."""
        groups = len(left_out)
        return cls(estimate, float(np.sqrt((groups - 1) * np.var(left_out))), groups)

    @property
    def p_above(self) -> float:
        """The one-sided p-value, which is small where the true value is above zero."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(stdtr(self.groups - 1, -np.divide(self.estimate, self.se)))

    @property
    def p_two_sided(self) -> float:
        return Jackknife(abs(self.estimate), self.se, self.groups).p_above * 2

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        return self.se * float(stdtrit(self.groups - 1, 1 - LEVEL / 2))
