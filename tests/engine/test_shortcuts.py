"""The compiled sums and the reused nodes give what the plain routes give."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import explorer as ex
from explorer.models.engine.grid import Grid
from explorer.models.life.kernels import normal_cumulative_hazard
from explorer.numerics.quadrature.sinh_grid import Axis


def test_the_normal_cumulative_hazard_in_both_tails():
    z = np.r_[np.linspace(-37, 40, 4001), np.geomspace(40, 1e150, 200)]
    assert normal_cumulative_hazard(z) == approx(-special.log_ndtr(-z), rel=1e-12, abs=0)
    ends = normal_cumulative_hazard(np.array([-np.inf, -50, np.inf, np.nan]))
    assert ends[:3].tolist() == [0, 0, np.inf] and np.isnan(ends[3])


@pytest.mark.parametrize(
    ("family", "law"), [("weibull", stats.gumbel_l), ("lognormal", stats.norm)]
)
def test_an_accelerated_test_against_a_plain_sum_over_its_parameters(family, law):
    rng, volts = np.random.default_rng(0), np.repeat([1.0, 2, 4], 8)
    lives = 100 * volts**-2 * np.exp(law.rvs(size=24, random_state=rng) / 2)
    x, failed = np.log(np.minimum(lives, 80)), lives < 80
    data = ex.LifeData.from_rows(
        np.minimum(lives, 80), np.where(failed, lives, np.inf), covariates={"v": volts}
    )
    priors = {"scale": ex.LogNormal(30, 1), "shape": ex.LogNormal(2, 0.5), "v": ex.Normal(2, 1)}
    post = ex.LifeModel(family, priors, effects={"v": ex.PowerLaw(2)}).fit(data)

    def mass(highest_power):
        nodes, weights = special.roots_sh_legendre(64)
        box = np.array([[1.6, 5.0], [-1.0, 1.9], [-0.5, highest_power]])
        mu, log_shape, power = np.ix_(*(low + (high - low) * nodes for low, high in box))
        logs = stats.norm(np.log(30), 1).logpdf(mu) + stats.norm(np.log(2), 0.5).logpdf(log_shape)
        logs = logs + stats.norm(2, 1).logpdf(power)
        for log_age, seen, v in zip(x, failed, volts, strict=True):
            z = (log_age - mu + power * np.log(v / 2)) * np.exp(log_shape)
            logs += law.logpdf(z) + log_shape - log_age if seen else law.logsf(z)
        return np.exp(logs) @ weights @ weights @ weights * np.ptp(box, axis=1).prod()

    total = mass(4.8)
    assert post.log_evidence == approx(np.log(total), abs=1e-5)
    assert mass(post["v"].ppf(0.1)) / total == approx(0.1, abs=1e-5)


def test_a_grid_with_moved_ends_evaluates_only_its_new_nodes():
    sizes = []

    def log_density(points):
        sizes.append(points.shape[1])
        return -(points**2).sum(axis=0) / 2 + np.sin(points[0] * points[2])

    axis = Axis(0.0, 4.0, 0.125, -8, 8)
    first = Grid(log_density, np.ones(3), np.tril(np.ones((3, 3))), (axis,) * 3)
    moved = first.with_axes([replace(axis, last=11), axis, replace(axis, first=-6)])
    found = moved.log_masses
    assert sizes == [17**3, 3 * 17 * 15]
    assert found == approx(replace(moved, known=None).log_masses, rel=1e-13)
