"""Posteriors against brute force, closed forms, and the specialised models."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import explorer as ex
from tests.life_model.cases import EVERY_KIND, LAWS, curves, gauss_grid, log_likelihood

SCALE, SHAPE = ex.LogNormal(1000, 1), ex.LogNormal(1.5, 0.6)
LOG_SCALE, LOG_SHAPE = stats.norm(np.log(1000), 1), stats.norm(np.log(1.5), 0.6)
PLAIN = ex.LifeData([310, 420, 760, 1190, 650], [200, 600, 1500, 1500])
LEVELS = np.array([0.01, 0.25, 0.5, 0.9, 0.999])
SHAPED = ["weibull", "lognormal", "loglogistic", "frechet", "gamma"]


def check_against_brute_force(post, mass, ranges, values):
    """`mass(ranges)` sums the posterior over a box; `values` maps each name's axis to it."""
    total = mass(ranges)
    assert post.log_evidence == approx(np.log(total), abs=1e-6)
    for axis, (name, coordinate) in enumerate(values.items()):
        for level in (0.05, 0.7):
            cut = list(ranges)
            cut[axis] = ranges[axis][0], coordinate(post[name].ppf(level))
            assert mass(cut) / total == approx(level, abs=1e-5)


@pytest.mark.parametrize("family", SHAPED)
def test_evidence_and_marginals(family):
    def mass(ranges, times=lambda law: 1):
        u, v, weights = gauss_grid(*ranges)
        law = LAWS[family](np.exp(u), np.exp(v))
        logs = log_likelihood(EVERY_KIND, law.cdf, law.pdf)
        return (weights * np.exp(logs) * LOG_SCALE.pdf(u) * LOG_SHAPE.pdf(v) * times(law)).sum()

    post, box = (
        ex.LifeModel(family, {"scale": SCALE, "shape": SHAPE}).fit(EVERY_KIND),
        [(3.5, 10), (-2, 2.4)],
    )
    check_against_brute_force(post, mass, box, {"scale": np.log, "shape": np.log})
    failed = mass(box, lambda law: law.cdf(250)) / mass(box)
    assert post.predictive.cdf(250) == approx(failed, rel=1e-5)


def test_normal_evidence_and_marginals():
    def mass(ranges):
        location, v, weights = gauss_grid(*ranges)
        whole, kept = stats.norm(location, np.exp(v)), special.ndtr(location / np.exp(v))
        logs = log_likelihood(
            EVERY_KIND, lambda t: 1 - whole.sf(t) / kept, lambda t: whole.pdf(t) / kept
        )
        priors = stats.norm.pdf(location, 800, 400) * stats.norm.pdf(v, np.log(500), 0.5)
        return (weights * np.exp(logs) * priors).sum()

    model = ex.LifeModel("normal", {"location": ex.Normal(800, 400), "sd": ex.LogNormal(500, 0.5)})
    values = {"location": float, "sd": np.log}
    check_against_brute_force(model.fit(EVERY_KIND), mass, [(-1600, 2400), (4.6, 9)], values)


def test_threshold_evidence_and_marginals():
    def mass(ranges):
        z, u, v, weights = gauss_grid(*ranges, nodes=64)
        share = special.expit(z)
        law = LAWS["weibull3"](310 * share, np.exp(u), np.exp(v))
        logs = sum(map(law.logpdf, data.failures)) + law.logsf(1500)
        priors = stats.beta.pdf(share, 3, 3) * share * (1 - share) * LOG_SCALE.pdf(u)
        return (weights * np.exp(logs) * priors * LOG_SHAPE.pdf(v)).sum()

    data = ex.LifeData([310, 420, 530, 650, 760, 880, 1190], [1500])
    priors = {"threshold": ex.Beta(3, 3, 0, 310), "scale": SCALE, "shape": SHAPE}
    values = {"threshold": lambda t: special.logit(t / 310)}
    post = ex.LifeModel("weibull3", priors).fit(data)
    check_against_brute_force(post, mass, [(-7, 8), (4, 10), (-1.9, 1.9)], values)


@pytest.mark.parametrize(("name", "share"), [("B10", 0.1), ("median", 0.5), ("b0.5", 0.005)])
@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma"])
def test_prior_on_a_quantile(family, name, share):
    def mass(ranges):
        u, v, weights = gauss_grid(*ranges)
        law = LAWS[family](np.exp(u) / LAWS[family](1, np.exp(v)).ppf(share), np.exp(v))
        priors = stats.norm.pdf(u, np.log(400), 0.5) * LOG_SHAPE.pdf(v)
        return (weights * np.exp(log_likelihood(PLAIN, law.cdf, law.pdf)) * priors).sum()

    post = ex.LifeModel(family, {name: ex.LogNormal(400, 0.5), "shape": SHAPE}).fit(PLAIN)
    check_against_brute_force(post, mass, [(2.5, 9), (-2, 3.5)], {name: np.log})
    assert ex.decisions.b_life(post, share).median() == approx(post[name].median(), rel=5e-3)


def test_a_fixed_b_life_leaves_the_scale_to_the_shape():
    post = ex.LifeModel("weibull", {"B10": 300, "shape": SHAPE}).fit(PLAIN)
    assert post.names == ("scale", "shape")
    assert post["B10"].median() == approx(300)
    scale = 300 / (-np.log(0.9)) ** (1 / post["shape"].ppf(0.2))
    assert post["scale"].ppf(0.8) == approx(scale, rel=1e-5)
    assert post.predictive.cdf(300) == approx(0.1)


def test_mu_and_sigma_are_the_log_scale_and_the_inverse_shape():
    post = ex.LifeModel("lognormal", {"scale": SCALE, "shape": SHAPE}).fit(EVERY_KIND)
    assert post["mu"].ppf(LEVELS) == approx(np.log(post["scale"].ppf(LEVELS)), rel=1e-5)
    assert post["sigma"].ppf(LEVELS) == approx(1 / post["shape"].ppf(1 - LEVELS), rel=1e-5)


def test_known_lognormal_shape_is_conjugate():
    logs = np.log([310, 420, 760, 1190])
    post = ex.LifeModel("lognormal", {"scale": SCALE, "shape": 2}).fit(ex.LifeData(np.exp(logs)))
    right = stats.norm((np.log(1000) + 4 * logs.sum()) / 17, 17**-0.5)
    assert post.names == ("scale",)
    assert post["mu"].ppf(LEVELS) == approx(right.ppf(LEVELS), rel=1e-6)
    assert post["scale"].mean() == approx(np.exp(right.mean() + right.var() / 2), rel=1e-6)
    assert post["sigma"].mean() == 0.5


def test_mixture_against_its_prior_draws():
    """The prior is cut to ordered medians, and the evidence must allow for that."""
    rng, size = np.random.default_rng(0), 200_000
    values = {"share": rng.beta(2, 2, size), "shape1": 2.0, "shape2": 3.0}
    values |= {"scale1": rng.lognormal(np.log(600), 0.5, size)}
    values |= {"scale2": rng.lognormal(np.log(1000), 1, size)}
    ordered = values["scale1"] * np.log(2) ** (1 / 2) < values["scale2"] * np.log(2) ** (1 / 3)
    weights = np.exp(log_likelihood(PLAIN, *curves("weibull", "mixture", values)))[ordered]
    priors = values | {"share": ex.Beta(2, 2), "scale1": ex.LogNormal(600, 0.5), "scale2": SCALE}
    post = ex.LifeModel("weibull", priors, population="mixture").fit(PLAIN)
    error = weights.std() / weights.mean() / np.sqrt(weights.size)
    assert post.log_evidence == approx(np.log(weights.mean()), abs=4 * error)
    for name in post.names:
        mean = np.average(values[name][ordered], weights=weights)
        assert post[name].mean() == approx(mean, rel=4 * error)


def test_defective_and_wear_out_against_its_prior_draws():
    rng, size = np.random.default_rng(0), 200_000
    values = {"share": rng.beta(2, 5, size), "shape1": rng.lognormal(np.log(1.5), 0.6, size)}
    values |= {"scale1": rng.lognormal(np.log(400), 0.5, size)}
    values |= {
        "scale2": rng.lognormal(np.log(1000), 1, size),
        "shape2": 1 + rng.gamma(4, 0.5, size),
    }
    weights = np.exp(log_likelihood(PLAIN, *curves("weibull", "defective+wear-out", values)))
    priors = {"share": ex.Beta(2, 5), "scale1": ex.LogNormal(400, 0.5), "shape1": SHAPE}
    priors |= {"scale2": SCALE, "shape2": ex.Gamma(4, 2, shift=1)}
    post = ex.LifeModel("weibull", priors, population="defective+wear-out").fit(PLAIN)
    error = np.hypot(weights.std() / weights.mean() / np.sqrt(size), post.log_evidence_error)
    assert post.method == "importance"
    assert post.log_evidence == approx(np.log(weights.mean()), abs=4 * error)
    for name in post.names:
        below = np.average(values[name] < post[name].median(), weights=weights)
        assert below == approx(0.5, abs=2 / np.sqrt(post.effective_size))


@pytest.mark.parametrize(
    ("family", "population"),
    [(family, "single") for family in LAWS] + [("weibull", "defective"), ("weibull", "mixture")],
)
def test_draws_follow_the_marginals(family, population):
    post = ex.LifeModel.default(EVERY_KIND, family, population=population).fit(EVERY_KIND)
    draws = post.draws(20_000, seed=1)
    assert tuple(draws) == post.names
    for name, values in draws.items():
        below = (values[:, None] <= post[name].ppf(LEVELS)).mean(axis=0)
        assert below == approx(LEVELS, abs=0.015)


def test_sampling_agrees_with_quadrature():
    model = ex.LifeModel("weibull", {"scale": SCALE, "shape": SHAPE})
    right, post = model.fit(EVERY_KIND), model.fit(EVERY_KIND, "importance", effective=20_000)
    assert post.effective_size >= 20_000
    assert post.log_evidence == approx(right.log_evidence, abs=4 * post.log_evidence_error)
    assert right["shape"].cdf(post["shape"].ppf(LEVELS)) == approx(LEVELS, abs=0.01)
    assert post.predictive.cdf(250) == approx(right.predictive.cdf(250), rel=0.01)


@pytest.mark.parametrize("family", SHAPED)
def test_without_data_the_posterior_is_the_prior(family):
    priors = {"B10": ex.between(200, 900), "shape": ex.between(1.5, 3)}
    post = ex.LifeModel(family, priors).fit(ex.LifeData())
    assert post.log_evidence == approx(0, abs=1e-6)
    assert post["B10"].interval(0.9) == approx((200, 900), rel=1e-5)
    assert post["shape"].interval(0.9) == approx((1.5, 3), rel=1e-5)
    assert not post.warnings


@pytest.mark.parametrize(
    ("family", "population"),
    [
        ("weibull3", "single"),
        ("normal", "single"),
        ("weibull", "defective"),
        ("exponential", "mixture"),
        ("weibull", "mixture"),
        ("weibull", "defective+wear-out"),
    ],
)
def test_every_default_prior_has_mass_one(family, population):
    post = ex.LifeModel.default(PLAIN, family, population=population).fit(ex.LifeData())
    assert post.log_evidence == approx(0, abs=1e-5 + 4 * post.log_evidence_error)


@pytest.mark.parametrize("data", [ex.LifeData(), ex.LifeData([310, 420, 760])])
@pytest.mark.parametrize("sigma", [0.1, 1])
def test_a_prior_on_a_b_life_is_taken_given_that_it_is_past_the_threshold(data, sigma):
    threshold, level, weights = gauss_grid((0, 300), (0, 1), nodes=300)
    prior = stats.lognorm(sigma, scale=280)
    scale = (prior.isf(level * prior.sf(threshold)) - threshold) / np.sqrt(-np.log(0.9))
    mass = weights * stats.beta.pdf(threshold, 2, 2, 0, 300)
    for t in data.failures:
        mass = mass * stats.weibull_min.pdf(t, 2, threshold, scale)
    priors = {"threshold": ex.Beta(2, 2, 0, 300), "B10": ex.LogNormal(280, sigma), "shape": 2}
    post = ex.LifeModel("weibull3", priors).fit(data)
    assert post.log_evidence == approx(np.log(mass.sum()), abs=1e-5)
    assert post["threshold"].mean() == approx((mass * threshold).sum() / mass.sum(), rel=1e-5)


def test_between_holds_its_probability():
    assert ex.between(2, 50, 0.8).cdf([2, 50]) == approx([0.1, 0.9])
    with pytest.raises(ex.InputError, match="must be below"):
        ex.between(3, 3)


def test_update_is_a_fit_to_all_the_data():
    model = ex.LifeModel("weibull", {"scale": SCALE, "shape": SHAPE})
    stepwise = model.fit(EVERY_KIND.take(slice(5))).update(EVERY_KIND.take(slice(5, None)))
    assert stepwise.log_evidence == approx(model.fit(EVERY_KIND).log_evidence, abs=1e-9)


def test_exponential_agrees_with_the_conjugate_model():
    post = ex.LifeModel("exponential", {"H(1)": ex.Gamma(2, 1500)}).fit(PLAIN)
    right = ex.Exponential(ex.Gamma(2, 1500)).fit(PLAIN)
    scale = stats.invgamma(7, scale=1500 + PLAIN.lower @ PLAIN.count)
    assert post.log_evidence == approx(right.log_evidence, abs=1e-6)
    assert post.predictive.ppf(LEVELS) == approx(right.predictive.ppf(LEVELS), rel=1e-5)
    assert post["scale"].ppf(LEVELS) == approx(scale.ppf(LEVELS), rel=1e-5)
    assert (post["scale"].mean(), post["scale"].std()) == approx((scale.mean(), scale.std()))
    assert post.predictive.mean() == approx(scale.mean(), rel=1e-5)


def test_frechet_agrees_with_the_inverse_weibull():
    # With the shape known, a gamma prior on the rate is one on scale^shape.
    rate = ex.Gamma(3, 2)
    right = ex.InverseWeibull(1.0, rate, reference=500).fit(PLAIN)
    post = ex.LifeModel("frechet", {"scale": ex.Gamma(3, 2 / 500), "shape": 1}).fit(PLAIN)
    assert post.log_evidence == approx(right.log_evidence, abs=1e-5)
    assert post.predictive.ppf(LEVELS) == approx(right.predictive.ppf(LEVELS), rel=1e-5)


def test_own_family_agrees_with_the_inverse_weibull():
    def hazard(t, shape, rate):
        return -np.log1p(-np.exp(-rate * (t / 500) ** -shape))

    priors = {"shape": ex.Gamma(6, 4), "rate": ex.Gamma(3, 2)}
    right = ex.InverseWeibull(**priors, reference=500).fit(PLAIN)
    post = ex.LifeModel(ex.Family(hazard), priors).fit(PLAIN)
    assert post.log_evidence == approx(right.log_evidence, abs=1e-5)
    assert right["alpha"].cdf(post["shape"].ppf(LEVELS)) == approx(LEVELS, abs=1e-5)
    assert post.predictive.cdf([200, 2000]) == approx(right.predictive.cdf([200, 2000]), rel=1e-5)


@pytest.mark.parametrize("data", [PLAIN, EVERY_KIND.take(slice(14))])
def test_weibull_agrees_with_one_cause_of_the_poly_weibull(data):
    right = ex.PolyWeibull([ex.Cause(SHAPE, 2, 3, reference=500)]).fit(data)
    post = ex.LifeModel("weibull", {"H(500)": ex.Gamma(2, 3), "shape": SHAPE}).fit(data)
    assert post.log_evidence == approx(right.log_evidence, abs=1e-5)
    assert post.predictive.ppf(LEVELS) == approx(right.predictive.ppf(LEVELS), rel=1e-4)
    for ours, theirs in (("scale", "theta1"), ("shape", "beta1")):
        assert right[theirs].cdf(post[ours].ppf(LEVELS)) == approx(LEVELS, abs=1e-5)
