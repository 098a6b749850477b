import numpy as np
from pytest import approx
from scipy import stats

from explorer.numerics.modes import find_modes


def test_laplace_is_exact_for_a_normal_of_very_unequal_axes():
    root = np.array([[1e-5, 0, 0], [2, 0.5, 0], [-30, 4, 10]])
    centre = np.array([1.0, -200, 40])

    def log_density(z):
        return -(np.linalg.solve(root, z - centre[:, None]) ** 2).sum(axis=0) / 2

    (mode,) = find_modes(log_density, np.zeros((3, 1)), np.ones(3), 1e-8)
    assert mode.converged
    assert mode.distance(centre) < 1e-4
    assert mode.cholesky == approx(root, rel=1e-4, abs=1e-9)
    assert mode.log_mass == approx(np.log(5e-5 * (2 * np.pi) ** 1.5), abs=1e-4)
    assert mode.conditional_sds[2] == approx(10, rel=1e-4)


def test_rosenbrocks_valley():
    def log_density(z):
        return -100 * (z[1] - z[0] ** 2) ** 2 - (1 - z[0]) ** 2

    (mode,) = find_modes(log_density, np.array([[-1.2], [1.0]]), np.ones(2), 1e-12)
    assert mode.point == approx([1, 1], abs=1e-3)


def test_distinct_modes_come_once_and_the_highest_first():
    def log_density(z):
        return np.logaddexp(stats.norm.logpdf(z[0], -5), stats.norm.logpdf(z[0], 4, 0.3))

    modes = find_modes(log_density, np.array([[-7, -4, -2, 3.5, 4.5]]), np.ones(1), 1e-8)
    assert [mode.point[0] for mode in modes] == approx([4, -5], abs=1e-4)


def test_a_start_beside_a_wall_is_kept_and_one_behind_it_dropped():
    def log_density(z):
        return stats.gamma.logpdf(z[0], 3)

    (mode,) = find_modes(log_density, np.array([[-1, 1e-4]]), np.ones(1), 1e-10)
    assert mode.point == approx([2], abs=1e-4)
    assert find_modes(log_density, np.array([[-1.0]]), np.ones(1)) == []


def test_an_endless_slope_does_not_converge():
    (mode,) = find_modes(lambda z: z[0] - z[1] ** 2, np.zeros((2, 1)), np.ones(2))
    assert not mode.converged
