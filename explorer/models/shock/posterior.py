"""What every route of the shock model returns, and the routes that end in weighted points."""

from abc import abstractmethod
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.data.autopsy import AutopsyData
from explorer.errors import positive, whole
from explorer.models.posterior import Posterior
from explorer.models.predictive import DEFAULT_POINTS, MAX_POINTS
from explorer.models.prior_parts import PriorPart, prior_part
from explorer.models.shock.diagram import Diagram
from explorer.models.shock.predictive import SystemPredictive
from explorer.models.shock.records import Records, checked_autopsy_data
from explorer.numerics import progress
from explorer.numerics.arrays import Array, frozen
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.sampling.quasi_random import pick, quasi_random_points

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

_CELLS_AT_ONCE = 2**20


def chances_best(gains: Array) -> Array:
    """The share of the columns in which each row is the largest; ties are split."""
    best = gains == gains.max(axis=0)
    return (best / best.sum(axis=0)).mean(axis=1)


class ShockPosterior(Posterior):
    """The rates theta1.. of the shocks, in the model's order. `predictive` is a system's life."""

    model: "ShockModel"
    data: AutopsyData
    #: The share of proposals that a Metropolis-Hastings sampler accepted; None for other routes.
    acceptance: float | None = None

    def __init__(self, model: "ShockModel", records: Records) -> None:
        self.model, self.data, self._records = model, records.data, records
        self.names = tuple(f"theta{shock + 1}" for shock in range(len(model.shocks)))

    @property
    def effective_size(self) -> float | None:
        """How many independent draws the result is worth, at the least; None if it is exact."""
        return min((d.ess for d in self.diagnostics.values()), default=None)

    @abstractmethod
    def _mean_rates(self) -> Array: ...

    @abstractmethod
    def _spread(self, points: int) -> Array:
        """Fixed, equally likely rates of shape (shocks, points)."""

    @abstractmethod
    def _averages(self, diagrams: list[Diagram], t: Array) -> Array:
        """The posterior mean of each diagram at each time."""

    @cached_property
    def predictive(self) -> SystemPredictive:
        # A long life needs every shock that hits one path to be slow.
        wiring = self._records.wiring
        order = (self.model._a @ wiring.path_shocks + self._records.path_arrivals).min()
        return SystemPredictive(
            wiring,
            self._spread,
            self._averages,
            self._mean_rates(),
            float(order),
            self.method == "exact",
        )

    def prior_parts(self, points: int) -> list[PriorPart]:
        lives: Any = self.predictive.lives(points)
        shocks = zip(self.model.shocks.items(), lives.rates, strict=True)
        return [
            part
            for (hit, prior), rates in shocks
            for part in prior_part(f"the rate of the shock to {' and '.join(hit)}", prior, rates)
        ]

    def removal_gains(
        self, time: float, *, points: int = DEFAULT_POINTS
    ) -> dict[tuple[str, ...], Distribution]:
        """For each shock, the rise in the system's reliability at `time` if it never came."""
        gains = self._gains(positive(time, "time"), whole(points, "points", 16, MAX_POINTS))
        return {shock: Sample(row) for shock, row in zip(self.model.shocks, gains, strict=True)}

    def best_removal(
        self, time: float, *, points: int = DEFAULT_POINTS
    ) -> dict[tuple[str, ...], float]:
        """For each shock, the probability that its removal gains the most at `time`."""
        gains = self._gains(positive(time, "time"), whole(points, "points", 16, MAX_POINTS))
        return dict(zip(self.model.shocks, chances_best(gains).tolist(), strict=True))

    def _gains(self, time: float, points: int) -> Array:
        lives: Any = self.predictive.lives(points)
        wiring, t = self._records.wiring, np.array([time])
        # Take the difference in whichever tail is small, where it keeps its digits.
        diagram = wiring.failed if lives.sf(t).mean() > 0.5 else wiring.working
        before, gains = diagram.at(lives.rates, t)[0], []
        for shock in range(len(self.names)):
            rates = lives.rates.copy()
            rates[shock] = 0
            gains.append(np.abs(diagram.at(rates, t)[0] - before))
        return np.array(gains)

    def update(self, data: AutopsyData, method: str = "auto", **options: Any) -> "ShockPosterior":
        """The posterior after further records.

        The exact route carries on from this mixture, and "moment_matched" proposes from this
        posterior's moments. `options` are those of `fit`.
        """
        return self.model._fit(self.data + checked_autopsy_data(data), method, self, **options)


class PointsPosterior(ShockPosterior):
    """Rates of shape (shocks, size), with weights that sum to one."""

    def __init__(self, model: "ShockModel", records: Records, rates: Array, weights: Array) -> None:
        super().__init__(model, records)
        self._rates, self._weights = rates, weights
        records.check_reach(self._mean_rates())

    def _mean_rates(self) -> Array:
        return self._rates @ self._weights

    def _marginal(self, name: str) -> Distribution:
        return Sample(self._rates[self.names.index(name)], self._weights)

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        drawn = self._rates[:, pick(self._weights, rng.random(size))]
        return dict(zip(self.names, drawn, strict=True))

    def _spread(self, points: int) -> Array:
        chosen = pick(self._weights[self._by_life], quasi_random_points(points, 1)[0])
        return self._rates.take(self._by_life[chosen], axis=1)

    @cached_property
    def _by_life(self) -> Array:
        """The points in order of reliability, so that every k-th of them spans the lives evenly.

        In their own order, every second one would fall in the same half of one rate's range.
        """
        wiring = self._records.wiring
        early = 0.5 / (self._mean_rates() @ wiring.path_shocks).min()
        return np.argsort(wiring.working.at(self._rates, np.array([early]))[0])

    def _averages(self, diagrams: list[Diagram], t: Array) -> Array:
        rates, weights = self._rates, self._weights
        blocks, parts = np.array_split(t, 1 + t.size * weights.size // _CELLS_AT_ONCE), []
        for done, block in enumerate(blocks):
            progress.report(done / len(blocks), "Predicting")
            parts.append([diagram.at(rates, block) @ weights for diagram in diagrams])
        return np.concatenate(parts, axis=1)


class ChainPosterior(PointsPosterior):
    """A sampler's rates, of shape (shocks, chains, draws)."""

    def __init__(self, model: "ShockModel", records: Records, rates: Array) -> None:
        flat = np.ascontiguousarray(rates.reshape(len(rates), -1))
        super().__init__(model, records, flat, np.full(flat.shape[1], 1 / flat.shape[1]))
        self.chains = MappingProxyType(dict(zip(self.names, frozen(rates), strict=True)))
