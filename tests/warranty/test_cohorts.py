import numpy as np
import pytest
from scipy import stats

import explorer as ex
from explorer.analyses.warranty.records import Records
from explorer.data.examples.warranty import BAD_COHORT, BAD_FACTOR
from tests.warranty.simulated import compressors, lifelong, seen, triangle


def test_the_examples_bad_cohort_is_found():
    fit = ex.fit_warranty(ex.examples.warranty_returns())
    assert fit.cohorts.unusual == (BAD_COHORT,)
    assert fit.cohorts.ratio(BAD_COHORT) == pytest.approx(BAD_FACTOR, rel=0.25)
    assert fit.cohorts.labels[np.argmax(fit.residuals().sum(axis=1))] == BAD_COHORT
    low, high = fit.cohorts.allowed
    outside = (fit.cohorts.observed < low) | (fit.cohorts.observed > high)
    assert (outside == (fit.cohorts.p_values < 0.05)).all()


def test_with_one_age_it_is_fishers_exact_test():
    check = Records(ex.warranty_data([900, 1500], [[14], [11]])).cohort_check
    exact = stats.hypergeom(2400, 900, 25).sf(13)
    assert check.p_values == pytest.approx([4 * exact] * 2, rel=0.01)


@pytest.mark.parametrize("size", [300, 100_000])
def test_false_alarms_allow_for_the_number_of_cohorts(size):
    rng = np.random.default_rng(0)
    checks = [Records(triangle(size, np.ones(12), rng)).cohort_check for _ in range(200)]
    # The 99.9% points of binomials with the stated rates, 5% and 1%.
    assert sum(bool(check.unusual) for check in checks) <= 21
    assert sum(bool(check.spread) for check in checks) <= 8
    assert sum(bool(check.periods) for check in checks) <= 8


def test_cohorts_set_apart_mend_the_forecast():
    factors = np.ones(12)
    factors[[2, 7, 9]] = 0.4, 4, 2
    counts = lifelong(50_000, factors, np.random.default_rng(0))
    later = sum(row[12 - i : 18 - i].sum() for i, row in enumerate(counts))
    pooled = ex.fit_warranty(ex.warranty_data([50_000] * 12, seen(counts))).forecast(6, points=256)
    assert {"8", "10"} <= set(pooled.fit.cohorts.high) and "3" in pooled.fit.cohorts.low
    assert 0.001 < pooled.unusual_apart.total.cdf(later) < 0.999 < pooled.total.cdf(later)
    assert "cannot be trusted" in pooled.warnings[0]


def test_a_broad_spread_says_that_the_interval_is_too_narrow():
    rng = np.random.default_rng(0)
    fit = ex.fit_warranty(triangle(100_000, rng.lognormal(0, 0.3, 24), rng))
    assert "too narrow" in fit.forecast(3, points=64).warnings[0]


def test_late_claims_blame_the_period_and_no_cohort():
    rows = seen(lifelong(20_000, np.ones(12), np.random.default_rng(0)))
    for row in rows:
        row[-1] //= 2
    fit = ex.fit_warranty(ex.warranty_data([20_000] * 12, rows))
    assert [ago for ago, _, _ in fit.cohorts.periods] == [0] and not fit.cohorts.unusual
    assert "not all in yet" in fit.forecast(3, points=64).warnings[0]


def test_a_table_by_age_has_no_cohorts_to_check():
    assert ex.fit_warranty(compressors()).cohorts is None
    with pytest.raises(ex.InputError, match="no cohort 'May'"):
        ex.fit_warranty(compressors(), apart=["May"])
