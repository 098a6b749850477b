"""Decisions where some units never fail, against closed forms."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import explorer as ex
from explorer import decisions
from explorer.charts import standard

PART = stats.weibull_min(1.5, scale=100)


def defective(share, data=None):
    priors = {"share": share, "scale": 100, "shape": 1.5}
    return ex.LifeModel("weibull", priors, population="defective").fit(data or ex.LifeData())


@pytest.fixture(scope="module")
def fitted():
    """Every defective unit has long since failed, so the share has a beta posterior."""
    data = ex.LifeData(PART.ppf(np.linspace(0.1, 0.9, 9)), [1e4] * 81)
    return defective(ex.Beta(1, 1), data), stats.beta(10, 82)


def test_a_b_life_is_infinite_where_too_few_can_fail(fitted):
    post, share = fitted
    b10 = decisions.b_life(post)
    assert b10.sf(1e300) == pytest.approx(share.cdf(0.1), abs=1e-3)
    assert b10.median() == pytest.approx(PART.ppf(0.1 / share.median()), rel=1e-3)
    assert b10.interval(0.9) == pytest.approx((PART.ppf(0.1 / share.ppf(0.95)), np.inf), rel=1e-3)
    assert b10.mean() == math.inf
    assert "defective" in b10.moment_note
    assert decisions.requirement_probability(post, 1e9) == pytest.approx(share.cdf(0.1), abs=1e-3)
    assert decisions.mean_life(post, points=64).ppf(0) == math.inf


def test_the_predictive_keeps_the_units_that_never_fail(fitted):
    life, share = fitted[0].predictive, fitted[1].mean()
    assert life.ppf([0.05, 0.5]) == pytest.approx([PART.ppf(0.05 / share), np.inf], rel=1e-4)
    assert life.hpd(0.95) == pytest.approx((PART.ppf(0.05 / share), np.inf), rel=1e-4)
    assert life.sf(np.inf) == pytest.approx(1 - share, rel=1e-4)
    assert life.mean() == life.std() == math.inf


def test_a_fleet_loses_only_its_defective_units(fitted):
    forecast = decisions.fleet_forecast(fitted[0], [0, 1e4], 1e6, [40, 1000])
    k = np.arange(15)
    assert forecast.cdf(k) == pytest.approx(stats.betabinom(40, 10, 82).cdf(k), abs=1e-3)


def test_a_demonstration_counts_the_defective_units(fitted):
    plan = decisions.plan_demonstration(fitted[0], 1e4, 0.9, 0.8)
    enough = stats.beta(10, 82 + np.arange(200)).cdf(0.1) >= 0.8
    assert plan.units == enough.argmax()
    assert not decisions.plan_demonstration(fitted[0], 1e4, 0.9, 0.8, units=5).possible


def test_running_to_failure_costs_nothing_in_the_long_run(fitted):
    policy = decisions.replacement_age(fitted[0], 100, points=64)
    assert (policy.age, policy.expected_saving, policy.probability_worthwhile) == (math.inf, 0, 0)
    assert policy.cost.interval() == policy.saving.interval() == (0, 0)


@pytest.mark.parametrize("time_cost", [0, 1e-3])
def test_burn_in_stops_once_the_defective_units_are_gone(time_cost):
    ages = np.linspace(0, 1000, 20_001)
    alive, later = 1 - 0.1 * PART.cdf(ages), 1 - 0.1 * PART.cdf(ages + 500)
    served = np.cumsum(alive) * ages[1]
    costs = (1 - alive + time_cost * served) / alive + 20 * (1 - later / alive)
    best = costs.argmin() if time_cost else (costs <= costs.min() + 1e-3 * costs[0]).argmax()
    policy = decisions.burn_in(defective(0.1), 500, 20, time_cost, points=16)
    assert policy.age == pytest.approx(ages[best], rel=0.02)
    assert policy.ideal_age.median() == pytest.approx(policy.age)
    assert policy.expected_saving == pytest.approx(1 - costs[best] / costs[0], abs=1e-3)


def test_wear_out_makes_replacement_pay_again():
    priors = {"share": 0.1, "scale1": 100, "shape1": 1.5, "scale2": 5000, "shape2": 4}
    post = ex.LifeModel("weibull", priors, population="defective+wear-out").fit(ex.LifeData())

    def alive(t):
        return (1 - 0.1 * PART.cdf(t)) * np.exp(-((t / 5000) ** 4))

    def cost(age):
        t = np.linspace(0, age, 4001)
        return (10 - 9 * alive(age)) / np.trapezoid(alive(t), t)

    best = optimize.minimize_scalar(cost, bounds=(1000, 6000))
    policy = decisions.replacement_age(post, 10, points=16)
    assert policy.age == pytest.approx(best.x, rel=0.01)
    assert policy.cost.median() == pytest.approx(best.fun, rel=1e-3)


def test_a_what_if_needs_causes(fitted):
    with pytest.raises(ex.InputError, match="no separate causes"):
        decisions.remove_cause(fitted[0], 1)
    with pytest.raises(ex.InputError, match="no separate causes"):
        decisions.extend_cause(fitted[0].predictive, 1, 2)


def test_a_b_life_that_only_the_prior_makes_infinite_is_flagged(fitted):
    post = defective(ex.Beta(2, 200), ex.LifeData(suspensions=[1.0] * 5))
    assert decisions.b_life(post, points=4096).ppf(0) == math.inf
    assert "prior decides B10" in decisions.prior_sensitivity(post).warning
    assert not decisions.prior_sensitivity(fitted[0], share=0.5).warning


def test_a_wrong_prior_on_the_share_conflicts(fitted):
    assert not decisions.prior_conflict(fitted[0]).warning
    assert "later" in decisions.prior_conflict(defective(ex.Beta(20, 20), fitted[0].data)).warning


@pytest.mark.parametrize("log", [False, True])
def test_a_density_chart_shows_the_finite_part(fitted, log):
    post, share = fitted
    chart = standard.density_chart("b", "B10", "age", decisions.b_life(post), log=log)
    x, y = chart.marks[0].x, chart.marks[0].y
    assert np.trapezoid(y, np.log(x) if log else x) == pytest.approx(share.sf(0.1), abs=0.01)
    assert f"infinite with probability {share.cdf(0.1):.0%}" in chart.alt
    never = standard.density_chart(
        "m", "mean", "age", decisions.mean_life(post, points=16), log=log
    )
    assert never.alt == "It is infinite with probability 100%."
    assert np.isfinite(never.marks[0].x).all()


def test_units_known_to_fail_keep_their_law_after_the_defective_ones_are_gone():
    """Given that a unit fails, the share drops out, even where H is level to the last digit."""
    lower, entry = np.array([1510, 1530, 1560, 1520.0]), np.array([1500, 1520, 1500, 1500.0])
    upper = np.array([1510, 1530, 1570, np.inf])
    data = ex.LifeData.from_rows(lower, upper, entry=entry, truncation=np.full(4, 2000))
    post, single = defective(0.3, data), defective(1, data)
    seen = np.r_[PART.pdf(lower[:2]), PART.sf(lower[2:]) - PART.sf([1570, 2000])]
    exact = np.log(seen / (PART.sf(entry) - PART.sf(2000))).sum()
    assert decisions.leave_one_out(post, points=64).elpd == pytest.approx(exact, abs=0.01)
    met, same = (decisions.predictive_check(each, points=64).expected for each in (post, single))
    assert met == pytest.approx(same, rel=0.01)
    forecast = decisions.fleet_forecast(post, [1500], 10, truncation=[2000], points=16)
    assert forecast.mean() == pytest.approx(1 - PART.sf(1510) / PART.sf(1500), rel=0.01)
