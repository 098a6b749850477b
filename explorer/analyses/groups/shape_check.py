"""Do the groups share a shape, and if not, do their lines on probability paper cross?"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtrc, ndtr

from explorer.numerics.arrays import Array

SHAPE_LEVEL = 0.05
#: The B-lives between which a crossing matters.
FIRST_SHARE, LAST_SHARE = 0.01, 0.9
_SCORES = np.linspace(-2.5, 2.5, 11)


@dataclass(frozen=True)
class Crossing:
    """`early` has the longer B-lives below the B-life at `share`, and `late` those above."""

    early: str
    late: str
    share: float

    @property
    def sentence(self) -> str:
        return (
            f"The lines cross near B{100 * self.share:.2g}: {self.early!r} lasts longer before "
            f"that and {self.late!r} after, so the answer depends on which B-life is asked."
        )


@dataclass(frozen=True)
class ShapeCheck:
    #: The chance that groups with a common shape would differ in shape by as much; None where
    #: the family has no shape, or fewer than two groups have two failures.
    p_value: float | None
    #: Given only where the shapes clearly differ.
    crossing: Crossing | None = None

    @property
    def p_text(self) -> str:
        if self.p_value is None:
            return "not tested"
        return "p < 0.001" if self.p_value < 0.001 else f"p = {self.p_value:.2g}"

    @property
    def shapes_differ(self) -> bool:
        return self.p_value is not None and self.p_value < SHAPE_LEVEL


def check_shapes(lives: Mapping[str, Any]) -> ShapeCheck:
    """From each group's lives, fitted alone.

    Cochran's (1954) test of homogeneity, on normal scores so that skewed posteriors do no harm:
    the least sum, over a common slope, of each posterior's squared score at that slope.
    """
    if len(lives) < 2:
        return ShapeCheck(None)
    slopes = {label: _log_slopes(own) for label, own in lives.items()}
    if any(np.ptp(marks) < 1e-9 for marks in slopes.values()):
        return ShapeCheck(None)
    middles = [marks[_SCORES.size // 2] for marks in slopes.values()]
    grid = np.linspace(min(middles), max(middles), 2001)
    squares = {label: _scores(marks, grid) ** 2 for label, marks in slopes.items()}
    p_value = float(chdtrc(len(lives) - 1, np.sum(list(squares.values()), axis=0).min()))
    if p_value >= SHAPE_LEVEL:
        return ShapeCheck(p_value)
    shares = -np.expm1(-np.geomspace(-np.log1p(-FIRST_SHARE), -np.log1p(-LAST_SHARE), 25))
    lines = {k: np.median([own.log_ppf(q) for q in shares], axis=1) for k, own in lives.items()}
    pairs = {(a, b): (squares[a] + squares[b]).min() for a, b in combinations(lives, 2)}
    for a, b in sorted(pairs, key=pairs.__getitem__, reverse=True):
        gaps = lines[a] - lines[b]
        if gaps[0] * gaps[-1] < 0 and chdtrc(1, pairs[a, b]) < SHAPE_LEVEL:
            early, late = (a, b) if gaps[0] > 0 else (b, a)
            k = int(np.argmax(gaps * gaps[0] <= 0))
            share = shares[k - 1] + (shares[k] - shares[k - 1]) / (1 - gaps[k] / gaps[k - 1])
            return ShapeCheck(p_value, Crossing(early, late, float(share)))
    return ShapeCheck(p_value)


def _log_slopes(lives: Any) -> Array:
    """Quantiles of the log slope from B10 to B50, which no change of scale moves."""
    widths = np.maximum(lives.log_ppf(0.5) - lives.log_ppf(0.1), 1e-300)
    return np.quantile(-np.log(widths), ndtr(_SCORES))


def _scores(marks: Array, x: Array) -> Array:
    """Normal scores, continued as straight lines beyond the marks."""
    below = np.minimum(x - marks[0], 0) * (_SCORES[2] - _SCORES[0]) / (marks[2] - marks[0])
    above = np.maximum(x - marks[-1], 0) * (_SCORES[2] - _SCORES[0]) / (marks[-1] - marks[-3])
    return np.interp(x, marks, _SCORES) + below + above
