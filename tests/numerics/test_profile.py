import numpy as np
import pytest
from pytest import approx

from explorer.numerics.modes import find_modes
from explorer.numerics.profile import gradient, profile_bound

SAMPLE = np.array([1.2, 3.4, 2.2, 5.1, 2.9])


def normal(z):
    """Of the mean and the log sd."""
    return -(((SAMPLE[:, None] - z[0]) / np.exp(z[1])) ** 2 / 2 + z[1]).sum(axis=0)


def top(log_likelihood, size):
    return find_modes(log_likelihood, np.zeros((size, 1)), np.ones(size), 1e-12)[0]


@pytest.mark.parametrize("score", [-3, -0.5, 1.96, 4])
def test_the_bound_of_a_normal_mean(score):
    right = SAMPLE.mean() + np.sign(score) * SAMPLE.std() * np.sqrt(np.expm1(score**2 / 5))
    mode = top(normal, 2)
    assert profile_bound(normal, lambda z: z[0], mode, score) == approx(right, abs=1e-5)
    bent = profile_bound(normal, lambda z: np.arcsinh(z[0]), mode, score)
    assert bent == approx(np.arcsinh(right), abs=1e-5)


def test_the_gradient_gives_the_standard_error():
    error = np.linalg.norm(gradient(lambda z: z[0], top(normal, 2)))
    assert error == approx(SAMPLE.std() / np.sqrt(5), rel=1e-5)


def test_a_likelihood_that_levels_off_sets_no_bound():
    def log_likelihood(z):
        return -(np.expm1(np.minimum(-z[0], 100)) ** 2)

    mode = top(log_likelihood, 1)
    assert profile_bound(log_likelihood, lambda z: z[0], mode, 2) == np.inf
    lower = profile_bound(log_likelihood, lambda z: z[0], mode, -2)
    assert lower == approx(-np.log1p(np.sqrt(2)), rel=1e-5)


def test_a_constant_is_its_own_bound():
    assert profile_bound(normal, lambda z: np.full(z.shape[1], 7.0), top(normal, 2), 2) == 7
