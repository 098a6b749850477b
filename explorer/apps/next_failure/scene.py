"""The fit behind the page, and the two predictions."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from explorer.apps._shared import longest_time, rounded
from explorer.apps.next_failure import controls
from explorer.charts.words import amount, between, number, plural
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.inverse_weibull import InverseWeibull
from explorer.models.inverse_weibull.maximum_likelihood import MaximumLikelihood
from explorer.models.inverse_weibull.posterior import QuadraturePosterior
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings

_LEVELS = (0.001, 0.025, 0.5, 0.975, 0.995)


@data_cache(maxsize=6)
def fit(model: InverseWeibull, data: LifeData) -> QuadraturePosterior:
    post = model.fit(data)
    assert isinstance(post, QuadraturePosterior)
    return post


@data_cache(maxsize=2)
def in_unit(data: LifeData, unit: float) -> LifeData:
    """The data with its times counted in multiples of `unit`."""
    ages = {"entry": data.entry_ages / unit, "truncation": data.truncation_ages / unit}
    return data.replace(lower=data.lower / unit, upper=data.upper / unit, unit="", **ages)


@dataclass(frozen=True, eq=False)
class Prediction:
    """A future failure. Its law starts at `start`; `actual` is its time where the data holds it."""

    name: str
    quantity: str
    law: Distribution
    start: float = 0.0
    actual: float | None = None

    @cached_property
    def quantiles(self) -> Array:
        """The far left, the 95% interval with the median inside it, and the far right."""
        return self.law.ppf(_LEVELS)

    def in_words(self, unit: str) -> str:
        """'98.9 days; 95% interval 96.1 to 113 days'."""
        low, median, high = self.quantiles[1:4]
        digits = 3 if high > 1.05 * low else 4 if high > 1.005 * low else 6
        return f"{amount(median, unit, digits)}; 95% interval {between((low, high), unit, digits)}"


@data_cache(maxsize=4)
def later_failure(post: QuadraturePosterior, k: int, full: LifeData) -> Prediction:
    seen = post.data
    ahead = k - (seen.n_units - seen.n_suspensions)
    name = "the next failure" if ahead == 1 else f"failure {k:,}"
    if controls.running_ages(seen) > 1:
        return Prediction(name, "further time", post.waiting_time(ahead))
    # Had units joined late, left or been inspected, the data's k-th failure would be another.
    complete = full.n_failures == full.n_units and full.entry is None
    actual = float(full.stopped_at_failure(k).lower.max()) if complete else None
    age = float(seen.lower[seen.is_suspension][0])
    return Prediction(name, "age", post.future_failure(k), age, actual)


@lru_cache(maxsize=4)
def new_failure(post: QuadraturePosterior, k: int, m: int) -> Prediction:
    name = f"failure {k:,} of {plural(m, 'new unit')}" if m > 1 else "the failure of a new unit"
    return Prediction(name, "age", post.order_statistic(k, m))


@dataclass(frozen=True)
class Scene:
    settings: Settings
    full: LifeData
    post: QuadraturePosterior
    #: The time unit in which λ is shown.
    reference: float
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, settings: Settings, data: LifeData | None) -> "Scene":
        full, seen = controls.full_data(data), controls.fitted_data(settings, data)
        model, warnings = controls.model(settings, data), []
        try:
            post = fit(model, seen)
        except InputError as error:
            weak = InverseWeibull.default(seen)
            shape = model.known_shape or weak.shape
            post = fit(InverseWeibull(shape, weak.rate, model.reference), seen)
            reason = str(error).partition(". ")[0]
            warnings.append(
                f"{reason}. A weak prior stands in for yours, and may decide the answer."
            )
        if full.causes:
            warnings.append("This page ignores the recorded causes; “Your data” uses them.")
        return cls(settings, full, post, model.reference, (*warnings, *post.warnings))

    @property
    def unit(self) -> str:
        return self.full.unit

    @property
    def end(self) -> float:
        """Where charts against age stop."""
        return rounded(1.1 * longest_time(self.full), 2)

    @cached_property
    def rescaled(self) -> QuadraturePosterior:
        """The same fit with time counted in `reference`, where λ is of a readable size."""
        model = replace(self.post.model, reference=1.0)
        return fit(model, in_unit(self.post.data, self.reference))

    @property
    def rate_label(self) -> str:
        return f"λ, with time in units of {number(self.reference, trim=True)} {self.unit}".strip()

    @cached_property
    def best(self) -> MaximumLikelihood | None:
        """The maximum likelihood estimate for `rescaled`, if there is one."""
        try:
            return self.rescaled.model.maximum_likelihood(self.rescaled.data)
        except InputError:
            return None

    @property
    def later(self) -> Prediction | None:
        if not self.post.data.n_suspensions:
            return None
        return later_failure(self.post, self.settings.k, self.full)

    @property
    def new(self) -> Prediction:
        return new_failure(self.post, self.settings.order, self.settings.m)

    def sentence(self, prediction: Prediction) -> str:
        lead = "at about" if prediction.quantity == "age" else "in about"
        return f"Expect {prediction.name} {lead} {prediction.in_words(self.unit)}."


def drawable(values: Array) -> Array:
    """Quantiles kept within what an axis can hold."""
    return np.clip(values, 1e-250, 1e250)
