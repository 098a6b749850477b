import itertools
import math

import mpmath
import numpy as np
import pytest

from explorer.numerics.quadrature import gamma_integral as gi


def alternating_sum(a, b, times, counts):
    """log I by equation (1.2), with enough digits to survive its cancellation."""
    lost = sum(c * (1 + max(0, math.log10(b / t))) for t, c in zip(times, counts, strict=True))
    lost += max(0, -a) * max(0, math.log10(max(times) / b))
    with mpmath.workdps(60 + int(lost)):
        a, total = mpmath.mpf(a) + mpmath.mpf(10) ** -25, 0  # off the poles of Γ
        for taken in itertools.product(*(range(c + 1) for c in counts)):
            ways = math.prod(math.comb(c, k) for c, k in zip(counts, taken, strict=True))
            rate = b + mpmath.fsum(k * mpmath.mpf(t) for k, t in zip(taken, times, strict=True))
            total += (-1) ** sum(taken) * ways * rate**-a
        return mpmath.log(mpmath.gamma(a) * total)


def random_case(rng):
    counts = [[1], [2], [1, 1, 1], [3, 4], [40], [1, 12]][rng.integers(6)]
    a = rng.choice([0, 1e-3, 0.5, 1, 7.3, 300, 0.01 - sum(counts), 0.6 - sum(counts)])
    b = 10 ** rng.uniform(-5, 5)
    return a, b, b * 10 ** rng.uniform(-6, 8, len(counts)), counts


@pytest.mark.parametrize("seed", range(60))
def test_the_integral_and_its_moments_match_extended_precision(seed):
    a, b, times, counts = random_case(np.random.default_rng(seed))
    zeroth, first, second = (
        alternating_sum(mpmath.fadd(a, k, exact=True), b, times, counts) for k in range(3)
    )
    log_total, log_mean, spread = gi.integrate_table(a, math.log(b), np.log(times), counts)[:3]
    assert log_total == pytest.approx(float(zeroth), abs=2e-11)
    assert log_mean == pytest.approx(float(first - zeroth), abs=1e-10)
    assert spread == pytest.approx(float(mpmath.expm1(second + zeroth - 2 * first)), rel=1e-9)


@pytest.mark.parametrize("count", [10**3, 10**6, 10**9])
@pytest.mark.parametrize("b", [1e-9, 1.0, 1000.0])
def test_huge_counts_match_the_beta_function(count, b):
    # With a = 1 and t = 1, the substitution p = exp(-θ) gives B(b, count + 1).
    with mpmath.workdps(40):
        right = float(mpmath.log(mpmath.beta(b, count + 1)))
    found = gi.log_integral(1.0, math.log(b), np.zeros(1), np.array([float(count)]))
    assert found == pytest.approx(right, abs=1e-11, rel=1e-14)


def test_a_batch_broadcasts_and_skips_zero_counts():
    counts = np.array([[0, 0], [2, 0], [1, 3]])
    logs = gi.integrate_table([[2.0], [3.0]], 0.5, np.log([0.5, 2]), counts)[0]
    assert logs.shape == (2, 3)
    assert logs[1, 0] == pytest.approx(math.log(2) - 1.5)
    assert logs[0, 1] == pytest.approx(float(alternating_sum(2, math.exp(0.5), [0.5], [2])))


def test_a_divergent_integral_is_infinite():
    one = np.ones(1)
    assert gi.log_integral(-1.0, 0.0, one, one) == math.inf
    assert gi.log_integral(1.0, -math.inf, one, one) == math.inf


def test_the_rule_covers_a_slow_left_tail():
    nodes, weights = gi.rule(0.0, math.log(3), np.zeros(1), np.ones(1))
    # E log θ for the density (exp(-3θ) - exp(-4θ))/θ, from the derivative of (1.2) in a.
    assert weights @ nodes == pytest.approx(-np.euler_gamma - math.log(12) / 2, abs=1e-12)
