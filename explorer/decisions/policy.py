"""Choosing the age at which an expected cost is least."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample

#: A policy that is expected to save less than this share of the cost is not worth having.
LEAST_SAVING = 1e-3
# Stands for a cost of 0, so that two of them have the ratio 1.
_NO_COST = 1e-300


@dataclass(frozen=True, eq=False)
class Policy:
    """The age with the least expected cost, and how sure that choice is."""

    #: The age to choose. "Never replace" is inf; "no burn-in" is 0.
    age: float
    #: The distribution of the cost at that age.
    cost: Sample
    #: The distribution of the share saved against doing nothing; below 0 it is a loss.
    saving: Sample
    #: The share of the expected cost that is saved.
    expected_saving: float
    #: The distribution of the age that would be chosen if the parameters were known.
    ideal_age: Sample
    #: The probability that some age beats doing nothing.
    probability_worthwhile: float
    #: The ages that were tried, and each life's cost there, of shape (ages, lives).
    ages: Array
    costs: Array
    #: Each life's cost of doing nothing. Here and in `costs`, 1e-300 stands for 0.
    baseline: Array

    def __repr__(self) -> str:
        return f"<Policy: age {self.age:.4g}, expected saving {self.expected_saving:.1%}>"


def cheapest(
    ages: Array, costs: Array, baseline: Array, idle_age: float, *, levels_off: bool = False
) -> Policy:
    """Choose from costs of shape (ages, lives). `idle_age` stands for doing nothing.

    With `levels_off`, a cost that falls for ever gives the age after which little more is saved.
    """
    costs, baseline = np.clip(costs, _NO_COST, 1e300), np.clip(baseline, _NO_COST, 1e300)
    log_ages, expected = np.log(ages), costs.mean(axis=1, keepdims=True)
    slack = LEAST_SAVING * baseline if levels_off else None
    log_age, rows, weights = _vertices(log_ages, expected, None if slack is None else slack.mean())
    chosen = np.clip(weights[:, 0] @ costs[rows[:, 0]], costs[rows[:, 0]].min(axis=0) / 2, 1e300)
    age, saving = math.exp(log_age[0]), float(1 - chosen.mean() / baseline.mean())
    if saving < LEAST_SAVING:
        age, chosen, saving = idle_age, baseline, 0.0
    worthwhile = costs.min(axis=0) <= (1 - LEAST_SAVING) * baseline
    ideal = np.where(worthwhile, np.exp(_vertices(log_ages, costs, slack)[0]), idle_age)
    with np.errstate(over="ignore"):
        saved = 1 - chosen / baseline
    return Policy(
        age=age,
        cost=Sample(np.where(chosen > 2 * _NO_COST, chosen, 0)),
        saving=Sample(saved),
        expected_saving=saving,
        ideal_age=Sample(ideal, moment_note="'never' may be best" * bool(np.isinf(ideal).any())),
        probability_worthwhile=float(worthwhile.mean()),
        ages=ages,
        costs=costs,
        baseline=baseline,
    )


def _vertices(x: Array, y: Array, slack: Array | None) -> tuple[Array, Array, Array]:
    """Each column's minimum by a parabola: its place, its three rows, and their weights there.

    A column that ends within `slack` of its minimum gives the place where it first comes so near.
    """
    best = y.argmin(axis=0)
    if slack is not None:
        least = y.min(axis=0)
        level = y[-1] <= least + slack
        best = np.where(level, (y <= least + slack).argmax(axis=0), best)
    rows = np.clip(best, 1, x.size - 2) + np.array([[-1], [0], [1]])
    (a, b, c), (ya, yb, yc) = x[rows], np.take_along_axis(y, rows, axis=0)
    with np.errstate(all="ignore"):
        left, right = (yb - ya) / (b - a), (yc - yb) / (c - b)
        place = (a + b) / 2 - left * (c - a) / (2 * (right - left))
        # A parabola says nothing at an end of the grid, or beside a cliff.
        smooth = (rows[1] == best) & (right > left) & (np.maximum(ya, yc) < 2 * yb)
        if slack is not None:
            # What is left to save dies away, so it is straighter in logs.
            before, after = np.log(np.maximum((np.array([ya, yb]) - least) / slack, 1e-6))
            place = np.where(level, a + (b - a) * before / (before - after), place)
            smooth = np.where(level, rows[1] == best, smooth)
    place = np.where(smooth, place, x[best])
    weights = [
        (place - b) * (place - c) / ((a - b) * (a - c)),
        (place - a) * (place - c) / ((b - a) * (b - c)),
        (place - a) * (place - b) / ((c - a) * (c - b)),
    ]
    return place, rows, np.array(weights)
