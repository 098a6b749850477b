"""Adaptive importance sampling of a density in up to about ten dimensions, with its integral.

A population is annealed from a wide start to find every mode (Del Moral, Doucet and Jasra 2006).
A Student mixture is fitted to it and refitted to its own weighted points (Cappé et al. 2008).
The answer comes from fresh, evenly spread points of that mixture, so a poor search costs
precision, which the weights reveal, and not correctness. Points are columns.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.numerics import progress
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.even_points import pick
from explorer.numerics.t_mixture import TMixture

LogDensity = Callable[[Array], Array]

_ROUND, _MOST_ROUNDS, _MOST_STAGES = 8192, 8, 200
_MOST_GROWTH = 16


@dataclass(frozen=True)
class WeightedPoints:
    """Points with the log ratio of the density to their proposal."""

    points: Array
    log_ratios: Array

    @cached_property
    def log_integral(self) -> float:
        return float(log_sum_exp(self.log_ratios)) - math.log(self.log_ratios.size)

    @cached_property
    def weights(self) -> Array:
        return _normalised(self.log_ratios)

    @property
    def effective_size(self) -> float:
        """Kish's: how many independent draws the points are worth, were they random."""
        return float(1 / (self.weights @ self.weights))


class _Target:
    """A log density taken a block of points at a time, with a progress report before each."""

    def __init__(self, log_density: LogDensity, block: int) -> None:
        self._log_density, self._block = log_density, block
        self.stage = 0.0, ""

    def __call__(self, points: Array) -> Array:
        parts = []
        for start in range(0, points.shape[1], self._block):
            progress.report(*self.stage)
            parts.append(self._log_density(points[:, start : start + self._block]))
        return np.concatenate(parts)


def importance_sample(
    log_density: LogDensity,
    centre: Array,
    spread: Array,
    effective: int,
    rng: np.random.Generator,
    block: int = _ROUND,
) -> WeightedPoints:
    """Aim for `effective` draws' worth. `centre` ± 2 `spread` should cover the modes."""
    d, target = centre.size, _Target(log_density, block)
    start = TMixture(np.ones(1), centre[None], np.diag(spread)[None])
    population = _anneal(target, start, 512 * math.ceil(d / 2), rng)
    pool = [(population, np.full(population.shape[1], 0.25))]
    proposal = TMixture.fit(*pool[0], 2 + d, 10, rng)

    def weigh(size: int) -> WeightedPoints:
        points, log_proposal = proposal.spread(size)
        return WeightedPoints(points, target(points) - log_proposal)

    for done in range(_MOST_ROUNDS):
        target.stage = 0.5 + 0.4 * done / _MOST_ROUNDS, "Weighing the posterior"
        sample = weigh(_ROUND)
        share = sample.effective_size / _ROUND
        if share > (0.75 if done == 0 else 0.6 - 0.07 * done):
            break
        # Capped weights let a region that was missed in, without letting one point take over.
        capped = np.minimum(sample.weights, 1 / math.sqrt(_ROUND) / 4)
        heavy = capped > 0.02 / _ROUND
        pool.append((sample.points[:, heavy], capped[heavy] * capped.sum() / (capped @ capped)))
        points, weights = (np.hstack(part) for part in zip(*pool[-4:], strict=True))
        proposal = TMixture.fit(points, weights, (2 + d) * min(2 + done, 5), 12, rng)
    size = _ROUND
    while sample.effective_size < effective and size < _MOST_GROWTH * max(effective, _ROUND):
        target.stage = 0.9, "Weighing the posterior"
        size *= min(2 ** math.ceil(math.log2(effective / sample.effective_size)), 4)
        sample = weigh(size)
    return sample


def _normalised(logs: Array) -> Array:
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def _anneal(target: _Target, start: TMixture, size: int, rng: np.random.Generator) -> Array:
    """Draws of start^(1 - power) × density^power, as the power rises to 1."""

    def state(points: Array) -> Array:
        base = start.log_density(points)
        return np.vstack([points, base, np.maximum(target(points), -1e300) - base])

    def move(to: Array, log_odds: Array | float) -> float:
        new = state(to)
        log_odds = log_odds + new[-2] - now[-2] + power * (new[-1] - now[-1])
        accepted = log_odds > -rng.standard_exponential(size)
        np.copyto(now, new, where=accepted)
        return float(accepted.mean())

    target.stage = 0.0, "Finding the posterior"
    now, power, d = state(start.draw(size, rng)), 0.0, start.centres.shape[1]
    for stage in range(_MOST_STAGES):
        target.stage = 0.5 * stage / (stage + 8), "Finding the posterior"
        step = _next_step(now[-1], 1 - power)
        weights, power = _normalised(step * now[-1]), power + step
        proposal = TMixture.fit(now[:d], weights, 2 + d, 5, rng)
        now = now[:, pick(weights, (np.arange(size) + rng.random()) / size)]
        unmoved = 1.0
        for _ in range(4):
            to = proposal.draw(size, rng)
            unmoved *= 1 - move(to, proposal.log_density(now[:d]) - proposal.log_density(to))
            if unmoved < 0.4:
                break
            # Differences between members follow ridges that the mixture has not learnt.
            strides = now[:d, rng.permutation(size)] - now[:d, rng.permutation(size)]
            move(now[:d] + strides * np.exp(rng.uniform(-3.5, -0.5, size)), 0.0)
        if power > 1 - 1e-12:
            break
    return now[:d]


def _next_step(log_ratios: Array, most: float) -> float:
    """The largest rise of the power that keeps a third of the population in effect."""

    def keeps_enough(step: float) -> bool:
        weights = _normalised(step * log_ratios)
        return bool(weights @ weights < 3 / weights.size)

    if keeps_enough(most):
        return most
    low, high = -50.0, 0.0
    for _ in range(9):
        middle = (low + high) / 2
        low, high = (middle, high) if keeps_enough(most * math.exp(middle)) else (low, middle)
    return most * math.exp(low)
