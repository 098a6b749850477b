import numpy as np
from numpy.testing import assert_allclose

from explorer.numerics.optimize import maximize


def test_follows_a_curved_ridge_from_every_start():
    def ridge(z):
        return -((1 - z[0]) ** 2) - 100 * (z[1] - z[0] ** 2) ** 2

    starts = np.random.default_rng(0).uniform(-2, 2, (2, 8))
    tops, heights, settled = maximize(ridge, starts, -2, 2)
    assert settled.all()
    assert_allclose(tops, 1, atol=1e-4)
    assert_allclose(heights, 0, atol=1e-8)


def test_slides_along_a_bound():
    def hill(z):
        return -((z[0] - 3) ** 2) - 5 * (z[1] - z[0] / 2) ** 2

    tops, heights, settled = maximize(hill, np.array([[-1.0], [-1.0]]), -1, 1)
    assert settled.all()
    assert_allclose([*tops[:, 0], *heights], [1, 0.5, -4], atol=1e-6)


def test_each_start_keeps_to_its_own_hill():
    tops, _, _ = maximize(lambda z: np.cos(2 * np.pi * z[0]), np.array([[-0.8, 0.1, 1.2]]), -2, 2)
    assert_allclose(tops[0], [-1, 0, 1], atol=1e-6)
