"""Whether life differs by a column: a log-rank test on the pooled fit's residuals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from explorer.data.conditions import condition_columns, group_columns
from explorer.data.covariates import is_missing, is_text, level_codes
from explorer.data.life import LifeData
from explorer.data.repairs import machine_column
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array

DIFFERENCE_LEVEL = 0.05
_AGES = 400


@dataclass(frozen=True)
class Difference:
    """The test of one column. The p-value allows for how many tests were made (Bonferroni)."""

    column: str
    p_value: float
    #: Whether its values were compared as groups, and not as a trend.
    grouped: bool

    @property
    def is_clear(self) -> bool:
        return self.p_value < DIFFERENCE_LEVEL


def differences(data: LifeData, lives: Lives) -> tuple[Difference, ...]:
    """For each covariate that varies, the clearest first. `lives` were fitted to all units."""
    columns = condition_columns(data)
    if not columns or data.n_units == data.n_suspensions or machine_column(data):
        return ()
    seen, expected = _seen_and_expected(data, lives)
    groups, tests = group_columns(data), dict[tuple[str, bool], float]()
    for name in columns:
        known = ~is_missing(values := data.covariates[name])
        codes = level_codes(values[known])
        o, e = (np.bincount(codes, each[known]) for each in (seen, expected))
        if not (o.sum() > 0 and e.sum() > 0):
            continue
        e *= o.sum() / e.sum()
        if not is_text(values) or o.size == 2:
            tests[name, o.size == 2] = _trend(o, e)
        if name in groups and o.size > 2:
            # Dividing by the mean of both keeps groups of few failures from raising false alarms.
            statistic = np.sum((o - e) ** 2 / np.maximum((o + e) / 2, 1e-300))
            tests[name, True] = float(chdtrc(o.size - 1, statistic))
    found: dict[str, Difference] = {}
    for (name, grouped), p in sorted(tests.items(), key=lambda test: test[1]):
        found.setdefault(name, Difference(name, min(p * len(tests), 1.0), grouped))
    return tuple(found.values())


def _trend(seen: Array, expected: Array) -> float:
    """Along the values' ranks, so that no outlying value decides it."""
    ranks = np.cumsum(expected) - expected / 2
    ranks -= ranks @ expected / expected.sum()
    variance = ranks**2 @ expected
    return float(chdtrc(1, (ranks @ seen) ** 2 / variance)) if variance > 0 else 1.0


def _seen_and_expected(data: LifeData, lives: Lives) -> tuple[Array, Array]:
    """Each row's failures, and the hazard that its units met while they were watched."""
    lower, upper = data.failure_window
    ends = np.array([data.entry_ages, lower, upper, data.truncation_ages])
    inside = ends[(ends > 0) & (ends < np.inf)]
    ages = np.union1d(
        np.geomspace(inside.min(), inside.max(), _AGES),
        np.linspace(inside.min(), inside.max(), _AGES),
    )
    hazards = np.minimum(np.median(lives.cumulative_hazard(ages), axis=0), 500)
    alive = np.exp(-np.interp(ends, np.r_[0, ages], np.r_[0, hazards], right=np.inf))
    # Under truncation, a life is one that is known to end by then.
    entry, start, end = -np.log(np.maximum(alive[:3] - alive[3], 1e-250))
    width = np.clip(end - start, 1e-9, 500)
    within = np.where(data.is_suspension, 0, 1 - width / np.expm1(width))
    return data.count * ~data.is_suspension * 1.0, data.count * np.clip(
        start + within - entry, 0, 50
    )
