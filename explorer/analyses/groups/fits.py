"""A posterior for each of a few groups, under priors that treat the groups alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from explorer.analyses.groups.anchor import life_prior
from explorer.analyses.groups.columns import Grouping
from explorer.analyses.groups.hierarchy import fit_hierarchy
from explorer.analyses.groups.lot_posterior import LotPosterior
from explorer.data.life import LifeData
from explorer.models.life import Groups, LifeModel
from explorer.models.life.ages import Ages
from explorer.models.life.effects import Effect
from explorer.models.life.posterior import LifePosterior
from explorer.models.priors import Normal, Prior
from explorer.numerics.arrays import Array

# No group has this label, since it stands for a missing value.
_CENTRE = ""


@dataclass(frozen=True)
class Contrasts(Groups):
    """Groups without a reference, by Helmert's orthonormal contrasts.

    Independent, equal priors on these make the groups exchangeable. The prior on the level of
    life holds at a mean of the groups, weighted by `shares`.
    """

    shares: tuple[float, ...] = ()

    def names(self, column: str) -> tuple[str, ...]:
        return tuple(f"{column}[contrast {k}]" for k in range(1, len(self.levels)))

    def settled(self, values: Array, column: str) -> Self:
        return self

    def design(self, values: Array, column: str) -> Array:
        named = values != _CENTRE
        super().design(values[named], column)
        size = len(self.levels)
        ranks = np.arange(1, size)[:, None]
        basis = (ranks * np.eye(size)[1:] - np.tri(size - 1, size)) / np.sqrt(ranks * (ranks + 1))
        members = np.array([values == level for level in self.levels])
        return basis @ (members - np.outer(self.shares, named))

    def centre(self, values: Array, weights: Array, column: str) -> str:
        return _CENTRE

    def default_prior(self, values: Array) -> Prior:
        # The log ratio of any two groups is then Normal(0, 4), as with `Groups`.
        return Normal(0.0, 4 / math.sqrt(2))


def joint_model(
    data: LifeData, groups: Grouping, family: Any, effects: Mapping[str, Effect]
) -> LifeModel:
    """The model with a common shape. In `data`, the groups' column must hold their labels."""
    weights = groups.totals(Ages(data).weights)
    contrasts = Contrasts(levels=groups.labels, shares=tuple((weights / weights.sum()).tolist()))
    usual = LifeModel.default(data, family, effects={groups.column: contrasts, **effects})
    # Under the usual prior on the hazard, the ratio's interval covers too seldom.
    priors = {name: prior for name, prior in usual.priors.items() if not name.startswith("H(")}
    percent, life = life_prior(Ages(data))
    priors[f"B{percent:f}"] = life
    return LifeModel(family, priors, effects=usual.effects, prior_at=usual.prior_at)


def separate_fits(data: LifeData, groups: Grouping, joint: LifeModel) -> list[LifePosterior]:
    """Each group alone, with its own shape and its own effects, at the joint model's references."""
    effects: dict[str, Any] = {n: e for n, e in joint.effects.items() if n != groups.column}
    centred = {name: replace(e, reference=joint.prior_at[name]) for name, e in effects.items()}
    percent, prior = life_prior(Ages(data))
    priors = {name: joint.priors[name] for name in effects} | {f"B{percent:f}": prior}
    references, found = {name: effect.reference for name, effect in effects.items()}, []
    for k in range(groups.size):
        own = data.take(groups.codes == k)
        model = LifeModel.default(own, joint.family, effects=centred, priors=priors)
        found.append(model.fit(own).at(references))
    return found


def separate_lot_fits(
    data: LifeData, groups: Grouping, lots: Grouping, family: str
) -> list[LotPosterior]:
    """Each group's typical lot, with the group's own shape and its own spread between lots."""
    prior, found = life_prior(Ages(data)), []
    for k in range(groups.size):
        rows = groups.codes == k
        kept, codes = np.unique(lots.codes[rows], return_inverse=True)
        own = Grouping(lots.column, tuple(lots.labels[j] for j in kept), codes)
        fit = fit_hierarchy(family, data.take(rows), own, prior=prior)
        found.append(LotPosterior(fit, "typical", 0))
    return found
