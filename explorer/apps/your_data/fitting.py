"""From the settings to a fit, kept so that only the model, prior and censoring ever refit."""

from dataclasses import replace
from functools import cached_property

from explorer.analyses.lives import Analysis, Doubt, analyse, doubts_of, weibull_kind
from explorer.analyses.lives.analysis import has_recorded_causes as uses_names
from explorer.analyses.lives.candidates import CLEARLY
from explorer.analyses.lives.doubts import ranked
from explorer.analyses.stated_prior import (
    Agreement,
    Statement,
    agreement_under,
    modes_of,
    takes_b_life,
)
from explorer.apps._decisions import Remembered
from explorer.apps._shared import censored
from explorer.apps.your_data import stated
from explorer.apps.your_data.stated import WHOLE_UNIT, OwnPrior
from explorer.data.columns import data_cache
from explorer.data.examples.fleet import pump_fleet
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull import Cause
from explorer.models.posterior import Posterior
from explorer.models.registry import MODELS, NAMED, recorded_causes
from explorer.widgets.controls import Settings

__all__ = ["Fit", "fit_for", "fitted", "has_causes", "modes_for", "shown_data", "uses_names"]

_SHAPE_NAMES = {"lognormal": "shape 1/σ"}


class Fit(Remembered):
    """The posterior of one of the page's models."""

    def __init__(
        self,
        kind: str,
        data: LifeData,
        prior: OwnPrior | Statement | None,
        names: tuple[str, ...],
        analysis: Analysis | None = None,
        invitations: tuple[str, ...] = (),
    ) -> None:
        """`names` are the recorded causes; censoring may have hidden every failure of one.

        `analysis` is that of the whole data under the default prior.
        """
        self.kind, self.prior, self.own_prior = kind, prior, prior is not None
        self.analysis, self.invitations, self._names = analysis, invitations, names
        #: The data with its recorded causes, and as this model takes it.
        self.recorded = data
        self.data = data if names or data.causes is None else data.replace(causes=None)
        self.unit, self.oldest = data.unit, float(data.times.max())
        self.choice = recorded_causes(names) if names else MODELS[kind]
        self._whole = analysis is not None and analysis.data == data
        self.post: Posterior
        if analysis and self._whole and prior is None and analysis.kind == kind:
            self.post, self.model = analysis.posterior, analysis.posterior.model
        else:
            if isinstance(prior, Statement):
                self.model = prior.model(kind, self.data, names)
            else:
                default = self.choice.default(self.data)
                self.model = prior.applied(default) if prior else default
            self.post = self.model.fit(self.data)
        self._doubts: tuple[float, list[Doubt]] | None = None
        super().__init__(self.post)

    def doubts(self, share: float) -> list[Doubt]:
        """A prior that is half given, and then the reasons for doubt, the gravest first."""
        if self._doubts is None or self._doubts[0] != share:
            invited = [Doubt("prior", text) for text in self.invitations]
            self._doubts = share, invited + self._reasons(share)
        return list(self._doubts[1])

    def _reasons(self, share: float) -> list[Doubt]:
        analysis = self.analysis
        if analysis and self.post is analysis.posterior:
            return analysis.doubts(share)
        found = doubts_of(self.post, share)
        if self.own_prior:
            advice = "State what you know", "Be sure of what you stated"
            found = [replace(doubt, text=doubt.text.replace(*advice)) for doubt in found]
        if isinstance(self.prior, Statement) and self.prior.earlier is not None:
            agreed = _agreement(self.kind, self.data, self.prior.earlier, self._names)
            if text := agreed.warning(share):
                found = [Doubt("disagreement", text), *(d for d in found if d.kind != "conflict")]
        # What is wrong with the file stays wrong under any prior.
        for doubt in analysis.doubts(share) if analysis else ():
            if doubt.kind == "covariate":
                found.append(doubt)
            elif doubt.kind == "outlier" and self._whole:
                found.append(Doubt("outlier", f"Under the default prior: {doubt.text}"))
        if analysis and self._whole and self.kind != NAMED:
            best, scores = analysis.tried.chosen, analysis.tried.scores
            if scores[best] - scores.get(self.kind, scores[best]) > CLEARLY:
                text = (
                    f"Under the default priors, the model “{MODELS[best].title}” fits clearly "
                    "better than this one. Choose it, and state your prior for it."
                )
                found.append(Doubt("disagreement", text))
        return ranked(found)

    @cached_property
    def prior_words(self) -> str:
        """A phrase that can follow "under"."""
        prior, whose, several = self.prior, "", len(self.causes) > 1
        if isinstance(prior, OwnPrior) and several:
            whose = f"“{self.cause_labels[min(prior.cause, len(self.causes)) - 1]}”"
        elif isinstance(prior, Statement):
            whose = f"“{prior.mode}” alone" if prior.mode else "one cause alone" * several
        return stated.in_words(prior, self.unit, whose, _SHAPE_NAMES.get(self.kind, "shape"))

    @cached_property
    def causes(self) -> tuple[Cause, ...]:
        return self.model.causes if self.choice.causes else ()

    @cached_property
    def cause_labels(self) -> list[str]:
        return [cause.name or f"cause {j}" for j, cause in enumerate(self.causes, 1)]


@data_cache(maxsize=2)
def _agreement(kind: str, data: LifeData, earlier: LifeData, names: tuple[str, ...]) -> Agreement:
    return agreement_under(Statement(earlier=earlier).model(kind, data, names), data)


def shown_data(data: LifeData | None) -> LifeData:
    """The user's data, or the example."""
    return pump_fleet() if data is None else data


def fit_for(settings: Settings, data: LifeData | None) -> Fit:
    everything = shown_data(data)
    if not everything.n_units:
        raise InputError("The data has no unit with a time above 0.", "data")
    seen = censored(settings, everything)
    if not seen.n_units:
        raise InputError("No unit was inspected by this age; choose a later one.", "stop_time")
    analysis = analyse(everything, settings.model)
    kind = analysis.kind
    invitations: tuple[str, ...] = ()
    prior: OwnPrior | Statement | None
    if is_own(settings):
        prior = stated.own_prior(settings)
        kind = weibull_kind(everything) if settings.model == "auto" else kind
    else:
        modes = modes_for(settings, everything)
        if settings.prior_for == WHOLE_UNIT and WHOLE_UNIT not in modes:
            modes = ()
        prior, invitations = stated.statement(settings, modes)
        # A range with no mode speaks of the whole unit, and a bare "shape" is a Weibull's.
        ranged = prior and (prior.shape or (prior.b_life and not takes_b_life(kind)))
        kind = "1" if settings.model == "auto" and ranged and not modes else kind
    names = everything.cause_names if kind == NAMED else ()
    try:
        return fitted(kind, seen, prior, names, analysis, invitations)
    except InputError as error:
        if isinstance(prior, Statement) and error.field in stated.FIELDS:
            raise InputError(str(error), stated.FIELDS[error.field]) from None
        raise


def modes_for(settings: Settings, data: LifeData) -> tuple[str, ...]:
    """What a stated range may speak of."""
    if settings.model == "auto":
        return data.cause_names if uses_names(data) else ()
    return modes_of(settings.model, ())


def has_causes(settings: Settings) -> bool:
    """Whether the chosen model is a poly-Weibull, as the automatic one can always be."""
    return settings.model == "auto" or MODELS[settings.model].causes > 0


def is_own(settings: Settings) -> bool:
    """Whether the prior is given as a, b and a shape's law, which only Weibull causes take."""
    return settings.prior == "own" and has_causes(settings)


_small_fits, _large_fits = data_cache(maxsize=2 * len(MODELS))(Fit), data_cache(maxsize=5)(Fit)


def fitted(
    kind: str,
    data: LifeData,
    prior: OwnPrior | Statement | None,
    names: tuple[str, ...],
    analysis: Analysis | None = None,
    invitations: tuple[str, ...] = (),
) -> Fit:
    """A fit holds a copy of its data, so fewer are kept of a large file."""
    fits = _small_fits if data.lower.size < 10_000 else _large_fits
    return fits(kind, data, prior, names, analysis, invitations)
