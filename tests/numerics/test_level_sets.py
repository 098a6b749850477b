import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from explorer.numerics.quadrature.level_sets import LevelSets


def normal_grid(size, nodes):
    z = np.array(np.meshgrid(*[np.linspace(-7, 7, nodes)] * size, indexing="ij"))
    logs = -(z * z).sum(axis=0) / 2
    return z, logs - special.logsumexp(logs)


@pytest.mark.parametrize("slopes", [[2], [1, 0], [0, -1], [1, 1], [0.3, -2], [1, -2, 0.5]])
def test_a_linear_function_of_normals(slopes):
    z, logs = normal_grid(len(slopes), 36)
    law = stats.norm(0, np.linalg.norm(slopes))
    levels = law.ppf([0.001, 0.2, 0.5, 0.97])
    for estimate in LevelSets(logs, np.tensordot(slopes, z, 1)).densities(levels):
        assert estimate == approx(law.pdf(levels), rel=1e-5)


def test_closed_level_sets():
    z, logs = normal_grid(2, 200)
    levels = np.array([2.0, 4, 9])
    for estimate in LevelSets(logs, (z * z).sum(axis=0)).densities(levels):
        assert estimate == approx(stats.chi2.pdf(levels, 2), rel=1e-4)


def test_a_level_through_the_nodes_counts_once_and_one_outside_not_at_all():
    z, logs = normal_grid(2, 29)
    found = LevelSets(logs, z[0]).densities(np.array([-9.0, 0, 0.5, 9]))[0]
    assert found == approx([0, *stats.norm.pdf([0, 0.5]), 0], rel=1e-6)
