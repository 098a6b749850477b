"""The reasons to doubt a B-life that one posterior shows by itself."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, get_args
from weakref import WeakKeyDictionary

import numpy as np

from explorer import decisions
from explorer.data.life import LifeData
from explorer.decisions.fit_checks import PredictiveCheck
from explorer.decisions.prior_checks import PriorConflict
from explorer.decisions.tail_check import TailCheck
from explorer.models.posterior import POOLED, Posterior

#: From the gravest to the least.
Kind = Literal[
    "covariate", "outlier", "disagreement", "misfit", "data", "conflict", "prior", "extrapolation"
]
POINTS = 1024
#: The level of each of the two checks of fit.
MISFIT_LEVEL = 0.015
_LOCAL_LEVEL = 0.03
# A B-life by which fewer of the units fail is not seen in the data.
_FEWEST_EARLY = 1.5


@dataclass(frozen=True)
class Doubt:
    kind: Kind
    text: str


@dataclass(frozen=True)
class Checks:
    """The checks that do not depend on the figure asked for."""

    spans: PredictiveCheck
    tail: TailCheck
    conflict: PriorConflict


_known: WeakKeyDictionary[Posterior, Checks] = WeakKeyDictionary()


def checks_of(post: Posterior) -> Checks:
    if post not in _known:
        _known[post] = Checks(
            decisions.predictive_check(post, points=POINTS),
            decisions.lower_tail_check(post, points=POINTS),
            decisions.prior_conflict(post, points=POINTS),
        )
    return _known[post]


def ranked(doubts: Iterable[Doubt]) -> list[Doubt]:
    return sorted(doubts, key=lambda doubt: get_args(Kind).index(doubt.kind))


def b_name(share: float) -> str:
    return f"B{100 * share:.4g}"


def age_in_words(age: float, unit: str = "", digits: int = 2) -> str:
    if age == float("inf"):
        return "never"
    short = float(f"{age:.{digits}g}")
    text = f"{short:,.7g}" if short < 1e6 else f"{short:,.0f}" if short < 1e9 else f"{short:g}"
    return f"{text} {unit}".strip()


def doubts_of(post: Posterior, share: float) -> list[Doubt]:
    """Those that need no other model: misfit, the prior's part, and ages beyond the data."""
    return ranked(_doubts(post, share))


def _misfit(post: Posterior, life: float) -> str:
    """Near the B-life first, since a miss there moves it."""
    spans, tail = checks_of(post).spans, checks_of(post).tail
    advice = "Look at the probability plot, and compare other models."
    at = int(np.argmin(np.abs(np.log(tail.ages) - np.log(np.clip(life, 1e-300, 1e300)))))
    if tail.p_values[at] >= _LOCAL_LEVEL or not tail.ages[0] / 2 < life < tail.ages[-1]:
        if tail.p_value >= MISFIT_LEVEL:
            return f"{spans.warning} {advice}" if spans.p_value < MISFIT_LEVEL else ""
        at = int(np.argmax((tail.observed - tail.expected) ** 2 / (tail.expected + 0.5)))
    return (
        f"The model misses the data: by {age_in_words(tail.ages[at], post.data.unit, 3)} it "
        f"expects {tail.expected[at]:,.1f} failures, and there were {tail.observed[at]:,.0f}. "
        f"{advice}"
    )


def _coarse_times(data: LifeData, life: float) -> str:
    """Failures found at inspections, but entered as exact, make life look longer."""
    times = np.unique(data.failures)
    if not 1 < times.size <= data.n_failures / 4:
        return ""
    gaps = np.diff(times, prepend=0)
    if not life <= times[-1] or gaps[np.searchsorted(times, life)] < life / 3:
        return ""
    return (
        f"The {data.n_failures:,} failures fall at only {times.size:,} ages. If they were found at "
        "inspections, enter them as intervals: taken as exact, they make life look longer."
    )


def _doubts(post: Posterior, share: float) -> Iterator[Doubt]:
    data, life = post.data, decisions.b_life(post, share, points=POINTS).median()
    own = [text for text in post.warnings if not text.startswith(POOLED)]
    yield from (Doubt("data", text) for text in own)
    if text := _coarse_times(post.data, life):
        yield Doubt("data", text)
    if text := _misfit(post, life):
        yield Doubt("misfit", text)
    if text := checks_of(post).conflict.warning:
        yield Doubt("conflict", f"{text} Check the prior, and its unit.")
    text = decisions.prior_sensitivity(post, share=share, points=POINTS).warning
    if text and not any("prior decides" in said for said in own):
        yield Doubt("prior", f"{text} State what you know, or gather more failures.")
    if life > (oldest := float(data.times.max())):
        yield Doubt(
            "extrapolation",
            f"The data ends at {age_in_words(oldest, data.unit, 4)}; {b_name(share)} extrapolates "
            "past it, where no check can vouch for the model. Watch units for longer, or ask for "
            "a smaller share.",
        )
    elif not own and data.n_units * share < _FEWEST_EARLY:
        yield Doubt(
            "extrapolation",
            f"Among {data.n_units:,} units hardly one fails by {b_name(share)}, so it rests on the "
            "model's form. Ask for a larger share, or gather more units.",
        )
    elif not own and data.n_left and life < (first := data.times.min()) / 2:
        yield Doubt(
            "extrapolation",
            f"No unit was seen before {age_in_words(first, data.unit, 4)}, so {b_name(share)} "
            "rests on the model's form. Inspect some units earlier.",
        )
