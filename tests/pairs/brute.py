"""Plain Gauss-Legendre sums over the three rates, sharing no code with the library."""

import numpy as np
from scipy import stats


def rate_grid(highs, points=60, square=False):
    """Broadcast rates from 0 to `highs`, and weights. `square` crowds the points near 0."""
    z, w = np.polynomial.legendre.leggauss(points)
    z, w = (z + 1) / 2, w / 2
    z, w = (z**2, 2 * z * w) if square else (z, w)
    rates = np.meshgrid(*(high * z for high in highs), indexing="ij", sparse=True)
    return rates, np.einsum("i,j,k->ijk", w, w, w) * np.prod(highs)


def block_basu_likelihood(data, l1, l2, l3, power=0.0):
    """From the joint survival function and its derivatives, pair by pair."""
    total, own, product = l1 + l2 + l3, l1 + l2, 1.0
    stress = np.ones(data.n_pairs) if data.stress is None else data.stress
    for x, y, fx, fy, v in zip(data.x, data.y, data.x_failed, data.y_failed, stress**power):  # noqa: B905
        swap = x > y or (x == y and fy)
        early, late, f_early, f_late = (y, x, fy, fx) if swap else (x, y, fx, fy)
        a, b = (l2, l1) if swap else (l1, l2)
        first = total / own * np.exp(-(a * early + (b + l3) * late) * v)
        second = 0 if f_early else l3 / own * np.exp(-total * late * v) * (total * v) ** f_late
        product = product * (first * (a * v) ** f_early * ((b + l3) * v) ** f_late - second)
    return product


def gamma_prior(priors, rates):
    first, second, third = (
        stats.gamma.pdf(x, p.a, scale=1 / p.b) for p, x in zip(priors, rates, strict=True)
    )
    return first * second * third


def assert_uniform(levels):
    """Each column holds posterior cdfs at the truth, which a right posterior makes uniform."""
    for column in np.transpose(levels):
        assert stats.kstest(column, "uniform").pvalue > 1e-3
