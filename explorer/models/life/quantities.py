"""A life model's named quantities and its lives, as functions of the engine's points."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.models.engine import Quantity
from explorer.models.life.effects import Effect, design_at
from explorer.models.life.family import LogLocationScale
from explorer.models.life.lives import PopulationLives
from explorer.models.life.moments import NO_LIMIT, Moments
from explorer.models.life.own_families import Family
from explorer.models.life.priors import Belief, Part
from explorer.models.life.target import LifeTarget
from explorer.models.life.values import Parameters
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array
from explorer.numerics.transform import POSITIVE, REAL, Transform


@dataclass(frozen=True, eq=False)
class Quantities:
    """Times and lives are given under `conditions`; the priors hold under `origin`."""

    target: LifeTarget
    effects: Mapping[str, Effect]
    origin: Mapping[str, Any]
    conditions: Mapping[str, Any]

    @cached_property
    def design(self) -> Array:
        return design_at(self.effects, self.conditions) - design_at(self.effects, self.origin)

    def at(self, conditions: Mapping[str, Any] | None, more: Mapping[str, Any]) -> "Quantities":
        if not isinstance(conditions, Mapping | None):
            raise InputError("Give the conditions by name, as in at(celsius=30).", "conditions")
        changed = {**self.conditions, **(conditions or {}), **more}
        design_at(self.effects, changed)
        return Quantities(self.target, self.effects, self.origin, changed)

    @cached_property
    def moments(self) -> Moments:
        problem = self.target.problem
        return Moments(problem.law, problem.priors, problem.data)

    def parameters(self, points: Array) -> Parameters:
        return self.target.parameters(points)

    def lives(self, points: Array) -> PopulationLives:
        return PopulationLives(self.target.problem.law, self.parameters(points), self.design)

    def check_family(self, family: Family, point: Array) -> None:
        """Refuse a user's function that is no cumulative hazard there, over the data's ages."""
        problem, p = self.target.problem, self.parameters(point[:, None])
        ends = problem.ages.quantiles(np.zeros(1))[0], np.log(problem.ages.oldest)
        x = np.linspace(*ends, 32) - problem.regression[0] @ p.coefficients
        for part in p.parts:
            family.check(x, part)

    @cached_property
    def _table(self) -> dict[str, tuple[int | None, str]]:
        """By name: the part that a quantity belongs to, and its name there."""
        problem = self.target.problem
        family, parts = problem.law.family, list(enumerate(problem.priors.parts))
        table: dict[str, tuple[int | None, str]] = {}
        if problem.law.has_share:
            table["share"] = None, "share"
        table |= {name + part.suffix: (j, name) for j, part in parts for name in family.parameters}
        table |= {name: (None, name) for name in problem.priors.coefficients}
        for j, part in parts:
            if isinstance(family, LogLocationScale):
                for name in ("mu", "sigma"):
                    table.setdefault(name + part.suffix, (j, name))
            if part.level and part.level.kind == "quantile":
                table[part.level.name] = j, "stated"
        return table

    @property
    def known_names(self) -> tuple[str, ...]:
        return tuple(self._table)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        """Those of the model itself, fixed or not."""
        family = self.target.problem.law.family
        return tuple(
            key for key, (j, name) in self._table.items() if j is None or name in family.parameters
        )

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The uncertain parameters."""
        return tuple(name for name in self.parameter_names if not self._is_fixed(name))

    def _belief(self, part: Part, name: str) -> Belief:
        plain = "shape" if name == "sigma" and name not in part.others else name
        return part.others[plain] if plain in part.others or not part.level else part.level.belief

    def _is_fixed(self, key: str) -> bool:
        (j, name), priors = self._table[key], self.target.problem.priors
        if j is None:
            return not isinstance(priors.coefficients.get(name, priors.share), Prior)
        if isinstance(self._belief(priors.parts[j], name), Prior):
            return False
        # A fixed B-life leaves the scale to the shape, and a fixed scale to the conditions.
        start = self.target.starts()[0][:, :1]
        values = self._coordinate(key, np.hstack([start, start + 0.37 * np.eye(len(start))]))
        return bool(np.ptp(values) <= 1e-13 * (1 + abs(values[0])) or (values == values[0]).all())

    def _located(self, key: str, points: Array) -> tuple[Array, Transform]:
        (j, name), p = self._table[key], self.parameters(points)
        problem = self.target.problem
        if j is None:
            if name not in problem.priors.coefficients:
                return p.population.coordinates[name]
            return p.effects.coordinates[name]
        family, values, level = problem.law.family, p.parts[j], problem.priors.parts[j].level
        shift = self.design @ p.coefficients
        with np.errstate(all="ignore"):
            if name not in family.parameters:
                if name == "sigma":
                    return -values.log("shape"), POSITIVE
                if name == "mu":
                    return values.log("scale") + shift, REAL
                assert level is not None
                return level.coordinate(family, values)[0] + shift, POSITIVE
            if name not in family.times or not self.design.any():
                return values.coordinates[name]
            if family.parameters[name].is_identity:
                return values[name] * np.exp(shift), REAL
            return values.log(name) + shift, POSITIVE

    def _coordinate(self, key: str, points: Array) -> Array:
        return self._located(key, points)[0]

    def quantity(self, key: str) -> Quantity | float:
        """A name's function of the points, or its fixed value."""
        if self._is_fixed(key):
            z, transform = self._located(key, self.target.starts()[0])
            return float(transform.value(z)[0])
        transform = self._located(key, self.target.known_points())[1]
        (j, name), problem, limit = self._table[key], self.target.problem, NO_LIMIT
        if j is not None and name == problem.law.family.level:
            limit = self.moments.of_level(problem.priors.parts[j])
        return Quantity(partial(self._coordinate, key), transform, *limit)

    def b_life(self, share: float) -> Quantity:
        limit = self.moments.of_quantile(share)
        return Quantity(partial(self._log_b_life, share), POSITIVE, *limit)

    def _log_b_life(self, share: float, points: Array) -> Array:
        return self.lives(points).log_ppf(share)
