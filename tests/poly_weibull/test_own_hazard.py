"""Causes with a cumulative hazard of the user's own: Berger and Sun (1992), section 4.2."""

import math

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from tests.poly_weibull import brute
from tests.poly_weibull.cases import inspected, simulated

own = ex.Cause.from_cumulative_hazard
LEVELS = np.array([0.05, 0.5, 0.95])
SAMPLE = simulated(30).stopped_at(1.2)
NAMED = SAMPLE.replace(causes=[[None, "p", {"g", "w"}][i % 3] for i in range(SAMPLE.lower.size)])
KNOWN, UNKNOWN = ex.Cause(2, 2, 4, "w"), ex.Cause(ex.LogNormal(2, 0.5, shift=1), 2, 4, "w")
BUILT_IN = [ex.Cause.pareto(0.1, 3, 9, "p"), ex.Cause.gompertz(3, 3, 4, "g", reference=0.8)]
GOMPERTZ = ex.Family(lambda t: np.expm1(3 * t), lambda t: 3 * np.exp(3 * t))
OWN = [own(lambda t: np.log1p(t / 0.1), 3, 9, "p"), own(GOMPERTZ, 3, 4, "g", reference=0.8)]


@pytest.mark.parametrize(
    ("others", "data", "route"),
    [
        ([KNOWN], NAMED, "exact"),
        ([KNOWN], SAMPLE.replace(entry=SAMPLE.lower / 2), "exact"),
        ([UNKNOWN], NAMED, "quadrature"),
        ([], inspected(SAMPLE, 0.3), "quadrature"),
        ([], simulated(15_000), "quadrature"),
        ([], SAMPLE.replace(truncation=np.full(SAMPLE.lower.size, 1.5)), "quadrature"),
        ([UNKNOWN], inspected(NAMED, 0.6), "importance"),
    ],
)
def test_the_same_h_gives_the_built_in_cause(others, data, route):
    post, right = (ex.PolyWeibull([*causes, *others]).fit(data) for causes in (OWN, BUILT_IN))
    assert post.method == right.method == route
    error = 0.02 if route == "importance" else 1e-6
    assert post.log_evidence == pytest.approx(right.log_evidence, abs=10 * error)
    for name in post:
        assert post[name].cdf(right[name].ppf(LEVELS)) == pytest.approx(LEVELS, abs=error)
    t = right.predictive.ppf(LEVELS)
    assert post.predictive.ppf(LEVELS) == pytest.approx(t, rel=error)
    assert post.predictive.hazard(t) == pytest.approx(right.predictive.hazard(t), rel=error)
    assert post.expected_failures() == pytest.approx(right.expected_failures(), rel=error)
    b10 = [np.median(each.predictive.lives(256).ppf(0.1)) for each in (post, right)]
    assert b10[0] == pytest.approx(b10[1], rel=10 * error)


@pytest.mark.parametrize("data", [SAMPLE, inspected(SAMPLE, 0.3), simulated(400)])
@pytest.mark.parametrize("method", ["auto", "quadrature"])
def test_wear_that_starts_at_a_threshold_against_a_plain_double_integral(data, method):
    wear = own(lambda t: np.maximum(t - 0.45, 0) ** 2, 3, 2)
    post = ex.PolyWeibull([ex.Cause(0.6, 3, 5), wear]).fit(data, method)
    u, v = np.linspace(-6, 2, 321)[:, None], np.linspace(-8, 4, 481)

    def load(t):
        return np.exp(u) * t**0.6 + np.exp(v) * max(t - 0.45, 0) ** 2

    def hazards(t):
        return 0.6 * np.exp(u) * t**-0.4, 2 * np.exp(v) * max(t - 0.45, 0)

    logs = brute.log_gamma_prior(u, 3, 5) + brute.log_gamma_prior(v, 3, 2)
    mass, log_evidence = brute.normalised(logs + brute.log_likelihood(data, load, hazards), u, v)
    assert post.log_evidence == pytest.approx(log_evidence, abs=1e-5)
    assert post["theta2"].mean() == pytest.approx((mass * np.exp(-v)).sum(), rel=1e-5)
    for t in (0.2, 1):
        assert post.predictive.sf(t) == pytest.approx((mass * np.exp(-load(t))).sum(), rel=1e-5)
    early = data.upper[~data.is_suspension] < 0.45
    assert post.cause_probabilities()[early, 1] == pytest.approx(0, abs=1e-12)


def test_it_vouches_only_for_the_moments_that_the_weibull_causes_give():
    square = own(np.square, 3, 2)
    life = ex.PolyWeibull([square]).fit(SAMPLE).predictive
    assert (life.mean(), "does not say" in life.moment_note) == (math.inf, True)
    post, right = (ex.PolyWeibull([c, KNOWN]).fit(SAMPLE) for c in (square, ex.Cause(2, 3, 2)))
    assert post.predictive.std() == pytest.approx(right.predictive.std(), rel=1e-6)


def test_an_h_with_a_limit_leaves_units_that_never_fail():
    def levelling(t):
        return -0.5 * np.expm1(-t)

    with pytest.raises(ex.InputError, match="give a reference"):
        own(levelling, 2, 3)
    life = ex.PolyWeibull([own(levelling, 2, 3, reference=1)]).fit(ex.LifeData()).predictive
    assert life.sf(1e6) == pytest.approx((1 + 0.5 / levelling(1) / 3) ** -2)
    assert life.ppf(0.9) == math.inf


def test_simulated_lives_follow_h():
    model = ex.PolyWeibull([own(lambda t: np.log1p(t**3), 1, 1)])
    lives = model.simulate(4000, {"theta1": 1}, seed=0).failures
    assert stats.kstest(lives, stats.fisk(3).cdf).pvalue > 0.001


def test_what_is_no_cumulative_hazard_is_refused():
    rising_then_falling = ex.PolyWeibull([own(lambda t: 2 * np.sin(t), 1, 1, reference=1)])
    threshold = ex.PolyWeibull([own(lambda t: np.maximum(t - 2, 0), 1, 1)])
    refusals = [
        ("never fall", lambda: own(lambda t: np.exp(-t), 1, 1)),
        ("never fall", lambda: own(np.exp, 1, 1, reference=2)),
        ("never fall", lambda: own(lambda t: -t, 1, 1)),
        ("never fall", lambda: rising_then_falling.fit(ex.LifeData([1, 2, 3]))),
        ("with NumPy", lambda: own(math.log1p, 1, 1)),
        ("not the slope", lambda: own(ex.Family(lambda t: t**2, lambda t: t), 1, 1)),
        ("function of t", lambda: own(3.0, 1, 1)),
        ("t alone", lambda: own(lambda t, k: t**k, 1, 1)),
        ("t alone", lambda: own(ex.Family(lambda t, k: t**k), 1, 1)),
        ("above 0", lambda: own(lambda t: np.maximum(t - 2, 0), 1, 1, reference=1)),
        ("Row 2", lambda: threshold.fit(ex.LifeData([3, 1]))),
        ("Row 1", lambda: threshold.fit(ex.LifeData([3])).update(ex.LifeData([1]))),
        ("from_cumulative_hazard", lambda: ex.Cause(1, 1, 1, family=GOMPERTZ)),
        ("Weibull causes only", lambda: threshold.fit(ex.LifeData([3]), "gibbs")),
    ]
    for advice, attempt in refusals:
        with pytest.raises(ex.InputError, match=advice):
            attempt()
