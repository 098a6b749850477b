import math

import numpy as np
import pytest
from scipy import optimize, stats

import explorer as ex
from explorer.decisions import plan_demonstration
from tests.decisions.cases import conjugate

POST, RATE = conjugate()
A, EXPOSURE = RATE.args[0], 1 / RATE.kwds["scale"]
LIMIT = -math.log(0.9) / 0.45**2
# With no failure allowed, a pass only adds units × duration² to the exposure.
NEEDED = optimize.brentq(lambda more: stats.gamma.cdf(LIMIT * (EXPOSURE + more), A) - 0.9, 0, 99)


def test_units_for_a_duration():
    plan = plan_demonstration(POST, 0.45, duration=0.6)
    assert plan.units == math.ceil(NEEDED / 0.36)
    added = plan.units * 0.36
    assert plan.confidence_now == pytest.approx(RATE.cdf(LIMIT), abs=1e-4)
    after = stats.gamma.cdf(LIMIT * (EXPOSURE + added), A)
    assert plan.confidence_if_passed == pytest.approx(after, abs=2e-4)
    chance = (1 + added / EXPOSURE) ** -A
    assert plan.success_probability == plan.pass_probability == pytest.approx(chance, rel=2e-3)


def test_duration_for_some_units():
    plan = plan_demonstration(POST, 0.45, units=5)
    assert plan.duration == pytest.approx(math.sqrt(NEEDED / 5), rel=1e-3)


def test_a_plan_with_failures_allowed_does_what_it_says_in_a_simulation():
    plan, rng = plan_demonstration(POST, 0.45, failures=3), np.random.default_rng(0)
    rates = RATE.rvs(1_000_000, rng)
    passed = rng.binomial(int(plan.units), -np.expm1(-rates * 0.45**2)) <= 3
    met = rates <= LIMIT
    assert plan.pass_probability == pytest.approx(passed.mean(), abs=0.001)
    assert plan.confidence_if_passed == pytest.approx(met[passed].mean(), abs=0.005)
    assert plan.producer_risk == pytest.approx(1 - passed[met].mean(), abs=0.002)
    smaller = plan_demonstration(POST, 0.45, units=int(plan.units) - 1, duration=0.45, failures=3)
    assert smaller.confidence_if_passed < 0.9 <= plan.confidence_if_passed
    assert smaller.success_probability == 0 < smaller.pass_probability


def test_a_uniform_prior_gives_the_success_run_rule():
    post = ex.PolyWeibull([ex.Cause(1, 1, 1)]).fit(ex.LifeData())
    assert plan_demonstration(post, 1, 0.9, 0.9).units == math.ceil(math.log(0.1, 0.9)) - 1


def test_no_test_is_needed_or_none_will_do():
    assert (
        plan_demonstration(POST, 0.1).units == plan_demonstration(POST, 0.1, units=3).duration == 0
    )
    for plan in (plan_demonstration(POST, 3), plan_demonstration(POST, 3, units=4)):
        assert not plan.possible and plan.success_probability == 0
    with pytest.raises(ex.InputError, match="too small to judge"):
        plan_demonstration(POST, 1, units=1000, duration=5)
