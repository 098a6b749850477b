"""When to replace a unit before it fails, and how long to burn it in before it ships."""

import math

import numpy as np

from explorer.decisions.policy import Policy, cheapest
from explorer.decisions.source import CURVE_POINTS, Source, lasting_shares, predictive_of, quantiles
from explorer.decisions.uptime import mean_lives, uptimes
from explorer.errors import InputError, positive
from explorer.models.predictive import Predictive
from explorer.numerics.arrays import Array, safe_log

_AGES = 128
_PILOT_LIVES = 64
MAX_COST_RATIO = 1e9


def replacement_age(post: Source, cost_ratio: float, *, points: int = CURVE_POINTS) -> Policy:
    """The age at which to replace a working unit; inf for "never".

    A planned replacement costs 1 and a failure `cost_ratio`. The age minimises the posterior
    mean of the long-run cost per unit time, [R(T) + cost_ratio F(T)] / ∫₀ᵀ R dt.
    Where some units never fail, one of them ends up in service for good, so running to failure
    costs nothing in the long run and the answer is "never".
    """
    ratio, predictive = _checked_ratio(cost_ratio), predictive_of(post)
    lives = predictive.lives(points)
    # The best age has a cumulative hazard near 1/((cost_ratio - 1)(shape - 1)).
    shares = np.array([1e-4 / max(ratio, 1), 0.5 / max(ratio, 1), 1 - 1e-4])
    early, middle, late = quantiles(lives, shares)
    last = np.quantile(late, 0.99, method="lower")
    ages = _ages(predictive, early.min(), last, float(np.median(middle)))
    hazards, served = uptimes(lives, np.r_[0, ages])
    means = mean_lives(lives)
    with np.errstate(divide="ignore", over="ignore"):
        spent = 1 - (ratio - 1) * np.expm1(-hazards[1:])
        costs, baseline = spent / np.minimum(served[1:], means), ratio / means
    # When a failure is no dearer than a replacement, early replacement can only waste life.
    return cheapest(ages, np.maximum(costs, baseline) if ratio <= 1 else costs, baseline, math.inf)


def burn_in(
    post: Source,
    mission: float,
    cost_ratio: float,
    time_cost: float = 0.0,
    *,
    points: int = CURVE_POINTS,
) -> Policy:
    """How long to run new units before shipping the survivors; 0 for "not at all".

    A unit lost in burn-in costs 1, a failure within `mission` of shipping costs `cost_ratio`, and
    each unit of time on the rig `time_cost`. The time b minimises the posterior mean of the cost
    per unit shipped, [F(b) + time_cost ∫₀ᵇ R dt] / R(b) + cost_ratio [1 - R(b + mission)/R(b)].
    Where some units never fail and the rig is free, that may fall for ever; b is then the time
    after which all further burn-in would save less than 0.1%.
    """
    mission, ratio = positive(mission, "mission"), _checked_ratio(cost_ratio)
    time_cost, predictive = positive(time_cost, "time_cost", or_zero=True), predictive_of(post)
    lives = predictive.lives(points)
    # Past this age the scrap alone would cost more than every shipped unit failing.
    last = float(np.median(lives.ppf(max(ratio, 1) / (1 + max(ratio, 1)))))
    first = min(mission, last) * 1e-6 / max(ratio, 1)
    ages = _ages(predictive, first, min(last, mission * 1e6), min(mission, last) / 10)
    starts = np.r_[0, ages]
    hazards, served = uptimes(lives, starts)
    hazards = np.minimum(hazards, 600)
    in_service = np.maximum(lives.cumulative_hazard(starts + mission).T - hazards, 0)
    with np.errstate(over="ignore"):
        costs = np.expm1(hazards) + time_cost * served * np.exp(hazards)
    costs -= ratio * np.expm1(-in_service)
    return cheapest(ages, costs[1:], costs[0], 0.0, levels_off=bool(lasting_shares(lives).any()))


def _checked_ratio(cost_ratio: float) -> float:
    ratio = positive(cost_ratio, "cost_ratio")
    if ratio > MAX_COST_RATIO:
        raise InputError(f"cost_ratio must be at most {MAX_COST_RATIO:g}.", "cost_ratio")
    return ratio


def _ages(predictive: Predictive, first: float, last: float, focus: float) -> Array:
    """Ages from `first` to `last`, closest near `focus` and where some pilot lives fall."""
    low, high, centre = np.clip(safe_log([first, last, focus]), -690, 690)
    pilot, log_ages = predictive.lives(_PILOT_LIVES), np.linspace(low, max(high, low + 1), _AGES)
    for _ in range(2):
        hazards = np.minimum(pilot.cumulative_hazard(np.exp(log_ages)), 12)
        # The fourth root attends to small hazards more than R would, and less than log H.
        falling = np.diff(hazards**0.25, axis=1).mean(axis=0)
        near = np.diff(np.arcsinh(log_ages - centre))
        along = np.r_[0, np.cumsum(near / near.sum() + falling / (falling.sum() or 1))]
        log_ages = np.interp(np.linspace(0, along[-1], _AGES), along, log_ages)
    return np.exp(log_ages)
