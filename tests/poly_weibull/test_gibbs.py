import math

import numpy as np
import pytest
from scipy import integrate, stats

import explorer as ex
from explorer.models.poly_weibull.samplers import gibbs, shape_step
from explorer.numerics.sampling.diagnostics import effective_size
from explorer.numerics.sampling.envelope import HULL_SHAPE, envelope, squeeze
from tests.poly_weibull.cases import REFERENCE, example_2_2, known_shape_case


def worst_z_score(post, right):
    """How many Monte Carlo errors the chains' mass below each right quantile is off."""
    scores = []
    for name, chains in post.chains.items():
        for level, value in right[name].get("quantiles", {}).items():
            below, p = (chains <= value).astype(float), float(level)
            size = effective_size(below) if below.std() else below.size
            scores.append((below.mean() - p) / math.sqrt(p * (1 - p) / size))
        if name.startswith("beta"):
            error = right[name]["sd"] / math.sqrt(effective_size(chains))
            scores.append((chains.mean() - right[name]["mean"]) / error)
    return np.abs(scores).max()


@pytest.mark.parametrize(
    "name", ["example_2_1", "example_2_1_stopped_at_500", "three_causes", "partly_known_causes"]
)
def test_known_shapes_match_the_exact_posterior(name):
    model, data = known_shape_case(name)
    post, exact = model.fit(data, "gibbs", sweeps=10_000), model.fit(data)
    assert post.warnings == ()
    assert worst_z_score(post, REFERENCE[name]["right"]) < 4
    x = exact["theta1"].ppf([0.1, 0.5, 0.9])
    assert post["theta1"].pdf(x) == pytest.approx(exact["theta1"].pdf(x), rel=0.03)
    assert post.cause_probabilities() == pytest.approx(exact.cause_probabilities(), abs=0.01)


def test_unknown_shapes_match_the_reference():
    model, data = example_2_2()
    post, right = model.fit(data, "gibbs", sweeps=20_000), REFERENCE["example_2_2"]["right"]
    assert post.warnings == ()
    assert worst_z_score(post, right) < 4
    assert post["beta2"].std() == pytest.approx(right["beta2"]["sd"], rel=0.04)
    assert post.predictive.sf(1000) == pytest.approx(0.2512849505, abs=0.003)
    assert post.proposals["rejected"] < 0.15 * sum(post.proposals.values())


@pytest.mark.parametrize("slip", ["forgets the last failure", "adds one to a"])
def test_a_broken_sampler_fails_the_same_check(monkeypatch, slip):
    sweep = gibbs._sweep

    def broken(*arguments):
        arguments = list(arguments)
        if slip == "adds one to a":
            arguments[7] = arguments[7] + 1
        else:
            arguments[3] = arguments[3]._replace(counts=np.r_[arguments[3].counts[:-1], 0])
        sweep(*arguments)

    monkeypatch.setattr(gibbs, "_sweep", broken)
    model, data = known_shape_case("example_2_1")
    post = model.fit(data, "gibbs", sweeps=10_000)
    assert worst_z_score(post, REFERENCE["example_2_1"]["right"]) > 4


def test_short_chains_warn_and_row_order_does_not_matter():
    model, data = example_2_2()
    post = model.fit(data, "gibbs", sweeps=40)
    assert "Run more sweeps" in post.warnings[0]
    other = model.fit(ex.LifeData(data.failures[::-1]), "gibbs", sweeps=40)
    assert np.array_equal(post.chains["beta1"], other.chains["beta1"])


@pytest.mark.parametrize(
    ("prior", "linear"),
    [
        (ex.Gamma(15, 14, shift=1), -3.0),
        (ex.Gamma(1, 1, shift=2), -40.0),  # The mode is at the lower end.
        (ex.Beta(1, 1, 0.2, 0.8), 60.0),  # The mode is at the upper end.
        (ex.Beta(1, 1, 0.2, 0.8), 3000.0),  # exp(h) overflows.
    ],
)
def test_shape_step_draws_from_its_density(prior, linear):
    coefficients = np.array(shape_step.prior_coefficients(prior))
    coefficients[-2:] = 4, linear
    x, w = np.array([-1.0, -0.2, 0.3]), np.array([1.0, 2, 1])
    hull, tally, rng = np.empty(HULL_SHAPE), np.zeros(3, np.int64), np.random.default_rng(0)
    draws = [
        shape_step.draw_shape(prior.mean(), coefficients, x, w, hull, tally, rng)
        for _ in range(3000)
    ]

    spread = np.ptp(draws)
    low, high = np.clip([min(draws) - spread, max(draws) + spread], *prior.support())
    grid = np.linspace(low, high, 4001)[1:-1]
    h = prior.logpdf(grid) + 4 * np.log(grid) + linear * grid - np.exp(np.outer(grid, x)) @ w
    cdf = integrate.cumulative_trapezoid(np.exp(h - h.max()), grid, initial=0)
    assert stats.kstest(draws, lambda v: np.interp(v, grid, cdf / cdf[-1])).pvalue > 1e-3
    assert tally[shape_step.REJECTED] < 0.25 * tally.sum()
    for shape in grid[::40]:
        value = shape_step.log_density(shape, coefficients, x, w)[0]
        assert squeeze(hull, shape) - 1e-9 <= value <= envelope(hull, shape) + 1e-9


def test_a_prior_that_is_not_log_concave_is_refused():
    model = ex.PolyWeibull([ex.Cause(ex.LogNormal(1, 1), 1, 1)])
    with pytest.raises(ex.InputError, match="log-concave"):
        model.fit(ex.LifeData([1, 2]), "gibbs")
