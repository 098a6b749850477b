"""From the settings to a fit, kept so that only the model, prior and censoring ever refit."""

from dataclasses import dataclass, replace
from functools import cached_property

from explorer import decisions
from explorer.apps._decisions import SOME_POINTS, Remembered
from explorer.apps._shared import censored
from explorer.data.columns import data_cache
from explorer.data.examples.fleet import pump_fleet
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.posterior import Posterior
from explorer.models.priors import Gamma, LogNormal, Prior
from explorer.models.registry import MODELS, recorded_causes
from explorer.widgets.controls import Settings

# Above this p-value of one cause's check, a second cause is not even tried.
_NO_DOUBT = 0.3


@dataclass(frozen=True)
class OwnPrior:
    """The user's prior for one cause, counted from 1."""

    cause: int
    shape: float | Prior
    a: float
    b: float
    reference: float


class Fit(Remembered):
    """The posterior of one of the page's models."""

    def __init__(
        self, kind: str, data: LifeData, prior: OwnPrior | None, names: tuple[str, ...]
    ) -> None:
        """`names` are the recorded causes; censoring may have hidden every failure of one."""
        self.kind, self.own_prior = kind, prior is not None
        #: The data with its recorded causes, and as this model takes it.
        self.recorded = data
        self.data = data if names or data.causes is None else data.replace(causes=None)
        self.unit, self.oldest = data.unit, float(data.times.max())
        self.choice = recorded_causes(names) if names else MODELS[kind]
        self.model = self.choice.default(self.data)
        if prior is not None:
            causes = list(self.model.causes)
            j = min(prior.cause, len(causes)) - 1
            own = {"shape": prior.shape, "a": prior.a, "b": prior.b, "reference": prior.reference}
            causes[j] = replace(causes[j], **own)
            self.model = PolyWeibull(causes)
        self.post: Posterior = self.model.fit(self.data)
        super().__init__(self.post)

    @cached_property
    def causes(self) -> tuple[Cause, ...]:
        return self.model.causes if self.choice.causes else ()

    @cached_property
    def cause_labels(self) -> list[str]:
        return [cause.name or f"cause {j}" for j, cause in enumerate(self.causes, 1)]


def shown_data(data: LifeData | None) -> LifeData:
    """The user's data, or the example."""
    return pump_fleet() if data is None else data


def fit_for(settings: Settings, data: LifeData | None) -> Fit:
    everything = shown_data(data)
    if not everything.n_units:
        raise InputError("The data has no unit with a time above 0.", "data")
    kind = _automatic(everything) if settings.model == "auto" else settings.model
    seen = censored(settings, everything)
    if not seen.n_units:
        raise InputError("No unit was inspected by this age; choose a later one.", "stop_time")
    names = everything.cause_names if kind == "named" else ()
    return fitted(kind, seen, _own_prior(settings) if has_causes(settings) else None, names)


def has_causes(settings: Settings) -> bool:
    """Whether the chosen model is a poly-Weibull, as the automatic one always is."""
    return settings.model == "auto" or MODELS[settings.model].causes > 0


_small_fits, _large_fits = data_cache(maxsize=2 * len(MODELS))(Fit), data_cache(maxsize=5)(Fit)


def fitted(kind: str, data: LifeData, prior: OwnPrior | None, names: tuple[str, ...]) -> Fit:
    """A fit holds a copy of its data, so fewer are kept of a large file."""
    return (_small_fits if data.lower.size < 10_000 else _large_fits)(kind, data, prior, names)


def uses_names(data: LifeData) -> bool:
    return 1 < len(data.cause_names) <= MAX_CAUSES


@data_cache(maxsize=2)
def _automatic(data: LifeData) -> str:
    """The recorded causes; else one cause, unless two predict clearly better."""
    if uses_names(data):
        return "named"
    one = fitted("1", data, None, ())
    if one.ask(decisions.predictive_check, points=SOME_POINTS).p_value > _NO_DOUBT:
        return "1"
    posts = {"1": one.post, "2": fitted("2", data, None, ()).post}
    # Tied times let a second cause win by becoming a spike; its posterior warns of that.
    if posts["2"].warnings:
        return "1"
    return "2" if decisions.compare(posts, refits=0, points=SOME_POINTS)["1"].clearly_worse else "1"


def _own_prior(settings: Settings) -> OwnPrior | None:
    if settings.prior == "default":
        return None
    shape, spread = settings.shape, settings.shape_sigma
    # A spread below a thousandth cannot be told from none.
    if spread >= 1e-3:
        gamma = settings.shape_law == "gamma"
        shape = Gamma(spread**-2, spread**-2 / shape) if gamma else LogNormal(shape, spread)
    return OwnPrior(settings.prior_cause, shape, settings.a, settings.b, settings.reference)
