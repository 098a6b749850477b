import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

from explorer.numerics.distributions.grid_density import GridDensity


@pytest.mark.parametrize("size", [2, 3, 4, 5, 60])
def test_the_density_is_scipys_spline_on_uneven_points(size):
    rng = np.random.default_rng(size)
    z = np.linspace(-4, 4, size) + rng.uniform(-3, 3, size) / size
    logs = np.sin(z) - z**2 / 2
    spline, law = CubicSpline(z, logs), GridDensity(z, logs)

    def mass(end):
        return quad(lambda x: np.exp(spline(x)), z[0], end, points=z[z < end], limit=200)[0]

    x, total = np.linspace(z[0], z[-1], 9)[1:-1], mass(z[-1])
    assert_allclose(law.pdf(x), np.exp(spline(x)) / total, rtol=1e-10)
    assert_allclose(law.cdf(x), [mass(end) / total for end in x], atol=1e-11)
    assert_allclose(law.ppf(law.cdf(x)), x, atol=1e-9)
    assert_allclose(law.ppf([0, 1]), z[[0, -1]], rtol=1e-14)
