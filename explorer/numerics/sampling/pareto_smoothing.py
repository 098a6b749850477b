"""Pareto-smoothed importance sampling, after Vehtari, Simpson, Gelman, Yao and Gabry (2024)."""

import math

import numpy as np

from explorer.numerics.arrays import Array, log_sum_exp

#: Above this tail shape, an importance estimate cannot be trusted.
LARGEST_TAIL_SHAPE = 0.7


def smoothed_log_weights(log_ratios: Array) -> tuple[Array, Array]:
    """Normalised log weights and the Pareto shape k, for ratios of shape (problems, draws).

    The largest weights give way to the quantiles of a generalised Pareto fitted to them. Where
    no weight is twice the mean there is no tail to fit, and k is given as 0.
    """
    logs = log_ratios - log_ratios.max(axis=1, keepdims=True)
    draws = logs.shape[1]
    length = math.ceil(min(draws / 5, 3 * math.sqrt(draws)))
    shapes = np.zeros(len(logs))
    rows = np.flatnonzero(np.exp(logs).mean(axis=1) < 0.5)
    top = np.argpartition(logs[rows], -length - 1, axis=1)[:, -length - 1 :]
    top = np.take_along_axis(top, np.argsort(logs[rows[:, None], top], axis=1), axis=1)
    largest = np.exp(logs[rows[:, None], top])
    with np.errstate(all="ignore"):
        k, scale = _fit_pareto(largest[:, 1:] - largest[:, :1])
        levels = (np.arange(length) + 0.5) / length
        smooth = largest[:, :1] + (scale / k)[:, None] * np.expm1(-k[:, None] * np.log1p(-levels))
        smooth = np.minimum(np.log(smooth), 0)
    fitted = np.isfinite(smooth).all(axis=1)
    logs[rows[fitted, None], top[fitted, 1:]] = smooth[fitted]
    # A fit fails on a flat tail, which is harmless, or on one that a few draws rule.
    shapes[rows] = np.where(fitted, k, np.where(largest[:, 0] > 0.1, 0, np.inf))
    return logs - log_sum_exp(logs, axis=1)[:, None], shapes


def _fit_pareto(excess: Array) -> tuple[Array, Array]:
    """The shape and scale of each sorted row, by Zhang and Stephens (2009), with k shrunk to ½."""
    n = excess.shape[1]
    nodes = 30 + int(math.sqrt(n))
    spacing = 1 - np.sqrt(nodes / (np.arange(nodes) + 0.5))
    b = 1 / excess[:, -1:] + spacing / (3 * excess[:, int(n / 4 + 0.5) - 1, None])
    k = np.array([np.log1p(-column[:, None] * excess).mean(axis=1) for column in b.T]).T
    profile = n * (np.log(-b / k) - k - 1)
    best = (b * np.exp(profile - log_sum_exp(profile, axis=1)[:, None])).sum(axis=1)
    shape = np.log1p(-best[:, None] * excess).mean(axis=1)
    return (n * shape + 5) / (n + 10), -shape / best
