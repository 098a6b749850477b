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


@pytest.mark.parametrize("finite_share", [0, 0.25, 0.75])
def test_infinite_draws_are_an_atom(finite_share):
    law = Sample(np.where(finite_share > LEVELS, LEVELS, np.inf))
    q = np.array([0.1, 0.2499, 0.2501, 0.5, 0.74995, 0.9])
    assert law.ppf(q) == pytest.approx(np.where(q < finite_share, q, np.inf), abs=2e-4)
    assert law.cdf([1e308, np.inf]) == pytest.approx([finite_share, 1])
    assert law.mean() == law.std() == np.inf
    assert "infinite" in law.moment_note
    assert repr(law).endswith("to inf>")
    assert law.hpd(0.9) == pytest.approx((0.1 if finite_share else np.inf, np.inf))


def test_quantiles_of_huge_draws_do_not_overflow():
    assert Sample(LEVELS * 1e308).ppf([0.3, 0.6]) == pytest.approx([3e307, 6e307])
    assert Sample(np.r_[np.zeros(99), 1e308]).ppf(0.99) == pytest.approx(5e307)


@pytest.mark.parametrize(
    "values", [1 + LEVELS * 1e-15, np.where(LEVELS < 0.9, -LEVELS * 1e-200, -1)]
)
def test_draws_that_nearly_all_agree_have_a_peak_there(values):
    law = Sample(values)
    assert 100 < law.pdf(law.median()) < np.inf
