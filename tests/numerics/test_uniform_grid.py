import math

import numpy as np
import pytest
from scipy import stats

from explorer.numerics.quadrature.uniform_grid import Axis, GridTooLarge, adaptive_grid, subdivide
from explorer.numerics.sampling.quasi_random import quasi_random_points


def tilted(centre, width):
    """z1 is log-gamma(1/2); z2 is normal about a line in z1. The companion is z1 z2."""

    def tables(points):
        first, second = np.meshgrid(*points, indexing="ij")
        logs = first / 2 - np.exp(first) - ((second - centre) / width - first / 10) ** 2 / 2
        return np.array([logs, first * second])

    return tables


@pytest.mark.parametrize(("centre", "width"), [(0, 1), (300, 0.5), (-2, 1e-4), (0, 40)])
def test_finds_the_density_wherever_it_is(centre, width):
    grid = adaptive_grid(tilted(centre, width), [Axis(-3, 3, 0.6), Axis(-3, 3)], 18, 1e-2)
    assert grid.log_integral == pytest.approx(math.log(math.pi * math.sqrt(2) * width), abs=1e-6)


def test_quantiles_follow_the_density_and_carry_the_companions():
    grid = adaptive_grid(tilted(0, 1), [Axis(-3, 3, 0.6), Axis(-3, 3)], 18, 1e-2)
    levels = quasi_random_points(5000, 2)
    (first, second), (product,) = grid.quantiles(levels)
    assert stats.loggamma(0.5).cdf(first) == pytest.approx(levels[0], abs=3e-3)
    assert stats.norm.cdf(second - first / 10) == pytest.approx(levels[1], abs=4e-3)
    assert product == pytest.approx(first * second)


def test_a_density_without_an_end_is_refused():
    with pytest.raises(GridTooLarge):
        adaptive_grid(lambda z: np.minimum(z[0], 0)[None], [Axis(-1, 1, 1.0)], 18, 1e-2)


@pytest.mark.parametrize("axis", [0, 1])
def test_subdividing_keeps_polynomials(axis):
    def table(size):
        line = np.linspace(-1, 2, size) ** 7
        return np.moveaxis(np.outer(line, [1, 2, 3]), 0, axis)

    assert subdivide(table(120), axis, 5) == pytest.approx(table(596), abs=1e-10)


@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-6])
def test_finds_a_narrow_correlated_peak(width):
    precision = np.linalg.inv([[1, 0.8, -0.6], [0.8, 1, -0.5], [-0.6, -0.5, 1]])

    def tables(points):
        z = (np.stack(np.meshgrid(*points, indexing="ij"), -1) - [0.3, -1.1, 2.05]) / width
        return -((z @ precision) * z).sum(axis=-1)[None] / 2

    grid = adaptive_grid(tables, [Axis(-5, 5), Axis(-2, 0), Axis(-9, 3)], 18, 1e-2)
    volume = (2 * math.pi * width**2) ** 1.5 / math.sqrt(np.linalg.det(precision))
    assert grid.log_integral == pytest.approx(math.log(volume), abs=1e-6)
