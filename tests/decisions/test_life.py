import math

import numpy as np
import pytest
from scipy import integrate, special

import explorer as ex
from explorer import decisions
from tests.decisions.cases import Known, Lomax, conjugate
from tests.poly_weibull.cases import known_shape_case

LEVELS = np.array([0.05, 0.5, 0.95])


@pytest.mark.parametrize("shape", [0.5, 1, 3])
def test_figures_follow_the_gamma_law_of_the_rate(shape):
    post, rate = conjugate(shape)
    rates = rate.isf(LEVELS)
    b10 = (-math.log(0.9) / rates) ** (1 / shape)
    assert decisions.b_life(post).ppf(LEVELS) == pytest.approx(b10, rel=2e-4)
    means = special.gamma(1 + 1 / shape) * rates ** (-1 / shape)
    assert decisions.mean_life(post).ppf(LEVELS) == pytest.approx(means, rel=2e-4)
    aged = np.exp(-rates * (1.5**shape - 1))
    assert decisions.mission_reliability(post, 0.5, 1).ppf(LEVELS) == pytest.approx(aged, rel=2e-4)
    met = rate.cdf(-math.log(0.8) / 0.6**shape)
    assert decisions.requirement_probability(post, 0.6, 0.8) == pytest.approx(met, abs=2e-4)


def test_means_agree_with_the_exact_predictive_of_two_causes():
    model, data = known_shape_case("example_2_1")
    post = model.fit(data)
    assert decisions.mean_life(post).mean() == pytest.approx(post.predictive.mean(), rel=2e-4)
    reliability = decisions.mission_reliability(post.predictive, 300)
    assert reliability.mean() == pytest.approx(post.predictive.sf(300), rel=1e-4)
    assert decisions.requirement_probability(post, decisions.b_life(post).ppf(0.3)) == (
        pytest.approx(0.7, abs=1e-4)
    )


@pytest.mark.parametrize("shape", [0.04, 0.18, 1, 100])
@pytest.mark.parametrize("scale", [1e-6, 1e19])
def test_mean_life_of_extreme_weibulls(shape, scale):
    mean = decisions.mean_life(Known([shape], [scale]), points=16).median()
    assert mean == pytest.approx(scale * special.gamma(1 + 1 / shape), rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_mean_life_with_a_cliff(seed):
    rng = np.random.default_rng(seed)
    life = Known([rng.uniform(0.1, 1), rng.uniform(5, 150)], [np.exp(rng.uniform(-2, 8)), 1])
    right = integrate.quad(life.reliability, 0, 3, points=[1e-6, 1e-3, 0.9, 1, 1.1])[0]
    assert decisions.mean_life(life, points=16).median() == pytest.approx(right, rel=1e-4)


@pytest.mark.parametrize(("power", "mean"), [(3, 0.5), (1.05, 20), (1, math.inf), (0.5, math.inf)])
def test_mean_life_with_a_power_tail(power, mean):
    law = decisions.mean_life(Lomax(power))
    assert (law.median(), law.mean()) == pytest.approx((mean, mean), rel=1e-3)
    assert bool(law.moment_note) == (mean == math.inf)
    assert decisions.b_life(Lomax(power), 0.5).mean() == pytest.approx(2 ** (1 / power) - 1)


def test_moments_that_do_not_exist_are_infinite_with_a_reason():
    post = ex.PolyWeibull([ex.Cause(0.5, 0.5, 1)]).fit(ex.LifeData([1.0]))
    for law in (decisions.b_life(post), decisions.mean_life(post)):
        assert law.mean() == law.std() == math.inf
        assert law.moment_note and math.isfinite(law.interval(0.9)[1])


def test_an_age_that_no_unit_reaches_has_no_reliability_left():
    assert decisions.mission_reliability(Known([200], [1]), 1, 1e9, points=16).mean() == 0


@pytest.mark.parametrize(
    ("ask", "field"),
    [
        (lambda post: decisions.b_life(post, 10), "share"),
        (lambda post: decisions.b_life(post.model), "post"),
        (lambda post: decisions.mean_life(post, points=1), "points"),
        (lambda post: decisions.mission_reliability(post, -1), "time"),
        (lambda post: decisions.mission_reliability(post, 1, math.nan), "age"),
        (lambda post: decisions.requirement_probability(post, 1, 90), "reliability"),
        (lambda post: decisions.fleet_forecast(post, [-1], 1), "ages"),
        (lambda post: decisions.fleet_forecast(post, [1, 2], 1, [1]), "counts"),
        (lambda post: decisions.fleet_forecast(post, [1], 1, [0.5]), "counts"),
        (lambda post: decisions.fleet_forecast(post, [1], 1, [math.inf]), "counts"),
        (lambda post: decisions.fleet_forecast(post, [1], 1).spares(95), "service_level"),
        (lambda post: decisions.replacement_age(post, 0), "cost_ratio"),
        (lambda post: decisions.burn_in(post, 0, 10), "mission"),
        (lambda post: decisions.remove_cause(post, 1), "cause"),
        (lambda post: decisions.extend_cause(post, 2, 2), "cause"),
        (lambda post: decisions.extend_cause(post, "rust", 2), "cause"),
        (lambda post: decisions.extend_cause(Lomax(2), 1, 2), "post"),
        (lambda post: decisions.plan_demonstration(post, 1, units=2, failures=2), "units"),
        (lambda post: decisions.leave_one_out(post.predictive), "post"),
        (lambda post: decisions.compare([post]), "posts"),
        (lambda post: decisions.prior_sensitivity(post, share=0.1, time=1), "time"),
        (lambda post: decisions.extrapolation(post, -1), "age"),
    ],
)
def test_bad_input_names_its_field(ask, field):
    with pytest.raises(ex.InputError) as caught:
        ask(conjugate()[0])
    assert caught.value.field == field
