"""Adaptive importance sampling of a density in up to about ten dimensions, with its integral.

A population is annealed from a wide start to find every mode. A Student mixture is fitted to it
and refitted to its own weighted points (Cappé et al. 2008). If it then fits well, the answer
comes from evenly spread points of that mixture. If not, the density has thin arms in which a
few points would take all the weight. Markov chains then cover those, and the two kinds of draws
are joined by the bridge of Meng and Wong (1996), whose weights are bounded. Points are columns.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from explorer.numerics.arrays import Array, log_sum_exp, normalised
from explorer.numerics.roots import solve_increasing
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS
from explorer.numerics.sampling.quasi_random import pick
from explorer.numerics.sampling.sequential_monte_carlo import Chains, Target, anneal
from explorer.numerics.sampling.t_mixture import TMixture

_ROUND = 8192
# The share of a round's points that must count, for the mixture to be used alone.
_GOOD_SHARES = 0.75, 0.55, 0.45
_HOPELESS_SHARE = 0.15
_SWEEPS, _ADAPTATIONS = 8, 6
_MOST_POINTS_PER_DRAW = 20


@dataclass(frozen=True)
class WeightedPoints:
    """Points whose weights sum to one, and the log of the density's integral."""

    points: Array
    weights: Array
    log_integral: float
    #: How many independent draws the points are worth, and the standard error of the log
    #: integral. Evenly spread points do better than these say.
    effective_size: float
    log_integral_error: float


def importance_sample(
    log_density: Callable[[Array], Array],
    centre: Array,
    spread: Array,
    effective: int,
    rng: np.random.Generator,
    block: int = _ROUND,
) -> WeightedPoints:
    """Aim for `effective` draws' worth. `centre` ± 2 `spread` should cover the modes."""
    start = TMixture(np.ones(1), centre[None], np.diag(spread)[None])
    return sample_by_annealing(Target(log_density, block), start, effective, rng)


def sample_near_mode(
    target: Target, start: TMixture, effective: int, rng: np.random.Generator
) -> WeightedPoints:
    """For a density with one mode that `start` nearly fits. It anneals only if that is not so."""
    target.stage = 0.2, "Weighing the posterior"
    sample = _weigh(target, start, _ROUND)
    for good in _GOOD_SHARES:
        share = sample.effective_size / _ROUND
        if share < _HOPELESS_SHARE / 3:
            break
        proposal = TMixture.fit(sample.points, _capped(sample.weights), 3, 8, rng)
        size = _ROUND * 2 ** max(math.ceil(math.log2(effective / good / _ROUND)), 0)
        final = _weigh(target, proposal, size)
        if final.effective_size > good * size:
            return final
        sample = final if size == _ROUND else _weigh(target, proposal, _ROUND)
    return sample_by_annealing(target, start, effective, rng)


def _capped(weights: Array) -> Array:
    """Capped weights let a region that was missed in, without letting one point take over."""
    return np.minimum(weights, 1 / math.sqrt(_ROUND) / 4)


def sample_by_annealing(
    target: Target, start: TMixture, effective: int, rng: np.random.Generator
) -> WeightedPoints:
    """For any density whose modes `start` covers."""
    d = start.centres.shape[1]
    population = anneal(target, start, 512 * math.ceil(d / 2), rng)
    points, weights = population, np.full(population.shape[1], 0.25)
    for done, good in enumerate(_GOOD_SHARES):
        target.stage = 0.4 + 0.05 * done, "Weighing the posterior"
        proposal = TMixture.fit(points, weights, (2 + d) * (1 + done), 10, rng)
        sample = _weigh(target, proposal, _ROUND)
        share = sample.effective_size / _ROUND
        if share > good and sample.effective_size < effective:
            size = _ROUND * 2 ** math.ceil(math.log2(effective / sample.effective_size))
            sample = _weigh(target, proposal, size)
        if share > good and sample.effective_size >= effective:
            return sample
        if done and share < _HOPELESS_SHARE:
            break
        capped = _capped(sample.weights)
        heavy = capped > 0.02 / _ROUND
        points = np.hstack([points, sample.points[:, heavy]])
        weights = np.r_[weights, capped[heavy] * capped.sum() / (capped @ capped)]
    return _with_chains(target, proposal, population, effective, rng)


def _weigh(target: Target, proposal: TMixture, size: int) -> WeightedPoints:
    points, log_proposal = proposal.spread(size)
    log_ratios = target(points) - log_proposal
    weights = normalised(log_ratios)
    log_integral, squares = float(log_sum_exp(log_ratios)) - math.log(size), weights @ weights
    error = math.sqrt(max(squares - 1 / size, 0))
    return WeightedPoints(points, weights, log_integral, float(1 / squares), error)


def _with_chains(
    target: Target, proposal: TMixture, population: Array, effective: int, rng: np.random.Generator
) -> WeightedPoints:
    # Chains that the mixture was fitted to would sit where it is high, and bias the integral low.
    pilot, chains = (Chains(target, half, rng) for half in np.hsplit(population, 2))
    d, size = chains.points.shape
    for adaptation in range(_ADAPTATIONS):
        target.stage = 0.55 + 0.2 * adaptation / _ADAPTATIONS, "Following the posterior's ridges"
        sample = _bridge(pilot.run(proposal, _SWEEPS + 4), 0.0)
        chosen = pick(sample.weights, (np.arange(2 * _ROUND) + 0.5) / (2 * _ROUND))
        chosen, counts = np.unique(chosen, return_counts=True)
        points, weights = sample.points[:, chosen], counts.astype(float)
        proposal = TMixture.fit(points, weights, 3 * (2 + d), 10, rng)
        chains.run(proposal, _SWEEPS)
        if adaptation and chains.renewed.mean() > 0.97:
            break
    records: list[Array] = []
    budget = _MOST_POINTS_PER_DRAW * effective / (size * _SWEEPS)
    while True:
        for _ in range(len(records) or 1):
            done = len(records) / (len(records) + budget / 2)
            target.stage = 0.75 + 0.25 * done, "Weighing the posterior"
            records.append(chains.run(proposal, _SWEEPS))
        sample = _bridge(np.concatenate(records, axis=2), 1 - float(chains.renewed.mean()))
        # A sample too small to be of use is worth a longer wait.
        patience = 3 if sample.effective_size < FEWEST_EFFECTIVE_DRAWS else 0.75
        if sample.effective_size >= effective or len(records) >= patience * budget:
            return sample


def _bridge(record: Array, unmixed: float) -> WeightedPoints:
    """Weigh the record of `Chains.run` as one sample from the proposal and the density together.

    `unmixed` is the share of chains that may still be where the annealing left them.
    """
    _, rows, sweeps, size = record.shape
    # The chains' states count as this many independent draws for each proposal.
    worth = 0.25
    log_odds = np.maximum(record[:, -1], -1e250)
    shift = float(np.median(log_odds[1]))
    log_odds = log_odds - shift + math.log(worth)
    scale = np.array([1, worth])[:, None, None] / (worth * sweeps * size)

    def excess(log_integral: Array) -> tuple[Array, Array]:
        shares = expit(log_odds - log_integral[0])
        total = (scale * shares).sum()
        return np.array([-np.log(total)]), np.array([(scale * shares * (1 - shares)).sum() / total])

    log_integral = solve_increasing(excess, np.zeros(1))
    weights = scale * expit(log_odds - log_integral[0])
    points = record[:, :-1].swapaxes(0, 1)
    flat = weights.ravel() / weights.sum()
    # The chains are independent, so the spread of their sums gives the errors.
    centred = points.reshape(rows - 1, -1) - (points.reshape(rows - 1, -1) @ flat)[:, None]
    errors = ((centred * flat).reshape(rows - 1, -1, size).sum(axis=1) ** 2).sum(axis=1)
    spreads = centred**2 @ flat
    # Points that have all fallen onto one are worth a single draw.
    variance = (errors / spreads).max() + unmixed**2 if spreads.all() else 1.0
    error = weights.sum(axis=(0, 1)).std() * math.sqrt(size) / excess(log_integral)[1][0]
    return WeightedPoints(
        points.reshape(rows - 1, -1),
        flat,
        shift + float(log_integral[0]),
        float(1 / variance),
        math.hypot(error, unmixed),
    )
