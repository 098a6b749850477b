import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer import decisions
from tests.decisions.cases import censored, inspected


def exponential(failures, exposure, a, b):
    data = ex.LifeData.from_rows([exposure / failures], [exposure / failures], [failures])
    return ex.PolyWeibull([ex.Cause(1, a, b)]).fit(data)


def default_fit(data, causes=1):
    return ex.PolyWeibull.default(data, causes=causes).fit(data)


@pytest.mark.parametrize(("a", "failures"), [(10, 190), (100, 100), (160, 40)])
def test_the_datas_share_is_its_share_of_the_failures(a, failures):
    post = exponential(failures, failures, a, a)
    for check in (decisions.prior_sensitivity(post), decisions.prior_sensitivity(post, time=2)):
        assert check.data_share == pytest.approx(failures / (a + failures), abs=0.01)
        assert abs(check.pull) < 0.05
        if a != failures:
            assert ("The prior decides" in check.warning) == (a > failures)


def test_the_pull_is_the_rate_at_which_more_data_would_move_the_figure():
    post, more = exponential(1000, 1000, 100, 130), exponential(1010, 1010, 100, 130)
    before, after = (np.log(decisions.b_life(p).values) for p in (post, more))
    check = decisions.prior_sensitivity(post)
    assert check.pull == pytest.approx((before - after).mean() / before.std() / 0.01, rel=0.03)
    assert "would put it lower" in check.warning


def test_the_default_prior_decides_only_when_the_data_is_thin():
    plenty = ex.LifeData(np.random.default_rng(0).weibull(2, 30))
    assert not decisions.prior_sensitivity(default_fit(plenty)).warning
    for thin in (ex.LifeData([], [5] * 9), ex.LifeData(left=[1, 2, 3]), ex.LifeData([7] * 3)):
        assert "The prior decides B10" in decisions.prior_sensitivity(default_fit(thin)).warning


@pytest.mark.parametrize("exposure", [300, 360, 400, 520])
def test_conflict_agrees_with_the_exact_prior_predictive(exposure):
    # The mean life seen, over the prior's, has an F distribution.
    right = -stats.norm.ppf(stats.f.cdf(exposure / 400, 800, 400))
    check = decisions.prior_conflict(exponential(400, exposure, 200, 200))
    assert (check.level_z, check.trend_z) == pytest.approx((right, 0), abs=0.1)
    assert ("sooner" in check.warning, "later" in check.warning) == (right > 3, right < -2.9)


def test_conflict_about_the_shape():
    data = ex.LifeData(np.random.default_rng(0).weibull(0.7, 60))
    wrong = ex.PolyWeibull([ex.Cause(ex.LogNormal(3, 0.2), 1, 1)]).fit(data)
    assert "hazard falls more" in decisions.prior_conflict(wrong).warning
    assert not decisions.prior_conflict(default_fit(data)).warning


def test_the_checks_stay_quiet_on_data_drawn_from_the_model():
    rng, alarms = np.random.default_rng(0), np.zeros(2)
    model = ex.PolyWeibull([ex.Cause(ex.LogNormal(1.5, 0.4), 4, 4)])
    for trial in range(60):
        shape, rate = rng.lognormal(np.log(1.5), 0.4), rng.gamma(4) / 4
        lives = (rng.exponential(size=rng.choice([10, 60, 400])) / rate) ** (1 / shape)
        data = [
            censored(lives, 0.7),
            censored(lives, rng.uniform(0, 2, lives.size)),
            inspected(lives, [0.2, 0.5, 0.9, 1.4]),
        ][trial % 3]
        post = model.fit(data)
        checks = decisions.prior_conflict, decisions.predictive_check
        alarms += [bool(check(post, points=512).warning) for check in checks]
    # At their nominal levels of 1% and 5%, more would come once in forty runs.
    assert (alarms <= [2, 6]).all()


@pytest.mark.parametrize("watch", ["to the end", "staggered", "inspected"])
def test_one_cause_misses_a_bathtub_and_two_do_not(watch):
    rng = np.random.default_rng(0)
    lives = np.minimum(rng.weibull(6, 300), 8 * rng.weibull(0.5, 300))
    data = {
        "to the end": ex.LifeData(lives),
        "staggered": censored(lives, rng.uniform(0, 1.6, 300)),
        "inspected": inspected(lives, [0.05, 0.2, 0.4, 0.6, 0.8, 1.0]),
    }[watch]
    one, two = (decisions.predictive_check(default_fit(data, causes)) for causes in (1, 2))
    assert "misses the data" in one.warning and not two.warning
    assert two.observed.sum() == pytest.approx(data.n_units - data.n_suspensions)
    assert two.expected.sum() == pytest.approx(two.observed.sum(), rel=0.02)


def test_a_weibull_misses_a_few_weak_units_among_many_that_never_fail():
    data = ex.LifeData(100 * np.random.default_rng(0).weibull(2, 10), [50_000] * 4000)
    check = decisions.predictive_check(default_fit(data))
    assert "The model misses the data" in check.warning
    assert check.observed[-1] == 0 and check.expected[-1] > 5


@pytest.mark.parametrize("width", [0, 0.001])
def test_pooling_a_large_file_moves_the_counts_by_far_less_than_chance_does(width):
    lives = np.random.default_rng(0).weibull(2, 10_000)
    data = ex.LifeData.from_rows(lives * (1 - width), lives * (1 + width))
    post = ex.PolyWeibull([ex.Cause(2, 1e9, 1e9)]).fit(data)
    check = decisions.predictive_check(post, points=16)
    exposures = np.diff(np.minimum(lives[:, None], check.edges) ** 2).sum(axis=0)
    seen = np.histogram(lives, np.r_[check.edges[:-1], np.inf])[0]
    assert check.observed == pytest.approx(seen, abs=0.2 * seen.mean() ** 0.5)
    assert check.expected == pytest.approx(exposures, abs=0.2 * seen.mean() ** 0.5)


def test_expected_failures_are_the_rate_times_the_time_on_test():
    data = ex.LifeData([1, 2, 4, 5], [2.5, 6])
    check = decisions.predictive_check(ex.PolyWeibull([ex.Cause(1, 1e8, 4e8)]).fit(data))
    assert (check.edges.tolist(), check.observed.tolist()) == ([0, 3, 5, 6], [2, 2, 0])
    assert check.expected == pytest.approx(np.array([14.5, 5, 1]) / 4, rel=1e-4)


def test_extrapolation_starts_at_the_last_time_in_the_data():
    post = default_fit(ex.LifeData([10, 20], [1500], unit="hours"))
    assert not decisions.extrapolation(post, 1500).warning
    assert "ends at 1,500 hours; B50 rests" in decisions.extrapolation(post, np.inf, "B50").warning
