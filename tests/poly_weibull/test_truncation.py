"""Right truncation: units that were recorded only because they failed in time."""

import math

import numpy as np
import pytest

import explorer as ex
from tests.poly_weibull import brute
from tests.poly_weibull.cases import simulated

INF = math.inf
LEVELS = np.array([0.05, 0.5, 0.95])
#: A failure, an interval, a unit found failed and a suspension, with and without each column.
MIXED = ex.LifeData.from_rows(
    lower=[0.3, 0.8, 1.1, 0.5, 0, 0.6, 0.9, 0.7, 1.4],
    upper=[0.3, 0.8, 1.1, 1.5, 0.7, INF, INF, 0.7, 1.4],
    count=[2, 3, 1, 2, 2, 3, 2, 1, 1],
    entry=[0, 0.4, 0, 0, 0.2, 0, 0.5, 0, 0],
    truncation=[1, 1.2, 2, 1.3, 1.5, 1.6, INF, INF, 1.4],
)


def reported(size, shapes=(1.8,), scales=(1,), latest=2.0):
    lives, ends = simulated(size, shapes, scales).lower, np.linspace(0.1, latest, size)
    return ex.LifeData(lives[lives < ends]).replace(truncation=ends[lives < ends])


def test_one_cause_against_a_plain_double_integral():
    prior = ex.Gamma(4, 3, shift=0.7)
    post = ex.PolyWeibull([ex.Cause(prior, 5, 2, reference=1.5)]).fit(MIXED)
    z, u = np.linspace(-7, 2.5, 381)[:, None], np.linspace(-14, 4, 721)
    shape = 0.7 + np.exp(z)

    def load(t):
        return np.exp(u) * (t / 1.5) ** shape

    logs = prior.logpdf(shape) + z + brute.log_gamma_prior(u, 5, 2)
    logs += brute.log_likelihood(MIXED, load, lambda t: [shape * load(t) / t])
    mass, log_evidence = brute.normalised(logs, z, u)
    assert (post.method, post.log_evidence) == ("quadrature", pytest.approx(log_evidence, abs=1e-6))
    assert post["beta1"].mean() == pytest.approx((mass * shape).sum(), rel=1e-5)
    assert post["theta1"].mean() == pytest.approx(1.5 * (mass * np.exp(-u / shape)).sum(), rel=1e-5)
    assert post.predictive.sf(2) == pytest.approx((mass * np.exp(-load(2))).sum(), rel=1e-5)
    assert post.cause_probabilities().shape == (7, 1)


@pytest.mark.parametrize("method", ["auto", "importance"])
def test_two_causes_against_a_plain_double_integral(method):
    data = MIXED.replace(causes=["a", "b", None, None, None, None, None, None, "b"])
    model = ex.PolyWeibull([ex.Cause(0.6, 3, 5, "a"), ex.Cause.gompertz(2, 2, 9, "b")])
    u, v = np.linspace(-14, 3, 401)[:, None], np.linspace(-14, 3, 401)

    def load(t):
        return np.exp(u) * t**0.6 + np.exp(v) * math.expm1(2 * t)

    def hazards(t):
        return 0.6 * np.exp(u) * t**-0.4, 2 * np.exp(v + 2 * t)

    logs = brute.log_gamma_prior(u, 3, 5) + brute.log_gamma_prior(v, 2, 9)
    logs += brute.log_likelihood(data, load, hazards, "ab")
    mass, log_evidence = brute.normalised(logs, u, v)
    post, error = model.fit(data, method), 1e-5 if method == "auto" else 0.01
    assert post.log_evidence == pytest.approx(log_evidence, abs=error)
    assert post["theta2"].mean() == pytest.approx((mass * np.exp(-v)).sum(), rel=error)
    assert post.predictive.sf(1) == pytest.approx((mass * np.exp(-load(1))).sum(), rel=error)


@pytest.mark.parametrize(
    "data",
    [MIXED, reported(60), reported(400, latest=0.5), reported(30_000)],
    ids=["mixed", "small", "scale unbounded", "condensed"],
)
def test_agrees_with_the_life_model(data):
    shape = ex.LogNormal(1, 0.6, shift=0.8)
    post = ex.PolyWeibull([ex.Cause(shape, 3, 2, reference=1.5)]).fit(data)
    right = ex.LifeModel("weibull", {"H(1.5)": ex.Gamma(3, 2), "shape": shape}).fit(data)
    assert (post.method, post.log_evidence) == (
        "quadrature",
        pytest.approx(right.log_evidence, abs=1e-5),
    )
    for own, other in (post["theta1"], right["scale"]), (post["beta1"], right["shape"]):
        assert own.cdf(other.ppf(LEVELS)) == pytest.approx(LEVELS, abs=2e-5)
        assert own.mean() == pytest.approx(other.mean(), rel=2e-5)
    assert post.predictive.ppf(LEVELS) == pytest.approx(right.predictive.ppf(LEVELS), rel=2e-5)


def test_truncated_failures_give_the_scale_no_moments():
    model, data = ex.PolyWeibull([ex.Cause(2, 0.8, 1)]), reported(40)
    post, plain = model.fit(data), model.fit(data.replace(truncation=None))
    assert math.isfinite(plain["theta1"].std()) and math.isfinite(plain.predictive.std())
    assert math.isfinite(post["theta1"].mean()) and math.isfinite(post.predictive.mean())
    assert post["theta1"].std() == post.predictive.std() == post.moment(theta1=1.6) == INF
    assert "failures without truncation" in post["theta1"].moment_note
    assert math.isfinite(post.update(ex.LifeData([1.0]))["theta1"].std())


def test_rates_that_near_zero_together_limit_the_moments():
    data = reported(10, (3,))
    data = data.replace(causes=["b"] * data.lower.size)
    post = ex.PolyWeibull([ex.Cause(1, 1.2, 1, "a"), ex.Cause(3, 0.3, 1, "b")]).fit(data)
    assert math.isfinite(post.moment(theta1=1)) and math.isfinite(post.moment(theta2=3))
    assert post.moment(theta2=4.5) == post.moment(theta1=1, theta2=3) == INF
    # Far out, the survivors are the lives in which both causes are that rare.
    assert post.predictive.moments_below == pytest.approx(4.5)


def test_it_says_when_the_share_recorded_rests_on_the_prior():
    early, late = reported(400, latest=0.5), reported(200, latest=4)
    assert "Only units that failed by" in ex.PolyWeibull.default(early).fit(early).warnings[-1]
    model = ex.PolyWeibull([ex.Cause(1.8, 1, 1)])
    assert "Only units that failed by" in model.fit(early).warnings[0]
    assert model.fit(late).warnings == ()


def test_four_parameters_are_sampled_and_an_update_keeps_the_column():
    data = reported(60, (0.6, 3), (3, 1))
    assert ex.PolyWeibull.default(data, 2).fit(data).method == "importance"
    model, first = ex.PolyWeibull([ex.Cause(2, 3, 1)]), ex.LifeData([0.5])
    assert model.fit(first).update(data).log_evidence == model.fit(first + data).log_evidence


@pytest.mark.parametrize("method", ["exact", "gibbs", "collapsed", "latent"])
def test_the_conjugate_routes_refuse(method):
    with pytest.raises(ex.InputError, match=r"'truncation'.*method='auto'"):
        ex.PolyWeibull([ex.Cause(2, 3, 1)]).fit(reported(10), method)
