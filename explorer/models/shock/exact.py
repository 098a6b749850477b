"""The exact posterior of Gåsemyr and Natvig, Theorem 1."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammaln

from explorer.data.autopsy import AutopsyData
from explorer.models.exponential.mixture import FamilyMixture
from explorer.models.shock.diagram import Diagram
from explorer.models.shock.posterior import ShockPosterior
from explorer.models.shock.records import Records
from explorer.models.shock.summands import Summands
from explorer.numerics import progress
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.sampling.quasi_random import pick, quasi_random_points

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

_CELLS_AT_ONCE = 2**20


class ExactPosterior(ShockPosterior):
    """A mixture of `n_summands` products of generalized gammas, weighted as in (2.7)."""

    method = "exact"

    def __init__(
        self, model: "ShockModel", records: Records, previous: ShockPosterior | None = None
    ) -> None:
        super().__init__(model, records)
        start, new = Summands.of_gammas(model._a, model._b), records
        if isinstance(previous, ExactPosterior):
            data, seen = records.data, len(previous.data)
            start = previous._summands
            new = Records(records.wiring, AutopsyData(data.times[seen:], data.failed[seen:]))
        self._summands: Summands = start.given(new)
        self._index, logs = self._summands.index, self._summands.log_counts
        self.n_summands = logs.size
        self._families = []
        for shock, members in enumerate(self._index):
            progress.report(shock / len(self._index), "Integrating")
            self._families.append(self._summands.factors[shock].family())
            logs = logs + self._families[-1].log_totals[members]
        total = float(log_sum_exp(logs))
        self._weights = np.exp(logs - total)
        self.log_evidence = total + float(model._a @ np.log(model._b) - gammaln(model._a).sum())

    def _marginal(self, name: str) -> FamilyMixture:
        shock = self.names.index(name)
        return FamilyMixture(self._families[shock], np.bincount(self._index[shock], self._weights))

    def _mean_rates(self) -> Array:
        return np.array([self[name].mean() for name in self.names])

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        members = self._index[:, pick(self._weights, rng.random(size))]
        shocks = zip(self.names, self._families, members, strict=True)
        return {name: np.exp(family.log_draws(own, rng)) for name, family, own in shocks}

    def _spread(self, points: int) -> Array:
        first, *levels = quasi_random_points(points, len(self.names) + 1)
        shocks = zip(
            self._families, self._index[:, pick(self._weights, first)], levels, strict=True
        )
        return np.exp([family.log_quantiles(own, level) for family, own, level in shocks])

    def _averages(self, diagrams: list[Diagram], t: Array) -> Array:
        """Equation (2.12): within a summand the rates are independent, so means multiply."""
        cells = self.n_summands * max(len(self.names), *(len(d.rows) for d in diagrams))
        blocks, parts = np.array_split(t, max(1, min(t.size, t.size * cells // _CELLS_AT_ONCE))), []
        for done, block in enumerate(blocks):
            progress.report(done / len(blocks), "Predicting")
            chances = [
                family.shock_chances(block).take(members, axis=1)
                for family, members in zip(self._families, self._index, strict=True)
            ]
            parts.append([self._weights @ diagram.averaged(chances) for diagram in diagrams])
        return np.concatenate(parts, axis=1)
