"""The checks and the fleet forecast under late entry and right truncation."""

import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer import decisions
from explorer.decisions.fleet import survivors_forecast
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import row_log_likelihoods
from explorer.decisions.prior_checks import total_log_likelihood
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, Predictive

INF = np.inf


class Weibulls(Lives):
    """Of unit scale. A share below 1 fails at all, and none before the threshold."""

    typical_time = 1.0

    def __init__(self, shapes, share=1.0, threshold=0.0):
        self.law = stats.weibull_min(np.array(shapes)[:, None], loc=threshold)
        self.size, self.share = len(shapes), share

    def cumulative_hazard(self, t):
        with np.errstate(all="ignore"):
            if self.share == 1:
                return -self.law.logsf(t)
            return -np.log1p(-self.share * self.law.cdf(t))

    def hazard(self, t):
        return self.share * self.law.pdf(t) * np.exp(self.cumulative_hazard(t))


class Given(Predictive):
    def __init__(self, lives):
        self.given = lives

    def _lives(self, points):
        return self.given


class Known(Posterior):
    """Stands in for a model that takes every column."""

    model = predictive = _marginal = _draw = None

    def __init__(self, data, shape=2.0, **law):
        self.data, self.predictive = data, Given(Weibulls([shape] * 200, **law))


def sample(seed, size, *, late=True, truncated=False, inspected=False):
    """Lives of shape 2 and scale 1, of which only those within their window are recorded."""
    rng = np.random.default_rng(seed)
    lives, entry = rng.weibull(2, size), rng.uniform(0.2, 1.2, size) * late
    end = entry + (rng.uniform(0.3, 1.5, size) if truncated else INF)
    stop = entry + rng.uniform(0.1, 2, size)
    lower, upper = np.minimum(lives, stop), np.where(lives < stop, lives, INF)
    if inspected:
        lower = np.floor(lower * 5) / 5
        upper = np.where(lives < np.floor(stop * 5) / 5, lower + 0.2, INF)
    seen = (lives > entry) & (lives < end) & ((upper < INF) | (lower > entry))
    if inspected:
        seen &= np.floor(stop * 5) / 5 > entry
    return ex.LifeData.from_rows(lower[seen], upper[seen], entry=entry[seen], truncation=end[seen])


DESIGNS = [
    {},
    {"inspected": True},
    {"late": False, "truncated": True},
    {"truncated": True},
    {"truncated": True, "inspected": True},
]


@pytest.mark.parametrize("share", [1.0, 0.3])
def test_row_likelihoods_against_the_cdf(share):
    data = sample(0, 80, truncated=True) + sample(1, 80, inspected=True)
    law = stats.weibull_min(1.7)

    def cdf(t):
        return np.where(t == INF, 1, share * law.cdf(t))

    low, high = np.maximum(data.lower, data.entry), np.minimum(data.upper, data.truncation)
    chance = np.where(data.is_failure, share * law.pdf(low), cdf(high) - cdf(low))
    logs = row_log_likelihoods(Weibulls([1.7], share), data, slice(None))[:, 0]
    assert logs == pytest.approx(np.log(chance / (cdf(data.truncation) - cdf(data.entry))))


@pytest.mark.parametrize("design", DESIGNS)
def test_pooling_bounds_the_rows_and_keeps_the_likelihood(design):
    data, lives = sample(0, 140_000, **design), Weibulls([1.98, 2, 2.02])
    few = pooled_rows(data)
    assert few.lower.size < 9000
    assert (few.n_units, few.n_failures) == (data.n_units, data.n_failures)
    full, short = (d.count @ row_log_likelihoods(lives, d, slice(None)) for d in (data, few))
    assert short / data.n_units == pytest.approx(full / data.n_units, abs=2e-3)
    # A change of 0.02 in the shape is two or three standard errors.
    total = total_log_likelihood(Known(data), lives)
    assert np.diff(total) == pytest.approx(np.diff(full), abs=0.2)
    assert decisions.predictive_check(Known(data)).p_value > 0.01


def test_pooling_keeps_covariate_levels_apart():
    data = sample(0, 20_000)
    lot = np.arange(data.lower.size) % 3
    few = pooled_rows(data.replace(covariates={"lot": lot}), 256)
    ages = np.bincount(few.covariates["lot"].astype(int), few.count * few.entry)
    assert few.lower.size < 1200
    assert ages == pytest.approx(np.bincount(lot, data.entry))


@pytest.mark.parametrize("design", DESIGNS)
def test_the_predictive_check_flags_a_wrong_law_and_seldom_the_true_one(design):
    samples = [sample(seed, 500, **design) for seed in range(60)]
    true, wrong = (
        [decisions.predictive_check(Known(data, shape)) for data in samples] for shape in (2, 4)
    )
    assert np.mean([bool(check.warning) for check in true]) < 0.12
    assert np.mean([bool(check.warning) for check in wrong]) > 0.9
    observed, expected = np.sum([[c.observed.sum(), c.expected.sum()] for c in true], axis=0)
    assert abs(observed - expected) < 3 * np.sqrt(observed)


def test_a_failure_at_its_truncation_age_is_taken_as_rounded():
    data = ex.LifeData.from_rows([0.4, 0.7, 0.9, 1], [0.4, 0.7, 0.9, 1], truncation=[1] * 4)
    assert decisions.predictive_check(Known(data)).expected.sum() < 8


def test_a_fitted_true_model_is_seldom_flagged_under_late_entry():
    flags = []
    for seed in range(40):
        data = sample(seed, 200)
        post = ex.PolyWeibull.default(data).fit(data)
        checks = decisions.predictive_check, decisions.prior_conflict, decisions.prior_sensitivity
        flags.append([bool(check(post, points=1024).warning) for check in checks])
    assert np.mean(flags, axis=0).max() < 0.12


RATE = ex.Exponential(ex.Gamma(20, 10))


def test_a_constant_rate_is_checked_alike_from_any_entry():
    rng = np.random.default_rng(0)
    new, entry = ex.LifeData(rng.exponential(2, 30)), rng.uniform(5, 9, 30)
    late = ex.LifeData.from_rows(new.lower + entry, new.upper + entry, entry=entry)
    one, other = RATE.fit(new), RATE.fit(late)
    agreeing = ex.Exponential(ex.Gamma(20, 20 * new.lower.mean()))
    shares = [decisions.prior_sensitivity(agreeing.fit(data)).data_share for data in (new, late)]
    assert shares[1] == pytest.approx(shares[0]) == pytest.approx(0.6, abs=0.05)
    levels = [decisions.prior_conflict(post).level_z for post in (one, other)]
    assert levels[1] == pytest.approx(levels[0])
    assert decisions.prior_conflict(other).warning


def test_leave_one_out_against_refitting():
    data = sample(0, 40) + ex.LifeData.from_rows([14], [14], entry=[2])
    model = ex.Exponential(ex.Gamma(1, 1))
    post, rows = model.fit(data), np.arange(data.lower.size)
    exact = sum(post.log_evidence - model.fit(data.take(rows != i)).log_evidence for i in rows)
    score = decisions.leave_one_out(post)
    assert score.refitted == 1
    assert score.elpd == pytest.approx(exact, abs=0.1)
    with pytest.raises(ex.InputError, match="same times"):
        decisions.compare({"late": post, "new": model.fit(data.replace(entry=None))})


def test_extrapolation_below_the_first_entry_and_past_truncation():
    post = Known(ex.LifeData.from_rows([1, 3], [1, INF], entry=[0.5, 0.6]))
    assert decisions.extrapolation(post, 1).unwatched_share == pytest.approx(0.25)
    assert "before 0.5; B1 rests" in decisions.extrapolation(post, 0.1, "B1").warning
    assert not decisions.extrapolation(post, 1, start=0.5).warning
    assert not decisions.extrapolation(post, 2.5).warning
    post = Known(ex.LifeData.from_rows([1], [1], truncation=[2]))
    assert "failed by 2" in decisions.extrapolation(post, 0.5).warning


def test_the_forecast_for_survivors_against_simulation():
    data = ex.LifeData.from_rows(
        [0.8, 0.5, 0.4], [INF] * 3, [5, 4, 3], entry=[0.6, 0.1, 0], truncation=[INF, 1.0, 0.6]
    )
    lives, total = np.random.default_rng(0).weibull(2, 2 * 10**6), 0
    for age, end, count in zip(data.lower, data.truncation, data.count, strict=True):
        fleets = lives[(lives > age) & (lives < end)][: 30_000 * count].reshape(-1, count)
        total, lives = total + (fleets < age + 0.3).sum(axis=1), lives[::-1][1000:]
    forecast, counts = survivors_forecast(Known(data), 0.3), np.arange(13)
    assert forecast.cdf(counts) == pytest.approx([(total <= k).mean() for k in counts], abs=0.01)


@pytest.mark.parametrize("threshold", [0.0, 0.5, 50.0])
def test_infinite_lives_and_zero_hazards_give_numbers(threshold):
    far = ex.LifeData.from_rows([40], [INF], entry=[30], truncation=[45])
    data = sample(0, 60, truncated=True) + sample(1, 60, inspected=True) + far
    post = Known(data, share=0.3, threshold=threshold)
    check = decisions.predictive_check(post)
    figures = [*check.expected, *check.observed, decisions.leave_one_out(post, refits=0).elpd]
    figures += [survivors_forecast(post, 1).mean(), decisions.prior_sensitivity(post, time=1).pull]
    figures.append(decisions.extrapolation(post, INF).unwatched_share)
    assert np.isfinite(figures).all()
