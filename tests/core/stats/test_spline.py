import numpy as np
from scipy.interpolate import CubicSpline

from core.stats.design import natural_spline

KNOTS = np.array([-1.0, 0.2, 0.5, 2.0])


def test_the_basis_spans_scipys_natural_spline_and_goes_on_straight():
    curve = CubicSpline(KNOTS, [3, -1, 0, 2], bc_type="natural")
    values = np.linspace(-4, 5, 200)
    inside = np.clip(values, KNOTS[0], KNOTS[-1])
    wanted = curve(inside) + curve(inside, 1) * (values - inside)
    basis = np.column_stack([np.ones(200), *natural_spline(values, KNOTS)])
    assert basis.shape[1] == len(KNOTS)
    np.testing.assert_allclose(basis @ np.linalg.lstsq(basis, wanted)[0], wanted, atol=1e-9)


def test_two_knots_give_a_straight_line():
    np.testing.assert_array_equal(natural_spline(np.arange(5.0), KNOTS[:2]), [np.arange(5.0)])
