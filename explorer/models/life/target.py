"""A life model with its data, as the engine takes it: coordinates, and where to start in them."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri_exp

from explorer.data.life import LifeData
from explorer.models.engine.priors import centre_and_spread, transform_of
from explorer.models.life.ages import Ages
from explorer.models.life.coordinates import Coordinates
from explorer.models.life.likelihood import Likelihood
from explorer.models.life.populations import Defective, Single
from explorer.models.life.priors import LOG_MEDIAN_HAZARD, Part, Priors
from explorer.models.life.values import Parameters, Values
from explorer.models.priors import Prior
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.sampling.quasi_random import quasi_random_normals, quasi_random_points

# Condensing and checking so few costs more than it saves; with two parameters, twice as many.
_FEW_TERMS = 48
_CELLS_AT_ONCE, _POINTS_AT_ONCE = 100_000, 8192
# About how many terms a kernel sums in the time that NumPy takes for one.
_KERNEL_GAIN = 8
_STARTS_FOR_TWO_PARTS, _STARTS_FOR_ONE_PART = 24, 4


@dataclass(frozen=True, eq=False)
class Problem:
    """What every system of coordinates shares. `design` is measured from the priors' conditions."""

    law: Single
    priors: Priors
    data: LifeData
    design: Array
    flat: bool = False

    @property
    def has_threshold(self) -> bool:
        return isinstance(self.priors.parts[0].others.get("threshold"), Prior)

    @cached_property
    def likelihood(self) -> Likelihood:
        return Likelihood.of(self.data, self.design, self.has_threshold and not self.flat)

    @property
    def has_kinks(self) -> bool:
        """Whether the threshold can pass an age in the data, where the likelihood has a kink."""
        if not self.has_threshold:
            return False
        first = self.likelihood.first_failures()[0].min(initial=np.inf)
        return any(each.logs.min() < first for each in self.likelihood.sums)

    @cached_property
    def regression(self) -> tuple[Array, Array, Array]:
        """The design where the failures are; and rough coefficients, with their spreads."""
        beliefs = list(self.priors.coefficients.values())
        if not beliefs:
            return np.zeros(0), np.zeros(0), np.zeros(0)
        means = np.array([b.median() if isinstance(b, Prior) else b for b in beliefs])
        sds = np.array([b.std() if isinstance(b, Prior) else 1e-9 for b in beliefs])
        if not self.data.lower.size:
            return np.zeros(means.size), means, sds
        ages = Ages(self.data)
        weights = ages.weights * (max(ages.failed, 1e-9) / ages.weights.sum())
        centre = self.design @ weights / weights.sum()
        centred = (self.design - centre[:, None]) * sds[:, None]
        covariance = np.linalg.inv((centred * weights) @ centred.T + np.eye(means.size))
        misses = ages.logs - ages.log_typical - means / sds @ centred
        found = means + sds * (covariance @ (centred @ (weights * misses)))
        return centre, found, sds * np.sqrt(covariance.diagonal())

    @cached_property
    def ages(self) -> Ages:
        """The data's ages, brought to the conditions where the failures are."""
        centre, coefficients, _ = self.regression
        return Ages(self.data, coefficients @ (self.design - centre[:, None]))

    def targets(self, fineness: int) -> Sequence["LifeTarget"] | None:
        """See `integrate_condensed`."""
        likelihood = self.likelihood
        if fineness:
            more = self.law.has_share or self.design.size or len(self.law.family.parameters) > 2
            if likelihood.size <= _FEW_TERMS * (1 if more else 2):
                return None
            origin = -math.inf
            if self.has_threshold and (firsts := likelihood.first_failures()[0]).size:
                origin = float(firsts.min())
            likelihood = likelihood.condensed(fineness, origin)
            if likelihood.size > 0.8 * self.likelihood.size:
                return None
        own = Coordinates(self.law, self.priors, likelihood, None, self.flat)
        if not self.data.lower.size:
            return [LifeTarget(self, own)]
        pivoted = replace(own, pivot=(self._log_pivot, self.regression[0]))
        if not pivoted.pivots:
            return [LifeTarget(self, own)]
        systems = [own, pivoted] if self._prior_decides_level else [pivoted, own]
        return [LifeTarget(self, system) for system in systems]

    @cached_property
    def _log_pivot(self) -> float:
        ages = self.ages
        log_age = ages.log_typical if isinstance(self.law, Defective) else ages.log_pivot
        if "threshold" in self.priors.parts[0].others:
            return math.log(ages.past_first(math.exp(log_age)))
        return log_age

    @cached_property
    def _prior_decides_level(self) -> bool:
        level, ages = self.priors.parts[0].level, self.ages
        assert level is not None and isinstance(level.belief, Prior)
        if self.flat:
            return False
        spread = centre_and_spread(level.belief)[1]
        if transform_of(level.belief).is_identity:
            spread /= ages.typical
        if level.kind != "hazard":
            spread /= ages.log_sd or 1
        return spread * math.sqrt(ages.failed) < 0.7


@dataclass(frozen=True, eq=False)
class LifeTarget:
    problem: Problem
    coordinates: Coordinates

    def log_density(self, points: Array) -> Array:
        """Log prior plus log likelihood."""
        likelihood, size, parts = self.coordinates.likelihood, points.shape[1], []
        cells = max(likelihood.cells(self.problem.law), likelihood.size // _KERNEL_GAIN)
        step = min(max(_CELLS_AT_ONCE // cells, 4), _POINTS_AT_ONCE)
        for start in range(0, size, step):
            if start and likelihood.size > 500:
                progress.report(start / size, "Summing over the rows")
            p, logs = self.coordinates.parameters(points[:, start : start + step])
            parts.append(logs + likelihood.log(self.problem.law, p))
        if len(parts) == 1:
            self._latest.append((points, p))
        return np.concatenate(parts)

    def known_points(self) -> Array:
        """Some points, if possible those whose parameters are at hand."""
        return self._latest[-1][0] if self._latest else self.starts()[0]

    def parameters(self, points: Array) -> Parameters:
        """The last two answers are kept, since every marginal asks for the same grid."""
        for known, found in tuple(self._latest):
            if known is points:
                return found
        with np.errstate(all="ignore"):
            found = self._unweighed.parameters(points)[0]
        self._latest.append((points, found))
        return found

    @cached_property
    def _unweighed(self) -> Coordinates:
        return replace(self.coordinates, weighs=False)

    @cached_property
    def _latest(self) -> deque[tuple[Array, Parameters]]:
        return deque(maxlen=2)

    def starts(self) -> tuple[Array, Array]:
        return self._starts

    @cached_property
    def _starts(self) -> tuple[Array, Array]:
        problem, priors = self.problem, self.problem.priors
        count = 1 if problem.law.family.unimodal and not self._may_drift else _STARTS_FOR_ONE_PART
        if problem.law.has_share:
            count = _STARTS_FOR_TWO_PARTS if len(priors.parts) > 1 else _STARTS_FOR_ONE_PART
        with np.errstate(all="ignore"):
            rows = self._coefficients(count) + self._others(count)
            rows += self._share_and_levels(count, [z for z, _ in rows])
        starts = np.array([z for z, _ in rows]).reshape(len(rows), count)
        return starts, np.array([spread for _, spread in rows], dtype=float)

    @property
    def _may_drift(self) -> bool:
        """Under truncation, the likelihood can rise again as a shape nears 0."""
        data = self.problem.data
        return self.problem.flat and (data.entry is not None or data.truncation is not None)

    def _others(self, count: int) -> list[tuple[Array, float]]:
        """The family's guesses, weighed against the priors, and scattered if there are several."""
        problem, guess, weight, rows = self.problem, {}, 0.0, []
        if problem.data.lower.size and (sd := problem.ages.log_sd):
            guess = problem.law.family.guess(problem.ages.log_typical, sd)
            weight = 1.5 * (problem.ages.failed - 1)
        unknown = [
            (name, belief, part.suffix)
            for part in problem.priors.parts
            for name, belief in part.others.items()
            if isinstance(belief, Prior)
        ]
        scatter = quasi_random_normals(count, len(unknown) + 4)[4:] if count > 1 else None
        for k, (name, prior, suffix) in enumerate(unknown):
            transform = self.coordinates.transform(name, prior, suffix)
            z, spread = centre_and_spread(prior)
            if transform != transform_of(prior):
                z = float(transform.coordinate(np.array(prior.median())))
            width = min(spread, 1.5)
            if name == "threshold" and self.coordinates.firsts[0].size:
                z, spread, width = 1.5, 1.5, 2.5
            elif name in guess and np.isfinite(own := transform.coordinate(np.array(guess[name]))):
                z = (z / spread**2 + weight * float(own)) / (spread**-2 + weight)
                spread, width = (spread**-2 + weight) ** -0.5, min(width, 0.8)
                if self._may_drift and not problem.law.has_share and not transform.is_identity:
                    width = 3.0
            elif transform.is_identity:
                width = spread
            moves = np.zeros(1) if scatter is None else width * scatter[k]
            rows.append((z + moves, spread if transform.is_identity else min(spread, 2.0)))
        return rows

    def _coefficients(self, count: int) -> list[tuple[Array, float]]:
        _, values, spreads = self.problem.regression
        rows = []
        for k, (name, prior) in enumerate(self.problem.priors.coefficients.items()):
            if isinstance(prior, Prior):
                transform = self.coordinates.transform(name, prior)
                z, spread = values[k], spreads[k]
                if not transform.is_identity:
                    z, spread = centre_and_spread(prior)
                rows.append((np.full(count, z), spread))
        return rows

    def _share_and_levels(self, count: int, before: list[Array]) -> list[tuple[Array, float]]:
        problem, system, priors = self.problem, self.coordinates, self.problem.priors
        unknown = [p for p in priors.parts if p.level and isinstance(p.level.belief, Prior)]
        levels = quasi_random_points(count, 4) if count > 1 else np.full((4, 1), 0.5)
        rows = []
        if not problem.data.lower.size:
            beliefs = [priors.share, *(part.level.belief for part in unknown if part.level)]
            pairs = [centre_and_spread(prior) for prior in beliefs if isinstance(prior, Prior)]
            if system.orders:
                pairs[-1] = 0.0, 1.0
            return [(np.full(count, z), spread) for z, spread in pairs]
        ages = problem.ages
        spread = (ages.failed + 1) ** -0.5
        failed = min(-math.expm1(-ages.hazard_by(ages.oldest)), 0.95)
        if isinstance(priors.share, Prior):
            share = failed * levels[1] if len(priors.parts) > 1 else failed ** (1 - levels[0] ** 3)
            z = system.transform("share", priors.share).coordinate(share)
            if system.pivots:
                z = np.log((share - failed / 2) / (1 - share))
            rows.append((np.where(np.isfinite(z), z, 0), 2 * spread))
        if system.pivots:
            assert system.pivot is not None
            total = ages.hazard_by(math.exp(system.pivot[0]))
            if system.pivots_on_score:
                return [(np.full(count, -ndtri_exp(-total)), 0.7 * spread)]
            if isinstance(priors.share, float):
                total /= priors.share
            return [*rows, (np.full(count, math.log(math.expm1(total) if rows else total)), spread)]
        # The other coordinates give the shapes, with which the levels can be placed on the data.
        filled = [*before, *(z for z, _ in rows), *[np.zeros(count)] * len(unknown)]
        p = system.parameters(np.array(filled).reshape(len(filled), count))[0]
        shift = problem.regression[0] @ p.coefficients
        if len(priors.parts) > 1:
            places = ages.quantiles(np.sort(levels[2:], axis=0))
            # The second part may lie mostly beyond the data.
            places[1, ::3] = math.log(ages.oldest) + (1 - failed) * levels[3, ::3] + 0.05
            totals = [LOG_MEDIAN_HAZARD] * 2
        else:
            age = ages.past_first(ages.typical)
            places = np.full((1, count), math.log(age))
            totals = [LOG_MEDIAN_HAZARD if rows else math.log(ages.hazard_by(age))]
        for j, part in enumerate(priors.parts):
            if part in unknown:
                problem.law.family.set_level(
                    places[j] - shift, np.full(count, totals[j]), p.parts[j]
                )
                z, width = self._level(part, p.parts[j])
                if j and system.orders:
                    z = np.log(np.expm1(np.maximum(places[1] - places[0], 0.05)))
                rows.append((z, width))
        return rows

    def _level(self, part: Part, values: Values) -> tuple[Array, float]:
        """The coordinate of a level that has been placed, or the prior's if that is firmer."""
        level, family = part.level, self.problem.law.family
        assert level is not None and isinstance(level.belief, Prior)
        stated = level.full_range(family).value(level.coordinate(family, values)[0])
        transform = self.coordinates.level_transform(part)
        z, (centre, spread) = transform.coordinate(stated), centre_and_spread(level.belief)
        if not self.problem.flat:
            z = np.clip(z, centre - 3 * spread, centre + 3 * spread)
        usual = self.problem.ages.typical if transform.is_identity else 1.0
        return np.where(np.isfinite(z), z, centre), min(spread, 0.5 * usual)
