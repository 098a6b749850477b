"""The built-in families of life distributions.

A class here with `@built_in` is known to `LifeModel` by its name, and appears in the pages, the
command, the checks and the reports. See `LifeFamily` for what each method means.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from scipy import special

from explorer.models.life.family import LifeFamily, LogLocationScale, Tails, log_failed
from explorer.models.life.kernels import normal_cumulative_hazard
from explorer.models.life.values import Values
from explorer.models.priors import Beta, LogNormal, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.roots import solve_increasing
from explorer.numerics.transform import POSITIVE, REAL, log_expit

if TYPE_CHECKING:
    from explorer.models.life.ages import Ages

FAMILIES: dict[str, LifeFamily] = {}
_LOG_ROOT_TAU = 0.5 * math.log(2 * math.pi)
FamilyClass = TypeVar("FamilyClass", bound=type[LifeFamily])


def built_in(family: FamilyClass) -> FamilyClass:
    """Register a family. All its instances are equal, so that models compare and pickle."""
    FAMILIES[family.name] = dataclass(frozen=True)(family)()
    return family


@built_in
class Weibull(LogLocationScale):
    """R(t) = exp(-(t/scale)^shape): Z has the smallest extreme value law."""

    name, title = "weibull", "Weibull"
    z_sd, usual_shape = 1.2, 1.5
    tails = Tails("shape", power_at_zero=True, hazard_at_scale=1.0)

    def z_log_pdf(self, z: Array) -> Array:
        return z - np.exp(z)

    def z_cumulative_hazard(self, z: Array) -> Array:
        return np.exp(z)

    def z_quantile(self, log_total: Array) -> Array:
        return log_total

    def log_hazard(self, x: Array, p: Values) -> Array:
        return self.z(x, p) + p.log("shape")

    def log_hazards(self, x: Array, p: Values) -> tuple[Array, Array]:
        return self.z(x, p), self.log_hazard(x, p)


@built_in
class Exponential(LifeFamily):
    """R(t) = exp(-t/scale): a constant failure rate."""

    name, title = "exponential", "exponential"
    parameters = {"scale": POSITIVE}
    tails = Tails(power_at_zero=True)

    def log_pdf(self, x: Array, p: Values) -> Array:
        return self.log_hazard(x, p) - self.cumulative_hazard(x, p)

    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        return np.exp(x - p.log("scale"))

    def log_hazard(self, x: Array, p: Values) -> Array:
        return x - p.log("scale")

    def log_time(self, log_total: Array, p: Values) -> Array:
        return p.log("scale") + log_total


@built_in
class Lognormal(LogLocationScale):
    """log T is normal, with the mean log scale and the sd 1/shape."""

    name, title = "lognormal", "lognormal"
    z_sd, usual_shape = 0.9, 1.0
    tails = Tails("shape", hazard_at_scale=math.log(2))

    def z_log_pdf(self, z: Array) -> Array:
        return -0.5 * z * z - _LOG_ROOT_TAU

    def z_cumulative_hazard(self, z: Array) -> Array:
        return normal_cumulative_hazard(z)

    def z_quantile(self, log_total: Array) -> Array:
        return _normal_quantile(log_total)

    def log_hazards(self, x: Array, p: Values) -> tuple[Array, Array]:
        total = self.z_cumulative_hazard(z := self.z(x, p))
        return np.log(total), self.z_log_pdf(z) + p.log("shape") + total


@built_in
class Loglogistic(LogLocationScale):
    """R(t) = 1/(1 + (t/scale)^shape): Z is logistic."""

    name, title = "loglogistic", "loglogistic"
    z_sd, usual_shape = 1.6, 1.8
    tails = Tails("shape", power_at_zero=True, power_at_infinity=True, hazard_at_scale=math.log(2))

    def z_log_pdf(self, z: Array) -> Array:
        return 2 * log_expit(z) - z

    def z_cumulative_hazard(self, z: Array) -> Array:
        return -log_expit(-z)

    def z_quantile(self, log_total: Array) -> Array:
        return log_failed(log_total) + np.exp(log_total)


@built_in
class Frechet(LogLocationScale):
    """F(t) = exp(-(t/scale)^-shape), the inverse Weibull: Z has the largest extreme value law."""

    name, title = "frechet", "Fréchet"
    z_sd, usual_shape = 0.9, 1.0
    tails = Tails("shape", power_at_infinity=True, hazard_at_scale=-math.log1p(-1 / math.e))

    def z_log_pdf(self, z: Array) -> Array:
        return -z - np.exp(-z)

    def z_cumulative_hazard(self, z: Array) -> Array:
        return -log_failed(-z)

    def z_quantile(self, log_total: Array) -> Array:
        return np.where(log_total > 3.6, np.exp(log_total), -np.log(-log_failed(log_total)))


@built_in
class GammaLife(LifeFamily):
    """T/scale has the density t^(shape - 1) exp(-t)/Γ(shape)."""

    name, title = "gamma", "gamma"
    parameters = {"scale": POSITIVE, "shape": POSITIVE}
    tails = Tails("shape", power_at_zero=True)

    def log_pdf(self, x: Array, p: Values) -> Array:
        # Measured from the mode, since at a huge shape the plain terms would cancel.
        shape, log_shape = p["shape"], p.log("shape")
        y = x - (p.log("scale") + log_shape)
        stirling = log_shape / 2 - _LOG_ROOT_TAU - 1 / (12 * shape)
        peak = np.where(shape > 2e3, stirling, shape * (log_shape - 1) - special.gammaln(shape))
        return peak + shape * (y - np.expm1(y))

    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        y, shape = np.broadcast_arrays(x - p.log("scale"), p["shape"])
        t = np.exp(y)
        # At a low shape, t itself can underflow while F does not.
        failed = np.where(y < -40, self._first_term(y, p), special.gammainc(shape, t))
        total, late = -np.log1p(-failed), failed > 0.99
        t, shape = t[late], shape[late]
        far = t - special.xlogy(shape - 1, t) + special.gammaln(shape) + np.log1p((1 - shape) / t)
        alive = special.gammaincc(shape, t)
        total[late] = np.where(alive > 1e-290, -np.log(alive), np.where(t < np.inf, far, t))
        return total

    def _first_term(self, y: Array, p: Values) -> Array:
        return np.exp(p["shape"] * y - special.gammaln(p["shape"] + 1))

    def log_time(self, log_total: Array, p: Values) -> Array:
        shape, late = np.broadcast_to(p["shape"], log_total.shape), log_total > 1.5
        log_share = log_failed(log_total)
        t = special.gammaincinv(shape, np.exp(log_share))
        t[late] = special.gammainccinv(shape[late], np.exp(-np.exp(log_total[late])))
        early = (log_share + special.gammaln(shape + 1)) / shape
        return p.log("scale") + np.where(early < -40, early, np.log(t))

    def default_priors(self, ages: "Ages") -> dict[str, Prior]:
        return {"shape": LogNormal(2.0, 2.0)}

    def guess(self, log_age: float, log_sd: float) -> dict[str, float]:
        return {"shape": log_sd**-2 + 0.5 / log_sd}


@built_in
class NormalLife(LifeFamily):
    """The normal law with this location and sd, cut off at 0."""

    name, title = "normal", "normal"
    parameters = {"location": REAL, "sd": POSITIVE}
    level, times, tails = "location", ("location", "sd"), Tails()

    def log_pdf(self, x: Array, p: Values) -> Array:
        start, width = -p["location"] / p["sd"], np.exp(x - p.log("sd"))
        plain = -((start + width) ** 2) / 2 - _LOG_ROOT_TAU - special.log_ndtr(-start)
        if (right := start > 5).any():
            far = np.log(_normal_hazard(start)) - width * (start + width / 2)
            plain = np.where(right, far, plain)
        return plain + x - p.log("sd")

    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        return _normal_gain(-p["location"] / p["sd"], np.exp(x - p.log("sd")))

    def log_time(self, log_total: Array, p: Values) -> Array:
        start = -p["location"] / p["sd"]
        end = _normal_quantile(np.logaddexp(log_total, np.log(-special.log_ndtr(-start))))
        # Where that difference cancels, the hazard has hardly moved from its value at 0.
        slight = log_total - np.log(_normal_hazard(start))
        close = np.exp(slight) * (1 + np.abs(start)) ** -np.sign(start) < 1e-6
        return p.log("sd") + np.where(close, slight, np.log(end - start))

    def set_level(self, x: Array, log_total: Array, p: Values) -> None:
        width = np.exp(x - p.log("sd"))

        def gap(stretched: Array) -> tuple[Array, Array]:
            ends = np.sinh([stretched, stretched + 1e-6])
            here, there = np.log(_normal_gain(ends - width, width, ends)) - log_total
            return np.where(here == here, here, stretched), (there - here) * 1e6

        start = np.maximum(_normal_quantile(log_total), np.exp(log_total) / width - 2)
        end = np.sinh(solve_increasing(gap, np.nan_to_num(np.arcsinh(start)), bound=40))
        p.set("location", (width - end) * p["sd"])

    def log_level_slope(self, x: Array, p: Values) -> Array:
        start, width = -p["location"] / p["sd"], np.exp(x - p.log("sd"))
        middle = start + width / 2
        growth = np.log(_normal_hazard(start + width) / _normal_hazard(start))
        growth = np.where(width < 1e-4, width * (_normal_hazard(middle) - middle), growth)
        growth = np.where(start > 1e3, np.log1p(width / start), growth)
        return np.log(-np.expm1(-np.where(growth == growth, growth, np.inf))) - x

    def default_priors(self, ages: "Ages") -> dict[str, Prior]:
        # Where few have failed, their ages may be a small part of the sd.
        rarity = max(-math.log(2 * ages.hazard_by(ages.typical)), 0.0)
        return {"sd": LogNormal(ages.typical / 3 * math.exp(rarity / 2), 1.6 + rarity / 5)}

    def guess(self, log_age: float, log_sd: float) -> dict[str, float]:
        return {"sd": math.exp(log_age) * min(log_sd, 1.0)}


@built_in
class ThreeParameterWeibull(Weibull):
    """threshold + a Weibull life: nothing fails before the threshold."""

    name, title = "weibull3", "three-parameter Weibull"
    parameters = {"threshold": POSITIVE, "scale": POSITIVE, "shape": POSITIVE}
    times, unimodal = ("threshold", "scale"), False

    def z(self, x: Array, p: Values) -> Array:
        return super().z(p.log_excess(x), p)

    def log_pdf(self, x: Array, p: Values) -> Array:
        return self.log_hazard(x, p) - self.cumulative_hazard(x, p)

    def log_hazard(self, x: Array, p: Values) -> Array:
        excess = p.log_excess(x)
        logs = (excess - p.log("scale")) * p["shape"] + p.log("shape") + x - excess
        return np.where(excess > -np.inf, logs, -np.inf)

    def log_time(self, log_total: Array, p: Values) -> Array:
        return np.logaddexp(p.log("threshold"), super().log_time(log_total, p))

    def set_level(self, x: Array, log_total: Array, p: Values) -> None:
        p.set("scale", p.log_excess(x) - log_total / p["shape"], POSITIVE)

    def log_level_slope(self, x: Array, p: Values) -> Array:
        return p.log_excess(x) - x

    def default_priors(self, ages: "Ages") -> dict[str, Prior]:
        # Under a uniform prior, B10 comes out too high where there is no threshold.
        return {"threshold": Beta(0.5, 1, 0, ages.first), **super().default_priors(ages)}


def _normal_quantile(log_total: Array) -> Array:
    if log_total.size > 1 and log_total.min() == log_total.max():
        # A B-life asks the same of every point.
        return np.full(log_total.shape, _normal_quantile(log_total.ravel()[:1])[0])
    late = -special.ndtri_exp(-np.exp(log_total))
    if (early := log_total < -600).any():
        late[early] = special.ndtri_exp(log_total[early])
    return late


def _normal_hazard(z: Array) -> Array:
    return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))


def _normal_gain(start: Array, width: Array, end: Array | None = None) -> Array:
    """The standard normal's cumulative hazard over `width`. A known `end` is not rounded."""
    end = start + width if end is None else end
    # Far to the right two huge logs would cancel, and over a short way two close ones.
    total = special.log_ndtr(-start) - special.log_ndtr(-end)
    if (right := start > 5).any():
        far = width * (start + width / 2) + np.log(_normal_hazard(end) / _normal_hazard(start))
        total = np.where(right, far, total)
    if (short := width * (1 + np.maximum(-start, 0)) < 1e-4).any():
        total = np.where(short, width * _normal_hazard(start + width / 2), total)
    return np.where(width < np.inf, total, np.inf)
