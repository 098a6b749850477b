import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import explorer as ex
from explorer.models.poly_weibull.exact import recursion
from tests.poly_weibull.cases import FAILURES, KNOWN_SHAPE_CASES, REFERENCE, known_shape_case


@pytest.fixture(scope="module")
def post():
    model, data = known_shape_case("example_2_1")
    return model.fit(data)


def test_every_known_shape_case_is_covered():
    assert len(KNOWN_SHAPE_CASES) == 8


@pytest.mark.parametrize("name", KNOWN_SHAPE_CASES)
def test_reference_case(name):
    model, data = known_shape_case(name)
    post, right = model.fit(data), REFERENCE[name]["right"]
    rel = REFERENCE[name]["relative_tolerance"]
    assert (post.method, post.warnings) == ("exact", ())
    assert post.log_evidence == pytest.approx(right["log_evidence"], rel=rel)
    for scale in post.names:
        assert post[scale].mean() == pytest.approx(float(right[scale]["mean"]), rel=rel)
        assert post[scale].std() == pytest.approx(float(right[scale]["sd"]), rel=rel)
        assert bool(post[scale].moment_note) == (right[scale]["sd"] == "inf")
        for level, value in right[scale]["quantiles"].items():
            assert post[scale].ppf(float(level)) == pytest.approx(value, rel=rel)
    # Independent scales have a covariance of zero, up to the rounding of E θ1 θ2.
    covariance = right.get("covariance_theta1_theta2", math.inf)
    assert post.covariance() == pytest.approx(covariance, rel=rel, abs=1e-5)
    assert post.expected_failures() == pytest.approx(right["expected_failures_by_cause"], rel=rel)
    for time, value in right["predictive_reliability"].items():
        assert post.predictive.sf(float(time)) == pytest.approx(value, rel=rel)


@pytest.mark.parametrize("seed", range(15))
def test_agrees_with_expanding_every_assignment_of_causes(seed):
    rng = np.random.default_rng(seed)
    m, n = 1 + seed % 5, rng.integers(1, 7)
    shapes, a, b = rng.uniform(0.4, 4, m), rng.uniform(3, 9, m), rng.uniform(0.5, 20, m)
    times, running = rng.uniform(0.1, 3, n), rng.uniform(0.1, 3, 2)
    possible = rng.random((n, m)) < 0.7
    possible[np.arange(n), rng.integers(m, size=n)] = True
    exposure = b + (np.r_[times, running][:, None] ** shapes).sum(axis=0)
    total, means, shares, alive = 0, np.zeros(m), np.zeros((n, m)), 0
    for blame in itertools.product(*map(np.flatnonzero, possible)):
        blame = np.array(blame)
        after = a + np.bincount(blame, minlength=m)
        term = np.prod(shapes[blame] * times ** (shapes[blame] - 1))
        term *= np.prod(special.gamma(after) / exposure**after * b**a / special.gamma(a))
        total += term
        means += term * exposure ** (1 / shapes) * special.poch(after, -1 / shapes)
        shares[np.arange(n), blame] += term
        alive += term * np.prod((1 + 0.7**shapes / exposure) ** -after)

    model = ex.PolyWeibull(ex.Cause(shapes[j], a[j], b[j], name=str(j)) for j in range(m))
    names = [set(map(str, np.flatnonzero(row))) for row in possible]
    post = model.fit(ex.LifeData.from_rows(times, times, causes=names) + ex.LifeData([], running))
    assert post.log_evidence == pytest.approx(math.log(total), abs=1e-11)
    assert [post[name].mean() for name in post] == pytest.approx(means / total, rel=1e-11)
    assert post.cause_probabilities() == pytest.approx(shares / total, abs=1e-11)
    assert post.predictive.sf(0.7) == pytest.approx(alive / total, rel=1e-11)


def test_ratio_form_agrees_with_log_form(monkeypatch):
    times = np.random.default_rng(1).weibull(0.8, 400)
    model = ex.PolyWeibull([ex.Cause(0.5, 2, 1), ex.Cause(3, 0.5, 4)])
    fast = model.fit(ex.LifeData(times))
    fast_shares = fast.cause_probabilities()
    monkeypatch.setattr(recursion, "_WIDEST_LOG_RATIO", 0)
    slow = model.fit(ex.LifeData(times))
    assert fast.log_evidence == pytest.approx(slow.log_evidence, rel=1e-12)
    assert fast_shares == pytest.approx(slow.cause_probabilities(), abs=1e-10)


def test_twenty_thousand_sorted_failures_match_a_one_dimensional_integral():
    rng = np.random.default_rng(2)
    times = np.sort(np.minimum(rng.weibull(0.5, 20_000), 2 * rng.weibull(3, 20_000)))
    shapes, a = np.array([0.5, 3]), np.array([2.0, 3.0])
    model = ex.PolyWeibull([ex.Cause(0.5, 2, 1), ex.Cause(3, 3, 1)])
    exposure = 1 + (times[:, None] ** shapes).sum(axis=0)
    rates = shapes * times[:, None] ** (shapes - 1) / exposure
    u = np.linspace(0.6, 0.95, 500)
    logs = np.log(rates @ [u, 1 - u]).sum(axis=0) + (a - 1) @ np.log([u, 1 - u])
    right = special.logsumexp(logs) + math.log(u[1] - u[0]) + special.gammaln(a.sum() + 20_000)
    right -= a @ np.log(exposure) + special.gammaln(a).sum()
    for order in (times, times[::-1], rng.permutation(times)):
        assert model.fit(ex.LifeData(order), "exact").log_evidence == pytest.approx(right, abs=1e-6)


@pytest.mark.parametrize("name", ["example_2_1", "three_causes"])
def test_updating_one_observation_at_a_time_gives_the_same_posterior(name):
    model, data = known_shape_case(name)
    post = model.fit(ex.LifeData(suspensions=data.suspensions))
    for time in data.failures:
        post = post.update(ex.LifeData([time]))
    right = REFERENCE[name]["right"]
    assert post.log_evidence == pytest.approx(right["log_evidence"], rel=1e-8)
    assert post["theta2"].std() == pytest.approx(right["theta2"]["sd"], rel=1e-8)


def test_a_reference_time_makes_the_fit_free_of_the_unit(post):
    scale = 1e9
    model = ex.PolyWeibull(ex.Cause(c.shape, c.a, c.b, reference=scale) for c in post.model.causes)
    other = model.fit(ex.LifeData(np.array(FAILURES) * scale))
    assert other["theta2"].median() == pytest.approx(scale * post["theta2"].median(), rel=1e-10)


def test_joint_density_is_prior_times_likelihood_over_evidence(post):
    scales, shapes, times = np.array([800.0, 2500]), np.array([0.5, 2]), np.array(FAILURES)[:, None]
    rates = scales**-shapes
    prior = stats.gamma.pdf(rates, [15, 1.9], scale=1 / np.array([430, 10575000]))
    prior *= shapes * rates / scales
    likelihood = (rates * shapes * times ** (shapes - 1)).sum(axis=1).prod()
    likelihood *= np.exp(-(rates * times**shapes).sum())
    right = prior.prod() * likelihood / math.exp(post.log_evidence)
    assert post.joint_pdf(theta1=800, theta2=2500) == pytest.approx(right, rel=1e-10)
    grid = post.log_scale_grid("theta1", scales[:1], "theta2", scales[1:])
    assert grid[0, 0] == pytest.approx(right * scales.prod(), rel=1e-8)
    assert post.joint_pdf(theta2=2500) == pytest.approx(post["theta2"].pdf(2500), rel=1e-10)


def test_hpd_has_the_mass_and_equal_densities(post):
    law = post["theta2"]
    low, high = law.hpd(0.9)
    assert integrate.quad(law.pdf, low, high)[0] == pytest.approx(0.9, abs=1e-7)
    assert law.pdf(low) == pytest.approx(law.pdf(high), rel=1e-5)


def test_draws_follow_the_posterior_and_the_seed(post):
    draws = post.draws(20_000, seed=1)
    assert all(stats.kstest(draws[name], post[name].cdf).pvalue > 1e-3 for name in post)
    assert np.array_equal(draws["theta1"], post.draws(20_000, seed=1)["theta1"])


def test_bands_match_quantiles_of_exact_draws(post):
    t = np.array([10.0, 300, 2000])
    draws = post.draws(400_000, seed=2)
    early, late = (t / draws["theta1"][:, None]) ** 0.5, (t / draws["theta2"][:, None]) ** 2
    reliability = np.quantile(np.exp(-early - late), [0.05, 0.95], axis=0)
    hazard = np.quantile((0.5 * early + 2 * late) / t, [0.05, 0.95], axis=0)
    assert np.array(post.predictive.band(t, 0.9)) == pytest.approx(reliability, abs=1e-3)
    assert np.array(post.predictive.hazard_band(t, 0.9)) == pytest.approx(hazard, rel=5e-3)


def test_predictive_curves_are_consistent(post):
    life, t = post.predictive, np.array([1e-12, 5.0, 700, 9000])
    assert life.ppf(life.cdf(t)) == pytest.approx(t, rel=1e-9)
    assert life.hazard(t) == pytest.approx(life.pdf(t) / life.sf(t), rel=1e-12)
    assert integrate.quad(life.pdf, 5, 700)[0] == pytest.approx(life.sf(5) - life.sf(700))
    assert life.mean() == pytest.approx(integrate.quad(life.sf, 0, np.inf)[0], rel=1e-7)
    assert (life.sf(0), life.sf(np.inf), life.pdf(0)) == (1, 0, np.inf)


def test_hazard_by_cause_weights_each_draw_by_its_survival(post):
    draws = post.draws(400_000, seed=3)
    early, late = (1500 / draws["theta1"]) ** 0.5, (1500 / draws["theta2"]) ** 2
    right = np.average([0.5 * early, 2 * late], axis=1, weights=np.exp(-early - late)) / 1500
    assert post.predictive.hazard_by_cause(1500) == pytest.approx(right, rel=5e-3)


def test_summary_and_arviz(post):
    assert post.summary().loc["theta1", "mean"] == pytest.approx(1002.591349)
    assert post.to_arviz(50).posterior["theta2"].shape == (4, 50)
    assert post["beta1"].interval() == (0.5, 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda post: post["theta3"], "choose from theta1"),
        (lambda post: post["theta1"].ppf(95), "from 0 to 1"),
        (lambda post: post.model.fit(FAILURES), "must be LifeData"),
        (lambda post: post.model.fit(post.data, "magic"), "method must be"),
        (lambda post: post.model.fit(ex.LifeData.from_rows([1], [1], [10**7]), "exact"), "large"),
        (lambda post: post.model.fit(ex.LifeData.from_rows([1], [1], causes=["x"])), "'x'"),
        (lambda post: ex.Cause(-1, 1, 1), "shape must be greater than 0"),
        (lambda post: ex.Cause(1, 0, 1), "a must be greater than 0"),
        (lambda post: ex.Cause(ex.Gamma(0, 0), 1, 1), "improper"),
        (lambda post: ex.PolyWeibull([]), "at least one"),
    ],
)
def test_bad_input_is_refused(post, call, message):
    with pytest.raises(ex.InputError, match=message):
        call(post)
