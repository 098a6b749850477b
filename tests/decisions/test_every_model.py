"""The decisions against each model's own predictive curves."""

import math

import numpy as np
import pytest
from scipy import integrate

import explorer as ex
from explorer import decisions


def pair():
    return ex.BlockBasu([ex.Gamma(2, 8)] * 3).fit(ex.examples.block_basu_pairs())


def shocks():
    priors = dict.fromkeys([("A",), ("B",), ("A", "B")], ex.Gamma(6, 12))
    model = ex.ShockModel(ex.System(paths=[{"A"}, {"B"}]), shocks=priors)
    return model.fit(ex.AutopsyData([0.5, 1, 2], [{"A", "B"}] * 3))


def default(family):
    data = ex.examples.guinea_pigs()
    return family.default(data).fit(data)


LIVES = {
    "exponential": lambda: default(ex.Exponential).predictive,
    "inverse Weibull": lambda: default(ex.InverseWeibull).predictive,
    "series pair": lambda: pair().series,
    "parallel pair": lambda: pair().parallel,
    "shock model": lambda: shocks().predictive,
}


@pytest.mark.parametrize("name", LIVES)
def test_decisions_agree_with_the_predictive(name):
    life, few = LIVES[name](), {"points": 1024}
    t = life.ppf(0.3)
    assert decisions.mission_reliability(life, t, **few).mean() == pytest.approx(0.7, abs=0.002)
    assert decisions.fleet_forecast(life, [0], t, [50], **few).mean() == pytest.approx(15, abs=0.1)
    b30 = decisions.b_life(life, 0.3, **few).median()
    assert decisions.requirement_probability(life, b30, 0.7, **few) == pytest.approx(0.5, abs=0.002)
    plan = decisions.plan_demonstration(life, b30, 0.7, units=1, duration=t, **few)
    assert plan.pass_probability == pytest.approx(0.7, abs=0.002)
    if math.isfinite(life.mean()):
        assert decisions.mean_life(life, **few).mean() == pytest.approx(life.mean(), rel=0.005)
    assert decisions.burn_in(life, t, 2, **few).age == 0

    policy = decisions.replacement_age(life, 50, **few)
    assert math.isfinite(policy.age) == (name not in ("exponential", "series pair"))
    if math.isfinite(policy.age):
        ages = np.linspace(0, policy.age, 201)
        alive = life.lives(1024).sf(ages)
        costs = (50 - 49 * alive[:, -1]) / integrate.simpson(alive, x=ages)
        assert policy.cost.mean() == pytest.approx(costs.mean(), rel=0.001)


def test_the_checks_tell_an_exponential_from_an_inverse_weibull():
    posts = {family.__name__: default(family) for family in (ex.Exponential, ex.InverseWeibull)}
    assert next(iter(decisions.compare(posts))) == "InverseWeibull"
    assert decisions.predictive_check(posts["Exponential"]).warning
    for post in posts.values():
        assert not decisions.prior_sensitivity(post).warning
        assert not decisions.prior_conflict(post).warning
