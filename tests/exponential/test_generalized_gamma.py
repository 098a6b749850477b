import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import explorer as ex
from tests.support import reference

CASES = {name: case for name, case in reference("shock")["cases"].items() if "single" in name}
HARD = [
    (2, 40, 0.5, 60),
    (0, 3, 1, 1),
    (0, 1e-6, 1, 40),
    (0.01, 1e5, 1e-3, 2),
    (150, 2, 0.02, 30),
]


def law_of(name):
    given = CASES[name]["inputs"]
    return ex.GeneralizedGamma(given["a"], given["b"], given["left_censoring_times"])


def signed_sum(a, b, time, count, term):
    """Σ ± term(a, rate) / rate^a over the signed mixture (1.6), at the working precision."""
    a = mpmath.mpf(a) + mpmath.mpf(10) ** -30
    rates = [b + k * mpmath.mpf(time) for k in range(count + 1)]
    return mpmath.fsum(
        (-1) ** k * math.comb(count, k) * term(a, rate) / rate**a for k, rate in enumerate(rates)
    )


@pytest.mark.parametrize("name", CASES)
def test_the_reference_cases(name):
    law, right = law_of(name), CASES[name]["results"]
    found = {
        "integral": math.exp(law.log_integral),
        "mean": law.mean(),
        "sd": law.std(),
        "predictive_survival": law.predictive.sf(CASES[name]["inputs"]["prediction_times"]),
    }
    for quantity, value in found.items():
        assert value == pytest.approx(right[quantity]["value"], rel=1e-9, abs=0)


@pytest.mark.parametrize(("a", "b", "time", "count"), HARD)
def test_tails_quantiles_and_prediction_keep_ten_digits(a, b, time, count):
    law = ex.GeneralizedGamma(a, b, [time], [count])
    with mpmath.workdps(180):
        total = signed_sum(a, b, time, count, lambda a, rate: 1)

        def right(term):
            return pytest.approx(float(signed_sum(a, b, time, count, term) / total), 1e-10, 0)

        for level in (1e-25, 1e-6, 0.3, 0.9, 1 - 1e-9):
            x = law.ppf(level)
            below = right(lambda a, rate, x=x: mpmath.gammainc(a, 0, rate * x, regularized=True))
            assert law.cdf(x) == below
            assert level == pytest.approx(below.expected, rel=1e-9, abs=0)
        assert law.sf(x) == right(lambda a, r: 1 - mpmath.gammainc(a, 0, r * x, regularized=True))
        assert law.pdf(x) == right(
            lambda a, r: (r * x) ** a * mpmath.exp(-r * x) / x / mpmath.gamma(a)
        )
        for s in np.array([1e-9, 1, 30]) / law.mean():
            assert law.predictive.sf(s) == right(lambda a, r, s=s: (r / (r + s)) ** a)
            assert law.predictive.cdf(s) == right(lambda a, r, s=s: 1 - (r / (r + s)) ** a)
            assert law.predictive.pdf(s) == right(
                lambda a, r, s=s: a * (r / (r + s)) ** a / (r + s)
            )


def test_the_printed_sum_is_right_until_it_cancels():
    for name in ("single_m0", "single_m3", "single_m3_shape_zero"):
        law = law_of(name)
        assert law.alternating_sum() == pytest.approx(math.exp(law.log_integral), rel=1e-11)
    law = law_of("single_m60_equal")
    assert abs(law.alternating_sum()) > 1e20 * math.exp(law.log_integral)
    with pytest.raises(ex.InputError, match="terms"):
        ex.GeneralizedGamma(1, 1, np.arange(1, 40)).alternating_sum()


@pytest.mark.parametrize("a", [0.02, 1, 40])
def test_without_times_it_is_a_gamma(a):
    law, gamma = ex.GeneralizedGamma(a, 3), stats.gamma(a, scale=1 / 3)
    x = gamma.ppf([0.01, 0.5, 0.999])
    assert law.ppf([0.01, 0.5, 0.999]) == pytest.approx(x, rel=1e-9, abs=0)
    assert law.logpdf(x) == pytest.approx(gamma.logpdf(x))
    assert law.pdf(0) == pytest.approx(gamma.pdf(0))
    assert (law.matched_gamma().a, law.matched_gamma().b) == pytest.approx((a, 3))
    assert law.predictive.hazard([1, 1e200]) == pytest.approx([a / 4, a / 1e200], rel=1e-9, abs=0)


@pytest.mark.parametrize(("a", "b", "time", "count"), [*HARD, (3, 1e9, 1, 10**9)])
def test_draws_and_lives_follow_the_cdf(a, b, time, count):
    law = ex.GeneralizedGamma(a, b, [time], [count])
    assert stats.kstest(law.rvs(4000, seed=1), law.cdf).pvalue > 1e-3
    rates = law.predictive.lives(500).hazard(np.ones(1))[:, 0]
    assert law.cdf(rates) == pytest.approx((np.arange(500) + 0.5) / 500, abs=1e-5)


def test_the_far_predictive_tail_is_a_power():
    life = ex.GeneralizedGamma(0.5, 3, [1, 2]).predictive
    t = np.array([1e5, 1e8, 1e100])
    assert life.hazard(t) * (t + 4.5) == pytest.approx(2.5, rel=1e-8)
    assert life.hazard(1e300) == pytest.approx(2.5e-300, rel=1e-9, abs=0)
    assert life.sf(1e100) / life.sf(1e8) == pytest.approx(1e-230, rel=1e-6, abs=0)


def test_moments_that_do_not_exist_are_infinite():
    law = ex.GeneralizedGamma(1, 3, [2])
    # I(0, 3, 2) / I(1, 3, 2), by Frullani's integral.
    assert law.predictive.mean() == pytest.approx(math.log(5 / 3) / (1 / 3 - 1 / 5), rel=1e-11)
    assert law.moment(-2) == law.predictive.var() == math.inf
    assert "t^-2" in law.predictive.moment_note


def test_it_is_a_value():
    law = ex.GeneralizedGamma(1, 2, [3, 1, 3])
    assert {law} == {eval(repr(law), {"GeneralizedGamma": ex.GeneralizedGamma})}
    assert law.counts.tolist() == [1, 2]
    assert law.cdf([-1, 0, 1e-300, 1e300, np.inf]).tolist() == [0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ((-1, 1), "a"),
        ((0, 1), "a"),
        ((1, 0, [1]), "b"),
        ((1, 1, [0]), "times"),
        ((0, 1e-200, [1]), "b"),
        ((1, 1, [1], [0.5]), "counts"),
        ((1, 1, [1], [1, 1]), "counts"),
        ((1, 1, np.arange(1, 100_002)), "times"),
    ],
)
def test_bad_parameters_are_refused(arguments, field):
    with pytest.raises(ex.InputError) as caught:
        ex.GeneralizedGamma(*arguments)
    assert caught.value.field == field
