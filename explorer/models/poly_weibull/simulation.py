"""Simulated parameters and lives of competing causes."""

from collections.abc import Mapping, Sequence

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError, positive, whole
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws

MAX_LIVES = 10**7


def prior_draw(causes: Sequence[Cause], rng: np.random.Generator) -> tuple[Array, Array]:
    """One draw of the shapes and log scales."""
    shapes = np.array(
        [c.shape.ppf(rng.random()) if isinstance(c.shape, Prior) else c.shape for c in causes]
    )
    log_b = np.array([cause.log_b(shape) for cause, shape in zip(causes, shapes, strict=True)])
    log_scales = (log_b - log_gamma_draws(np.array([c.a for c in causes]), rng)) / shapes
    for j, cause in enumerate(causes):
        if cause.b_life:
            share, life = cause.b_life
            log_scales[j] = np.log(life.ppf(rng.random())) - np.log(-np.log1p(-share)) / shapes[j]
    return shapes, log_scales


def log_lives(
    causes: Sequence[Cause], shapes: Array, log_scales: Array, size: int, rng: np.random.Generator
) -> Array:
    """When each cause would strike each unit, of shape (causes, size)."""
    clocks = np.log(rng.standard_exponential((len(causes), size))) / shapes[:, None]
    clocks += log_scales[:, None]
    return np.array([cause.family.log_time(x) for cause, x in zip(causes, clocks, strict=True)])


def simulate(
    causes: Sequence[Cause],
    size: int,
    parameters: Mapping[str, float] | None,
    named: bool,
    rng: np.random.Generator,
) -> LifeData:
    """See `PolyWeibull.simulate`."""
    size, names = whole(size, "size", 0, MAX_LIVES), [cause.name for cause in causes]
    if named and None in names:
        raise InputError("named=True needs a name for every cause.", "named")
    truth = prior_draw(causes, rng) if parameters is None else _given(causes, parameters)
    logs = log_lives(causes, *truth, size, rng)
    if (np.abs(logs.min(axis=0)) > 700).any():
        raise InputError(
            "Some simulated lives are beyond the range of floating-point numbers. Give "
            "parameters with a larger shape, or a narrower prior.",
            "parameters",
        )
    times = np.exp(logs.min(axis=0))
    blamed = [names[j] for j in logs.argmin(axis=0)] if named else None
    return LifeData.from_rows(times, times, causes=blamed)


def _given(causes: Sequence[Cause], parameters: Mapping[str, float]) -> tuple[Array, Array]:
    scales = [f"theta{j}" for j in range(1, len(causes) + 1)]
    shapes = {f"beta{j}": cause.shape for j, cause in enumerate(causes, 1)}
    needed = scales + [name for name, shape in shapes.items() if isinstance(shape, Prior)]
    if not isinstance(parameters, Mapping) or set(parameters) != set(needed):
        raise InputError(f"parameters must give exactly {', '.join(needed)}.", "parameters")
    values = {name: positive(value, name) for name, value in parameters.items()}
    return (
        np.array([values.get(name, shape) for name, shape in shapes.items()]),
        np.log([values[name] for name in scales]),
    )
