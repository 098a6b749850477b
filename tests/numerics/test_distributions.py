import math

import mpmath
import numpy as np
import pytest
from scipy import special, stats

import explorer as ex
from explorer.numerics.distributions.gamma_mixture import GammaMixture
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.distributions.incomplete_gamma import gamma_tails, log_gamma_quantile
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.roots import solve_increasing
from explorer.numerics.sampling.quasi_random import quasi_random_points

LEVELS = np.array([1e-4, 0.05, 0.5, 0.9, 0.9999])
LOGS = np.linspace(-9, 4, 80)


@pytest.mark.parametrize(
    ("ours", "theirs", "rel"),
    [
        (ex.Gamma(15, 14, shift=1), stats.gamma(15, 1, 1 / 14), 1e-10),
        (ex.Beta(2, 3.5, 0.2, 0.8), stats.beta(2, 3.5, 0.2, 0.6), 1e-10),
        (ex.LogNormal(2, 1.2, shift=1), stats.lognorm(1.2, 1, 2), 1e-10),
        (ex.Normal(2, 0.5), stats.norm(2, 0.5), 1e-10),
        (GammaMixture(0, 3.5, math.log(2)), stats.gamma(3.5, scale=0.5), 1e-10),
        (GammaMixture(0, 4, math.log(9), -1), stats.invgamma(4, scale=9), 1e-10),
        (GridDensity(LOGS, 3 * LOGS - np.exp(LOGS), in_logs=True), stats.gamma(3), 1e-4),
    ],
)
def test_agrees_with_scipy(ours, theirs, rel):
    x = theirs.ppf(LEVELS)
    assert ours.ppf(LEVELS) == pytest.approx(x, rel=rel)
    for name in ("pdf", "cdf", "sf"):
        assert getattr(ours, name)(x) == pytest.approx(getattr(theirs, name)(x), rel=rel)
    assert (ours.mean(), ours.std()) == pytest.approx((theirs.mean(), theirs.std()), rel=rel)
    assert ours.interval(0.8) == pytest.approx(theirs.interval(0.8), rel=rel)
    low, high = ours.hpd(0.9)
    assert theirs.cdf(high) - theirs.cdf(low) == pytest.approx(0.9, abs=1e-5)
    assert theirs.pdf(low) == pytest.approx(theirs.pdf(high), rel=1e-4)
    assert (ours.cdf(-np.inf), ours.cdf(np.inf), ours.pdf(np.inf)) == pytest.approx((0, 1, 0))


@pytest.mark.parametrize("a", [0.01, 0.7, 3, 40, 5000])
def test_incomplete_gamma_in_both_tails(a):
    for x in [*special.gammaincinv(a, [0.01, 0.5]), *special.gammainccinv(a, [0.01, 1e-30])]:
        right = [mpmath.gammainc(a, *ends, regularized=True) for ends in ((0, x), (x, mpmath.inf))]
        assert gamma_tails(float(a), math.log(x)) == pytest.approx(
            list(map(float, right)), rel=1e-10
        )


@pytest.mark.parametrize("a", [0.05, 0.5, 1.9, 9.9, 10, 300])
def test_gamma_quantile_for_placing_points(a):
    spread = math.sqrt(special.polygamma(1, a))
    for level in (1e-3, 0.05, 0.5, 0.95, 0.999):
        ours = log_gamma_quantile(float(a), level, special.ndtri(level))
        assert ours == pytest.approx(math.log(special.gammaincinv(a, level)), abs=1e-3 * spread)


@pytest.mark.parametrize("seed", range(8))
def test_a_mixture_is_the_sum_of_its_parts(seed):
    rng = np.random.default_rng(seed)
    shapes = np.r_[rng.uniform(0.2, 5) + np.arange(30), rng.uniform(0.2, 50, 3)]
    weights, power = rng.dirichlet(np.ones(33)), rng.choice([-2, -0.3, 1])
    law = GammaMixture(np.log(weights), shapes, 1.3, power)
    x = law.ppf([1e-9, 0.3, 1 - 1e-9])
    below = special.gammainc if power > 0 else special.gammaincc
    right = weights @ below(shapes[:, None], math.exp(1.3) * x ** (1 / power))
    assert right == pytest.approx([1e-9, 0.3, 1 - 1e-9], rel=1e-9)


def test_a_falling_density_has_its_hpd_at_zero():
    assert GammaMixture(0, 0.7, 0).hpd(0.9) == pytest.approx((0, stats.gamma.ppf(0.9, 0.7)))
    assert [GammaMixture(0, a, math.log(3)).pdf(0) for a in (0.7, 1, 2)] == pytest.approx(
        [np.inf, 3, 0]
    )


def test_a_weighted_sample_stands_for_its_target():
    draws = stats.expon.ppf(quasi_random_points(20_000, 1)[0], scale=3)
    law, right = Sample(draws, draws**2 * np.exp(-2 * draws / 3)), stats.gamma(3)
    assert (law.mean(), law.std(), law.median()) == pytest.approx((3, 3**0.5, right.median()), 1e-3)
    assert law.pdf([1, 2, 5]) == pytest.approx(right.pdf([1, 2, 5]), rel=0.03)
    assert law.hpd(0.9) == pytest.approx(ex.Gamma(3, 1).hpd(0.9), abs=0.01)
    assert Sample(draws, moments_below=1.5).std() == math.inf


def test_discrete():
    law = ex.Discrete([3, 1, 2, 9], [5, 1, 3, 1])
    assert (law.median(), law.hpd(0.8), law.pdf(2), law.pdf(2.5)) == (3, (2, 3), 0.3, 0)
    assert law.mean() == pytest.approx(3.1)


def test_roots_without_slopes_and_beyond_the_bound():
    targets = np.array([-3.0, 0.5, 200, 1e4])
    roots = solve_increasing(lambda z: (z - targets, np.full(4, np.nan)), np.zeros(4))
    assert roots == pytest.approx([-3, 0.5, 200, np.inf])


def test_priors_rebuild_from_their_repr():
    for prior in (
        ex.Gamma(1, 2),
        ex.Beta(1, 2),
        ex.LogNormal(1, 2),
        ex.Normal(1, 2),
        ex.Discrete([1]),
    ):
        assert eval(f"ex.{prior!r}") == prior
