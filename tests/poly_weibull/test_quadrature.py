import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import explorer as ex
from explorer.models.poly_weibull.quadrature.posterior import ShapeGridPosterior
from tests.poly_weibull.cases import (
    FAILURES,
    KNOWN_SHAPE_CASES,
    REFERENCE,
    example_2_2,
    inspected,
    known_shape_case,
    simulated,
)


@pytest.fixture(scope="module")
def post():
    model, data = example_2_2()
    return model.fit(data)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("example_2_2", 0.2, 0.8), ("example_2_2_with_the_range_as_printed", 0.1, 0.9)],
)
def test_reference_case(name, low, high):
    model, data = example_2_2(low, high)
    post, right, rel = model.fit(data), REFERENCE[name]["right"], 1e-5
    assert (post.method, post.warnings) == ("quadrature", ())
    assert post.log_evidence == pytest.approx(right["log_evidence"], abs=1e-6)
    for parameter in post:
        assert post[parameter].mean() == pytest.approx(right[parameter]["mean"], rel=rel)
        assert post[parameter].std() == pytest.approx(right[parameter]["sd"], rel=rel)
        for level, value in right[parameter].get("quantiles", {}).items():
            assert post[parameter].ppf(float(level)) == pytest.approx(value, rel=rel)
    assert post.covariance() == pytest.approx(right["covariance_theta1_theta2"], rel=rel)
    assert list(post.shape_mode().values()) == pytest.approx(right["shape_mode"], rel=rel)
    for time, value in right["predictive_reliability"].items():
        assert post.predictive.sf(float(time)) == pytest.approx(value, rel=rel)


@pytest.mark.parametrize("name", KNOWN_SHAPE_CASES)
def test_known_shapes_give_the_exact_route(name):
    model, data = known_shape_case(name)
    post, exact = model.fit(data, "quadrature"), model.fit(data, "exact")
    assert post.log_evidence == pytest.approx(exact.log_evidence, abs=1e-10)
    assert post["theta2"].std() == pytest.approx(exact["theta2"].std(), rel=1e-9)
    assert post.cause_probabilities() == pytest.approx(exact.cause_probabilities(), abs=1e-10)


def test_thousands_of_sorted_failures_do_not_underflow():
    data = ex.LifeData(np.sort(simulated(3000, (0.3, 12), (5, 1)).failures))
    model = ex.PolyWeibull([ex.Cause(0.3, 0.5, 1), ex.Cause(12, 0.5, 1)])
    right = model.fit(data, "exact").log_evidence
    assert ShapeGridPosterior(model, data).log_evidence == pytest.approx(right, abs=1e-6)


def test_a_mix_of_priors_is_the_average_of_exact_fits():
    data = simulated(12) + ex.LifeData([], [0.5, 1.5])
    early, steps = ex.Beta(3, 3, 0.4, 1), ex.Discrete([2, 3, 5], [1, 2, 1])

    def model(first, second):
        causes = ex.Cause(first, 6, 9, reference=2), ex.Cause(second, 3, 2)
        return ex.PolyWeibull([*causes, ex.Cause.gompertz(1.5, 3, 40)])

    x, widths = special.roots_sh_legendre(16)
    rows = []
    for (u, width), value in itertools.product(zip(x, widths, strict=True), steps.values):
        exact = model(0.4 + 0.6 * u, value).fit(data, "exact")
        mass = 0.6 * width * early.pdf(0.4 + 0.6 * u) * steps.pdf(value)
        figures = [value == 3, exact.moment(theta1=1, theta3=1), exact.moment(theta2=5)]
        figures += [exact["theta1"].cdf(3), exact.predictive.sf(0.8)]
        figures += list(exact.cause_probabilities()[4])
        rows.append(mass * math.exp(exact.log_evidence) * np.array([1, *figures]))
    total, *sums = np.sum(rows, axis=0)
    post = model(early, steps).fit(data)
    found = [post["beta2"].pdf(3), post.moment(theta1=1, theta3=1), post.moment(theta2=5)]
    found += [post["theta1"].cdf(3), post.predictive.sf(0.8), *post.cause_probabilities()[4]]
    assert (post.method, post.log_evidence) == ("quadrature", pytest.approx(math.log(total)))
    assert found == pytest.approx(np.array(sums) / total, rel=1e-5)


def test_shape_density_is_prior_times_evidence(post):
    x, y = np.array([0.42, 0.5, 0.9]), np.array([1.7, 2.0])
    grid = post.shape_grid("beta1", x, "beta2", y)
    early, late = post.model.causes
    for i, k in itertools.product(range(2), range(2)):
        known = ex.PolyWeibull([ex.Cause(x[i], early.a, early.b), ex.Cause(y[k], late.a, late.b)])
        ratio = math.exp(known.fit(post.data).log_evidence - post.log_evidence)
        right = early.shape.pdf(x[i]) * late.shape.pdf(y[k]) * ratio
        assert grid[k, i] == pytest.approx(right, rel=1e-4)
    assert not grid[:, 2].any()
    assert np.array_equal(post.shape_grid("beta2", y, "beta1", x), grid.T)


def test_joint_density_of_the_scales_has_the_marginals(post):
    x, y = np.geomspace(40, 1e5, 150), np.array([1500.0, 2200, 5000])
    grid = post.log_scale_grid("theta1", x, "theta2", y)
    assert np.trapezoid(grid, np.log(x)) == pytest.approx(y * post["theta2"].pdf(y), rel=1e-4)
    assert post.joint_pdf(theta1=x[60], theta2=y[1]) * x[60] * y[1] == pytest.approx(grid[1, 60])


def test_hpd_of_a_shape_has_the_mass_and_equal_densities(post):
    low, high = post["beta2"].hpd(0.9)
    assert integrate.quad(post["beta2"].pdf, low, high)[0] == pytest.approx(0.9, abs=1e-6)
    assert post["beta2"].pdf(low) == pytest.approx(post["beta2"].pdf(high), rel=1e-4)


def test_draws_and_lives_fall_between_the_nodes(post):
    draws = post.draws(100_000, seed=1)
    assert np.unique(draws["beta1"]).size == 100_000
    assert all(stats.kstest(draws[name], post[name].cdf).statistic < 0.006 for name in post)
    assert draws["beta1"].std() == pytest.approx(post["beta1"].std(), rel=0.007)
    t, lives = np.array([10.0, 500, 3000]), post.predictive.lives()
    assert lives.sf(t).mean(axis=0) == pytest.approx(post.predictive.sf(t), abs=3e-4)


def test_mean_life_beside_a_sharp_wear_out():
    data = simulated(30, (0.7, 60), (2, 1))
    life = ex.PolyWeibull.default(data, 2).fit(data).predictive
    x, widths = special.roots_sh_legendre(40)
    pieces = itertools.pairwise([0, 0.01, 0.8, 0.97, 1.02, 1.1, 2, 30])
    right = sum((high - low) * widths @ life.sf(low + (high - low) * x) for low, high in pieces)
    assert life.mean() == pytest.approx(right, rel=1e-5)


def test_inspections_agree_with_a_plain_double_integral():
    data = inspected(simulated(25, (1.7,), (1,)).stopped_at(1.4), 0.35) + ex.LifeData([0.6])
    prior = ex.Gamma(4, 3, shift=0.5)
    post = ex.PolyWeibull([ex.Cause(prior, 5, 2, reference=1.5)]).fit(data)
    shape, scale = np.linspace(0.5, 6, 401)[:, None], np.geomspace(0.1, 40, 1201)
    rate = (1.5 / scale) ** shape
    density = prior.pdf(shape) * stats.gamma.pdf(rate, 5, scale=1 / 2) * rate * shape
    rows = data.merged()
    for lower, upper, count in zip(rows.lower, rows.upper, rows.count, strict=True):
        before, after = (lower / scale) ** shape, (upper / scale) ** shape
        failing = shape * before / lower if lower == upper else -np.expm1(before - after)
        density *= (np.exp(-before) * failing) ** count
    mass = density * (5.5 / 400) * math.log(400) / 1200
    assert (post.method, post.log_evidence) == ("quadrature", pytest.approx(math.log(mass.sum())))
    mass /= mass.sum()
    assert post["beta1"].mean() == pytest.approx((mass * shape).sum(), rel=1e-6)
    assert post.moment(theta1=2) == pytest.approx((mass * scale**2).sum(), rel=1e-6)
    alive = (mass * np.exp(-((2 / scale) ** shape))).sum()
    assert post.predictive.sf(2) == pytest.approx(alive, rel=1e-5)
    right = mass[:, 470].sum() * 1200 / math.log(400) / scale[470]
    assert post["theta1"].pdf(scale[470]) == pytest.approx(right, rel=1e-4)
    draws = post.draws(50_000, seed=2)
    assert all(stats.kstest(draws[name], post[name].cdf).statistic < 0.009 for name in post)


def test_exchangeable_causes_are_the_order_statistics_of_the_prior():
    prior = ex.LogNormal(1.5, 0.5)
    post = ex.PolyWeibull([ex.Cause(prior, 2, 1)] * 2).fit(ex.LifeData())
    x = np.array([0.8, 1.5, 3])
    assert post["beta1"].cdf(x) == pytest.approx(1 - prior.sf(x) ** 2, abs=2e-5)
    assert post["beta2"].cdf(x) == pytest.approx(prior.cdf(x) ** 2, abs=2e-5)
    draws = post.draws(1000, seed=0)
    assert (draws["beta1"] <= draws["beta2"]).all()
    post = ex.PolyWeibull([ex.Cause(ex.Discrete([1, 2]), 2, 1)] * 3).fit(ex.LifeData())
    assert [post[f"beta{j}"].pdf(2) for j in (1, 2, 3)] == pytest.approx([1 / 8, 1 / 2, 7 / 8])


def test_named_causes_are_separate_one_cause_fits():
    times = np.array(FAILURES)
    data = ex.LifeData.from_rows(times, times, causes=np.where(times < 300, "seal", "shaft"))
    post = ex.PolyWeibull.default(data).fit(data)
    alone = ex.LifeData(times[times >= 300], times[times < 300])
    own = ex.PolyWeibull.default(alone).fit(alone)
    assert post["theta2"].interval() == pytest.approx(own["theta1"].interval(), rel=1e-5)
    assert post.expected_failures() == pytest.approx([7, 13])


def test_a_trillion_units_in_counts():
    lower, upper = np.array([0, 1, 2, 3.0]), np.array([1, 2, 3, np.inf])
    chances = np.exp(-((lower / 2.5) ** 1.8)) - np.exp(-((upper / 2.5) ** 1.8))
    data = ex.LifeData.from_rows(lower, upper, np.floor(1e12 * chances))
    post = ex.PolyWeibull.default(data).fit(data)
    assert [post[name].median() for name in post] == pytest.approx([2.5, 1.8], rel=1e-6)
