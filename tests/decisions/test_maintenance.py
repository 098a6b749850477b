import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

from explorer import decisions
from tests.decisions.cases import Known, Lomax, conjugate


def weibull_cost(age, shape, rate, ratio):
    hazard = rate * age**shape
    served = (
        rate ** (-1 / shape) * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    )
    return (1 - (ratio - 1) * np.expm1(-hazard)) / served


def least(cost, low, high):
    ages = np.geomspace(low, high, 60)
    best = int(np.argmin([cost(age) for age in ages]))
    found = optimize.minimize_scalar(
        lambda z: cost(math.exp(z)), bounds=np.log(ages[[best - 1, best + 1]])
    )
    return math.exp(found.x), found.fun


@pytest.mark.parametrize(("shape", "ratio"), [(1.3, 20), (2, 5), (4, 1.5), (3, 1e6), (60, 10)])
def test_replacement_of_a_known_weibull(shape, ratio):
    age, cost = least(lambda t: weibull_cost(t, shape, 1, ratio), 1e-3, 10)
    policy = decisions.replacement_age(Known([shape], [1e6]), ratio, points=16)
    assert (policy.age, policy.ideal_age.median()) == pytest.approx([1e6 * age] * 2, rel=5e-3)
    assert policy.cost.mean() == pytest.approx(cost / 1e6, rel=3e-4)
    saving = 1 - cost * special.gamma(1 + 1 / shape) / ratio
    assert (policy.expected_saving, policy.saving.median()) == pytest.approx([saving] * 2, abs=3e-4)
    assert policy.probability_worthwhile == 1


def test_replacement_minimises_the_cost_averaged_over_the_posterior():
    post, rate = conjugate(2.5)
    rates = rate.ppf((np.arange(4000) + 0.5) / 4000)
    age, cost = least(lambda t: weibull_cost(t, 2.5, rates, 8).mean(), 0.01, 10)
    policy = decisions.replacement_age(post, 8)
    assert (policy.age, policy.cost.mean()) == pytest.approx((age, cost), rel=2e-3)
    unit_age = least(lambda t: weibull_cost(t, 2.5, 1, 8), 0.01, 10)[0]
    ideal = unit_age * rate.isf([0.05, 0.95]) ** (-1 / 2.5)
    assert policy.ideal_age.interval(0.9) == pytest.approx(ideal, rel=3e-3)


@pytest.mark.parametrize(
    ("life", "ratio"),
    [(conjugate(shape)[0], 100) for shape in (0.1, 0.7, 1)]
    + [(conjugate(3)[0], 1), (conjugate(3)[0], 0.2), (Lomax(3), 50), (Lomax(0.5), 50)],
)
def test_never_replace_without_wear_out_or_without_a_dearer_failure(life, ratio):
    policy = decisions.replacement_age(life, ratio, points=256)
    assert policy.age == policy.ideal_age.ppf(0.01) == math.inf
    assert policy.expected_saving == policy.probability_worthwhile == policy.saving.mean() == 0


def test_the_replacement_cost_is_what_a_simulated_socket_pays():
    life, rng = Known([0.6, 5], [20, 1]), np.random.default_rng(0)
    policy = decisions.replacement_age(life, 6, points=16)
    lives = (life.scales * rng.weibull(life.shapes, (400_000, 2))).min(axis=1)

    def paid(age):
        return np.where(lives < age, 6, 1).sum() / np.minimum(lives, age).sum()

    assert policy.cost.mean() == pytest.approx(paid(policy.age), rel=0.006)
    assert paid(policy.age) < min(paid(0.85 * policy.age), paid(1.15 * policy.age))


@pytest.mark.parametrize(("ratio", "time_cost"), [(5, 0), (30, 0), (30, 2), (1e4, 0)])
def test_burn_in_of_a_known_bathtub(ratio, time_cost):
    life = Known([0.4, 3], [200, 4])

    def cost(b):
        alive, served = life.reliability(b), integrate.quad(life.reliability, 0, b)[0]
        field = 1 - life.reliability(b + 1) / alive
        return (1 - alive + time_cost * served) / alive + ratio * field

    age, lowest = least(cost, 1e-5, 5)
    policy = decisions.burn_in(life, 1, ratio, time_cost, points=16)
    assert policy.age == pytest.approx(age, rel=0.01)
    assert (policy.cost.mean(), policy.baseline[0]) == pytest.approx((lowest, cost(0)), rel=1e-4)


def test_burn_in_averages_over_the_posterior():
    post, rate = conjugate(0.4, 3, 60)
    a, scale = rate.args[0], rate.kwds["scale"]

    def cost(b):
        in_service = (b + 1) ** 0.4 - b**0.4
        return (1 - scale * b**0.4) ** -a - 1 + 10 * (1 - (1 + scale * in_service) ** -a)

    policy = decisions.burn_in(post, 1, 10)
    assert (policy.age, policy.cost.mean()) == pytest.approx(least(cost, 1e-4, 20), rel=5e-3)


@pytest.mark.parametrize(("shape", "ratio"), [(1, 100), (2, 100), (0.5, 0.5)])
def test_no_burn_in_without_early_failures_or_without_a_dearer_failure(shape, ratio):
    policy = decisions.burn_in(conjugate(shape)[0], 0.1, ratio, points=256)
    assert policy.age == policy.probability_worthwhile == policy.ideal_age.ppf(0.99) == 0
