import numpy as np
import pytest
from pytest import approx

from explorer.numerics.quadrature.recombination import DEGREES, recombine


@pytest.mark.parametrize("size", DEGREES)
def test_few_positive_weights_keep_the_moments(size):
    rng = np.random.default_rng(size)
    points, weights = rng.normal(size=(size, 3000)), rng.exponential(size=3000)
    kept, masses = recombine(points, weights, 4)
    assert np.unique(kept).size == kept.size < 400
    assert (masses > 0).all()
    line = 1 + rng.normal(size=size) @ points
    for degree in range(DEGREES[size] + 1):
        assert masses @ line[kept] ** degree == approx(weights @ line**degree, rel=1e-7)


def test_more_cells_follow_a_smooth_function_closer():
    points, weights = np.random.default_rng(0).random((2, 8000)), np.ones(8000)
    values = np.exp(6 * points[0] * points[1])
    rough, fine = (
        abs(masses @ values[kept] / values.sum() - 1)
        for kept, masses in (recombine(points, weights, cells) for cells in (1, 32))
    )
    assert fine < min(rough / 100, 1e-7)


def test_a_constant_coordinate_and_tied_points():
    points = np.vstack([np.arange(3000.0) % 5, np.ones(3000)])
    kept, masses = recombine(points, np.ones(3000), 8)
    assert kept.size < 100
    assert np.bincount(points[0, kept].astype(int), masses) == approx([600] * 5)


@pytest.mark.parametrize("shape", [(2, 50), (5, 3000)])
def test_a_short_sum_or_one_in_many_dimensions_is_left_alone(shape):
    kept, masses = recombine(np.random.default_rng(0).random(shape), np.ones(shape[1]), 4)
    assert (kept.tolist(), masses.tolist()) == (list(range(shape[1])), [1] * shape[1])
