"""From the settings to the fit, and to the life at use. Moving the use conditions never refits."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from explorer import decisions
from explorer.analyses.accelerated import AcceleratedTest, fit_accelerated_test
from explorer.analyses.accelerated.levels import in_words
from explorer.analyses.accelerated.modes import data_by_mode
from explorer.apps import _advice
from explorer.apps._decisions import ALSO, FEW_POINTS, MOST_WARNINGS, Decisions, Remembered
from explorer.apps._life_tables import round_ages, typed_ages
from explorer.apps._sentences import listed
from explorer.apps.accelerated_test import setup
from explorer.apps.accelerated_test.controls import tested
from explorer.charts.chart import Chart
from explorer.charts.view import Table, Verdict, View
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.decisions.fleet import FleetForecast
from explorer.decisions.source import Source
from explorer.models.life.effects import Arrhenius, Effect, Groups, PowerLaw
from explorer.models.priors import Normal
from explorer.widgets.controls import Settings

Items = tuple[tuple[str, Any], ...]
_Z90 = 1.6448536269514722


@data_cache(maxsize=4)
def _fitted(
    data: LifeData, effects: Items, family: str, priors: Items, out: Items, modes: Any
) -> tuple[AcceleratedTest, Remembered]:
    known = dict(priors)
    options: dict[str, Any] = {"priors": known, "modes": modes}
    if isinstance(modes, str):
        options = {"modes": {modes: {"priors": known}}}
    test = fit_accelerated_test(data, dict(effects), family, leave_out=dict(out) or (), **options)
    return test, Remembered(test)


@data_cache(maxsize=4)
def _observed(data: LifeData, stop: float | None, mode: str) -> LifeData:
    data = data if stop is None else data.stopped_at(stop)
    if not mode.startswith("only:"):
        return data
    own = data_by_mode(data)[mode.removeprefix("only:")]
    kept = setup.columns_of(data).levels
    return own.replace(covariates={k: v for k, v in own.covariates.items() if k in kept})


def _life_at(test: AcceleratedTest, use: Items) -> Remembered:
    return Remembered(test.at(dict(use)))


def _warnings(test: AcceleratedTest, use: Items, share: float) -> tuple[str, ...]:
    return test.warnings(dict(use), share)


def _forecast(life: Source, horizon: float, units: int, replacements: bool) -> FleetForecast:
    return decisions.fleet_forecast(
        life, [0], horizon, [units], replacements=replacements, points=FEW_POINTS
    )


def stated_priors(settings: Settings) -> dict[str, float | Normal]:
    priors: dict[str, float | Normal] = {}
    for slot, name in setup.chosen(settings).items():
        if (slope := settings[f"slope{slot}"]) is not None:
            spread = abs(slope) * settings[f"slope_doubt{slot}"] / 100 / _Z90
            priors[name] = Normal(slope, spread) if spread > 1e-4 * abs(slope) else slope
    return priors


def law_in_words(column: str, effect: Effect) -> str:
    if isinstance(effect, Arrhenius):
        return f"Arrhenius in {column!r} ({'°' * (effect.unit != 'K')}{effect.unit})"
    kind = "a power law" if isinstance(effect, PowerLaw) else "log life linear"
    return f"groups by {column!r}" if isinstance(effect, Groups) else f"{kind} in {column!r}"


class Answers(Decisions):
    """The fit that the settings name, and the decisions at their use conditions."""

    def __init__(self, settings: Settings, data: LifeData | None) -> None:
        s, shown, self.given = settings, setup.shown_data(settings, data), data
        self.effects, self.stresses = setup.effects_of(s, shown), setup.chosen(s)
        self.observed = _observed(shown, s.stop_time if data is None else None, s.mode)
        self.left_out, self.out = setup.removable(s, data).get(s.leave_out, ("", {}))
        self.priors = stated_priors(s)
        self.modes = s.mode != "together" if s.prior_mode == setup.NONE else s.prior_mode
        parts = self.effects, self.priors, self.out
        effects, priors, out = (tuple(part.items()) for part in parts)
        self.test, self.fit = _fitted(self.observed, effects, s.family, priors, out, self.modes)
        self.use = {name: s[f"use{slot}"] for slot, name in self.stresses.items()}
        if s.group != setup.NONE:
            self.use[s.group] = setup.group_levels(s, data)[s.use_group]
        self.use_items = tuple(self.use.items())
        super().__init__(s, self.fit.ask(_life_at, self.use_items), shown.unit)

    def forecast(self, replacements: bool) -> FleetForecast:
        return self.ask(_forecast, self.settings.horizon, self.settings.new_units, replacements)

    @cached_property
    def where(self) -> str:
        return in_words(self.effects, self.use)

    @cached_property
    def at_lowest(self) -> bool:
        """Whether the use conditions stand where they start on the user's data."""
        s, data = self.settings, self.given
        return all(self.use[name] == tested(s, data, k)[0] for k, name in self.stresses.items())

    @cached_property
    def family(self) -> str:
        """That of the mode with the most failures, for the probability paper."""
        posts = list(self.test.posteriors.values())
        failures = [post.data.n_units - post.data.n_suspensions for post in posts]
        return posts[int(np.argmax(failures))].model.family.name

    @cached_property
    def doubts(self) -> list[str]:
        return list(self.fit.ask(_warnings, self.use_items, self.share))

    @cached_property
    def ages(self) -> tuple[float, ...]:
        """Those of the table of reliability."""
        return typed_ages(self.settings.at) or round_ages(3 * self.b_life.median())

    @cached_property
    def verdict(self) -> Verdict | None:
        caveats = [
            "This is at the lowest stress tested: give your use conditions."
        ] * self.at_lowest
        if any("prior decides" in doubt for doubt in self.doubts):
            caveats.append("It rests largely on the prior, not on the data.")
        found = _advice.verdict(self, " ".join(caveats))
        return found and replace(found, question=f"At {self.where}, i{found.question[1:]}")

    def view(
        self,
        headline: str,
        charts: Sequence[Chart],
        tables: Sequence[Table] = (),
        *,
        findings: Sequence[str] = (),
        warnings: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> View:
        """A view with what every tab owes: the doubts, and where its numbers come from."""
        doubts = [doubt for doubt in (*self.doubts, *warnings) if doubt]
        shown = len(doubts) if self.settings.tab == "checks" else MOST_WARNINGS
        posts = self.test.posteriors
        families = [
            post.model.family.title + f" for {mode}" * (len(posts) > 1)
            for mode, post in posts.items()
        ]
        chosen = " (chosen between Weibull and lognormal)" * (self.settings.family == "auto")
        laws = listed([law_in_words(name, effect) for name, effect in self.effects.items()])
        prior = "what you know of the slope" if self.priors else "the weak default prior"
        return View(
            headline,
            charts,
            tables,
            findings=[finding for finding in findings if finding],
            warnings=doubts[:shown],
            notes=[*notes, *(ALSO + doubt for doubt in doubts[shown:])],
            verdict=self.verdict if self.settings.tab in ("answer", "decisions") else None,
            data="a simulated test of capacitors, with " * (self.given is None)
            + self.test.data.describe()
            + f"; {self.left_out} is left out" * bool(self.left_out),
            method=f"{listed(families)}{chosen}, with {laws}, under {prior}",
        )
