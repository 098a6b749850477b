"""Sequential Monte Carlo with tempering, and parallel Metropolis chains. Points are columns."""

import math
from collections.abc import Callable

import numpy as np

from explorer.numerics import progress
from explorer.numerics.arrays import Array, normalised
from explorer.numerics.sampling.quasi_random import pick
from explorer.numerics.sampling.t_mixture import TMixture

_MOST_STAGES = 200
# Stands for log 0, so that differences of it are not NaN.
_NOWHERE = -1e300


class Target:
    """A log density taken a block of points at a time, with a progress report before each."""

    def __init__(self, log_density: Callable[[Array], Array], block: int) -> None:
        self._log_density, self._block = log_density, block
        self.stage = 0.0, "Finding the posterior"

    def __call__(self, points: Array) -> Array:
        parts = []
        for start in range(0, points.shape[1], self._block):
            progress.report(*self.stage)
            parts.append(self._log_density(points[:, start : start + self._block]))
        return np.maximum(np.concatenate(parts), _NOWHERE)


def anneal(target: Target, start: TMixture, size: int, rng: np.random.Generator) -> Array:
    """Draws of start^(1 - power) × density^power, as the power rises to 1.

    Del Moral, Doucet and Jasra (2006), Sequential Monte Carlo samplers.
    """

    def state(points: Array) -> Array:
        base = start.log_density(points)
        return np.vstack([points, base, target(points) - base])

    def move(to: Array, log_odds: Array | float) -> float:
        new = state(to)
        log_odds = log_odds + new[-2] - now[-2] + power * (new[-1] - now[-1])
        accepted = log_odds > -rng.standard_exponential(size)
        np.copyto(now, new, where=accepted)
        return float(accepted.mean())

    now, power, d = state(start.draw(size, rng)), 0.0, start.centres.shape[1]
    for stage in range(_MOST_STAGES):
        target.stage = 0.4 * stage / (stage + 8), target.stage[1]
        step = _next_step(now[-1][now[-1] > _NOWHERE], 1 - power)
        weights, power = normalised(step * now[-1]), power + step
        # Each half moves by a mixture fitted to the other, or both would huddle in their own.
        middle = int(np.searchsorted(np.cumsum(weights), 0.5))
        proposals = [
            TMixture.fit(now[:d, other], weights[other], 1 + d // 2, 5, rng)
            for other in (slice(middle, None), slice(middle + 1))
        ]
        now = now[:, pick(weights, (np.arange(size) + rng.random()) / size)]
        unmoved = 1.0
        for _ in range(4):
            to = [proposal.draw(size // 2, rng) for proposal in proposals]
            moves = zip(proposals, np.hsplit(now[:d], 2), to, strict=True)
            log_odds = [q.log_density(old) - q.log_density(new) for q, old, new in moves]
            unmoved *= 1 - move(np.hstack(to), np.concatenate(log_odds))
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
        weights = normalised(step * log_ratios)
        return bool(weights @ weights < 3 / weights.size)

    if keeps_enough(most):
        return most
    low, high = -50.0, 0.0
    for _ in range(9):
        middle = (low + high) / 2
        low, high = (middle, high) if keeps_enough(most * math.exp(middle)) else (low, middle)
    return most * math.exp(low)


class Chains:
    """Metropolis chains that jump by draws of a mixture, and walk by its local covariances."""

    def __init__(self, target: Target, points: Array, rng: np.random.Generator) -> None:
        self._target, self._rng = target, rng
        self.points, self._logs = points.copy(), target(points)
        #: Which chains have jumped, and so no longer depend on where they started.
        self.renewed = np.zeros(points.shape[1], dtype=bool)

    def run(self, proposal: TMixture, sweeps: int) -> Array:
        """Each sweep's jump proposals and states, of shape (2, dimensions + 1, sweeps, chains).

        The last row of each is the log ratio of the density to the proposal.
        """
        rng, (d, size) = self._rng, self.points.shape
        record, everyone = np.empty((2, d + 1, sweeps, size)), np.arange(size)
        log_q, shares = proposal.split(self.points)

        def move(to: Array, component: Array | None) -> tuple[Array, Array]:
            logs, (new_log_q, new_shares) = self._target(to), proposal.split(to)
            if component is None:
                correction = log_q - new_log_q
            else:
                correction = np.log(new_shares[component, everyone] / shares[component, everyone])
            accepted = logs - self._logs + correction > -rng.standard_exponential(size)
            for old, new in ((self.points, to), (self._logs, logs), (log_q, new_log_q)):
                np.copyto(old, new, where=accepted)
            shares[:, accepted] = new_shares[:, accepted]
            return accepted, logs - new_log_q

        for sweep in range(sweeps):
            record[0, :d, sweep] = to = proposal.draw(size, rng)
            jumped, record[0, d, sweep] = move(to, None)
            self.renewed |= jumped
            component = (np.cumsum(shares[:-1], axis=0) < rng.random(size)).sum(axis=0)
            steps = proposal.factors[component] @ rng.standard_normal((size, d, 1))
            move(self.points + steps[..., 0].T * np.exp(rng.uniform(-2.3, -0.4, size)), component)
            record[1, :d, sweep], record[1, d, sweep] = self.points, self._logs - log_q
        return record
