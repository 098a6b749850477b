import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import explorer as ex
from explorer.models.inverse_weibull import censor_hybrid, censor_progressive
from explorer.models.inverse_weibull.predictive import inverse_weibull_lives
from explorer.numerics.study import run_study
from tests.inverse_weibull.cases import MIXED, PIGS, UNKNOWN_SHAPE_CASES, BruteForce, case, life

FIRM = ex.InverseWeibull(ex.Gamma(3, 2), ex.Gamma(2, 1.5), reference=4.0)


@pytest.fixture(scope="module")
def post():
    return FIRM.fit(MIXED)


@pytest.fixture(scope="module")
def brute():
    return BruteForce(FIRM, MIXED, size=601)


@pytest.mark.parametrize("name", UNKNOWN_SHAPE_CASES)
def test_reference_case(name):
    model, data, right = case(name)
    post = model.fit(data)
    laws = {"median_of_25_new_units_interval95": post.order_statistic(13, 25)}
    if data.n_suspensions:
        laws["next_failure_interval95"] = post.future_failure()
        laws["failure_r_plus_10_interval95"] = post.future_failure(data.n_failures + 10)
    for key, law in laws.items():
        assert law.interval() == pytest.approx(right[key], rel=1e-6)
        assert (law.mean(), law.std(), bool(law.moment_note)) == (math.inf, math.inf, True)


@pytest.mark.parametrize(("k", "m"), [(1, 1), (1, 500), (3, 7), (100, 200), (200, 200), (1, 10**6)])
def test_order_statistics_agree_with_brute_force(post, brute, k, m):
    law, levels = post.order_statistic(k, m), np.array([1e-3, 0.1, 0.5, 0.9, 0.999])
    for level, t in zip(levels, law.ppf(levels), strict=True):
        z = brute.rate * t**-brute.alpha
        assert brute.mean(special.betainc(k, m - k + 1, np.exp(-z))) == pytest.approx(
            level, abs=1e-6
        )
        density = (
            np.exp(stats.beta.logpdf(np.exp(-z), k, m - k + 1)) * brute.alpha * z * np.exp(-z) / t
        )
        assert law.pdf(t) == pytest.approx(brute.mean(density), rel=1e-5)


def test_the_median_of_a_huge_sample_is_the_median_life():
    # At a known shape the median life is a monotone function of λ.
    post, levels = ex.InverseWeibull(1.4).fit(PIGS), [0.01, 0.5, 0.99]
    medians = (post["lambda"].ppf(levels) / math.log(2)) ** (1 / 1.4)
    assert post.order_statistic(500_000, 999_999).ppf(levels) == pytest.approx(medians, rel=3e-5)


def failing_by(brute, wait, ages):
    """The law of the number failed, at each grid point, adding one unit at a time."""
    law = np.zeros((len(ages) + 1, brute.weights.size))
    law[0] = 1
    for age in ages:
        stays = brute.sf(age + wait) / brute.sf(age)
        law = law * stays + np.roll(law, 1, axis=0) * (1 - stays)
    return law


@pytest.mark.parametrize("j", [1, 2, 3, 4])
def test_waiting_among_units_of_different_ages(post, brute, j):
    law = post.waiting_time(j)
    for wait in (0.3, 4.0, 60.0):
        fewer = brute.mean(failing_by(brute, wait, [2, 6, 6, 15])[:j].sum(axis=0))
        assert law.sf(wait) == pytest.approx(fewer, abs=1e-7)
        slope = (law.cdf(wait * 1.0001) - law.cdf(wait * 0.9999)) / (0.0002 * wait)
        assert law.pdf(wait) == pytest.approx(slope, rel=1e-5)


def test_one_group_of_withdrawn_units(post, brute):
    last = post.future_failure(12, age=6)
    assert last.cdf(11) == pytest.approx(brute.mean(failing_by(brute, 5, [6, 6])[2]), abs=1e-7)
    assert (last.cdf(6), last.sf(1), last.pdf(5), last.ppf(0)) == (0, 1, 0, 6)
    first = post.future_failure(age=6)
    assert first.pdf(6) == pytest.approx(first.pdf(6 + 1e-9), rel=1e-6)


def test_a_new_unit(post, brute):
    t = np.array([0.5, 4.0, 100.0])
    assert post.predictive.sf(t) == pytest.approx([brute.mean(brute.sf(x)) for x in t], rel=1e-7)
    assert post.predictive.hazard(t) == pytest.approx(
        post.predictive.pdf(t) / post.predictive.sf(t)
    )
    assert post.predictive.cdf([0, np.inf]).tolist() == [0, 1]
    assert ex.InverseWeibull(9).fit(PIGS).predictive.hazard(1e100) == pytest.approx(9e-100)


def test_each_life_is_scipys_inverse_weibull(post):
    drawn, t = post.draws(16, seed=0), np.array([1.5, 4.0, 1e9])
    lives = inverse_weibull_lives(drawn["alpha"], np.log(drawn["lambda"]))
    law = life(drawn["alpha"][:, None], drawn["lambda"][:, None])
    assert lives.sf(t) == pytest.approx(law.sf(t), rel=1e-10)
    assert np.exp(-lives.cumulative_hazard(t)) == pytest.approx(law.sf(t), rel=1e-10, abs=0)
    assert lives.hazard(t) == pytest.approx(law.pdf(t) / law.sf(t), rel=1e-10, abs=0)
    assert lives.ppf(0.1) == pytest.approx(law.ppf(0.1).ravel())


@pytest.mark.parametrize("shape", [1.001, 1.5, 2.5, 30])
def test_predictive_moments_of_a_known_shape(shape):
    """Equation (4), averaged over the gamma posterior (12)."""
    new = ex.InverseWeibull(shape).fit(PIGS).predictive

    def moment(k):
        power = k / shape
        rate = special.poch(72, power) / (PIGS.failures**-shape).sum() ** power
        return rate * special.gamma(1 - power) if power < 1 else math.inf

    assert new.mean() == pytest.approx(moment(1), rel=1e-7)
    assert new.var() == pytest.approx(moment(2) - moment(1) ** 2, rel=1e-6)
    assert bool(new.moment_note) == (shape <= 2)


def test_later_failures_lose_their_moments():
    post = ex.InverseWeibull(0.9).fit(PIGS.stopped_at_failure(50))
    law = post.future_failure(55)
    mean = 0.096 + integrate.quad(law.sf, 0.096, 50, points=[0.12, 0.2, 1])[0]
    assert law.mean() == pytest.approx(mean, rel=1e-7)
    assert post.future_failure(71).mean() < post.future_failure(71).std() == math.inf
    assert post.future_failure(72).mean() == math.inf


def test_hybrid_censoring():
    data = ex.LifeData([1, 2, 3, 4, 5])
    assert censor_hybrid(data, 2, 3.5) == data.stopped_at_failure(2)
    assert censor_hybrid(data, 4, 3.5) == data.stopped_at(3.5)
    assert censor_hybrid(data, 2, 3.5, whichever="last") == data.stopped_at(3.5)
    assert censor_hybrid(data, 4, 3.5, whichever="last") == data.stopped_at_failure(4)


def test_progressive_censoring_has_exponential_spacings():
    def trial(plan, rng):
        data = censor_progressive(
            ex.LifeData(rng.exponential(size=9)), plan, seed=rng.integers(2**53)
        )
        assert data.suspensions.tolist() == np.repeat(data.failures, plan).tolist()
        spacings = np.diff(data.failures, prepend=0) * [9, 5, 4]
        return dict(zip("abc", spacings, strict=True))

    study = run_study(trial, [(3, 0, 3)], 500)
    for name in "abc":
        assert stats.kstest(study[name][0], "expon").pvalue > 1e-3


def test_the_simulator_draws_from_the_model():
    lives = ex.InverseWeibull().simulate(5000, 1.7, 30, seed=0, unit="h")
    assert lives.unit == "h"
    assert stats.kstest(lives.failures, life(1.7, 30).cdf).pvalue > 1e-3
    known = ex.InverseWeibull(3, ex.Gamma(1e8, 1e8), reference=10).simulate(5000, seed=0)
    assert stats.kstest(known.failures, life(3, 1000).cdf).pvalue > 1e-3


CALIBRATED = ex.InverseWeibull(ex.Gamma(6, 3), ex.Gamma(3, 2))


def levels_of_the_truth(scheme, rng):
    alpha, rate = rng.gamma(6, 1 / 3), rng.gamma(3, 1 / 2)
    sample = CALIBRATED.simulate(19, alpha, rate, seed=rng.integers(2**53)).failures
    lives, new = np.sort(sample[:12]), np.sort(sample[12:])
    whole, running = ex.LifeData(lives), lives[4:]
    if scheme == "inspections":
        edges = np.array([0, 0.7, 1, 1.5, np.inf])
        cell = np.searchsorted(edges, lives)
        data = ex.LifeData.from_rows(edges[cell - 1], edges[cell])
    elif scheme == "progressive":
        data = censor_progressive(whole, [3, 0, 2, 3], seed=rng.integers(2**53))
    elif scheme == "hybrid":
        data = censor_hybrid(whole, 6, 1.0)
    else:
        data = whole.stopped_at_failure(4)
    # Dropping the survivors is the mistake that this test has to be able to see.
    post = CALIBRATED.fit(ex.LifeData(data.failures) if scheme == "broken" else data)
    levels = {"alpha": post["alpha"].cdf(alpha), "lambda": post["lambda"].cdf(rate)}
    levels["new"] = post.order_statistic(3, 7).cdf(new[2])
    if scheme == "type II":
        levels["later"] = post.future_failure(7).cdf(running[2])
    return levels


@pytest.mark.parametrize("scheme", ["type II", "hybrid", "progressive", "inspections", "broken"])
def test_calibration(scheme):
    """With parameters from the prior, the posterior level of the truth is uniform."""
    study = run_study(levels_of_the_truth, [scheme], 60 if scheme == "broken" else 200)
    worst = min(stats.kstest(levels[0], "uniform").pvalue for levels in study.values.values())
    assert (worst > 1e-3) == (scheme != "broken")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda post: post.future_failure(), "ages 2.0, 6.0, 15.0. Pick one"),
        (lambda post: post.future_failure(age=7), "Pick one"),
        (lambda post: post.future_failure(10, age=6), "from 11 to 12"),
        (lambda post: post.waiting_time(5), "from 1 to 4"),
        (lambda post: post.order_statistic(4, 3), "from 1 to 3"),
        (lambda post: post.order_statistic(10**8, 10**9), "b_life"),
        (lambda post: FIRM.fit(PIGS).future_failure(), "Every unit has failed"),
        (lambda post: FIRM.fit(ex.LifeData([1], range(1, 900))).waiting_time(400), "too much"),
        (lambda post: censor_progressive(PIGS, [1, 2]), "do not add up"),
        (lambda post: censor_progressive(MIXED, [13]), "complete sample"),
        (lambda post: censor_hybrid(PIGS, 3, 1, whichever="both"), "'first' or 'last'"),
    ],
)
def test_bad_questions_are_refused(post, call, message):
    with pytest.raises(ex.InputError, match=message):
        call(post)
