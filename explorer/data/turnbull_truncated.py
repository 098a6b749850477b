"""Turnbull's estimate under truncation, found in the cumulative hazard.

In the cumulative hazard H the log likelihood of late entry is concave, and no unseen units need
be imputed. Right truncation alone is late entry with time reversed.
"""

import numpy as np

from explorer.errors import InputError
from explorer.numerics import progress
from explorer.numerics.arrays import Array, safe_log

_TOLERANCE = 1e-15
_MOST_ROUNDS, _ROUNDS_PER_SEARCH = 2000, 50
_SMALLEST_STEP, _LEAST_GAIN = 1e-10, 1e-5
# A span with this much hazard leaves no survivor to within rounding.
_LARGEST_STEP = 40.0


def truncated_cdf(places: Array, counts: Array, spans: int) -> Array:
    """The most likely cdf at the spans' ends.

    `places` has a column (entry, first, end, stop) for each row: the unit failed in the spans
    first..end-1, and was recorded only because it failed in entry..stop-1.
    """
    if not places[0].any():
        return np.exp(-_most_likely(spans - places[::-1], counts, spans))[::-1]
    return -np.expm1(-_most_likely(places, counts, spans))


def _most_likely(places: Array, counts: Array, spans: int) -> Array:
    """H at the spans' ends. It is infinite from a span that no unit is known to have outlived."""
    entry, first, end, stop = places
    informative = (entry < first) | (end < stop)
    places, counts = places[:, informative], counts[informative].astype(float)
    entry, first, end, stop = places
    outlived = _covering(entry, first, counts, spans)
    fatal, open_ended = np.arange(spans) == spans - 1, np.ones(counts.size, bool)
    # A span is fatal only if no truncation window that holds it would gain from less hazard.
    for _ in range(spans):
        passed = np.r_[0, np.cumsum(fatal)]
        open_ended = passed[stop] > passed[entry]
        opposed = outlived + _covering(entry, stop, counts * ~open_ended, spans) > 0
        if not (~opposed & ~fatal).any():
            break
        fatal |= ~opposed
    failing = passed[end] == passed[first]
    free = _covering(first, end, counts * failing, spans) > 0
    entry, first, end, stop = np.r_[0, np.cumsum(free)][places]
    steps = np.where(fatal, np.inf, 0.0)
    if free.any():
        failures = first[failing], end[failing], counts[failing]
        windows = entry[~open_ended], stop[~open_ended], counts[~open_ended]
        steps[free] = _Climb(outlived[free], failures, windows).peak()
    return np.r_[0, np.cumsum(steps)]


def _covering(first: Array, end: Array, values: Array, spans: int) -> Array:
    """For each span, the sum of the values of the ranges first..end-1 that hold it."""
    changes = np.bincount(first, values, spans + 1) - np.bincount(end, values, spans + 1)
    return np.cumsum(changes)[:-1]


class _Climb:
    """Maximises -Σ outlived × step + Σ log P(failure's range) - Σ log P(truncation window).

    Each round is an EM step, then an iterative convex minorant step.
    """

    def __init__(self, outlived: Array, failures: tuple[Array, ...], windows: tuple[Array, ...]):
        self.outlived, self.failures, self.windows = outlived, failures, windows

    def peak(self) -> Array:
        (first, end, counts), size = self.failures, self.outlived.size
        in_range = _covering(first, end, counts, size)
        steps = _covering(first, end, counts / (end - first), size) / (self.outlived + in_range)
        reached = searched = self._score(steps)
        for round_ in range(_MOST_ROUNDS):
            progress.report(round_ / _MOST_ROUNDS, "Estimating the reliability")
            before = reached
            gain, loss = self._slopes(steps)
            steps = np.minimum(steps * (gain + in_range) / (loss + in_range), _LARGEST_STEP)
            steps, reached = self._minorant_step(steps)
            if round_ % _ROUNDS_PER_SEARCH == _ROUNDS_PER_SEARCH - 1:
                steps, reached = self._search_in_logs(steps)
                if reached - searched < _LEAST_GAIN:
                    return steps
                searched = reached
            if reached - before <= _TOLERANCE * abs(reached):
                return steps
        raise InputError(
            "Turnbull's estimate did not settle: the ages between entry and truncation overlap "
            "too little from unit to unit. Use ex.LifeModel.",
            "data",
        )

    def _minorant_step(self, steps: Array) -> tuple[Array, float]:
        from scipy.optimize import isotonic_regression

        (first, end, counts), size = self.failures, steps.size
        odds = _odds(steps, first, end)
        bends = counts * odds * (1 + odds)
        bend = (np.bincount(first, bends, size + 1) + np.bincount(end, bends, size + 1))[1:]
        bend = np.maximum(bend, 1e-3)
        slope = -np.diff(np.subtract(*self._slopes(steps)), append=0)
        target = isotonic_regression(np.cumsum(steps) + slope / bend, weights=bend).x
        move = np.minimum(np.diff(np.maximum(target, 0), prepend=0), _LARGEST_STEP) - steps
        reached = self._score(steps)
        for length in 0.5 ** np.arange(12):
            if (score := self._score(steps + length * move)) >= reached:
                return steps + length * move, score
        return steps, reached

    def _search_in_logs(self, steps: Array) -> tuple[Array, float]:
        """Truncated on both sides, the likelihood may peak only as steps tend to 0 or infinity."""
        from scipy.optimize import minimize

        def loss(logs: Array) -> tuple[float, Array]:
            own = np.exp(logs)
            return -self._score(own), -own * np.subtract(*self._slopes(own))

        ends = np.log([_SMALLEST_STEP, _LARGEST_STEP])
        start, options = np.clip(safe_log(steps), *ends), {"ftol": 1e-15, "maxiter": 300}
        found = minimize(loss, start, jac=True, bounds=[ends] * steps.size, options=options)
        reached = self._score(steps)
        return (np.exp(found.x), -found.fun) if -found.fun > reached else (steps, reached)

    def _slopes(self, steps: Array) -> tuple[Array, Array]:
        """The rising and the falling part of the score's slope in each step."""
        gain, unseen = (
            np.maximum(_covering(first, end, counts * _odds(steps, first, end), steps.size), 0)
            for first, end, counts in (self.failures, self.windows)
        )
        return gain, self.outlived + unseen

    def _score(self, steps: Array) -> float:
        total = np.r_[0, np.cumsum(steps)]
        failing, recorded = (
            counts @ safe_log(-np.expm1(total[first] - total[end]))
            for first, end, counts in (self.failures, self.windows)
        )
        return float(failing - recorded - self.outlived @ steps) if failing > -np.inf else -np.inf


def _odds(steps: Array, first: Array, end: Array) -> Array:
    """The odds of outliving each range of spans."""
    total = np.r_[0, np.cumsum(steps)]
    return 1 / np.expm1(np.clip(total[end] - total[first], 1e-100, 600))
