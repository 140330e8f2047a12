"""Average predictions and their differences, with errors by the delta method."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class MeanPrediction:
    """A fit's mean probability over some rows, and its gradient in the fit's parameters."""

    value: float
    gradient: Floats

    def change_from(self, other: "MeanPrediction", per: float = 1.0) -> "MeanPrediction":
        """The marginal effect: this mean less the other, divided by the change `per` in the covariate."""
        return MeanPrediction((self.value - other.value) / per, (self.gradient - other.gradient) / per)

    def se(self, covariance: Floats) -> float:
        """The standard error by the delta method, given the covariance of the fit's parameters."""
        return float(np.sqrt(np.maximum(self.gradient @ covariance @ self.gradient, 0)))
