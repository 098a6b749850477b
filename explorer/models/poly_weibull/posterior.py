"""What every poly-Weibull route returns, and the routes that end in a gamma mixture."""

import math
from abc import abstractmethod
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError
from explorer.models.poly_weibull.marginals import describe_scale
from explorer.models.poly_weibull.mixture import RateMixture, Rates
from explorer.models.poly_weibull.moments import MomentLimits
from explorer.models.poly_weibull.observations import other_time_scales, possible_causes
from explorer.models.poly_weibull.predictive import PolyWeibullLives, PolyWeibullPredictive
from explorer.models.poly_weibull.priors.warnings import prior_notes, truncation_notes
from explorer.models.posterior import Posterior
from explorer.models.prior_parts import PriorPart, prior_part
from explorer.models.priors import Discrete, Gamma, Prior
from explorer.numerics.arrays import Array, numbers, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.gamma_mixture import GammaMixture
from explorer.numerics.distributions.kernel_density import kernel_grid, kernel_mode
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.distributions.tabulated import LogTabulated

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

# Beyond this, a table of a scale's density is quicker than its incomplete gamma functions.
_MOST_GAMMA_RUNS = 32
_LONGEST_GRID_SIDE = 2000


class PolyWeibullPosterior(Posterior):
    """The scales theta1.. and the shapes beta1..; a known shape is a single point."""

    model: "PolyWeibull"
    data: LifeData

    def __init__(self, model: "PolyWeibull", data: LifeData, mixture: Rates) -> None:
        self.model, self.data, self._mixture = model, data, mixture
        causes = list(enumerate(model.causes, 1))
        self._scale_names = tuple(f"theta{j}" for j, _ in causes)
        self._shape_names = tuple(f"beta{j}" for j, _ in causes)
        unknown = tuple(f"beta{j}" for j, cause in causes if isinstance(cause.shape, Prior))
        self.names = self._scale_names + unknown

    @abstractmethod
    def cause_probabilities(self) -> Array:
        """For each failed row of the data, in order, the probability of each cause."""

    def expected_failures(self) -> Array:
        """How many of the failures each cause is expected to have caused."""
        return self.data.count[~self.data.is_suspension] @ self.cause_probabilities()

    def _known_names(self) -> tuple[str, ...]:
        return self._scale_names + self._shape_names

    @cached_property
    def _failed(self) -> tuple[Array, Array]:
        """The count and the possible causes of each failed row."""
        failed = ~self.data.is_suspension
        return self.data.count[failed], possible_causes(self.data, self.model.causes)[failed]

    @cached_property
    def _limits(self) -> MomentLimits:
        return MomentLimits(self.model.causes, self.data, *self._failed)

    @cached_property
    def _prior_notes(self) -> tuple[str, ...]:
        if self.model.shapes_known:
            return ()
        return prior_notes(
            self.model.causes, self.data, self._mixture.weights, self._mixture.shapes
        )

    @cached_property
    def _truncation_notes(self) -> tuple[str, ...]:
        if self.data.truncation is None:
            return ()
        return truncation_notes(self.data, self.predictive.lives(1024))

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._prior_notes + self._truncation_notes + super().warnings

    def _marginal(self, name: str) -> Distribution:
        if name in self._shape_names:
            j = self._shape_names.index(name)
            shape = self.model.causes[j].shape
            return self._shape_marginal(j) if isinstance(shape, Prior) else Discrete([shape])
        j = self._scale_names.index(name)
        return self._scale_marginal(j, *self._limits.of_scale(j))

    def _scale_marginal(self, cause: int, moments_below: float, note: str) -> Distribution:
        assert isinstance(self._mixture, RateMixture)
        return self._gamma_marginal(self._mixture.marginal([cause]), moments_below, note)

    @staticmethod
    def _gamma_marginal(own: RateMixture, moments_below: float, note: str) -> Distribution:
        if own.runs > _MOST_GAMMA_RUNS:
            return LogTabulated(
                partial(describe_scale, own),
                lambda order: own.log_scale_moment(np.array([order])),
                moments_below=moments_below,
                moment_note=note,
            )
        return GammaMixture(
            own.log_weights,
            own.a[:, 0],
            own.log_exposures[:, 0],
            -1 / own.shapes[:, 0],
            moments_below=moments_below,
            moment_note=note,
        )

    def _shape_marginal(self, cause: int) -> Distribution:
        return Sample(self._mixture.shapes[:, cause], self._mixture.weights)

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        shapes, log_rates = self._mixture.draw(size, rng)
        columns = np.hstack([safe_exp(-log_rates / shapes), shapes]).T.copy()
        drawn = dict(zip(self._known_names(), columns, strict=True))
        return {name: drawn[name] for name in self.names}

    @cached_property
    def predictive(self) -> PolyWeibullPredictive:
        time_scales = other_time_scales(self.model.causes)
        return PolyWeibullPredictive(self._mixture, *self._limits.of_life(), time_scales)

    def prior_parts(self, points: int) -> list[PriorPart]:
        lives, parts = self.predictive.lives(points), []
        assert isinstance(lives, PolyWeibullLives)
        for j, cause in enumerate(self.model.causes):
            whose = f" of cause {j + 1}" * (lives.causes > 1)
            loads = lives.cumulative_hazard_by_cause(np.array([cause.reference]))[j, :, 0]
            if cause.b_life:
                share, life = cause.b_life
                logs = (math.log(-math.log1p(-share)) - safe_log(loads)) / lives.shapes[j]
                parts += prior_part(f"the B-life{whose}", life, cause.reference * safe_exp(logs))
            else:
                parts += prior_part(f"the failure rate{whose}", Gamma(cause.a, cause.b), loads)
            parts += prior_part(f"the shape{whose}", cause.shape, lives.shapes[j])
        return parts

    def _scale_index(self, name: str) -> int:
        if name not in self._scale_names:
            raise InputError(f"{name!r} is not one of {', '.join(self._scale_names)}.", "name")
        return self._scale_names.index(name)

    def moment(self, **orders: float) -> float:
        """E Π θ^order, as in `moment(theta1=1, theta2=1)`; inf where it does not exist."""
        powers = np.zeros(len(self._scale_names))
        for name, order in orders.items():
            powers[self._scale_index(name)] = numbers(order, name)
        if not self._limits.has_product(powers):
            return math.inf
        return float(safe_exp(self._log_moment(powers)))

    def _log_moment(self, orders: Array) -> float:
        return self._mixture.log_scale_moment(orders)

    def covariance(self, first: str = "theta1", second: str = "theta2") -> float:
        """The covariance of two scales; inf where it does not exist."""
        if self._scale_index(first) == self._scale_index(second):
            return self[first].var()
        product = self.moment(**{first: 1, second: 1})
        if product == math.inf:
            return math.inf
        return product - self[first].mean() * self[second].mean()

    def joint_pdf(self, **scales: ArrayLike) -> Array:
        """The joint density of the named scales, as in `joint_pdf(theta1=x, theta2=y)`."""
        if not scales:
            raise InputError("Name at least one scale, such as theta1=1000.")
        indices = [self._scale_index(name) for name in scales]
        if len(scales) == 1:
            return self[self._scale_names[indices[0]]].pdf(*scales.values())
        points = np.broadcast_arrays(*(numbers(x, name) for name, x in scales.items()))
        logs = safe_log(np.reshape(points, (len(scales), -1)))
        inside, density = np.isfinite(logs).all(axis=0), np.zeros(logs.shape[1])
        density[inside] = self._mixture.joint_pdf(indices, logs[:, inside])
        return density.reshape(points[0].shape)[()]

    def log_scale_grid(self, first: str, x: ArrayLike, second: str, y: ArrayLike) -> Array:
        """The joint density of two log scales on the grid of scales x by y, of shape (y, x)."""
        if self._scale_index(first) == self._scale_index(second):
            raise InputError("Name two different scales.", "second")
        log_x, log_y = (safe_log(np.clip(side, 1e-300, 1e300)) for side in _grid_sides(x, y))
        return self._mixture.log_scale_grid(
            self._scale_index(first), log_x, self._scale_index(second), log_y
        )

    @cached_property
    def _continuous(self) -> list[int]:
        """The causes whose shapes have continuous priors."""
        return [j for j, cause in enumerate(self.model.causes) if cause.has_continuous_shape]

    def shape_grid(self, first: str, x: ArrayLike, second: str, y: ArrayLike) -> Array:
        """The joint density of two shapes on the grid x by y, of shape (y, x).

        The quadrature gives it to about four digits; the sampling routes give a kernel estimate.
        """
        known = {self._shape_names[j]: j for j in self._continuous}
        if first == second or first not in known or second not in known:
            raise InputError(
                "Name two different shapes that have continuous priors; this model has "
                f"{', '.join(known) or 'none'}.",
                "first",
            )
        across, up = _grid_sides(x, y)
        return self._shape_grid(known[first], across, known[second], up)

    def _shape_grid(self, first: int, x: Array, second: int, y: Array) -> Array:
        inside = []
        for j, side in ((first, x), (second, y)):
            low, high = self.model.causes[j].shape_range
            inside.append((side > low) & (side < high))
        x, y = np.where(inside[0], x, 1), np.where(inside[1], y, 1)
        logs = np.log(self._mixture.shapes[:, [first, second]])
        density = kernel_grid(logs, self._mixture.weights, np.log(x), np.log(y))
        return density * np.outer(inside[1] / y, inside[0] / x)

    def shape_mode(self) -> dict[str, float]:
        """Where the joint density of the shapes with continuous priors peaks, by name."""
        names = [self._shape_names[j] for j in self._continuous]
        return dict(zip(names, self._continuous_mode().tolist(), strict=True)) if names else {}

    def _continuous_mode(self) -> Array:
        medians = np.array([self[self._shape_names[j]].median() for j in self._continuous])
        logs = np.log(self._mixture.shapes[:, self._continuous])
        return kernel_mode(logs, self._mixture.weights, medians)

    def update(self, data: LifeData) -> "PolyWeibullPosterior":
        """The posterior after further observations."""
        return self.model.fit(self.data + checked_life_data(data))


def _grid_sides(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    across, up = np.ravel(numbers(x, "x")), np.ravel(numbers(y, "y"))
    if not all(0 < side.size <= _LONGEST_GRID_SIDE for side in (across, up)):
        raise InputError(f"x and y must each have from 1 to {_LONGEST_GRID_SIDE:,} values.", "x")
    return across, up
