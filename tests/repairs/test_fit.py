import pickle

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import gammaln, logsumexp

import explorer as ex
from tests.repairs.cases import log_of, power_law, renewal

ENDS, STARTS = np.array([10.0, 9, 8, 7, 6, 5]), np.array([0.0, 0, 3, 0, 1, 0])
HISTORIES = [[2, 4, 5, 6.5, 8, 8, 9, 9.5], [7], [4, 6, 7.5], [], [2, 3, 5, 5.5], [4.5]]


@pytest.fixture(scope="module")
def small():
    return ex.fit_repairs(log_of(HISTORIES, ENDS, STARTS))


@pytest.fixture(scope="module")
def brute():
    """Weighted draws from the priors, with the textbook likelihood; then each machine's z."""
    rng, size, counts = np.random.default_rng(0), 200_000, np.array([len(x) for x in HISTORIES])
    shape, spread = rng.lognormal(0, 1, (size, 1)), rng.exponential(0.5, (size, 1)) + 1e-4
    total = 17 * rng.lognormal(0, 0.7, (size, 1))
    weight = stats.norm(0, 3).logpdf(np.log(total / 17)) - stats.norm(0, 0.7).logpdf(
        np.log(total / 17)
    )
    rate = total / (ENDS**shape - STARTS**shape).sum(axis=1, keepdims=True)
    expected, order = rate * (ENDS**shape - STARTS**shape), spread**-2
    each = gammaln(order + counts) - gammaln(order) + order * np.log(order)
    each -= (order + counts) * np.log(order + expected)
    at_repairs = 17 * np.log(rate * shape) + (shape - 1) * np.log(np.concatenate(HISTORIES)).sum()
    logs, common = (weight + at_repairs)[:, 0] + each.sum(axis=1), weight + at_repairs - total
    rows = rng.choice(size, 50_000, p=np.exp(logs - logsumexp(logs)))
    shape, rate = shape[rows], rate[rows]
    rates = rate * rng.gamma(order[rows] + counts) / (order + expected)[rows]
    return {
        "shape": shape[:, 0],
        "spread": spread[rows, 0],
        "mtbf": 1 / (rates * shape * ENDS ** (shape - 1)).mean(axis=1),
        "coming": rng.poisson(rates * ((ENDS + 2) ** shape - ENDS**shape)),
        "log_evidence": logsumexp(logs) - np.log(size),
        "differ": 1 / (1 + np.exp(logsumexp(common) - logsumexp(logs))),
    }


def test_the_posterior_agrees_with_brute_force(small, brute):
    laws = {"shape": small.shape, "spread": small.posterior["spread"], "mtbf": small.mtbf}
    levels = [0.05, 0.5, 0.95]
    for name, law in laws.items():
        assert law.cdf(np.quantile(brute[name], levels)) == pytest.approx(levels, abs=0.012), name
    assert small.probability_worse == pytest.approx(np.mean(brute["shape"] > 1), abs=0.01)
    assert small.posterior.log_evidence == pytest.approx(brute["log_evidence"], abs=0.02)
    assert small.probability_machines_differ == pytest.approx(brute["differ"], abs=0.03)


def test_the_forecast_agrees_with_brute_force(small, brute):
    forecast, counts = small.forecast(2), np.arange(25)
    laws = [forecast.total, forecast.machine("m0000"), forecast.machine("m0003")]
    drawn = [brute["coming"].sum(axis=1), brute["coming"][:, 0], brute["coming"][:, 3]]
    for law, values in zip(laws, drawn, strict=True):
        assert law.cdf(counts) == pytest.approx((values[:, None] <= counts).mean(axis=0), abs=0.01)
        assert (law.mean(), law.std()) == pytest.approx((values.mean(), values.std()), 0.03)


@pytest.mark.parametrize("horizon", [2, 60])
@pytest.mark.parametrize("rates", ["own", "common"])
def test_the_summary_holds_each_machines_interval(rates, horizon):
    fit = ex.fit_repairs(log_of(HISTORIES, ENDS, STARTS), rates=rates)
    forecast = fit.forecast(horizon, points=64)
    table = forecast.summary(0.8)
    for name, row in table.iterrows():
        assert (row["lower"], row["upper"]) == forecast.machine(name).interval(0.8)
    assert table["mean"].sum() == pytest.approx(forecast.total.mean())


def test_renewal_is_a_weibull_fit_to_the_gaps_and_is_not_taken_for_a_trend():
    ends = np.full(60, 2.5)
    histories = renewal(np.random.default_rng(1), ends, 3, 1)
    fit = ex.fit_repairs(log_of(histories, ends))
    assert fit.probability_worse > 0.99
    assert fit.supported == "renewal" and "may be false" in fit.warnings[0]
    gaps = [np.diff([0, *ages, 2.5]) for ages in histories]
    lives = ex.LifeData(np.concatenate([x[:-1] for x in gaps]), [x[-1] for x in gaps])
    post, other = ex.LifeModel.default(lives, "weibull").fit(lives), fit.other
    assert other.shape.interval(0.9) == pytest.approx(post["shape"].interval(0.9), 0.01)
    assert other.mtbf.median() == pytest.approx(ex.decisions.mean_life(post).median(), 0.01)
    right = ex.decisions.fleet_forecast(post, lives.suspensions, 1, replacements=True, points=64)
    assert other.forecast(1, points=64).total.mean() == pytest.approx(right.mean(), 0.01)
    assert other.probability_worse is None
    assert np.median(other.mean_function([2.5], points=16)) == pytest.approx(
        lives.n_failures / 60, 0.03
    )


def test_machines_that_differ_are_not_taken_for_renewal():
    ends = np.linspace(5, 10, 40)
    data = log_of(power_law(np.random.default_rng(2), ends, 1.4, 1.5, 0.9), ends)
    fit = ex.fit_repairs(data, rates="common")
    assert fit.supported == "power-law"
    assert any("too narrow" in warning for warning in fit.warnings)


def test_a_jump_in_the_rate_is_found_and_can_be_left_behind():
    rng = np.random.default_rng(3)
    ages = np.sort(np.r_[rng.uniform(0, 20, 40), rng.uniform(20, 25, 120)])
    fit = ex.fit_repairs(data := log_of([ages], [25]))
    assert fit.check.missed and fit.check.change == pytest.approx(20, abs=1)
    assert "fit only the ages after it" in fit.warnings[0]
    low, high = ex.fit_repairs(data, after=20).mtbf.interval(0.99)
    assert low < 5 / 120 < high


def test_pooling_many_machines_keeps_the_maximum_likelihood():
    rng = np.random.default_rng(4)
    ends = rng.uniform(3, 10, 1500)
    starts = ends * rng.uniform(0, 0.8, ends.size)
    data = log_of(power_law(rng, ends, 1.6, 3, starts=starts), ends, starts)
    repairs, logs = data.n_failures, np.log(data.failures).sum()

    def exposure(shape):
        return (ends**shape - starts**shape).sum()

    def loss(shape):
        return repairs * np.log(exposure(shape) / shape) - shape * logs

    shape = optimize.minimize_scalar(loss, bounds=(1, 3)).x
    best = {"shape": shape, "scale": (exposure(shape) / repairs) ** (1 / shape)}
    post = ex.fit_repairs(data, rates="common").posterior
    for name in post:
        assert post[name].cdf(best[name]) == pytest.approx(0.5, abs=0.03)


def test_warnings_of_missing_ends_few_repairs_and_far_horizons():
    fit = ex.fit_repairs(ex.repair_data(list("aabb"), [2, 5, 3, 7], [True] * 4))
    assert "add an end row" in fit.warnings[0] and "only 4 repairs" in fit.warnings[-1]
    assert fit.forecast(1, points=16).warnings == fit.warnings
    assert "shorter horizon" in fit.forecast(20, points=16).warnings[-1]


def test_renewal_needs_a_whole_gap():
    data = log_of([[105], []], [109, 120], [100, 110])
    assert ex.fit_repairs(data).other is None
    with pytest.raises(ex.InputError, match="whole gap"):
        ex.fit_repairs(data, "renewal")


@pytest.mark.parametrize(
    "options, field",
    [
        ({"process": "poisson"}, "process"),
        ({"rates": "each"}, "rates"),
        ({"process": "renewal", "rates": "own"}, "rates"),
        ({"after": 9.5}, "after"),
        ({"after": -1}, "after"),
        ({"column": "truck"}, "column"),
    ],
)
def test_bad_options_are_refused(options, field):
    with pytest.raises(ex.InputError) as error:
        ex.fit_repairs(log_of(HISTORIES, ENDS), **options)
    assert error.value.field == field


def test_results_pickle(small):
    forecast = small.forecast(2, points=16)
    assert small.other.forecast(2, points=16) and small.warnings is not None
    assert repr(pickle.loads(pickle.dumps(forecast))) == repr(forecast)
