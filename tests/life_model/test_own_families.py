"""SciPy's distributions, and a cumulative hazard of the user's own."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import explorer as ex
from tests.life_model.cases import EVERY_KIND, gauss_grid, in_unit, log_likelihood

SCALE, SHAPE = ex.LogNormal(1000, 1), ex.LogNormal(1.5, 0.6)
BOTH = {"scale": SCALE, "shape": SHAPE}


def power(t, scale, shape):
    return (t / scale) ** shape


def power_slope(t, scale, shape):
    return shape / scale * (t / scale) ** (shape - 1)


def assert_same(post, right):
    assert post.log_evidence == approx(right.log_evidence, abs=1e-6)
    assert post["scale"].interval() == approx(right["scale"].interval(), rel=1e-5)
    assert post.predictive.ppf([0.1, 0.6]) == approx(right.predictive.ppf([0.1, 0.6]), rel=1e-5)
    assert post.predictive.hazard(500) == approx(right.predictive.hazard(500), rel=1e-5)
    ours, theirs = (ex.decisions.b_life(p, points=2048).median() for p in (post, right))
    assert ours == approx(theirs, rel=0.01)


@pytest.mark.parametrize("level", ["scale", "B10", "H(500)"])
@pytest.mark.parametrize(
    ("law", "shape", "family"), [(stats.weibull_min, "c", "weibull"), (stats.gamma, "a", "gamma")]
)
def test_scipy_twin_of_a_built_in_family(law, shape, family, level):
    prior = {level: ex.Gamma(2, 4) if "H" in level else SCALE}
    post = ex.LifeModel(law, prior | {shape: SHAPE}).fit(EVERY_KIND)
    assert_same(post, ex.LifeModel(family, prior | {"shape": SHAPE}).fit(EVERY_KIND))


@pytest.mark.parametrize(
    ("law", "reach"), [(stats.rayleigh, 5), (stats.halfnorm, 5), (stats.levy, 2)]
)
def test_scipy_law_without_a_shape(law, reach):
    u, weights = gauss_grid((reach, 10), nodes=200)
    frozen = law(scale=np.exp(u))
    mass = weights * np.exp(log_likelihood(EVERY_KIND, frozen.cdf, frozen.pdf))
    mass *= stats.norm.pdf(u, np.log(1000), 1)
    post = ex.LifeModel(law, {"scale": SCALE}).fit(EVERY_KIND)
    assert post.log_evidence == approx(np.log(mass.sum()), abs=1e-6)
    mean = np.average(frozen.mean(), weights=mass)
    assert post.predictive.mean() == approx(mean, rel=1e-5)


def test_scipy_law_whose_range_ends():
    """The posterior jumps at the last failure, so five digits are out of reach, and it says so."""
    post = ex.LifeModel(stats.uniform, {"scale": SCALE}).fit(ex.LifeData([300, 500, 900]))
    u, weights = gauss_grid((np.log(900), 14))
    mass = weights * np.exp(-3 * u) * stats.norm.pdf(u, np.log(1000), 1)
    (warning,) = post.warnings
    error = float(warning.split("off by up to ")[1].rstrip("."))
    assert error < 2e-3
    assert post.log_evidence == approx(np.log(mass.sum()), abs=error)
    assert post["scale"].ppf(0.001) >= 900


def test_scipy_law_without_a_quantile_function():
    post = ex.LifeModel(stats.recipinvgauss, {"B10": 300, "mu": SHAPE}).fit(EVERY_KIND)
    mu = post["mu"].median()
    assert post["scale"].median() == approx(300 / stats.recipinvgauss.ppf(0.1, mu), rel=1e-4)


def test_scipy_default_and_maximum_likelihood():
    times = stats.invgauss(0.5, scale=800).rvs(40, random_state=1)
    data = ex.LifeData(times)
    model = ex.LifeModel.default(data, stats.invgauss)
    scale = 1 / np.mean(1 / times - 1 / times.mean())
    right = {"scale": scale, "mu": times.mean() / scale}
    assert model.maximum_likelihood(data).estimates == approx(right, rel=1e-5)
    post, other = model.fit(data), in_unit(data, 60)
    assert 0.1 < post["mu"].cdf(right["mu"]) < 0.9
    moved = ex.LifeModel.default(other, stats.invgauss).fit(other)
    assert moved["scale"].median() == approx(60 * post["scale"].median(), rel=1e-5)


@pytest.mark.parametrize("hazard", [None, power_slope])
def test_own_weibull(hazard):
    model, right = ex.LifeModel(ex.Family(power, hazard), BOTH), ex.LifeModel("weibull", BOTH)
    assert_same(model.fit(EVERY_KIND), right.fit(EVERY_KIND))
    ours, theirs = (m.maximum_likelihood(EVERY_KIND) for m in (model, right))
    assert ours.estimates == approx(theirs.estimates, rel=1e-5)
    assert ours.b_life_interval() == approx(theirs.b_life_interval(), rel=1e-4)
    truth = {"scale": 50, "shape": 3}
    assert model.simulate(9, truth, seed=1).lower == approx(right.simulate(9, truth, seed=1).lower)


def test_own_family_in_a_population_and_under_an_effect():
    data = EVERY_KIND.replace(covariates={"x": np.arange(16.0) % 3})
    priors = {"scale": SCALE, "shape": 2, "share": 0.8, "x": ex.Normal(0, 0.5)}
    own, right = (
        ex.LifeModel(family, priors, population="defective", effects={"x": ex.Linear(0)}).fit(data)
        for family in (ex.Family(power), "weibull")
    )
    assert_same(own, right)
    assert own.at(x=4).predictive.cdf(500) == approx(right.at(x=4).predictive.cdf(500), rel=1e-5)


def test_own_hazard_with_a_gamma_factor_is_conjugate():
    family = ex.Family(lambda t, rate: rate * np.expm1(t / 400))
    times = np.array([310.0, 420, 760])
    post = ex.LifeModel(family, {"rate": ex.Gamma(2, 3)}).fit(ex.LifeData(times))
    right = stats.gamma(5, scale=1 / (3 + np.expm1(times / 400).sum()))
    assert post["rate"].interval() == approx(right.interval(0.95), rel=1e-5)


def test_own_hazard_that_levels_off_leaves_survivors():
    family = ex.Family(lambda t, most: most * -np.expm1(-t / 400))
    post = ex.LifeModel(family, {"most": 0.5}).fit(ex.LifeData([310], [900]))
    assert post.predictive.sf(1e9) == approx(np.exp(-0.5))
    assert post.predictive.mean() == post.predictive.ppf(0.9) == np.inf
    assert ex.decisions.b_life(post, 0.9).median() == np.inf
    data = post.model.simulate(4000, end=1e5, seed=1)
    assert stats.binomtest(data.n_suspensions, 4000, np.exp(-0.5)).pvalue > 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([lambda t, scale: np.exp(-t / scale)], "impossible|never fall"),
        ([lambda t, scale: 1 + t / scale], "start from"),
        ([lambda t, scale: math.exp(t / scale) - 1], "NumPy"),
        ([lambda t, scale: t / scale if t > 0 else 0], "NumPy"),
        ([lambda t, scale: t / scale, lambda t, scale: 2 / scale], "not the slope"),
        ([lambda t, scale: t / scale, lambda t, rate: rate], "same arguments"),
        ([lambda t, *values: t], "named parameters"),
        (["t / scale"], "must be a function"),
    ],
)
@pytest.mark.parametrize("route", ["fit", "maximum_likelihood"])
def test_bad_own_family(arguments, message, route):
    with pytest.raises(ex.InputError, match=message):
        model = ex.LifeModel(ex.Family(*arguments), {"scale": SCALE})
        getattr(model, route)(ex.LifeData([310, 420, 760], [900]))


@pytest.mark.parametrize(
    ("law", "priors", "message"),
    [
        (stats.norm, {}, "negative values"),
        (stats.gamma(2), {}, "without its arguments"),
        (stats.poisson, {}, "family must be"),
        (stats.gamma, {"a": -1}, "does not allow"),
        (stats.gamma, {"shape": 1}, "nothing for 'a'"),
    ],
)
def test_bad_scipy_family(law, priors, message):
    with pytest.raises(ex.InputError, match=message):
        ex.LifeModel(law, {"scale": SCALE} | priors)
