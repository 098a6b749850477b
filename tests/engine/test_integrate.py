"""The engine on densities whose integrals and marginals are known."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import explorer as ex
from explorer.models.engine import Quantity, integrate, integrate_condensed
from explorer.models.engine.priors import log_prior, transform_of
from explorer.numerics.transform import REAL, UNIT

LEVELS = np.array([0.001, 0.05, 0.5, 0.8, 0.999])


@dataclass(eq=False)
class Density:
    log_density: object
    points: np.ndarray

    def starts(self):
        return self.points, np.ones(len(self.points))


def integral_of(log_density, size, *arguments, starts=None, **options):
    points = np.zeros((size, 1)) if starts is None else starts
    return integrate([Density(log_density, points)], *arguments, **options)[1]


def log_gammas(shapes):
    """The logs of independent gamma variates. Its integral is 1."""
    shapes = np.array(shapes)[:, None]
    return lambda z: (shapes * z - np.exp(z) - special.gammaln(shapes)).sum(axis=0)


def two_peaks(z):
    """A share of 0.3 about -4, and of 0.7 about 3."""
    first, second = stats.norm.logpdf(z, -4, 0.5).sum(axis=0), stats.norm.logpdf(z, 3).sum(axis=0)
    return np.logaddexp(np.log(0.3) + first, np.log(0.7) + second)


@pytest.mark.parametrize("shapes", [[0.3], [2, 5], [0.7, 40], [1.5, 3, 8]])
def test_a_sum_of_gamma_variates(shapes):
    integral = integral_of(log_gammas(shapes), len(shapes))
    total = integral.marginal(Quantity(lambda z: special.logsumexp(z, axis=0)))
    right = stats.gamma(sum(shapes))
    assert (integral.method, integral.log_integral) == ("quadrature", approx(0, abs=1e-6))
    assert total.cdf(right.ppf(LEVELS)) == approx(LEVELS, abs=1e-5)
    assert total.pdf(right.median()) == approx(right.pdf(right.median()), rel=1e-4)
    assert (total.mean(), total.std()) == approx((right.mean(), right.std()), rel=1e-5)


def test_a_bounded_quantity_and_its_shortest_interval():
    share = integral_of(log_gammas([2, 5]), 2).marginal(Quantity(lambda z: z[0] - z[1], UNIT))
    right, (low, high) = stats.beta(2, 5), share.hpd(0.9)
    assert share.ppf(LEVELS) == approx(right.ppf(LEVELS), rel=1e-4)
    assert right.cdf(high) - right.cdf(low) == approx(0.9, abs=1e-5)
    assert right.pdf(low) == approx(right.pdf(high), rel=1e-3)


def test_a_thin_ridge_far_from_the_start():
    law = stats.multivariate_normal([50, -30], [[4, 1.99999], [1.99999, 1]])
    integral = integral_of(lambda z: law.logpdf(z.T) + 700, 2)
    assert integral.log_integral == approx(700, abs=1e-6)
    across = integral.marginal(Quantity(lambda z: z[0] - 2 * z[1], REAL))
    assert across.cdf(stats.norm(110, 4e-5**0.5).ppf(LEVELS)) == approx(LEVELS, abs=1e-5)


def test_a_curved_ridge():
    integral = integral_of(lambda z: stats.norm.logpdf([z[0], z[1] - z[0] ** 2]).sum(axis=0), 2)
    second = integral.marginal(Quantity(lambda z: z[1], REAL))
    assert integral.log_integral == approx(0, abs=1e-6)
    assert (second.mean(), second.var()) == approx((1, 3), rel=1e-5)


def test_a_moment_that_the_tail_denies():
    inverse = integral_of(log_gammas([1.5]), 1).marginal(Quantity(lambda z: -z[0]))
    assert (inverse.mean(), inverse.std()) == (approx(2, rel=1e-5), np.inf)
    assert "tail" in inverse.moment_note


def test_an_average_refines_the_grid_for_a_sharp_curve():
    widths = np.array([1, 0.1, 0.02])

    def curves(z, cases):
        return special.ndtr((z[0] - 0.3) / widths[cases, None])[None]

    means = integral_of(lambda z: stats.norm.logpdf(z).sum(axis=0), 2).average(curves, 3)
    assert means[0] == approx(special.ndtr(-0.3 / np.hypot(1, widths)), rel=1e-5)


@pytest.mark.parametrize("method", ["quadrature", "importance"])
def test_draws_and_spread_points(method):
    integral = integral_of(log_gammas([0.8, 6]), 2, method, effective=20_000)
    for points in (integral.draw(20_000, np.random.default_rng(1)), integral.spread(4096)):
        for row, shape in zip(np.exp(points), (0.8, 6), strict=True):
            assert stats.kstest(row, stats.gamma(shape).cdf).statistic < 0.025


@pytest.mark.parametrize("size", [1, 2, 5])
def test_several_modes(size):
    starts = np.tile([-5.0, -1, 2, 4], (size, 1))
    integral = integral_of(two_peaks, size, starts=starts)
    error = 1e-5 + 2 / np.sqrt(integral.effective_size)
    assert integral.method == ("importance" if size > 3 else "quadrature")
    assert len(integral.modes) == 2
    assert integral.log_integral == approx(0, abs=1e-6 + 4 * integral.log_integral_error)
    below = 0.3 + 0.7 * special.ndtr(-4)
    assert integral.marginal(Quantity(lambda z: z[0], REAL)).cdf(-1) == approx(below, abs=error)


@pytest.mark.parametrize("starts", [np.zeros((4, 1)), np.tile([-1.0, 2], (4, 1))])
def test_the_stated_error_of_sampling_is_honest(starts):
    shapes, scores = [0.8, 2, 5, 20], []
    for seed in range(30):
        found = integral_of(log_gammas(shapes), 4, starts=starts, seed=seed, effective=1000)
        below = found.marginal(Quantity(lambda z: z[0])).cdf(stats.gamma.median(0.8))
        error = 0.5 / np.sqrt(found.effective_size)
        scores.append([found.log_integral / found.log_integral_error, (below - 0.5) / error])
    assert (np.square(scores).sum(axis=0) < stats.chi2.isf(1e-3, 30)).all()


def test_a_wall_has_its_error_stated():
    def walled(z):
        return np.where(z.sum(axis=0) > -0.5, stats.norm.logpdf(z).sum(axis=0), np.nan)

    integral = integral_of(walled, 2)
    right = special.log_ndtr(0.5 / np.sqrt(2))
    assert integral.method == "importance" or "ends abruptly" in integral.warnings[0]
    error = 4 * integral.log_integral_error or integral.grid.wall_mass / 2
    assert integral.log_integral == approx(right, abs=error)
    assert error < 0.05


def test_no_parameters():
    integral = integral_of(lambda z: np.full(z.shape[1], -3.0), 0)
    assert (integral.method, integral.log_integral) == ("exact", -3)


@pytest.mark.parametrize(
    ("size", "value", "method", "message"),
    [
        (0, -np.inf, "auto", "impossible"),
        (2, np.nan, "auto", "impossible"),
        (4, 0.0, "quadrature", "up to three"),
        (17, 0.0, "auto", "at most 16"),
        (2, 0.0, "laplace", "method"),
    ],
)
def test_refusals(size, value, method, message):
    with pytest.raises(ex.InputError, match=message):
        integral_of(lambda z: value - (z * z).sum(axis=0), size, method)


def test_condensed_data_is_refined_until_it_agrees():
    asked = []

    def targets_at(fineness):
        asked.append(fineness)
        shift = {1: 0.1, 4: 1e-3}.get(fineness, 0)
        return [Density(lambda z: stats.norm.logpdf(z[0], shift), np.zeros((1, 1)))]

    integral = integrate_condensed(targets_at)[1]
    assert asked == [0, 1, 4, 16]
    assert integral.marginal(Quantity(lambda z: z[0], REAL)).mean() == approx(0, abs=1e-8)


@pytest.mark.parametrize(
    "prior",
    [ex.Beta(0.5, 3, 2, 7), ex.Gamma(0.5, 3, shift=1), ex.LogNormal(4, 2, 1), ex.Normal(-3, 20)],
)
def test_a_prior_on_the_whole_line_is_the_prior(prior):
    integral = integral_of(lambda z: log_prior(prior, z[0]), 1)
    found = integral.marginal(Quantity(lambda z: z[0], transform_of(prior)))
    assert integral.log_integral == approx(0, abs=1e-6)
    assert found.cdf(prior.ppf(LEVELS)) == approx(LEVELS, abs=1e-5)
