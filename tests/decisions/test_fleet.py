import numpy as np
import pytest
from scipy import stats

from explorer import decisions
from tests.decisions.cases import Known, conjugate


@pytest.mark.parametrize("units", [1, 7, 190, 210, 2540, 2560, 10**9])
@pytest.mark.parametrize("chance", [1e-8, 0.02, 0.5, 0.97])
def test_equal_units_are_binomial(units, chance):
    horizon = -np.log1p(-chance)
    forecast = decisions.fleet_forecast(Known([1], [1]), [3], horizon, [units], points=16)
    right = stats.binom(units, chance)
    counts = right.ppf([1e-4, 0.05, 0.3, 0.5, 0.95, 0.9999])
    error = 1e-6 if right.var() < 50 else 1e-4
    assert forecast.cdf(counts) == pytest.approx(right.cdf(counts), abs=error)
    assert (forecast.mean(), forecast.var()) == pytest.approx(right.stats(), rel=1e-6)
    assert forecast.spares(0.96) == pytest.approx(right.ppf(0.96), abs=0.002 * right.std())


@pytest.mark.parametrize("units", [40, 500])
def test_units_of_different_ages_are_poisson_binomial(units):
    life, ages = Known([0.6, 4], [5, 1]), np.random.default_rng(1).uniform(0, 1.5, units)
    right = stats.poisson_binom(1 - life.reliability(ages + 0.2) / life.reliability(ages))
    forecast, counts = decisions.fleet_forecast(life, ages, 0.2, points=16), np.arange(units + 1)
    assert forecast.pdf(counts) == pytest.approx(
        right.pmf(counts), abs=1e-9 if units < 99 else 1e-4
    )
    assert forecast.pdf(2.5) == forecast.cdf(-1) == forecast.sf(units) == 0
    low, high = forecast.hpd(0.9)
    assert right.cdf(high) - right.cdf(low - 1) >= 0.9
    assert high - low <= np.ptp(forecast.interval(0.9))


def test_doubt_about_the_parameters_widens_the_forecast_as_in_a_simulation():
    post, rate = conjugate()
    rng, ages, counts = np.random.default_rng(2), np.array([0, 0.5, 2]), np.array([300, 40, 5])
    chances = -np.expm1(-rate.rvs((200_000, 1), rng) * ((ages + 0.7) ** 2 - ages**2))
    failed = rng.binomial(counts, chances).sum(axis=1)
    forecast, at = decisions.fleet_forecast(post, ages, 0.7, counts), np.arange(0, 200, 10)
    assert forecast.cdf(at) == pytest.approx((failed[:, None] <= at).mean(axis=0), abs=0.004)
    assert (forecast.mean(), forecast.std()) == pytest.approx((failed.mean(), failed.std()), 0.005)
    spares = forecast.spares(0.95)
    assert forecast.cdf(spares - 1) < 0.95 <= forecast.cdf(spares)


def test_pooling_many_ages_keeps_the_mean():
    life, ages = Known([0.3, 30], [50, 1]), np.random.default_rng(3).uniform(0, 1, 50_000) ** 2
    right = (1 - life.reliability(ages + 0.01) / life.reliability(ages)).sum()
    assert decisions.fleet_forecast(life, ages, 0.01, points=16).mean() == pytest.approx(
        right, 1e-3
    )


def test_no_units_no_time_and_no_hope():
    post = conjugate()[0]
    assert decisions.fleet_forecast(post, [], 1).interval(0.99) == (0, 0)
    assert decisions.fleet_forecast(post, [1, 2], 0).interval(0.99) == (0, 0)
    assert decisions.fleet_forecast(post, [1e200], 1, [10**12]).interval(0.99) == (1e12, 1e12)
