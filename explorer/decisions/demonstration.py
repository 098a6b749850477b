"""Planning a test that would demonstrate a reliability requirement."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincc

from explorer.decisions.source import Source, predictive_of
from explorer.errors import InputError, positive, probability, whole
from explorer.models.predictive import DEFAULT_POINTS
from explorer.numerics.arrays import Array

MAX_TEST_UNITS = 10**9
# A plan that fewer lives than this would pass is judged on too few to be believed.
_FEWEST_PASSING_LIVES = 20
# Up to here, adding the binomial's terms is quicker than the incomplete beta function.
_MOST_TERMS = 30


@dataclass(frozen=True)
class DemonstrationPlan:
    """Run `units` new units for `duration`; the test passes with at most `failures` failures.

    `units` or `duration` is 0 where the data already demonstrates the requirement, and inf where
    no test that has a real chance of passing would.
    """

    units: float
    duration: float
    failures: int
    #: The probability that the requirement is met: today, and once the test is passed.
    confidence_now: float
    confidence_if_passed: float
    #: The probability that the test is passed.
    pass_probability: float
    #: The probability that it is passed and that passing demonstrates the requirement.
    success_probability: float
    #: The probability that a design which meets the requirement fails the test.
    producer_risk: float

    @property
    def possible(self) -> bool:
        return math.isfinite(self.units) and math.isfinite(self.duration)


def plan_demonstration(
    post: Source,
    time: float,
    reliability: float = 0.90,
    confidence: float = 0.90,
    *,
    units: int | None = None,
    duration: float | None = None,
    failures: int = 0,
    points: int = DEFAULT_POINTS,
) -> DemonstrationPlan:
    """The smallest test whose passing makes R(time) ≥ `reliability` this probable.

    Give `duration` (by default `time`) to get the units, `units` to get the duration, or both to
    judge a plan. The test adds to the data already fitted, and only pass or fail is counted.
    """
    time, failures = positive(time, "time"), whole(failures, "failures", 0, 10**6)
    limit = -math.log(probability(reliability, "reliability"))
    confidence = probability(confidence, "confidence")
    if units is not None and whole(units, "units", 1, MAX_TEST_UNITS) <= failures:
        raise InputError(f"A test that allows {failures} failures needs more units.", "units")
    length = time if duration is None else positive(duration, "duration")
    lives = predictive_of(post).lives(points)
    met = lives.cumulative_hazard(np.array([time]))[:, 0] <= limit
    now = float(met.mean())

    def hazards_at(age: float) -> Array:
        return lives.cumulative_hazard(np.array([age]))[:, 0]

    def settled(passing: Array) -> bool:
        """Whether the test is hard enough, or already too hard to judge."""
        total = passing.sum()
        return bool(total < _FEWEST_PASSING_LIVES or passing[met].sum() >= confidence * total)

    count = math.nan if units is None else float(units)
    searching = units is None or duration is None
    if searching and now >= confidence:
        size = (0.0, length) if units is None else (count, 0.0)
        return DemonstrationPlan(*size, failures, now, now, 1.0, 1.0, 0.0)
    if units is None:
        hazards = hazards_at(length)
        count = _least(
            lambda n: settled(pass_chances(hazards, n, failures)), failures, MAX_TEST_UNITS, True
        )
    elif duration is None:
        length = time * _least(
            lambda k: settled(pass_chances(hazards_at(k * time), count, failures)),
            1e-12,
            1e12,
            False,
        )
    finite = math.isfinite(count * length)
    passing = pass_chances(hazards_at(length), count, failures) if finite else np.zeros(lives.size)
    judged = passing.sum() >= _FEWEST_PASSING_LIVES
    if searching and not judged:
        size = (math.inf, length) if units is None else (count, math.inf)
        return DemonstrationPlan(*size, failures, now, now, 0.0, 0.0, 1.0)
    if not judged:
        raise InputError(
            f"This test has a chance below {_FEWEST_PASSING_LIVES / lives.size:.2g} of passing, "
            "too small to judge. Shorten it, allow failures, or raise points.",
            "units",
        )
    chance, after = float(passing.mean()), float(passing[met].sum() / passing.sum())
    risk = 1 - float(passing[met].mean()) if met.any() else 0.0
    success = chance if after >= confidence else 0.0
    return DemonstrationPlan(count, length, failures, now, after, chance, success, risk)


def classical_confidence(units: float, reliability: float, failures: int = 0) -> float:
    """The confidence in `reliability` from `units` on test with these failures, with no prior.

    It is the binomial chance of more failures; with none, the success-run formula 1 - Rⁿ.
    """
    if units <= failures:
        return 0.0
    return 1 - float(pass_chances(np.array([-math.log(reliability)]), units, failures)[0])


def classical_units(reliability: float, confidence: float, failures: int = 0) -> int:
    """The fewest units whose `classical_confidence` reaches `confidence`."""

    def enough(units: float) -> bool:
        return classical_confidence(units, reliability, failures) >= confidence - 1e-12

    return int(_least(enough, failures, MAX_TEST_UNITS, True))


def pass_chances(hazards: Array, units: float, failures: int) -> Array:
    """Each life's binomial chance of at most `failures` failures."""
    if failures > _MOST_TERMS:
        return betaincc(failures + 1, units - failures, -np.expm1(-hazards))
    hazards = np.clip(hazards, 1e-300, 1e3)
    log_term = -units * hazards
    total = np.exp(log_term)
    if failures:
        log_odds = hazards + np.log(-np.expm1(-hazards))
        for k in range(failures):
            log_term += log_odds + math.log((units - k) / (k + 1))
            total += np.exp(log_term)
    return np.minimum(total, 1)


def _least(enough: Callable[[float], bool], low: float, most: float, whole_only: bool) -> float:
    """The first value above `low` that is enough, by doubling and then halving; else inf."""
    high = low + 1 if whole_only else 2 * low
    while not enough(high):
        if high >= most:
            return math.inf
        low, high = high, min(2 * high, most)
    while high - low > (1 if whole_only else 1e-5 * high):
        middle = (low + high) // 2 if whole_only else (low + high) / 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return float(high)
