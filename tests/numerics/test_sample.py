"""The density of a distribution known through draws."""

import numpy as np
import pytest

from explorer.numerics.distributions.sample import Sample

LEVELS = (np.arange(4096) + 0.5) / 4096


def test_the_density_keeps_to_the_bounds_of_the_draws():
    uniform = Sample(LEVELS)
    assert uniform.pdf([-0.01, 1.01]).tolist() == [0, 0]
    assert uniform.pdf([0.001, 0.5, 0.999]) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("finite_share", [0, 0.1, 0.6])
def test_infinite_draws_take_their_share_of_the_density(finite_share):
    law = Sample(np.where(finite_share > LEVELS, LEVELS, np.inf))
    x = np.linspace(-1, 2, 6001)
    assert law.pdf(x).sum() * (x[1] - x[0]) == pytest.approx(finite_share, abs=0.003)
