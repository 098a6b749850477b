"""The parameters of a life model at many points at once. Each array has one entry per point."""

from dataclasses import dataclass, field

import numpy as np

from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.transform import REAL, Transform


class Values:
    """One family's parameters, by name.

    Each is kept as its unconstrained coordinate, so a scale past the floats still has a log.
    """

    def __init__(self) -> None:
        self.coordinates: dict[str, tuple[Array, Transform]] = {}
        self._values: dict[str, Array] = {}
        #: A threshold as exp(first) - exp(second), which keeps its gap to the first failure exact.
        self.threshold_gap: tuple[Array, Array] | None = None

    def set(self, name: str, z: Array, transform: Transform = REAL) -> None:
        self.coordinates[name] = z, transform
        self._values.pop(name, None)

    def __getitem__(self, name: str) -> Array:
        if name not in self._values:
            z, transform = self.coordinates[name]
            self._values[name] = transform.value(z)
        return self._values[name]

    def log(self, name: str) -> Array:
        z, transform = self.coordinates[name]
        return transform.log_value(z)

    def log_excess(self, log_t: Array) -> Array:
        """log(t - threshold); -inf at and below the threshold."""
        log_bound, log_gap = self.threshold_gap or (self.log("threshold"), np.array(-np.inf))
        below = log_bound - log_t
        logs = log_t + safe_log(np.exp(log_gap - log_t) - np.expm1(below))
        return np.where(np.abs(below) < 1e-12, log_gap, np.where(logs == logs, logs, -np.inf))


@dataclass
class Parameters:
    """A whole model's: each part's own, the first part's share, and the effects' coefficients."""

    parts: list[Values]
    #: By name, and as an array of shape (coefficients, points).
    effects: Values
    coefficients: Array
    #: Holds "share", where the population has one.
    population: Values = field(default_factory=Values)

    @property
    def shares(self) -> tuple[Array, Array]:
        """The share, and one minus it without cancellation."""
        z, transform = self.population.coordinates["share"]
        share = self.population["share"]
        return share, transform.value(-z) if transform == Transform(0, 1) else 1 - share
