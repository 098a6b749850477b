"""Life data in the form that the poly-Weibull kernels take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull.cause import Cause
from explorer.numerics.arrays import Array, log_sum_exp


def possible_causes(data: LifeData, causes: Sequence[Cause]) -> Array:
    """Which causes may have killed each row, of shape (rows, causes)."""
    if data.causes is None or (len(causes) == 1 and causes[0].name is None):
        return np.ones((data.lower.size, len(causes)), dtype=np.bool_)
    names = [cause.name for cause in causes]
    if strangers := [name for name in data.cause_names if name not in names]:
        raise InputError(
            f"The data names the cause {strangers[0]!r}, but the model has none by that name. "
            "Name a Cause after it, or drop the names with data.replace(causes=None).",
            "causes",
        )
    masks = {row: [row is None or name in row for name in names] for row in set(data.causes)}
    return np.array([masks[row] for row in data.causes], dtype=np.bool_)


@dataclass(frozen=True)
class Observations:
    """Right-censored data, as log times with counts."""

    log_failures: Array
    failure_counts: Array
    #: Of shape (failure rows, causes).
    possible: Array
    #: Failures and suspensions together.
    log_times: Array
    counts: Array

    @classmethod
    def of(cls, data: LifeData, causes: Sequence[Cause]) -> "Observations":
        if data.n_left or data.n_interval:
            raise InputError(
                "This method takes exact failures and suspensions only, but the data has units "
                "that were found failed. Use method='auto'.",
                "method",
            )
        failed, log_times = data.is_failure, np.log(data.lower)
        possible = possible_causes(data, causes)[failed]
        return cls(log_times[failed], data.count[failed], possible, log_times, data.count.copy())

    @property
    def least_counts(self) -> Array:
        """The failures that can only be each cause's."""
        certain = self.possible.sum(axis=1) == 1
        return self.failure_counts[certain] @ self.possible[certain]

    def log_hazards(self, shapes: Array) -> Array:
        """log(β t^(β-1)) for each failure row and cause; -inf where the cause is ruled out."""
        logs = np.log(shapes) + (shapes - 1) * self.log_failures[:, None]
        return np.where(self.possible, logs, -np.inf)

    def log_exposures(self, shapes: Array, causes: Sequence[Cause]) -> Array:
        """log T = log(Σ t^β + b) for each cause: Berger and Sun (1992), equations (6) and (14)."""
        log_b = [cause.log_b(shape) for cause, shape in zip(causes, shapes, strict=True)]
        terms = shapes[:, None] * self.log_times + np.log(self.counts)
        return log_sum_exp(np.column_stack([terms, log_b]), axis=1)
