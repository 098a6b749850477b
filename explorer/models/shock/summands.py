"""The conjugate class (2.3) of Gåsemyr and Natvig, and its update (2.4) by one record."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from explorer.errors import InputError
from explorer.models.exponential.family import GammaFamily
from explorer.models.shock.diagram import EARLIER, EITHER, NEVER, NOW
from explorer.models.shock.records import Records
from explorer.numerics import progress
from explorer.numerics.arrays import Array

MAX_SUMMANDS = 200_000
#: The most factors of one shock, each counted once per ten distinct times that it can hold.
MAX_FACTORS = 20_000

#: h(θ; a, b, t), with t sorted.
Factor = tuple[float, float, tuple[float, ...]]


@dataclass(frozen=True)
class Summands:
    """Σ_s exp(log_counts[s]) Π_l h(θ_l; factors[l][index[l, s]])."""

    factors: tuple[tuple[Factor, ...], ...]
    index: Array
    log_counts: Array

    @classmethod
    def of_gammas(cls, a: Array, b: Array) -> Self:
        """Equation (2.5)."""
        factors = tuple(((*pair, ()),) for pair in zip(a.tolist(), b.tolist(), strict=True))
        return cls(factors, np.zeros((a.size, 1), dtype=np.int64), np.zeros(1))

    def given(self, records: Records) -> "Summands":
        """After all these records. Those with a single term go in together, and first."""
        summands = self
        for group in sorted(records.groups, key=lambda group: group.diagram.n_terms):
            _check_size(group.diagram.n_terms, MAX_SUMMANDS)
            ruled_out = dict.fromkeys(np.flatnonzero(group.outside).tolist(), NEVER)
            terms = [ruled_out | term for term in group.diagram.terms()]
            times = np.repeat(group.times, group.counts.astype(int)).tolist()
            for batch in [times] if len(terms) == 1 else [[time] for time in times]:
                progress.report(summands.log_counts.size / MAX_SUMMANDS, "Expanding the mixture")
                summands = summands.times(terms, batch)
        return summands

    def times(self, terms: Sequence[dict[int, int]], times: Sequence[float]) -> "Summands":
        """The product with one record's terms, or with one term at several times."""
        _check_size(self.log_counts.size * len(terms), 4 * MAX_SUMMANDS)
        factors, index = [], []
        for shock, old in enumerate(self.factors):
            events = [term.get(shock, EITHER) for term in terms]
            places: dict[Factor, int] = {}
            moved = {
                event: [places.setdefault(f, len(places)) for f in _after(old, event, times)]
                for event in sorted(set(events))
            }
            _check_size(len(places) * (1 + max(len(f[2]) for f in places) // 10), MAX_FACTORS)
            factors.append(tuple(places))
            index.append(np.array([moved[e] for e in events]).take(self.index[shock], 1).ravel())
        merged = _merged(np.array(index), np.tile(self.log_counts, len(terms)), map(len, factors))
        _check_size(merged[1].size, MAX_SUMMANDS)
        return Summands(tuple(factors), *merged)

    def family(self, shock: int) -> GammaFamily:
        a, b, lists = zip(*self.factors[shock], strict=True)
        place = {time: i for i, time in enumerate(sorted(set().union(*lists)))}
        counts = np.zeros((len(lists), len(place)))
        for row, times in zip(counts, lists, strict=True):
            for time in times:
                row[place[time]] += 1
        return GammaFamily(a, b, np.array(list(place)), counts)


def log_most_summands(records: Records) -> float:
    """The log of a bound on the number of summands; equal records share theirs."""
    total = 0.0
    for group in records.groups:
        if (terms := group.diagram.n_terms) > 1:
            for count, times in Counter(group.counts.tolist()).items():
                ways = math.lgamma(count + terms) - math.lgamma(count + 1) - math.lgamma(terms)
                total += times * ways
    return total


class TooManySummands(InputError):
    """The exact mixture has outgrown its limits."""


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise TooManySummands(
            f"The exact mixture outgrows its limits ({MAX_SUMMANDS:,} summands, {MAX_FACTORS:,} "
            "integrals per shock), as it multiplies with each record. Use method='auto'.",
            "method",
        )


def _after(factors: Iterable[Factor], event: int, times: Sequence[float]) -> Iterable[Factor]:
    """The fatal shock adds t to b as well as 1 to a; the rule printed after (2.8) forgets that."""
    if event == EITHER:
        return factors
    if event == EARLIER:
        return [(a, b, tuple(sorted((*t, *times)))) for a, b, t in factors]
    arrivals, exposure = len(times) * (event == NOW), sum(times)
    return [(a + arrivals, b + exposure, t) for a, b, t in factors]


def _merged(index: Array, log_counts: Array, sizes: Iterable[int]) -> tuple[Array, Array]:
    """Identical summands as one, with their counts added."""
    keys, room = np.zeros(index.shape[1], dtype=np.int64), 1
    for row, size in zip(index, sizes, strict=True):
        if room * size >= 2**62:
            keys, room = np.unique(keys, return_inverse=True)[1], keys.size
        keys, room = keys * size + row, room * size
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.concatenate([[0], np.flatnonzero(keys[1:] != keys[:-1]) + 1])
    return index.take(order[starts], 1), np.logaddexp.reduceat(log_counts[order], starts)
