"""Adaptive importance sampling on fixed, evenly spread points.

Gåsemyr and Natvig propose from a product of moment-matched gammas. This keeps their marginals,
joins them by a Gaussian copula, and matches them to the posterior itself in a few rounds.
Nothing is random, so curves do not shimmer as a prior moves.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammaln

from explorer.models.shock.posterior import PointsPosterior
from explorer.models.shock.proposal import Proposal, blended_density, blended_points
from explorer.models.shock.records import Records
from explorer.numerics.arrays import Array, log_sum_exp, normalised
from explorer.numerics.sampling.quasi_random import pick, quasi_random_points

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

FEWEST_EFFECTIVE_POINTS = 1000
_HEAVIEST_WEIGHT = 0.01
_MOST_UNSEEN = 0.005
_FIRST_POINTS, _MOST_POINTS = 4096, 2**16
_MOST_ROUNDS = 12


class ImportancePosterior(PointsPosterior):
    """Without `points`, it takes more until they are worth a thousand independent draws."""

    method = "importance"

    def __init__(self, model: "ShockModel", records: Records, points: int | None = None) -> None:
        target, size = Target(model, records), points or _FIRST_POINTS
        proposals = [target.adapted(None), *map(target.adapted, target.masked_shocks())]
        while True:
            logs, log_density = blended_points(proposals, size)
            rates, heights = target.at(logs)
            weights = normalised(heights - log_density)
            worth = _worth(weights)
            even = worth >= FEWEST_EFFECTIVE_POINTS and weights.max() <= _HEAVIEST_WEIGHT
            if points or even or worth < 0.005 * size or size >= _MOST_POINTS:
                break
            proposals[0], size = Proposal.matching(logs, rates, weights, target.bounds), 4 * size
        super().__init__(model, records, rates, weights)
        log_total = float(log_sum_exp(heights - log_density))
        constant = float(model._a @ np.log(model._b) - gammaln(model._a).sum())
        self.log_evidence = log_total - math.log(size) + constant
        if not even:
            self._cautions = (
                f"The weighted points are worth {worth:,.0f} independent draws and the heaviest "
                f"holds {weights.max():.1%} of the weight (at least {FEWEST_EFFECTIVE_POINTS:,} "
                f"and at most {_HEAVIEST_WEIGHT:.0%} are good). Take more points, or use "
                "method='gibbs'.",
            )
        elif target.unseen_mass(proposals, logs, weights, heights, log_total) > _MOST_UNSEEN:
            self._cautions = (
                "The posterior has a second mode, with two shocks exchanged, that the weighted "
                "points missed. Use method='gibbs'.",
            )

    @property
    def effective_size(self) -> float:
        return _worth(self._weights)


class Target:
    """The unnormalised posterior density of the log rates."""

    def __init__(self, model: "ShockModel", records: Records) -> None:
        self._a, self._b, self._records = model._a, model._b, records
        self.bounds = np.array([model._a + records.certain_arrivals, model._b + records.exposures])

    def at(self, logs: Array) -> tuple[Array, Array]:
        """The rates, and the log density."""
        rates = np.exp(np.clip(logs, -700, 700), order="C")
        return rates, self._a @ logs - self._b @ rates + self._records.log_likelihood(rates)

    def masked_shocks(self) -> list[int]:
        """The shocks that the system survives, and that hardly any autopsy rules out.

        Such a shock may come at once in every system. That is a mode of its own, often too small
        to be stumbled on and yet far enough out to hold most of the rate's variance.
        """
        records = self._records
        failed_time = records.data.times[~records.data.is_working].sum()
        survived = ~records.wiring.system._is_cut[list(records.wiring.hits)]
        return np.flatnonzero(survived & (records.exposures < 0.05 * failed_time)).tolist()

    def adapted(self, favoured: int | None) -> Proposal:
        """A proposal for the posterior, or for the posterior times one rate squared."""
        proposal, arrived = self.first_guess(favoured), False
        size = 512 if self._a.size < 7 else 2048 if favoured is None else 1024
        for _ in range(_MOST_ROUNDS):
            logs, log_density = proposal.points(size)
            rates, heights = self.at(logs)
            ratios = heights - log_density + (0 if favoured is None else 2 * logs[favoured])
            # Move only as far towards the posterior as these points can vouch for.
            power = 1.0
            while _worth(weights := normalised(power * ratios)) < 0.15 * size:
                power *= 0.6
            proposal = Proposal.matching(logs, rates, weights, self.bounds)
            if power == 1 and (arrived or _worth(weights) > 0.25 * size):
                break
            arrived = power == 1
        return proposal

    def first_guess(self, favoured: int | None) -> Proposal:
        """Broad, and alike for like shocks, so that it covers mirror-image modes."""
        records, a, arrivals = self._records, self._a, np.zeros(self._a.size)
        for group in records.groups:
            if group.diagram is not records.wiring.working:
                arrivals += group.counts.sum() * ~group.outside / math.sqrt((~group.outside).sum())
        shapes = a + np.sqrt(1 + records.certain_arrivals + np.minimum(arrivals, 3)) - 1
        means = (a + arrivals) / (self._b + records.data.times.sum())
        if favoured is not None:
            shapes[favoured] = a[favoured] + 4
            means[favoured] = max(shapes[favoured] / self.bounds[1, favoured], means[favoured])
        return Proposal.independent(shapes, means, self.bounds)

    def unseen_mass(
        self, proposals: list[Proposal], logs: Array, weights: Array, heights: Array, total: float
    ) -> float:
        """Roughly, the mass of mirror images so far from the proposals that one point there would
        outweigh all the rest. Even weights say nothing of a mode that no point came near."""
        mirrors = self._records.wiring.mirrors
        if not len(mirrors):
            return 0.0
        tries = max(128 // len(mirrors), 8)
        chosen = pick(weights, quasi_random_points(tries, 1)[0])
        images = logs[:, chosen][mirrors.T].reshape(len(logs), -1)
        there, shares = self.at(images)[1], np.full(len(proposals), 1 / len(proposals))
        unseen = there - blended_density(proposals, images, shares) > total
        gains = np.minimum(there - np.tile(heights[chosen], len(mirrors)), 0)
        return float(np.exp(gains) @ unseen) / tries


def _worth(weights: Array) -> float:
    return float(1 / (weights @ weights))
