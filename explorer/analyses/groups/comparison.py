"""A few groups compared by their B-lives."""

import re
from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from explorer.analyses.groups.columns import (
    Grouping,
    OtherColumn,
    comparison_warnings,
    other_columns,
    quoted,
)
from explorer.analyses.groups.fits import joint_model, separate_fits, separate_lot_fits
from explorer.analyses.groups.pooling import PooledGroups, pool_groups
from explorer.analyses.groups.shape_check import ShapeCheck, check_shapes
from explorer.analyses.groups.warnings import of_failures, of_fits, of_shapes
from explorer.data.life import LifeData
from explorer.errors import InputError, probability
from explorer.models.life import FAMILIES, LifeModel
from explorer.models.life.effects import MAX_GROUPS, Effect
from explorer.models.predictive import DEFAULT_POINTS
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.sampling.quasi_random import quasi_random_points

if TYPE_CHECKING:
    import pandas as pd

Label = str | float
MOST_EFFECTS = 3
_CHECK_POINTS = 4096
_BASELINE = re.compile(r"\b(old|current|existing|baseline|control|standard|before)\b", re.I)


def usual_reference(labels: tuple[str, ...]) -> str:
    """The group whose name says that it is the old one, or else the first."""
    return next(filter(_BASELINE.search, labels), labels[0])


class GroupComparison:
    """What `compare_groups` returns. `comparison[label]` is one group's posterior.

    Attributes
    ----------
    groups : tuple of str
        The labels, in sorted order.
    reference : str
        The group that the others are set against, unless a call names another.
    units, failures : ndarray
        Each group's counts.
    pooled : PooledGroups or None
        With `lots`, the fit of every lot under a common shape.
    other_columns : list
        The columns that may be behind a difference, each with a `name` and a `kind`.
    """

    def __init__(
        self,
        data: LifeData,
        groups: Grouping,
        family: str,
        shapes: str,
        reference: str,
        effects: Mapping[str, Effect],
        lots: str | None,
    ) -> None:
        self.data, self.family, self.shapes, self.reference = data, family, shapes, reference
        self._groups, self.column, self.groups = groups, groups.column, groups.labels
        self.units, self.failures = groups.counts(data)
        self.lots, self._effects = lots, tuple(effects)
        self.other_columns: list[OtherColumn] = other_columns(data, groups, [lots or ""])
        columns = {name: x for name, x in data.covariates.items() if name in effects}
        labels = np.array(groups.labels, dtype=object)[groups.codes]
        self._rows = data.replace(covariates={groups.column: labels, **columns})
        self.pooled: PooledGroups | None = None
        self._posteriors: list[Any]
        if lots is not None:
            self.pooled = pool_groups(data, lots, family, within=groups.column)
        else:
            self._model: LifeModel = joint_model(self._rows, groups, family, effects)
        if shapes == "separate":
            self._posteriors = self._fit_alone()
        elif self.pooled is not None:
            self._posteriors = [self.pooled.typical_group(label) for label in self.groups]
        else:
            joint = self._model.fit(self._rows)
            self._posteriors = [joint.at({self.column: label}) for label in self.groups]

    def _fit_alone(self) -> list[Any]:
        if self.lots is None:
            return separate_fits(self._rows, self._groups, self._model)
        lots = Grouping.of(self.data, self.lots).inside(self._groups)
        return separate_lot_fits(self._rows, self._groups, lots, self.family)

    def __getitem__(self, group: Label) -> Any:
        return self._posteriors[self._groups.index(group)]

    def __iter__(self) -> Iterator[str]:
        return iter(self.groups)

    def __repr__(self) -> str:
        return f"<GroupComparison of {quoted(self.groups)}: {self.family}, {self.shapes} shapes>"

    @cached_property
    def separate(self) -> "GroupComparison":
        """The same comparison with a shape for each group."""
        if self.shapes == "separate":
            return self
        other = copy(self)
        other.shapes, other._posteriors = "separate", self._fit_alone()
        return other

    def data_of(self, group: Label) -> LifeData:
        """One group's rows."""
        return self._rows.take(self._groups.codes == self._groups.index(group))

    def _log_b_lives(self, k: int, share: float, points: int) -> Array:
        """At points that are jointly right across the groups."""
        logs = self._posteriors[k].predictive.lives(points).log_ppf(probability(share, "share"))
        if self.shapes == "common":
            return logs
        # Independent posteriors are paired evenly, in an order that is fixed for each group.
        return np.sort(logs)[
            (quasi_random_points(points, len(self.groups))[k] * points).astype(int)
        ]

    def _log_ratios(
        self, group: Label | None, share: float, reference: Label | None, points: int
    ) -> Array:
        base = self._groups.index(self.reference if reference is None else reference, "reference")
        k = 1 - base if group is None and len(self.groups) == 2 else self._groups.index(group)
        if k == base:
            raise InputError(f"{self.groups[k]!r} is the reference. Name another group.", "group")
        return self._log_b_lives(k, share, points) - self._log_b_lives(base, share, points)

    def ratio(
        self,
        group: Label | None = None,
        share: float = 0.10,
        *,
        reference: Label | None = None,
        points: int = DEFAULT_POINTS,
    ) -> Sample:
        """The distribution of a group's B-life divided by the reference's.

        Parameters
        ----------
        group : str or float, optional
            Of two groups, by default the one that is not the reference.
        share : float
            0.10 compares B10. Under a common shape every share gives the same ratio.
        reference : str or float, optional
        points : int
            How many points of the posterior are used.

        Returns
        -------
        Distribution
            With `median()`, `interval(0.9)` and `sf(x)`, the probability that the ratio exceeds x.
        """
        ratios = safe_exp(self._log_ratios(group, share, reference, points))
        if self.shapes == "common":
            return Sample(ratios)
        return Sample(ratios, moments_below=0, moment_note="a shape may be near 0; use the median")

    def probability_better(
        self,
        group: Label | None = None,
        share: float = 0.10,
        *,
        reference: Label | None = None,
        points: int = DEFAULT_POINTS,
    ) -> float:
        """The probability that the group's B-life is the longer. See `ratio` for the arguments."""
        return float(np.mean(self._log_ratios(group, share, reference, points) > 0))

    def probability_best(
        self, share: float = 0.10, *, points: int = DEFAULT_POINTS
    ) -> dict[str, float]:
        """For each group, the probability that its B-life at `share` is the longest of all."""
        best = np.argmax([self._log_b_lives(k, share, points) for k in range(len(self.groups))], 0)
        return {label: float(np.mean(best == k)) for k, label in enumerate(self.groups)}

    def summary(self, share: float = 0.10, level: float = 0.9) -> "pd.DataFrame":
        """A row for each group: its B-life at `share` and its ratio, with intervals at `level`."""
        import pandas as pd

        tail, rows = (1 - probability(level, "level")) / 2, []
        logs = [self._log_b_lives(k, share, DEFAULT_POINTS) for k in range(len(self.groups))]
        for own in logs:
            both = [own, own - logs[self.groups.index(self.reference)]]
            rows.append(safe_exp(np.quantile(both, [0.5, tail, 1 - tail], axis=1)).T.ravel())
        names = ["b_life", "lower", "upper", "ratio", "ratio_lower", "ratio_upper"]
        table = pd.DataFrame(rows, pd.Index(self.groups, name=self.column), names)
        table.insert(0, "units", self.units)
        table.insert(1, "failed", self.failures)
        return table.assign(probability_best=list(self.probability_best(share).values()))

    @cached_property
    def shape_check(self) -> ShapeCheck:
        """The test of a common shape, among the groups with two failures or more."""
        if self.family == "exponential":
            return ShapeCheck(None)
        known = [label for label, count in zip(self, self.failures, strict=True) if count > 1]
        known = [label for label in known if not self.data_of(label).all_found_failed]
        return check_shapes({g: self.separate[g].predictive.lives(_CHECK_POINTS) for g in known})

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the figures, in plain sentences, the gravest first."""
        of_columns = comparison_warnings(self.other_columns, self.column, self._effects)
        return (*of_failures(self), *of_columns, *of_shapes(self), *of_fits(self))


def compare_groups(
    data: LifeData,
    column: str,
    family: str = "weibull",
    *,
    shapes: Literal["common", "separate"] = "common",
    reference: Label | None = None,
    effects: Mapping[str, Effect] | None = None,
    lots: str | None = None,
) -> GroupComparison:
    """Compare the lives of a few groups, such as suppliers or designs.

    The prior is weak and the same for every group, whichever is the reference.

    Parameters
    ----------
    data : LifeData
        With any censoring, late entry and right truncation.
    column : str
        The covariate that names each unit's group. It must have from 2 to 12 values.
    family : str
        A built-in family of `LifeModel`.
    shapes : {"common", "separate"}
        With "separate" each group is fitted alone, its effects too.
    reference : str or float, optional
        The group that the others are set against. By default it is one named like "old" or
        "control", or else the first in sorted order.
    effects : mapping, optional
        Up to three other columns to allow for, as in `LifeModel`. Lives hold at their references.
    lots : str, optional
        A covariate that splits each group into lots, which may differ in life. The groups' typical
        lots are then compared; see `pool_groups`. It cannot be combined with `effects`.

    Returns
    -------
    GroupComparison
        It has `ratio()`, `probability_better()`, a posterior for each group, and `warnings`.
    """
    groups = Grouping.of(data, column)
    groups.check_size(2, MAX_GROUPS, "For many groups, use ex.pool_groups.")
    if not isinstance(family, str) or family not in FAMILIES:
        known = ", ".join(map(repr, FAMILIES))
        raise InputError(f"family must be one of {known}, not {family!r:.60}.", "family")
    if shapes not in ("common", "separate"):
        raise InputError(f"shapes must be 'common' or 'separate', not {shapes!r:.60}.", "shapes")
    if reference is None:
        reference = usual_reference(groups.labels)
    label = groups.labels[groups.index(reference, "reference")]
    effects = {} if effects is None else effects
    if not isinstance(effects, Mapping) or len(effects) > MOST_EFFECTS or column in effects:
        raise InputError(
            f"effects must be a dict of at most {MOST_EFFECTS} columns other than {column!r}.",
            "effects",
        )
    for name in effects:
        Grouping.of(data, name, "effects")
    if effects and lots is not None:
        raise InputError("Give effects or lots, not both.", "lots")
    return GroupComparison(data, groups, family, shapes, label, effects, lots)
