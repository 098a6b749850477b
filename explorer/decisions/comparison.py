"""Comparing models by how well each predicts a unit that it has not seen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from explorer.data.life import LifeData
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import (
    LEAST_LOG,
    acceleration_factors,
    life_data_of,
    log_cause_shares,
    row_blocks,
    row_log_likelihoods,
    with_effects_only,
)
from explorer.decisions.source import CURVE_POINTS
from explorer.errors import InputError, whole
from explorer.models.life.posterior import LifePosterior
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.sampling.pareto_smoothing import LARGEST_TAIL_SHAPE, smoothed_log_weights


@dataclass(frozen=True)
class LeaveOneOut:
    """A model's score: the sum over units of log p(its time | all the other units)."""

    #: The expected log predictive density, and its standard error. Higher is better.
    elpd: float
    standard_error: float
    #: How far it is behind the best of the models compared, and the standard error of that.
    difference: float
    difference_error: float
    effective_parameters: float
    #: The largest Pareto shape among the rows that were not refitted; up to 0.7 is reliable.
    pareto_k: float
    #: The units whose terms cannot be trusted, and those whose terms came from a new fit.
    unreliable: int
    refitted: int

    @property
    def clearly_worse(self) -> bool:
        """Behind the best by over two standard errors, and by over 4, below which those mislead."""
        return self.difference > max(2 * self.difference_error, 4)

    @property
    def warning(self) -> str:
        if not self.unreliable:
            return ""
        return (
            f"The leave-one-out score is unreliable: {self.unreliable:,} of the units sway the fit "
            f"too much to be left out by reweighting (Pareto k is above {LARGEST_TAIL_SHAPE})."
        )


def leave_one_out(post: Posterior, *, refits: int = 3, points: int = CURVE_POINTS) -> LeaveOneOut:
    """One model's score, by Pareto-smoothed importance sampling.

    Up to `refits` rows that sway the fit too much for that are left out by fitting again.
    """
    return compare({"": post}, refits=refits, points=points)[""]


def compare(
    posts: Mapping[str, Posterior], *, refits: int = 3, points: int = CURVE_POINTS
) -> dict[str, LeaveOneOut]:
    """The `leave_one_out` scores of named posteriors for the same units, the best first.

    Only times are scored, so a model that uses recorded causes compares with one that does not.
    """
    if not isinstance(posts, Mapping) or not posts:
        raise InputError("Give the posteriors by name, as in {'one cause': post}.", "posts")
    refits = whole(refits, "refits")
    given = [life_data_of(post) for post in posts.values()]
    if len({data.replace(causes=None, unit="").merged() for data in set(given)}) > 1:
        raise InputError("Models compare only when fitted to the same times.", "posts")
    if len({data.merged() for data in set(given) if data.causes}) > 1:
        raise InputError("Models that use recorded causes must use the same ones.", "posts")
    fullest = next((data for data in given if data.causes), given[0])
    rows = pooled_rows(with_effects_only(fullest, *posts.values()))
    counts = rows.count
    terms = {name: _terms(post, rows, refits, points) for name, post in posts.items()}
    order = sorted(terms, key=lambda name: -(counts @ terms[name][0]))
    scores = {}
    for name in order:
        left_out, within, shapes, refitted = terms[name]
        behind = terms[order[0]][0] - left_out
        scores[name] = LeaveOneOut(
            elpd=float(counts @ left_out),
            standard_error=_error_of_sum(left_out, counts),
            difference=float(counts @ behind),
            difference_error=_error_of_sum(behind, counts),
            effective_parameters=float(counts @ (within - left_out)),
            pareto_k=float(shapes[~refitted].max(initial=0)),
            unreliable=int(counts[(shapes > LARGEST_TAIL_SHAPE) & ~refitted].sum()),
            refitted=int(counts[refitted].sum()),
        )
    return scores


def _terms(
    post: Posterior, rows: LifeData, refits: int, points: int
) -> tuple[Array, Array, Array, Array]:
    """Per row: the log density left out and left in, Pareto's k, and whether it was refitted."""
    lives = post.predictive.lives(points)
    if post.data.causes is None and rows.causes is not None:
        rows = rows.replace(causes=None)
    left_out, within, shapes = np.empty((3, rows.lower.size))
    for block, own in row_blocks(post, lives, rows, "Leaving each unit out"):
        logs = row_log_likelihoods(own, rows, block)
        whole_row = logs + log_cause_shares(post, lives, rows, block)
        log_weights, shapes[block] = smoothed_log_weights(-whole_row)
        left_out[block] = log_sum_exp(log_weights + logs, axis=1)
        within[block] = log_sum_exp(logs, axis=1) - math.log(lives.size)
    shapes[_bounds_threshold(post, rows)] = np.inf
    refitted = np.zeros(shapes.size, dtype=np.bool_)
    for row in np.argsort(-shapes)[:refits]:
        if shapes[row] > LARGEST_TAIL_SHAPE:
            others = rows.replace(count=rows.count - (np.arange(shapes.size) == row))
            unseen = post.model.fit(others)
            term = _evidence_ratio(post, unseen, rows)
            if term is None:
                term = _log_left_out(unseen, rows.take([row]))
            if term > LEAST_LOG / 2:
                left_out[row], refitted[row] = term, True
    return left_out, within, shapes, refitted


def _bounds_threshold(post: Posterior, rows: LifeData) -> Array:
    """Whether each row alone rules out later thresholds, which no reweighting can bring back."""
    prior = post.model.priors.get("threshold") if isinstance(post, LifePosterior) else None
    if not isinstance(prior, Prior):
        return np.zeros(rows.lower.size, np.bool_)
    ends = rows.failure_window[1]
    if (factors := acceleration_factors(post, rows)) is not None:
        ends = ends * factors
    first = ends == ends.min(initial=np.inf)
    return first & (rows.count[first].sum() == 1) & (ends < prior.support()[1] * (1 - 1e-9))


def _evidence_ratio(post: Posterior, unseen: Posterior, rows: LifeData) -> float | None:
    """log p(a row | the others) where both integrals are exact: it holds far out in a tail."""
    if not isinstance(post, LifePosterior) or {post.method, unseen.method} != {"quadrature"}:
        return None
    if post.log_evidence is None or unseen.log_evidence is None:
        return None
    # Pooled rows, or ties that a threshold makes one fit take as rounded, change the likelihood.
    pooled = rows.lower.size < with_effects_only(post.data, post).merged().lower.size
    tied = "threshold" in post.names and (rows.count[rows.is_failure] > 1).any()
    return None if pooled or tied else post.log_evidence - unseen.log_evidence


def _log_left_out(unseen: Posterior, row: LifeData) -> float:
    if row.entry is None and row.truncation is None and not getattr(unseen.model, "effects", {}):
        return _log_predictive(unseen.predictive, row.lower[0], row.upper[0])
    # The curves would condition the average life, where each life must be conditioned.
    block, lives = next(row_blocks(unseen, unseen.predictive.lives(), row, "Leaving each unit out"))
    return float(log_sum_exp(row_log_likelihoods(lives, row, block)[0])) - math.log(lives.size)


def _log_predictive(life: Predictive, lower: float, upper: float) -> float:
    """From the model's own curves, since such a row lies where few of its lives reach."""
    if lower == upper:
        return float(safe_log(life.pdf(lower)))
    early = life.cdf(upper) < 0.5
    chance = life.cdf(upper) - life.cdf(lower) if early else life.sf(lower) - life.sf(upper)
    return float(safe_log(chance))


def _error_of_sum(terms: Array, counts: Array) -> float:
    units = counts.sum()
    if units < 2:
        return math.inf
    return math.sqrt(counts @ (terms - counts @ terms / units) ** 2 * (units / (units - 1)))
