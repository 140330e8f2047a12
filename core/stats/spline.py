"""Natural cubic splines, which scikit-learn's B-splines do not offer."""

import numpy as np

from ..arrays import Floats


def natural_spline(values: Floats, knots: Floats) -> list[Floats]:
    """A basis, without the constant, that is linear beyond the outer knots. The knots must rise.

    Hastie, Tibshirani and Friedman's truncated powers. With fewer than three knots it is a straight line.
    """

    def cubed_beyond(knot: float) -> Floats:
        beyond: Floats = np.maximum(values - knot, 0)
        return beyond * beyond * beyond

    if len(knots) < 3:
        return [values]
    last = cubed_beyond(knots[-1])
    *bends, final = ((cubed_beyond(knot) - last) / (knots[-1] - knot) for knot in knots[:-1])
    return [values, *(bend - final for bend in bends)]
