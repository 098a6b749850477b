import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.decisions import fleet_forecast
from tests.decisions.cases import Known, conjugate

RUNS = 20_000


def forecast(life, ages, horizon, counts=None, points=16, **more):
    return fleet_forecast(life, ages, horizon, counts, replacements=True, points=points, **more)


def simulated(life_after, ages, horizon):
    """`life_after(ages, run)` draws the remaining lives of units in these runs."""
    run = np.repeat(np.arange(RUNS), len(ages))
    clock, totals = life_after(np.tile(ages, RUNS).astype(float), run), np.zeros(RUNS)
    while (going := clock <= horizon).any():
        run = run[going]
        totals += np.bincount(run, minlength=RUNS)
        clock = clock[going] + life_after(np.zeros(run.size), run)
    return totals


def assert_agrees(law, totals):
    values = np.unique(totals)
    below = np.searchsorted(np.sort(totals), values, "right") / RUNS
    assert law.cdf(values) == pytest.approx(below, abs=2 / RUNS**0.5)
    assert law.mean() == pytest.approx(totals.mean(), abs=4 * totals.std() / RUNS**0.5)


@pytest.mark.parametrize(
    "horizon, units", [(1e-8, 10**8), (0.1, 1), (1, 30), (1, 500), (20, 1), (300, 2)]
)
def test_exponential_lives_give_a_poisson_count(horizon, units):
    law, right = forecast(Known([1], [1]), [2], horizon, [units]), stats.poisson(horizon * units)
    counts = right.ppf([0.001, 0.05, 0.5, 0.95, 0.999])
    assert law.cdf(counts) == pytest.approx(right.cdf(counts), abs=1e-3)
    assert (law.mean(), law.var()) == pytest.approx(right.stats(), rel=2e-4)
    assert (law.units, law.most, law.ppf(1)) == (units, np.inf, np.inf)


def test_a_horizon_of_a_million_lives_follows_the_renewal_theorem():
    life = stats.weibull_min(0.6)
    law = forecast(Known([0.6], [1]), [0], 1e6)
    assert law.mean() == pytest.approx(1e6 / life.mean(), 3e-4)
    assert law.var() == pytest.approx(1e6 * life.var() / life.mean() ** 3, 3e-3)


@pytest.mark.parametrize("horizon", [0.3, 1.1, 25])
@pytest.mark.parametrize("ages", [[0], [0, 0.2, 0.7, 1.4]])
@pytest.mark.parametrize("shape", [0.2, 0.7, 3, 25])
def test_weibull_lives_agree_with_a_simulation(shape, ages, horizon):
    rng = np.random.default_rng(1)

    def life_after(age, run):
        return (age**shape + rng.exponential(size=age.size)) ** (1 / shape) - age

    law, totals = forecast(Known([shape], [1]), ages, horizon), simulated(life_after, ages, horizon)
    if totals.std():
        assert_agrees(law, totals)
    else:
        assert law.interval(0.999) == (totals[0], totals[0])


def test_doubt_about_the_parameters_and_many_ages():
    (post, rate), rng = conjugate(), np.random.default_rng(2)
    ages, rates = rng.uniform(0, 3, 60), rate.rvs(RUNS, rng)

    def life_after(age, run):
        return np.sqrt(age**2 + rng.exponential(size=age.size) / rates[run]) - age

    assert_agrees(forecast(post, ages, 3, points=512), simulated(life_after, ages, 3))


def test_replacement_goes_on_until_a_sound_unit_arrives():
    data = ex.LifeData([1.0, 2.0], [9.0])
    known = {"share": 0.8, "shape": 2.0, "scale": ex.between(1, 2)}
    post = ex.LifeModel("weibull", known, population="defective").fit(data)
    counts = np.arange(60)
    law = forecast(post, [0], 1e4, [3])
    assert law.cdf(counts) == pytest.approx(stats.nbinom(3, 0.2).cdf(counts), abs=1e-4)


def test_a_unit_known_to_fail_is_replaced_by_an_ordinary_one():
    first = stats.truncexpon(0.5).mean()
    law = forecast(Known([1], [1]), [1], 2, truncation=[1.5])
    assert law.mean() == pytest.approx(1 + 2 - first, 1e-3)


def test_no_units_no_time_and_no_hope():
    life = Known([2], [1])
    assert forecast(life, [], 1).interval(0.99) == forecast(life, [1], 0).interval(0.99) == (0, 0)
    fresh = forecast(life, [0], 1).mean()
    assert forecast(life, [1e200], 1).mean() == pytest.approx(1 + fresh, 1e-2)
    with pytest.raises(ex.InputError, match="billion lives"):
        forecast(life, [0], 1e11)
