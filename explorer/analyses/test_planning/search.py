"""The search for the levels, and for the whole number of units at each."""

import itertools
from collections.abc import Sequence

import numpy as np

from explorer.analyses.test_planning.criterion import STEPS, Criterion, Place
from explorer.numerics.arrays import Array

#: The units at each level.
Allocation = dict[Place, int]
_PROMISING = 4
# A third or fourth level must cut the variance by this share to be worth its trouble.
_LEAST_GAIN = 0.01


def variance_of(criterion: Criterion, test: Allocation) -> float:
    units = np.array([list(test.values())])
    return float(criterion.variances(criterion.rows(list(test))[None], units)[0])


def best_splits(
    criterion: Criterion,
    tests: Sequence[Sequence[Place]],
    units: int,
    kept: int = 0,
    least: int = 0,
) -> tuple[list[Allocation], Array]:
    """For each list of levels, the best split between its first two, and the variance.

    A third level has `kept` units. The variance is convex in the split, so bisection finds it.
    """
    rows = criterion.rows([place for test in tests for place in test]).reshape(len(tests), -1)

    def counts(first: Array) -> Array:
        return np.c_[first, units - kept - first, np.full(first.size, kept)][:, : rows.shape[1]]

    low, high = np.full(len(tests), least), np.full(len(tests), units - kept - least)
    while (low < high).any():
        middle = (low + high) // 2
        here, after = (criterion.variances(rows, counts(middle + k)) for k in (0, low < high))
        low, high = np.where(after < here, middle + 1, low), np.where(after < here, high, middle)
    found = [_merged(*pair) for pair in zip(tests, counts(low).tolist(), strict=True)]
    return found, criterion.variances(rows, counts(low))


def harshest(criterion: Criterion) -> Place:
    """The corner of the range where most units fail."""
    corners = list(itertools.product((STEPS, 0), repeat=len(criterion.ladders)))
    return corners[int(np.argmax(criterion.failing(corners)))]


def best_test(criterion: Criterion, units: int) -> Allocation:
    """The best pair of levels with the harshest, then exchanges on ever finer steps."""
    stresses = len(criterion.ladders)
    stride = {1: 1, 2: 4, 3: 8}[stresses]
    lattice = list(itertools.product(range(0, STEPS + 1, stride), repeat=stresses))
    criterion.rows(lattice)
    top = harshest(criterion)
    tests, variances = best_splits(criterion, [(place, top) for place in lattice], units)
    test = tests[int(variances.argmin())]
    while stride:
        test = _exchanged(criterion, test, lattice, stride, stresses + 1)
        stride //= 2
    return _simplified(criterion, test)


def polished(criterion: Criterion, test: Allocation) -> Allocation:
    """The best test near this one, with no more levels."""
    return _exchanged(criterion, test, list(test), 1, len(test))


def compromise_test(criterion: Criterion, best: Allocation, units: int) -> Allocation:
    """A fifth of the units at a middle level."""
    kept, top = max(round(units / 5), 1), harshest(criterion)
    if len(criterion.ladders) == 1:
        # The ends stay a quarter of the range apart and keep units, or there is no line to check.
        lows = [k for k in range(STEPS + 1) if abs(k - top[0]) >= STEPS // 4]
        triples = [((k,), top, ((k + top[0]) // 2,)) for k in lows]
        tests, variances = best_splits(criterion, triples, units, kept, max(round(units / 10), 1))
        return tests[int(variances.argmin())]
    ends = list(best) if len(best) > 1 else [*best, top]
    middle = tuple(np.mean(ends, axis=0).round().astype(int).tolist())
    if middle in best:
        middle = (STEPS // 2,) * len(middle)
    # The rest keep their proportions, rounded so that they still add up.
    totals = np.round(np.cumsum([0, *best.values()]) * (units - kept) / units).astype(int)
    return _merged([*best, middle], [*np.diff(totals).tolist(), kept])


def _merged(places: Sequence[Place], units: Sequence[int]) -> Allocation:
    test: Allocation = {}
    for place, count in zip(places, units, strict=True):
        if count:
            test[place] = test.get(place, 0) + count
    return test


def _exchanged(
    criterion: Criterion, test: Allocation, lattice: list[Place], stride: int, most_levels: int
) -> Allocation:
    """Move units to a level in use, a neighbour or a promising level, while any move gains."""
    variance = variance_of(criterion, test)
    while True:
        used, units = list(test), np.array(list(test.values()))
        near = [_neighbours(place, stride) for place in used]
        criterion.rows([place for places in near for place in places])
        gains = criterion.gains(criterion.rows(used), units, criterion.rows(lattice))
        promising = [lattice[k] for k in np.argsort(-gains, kind="stable")[:_PROMISING]]
        moves = []
        for k, count in enumerate(units.tolist()):
            parts = [2**power for power in range((count - 1).bit_length())]
            moves += [(k, place, count) for place in (*used, *near[k], *promising)]
            moves += [(k, place, part) for place in used for part in parts]
            if len(used) < most_levels:
                moves += [
                    (k, place, part) for place in (*near[k], *promising) for part in parts[-4:]
                ]
        sources, targets, sizes = zip(*moves, strict=True)
        rows = np.c_[np.tile(criterion.rows(used), (len(moves), 1)), criterion.rows(targets)]
        counts = np.c_[np.tile(units, (len(moves), 1)), sizes]
        counts[np.arange(len(moves)), sources] -= sizes
        variances = criterion.variances(rows, counts)
        if not variances[best := int(variances.argmin())] < variance * (1 - 1e-9):
            return test
        test, variance = _merged([*used, targets[best]], counts[best].tolist()), variances[best]


def _simplified(criterion: Criterion, test: Allocation) -> Allocation:
    """With levels joined where that loses next to nothing."""
    allowed = variance_of(criterion, test) * (1 + _LEAST_GAIN)
    while len(test) > 2:
        joined = []
        for pair in itertools.combinations(test, 2):
            mean = np.average(pair, axis=0, weights=[test[place] for place in pair])
            middle = tuple(mean.round().astype(int).tolist())
            places = [middle if place in pair else place for place in test]
            joined.append(_merged(places, list(test.values())))
        best = min(joined, key=lambda each: variance_of(criterion, each))
        if variance_of(criterion, best) > allowed:
            break
        test = best
    return test


def _neighbours(place: Place, stride: int) -> list[Place]:
    """A stride away in one stress, or traded between two, which keeps the harshness."""
    steps = [s for s in itertools.product((-1, 0, 1), repeat=len(place)) if any(s)]
    steps = [s for s in steps if abs(sum(s)) == sum(map(abs, s)) == 1 or not sum(s)]
    moved = np.clip(np.array(place) + stride * np.array(steps), 0, STEPS)
    return list(dict.fromkeys(map(tuple, moved.tolist())))
