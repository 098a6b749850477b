"""The fit that every tab and exercise starts from."""

from dataclasses import dataclass
from functools import cached_property

from explorer.apps.autopsy import controls
from explorer.apps.autopsy.block_diagram import shock_name
from explorer.charts.palette import cause_color
from explorer.charts.standard import LIVE_POINTS
from explorer.charts.words import subscript
from explorer.data.autopsy import AutopsyData
from explorer.data.columns import data_cache
from explorer.models.shock import ShockModel
from explorer.models.shock.posterior import ShockPosterior
from explorer.models.shock.predictive import SystemPredictive
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings

_CURVE_POINTS = 512


@data_cache(maxsize=4)
def fit(model: ShockModel, data: AutopsyData) -> ShockPosterior:
    return model.fit(data)


@dataclass(frozen=True)
class Scene:
    settings: Settings
    model: ShockModel
    post: ShockPosterior
    #: The rates behind simulated records.
    truth: Array | None

    @classmethod
    def of(cls, settings: Settings, data: AutopsyData | None = None) -> "Scene":
        model, records = controls.model(settings, data), controls.fitted_records(settings, data)
        field = "typed_records" if data is None else "structure"
        with controls.blaming({"data": field, "shocks": "common"}):
            post = fit(model, records)
        truth = controls.true_rates(settings) if controls.is_simulated(settings, data) else None
        return cls(settings, model, post, truth)

    @property
    def unit(self) -> str:
        return self.post.data.unit

    @cached_property
    def labels(self) -> list[str]:
        return [shock_name(shock) for shock in self.model.shocks]

    @property
    def symbols(self) -> list[str]:
        return [f"θ{subscript(i)} {label}" for i, label in enumerate(self.labels, 1)]

    @property
    def colors(self) -> list[str]:
        return [cause_color(i) for i in range(len(self.labels))]

    @cached_property
    def life(self) -> SystemPredictive:
        return self.post.predictive._thinned(_CURVE_POINTS)

    @cached_property
    def gains(self) -> Array:
        """By shock and posterior point, the reliability over the mission that its removal adds."""
        return self.post._gains(self.settings.mission, LIVE_POINTS)

    @property
    def best(self) -> int:
        """The shock whose removal is expected to add the most."""
        return int(self.gains.mean(axis=1).argmax())
