"""Life data in the form that the poly-Weibull kernels take."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull.exposure import LateExposure, watched_from_new
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.time_scales import (
    WEIBULL,
    OwnTimeScale,
    TimeScale,
    log_clocks,
    slopes,
)
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array, log_sum_exp, safe_log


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
    kinds = {row: code for code, row in enumerate(set(data.causes))}
    masks = np.array([[row is None or name in row for name in names] for row in kinds])
    return masks[np.fromiter(map(kinds.__getitem__, data.causes), np.intp, len(data.causes))]


def is_conjugate(data: LifeData) -> bool:
    """Whether the rates are a mixture of gamma laws, given the shapes."""
    return not (data.n_left or data.n_interval) and data.truncation is None


def check_time_scales(causes: Sequence[Cause], data: LifeData) -> None:
    """Refuse an H of the user's own that falls over the data's ages, or rules a failure out."""
    own = {j: c.family for j, c in enumerate(causes) if isinstance(c.family, OwnTimeScale)}
    if not own or not data.lower.size:
        return
    ages = np.unique([data.lower, data.upper, data.entry_ages, data.truncation_ages])
    lower, upper = data.failure_window
    failed, possible = upper < np.inf, possible_causes(data, causes)
    for j, time_scale in own.items():
        time_scale.check(np.log(ages[(ages > 0) & (ages < np.inf)]))
        possible[failed, j] &= time_scale.can_fail(safe_log(lower[failed]), np.log(upper[failed]))
    if (ruled_out := failed & ~possible.any(axis=1)).any():
        raise InputError(
            f"{data.row_name(np.argmax(ruled_out))}: the unit failed at an age where no cumulative "
            "hazard rises, which is impossible under this model. Check H and the unit of time.",
            "data",
        )


def exchangeable_groups(causes: Sequence[Cause], possible: Array) -> list[list[int]]:
    """The sets of causes of unknown shape that neither the prior nor the data tells apart."""
    groups: dict[object, list[int]] = {}
    for j, c in enumerate(causes):
        if isinstance(c.shape, Prior):
            key = (c.shape, c.a, c.b, c.reference, c.b_life, possible[:, j].tobytes())
            groups.setdefault(key, []).append(j)
    return [group for group in groups.values() if len(group) > 1]


def other_time_scales(causes: Sequence[Cause]) -> tuple[TimeScale, ...]:
    """Each cause's time scale, or nothing if all are Weibull."""
    time_scales = tuple(cause.family for cause in causes)
    return () if all(time_scale == WEIBULL for time_scale in time_scales) else time_scales


@dataclass(frozen=True)
class Observations:
    """Right-censored data, as log times with counts."""

    log_failures: Array
    failure_counts: Array
    #: Of shape (failure rows, causes).
    possible: Array
    #: Failures and suspensions together, of the units that were watched from new.
    log_times: Array
    counts: Array
    #: Each cause's time scale; empty if all are Weibull.
    time_scales: tuple[TimeScale, ...] = ()
    late: LateExposure | None = None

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
        new = watched_from_new(data)
        rows = (log_times[failed], data.count[failed], possible, log_times[new], data.count[new])
        return cls(*rows, other_time_scales(causes), LateExposure.of(data))

    @property
    def least_counts(self) -> Array:
        """The failures that can only be each cause's."""
        certain = self.possible.sum(axis=1) == 1
        return self.failure_counts[certain] @ self.possible[certain]

    def log_hazards(self, shapes: Array) -> Array:
        """log(β t^(β-1)) for each failure row and cause; -inf where the cause is ruled out."""
        log_t = self.log_failures
        if self.time_scales:
            logs = shapes * log_clocks(self.time_scales, log_t).T - log_t[:, None]
            logs += np.log(shapes * slopes(self.time_scales, log_t).T)
        else:
            logs = np.log(shapes) + (shapes - 1) * log_t[:, None]
        return np.where(self.possible, logs, -np.inf)

    def log_exposures(self, shapes: Array, causes: Sequence[Cause]) -> Array:
        """log T = log(Σ t^β + b) for each cause: Berger and Sun (1992), equations (6) and (14)."""
        log_b = [cause.log_b(shape) for cause, shape in zip(causes, shapes, strict=True)]
        clocks = (
            log_clocks(self.time_scales, self.log_times) if self.time_scales else self.log_times
        )
        terms = shapes[:, None] * clocks + np.log(self.counts)
        logs = log_sum_exp(np.column_stack([terms, log_b]), axis=1)
        if self.late is None:
            return logs
        late = [self.late.log_at(c.family, shapes[j : j + 1])[0] for j, c in enumerate(causes)]
        return np.logaddexp(logs, late)
