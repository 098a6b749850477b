"""The page's questions, put to the fit. Every tab and `figures` read their numbers here."""

from functools import cached_property

import numpy as np

from explorer import decisions
from explorer.analyses.lives import Doubt
from explorer.analyses.stated_prior import Statement
from explorer.apps._decisions import FEW_POINTS, SOME_POINTS, Decisions, Remembered
from explorer.apps._life_tables import round_ages, typed_ages
from explorer.apps.your_data.fitting import fit_for, fitted
from explorer.data.life import LifeData
from explorer.decisions.fit_checks import PredictiveCheck
from explorer.decisions.fleet import FleetForecast
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import with_effects_only
from explorer.decisions.prior_checks import (
    PriorConflict,
    PriorSensitivity,
    b_life_order,
    reliability_order,
    sensitivity_of,
    total_log_likelihood,
)
from explorer.decisions.source import hazard_between
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings


class Answers(Decisions):
    """The decisions for the chosen model, and the checks on it."""

    def __init__(self, settings: Settings, data: LifeData | None) -> None:
        self.fit, self.is_example, self.own_data = fit_for(settings, data), data is None, data
        super().__init__(settings, self.fit, self.fit.unit)
        self.survivors = self.fit.data.n_suspensions
        if self.fit.choice.population == "defective":
            self.defective_share = self.fit.post["share"]

    def forecast(self, replacements: bool) -> FleetForecast:
        s = self.settings
        return self.ask(forecast, s.horizon, s.new_units, replacements=replacements)

    def witnesses(self, trend: str) -> list[Remembered]:
        """Where the prior forces the trend, two causes with free shapes must show it too."""
        fit, prior = self.fit, self.fit.prior
        if fit.kind not in ("2", "3"):
            return [fit]
        cause = 1 if trend == "falls" else len(fit.causes)
        if isinstance(prior, Statement):
            stated = bool(prior.shape) and prior.mode == fit.cause_labels[cause - 1]
        else:
            stated = prior is not None and min(prior.cause, len(fit.causes)) == cause
        return [fit] if stated else [fit, fitted("two-causes", fit.data, None, (), fit.analysis)]

    @cached_property
    def ages(self) -> tuple[float, ...]:
        """Those of the table of reliability."""
        return typed_ages(self.settings.at) or round_ages(self.fit.oldest)

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Those of the B-life, but for the ones that the offers of other pages cover."""
        return [doubt for doubt in self.fit.doubts(self.share) if doubt.kind != "covariate"]

    @cached_property
    def check(self) -> PredictiveCheck:
        return self.fit.ask(decisions.predictive_check, points=SOME_POINTS)

    @cached_property
    def conflict(self) -> PriorConflict:
        return self.fit.ask(decisions.prior_conflict, points=SOME_POINTS)

    @cached_property
    def b_life_sensitivity(self) -> PriorSensitivity:
        return self.fit.ask(_of_b_life, self.b_name, self.share)

    def sensitivity(self, figure: str, start: float, end: float) -> PriorSensitivity:
        """The prior's part in the reliability from one age to another."""
        return self.fit.ask(_of_reliability, figure, start, end)

    @cached_property
    def mission_sensitivity(self) -> PriorSensitivity:
        s = self.settings
        return self.sensitivity("the mission reliability", s.age, s.age + s.mission)

    @cached_property
    def trend_sensitivity(self) -> PriorSensitivity:
        """The prior's part in the slope of the probability plot, on which policies turn."""
        return self.fit.ask(_of_trend)


def forecast(
    post: Posterior,
    horizon: float,
    new_units: int,
    points: int = FEW_POINTS,
    replacements: bool = False,
) -> FleetForecast:
    """The failures among the data's survivors and some new units."""
    ages, counts, last = in_service(post, new_units)
    return decisions.fleet_forecast(
        post, ages, horizon, counts, truncation=last, replacements=replacements, points=points
    )


def in_service(post: Posterior, new_units: int) -> tuple[Array, Array, Array]:
    """The ages of the survivors and some new units, their counts, and their truncation ages."""
    rows = pooled_rows(with_effects_only(post.data, post))
    running = rows.is_suspension
    last = np.r_[rows.truncation_ages[running], np.inf]
    return np.r_[rows.lower[running], 0], np.r_[rows.count[running], new_units], last


def _of_b_life(post: Posterior, figure: str, share: float) -> PriorSensitivity:
    lives = post.predictive.lives(SOME_POINTS)
    return sensitivity_of(figure, b_life_order(lives, share), total_log_likelihood(post, lives))


def _of_reliability(post: Posterior, figure: str, start: float, end: float) -> PriorSensitivity:
    lives = post.predictive.lives(SOME_POINTS)
    hazards = hazard_between(lives, np.array([start]), np.array([end]))[:, 0]
    order = -hazards if start else reliability_order(lives, end)
    return sensitivity_of(figure, order, total_log_likelihood(post, lives))


def _of_trend(post: Posterior) -> PriorSensitivity:
    lives = post.predictive.lives(SOME_POINTS)
    ends = lives.cumulative_hazard(post.data.times.max() * np.array([0.25, 1]))
    early, late = np.log(np.clip(ends, 1e-300, 1e300)).T
    slopes = np.round(late - early, 8)
    return sensitivity_of("the hazard's trend with age", slopes, total_log_likelihood(post, lives))
