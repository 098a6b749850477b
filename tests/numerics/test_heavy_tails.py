"""A heavy-tailed quantity's mean and sd are right, or are said not to be known."""

import math
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import explorer as ex
from explorer.numerics.distributions.sample import Sample


@pytest.mark.parametrize("failures", [1, 2, 3, 6])
def test_an_exponential_life_has_the_moments_of_an_inverse_gamma(failures):
    data = ex.LifeData([100] * failures, [500])
    model = ex.Exponential.default(data)
    law = stats.invgamma(model.prior.a + failures, scale=model.prior.b + 100 * failures + 500)
    post = model.fit(data)
    lives = {1: ex.decisions.mean_life(post), -math.log(0.9): ex.decisions.b_life(post)}
    with warnings.catch_warnings(action="error"):
        for factor, life in lives.items():
            assert life.mean() == approx(factor * law.mean(), rel=5e-4)
            assert life.std() == approx(factor * law.std(), rel=3e-3)


def test_an_sd_that_the_points_cannot_fix_is_said_to_be_unknown():
    causes = [ex.Cause(0.5, 1, 1, reference=500), ex.Cause(1.2, 0.5, 1, reference=500)]
    life = ex.decisions.b_life(ex.PolyWeibull(causes).fit(ex.LifeData([100, 200], [500])))
    with pytest.warns(UserWarning, match="sd is not known"):
        life.std()
    assert "sd is not known" in life.moment_note


@pytest.mark.parametrize("seed", range(5))
def test_random_draws_are_near_the_sd_or_say_so(seed):
    law = stats.invgamma(2.5)
    sample = Sample(law.rvs(16_384, random_state=seed), moments_below=2.5)
    assert "not known" in sample.moment_note or sample.std() == approx(law.std(), rel=0.1)


@pytest.mark.parametrize(
    "law", [stats.norm(9), stats.expon(), stats.lognorm(0.5), stats.beta(2, 9)]
)
@pytest.mark.parametrize("size", [1024, 16_384])
def test_light_tails_are_left_alone(law, size):
    values = law.ppf((np.arange(size) + 0.5) / size)
    sample = Sample(values, moments_below=2.2)
    assert (sample.std(), sample.moment_note) == (approx(values.std()), "")
