"""What the warranty records hold: the triangle, the units in the field, and the ages watched."""

from functools import cached_property

import numpy as np

from explorer.analyses.warranty.cohorts import CohortCheck, check_cohorts
from explorer.analyses.warranty.periods import Calendar, read_calendar
from explorer.data.life import LifeData, checked_life_data
from explorer.data.warranty import (
    COHORT,
    MAX_AGE,
    MAX_COHORTS,
    cohort_labels,
    in_whole_periods,
    with_convention,
)
from explorer.errors import InputError
from explorer.models.life import LifeModel
from explorer.numerics.arrays import Array

_NEEDS = (
    "A warranty forecast needs shipments and returns with ages in whole periods, such as months, "
    f"up to {MAX_AGE}"
)


class Records:
    """Warranty data by cohort, the oldest first. Without labels, all rows form one cohort."""

    def __init__(self, data: LifeData) -> None:
        self.data = data = _checked(data)
        named = cohort_labels(data)
        self.labels: tuple[str, ...] = ()
        #: Each row's cohort.
        self.codes = np.zeros(data.lower.size, np.intp)
        self.calendar: Calendar | None = None
        #: Each cohort's period of shipment, and its last age on record.
        self.shipped_in, self.last = np.zeros(1, np.intp), np.array([int(data.times.max())])
        if named is not None:
            self._read_cohorts(named)
        self.oldest = int(self.last.max())
        #: The last period on record, counted as `shipped_in` is.
        self.today = int((self.shipped_in + self.last).max())

    def _read_cohorts(self, named: Array) -> None:
        places = {label: i for i, label in enumerate(dict.fromkeys(named))}
        if len(places) > MAX_COHORTS:
            raise InputError(
                f"The column {COHORT!r} has {len(places):,} labels; the limit is {MAX_COHORTS}. "
                "Join the shipments into longer periods.",
                "data",
            )
        codes, last = np.array([places[label] for label in named]), np.zeros(len(places), np.intp)
        np.maximum.at(last, codes, self.data.times.astype(np.intp))
        if found := read_calendar(list(places), last, self.data.unit):
            self.calendar, shipped_in = found
        else:
            shipped_in = last.max() - last
            at_end = last == last.max()
            # Cohorts that all end at the highest age, while no others tie, have left the records.
            if np.unique(last[~at_end]).size == (~at_end).sum():
                shipped_in[at_end] = np.arange(1 - at_end.sum(), 1)
        order = np.argsort(shipped_in, kind="stable")
        self.labels = tuple(np.array(list(places), object)[order])
        self.codes = np.argsort(order)[codes]
        self.shipped_in, self.last = shipped_in[order] - shipped_in.min(), last[order]

    @cached_property
    def by_period(self) -> bool:
        """Whether the period of every return is known."""
        data = self.data
        return bool(((data.upper - data.lower <= 1) | data.is_suspension).all())

    @cached_property
    def triangle(self) -> tuple[Array, Array]:
        """The returns and the units at risk, of shape (cohorts, ages), at the ages watched."""
        data, shape = self.data, (self.last.size, self.oldest)
        cells = np.ravel_multi_index((self.codes, data.times.astype(np.intp) - 1), shape)
        returns, leaving = (
            np.bincount(cells, counts, shape[0] * shape[1]).reshape(shape)
            for counts in (data.count * ~data.is_suspension, data.count)
        )
        at_risk = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]
        return returns[:, : self.watched], at_risk[:, : self.watched]

    @cached_property
    def watched(self) -> int:
        """The age up to which returns were recorded.

        Records often show zeros past the warranty. If returns stop at full flow, and by chance
        would do so less than once in 10,000 times, the later ages count as not watched.
        """
        data = self.data
        end = int(data.upper[~data.is_suspension].max(initial=0))
        if not self.by_period or end in (0, self.oldest):
            return self.oldest
        rows = with_convention(self.pooled(), "interval")
        within = rows.stopped_at(end)
        lives = LifeModel.default(within).fit(within).predictive.lives(256)
        hazards = np.diff(lives.cumulative_hazard(np.arange(self.oldest + 1.0)))
        at_risk = np.cumsum(np.bincount(rows.times.astype(np.intp), rows.count)[:0:-1])[::-1]
        expected, recent = at_risk * hazards, end - max(end // 4, 1)
        late = rows.count[~rows.is_suspension & (rows.upper > recent)].sum()
        at_full_flow = late >= 0.5 * np.median(expected[:, recent:end].sum(axis=1))
        by_chance = np.exp(-expected[:, end:].sum(axis=1)).mean()
        return end if at_full_flow and by_chance < 1e-4 else self.oldest

    @cached_property
    def in_field(self) -> tuple[Array, Array, Array, Array]:
        """For each group of survivors: its cohort, age when last seen, age today, and size."""
        data, running = self.data, self.data.is_suspension
        codes, ages = self.codes[running], data.lower[running].astype(np.intp)
        today = ages + (self.today - self.shipped_in - self.last)[codes]
        keys = np.array([codes, np.minimum(ages, self.watched), today])
        (codes, seen, today), group = np.unique(keys, axis=1, return_inverse=True)
        return codes, seen, today, np.bincount(group.ravel(), data.count[running])

    @cached_property
    def stops_at(self) -> int | None:
        """The age at which the records stop following units that grow older, if they do."""
        _, seen, today, sizes = self.in_field
        if (today > self.watched).any():
            return self.watched
        # A table has no dates, but the cohorts that have left its warranty pile up at one age.
        piled = not self.labels and seen.size > 3 and sizes[-1] > 2.5 * sizes[:-1].max()
        return self.watched if piled else None

    @cached_property
    def cohort_check(self) -> CohortCheck | None:
        """None without two cohorts whose returns are known by period."""
        if len(self.labels) < 2 or not self.by_period:
            return None
        return check_cohorts(self.labels, *self.triangle, self.today - self.shipped_in)

    def pooled(self, without: tuple[str, ...] = ()) -> LifeData:
        """The rows of all cohorts but some, with equal rows counted together."""
        return self._merged(without) if without else self._all

    @cached_property
    def _all(self) -> LifeData:
        return self._merged(())

    def _merged(self, without: tuple[str, ...]) -> LifeData:
        rows = ~np.isin(self.codes, [self.labels.index(label) for label in without])
        others = {name: x[rows] for name, x in self.data.covariates.items() if name != COHORT}
        return self.data.take(rows, covariates=others, causes=None, notes=()).merged()


def within_limit(data: LifeData, limit: int) -> LifeData:
    """The data as far as the age `limit`, past which a warranty records no returns."""
    if limit >= data.times.max():
        return data
    straddles = (data.lower < limit) & (data.upper > limit) & ~data.is_suspension
    if not straddles.any():
        return data.stopped_at(limit).merged()
    # Totals by cohort cannot be cut at an age. Either all came back within the limit, or the
    # records go on past it: the two readings describe the same counts, so the evidence decides.
    cut = data.replace(upper=np.where(straddles, limit, data.upper)).stopped_at(limit).merged()
    return max(data, cut, key=lambda rows: LifeModel.default(rows).fit(rows).log_evidence or 0)


def _checked(data: LifeData) -> LifeData:
    if not checked_life_data(data).lower.size:
        raise InputError(f"{_NEEDS}. This data is empty.", "data")
    if data.entry is not None or data.truncation is not None:
        raise InputError(f"{_NEEDS}, watched from new. This data is truncated.", "data")
    if not in_whole_periods(data):
        ends = np.array([data.lower, data.times])
        odd = (ends != np.floor(ends)) | (ends > MAX_AGE)
        row = int(np.argmax(odd.any(axis=0)))
        raise InputError(
            f"{_NEEDS}. {data.row_name(row)} has the age {ends[odd[:, row], row][0]:,.6g}. For "
            "other life data, use the fleet forecast of “Your data”.",
            "data",
        )
    return data
