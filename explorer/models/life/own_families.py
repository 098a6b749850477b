"""Families that the user brings: a cumulative hazard of their own, or a SciPy distribution."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.errors import InputError
from explorer.models.life.families import FAMILIES
from explorer.models.life.family import LifeFamily
from explorer.models.life.values import Values
from explorer.models.priors import LogNormal, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.transform import POSITIVE, REAL, Transform

if TYPE_CHECKING:
    from explorer.models.life.ages import Ages

# The step in log t of the derivative. Its error is near 1e-10 while log H is smooth.
_NUDGE = 1e-5


@dataclass(frozen=True, init=False, repr=False)
class Family(LifeFamily):
    """A family of lives from its cumulative hazard H(t) = -log R(t).

    Parameters
    ----------
    cumulative_hazard : callable
        `H(t, name, ...)`, written with NumPy so that its arguments broadcast. It must rise from
        H(0) = 0. The arguments after t are the parameters, which `LifeModel` gives priors.
    hazard : callable, optional
        dH/dt, with the same arguments. Left out, it is found by differences.
    name : str, optional
        How sentences name the family.

    Examples
    --------
    >>> gompertz = ex.Family(lambda t, rate, growth: rate / growth * np.expm1(growth * t))
    """

    function: Callable[..., Any]
    derivative: Callable[..., Any] | None
    name: str

    level, times, unimodal = None, (), False

    def __init__(
        self,
        cumulative_hazard: Callable[..., Any],
        hazard: Callable[..., Any] | None = None,
        name: str = "own",
    ) -> None:
        if not isinstance(name, str) or not name:
            raise InputError("A family's name must be text, and not empty.", "name")
        names = _arguments(cumulative_hazard, "cumulative_hazard")
        if hazard is not None and _arguments(hazard, "hazard") != names:
            raise InputError("hazard must take the same arguments as cumulative_hazard.", "hazard")
        self.__dict__.update(function=cumulative_hazard, derivative=hazard, name=name, title=name)
        self.__dict__["parameters"] = dict.fromkeys(names, REAL)

    def __repr__(self) -> str:
        return f"<Family {self.name!r} of {', '.join(self.parameters) or 'no parameter'}>"

    def _call(self, function: Callable[..., Any], x: Array, p: Values) -> Array:
        given = {name: p[name] for name in self.parameters}
        t = np.exp(x)
        try:
            values = np.asarray(function(t, **given), dtype=float)
            return np.broadcast_to(values, np.broadcast(t, t, *given.values()).shape)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"The family's function failed on arrays ({error}). Write it with NumPy, as in "
                "np.exp and np.where, so that its arguments broadcast.",
                "family",
            ) from error

    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        total = np.where(x > -np.inf, self._call(self.function, x, p), 0.0)
        return np.where(total >= 0, total, np.nan)

    def log_hazard(self, x: Array, p: Values) -> Array:
        if self.derivative is not None:
            return x + np.log(self._call(self.derivative, x, p))
        before, after = (np.log(self.cumulative_hazard(x + h, p)) for h in (-_NUDGE, _NUDGE))
        slope = np.log((after - before) / (2 * _NUDGE))
        return np.where(before > -np.inf, np.log(self.cumulative_hazard(x, p)) + slope, -np.inf)

    def log_pdf(self, x: Array, p: Values) -> Array:
        return self.log_hazard(x, p) - self.cumulative_hazard(x, p)

    def check(self, x: Array, p: Values) -> None:
        """Refuse a function that is no cumulative hazard over these rising log ages."""
        with np.errstate(all="ignore"):
            total = self._call(self.function, np.r_[-690, x][:, None], p)[:, 0]
            falls = (np.diff(total) < -1e-9 * np.abs(total[1:])).any()
            if falls or not (total[1:] >= 0).all() or total[0] > 0.01 * total[1]:
                raise InputError(
                    "A cumulative hazard must start from H(0) = 0 and never fall, but at its "
                    "likeliest parameters this one does not. It is -log R(t), not R(t) or h(t).",
                    "family",
                )
            if self.derivative is not None:
                given, found = (
                    np.exp(family.log_hazard(x[:, None], p))
                    for family in (self, Family(self.function))
                )
                if not np.mean(np.isclose(given, found, rtol=1e-3, atol=0)) > 0.8:
                    raise InputError("hazard is not the slope of cumulative_hazard.", "hazard")


def _arguments(function: object, field: str) -> tuple[str, ...]:
    try:
        found = list(inspect.signature(function).parameters.values())  # type: ignore[arg-type]
    except (TypeError, ValueError):
        found = []
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    if not found or any(argument.kind not in named for argument in found[1:]):
        raise InputError(
            f"{field} must be a function of t and of named parameters, such as "
            "lambda t, scale, shape: (t / scale) ** shape.",
            field,
        )
    return tuple(argument.name for argument in found[1:])


@dataclass(frozen=True)
class SciPyFamily(LifeFamily):
    """A continuous distribution of `scipy.stats`, with its shapes and its scale, at `loc` 0."""

    law: Any

    unimodal = False

    def __post_init__(self) -> None:
        self.__dict__.update(name=self.law.name, title=self.law.name)
        self.__dict__["parameters"] = {"scale": POSITIVE, **dict.fromkeys(self._shapes, REAL)}

    def __reduce__(self) -> tuple[Any, ...]:
        """SciPy's own laws go by name, since a copy of one is not equal to it."""
        from scipy import stats

        if getattr(stats, self.name, None) is self.law:
            return _scipy_family, (self.name,)
        return SciPyFamily, (self.law,)

    @cached_property
    def _shapes(self) -> list[str]:
        return (self.law.shapes or "").replace(",", " ").split()

    def _standard(self, x: Array, p: Values) -> list[Array]:
        return [np.exp(x - p.log("scale")), *(p[name] for name in self._shapes)]

    def log_pdf(self, x: Array, p: Values) -> Array:
        return self.law.logpdf(*self._standard(x, p)) + x - p.log("scale")

    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        given = np.broadcast_arrays(*self._standard(x, p))
        failed = self.law.cdf(*given)
        total, late = -np.log1p(-failed), failed > 0.99
        total[late] = -self.law.logsf(*(column[late] for column in given))
        return total

    def log_time(self, log_total: Array, p: Values) -> Array:
        # SciPy's generic quantile solves point by point, and Boost's raises far out in a tail.
        if not self.law._ppf.__qualname__.startswith(("rv_generic.", "rv_continuous.")):
            with suppress(OverflowError):
                return self._log_quantile(log_total, p)
        return super().log_time(log_total, p)

    def _log_quantile(self, log_total: Array, p: Values) -> Array:
        total, *shapes = np.broadcast_arrays(np.exp(log_total), *(p[n] for n in self._shapes))
        t, late = np.empty(total.shape), total > 1
        t[~late] = self.law.ppf(-np.expm1(-total[~late]), *(shape[~late] for shape in shapes))
        t[late] = self.law.isf(np.exp(-total[late]), *(shape[late] for shape in shapes))
        return p.log("scale") + np.log(t)

    def default_priors(self, ages: "Ages") -> dict[str, Prior]:
        """Only for shapes that may be any positive number; the user must state the others."""
        tried = [[1.0] * k + [value] for k in range(len(self._shapes)) for value in (0.05, 20, -1)]
        valid = [self._least(*row, *[1.0] * (len(self._shapes) - len(row))) >= 0 for row in tried]
        return {
            name: LogNormal(1.0, 1.5)
            for k, name in enumerate(self._shapes)
            if valid[3 * k : 3 * k + 3] == [True, True, False]
        }

    def _least(self, *shapes: float) -> float:
        return float(self.law.support(*shapes)[0])

    def check_positive(self, shapes: Mapping[str, float]) -> None:
        least = self._least(*(shapes[name] for name in self._shapes))
        if math.isnan(least):
            raise InputError(f"SciPy's {self.name} does not allow the shapes {shapes}.", "priors")
        if least < 0:
            raise InputError(
                f"SciPy's {self.name} allows negative values, and a life cannot be negative.",
                "family",
            )

    def moments_below(self, shapes: Mapping[str, float]) -> float:
        """At known shapes: the first of the orders 1 and 2 without a moment, or else inf."""
        moments = self.law.stats(*(shapes[name] for name in self._shapes), moments="mv")
        return next((k for k, value in enumerate(moments, 1) if not np.isfinite(value)), math.inf)


def _scipy_family(name: str) -> SciPyFamily:
    from scipy import stats

    return SciPyFamily(getattr(stats, name))


def family_of(given: object) -> LifeFamily:
    """A built-in family by name, one of the user's own, or a SciPy distribution."""
    if isinstance(given, LifeFamily):
        return given
    if isinstance(given, str) and given.lower().replace("é", "e") in FAMILIES:
        return FAMILIES[given.lower().replace("é", "e")]
    if any(kind.__name__ == "rv_continuous" for kind in type(given).__mro__):
        return SciPyFamily(given)
    advice = f"one of {', '.join(map(repr, FAMILIES))}, a SciPy distribution, or a Family"
    if hasattr(given, "dist"):
        advice = "a SciPy distribution without its arguments; fix those by numbers in priors"
    raise InputError(f"family must be {advice}; not {given!r:.60}.", "family")


def ranges(family: LifeFamily, name: str, stated: Transform) -> Transform:
    """Where maximum likelihood may look: the family's range, or else that of the prior."""
    return stated if isinstance(family, Family | SciPyFamily) else family.parameters[name]
