import pickle

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.analyses.warranty.counts import Counts
from tests.warranty.simulated import cohort_totals, compressors, lifelong, nevada, seen


def test_minitabs_published_forecast():
    forecast = ex.fit_warranty(compressors()).forecast(5, shipments=1000)
    published = [13.107, 27.493, 43.180, 60.189, 78.542]
    assert forecast.at_maximum_likelihood() == pytest.approx(published, abs=6e-4)
    assert forecast.cumulated == pytest.approx(published, rel=0.01)


def test_both_age_conventions_on_reliasofts_chart():
    forecast = ex.fit_warranty(nevada()).forecast(1)
    exact = forecast.other_convention
    assert forecast.at_maximum_likelihood() == pytest.approx([15.4], abs=0.05)
    assert exact.at_maximum_likelihood() == pytest.approx([28.6], abs=0.05)
    assert "Interval ages expect 15" in exact.warnings[-1]
    assert ex.fit_warranty(exact.fit.posterior.data).ages == "exact"


@pytest.mark.parametrize("n", [1, 3, 40, 5000, 10**7])
@pytest.mark.parametrize("p", [1e-6, 0.02, 0.5, 0.97])
def test_a_count_is_binomial_at_one_life(n, p):
    law, exact = Counts(np.array([[n * p]]), np.array([[n * p * p]]), n).law(0), stats.binom(n, p)
    k = exact.ppf([0.001, 0.05, 0.5, 0.95, 0.999])
    assert law.cdf(k) == pytest.approx(exact.cdf(k), abs=1e-3)
    assert law.interval(0.9) == pytest.approx(exact.interval(0.9), abs=exact.std() / 250)


@pytest.mark.parametrize("data", [nevada(), compressors()])
def test_the_total_agrees_with_the_convolved_binomials(data):
    fit, running = ex.fit_warranty(data), data.is_suspension
    exact = ex.decisions.fleet_forecast(fit.posterior, data.lower[running], 4, data.count[running])
    total, k = fit.forecast(4).total, exact.ppf([0.01, 0.05, 0.5, 0.95, 0.99])
    assert total.cdf(k) == pytest.approx(exact.cdf(k), abs=1e-3)
    assert (total.mean(), total.var()) == pytest.approx((exact.mean(), exact.var()))


def test_a_limit_and_a_plan_against_simulated_units():
    fit, rng, plan = ex.fit_warranty(nevada()), np.random.default_rng(0), [200, 0, 50, 0, 90]
    forecast = fit.forecast(5, limit=4, shipments=plan, cost=2.5)
    draws = {name: x[:, None] for name, x in fit.posterior.draws(4000, seed=1).items()}
    ages = np.repeat([3, 2, 1, 0, -1, -2, -3, -4], [89, 134, 146, *plan])
    met = (np.maximum(ages, 0) / draws["scale"]) ** draws["shape"]
    lives = draws["scale"] * (met + rng.exponential(size=met.shape)) ** (1 / draws["shape"])
    periods = np.where(lives <= 4, np.ceil(lives) - ages, 0)
    counts = np.array([(periods == k).sum(axis=1) for k in range(1, 6)])
    table = forecast.summary()
    for name, simulated in (("returns", counts), ("cumulated", counts.cumsum(axis=0))):
        error = simulated.std(axis=1) / np.sqrt(4000)
        assert (np.abs(table[name] - simulated.mean(axis=1)) < 4 * error).all()
        for end, q in (("_lower", 0.05), ("_upper", 0.95)):
            gap = table[name + end] - np.quantile(simulated, q, axis=1)
            assert (np.abs(gap) <= 1 + 12 * error).all()
    assert (table.cumulated_cost_upper == 2.5 * table.cumulated_upper).all()


def test_intervals_cover_what_comes_back():
    rng, hits = np.random.default_rng(0), 0
    for _ in range(100):
        counts = lifelong(5000, np.ones(8), rng)
        later = sum(row[8 - i : min(14 - i, 10)].sum() for i, row in enumerate(counts))
        fit = ex.fit_warranty(ex.warranty_data([5000] * 8, seen(counts)))
        low, high = fit.forecast(6, limit=10, points=128).total.interval(0.9)
        hits += low <= later <= high
    assert 81 <= hits <= 98


@pytest.mark.parametrize("limit", [6, 12, 18])
def test_cohorts_are_not_watched_past_the_limit(limit):
    """Blanks and zeros past a 12-month warranty mean the same, also for a longer cover."""
    rows = seen(lifelong(4000, np.ones(24), np.random.default_rng(0)))
    ways = rows, [r[:12] for r in rows], [np.where(np.arange(r.size) < 12, r, 0) for r in rows]
    fits = [ex.fit_warranty(ex.warranty_data([4000] * 24, way)) for way in ways]
    full, blanks, zeros = (fit.forecast(6, limit=limit, points=256) for fit in fits)
    assert zeros.expected == pytest.approx(blanks.expected)
    if limit <= 12:
        assert blanks.expected == pytest.approx(full.expected)
        assert full.units == sum(4000 - row.sum() for row in rows if row.size < limit)
    else:
        low, high = blanks.total.interval(0.99)
        assert low < full.total.mean() < high
    assert any("set its limit to 12" in text for text in zeros.warnings) == (limit > 12)
    assert fits[0].records.stops_at is None


@pytest.mark.parametrize("recorded_to", [6, 12])
def test_totals_by_cohort_under_a_limit(recorded_to):
    life = stats.weibull_min(2, scale=30)
    returns = np.round(50_000 * life.cdf(np.minimum(np.arange(1, 13), recorded_to)))
    forecast = ex.fit_warranty(cohort_totals(returns, 50_000)).forecast(6, limit=6, points=256)
    truth = 50_000 * (life.cdf(6) - life.cdf(np.arange(1, 6))).sum()
    assert forecast.total.mean() == pytest.approx(truth, rel=0.01)


def test_families_that_fit_alike_and_part_later_are_both_given():
    returns = np.round(44_000 * stats.lognorm(0.764, scale=42).cdf(np.arange(1, 13)))
    fit = ex.fit_warranty(cohort_totals(returns, 44_000))
    forecast = fit.forecast(36, limit=36, points=256)
    assert fit.evidence["weibull"] < -5
    assert forecast.rival.fit.family == "lognormal"
    assert forecast.total.mean() > 2 * forecast.rival.total.mean()
    assert "runs to age 36, and the data only to 12" in forecast.warnings[-1]
    headline = ex.apps.view("warranty", {"horizon": 36, "limit": 36}, fit.data).headline
    assert "under the Weibull" in headline and "under the lognormal" in headline
    assert "clearly better" in fit.variant(family="exponential").forecast(3).warnings[0]


def test_a_forecast_can_be_pickled():
    forecast = ex.fit_warranty(nevada()).forecast(3, cost=5, points=64)
    assert pickle.loads(pickle.dumps(forecast)).warnings == forecast.warnings


@pytest.mark.parametrize(
    "wrong",
    [
        {"periods": 0},
        {"periods": 241},
        {"limit": 2.5},
        {"shipments": [1, 2]},
        {"shipments": -1},
        {"cost": -1},
        {"first_period": "May"},
    ],
)
def test_bad_plans_are_refused(wrong):
    with pytest.raises(ex.InputError) as caught:
        ex.fit_warranty(nevada()).forecast(**{"periods": 3} | wrong)
    assert caught.value.field in wrong
