"""Autopsy records as the likelihood needs them: grouped by what was found."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from explorer.data.autopsy import AutopsyData
from explorer.data.columns import data_cache
from explorer.errors import InputError
from explorer.models.shock.diagram import Diagram
from explorer.models.shock.structure import Wiring
from explorer.numerics import progress
from explorer.numerics.arrays import Array

MAX_RECORDS = 10_000
#: Fast routes work outside logs, and treat a smaller likelihood of one record as this.
LEAST_LIKELIHOOD = 1e-300
_CELLS_AT_ONCE = 2**16


class Group(NamedTuple):
    """The records with one finding: `counts` of them at each of `times`."""

    diagram: Diagram
    times: Array
    counts: Array
    #: For each shock, whether the finding rules it out.
    outside: Array


class Records:
    """log L(θ) = `log_constant` - `exposures`·θ + Σ count × log diagram(θ, time)."""

    def __init__(self, wiring: Wiring, data: AutopsyData) -> None:
        if len(data) > MAX_RECORDS:
            raise InputError(
                f"There are {len(data):,} records and the limit is {MAX_RECORDS:,}.", "data"
            )
        self.wiring, self.data = wiring, data
        by_finding: dict[frozenset[str] | None, list[int]] = {}
        for row, names in enumerate(data.failed):
            by_finding.setdefault(names, []).append(row)
        self.groups: list[Group] = []
        self.exposures = np.zeros(len(wiring.hits))
        for names, rows in by_finding.items():
            progress.report(len(self.groups) / len(by_finding), "Reading the autopsies")
            outside = np.zeros(len(wiring.hits), dtype=bool)
            if names is None:
                diagram = wiring.working
            else:
                failed = wiring.system._mask(names, f"Record {rows[0] + 1}", "data")
                if reason := wiring.objection(failed):
                    raise InputError(f"Record {rows[0] + 1} is impossible: {reason}", "data")
                diagram, outside = wiring.autopsy(failed), np.array(wiring.hits) & ~failed > 0
            tally = sorted(Counter(data.times[rows].tolist()).items())
            times, counts = np.array(tally).T.copy()
            self.groups.append(Group(diagram, times, counts, outside))
            self.exposures += outside * (counts @ times)
        self.log_constant = -float(np.log(data.times[~data.is_working]).sum())
        #: The diagram nodes that one evaluation of the likelihood visits.
        self.work = sum(group.times.size * len(group.diagram.rows) for group in self.groups)

    def _logs(self, rates: Array) -> Iterator[tuple[Group, slice, Array]]:
        step = max(1, _CELLS_AT_ONCE // rates.shape[1])
        for group in self.groups:
            for first in range(0, group.times.size, step):
                part = slice(first, first + step)
                values = group.diagram.at(rates, group.times[part])
                values += LEAST_LIKELIHOOD
                yield group, part, np.log(values, out=values)

    def log_likelihood(self, rates: Array) -> Array:
        """At rates of shape (shocks, size)."""
        total, done = self.log_constant - self.exposures @ rates, 0
        for group, part, logs in self._logs(rates):
            progress.report(done / self.work, "Weighing the records")
            total += group.counts[part] @ logs
            done += len(logs) * len(group.diagram.rows)
        return total

    def log_likelihood_by_record(self, rates: Array) -> Array:
        """Of shape (size, records), in no set order and each up to a constant."""
        rows = [np.empty((0, rates.shape[1]))]
        for group, part, logs in self._logs(rates):
            logs -= group.times[part, None] * (group.outside @ rates)
            rows.append(np.repeat(logs, group.counts[part].astype(int), axis=0))
        return np.ascontiguousarray(np.concatenate(rows).T)

    def check_reach(self, rates: Array) -> None:
        """Refuse a record that the fitted `rates` put near the floor of the likelihood."""
        for group in self.groups:
            values = group.diagram.at(rates[:, None].copy(), group.times)[:, 0]
            if values.min() < 1e-150:
                time = group.times[values.argmin()]
                raise InputError(
                    f"Record {np.argmax(self.data.times == time) + 1}, at time {time:g}, is all "
                    "but impossible under the prior and the other records. Check its time and the "
                    "prior's unit.",
                    "data",
                )

    def fewest_arrivals(self, among: Array) -> Array:
        """For each column of `among` (shocks, sets), the fewest arrivals of those shocks that
        explain the records. Near 0, the likelihood is that power of their rates."""
        totals = (g.counts.sum() * g.diagram.fewest_arrivals(among) for g in self.groups)
        return sum(totals, np.zeros(among.shape[1]))

    @cached_property
    def certain_arrivals(self) -> Array:
        return self.fewest_arrivals(np.eye(len(self.wiring.hits)))

    @cached_property
    def path_arrivals(self) -> Array:
        return self.fewest_arrivals(self.wiring.path_shocks)


@data_cache(maxsize=8)
def records_of(wiring: Wiring, data: AutopsyData) -> Records:
    """Shared between fits that differ only in their priors."""
    return Records(wiring, data)


def checked_autopsy_data(data: object) -> AutopsyData:
    if not isinstance(data, AutopsyData):
        raise InputError(
            "data must be AutopsyData, such as AutopsyData([1.5], [{'A', 'B'}]), not "
            f"{type(data).__name__}.",
            "data",
        )
    return data
