"""The engine's quadrature, against the specialised routes and against plain sums."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import special, stats

import explorer as ex
from explorer.models.poly_weibull.quadrature.on_engine import EngineQuadraturePosterior
from explorer.models.poly_weibull.quadrature.posterior import ShapeGridPosterior
from explorer.numerics.quadrature.sinh_grid import Accuracy, adapt
from tests.poly_weibull import brute
from tests.poly_weibull.cases import inspected, known_shape_case, simulated

LEVELS = np.array([0.01, 0.25, 0.5, 0.9, 0.99])
TWO = ex.PolyWeibull([ex.Cause(0.6, 1, 1), ex.Cause(3, 1, 1)])
WEAR = ex.Cause(ex.LogNormal(2, 0.7, shift=1), 3, 2, reference=1.5)
STEPS = ex.Cause(ex.Discrete([0.7, 1.5, 3], [1, 2, 1]), 4, 3)
SAMPLE = simulated(40).stopped_at(1.2)


def assert_five_digits(post, right):
    rel = 1e-5
    assert post.log_evidence == pytest.approx(right.log_evidence, abs=rel)
    for name in right:
        law, true = post[name], right[name]
        assert (law.mean(), law.std()) == pytest.approx((true.mean(), true.std()), rel=rel)
        assert law.moment_note == true.moment_note
        x = true.ppf(LEVELS)
        assert law.cdf(x) == pytest.approx(true.cdf(x), abs=rel)
    life, true = post.predictive, right.predictive
    t = true.ppf(LEVELS)
    assert life.ppf(LEVELS) == pytest.approx(t, rel=rel)
    assert life.hazard_by_cause(t) == pytest.approx(true.hazard_by_cause(t), rel=10 * rel)
    assert life.mean() == pytest.approx(true.mean(), rel=rel)


def test_two_known_shapes_and_twenty_thousand_failures_get_five_digits():
    data = simulated(20_000)
    post, right = TWO.fit(data), TWO.fit(data, "exact")
    assert (post.method, post.warnings) == ("quadrature", ())
    assert_five_digits(post, right)
    for name in post:
        assert post[name].ppf(LEVELS) == pytest.approx(right[name].ppf(LEVELS), rel=1e-6)
        assert post[name].hpd(0.9) == pytest.approx(right[name].hpd(0.9), rel=1e-6)
    assert post.covariance() == pytest.approx(right.covariance(), rel=1e-5)
    assert post.update(ex.LifeData([0.5])).method == "quadrature"


COMMON_GROUND = {
    **{
        name: known_shape_case(name)
        for name in ("example_2_1", "three_causes", "partly_known_causes", "moments_do_not_exist")
    },
    "Pareto and Gompertz": (
        ex.PolyWeibull([ex.Cause.pareto(0.1, 3, 9), ex.Cause.gompertz(3, 3, 30)]),
        SAMPLE,
    ),
    "late entry": (
        TWO,
        SAMPLE.replace(entry=SAMPLE.lower * (np.arange(SAMPLE.lower.size) % 3) / 3),
    ),
    "one shape": (ex.PolyWeibull([WEAR]), SAMPLE),
    "default prior": (ex.PolyWeibull.default(SAMPLE), SAMPLE),
    "one shape of two": (ex.PolyWeibull([ex.Cause(0.6, 6, 9), WEAR]), SAMPLE),
    "bounded shape": (
        ex.PolyWeibull([ex.Cause(ex.Beta(3, 3, 0.4, 1), 8, 9), TWO.causes[1]]),
        SAMPLE,
    ),
    "discrete and continuous": (ex.PolyWeibull([STEPS, WEAR]), SAMPLE),
    "exchangeable discrete": (ex.PolyWeibull([STEPS, STEPS]), SAMPLE),
}


@pytest.mark.parametrize("name", COMMON_GROUND)
def test_agrees_with_the_exact_recursion_and_the_shape_grid(name, monkeypatch):
    # The usual shape grid promises only four digits, too few to judge five by.
    finer = partial(adapt, accuracy=Accuracy(1e-6, 1e-9))
    monkeypatch.setattr("explorer.models.poly_weibull.quadrature.posterior.adapt", finer)
    model, data = COMMON_GROUND[name]
    post = EngineQuadraturePosterior(model, data)
    right = model.fit(data, "exact") if model.shapes_known else ShapeGridPosterior(model, data)
    assert_five_digits(post, right)
    assert post.warnings == right.warnings
    assert post.cause_probabilities() == pytest.approx(right.cause_probabilities(), abs=1e-5)
    assert post.shape_mode() == pytest.approx(right.shape_mode(), rel=1e-3)
    assert post.moment(theta1=-0.5) == pytest.approx(right.moment(theta1=-0.5), rel=1e-5)
    draws = post.draws(40_000, seed=1)
    for parameter in post:
        x = right[parameter].ppf(LEVELS)
        shares = (draws[parameter][:, None] <= x).mean(axis=0)
        assert shares == pytest.approx(right[parameter].cdf(x), abs=0.01)
    t = right.predictive.ppf(LEVELS)
    assert post.predictive.lives().sf(t).mean(axis=0) == pytest.approx(1 - LEVELS, abs=1e-3)
    if len(model.causes) > 1:
        x, y = (right[scale].ppf([0.1, 0.5, 0.8]) for scale in ("theta1", "theta2"))
        sides = "theta2", y, "theta1", x[:2]
        assert post.log_scale_grid(*sides) == pytest.approx(right.log_scale_grid(*sides), rel=1e-4)
        point = {f"theta{j + 1}": right[f"theta{j + 1}"].median() for j in range(len(model.causes))}
        assert post.joint_pdf(**point) == pytest.approx(right.joint_pdf(**point), rel=1e-4)
        assert post.joint_pdf(theta1=[0, 1e-300, 1e300], theta2=y[1]) == pytest.approx([0, 0, 0])
        assert post.covariance() == pytest.approx(right.covariance(), rel=1e-4)


def test_two_known_shapes_with_inspections_against_a_plain_double_integral():
    data = inspected(SAMPLE, 0.3).merged() + ex.LifeData([0.4])
    post = ex.PolyWeibull([ex.Cause(0.6, 4, 5), ex.Cause(3, 2, 1)]).fit(data)
    u, v = np.linspace(-12, 3, 601)[:, None], np.linspace(-16, 4, 801)
    logs = brute.log_gamma_prior(u, 4, 5) + brute.log_gamma_prior(v, 2, 1)

    def load(t):
        return np.exp(u) * t**0.6 + np.exp(v) * t**3

    def hazards(t):
        return 0.6 * np.exp(u) * t**-0.4, 3 * np.exp(v) * t**2

    mass, log_evidence = brute.normalised(logs + brute.log_likelihood(data, load, hazards), u, v)
    assert (post.method, post.log_evidence) == ("quadrature", pytest.approx(log_evidence, abs=1e-6))
    assert post["theta1"].mean() == pytest.approx((mass * np.exp(-u / 0.6)).sum(), rel=1e-5)
    assert post.predictive.sf(1.5) == pytest.approx((mass * np.exp(-load(1.5))).sum(), rel=1e-5)
    early, late = hazards(0.4)
    share = (mass * early / (early + late)).sum()
    assert post.cause_probabilities()[-1] == pytest.approx([share, 1 - share], abs=1e-5)


def test_a_discrete_shape_with_inspections_is_a_sum_of_plain_integrals():
    data = inspected(simulated(12, (1.3,), (1,)), 0.4)
    post = ex.PolyWeibull([STEPS]).fit(data)
    shapes, u = np.array(STEPS.shape.values)[:, None], np.linspace(-8, 4, 4801)
    logs = np.log(STEPS.shape.weights)[:, None] + brute.log_gamma_prior(u, 4, 3)
    logs += brute.log_likelihood(data, lambda t: np.exp(u) * t**shapes, None)
    mass, log_evidence = brute.normalised(logs, u)
    assert (post.method, post.log_evidence) == ("quadrature", pytest.approx(log_evidence, abs=1e-6))
    assert post["beta1"].pdf(shapes[:, 0]) == pytest.approx(mass.sum(axis=1), abs=1e-7)
    scales = np.exp(-u / shapes)
    assert post["theta1"].var() + post["theta1"].mean() ** 2 == pytest.approx(
        (mass * scales**2).sum()
    )
    above = np.cumsum(mass, axis=1) - mass / 2
    for level, x in zip(LEVELS, post["theta1"].ppf(LEVELS), strict=True):
        parts = [
            np.interp(-s * math.log(x), u, c) for s, c in zip(shapes[:, 0], above, strict=True)
        ]
        assert 1 - sum(parts) == pytest.approx(level, abs=1e-5)


def test_one_inspection_leaves_the_shape_to_its_prior():
    # H at the inspection is independent of the shape, and θ = H^(-1/β) has a very long tail.
    data = ex.LifeData.from_rows([0, 1], [1, np.inf], [300, 700])
    post = ex.PolyWeibull.default(data).fit(data)
    cause, u = post.model.causes[0], np.linspace(-1.6, -0.5, 401)
    logs = brute.log_gamma_prior(u, cause.a, cause.b)
    mass, _ = brute.normalised(logs + brute.log_likelihood(data, lambda t: np.exp(u), None), u)
    found = [mass @ cause.shape.sf(-u / math.log(x)) for x in post["theta1"].ppf(LEVELS)]
    assert found == pytest.approx(LEVELS, abs=1e-5)
    assert post["beta1"].std() == pytest.approx(cause.shape.std(), rel=1e-5)


def test_named_causes_with_inspections_against_a_plain_integral():
    rows = [(0, 0.5, "a", 4), (0, 0.5, "b", 1), (0.5, 1, "b", 5), (0.5, 1, None, 3)]
    lower, upper, names, counts = zip(*rows, (1, math.inf, None, 6), strict=True)
    data = ex.LifeData.from_rows(lower, upper, counts, names)
    post = ex.PolyWeibull([ex.Cause(0.5, 2, 4, "a"), ex.Cause(2.5, 2, 2, "b")]).fit(data)
    u, v = np.linspace(-7, 2, 181)[:, None, None], np.linspace(-6, 3, 181)[:, None]
    logs = (brute.log_gamma_prior(u, 2, 4) + brute.log_gamma_prior(v, 2, 2))[..., 0]
    logs -= 6 * (np.exp(u) + np.exp(v))[..., 0]
    nodes, widths = special.roots_sh_legendre(30)
    for low, high, name, count in rows:
        root = low**0.5 + (high**0.5 - low**0.5) * nodes
        rates = np.exp(u) * (name != "b") + 5 * np.exp(v) * root**4 * (name != "a")
        chance = (rates * np.exp(-np.exp(u) * root - np.exp(v) * root**5)) @ widths
        logs += count * np.log(chance * (high**0.5 - low**0.5))
    mass, log_evidence = brute.normalised(logs, u, v)
    assert post.log_evidence == pytest.approx(log_evidence, abs=1e-5)
    assert post["theta2"].mean() == pytest.approx((mass * np.exp(-v.T / 2.5)).sum(), rel=1e-5)


def test_three_known_shapes_and_thousands_of_failures():
    # Two causes of one shape and rate b are one cause with the a's added: an exact answer.
    data = simulated(3000)
    three = ex.PolyWeibull([ex.Cause(0.6, 1, 1), ex.Cause(3, 2, 1), ex.Cause(3, 3, 1)])
    post = three.fit(data)
    right = ex.PolyWeibull([ex.Cause(0.6, 1, 1), ex.Cause(3, 5, 1)]).fit(data)
    assert (post.method, right.method) == ("quadrature", "exact")
    assert post.log_evidence == pytest.approx(right.log_evidence, abs=1e-5)
    assert post["theta1"].ppf(LEVELS) == pytest.approx(right["theta1"].ppf(LEVELS), rel=1e-5)
    mean = right["theta2"].mean() * stats.beta(2, 3).expect(lambda share: share ** (-1 / 3))
    assert post["theta2"].mean() == pytest.approx(mean, rel=1e-5)


@pytest.mark.parametrize("known", [0.6, 3])
def test_an_unknown_shape_finds_the_failures_that_the_known_one_leaves(known):
    model = ex.PolyWeibull([ex.Cause(known, 6, 6), ex.Cause(ex.Gamma(2, 1, shift=0.4), 6, 6)])
    data = simulated(1100)
    post = model.fit(data)
    assert isinstance(post, EngineQuadraturePosterior)
    assert_five_digits(post, ShapeGridPosterior(model, data))


def test_what_is_too_large_for_the_engine_is_sampled():
    data = inspected(SAMPLE, 0.3)
    many = replace(STEPS, shape=ex.Discrete(np.linspace(0.5, 2, 20)))
    for causes in [WEAR, WEAR], [many, WEAR]:
        with pytest.raises(ex.InputError, match="up to three unknown parameters"):
            ex.PolyWeibull(causes).fit(data, "quadrature")
        assert ex.PolyWeibull(causes).fit(data).method == "importance"
