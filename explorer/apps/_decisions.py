"""An engineer's questions, put to one life, for the pages that analyse a file."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, Literal, TypeVar

import numpy as np

from explorer import decisions
from explorer.apps._bounds import Bounds
from explorer.charts.words import amount, number
from explorer.decisions.demonstration import DemonstrationPlan
from explorer.decisions.fleet import FleetForecast
from explorer.decisions.policy import Policy
from explorer.decisions.source import Source, hazard_between, predictive_of
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample
from explorer.widgets.controls import Choice, Settings

Answer = TypeVar("Answer")

#: Posterior points behind a figure at one age (about three digits), behind the plots and checks,
#: and behind a decision that follows each life over many ages (about two).
MANY_POINTS, SOME_POINTS, FEW_POINTS = 4096, 1024, 512
#: A policy is advised only if the hazard runs its way with this probability.
PROBABLY = 0.95
#: At most so many warnings stand beside an answer. The rest are notes that open with `ALSO`.
MOST_WARNINGS, ALSO = 3, "Also: "
# Counting the spares' own failures takes eight times as long, so by default it starts here.
_MANY_SPARES_FAIL = 0.1
REPLACEMENTS = Choice(
    "replacements",
    "count spares that fail",
    "auto",
    {"auto": "if over 10% do", "always": "always", "never": "never"},
    help="A failed unit is replaced at once by a new one, whose failure needs a spare too.",
)


class Remembered:
    """A life, and the latest answers to each question asked of it."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self._answers: dict[Callable[..., Any], Callable[..., Any]] = {}

    def ask(self, question: Callable[..., Answer], *given: Any, **options: Any) -> Answer:
        """`question(source, ...)`, remembered."""
        if question not in self._answers:
            self._answers[question] = lru_cache(maxsize=2)(question)
        return self._answers[question](self._source, *given, **options)


class Decisions(ABC):
    """Each is computed when first read, and again only when a setting that it uses moves."""

    #: The units in service, beside any new ones.
    survivors = 0
    #: In a model where only some units can fail, their share.
    defective_share: Distribution | None = None

    def __init__(self, settings: Settings, life: Remembered, unit: str) -> None:
        self.settings, self.ask, self.unit = settings, life.ask, unit
        self.share, self.b_name = settings.share / 100, f"B{number(settings.share, trim=True)}"
        self.bounds, self._life = Bounds.of(settings), life

    def has(self, *names: str) -> bool:
        """Whether these inputs were given."""
        return all(self.settings[name] is not None for name in names)

    def time(self, value: float) -> str:
        """A time that the user set, with its unit."""
        unit = self.unit or "time units"
        # A symbol such as "ms" is no plural.
        unit = unit.removesuffix("s") if value == 1 and len(unit) > 3 else unit
        return f"{number(value, 5, trim=True)} {unit}"

    def estimate(self, value: float, digits: int = 3) -> str:
        return amount(value, self.unit or "time units", digits)

    @cached_property
    def b_life(self) -> Sample:
        return self.ask(decisions.b_life, self.share, points=MANY_POINTS)

    @cached_property
    def mean_life(self) -> Sample:
        return self.ask(decisions.mean_life, points=FEW_POINTS)

    @cached_property
    def mission(self) -> Sample:
        return self.ask(
            decisions.mission_reliability,
            self.settings.mission,
            self.settings.age,
            points=MANY_POINTS,
        )

    @cached_property
    def requirement(self) -> float:
        return float(np.mean(self.b_life.values >= self.settings.required))

    @property
    def outcome(self) -> Literal["met", "not met", "undecided"]:
        if self.requirement >= self.bounds.level:
            return "met"
        return "not met" if 1 - self.requirement >= self.bounds.level else "undecided"

    @abstractmethod
    def forecast(self, replacements: bool) -> FleetForecast:
        """The failures within the horizon, perhaps with those of the replacements."""

    @cached_property
    def fleet(self) -> FleetForecast:
        return self.forecast(False)

    @cached_property
    def failing_spares(self) -> float:
        """About what share of the spares fail: one goes in, on average, halfway to the horizon."""
        return 1 - self.ask(_lasting, self.settings.horizon / 2)

    @property
    def spares_often_fail(self) -> bool:
        return self.failing_spares >= _MANY_SPARES_FAIL and self.fleet.mean() >= 1

    @cached_property
    def demand(self) -> FleetForecast:
        """The failures that need a spare."""
        choice = self.settings.replacements
        counted = choice == "always" or (choice == "auto" and self.spares_often_fail)
        return self.forecast(True) if counted else self.fleet

    @cached_property
    def spares(self) -> int:
        return self.demand.spares(self.settings.service_level / 100)

    @cached_property
    def replacement(self) -> Policy:
        return self.ask(decisions.replacement_age, self.settings.cost_ratio, points=FEW_POINTS)

    @cached_property
    def burn_in(self) -> Policy:
        s = self.settings
        costs = s.field_ratio, min(s.rig_cost / s.mission, 1e300)
        return self.ask(decisions.burn_in, s.mission, *costs, points=FEW_POINTS)

    def witnesses(self, trend: str) -> list[Remembered]:
        """The lives that must all agree that the hazard "rises" or "falls"."""
        return [self._life]

    @cached_property
    def hazard_rises(self) -> float:
        """The probability that it rises past the best replacement age; 0 if there is none."""
        if (age := self.replacement.age) == np.inf:
            return 0.0
        return min(life.ask(_rises, age) for life in self.witnesses("rises"))

    @cached_property
    def hazard_falls(self) -> float:
        """The probability that the best burn-in makes the mission safer; 0 if there is none."""
        if not (age := self.burn_in.age):
            return 0.0
        return min(life.ask(_falls, age, self.settings.mission) for life in self.witnesses("falls"))

    @property
    def replacement_advised(self) -> bool:
        return _advised(self.replacement, self.hazard_rises)

    @property
    def burn_in_advised(self) -> bool:
        return _advised(self.burn_in, self.hazard_falls)

    @cached_property
    def plan(self) -> DemonstrationPlan:
        s = self.settings
        goal = s.required, 1 - self.share, s.confidence / 100
        return self.ask(
            decisions.plan_demonstration,
            *goal,
            duration=s.duration,
            failures=s.allowed,
            points=MANY_POINTS,
        )


def worth_doing(policy: Policy) -> bool:
    return policy.expected_saving >= 0.01


def _advised(policy: Policy, trend: float) -> bool:
    return bool(worth_doing(policy) and trend >= PROBABLY and policy.saving.cdf(0) <= 0.5)


def _rises(life: Source, age: float) -> float:
    ages = min(age, 1e299) * np.array([1, 1.05, 2])
    now, soon, later = predictive_of(life).lives(SOME_POINTS).hazard(ages).T
    return float(np.mean(np.maximum(soon, later) * (1 - 1e-9) > now))


def _falls(life: Source, burn_in: float, mission: float) -> float:
    starts = np.array([0, burn_in])
    new, burnt = hazard_between(predictive_of(life).lives(SOME_POINTS), starts, starts + mission).T
    return float(np.mean(burnt < new * (1 - 1e-9)))


def _lasting(life: Source, time: float) -> float:
    return decisions.mission_reliability(life, time, points=FEW_POINTS).mean()
