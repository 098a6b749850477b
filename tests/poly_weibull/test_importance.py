import math

import numpy as np
import pytest
from scipy import integrate

import explorer as ex
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.numerics import simd
from explorer.numerics.sampling.importance import importance_sample
from tests.poly_weibull.cases import example_2_2, inspected, known_shape_case, simulated

LEVELS = np.array([0.05, 0.5, 0.95])
ANY = ex.Cause(ex.LogNormal(1.5, 1), 0.5, 0.5)


def with_default(data, causes):
    return ex.PolyWeibull.default(data, causes), data


CASES = {
    "example 2.2": example_2_2(),
    "three known shapes": known_shape_case("three_causes"),
    "partly known causes": known_shape_case("partly_known_causes"),
    "condensed rows": with_default(simulated(300).stopped_at(1.2), 2),
    "inspections": with_default(inspected(simulated(60), 0.3), 1),
    "exchangeable": (ex.PolyWeibull([ANY, ANY]), simulated(25)),
    "families": (
        ex.PolyWeibull([ANY, ex.Cause.pareto(0.1, 2, 9), ex.Cause.gompertz(3, 1, 30)]),
        simulated(25),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_the_quadrature(name):
    model, data = CASES[name]
    post, right = model.fit(data, "importance"), model.fit(data, "quadrature")
    # Three standard errors of as many independent draws as the points claim to be worth.
    error = 3 / math.sqrt(post.effective_size)
    assert post.effective_size >= 5000
    assert post.log_evidence == pytest.approx(right.log_evidence, abs=3 * post.log_evidence_error)
    for parameter in post:
        quantiles = right[parameter].ppf(LEVELS)
        assert post[parameter].cdf(quantiles) == pytest.approx(LEVELS, abs=error / 2)
        middle = quantiles[1]
        assert post[parameter].pdf(middle) == pytest.approx(right[parameter].pdf(middle), rel=0.08)
    t = right.predictive.ppf(np.linspace(0.02, 0.98, 9))
    assert post.predictive.sf(t) == pytest.approx(right.predictive.sf(t), abs=error / 10)
    assert post.predictive.hazard(t) == pytest.approx(right.predictive.hazard(t), rel=error)
    assert post.cause_probabilities() == pytest.approx(right.cause_probabilities(), abs=error / 3)


def test_kernel_estimates_follow_the_exact_densities():
    model, data = example_2_2()
    post, right = model.fit(data, "importance"), model.fit(data)
    shapes = "beta1", [0.46, 0.5], "beta2", [1.85, 1.9, 1.95]
    assert post.shape_grid(*shapes) == pytest.approx(right.shape_grid(*shapes), rel=0.12)
    scales = "theta1", [600, 900], "theta2", [1900, 2100, 2600]
    assert post.log_scale_grid(*scales) == pytest.approx(right.log_scale_grid(*scales), rel=0.12)
    point = {"theta1": 700, "theta2": 2100}
    assert post.joint_pdf(**point) == pytest.approx(right.joint_pdf(**point), rel=0.12)
    assert post.shape_mode() == pytest.approx(right.shape_mode(), rel=0.02)


def test_four_known_shapes_and_a_thousand_failures():
    # Two pairs of equal shapes and rates b are two causes with the a's added: an exact answer.
    data = simulated(1000)
    four = ex.PolyWeibull(ex.Cause(s, a, 1) for s, a in [(0.6, 1), (0.6, 2), (3, 0.5), (3, 3)])
    post, right = (
        four.fit(data),
        ex.PolyWeibull([ex.Cause(0.6, 3, 1), ex.Cause(3, 3.5, 1)]).fit(data),
    )
    assert (post.method, right.method) == ("importance", "exact")
    assert post.log_evidence == pytest.approx(right.log_evidence, abs=0.02)
    early, late = right.expected_failures()
    assert post.expected_failures() == pytest.approx(
        [early / 3, 2 * early / 3, late / 7, 6 * late / 7], rel=0.03
    )


def test_inspected_failures_of_named_causes_against_direct_integration():
    causes = [ex.Cause(0.4, 1, 1, "a", 2), ex.Cause(30, 1, 1, "b"), ex.Cause.gompertz(2, 1, 1, "c")]
    rows = [
        (0, 0.5, "a"),
        (0, 3, "b"),
        (0.7, 1.2, {"b", "c"}),
        (0.7, 1.2, None),
        (1, 1, {"a", "c"}),
    ]
    lower, upper, names = zip(*rows, strict=True)
    data = ex.LifeData.from_rows(lower, upper, [2, 1, 3, 1, 1], names)
    rates = np.array([0.5, 0.2, 0.05])

    def hazards(t):
        return rates * [0.2 * (t / 2) ** -0.6, 30 * t**29, 2 * math.exp(2 * t)]

    def alive(t):
        return math.exp(-rates @ [(t / 2) ** 0.4, t**30, math.expm1(2 * t)])

    right = 0.0
    for (low, high, named), count in zip(rows, data.count, strict=True):
        own = [named is None or cause.name in named for cause in causes]

        def density(t, own=own):
            return hazards(t) @ own * alive(t)

        chance = integrate.quad(density, low, min(high, 1.4))[0] if low < high else density(low)
        right += count * math.log(chance)
    seen, shapes = Likelihood(causes, data), np.array([[0.4], [30], [1]])
    found = seen.log_failures(shapes, np.log(rates)[:, None]) + seen.constant
    found -= sum(rates[j] * (np.exp(seen.log_exposure(j, shapes[j])) - 1) for j in range(3))
    assert found[0] == pytest.approx(right, abs=1e-4)


def test_narrow_intervals_are_exact_failures():
    times = simulated(12).failures
    model = ex.PolyWeibull([ex.Cause(0.6, 2, 3, "a"), ex.Cause(3, 2, 2, "b")])
    names = ["a", "b"] + [None] * 10
    right = model.fit(ex.LifeData.from_rows(times, times, causes=names))
    post = model.fit(ex.LifeData.from_rows(times, times + 1e-7, causes=names))
    assert post.log_evidence - 12 * math.log(1e-7) == pytest.approx(right.log_evidence, abs=0.01)
    assert post.cause_probabilities() == pytest.approx(right.cause_probabilities(), abs=0.005)


def test_condensed_rows_give_the_likelihood_of_all_of_them():
    rng = np.random.default_rng(3)
    data = simulated(20_000, (0.6, 40)) + ex.LifeData([], rng.uniform(0, 1, 50_000))
    causes = ex.PolyWeibull.default(data, 2).causes
    few, every = Likelihood(causes, data), Likelihood(causes, data, fineness=0)
    assert few.cost < every.cost / 100
    shapes, log_rates = np.array([[0.6, 0.3], [40, 20]]), np.array([[-1.0, -1], [2, 1]])
    assert few.log_failures(shapes, log_rates) == pytest.approx(
        every.log_failures(shapes, log_rates), abs=1e-3
    )
    shapes = np.geomspace(0.01, 1000, 30)
    assert few.log_exposure(0, shapes) == pytest.approx(every.log_exposure(0, shapes), abs=1e-8)


def test_a_thin_curved_ridge_with_a_known_integral():
    def log_density(x):
        return -(x[0] ** 2 + x[1] ** 2 + ((x[2] - x[0] * x[1]) / 0.05) ** 2) / 2

    sample = importance_sample(log_density, np.zeros(3), np.ones(3), 4000, np.random.default_rng(0))
    assert sample.log_integral == pytest.approx(math.log(0.05 * (2 * math.pi) ** 1.5), abs=0.05)
    assert sample.points[0] ** 2 @ sample.weights == pytest.approx(1, abs=0.1)


def test_too_few_effective_draws_are_reported(monkeypatch):
    monkeypatch.setattr("explorer.models.engine.importance.FEWEST_EFFECTIVE_DRAWS", 10**5)
    model, data = example_2_2()
    assert "worth only" in model.fit(data, "importance").warnings[0]


def test_vector_exp_and_log():
    for x in np.random.default_rng(0).uniform(-699, 699, 500):
        assert simd.exp(x) == pytest.approx(math.exp(x), rel=2e-13, abs=0)
        assert simd.log(math.exp(x)) == pytest.approx(x, abs=2e-13)
    assert simd.exp(-math.inf) == 0
