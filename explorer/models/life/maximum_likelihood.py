"""Maximum likelihood for a life model, with likelihood-ratio (profile) and Wald bounds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from explorer.errors import InputError, probability
from explorer.models.engine import Quantity
from explorer.models.engine.routes import FINENESSES, guarded, modes_of
from explorer.models.life.own_families import Family
from explorer.models.life.quantities import Quantities
from explorer.models.life.target import LifeTarget, Problem
from explorer.models.posterior import UnknownParameter, check_method
from explorer.numerics.modes import Mode
from explorer.numerics.profile import gradient, profile_bound

if TYPE_CHECKING:
    import pandas as pd

_GAIN = 1e-12
# In standard errors.
_PROBE = 0.04


@dataclass(frozen=True, eq=False, repr=False)
class MaximumLikelihood:
    """The estimate that ignores the priors. A parameter that is fixed stays fixed."""

    _quantities: Quantities
    _mode: Mode
    log_likelihood: float
    warnings: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters that were estimated."""
        return self._quantities.names

    @cached_property
    def _estimates(self) -> dict[str, float]:
        return {name: self[name] for name in self._quantities.parameter_names}

    @property
    def estimates(self) -> dict[str, float]:
        """Every parameter by name."""
        return dict(self._estimates)

    def __getitem__(self, name: str) -> float:
        """A parameter, or a derived one such as "mu" and "sigma"."""
        return self._value(self._quantity(name))

    def __repr__(self) -> str:
        found = ", ".join(f"{name} {value:.5g}" for name, value in self._estimates.items())
        return f"<Maximum likelihood: {found}; log likelihood {self.log_likelihood:.3f}>"

    def at(
        self, conditions: Mapping[str, Any] | None = None, /, **more: Any
    ) -> "MaximumLikelihood":
        """The same estimate under other conditions, given as for `LifePosterior.at`."""
        return replace(self, _quantities=self._quantities.at(conditions, more))

    def interval(
        self, name: str, confidence: float = 0.95, method: str = "likelihood-ratio"
    ) -> tuple[float, float]:
        """Two-sided confidence bounds for a parameter.

        Parameters
        ----------
        name : str
        confidence : float
        method : {"likelihood-ratio", "wald"}
            "wald" is the normal approximation, on the log scale for a positive quantity.

        Returns
        -------
        (lower, upper)
            Where the likelihood sets no bound, the end of the range: 0 or inf, say.
        """
        return self._bounds(self._quantity(name), confidence, method)

    def b_life(self, share: float = 0.10) -> float:
        """The estimated age by which `share` of the units fail; inf if so many never do."""
        return self._value(self._quantities.b_life(probability(share, "share")))

    def b_life_interval(
        self, share: float = 0.10, confidence: float = 0.95, method: str = "likelihood-ratio"
    ) -> tuple[float, float]:
        """The bounds of `b_life`, as in `interval`."""
        if self.b_life(share) == math.inf:
            raise InputError(
                f"At the estimate, {100 * share:g}% of the units never fail, so that B-life has "
                "no bounds about it. Use the posterior, or a smaller share.",
                "share",
            )
        return self._bounds(self._quantities.b_life(share), confidence, method)

    def summary(self, level: float = 0.95) -> "pd.DataFrame":
        """One row per estimated parameter, with its likelihood-ratio bounds."""
        import pandas as pd

        rows = {name: (self[name], *self.interval(name, level)) for name in self.names}
        columns = ["estimate", "lower", "upper"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis(
            "parameter"
        )

    def _quantity(self, name: str) -> Quantity | float:
        if name not in (known := self._quantities.known_names):
            raise UnknownParameter(
                f"There is no parameter {name!r}; choose from {', '.join(known)}."
            )
        return self._quantities.quantity(name)

    def _value(self, quantity: Quantity | float) -> float:
        if isinstance(quantity, Quantity):
            return float(quantity.at(self._mode.point[:, None])[0])
        return quantity

    def _bounds(
        self, quantity: Quantity | float, confidence: float, method: str
    ) -> tuple[float, float]:
        check_method(method, ("likelihood-ratio", "wald"))
        score, mode = float(ndtri((1 + probability(confidence, "confidence")) / 2)), self._mode
        if not isinstance(quantity, Quantity) or not mode.point.size:
            return self._value(quantity), self._value(quantity)
        if method == "wald":
            sd = np.linalg.norm(gradient(quantity.coordinate, mode))
            ends = quantity.coordinate(mode.point[:, None]) + score * sd * np.array([-1, 1])
        else:
            density = guarded(self._quantities.target.log_density)
            ends = np.array(
                [profile_bound(density, quantity.coordinate, mode, s) for s in (-score, score)]
            )
        low, high = quantity.transform.value(ends).tolist()
        return low, high


def maximise(problem: Problem, quantities: Callable[[LifeTarget], Quantities]) -> MaximumLikelihood:
    """See `LifeModel.maximum_likelihood`."""
    data = problem.data
    if not data.lower.size or not problem.ages.failed:
        raise _no_maximum("no unit has failed, so it keeps rising as life gets longer")
    if not data.failure_window[0].any():
        raise _no_maximum("every unit was found failed, so it keeps rising as life gets shorter")
    exact = (problem.targets(0) or [])[0]
    if not len(exact.starts()[0]):
        value = float(guarded(exact.log_density)(np.empty((0, 1)))[0])
        if value == -math.inf:
            raise _no_maximum("the data is impossible at the fixed values")
        return MaximumLikelihood(
            quantities(exact), Mode(np.empty(0), value, np.eye(0), True), value, ()
        )
    # The search runs on condensed data. The maximum and its bounds must agree with every row.
    for fineness in FINENESSES[1:]:
        target = ((fineness and problem.targets(fineness)) or [exact])[0]
        # With billions of failures, rounding would swamp the finest differences.
        modes = modes_of(target, max(_GAIN, 1e-15 * problem.ages.failed))
        proper = [mode for mode in modes if _is_proper(mode, target)]
        if target is exact or not proper or _agrees(target, exact, proper[0]):
            break
    if not modes:
        raise _no_maximum("the data is impossible at every parameter value that was tried")
    named = quantities(target)
    if isinstance(problem.law.family, Family):
        named.check_family(problem.law.family, modes[0].point)
    if not proper:
        raise _no_maximum(_drift(modes[0], named))
    best, warnings = proper[0], []
    if modes[0].value > best.value + 1e-6 and not (
        problem.has_threshold or len(problem.priors.parts) > 1
    ):
        raise _no_maximum(_drift(modes[0], named))
    if problem.has_threshold and data.n_failures:
        warnings.append(
            "This is the highest local maximum. The likelihood itself is infinite where the shape "
            "is below 1 and the threshold meets the first failure."
        )
    elif len(problem.priors.parts) > 1:
        warnings.append(
            "This is the highest local maximum that was found. The likelihood itself can be made "
            "higher by a part that collapses onto one failure time."
        )
    if target.coordinates.wears_out:
        warnings.append(
            "The search and the bounds keep shape2 above 1, as its prior does, so that the second "
            "part is wear-out. A higher maximum may lie below 1."
        )
    return MaximumLikelihood(named, best, best.value, tuple(warnings))


def _is_proper(mode: Mode, target: LifeTarget) -> bool:
    """Whether the likelihood falls away on every side as its curvature says. A ridge does not."""
    steps = _PROBE * np.hstack([mode.factor, -mode.factor])
    falls = mode.value - guarded(target.log_density)(mode.point[:, None] + steps)
    return mode.converged and bool((np.abs(falls / _PROBE**2 - 0.5) < 0.25).all())


def _agrees(condensed: LifeTarget, exact: LifeTarget, mode: Mode) -> bool:
    probes = mode.point[:, None] + 3 * np.hstack(
        [0 * mode.factor[:, :1], mode.factor, -mode.factor]
    )
    rough, right = (guarded(target.log_density)(probes) for target in (condensed, exact))
    near = right > right[0] - 20
    return bool(np.allclose(rough[near], right[near], rtol=1e-13, atol=1e-7))


def _drift(mode: Mode, quantities: Quantities) -> str:
    """Which parameter the search has run away with."""
    start, moves = quantities.target.starts()[0].mean(axis=1), {}
    for name in quantities.names:
        quantity = quantities.quantity(name)
        assert isinstance(quantity, Quantity)
        before, after = quantity.coordinate(np.column_stack([start, mode.point]))
        transform = quantity.transform
        if (transform.is_bounded and abs(after) > 12) or (transform.low > 0 and after < -12):
            end = transform.high if after > 0 else transform.low
            return f"it keeps rising as {name} nears {end:.6g}"
        unit = max(abs(before), 1e-300) if quantity.transform.is_identity else 1.0
        moves[name] = np.nan_to_num((after - before) / unit)
    name = max(moves, key=lambda name: abs(moves[name]))
    return f"it keeps rising, or stays level, as {name} {'grows' if moves[name] > 0 else 'falls'}"


def _no_maximum(reason: str) -> InputError:
    return InputError(
        f"The likelihood has no maximum: {reason}. Fix a parameter, or use the posterior, which "
        "exists for any data.",
        "data",
    )
