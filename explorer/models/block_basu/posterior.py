"""What both Block-Basu routes return, and the route by quadrature."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.paired import PairedData, checked_pairs
from explorer.errors import InputError, positive, probability, whole
from explorer.models.block_basu.likelihood import Likelihood
from explorer.models.block_basu.lives import (
    COMPONENTS,
    PARALLEL,
    SERIES,
    Outlasts,
    PairLives,
    branches,
    log_moment_factor,
)
from explorer.models.block_basu.pair import correlation
from explorer.models.block_basu.staggered import correct_for
from explorer.models.pairs.assumptions import constant_rate_warnings
from explorer.models.pairs.checks import unseen_cautions
from explorer.models.pairs.exponent import Exponent
from explorer.models.pairs.gamma_sums import LomaxSum
from explorer.models.pairs.grid import OnShares, RateGrid
from explorer.models.pairs.kernel import Exposures, RateKernel
from explorer.models.pairs.predictive import DrawnPredictive, SummedPredictive
from explorer.models.pairs.shares import OWN, RATES, Quantity, Shares
from explorer.models.posterior import Posterior
from explorer.models.predictive import DEFAULT_POINTS, MAX_POINTS, Predictive
from explorer.models.prior_parts import PriorPart, prior_part
from explorer.models.priors import Discrete
from explorer.numerics.arrays import Array, numbers, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.order_statistics import row_quantiles

if TYPE_CHECKING:
    from explorer.models.block_basu.model import BlockBasu

MEAN_LIVES = {
    "mean_life1": COMPONENTS[0],
    "mean_life2": COMPONENTS[1],
    "mean_life_series": SERIES,
    "mean_life_parallel": PARALLEL,
}
# Two stages whose log rates differ by less are moved this far apart, so that their terms do not
# cancel. That changes a reliability by less than 1e-5 at those nodes.
_LEAST_GAP = 0.005


def tie_cautions(data: PairedData) -> tuple[str, ...]:
    if not data.n_ties:
        return ()
    return (
        f"{data.n_ties:,} of the {data.n_pairs:,} pairs failed together, which Block-Basu rules "
        "out; each counts as component 2 failing just first. If such ties are real, use the "
        "Marshall-Olkin model.",
    )


class BlockBasuPosterior(Posterior):
    """The rates lambda1..lambda3 at `stress`, and the power of an accelerated test.

    Also, by name: "mean_life1", "mean_life2", "mean_life_series", and "mean_life_parallel".
    """

    model: "BlockBasu"
    data: PairedData
    #: The stress at which rates and lives are given: the model's reference, until `at` moves it.
    stress: float

    def __init__(self, model: "BlockBasu", data: PairedData) -> None:
        self.model, self.data, self.stress = model, data, model.reference
        self._seen = Likelihood.of(data, model.power is not None)
        self.names = tuple(RATES) if model.power is None else (*RATES, "power")
        self._fixed_points = lru_cache(maxsize=4)(self._points)
        self._cautions = tie_cautions(data) + _prior_cautions(model, data)

    @abstractmethod
    def _points(self, size: int, rng: np.random.Generator | None = None) -> tuple[Shares, Array]:
        """Shares, and log total rates at the central stress."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return constant_rate_warnings(self.data, self.model.power is not None) + super().warnings

    def at(self, stress: float) -> Self:
        """The same posterior, with rates and lives at another stress: equation (3.1)."""
        if self.model.power is None:
            raise InputError("The model has no power; give BlockBasu a prior for it.", "stress")
        moved = copy.copy(self)
        for name in ("_marginals", "_lives", "diagnostics"):
            moved.__dict__.pop(name, None)
        moved.stress = positive(stress, "stress")
        return moved

    def _log_acceleration(self) -> OnShares:
        """Lives and marginals hold this, not the posterior: a cycle would keep old grids alive."""
        shift = self._seen.shift(self.stress)
        return lambda shares: shares.exponent * shift

    def _known_names(self) -> tuple[str, ...]:
        return (*self.names, *MEAN_LIVES)

    def _moments_below(self, outlasts: Outlasts) -> float:
        """The power with which the density vanishes as the slowest rate of this life does."""
        a = [prior.a for prior in self.model.rates]
        failed = int(self.data.x_failed.sum()), int(self.data.y_failed.sum())
        limits = [a[1 - m] + a[2] + failed[1 - m] for m in outlasts]
        return min(limits, default=sum(a) + sum(failed)) * (1 - 1e-12)

    def _quantity(self, name: str) -> Quantity:
        speed = self._log_acceleration()
        if name in RATES:
            return Quantity(lambda at: at.log(RATES[name]) + speed(at))
        outlasts = MEAN_LIVES[name]
        limit = self._moments_below(outlasts)
        return Quantity(
            lambda at: speed(at) - log_moment_factor(at, outlasts, 1),
            lambda at: -1.0,
            limit,
            f"a mean life has moments only below its failures plus their prior, here {limit:.3g}",
        )

    def _marginal(self, name: str) -> Distribution:
        shares, log_total = self._fixed_points(DEFAULT_POINTS)
        if name == "power":
            return Sample(shares.exponent)
        quantity = self._quantity(name)
        return Sample(
            quantity.at(shares, log_total),
            moments_below=quantity.moments_below,
            moment_note=quantity.moment_note if quantity.moments_below <= 2 else "",
        )

    def _values(self, shares: Shares, log_total: Array) -> dict[str, Array]:
        values = {name: self._quantity(name).at(shares, log_total) for name in RATES}
        return values | {"power": shares.exponent} if "power" in self.names else values

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        return self._values(*self._points(size, rng))

    def prior_parts(self, points: int) -> list[PriorPart]:
        (shares, log_total), model = self._fixed_points(points), self.model
        log_total = log_total + shares.exponent * self._seen.shift(model.reference)
        parts = prior_part("the power P", model.power or 0.0, shares.exponent)
        for m, prior in enumerate(model.rates):
            parts += prior_part(f"λ{'₁₂₃'[m]}", prior, safe_exp(log_total + shares.log((m,))))
        return parts

    def _pair_lives(self, outlasts: Outlasts) -> Callable[[int], PairLives]:
        fixed_points, speed = self._fixed_points, self._log_acceleration()

        def lives(points: int) -> PairLives:
            shares, log_total = fixed_points(points)
            return PairLives(shares, log_total + speed(shares), outlasts)

        return lives

    def _life(self, outlasts: Outlasts) -> Predictive:
        return DrawnPredictive(self._pair_lives(outlasts), self._moments_below(outlasts))

    @cached_property
    def _lives(self) -> dict[Outlasts, Predictive]:
        return {outlasts: self._life(outlasts) for outlasts in MEAN_LIVES.values()}

    @property
    def series(self) -> Predictive:
        """The life of a new pair that needs both components."""
        return self._lives[SERIES]

    @property
    def parallel(self) -> Predictive:
        """The life of a new pair that needs only one."""
        return self._lives[PARALLEL]

    def component(self, which: int) -> Predictive:
        """The life of component 1 or 2 of a new pair."""
        return self._lives[COMPONENTS[whole(which, "which", 1, 2) - 1]]

    @property
    def predictive(self) -> Predictive:
        """The time to a new pair's first failure: `series`."""
        return self.series

    def correlation(self, points: int = DEFAULT_POINTS) -> Distribution:
        """The distribution of the correlation of the two lives, which is the same at any stress."""
        return Sample(self.correlations(whole(points, "points", 16, MAX_POINTS)))

    def correlations(self, points: int) -> Array:
        """That correlation at each of the points behind the lives."""
        return correlation(self._fixed_points(points)[0])

    def band_over_stress(
        self, name: str, stress: ArrayLike, level: float = 0.9, *, points: int = DEFAULT_POINTS
    ) -> Array:
        """The lower limit, median and upper limit of a rate or a mean life, at each stress."""
        if name not in RATES | MEAN_LIVES:
            raise InputError(f"name must be one of {', '.join(RATES | MEAN_LIVES)}.", "name")
        levels, tail = numbers(stress, "stress"), (1 - probability(level, "level")) / 2
        for extreme in (levels.min(initial=1), levels.max(initial=1)):
            self.at(extreme)
        shifts = np.log(levels.ravel() / self.stress)
        shares, log_total = self._fixed_points(whole(points, "points", 16, MAX_POINTS))
        values = self._quantity(name).at(shares, log_total + np.outer(shifts, shares.exponent))
        return row_quantiles(values, [tail, 0.5, 1 - tail]).reshape(3, *levels.shape)

    def update(self, data: PairedData) -> "BlockBasuPosterior":
        """The posterior after further pairs, at the same stress."""
        post = self.model.fit(self.data + checked_pairs(data))
        return post if self.model.power is None else post.at(self.stress)


class QuadraturePosterior(BlockBasuPosterior):
    """The total rate in closed form, and the rest on a grid."""

    method = "quadrature"

    def __init__(self, model: "BlockBasu", data: PairedData) -> None:
        super().__init__(model, data)
        seen, shift = self._seen, self._seen.shift(model.reference)
        a, b = np.array([(prior.a, prior.b) for prior in model.rates]).T
        constant = a @ np.log(b) - sum(map(math.lgamma, a))
        kernel = RateKernel(
            Exponent(model.power or Discrete([0])),
            seen.powers | {(m,): seen.powers.get((m,), 0) + a[m] for m in range(3)},
            seen.exposures + Exposures(np.array([shift]), b[:, None]),
            lambda power: constant + power * (seen.drift + a.sum() * shift),
            partial(correct_for, seen.staggered) if seen.staggered else None,
        )
        self._grid = RateGrid(kernel)
        self._fixed_points = lru_cache(maxsize=4)(self._grid.points)
        self.log_evidence = self._grid.uniform.log_integral

    def _points(self, size: int, rng: np.random.Generator | None = None) -> tuple[Shares, Array]:
        return self._grid.points(size, rng)

    def _marginal(self, name: str) -> Distribution:
        if name == "power":
            return self._grid.exponent_marginal()
        return self._grid.marginal(self._quantity(name))

    def _life(self, outlasts: Outlasts) -> Predictive:
        grid, speed = self._grid, self._log_acceleration()

        def log_moment(order: int) -> float:
            return grid.log_mean(
                lambda at: log_moment_factor(at, outlasts, order) - order * speed(at),
                lambda at: -order,
            )

        lives, curve = self._pair_lives(outlasts), partial(_curve, grid, speed, outlasts)
        return SummedPredictive(lives, self._moments_below(outlasts), curve, log_moment)


def _curve(grid: RateGrid, speed: OnShares, outlasts: Outlasts) -> LomaxSum:
    """Two stages with the rates fast > slow have R = (fast e^-slow t - slow e^-fast t)/gap."""
    weights, shares, shapes, log_means = grid.nodes(speed)

    def exponentials(parts: list[tuple[Array, Array | float]]) -> LomaxSum:
        mass = np.concatenate([weights * share for share, _ in parts])
        logs = np.concatenate([log_means + offset for _, offset in parts])
        return LomaxSum.merged(mass, np.ones(mass.size), np.tile(shapes, len(parts)), logs)

    own = shares.log(OWN)
    added: list[tuple[Array, Array | float]] = [
        (np.exp(shares.log((m,)) - own), 0.0) for m in OWN if m not in outlasts
    ]
    removed: list[tuple[Array, Array | float]] = []
    for chance, survivor in branches(shares, outlasts):
        gap = np.maximum(-survivor, _LEAST_GAP)
        share = np.exp(chance) / -np.expm1(-gap)
        added.append((share, (survivor - gap) / 2))
        removed.append((share * np.exp(-gap), (survivor + gap) / 2))
    return exponentials(added) - exponentials(removed) if removed else exponentials(added)


def _prior_cautions(model: "BlockBasu", data: PairedData) -> tuple[str, ...]:
    if not data.n_pairs:
        return ()
    cautions = []
    levels = len(data.stress_levels)
    if model.power is None and levels > 1:
        cautions.append(f"The model has no power, so it pools the pairs' {levels} stresses.")
    if model.power is not None and levels == 1:
        cautions.append("All pairs ran at one stress: the prior alone decides the power.")
    return (*cautions, *unseen_cautions(data))
