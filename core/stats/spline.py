"""Natural cubic splines, which scikit-learn's B-splines do not offer."""

import numpy as np

from ..arrays import Floats


def natural_spline(values: Floats, knots: Floats) -> list[Floats]:
    """A natural cubic spline basis without the constant, which is linear beyond the outer knots.

    It uses Hastie, Tibshirani and Friedman's truncated powers, as scikit-learn has no natural splines. The knots must
    be increasing. With fewer than three, the basis is a straight line.
    """

    def cubed_beyond(knot: float) -> Floats:
        beyond: Floats = np.maximum(values - knot, 0)
        return beyond * beyond * beyond

    if len(knots) < 3:
        return [values]
    last = cubed_beyond(knots[-1])
    *bends, final = ((cubed_beyond(knot) - last) / (knots[-1] - knot) for knot in knots[:-1])
    return [values, *(bend - final for bend in bends)]
