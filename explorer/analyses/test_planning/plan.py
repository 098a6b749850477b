"""The plan of an accelerated test: its inputs, its result and its warnings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np

from explorer.analyses.test_planning.criterion import STEPS, Criterion, width_of
from explorer.analyses.test_planning.search import (
    Allocation,
    best_splits,
    best_test,
    compromise_test,
    harshest,
    polished,
    variance_of,
)
from explorer.errors import InputError, finite, positive, probability, whole
from explorer.models.life.effects import Groups, PowerLaw, column_of, design_at
from explorer.models.life.posterior import LifePosterior

MAX_STRESSES, MAX_UNITS = 3, 1_000_000
_FEW_FAILURES, _VAGUE = 5, 1000
Limits = float | Mapping[str, float]
Ranges = tuple[tuple[str, float, float], ...]
# A kept criterion grows as it is searched.
_SEARCHING = Lock()


@dataclass(frozen=True)
class AcceleratedTestPlan:
    """Where to put the units of the next test, and what that is expected to give.

    Attributes
    ----------
    levels : list of dict
        The stresses of each level by column, in rising order. Other columns stay as in use.
    units : list of int
        The units at each level.
    expected_failures : list of float
        How many of them are expected to fail.
    width_now, width_after : float
        The upper end of the B-life's 90% interval over its lower end: now, and as expected after
        the test.
    compromise : AcceleratedTestPlan or None
        A plan with a fifth of the units at a middle level, so that the life-stress line can be
        checked. Its own `compromise` is None.
    warnings : tuple of str
    curve : tuple of two lists
        Values of the first stress at the lower level, and the width after the best test of that
        level and the upper one. With more stresses, they all move in step. A compromise has none.
    """

    levels: list[dict[str, float]]
    units: list[int]
    expected_failures: list[float]
    width_now: float
    width_after: float
    compromise: "AcceleratedTestPlan | None" = None
    warnings: tuple[str, ...] = ()
    curve: tuple[list[float], list[float]] = field(default_factory=lambda: ([], []), repr=False)


def plan_accelerated_test(
    post: LifePosterior | Sequence[LifePosterior],
    units: int,
    hours: float,
    *,
    highest: Limits,
    share: float = 0.10,
    lowest: Limits | None = None,
    column: str | None = None,
) -> AcceleratedTestPlan:
    """The levels and the allocation of a further test that narrow the B-life at use the most.

    The plan is Bayesian c-optimal (Zhang and Meeker, 2006; Meeker and Escobar, 1998, chapter 20).
    It has at most one more level than it has stresses, or two more if the compromise shows that
    this is better.

    Parameters
    ----------
    post : LifePosterior or list of them
        With effects, and moved to the use conditions by `at`. A list has one for each competing
        failure mode, and the B-life is that of a unit with all of them.
    units : int
        The new units, at least 3.
    hours : float
        The longest that a unit runs, in the data's unit of time.
    highest, lowest : float or mapping
        The range of each stress that may be used, by column. `lowest` defaults to use. A stress
        without a `highest` stays as in use, and so does a group.
    share : float
        The B-life's share: 0.10 for B10.
    column : str, optional
        The stress that a plain number is for, if the model has several.

    Returns
    -------
    AcceleratedTestPlan
    """
    posts = _checked_posts(post)
    units, hours = whole(units, "units", 3, MAX_UNITS), positive(hours, "hours")
    ranges = _ranges(posts[0], highest, lowest, column)
    with _SEARCHING, np.errstate(all="ignore"):
        criterion = _criterion(_Fits(posts), hours, probability(share, "share"), ranges)
        best = best_test(criterion, units)
        compromise, curve = compromise_test(criterion, best, units), _curve(criterion, best, units)
        if variance_of(criterion, compromise) < variance_of(criterion, best):
            # Where it is unsure at which level units begin to fail, one more level can gain.
            best = polished(criterion, compromise)
        plan = _plan(criterion, best, posts)
        return replace(plan, compromise=_plan(criterion, compromise, posts), curve=curve)


class _Fits:
    """Posteriors as a key: equal if they are the very same fits, under equal conditions."""

    def __init__(self, posts: Sequence[LifePosterior]) -> None:
        self.posts = posts
        self._key = tuple((post._integral, *post.conditions.items()) for post in posts)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Fits) and self._key == other._key


@lru_cache(maxsize=2)
def _criterion(fits: _Fits, hours: float, share: float, ranges: Ranges) -> Criterion:
    effects = fits.posts[0].model.effects
    ladders = {
        name: _ladder(low, high, isinstance(effects[name], PowerLaw)) for name, low, high in ranges
    }
    return Criterion(fits.posts, hours, share, ladders)


def _ladder(low: float, high: float, geometric: bool) -> list[float]:
    """Even steps, rounded as far as keeps them apart."""
    values = (np.geomspace if geometric else np.linspace)(low, high, STEPS + 1)
    digits = -np.floor(np.log10(np.diff(values)[:-1] / 1.01)).astype(int)
    return [low, *map(round, values[1:-1].tolist(), digits.tolist()), high]


def _plan(
    criterion: Criterion, test: Allocation, posts: Sequence[LifePosterior]
) -> AcceleratedTestPlan:
    places = sorted(test)
    units = [test[place] for place in places]
    plan = AcceleratedTestPlan(
        [criterion.level(place) for place in places],
        units,
        (criterion.failing(places) * units).tolist(),
        criterion.width_now,
        min(width_of(variance_of(criterion, test)), criterion.width_now),
    )
    return replace(plan, warnings=tuple(_warnings(plan, posts)))


def _curve(criterion: Criterion, best: Allocation, units: int) -> tuple[list[float], list[float]]:
    stresses, top = len(criterion.ladders), harshest(criterion)
    if stresses == 1 and len(best) == 2:
        top = list(best)[int(criterion.failing(list(best)).argmax())]
    places = [(k,) * stresses for k in range(STEPS + 1)]
    variances = best_splits(criterion, [(place, top) for place in places], units)[1]
    return list(next(iter(criterion.ladders.values()))), list(map(width_of, variances.tolist()))


def _warnings(plan: AcceleratedTestPlan, posts: Sequence[LifePosterior]) -> Iterator[str]:
    if (failures := sum(plan.expected_failures)) < _FEW_FAILURES:
        count = f"Only about {failures:.2g} failures are" if failures > 1 else "Hardly a failure is"
        yield (
            f"{count} expected, so the width after the test is a rough figure. Test more units, "
            "or for longer."
        )
    elif plan.width_now > _VAGUE:
        yield (
            "So little is known now that the width after the test is a rough figure. Give the "
            "effect a prior, or run a small test at a second level first."
        )
    for name in plan.levels[0]:
        tested, top = column_of(posts[0].data, name), max(level[name] for level in plan.levels)
        if tested.size and top > tested.max():
            yield (
                f"No unit has been tested above {tested.max():g} in {name!r}, and the plan goes to "
                f"{top:g}. Make sure that units fail there in the same way as in use."
            )
    if any("threshold" in post.names for post in posts):
        yield (
            "The width after the test is a rough figure where the threshold is unknown. Compare "
            "it with the plan for a family that has none."
        )


def _checked_posts(given: Any) -> list[LifePosterior]:
    posts = list(given) if isinstance(given, list | tuple) else [given]
    if not posts or not all(isinstance(post, LifePosterior) for post in posts):
        raise InputError(
            "post must be the fit of a LifeModel with effects, or a list with one such fit for "
            "each failure mode.",
            "post",
        )
    for post in posts:
        if post.model.population != "single":
            raise InputError(
                f"A test can be planned for a single population, not {post.model.population!r}.",
                "post",
            )
        if not post.names:
            raise InputError("Every parameter is fixed, so a test has nothing to find.", "post")
        if post.conditions != posts[0].conditions:
            raise InputError(
                "The failure modes must have the same columns and use conditions, but have "
                f"{posts[0].conditions} and {post.conditions}. Move each with at(...).",
                "post",
            )
    return posts


def _ranges(
    post: LifePosterior, highest: Limits, lowest: Limits | None, column: str | None
) -> Ranges:
    effects = post.model.effects
    stresses = [name for name, effect in effects.items() if not isinstance(effect, Groups)]
    if not stresses:
        raise InputError(
            "The model has no stress. Fit it with an Arrhenius, PowerLaw or Linear effect.", "post"
        )
    if column is not None:
        _by_column({column: 0.0}, "column", stresses, None)
    tops = _by_column(highest, "highest", stresses, column)
    if not 0 < len(tops) <= MAX_STRESSES:
        raise InputError(f"highest must name from 1 to {MAX_STRESSES} stresses.", "highest")
    bottoms = {} if lowest is None else _by_column(lowest, "lowest", list(tops), column)
    ranges = []
    for name, high in tops.items():
        low = bottoms.get(name, float(post.conditions[name]))
        if not high - low > 1e-9 * abs(high):
            which = "the lowest" if name in bottoms else "its value in use"
            raise InputError(
                f"The highest {name!r}, {high:g}, must be above {which}, {low:g}.", "highest"
            )
        try:
            design_at(effects, {name: low})
        except InputError as error:
            raise InputError(f"The lowest {error}", "lowest") from None
        ranges.append((name, low, high))
    return tuple(ranges)


def _by_column(
    given: Limits, argument: str, stresses: list[str], column: str | None
) -> dict[str, float]:
    known = ", ".join(map(repr, stresses))
    if not isinstance(given, Mapping):
        if column is None and len(stresses) > 1:
            raise InputError(
                f"There are several stresses: {known}. Give {argument} as a dict by column, or "
                "name one with column=.",
                argument,
            )
        given = {stresses[0] if column is None else column: given}
    for name in given:
        if name not in stresses:
            raise InputError(f"{argument} names {name!r}, but the stresses are {known}.", argument)
    return {name: finite(given[name], argument) for name in stresses if name in given}
