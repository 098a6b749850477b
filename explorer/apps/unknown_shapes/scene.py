"""The fits that the tabs share."""

from dataclasses import dataclass, replace
from functools import cached_property

from explorer.apps._shared import longest_time, rounded
from explorer.apps.unknown_shapes import controls
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.widgets.controls import Settings

SYMBOLS = {"beta1": "β₁", "beta2": "β₂", "theta1": "θ₁", "theta2": "θ₂"}
NO_DATA = LifeData()


@data_cache(maxsize=8)
def fit(model: PolyWeibull, data: LifeData) -> PolyWeibullPosterior:
    return model.fit(data)


@dataclass(frozen=True)
class Scene:
    settings: Settings
    own_data: LifeData | None = None

    @cached_property
    def model(self) -> PolyWeibull:
        return controls.model(self.settings)

    @cached_property
    def data(self) -> LifeData:
        return controls.fitted_data(self.settings, self.own_data)

    @cached_property
    def post(self) -> PolyWeibullPosterior:
        return fit(self.model, self.data)

    @property
    def modes(self) -> tuple[float, float]:
        return self.settings.beta1, self.settings.beta2

    @cached_property
    def known_model(self) -> PolyWeibull:
        """The same prior, with each shape taken as known at its most likely value."""
        causes = zip(self.model.causes, self.modes, strict=True)
        return PolyWeibull(replace(cause, shape=mode) for cause, mode in causes)

    @property
    def known(self) -> PolyWeibullPosterior:
        return fit(self.known_model, self.data)

    @property
    def unknown(self) -> list[int]:
        """The causes whose shapes are unknown, counted from 0."""
        return [j for j, cause in enumerate(self.model.causes) if cause.has_continuous_shape]

    def prior(self, cause: int) -> PolyWeibullPosterior:
        """One cause's prior, whose scale is named theta1."""
        return fit(PolyWeibull([self.model.causes[cause]]), NO_DATA)

    @property
    def end(self) -> float:
        return rounded(1.1 * longest_time(controls.full_data(self.settings, self.own_data)), 2)

    def changed(self, **changes: object) -> "Scene":
        return Scene(Settings({**self.settings, **changes}), self.own_data)
