"""Many small groups, partially pooled."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from explorer.analyses.groups.columns import (
    Grouping,
    no_failure_warning,
    other_columns,
    pooling_warnings,
    quoted,
)
from explorer.analyses.groups.hierarchy import (
    MOST_LOTS,
    check_pooled_family,
    fit_hierarchy,
)
from explorer.analyses.groups.lot_posterior import Kind, LotPosterior
from explorer.data.life import LifeData
from explorer.decisions.fit_checks import MISFIT_LEVEL, predictive_check
from explorer.errors import InputError, probability
from explorer.models.life import LifeModel
from explorer.models.life.effects import MAX_GROUPS
from explorer.models.predictive import DEFAULT_POINTS
from explorer.numerics import progress
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

FEWEST_POOLED = 3
# With fewer groups than this, the prior has much say in their spread.
_ENOUGH_FOR_SPREAD = 5
_RANKING_POINTS = 2048


class PooledGroups:
    """What `pool_groups` returns. `pooled[label]` is one group's posterior.

    Attributes
    ----------
    groups : tuple of str
        The labels, in sorted order.
    units, failures : ndarray
        Each group's counts.
    parents : tuple of str
        With `within`, each group's value of that column.
    """

    def __init__(
        self, data: LifeData, family: str, groups: Grouping, within: Grouping | None
    ) -> None:
        self.data, self.family, self._groups, self._within = data, family, groups, within
        self.column, self.groups = groups.column, groups.labels
        self.units, self.failures = groups.counts(data)
        self._fit = fit_hierarchy(family, data, groups, within.codes if within else None)
        self.within = within.column if within else None
        self.parents = tuple(within.labels[k] for k in self._fit.target.parents) if within else ()
        self._posteriors: dict[tuple[Kind, int], LotPosterior] = {}

    def _posterior(self, kind: Kind, index: int) -> LotPosterior:
        return self._posteriors.setdefault((kind, index), LotPosterior(self._fit, kind, index))

    def __getitem__(self, group: str | float) -> LotPosterior:
        return self._posterior("lot", self._groups.index(group))

    def __iter__(self) -> Iterator[str]:
        return iter(self.groups)

    def __repr__(self) -> str:
        return f"<PooledGroups: {len(self.groups)} groups of {self.column!r}, {self.family}>"

    def _parent(self, parent: str | float | None) -> int:
        if self._within is not None:
            return self._within.index(parent, "parent")
        if parent is not None:
            raise InputError("Name a parent only after pool_groups(..., within=).", "parent")
        return 0

    def rows_of(self, parent: str | float) -> Array:
        """Which rows of the data have this value of `within`."""
        return self._fit.target.parents[self._groups.codes] == self._parent(parent)

    def new_group(self, parent: str | float | None = None) -> LotPosterior:
        """The posterior of a group not yet seen, for any decision.

        Parameters
        ----------
        parent : str or float, optional
            With `within`, the value of that column from which the group will come.
        """
        return self._posterior("new", self._parent(parent))

    def typical_group(self, parent: str | float | None = None) -> LotPosterior:
        """The posterior of the median group. `parent` is as for `new_group`."""
        return self._posterior("typical", self._parent(parent))

    @cached_property
    def spread(self) -> Sample:
        """The standard deviation of log life between groups; 0.2 is about ±20%."""
        _, sds, log_shapes = self._fit.target.split(self._fit.integral.spread(DEFAULT_POINTS))
        return Sample(sds * np.exp(-log_shapes), moments_below=3)

    @cached_property
    def _log_scales(self) -> tuple[Array, Array]:
        """Joint points: every group's log scale, and the shape."""
        rows = []
        for k in range(len(self.groups)):
            progress.report(k / len(self.groups), "Ranking the groups")
            values = self._posterior("lot", k).spread_values(_RANKING_POINTS)
            rows.append(values.log("scale"))
        return np.array(rows), values["shape"]

    def b_lives(self, share: float = 0.10, level: float = 0.9) -> Array:
        """Every group's B-life.

        Parameters
        ----------
        share : float
            0.10 gives B10.
        level : float
            The probability of the intervals.

        Returns
        -------
        ndarray
            Three rows: the lower limits, the medians and the upper limits.
        """
        log_total = np.log(-np.log1p(-np.array([probability(share, "share")])))
        tail, (log_scales, shapes) = (1 - probability(level, "level")) / 2, self._log_scales
        logs = np.sort(log_scales + self._fit.target.family.z_quantile(log_total) / shapes)
        return safe_exp(np.quantile(logs, [tail, 0.5, 1 - tail], axis=1, method="hazen"))

    @cached_property
    def probability_worst(self) -> Array:
        """For each group, the probability that it has the shortest life of all."""
        worst = self._log_scales[0].argmin(axis=0)
        return np.bincount(worst, minlength=len(self.groups)) / worst.size

    @cached_property
    def _log_factors(self) -> Array:
        """At the joint points, each group's log life beyond that of its parent's median group."""
        parents = self._fit.target.parents
        typical = [self._posterior("typical", k) for k in range(parents.max() + 1)]
        means = np.array([each.spread_values(_RANKING_POINTS).log("scale") for each in typical])
        return self._log_scales[0] - means[parents]

    @cached_property
    def probability_below_typical(self) -> Array:
        """For each group, the probability that it has a shorter life than the typical group."""
        return (self._log_factors < 0).mean(axis=1)

    def summary(self, share: float = 0.10, level: float = 0.9) -> "pd.DataFrame":
        """A row for each group, the shortest B-life first. The arguments are those of `b_lives`."""
        import pandas as pd

        lower, median, upper = self.b_lives(share, level)
        columns = {"units": self.units, "failed": self.failures, "b_life": median}
        columns |= {"lower": lower, "upper": upper, "probability_worst": self.probability_worst}
        columns["probability_below_typical"] = self.probability_below_typical
        table = pd.DataFrame(columns, pd.Index(self.groups, name=self.column))
        return table.sort_values("b_life", kind="stable")

    @cached_property
    def aligned_data(self) -> LifeData:
        """The data with each group's ages scaled to those of the typical group of its parent."""
        return self._scaled(np.median(self._log_factors, axis=1))

    def _scaled(self, log_factors: Array) -> LifeData:
        factors = np.exp(-np.clip(log_factors, -100, 100))[self._groups.codes]
        ages = {
            name: getattr(self.data, name) for name in ("lower", "upper", "entry", "truncation")
        }
        scaled = {name: x * factors for name, x in ages.items() if x is not None}
        return self.data.replace(covariates=None, causes=None, **scaled)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the figures, in plain sentences."""
        others = other_columns(self.data, self._groups, [self.within or ""])
        return (*self._of_parents(), *pooling_warnings(others, self.column), *self.fit_warnings)

    def _of_parents(self) -> Iterator[str]:
        seen = {
            parent for parent, failed in zip(self.parents, self.failures, strict=False) if failed
        }
        if quiet := sorted(set(self.parents) - seen):
            yield no_failure_warning(quiet)

    @cached_property
    def fit_warnings(self) -> tuple[str, ...]:
        """The warnings that are not about other columns."""
        bare = self.data.replace(covariates=None, causes=None)
        of_ages = LifeModel.default(bare, self.family).fit(bare).warnings
        return (*self._fit.integral.warnings, *self._of_spread(), *of_ages, *self._misfit())

    def _of_spread(self) -> Iterator[str]:
        seen = np.count_nonzero(self.failures)
        if seen - self._fit.target.parents.max() < _ENOUGH_FOR_SPREAD:
            yield (
                f"Units have failed in only {seen} of the groups in {self.column!r}, so the prior "
                "decides much of the spread between them. Add groups to narrow it."
            )
        elif self.failures.max() < 2:
            yield (
                f"No group in {self.column!r} has two failures, so the prior decides much of the "
                "spread between them. Wait for more failures, or merge groups."
            )
        _, sds, log_shapes = self._fit.target.split(self._fit.integral.spread(_RANKING_POINTS))
        scores = np.abs(np.median(self._log_factors * np.exp(log_shapes) / sds, axis=1))
        if (odd := np.flatnonzero(scores > -ndtri(0.025 / scores.size))).size:
            yield (
                f"In {self.column!r}, {quoted([self.groups[k] for k in odd])} "
                f"{'lies' if odd.size == 1 else 'lie'} too far from the rest for a normal spread, "
                "so a new group may be extreme more often than predicted. Look for a special cause."
            )

    def _misfit(self) -> Iterator[str]:
        # Scaled by a point of the posterior, the ages follow the family. By medians they do not.
        p_values = []
        for log_scales in self._log_scales[0][:, 340::680].T[:3]:
            aligned = self._scaled(log_scales - np.median(log_scales))
            post = LifeModel.default(aligned, self.family).fit(aligned)
            p_values.append(predictive_check(post, points=512).p_value)
            if p_values[-1] >= MISFIT_LEVEL:
                return
        if min(p_values) < MISFIT_LEVEL / 5:
            yield (
                "With the differences between groups taken out, the ages at failure do not follow "
                f"the {post.model.family.title} family. Try another family."
            )


def pool_groups(
    data: LifeData, column: str, family: str = "weibull", *, within: str | None = None
) -> PooledGroups:
    """Fit many small groups, such as lots, so that each borrows strength from the others.

    The groups share a shape. Their log scales are normal, with an unknown mean and spread.

    Parameters
    ----------
    data : LifeData
        With any censoring, late entry and right truncation.
    column : str
        The covariate that names each unit's group. It must have from 3 to 500 values.
    family : {"weibull", "exponential", "lognormal", "loglogistic", "frechet"}
    within : str, optional
        A covariate of up to 12 values, such as the supplier. Each value has its own mean.

    Returns
    -------
    PooledGroups
        It has a posterior for each group, `new_group()`, `spread`, `summary()` and `warnings`.
    """
    check_pooled_family(family)
    groups, outer = Grouping.of(data, column), None
    if within is not None:
        if within == column:
            raise InputError(
                f"The lots and their groups are both {column!r}. Name two columns.", "within"
            )
        outer = Grouping.of(data, within, "within")
        outer.check_size(1, MAX_GROUPS, "Merge some, or leave `within` out.")
        groups = groups.inside(outer)
    groups.check_size(FEWEST_POOLED, MOST_LOTS, "Merge some, such as the lots of one week.")
    if data.n_suspensions == data.n_units:
        raise InputError(
            f"No unit has failed, so nothing tells the groups in {column!r} apart. Fit all the "
            "units together.",
            "data",
        )
    return PooledGroups(data, family, groups, outer)
