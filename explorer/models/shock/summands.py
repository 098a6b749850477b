"""The conjugate class (2.3) of Gåsemyr and Natvig, and its update (2.4) by one record."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from explorer.errors import InputError
from explorer.models.exponential.family import GammaFamily
from explorer.models.shock.diagram import EARLIER, EITHER, NEVER, NOW
from explorer.models.shock.records import Records
from explorer.numerics import progress
from explorer.numerics.arrays import Array

MAX_SUMMANDS = 200_000
#: The most factors of one shock, each counted once more per twenty distinct times that it can hold.
MAX_FACTORS = 20_000


class Factors(NamedTuple):
    """The distinct h(θ; a, b, t) of one shock, as rows of a, b and a count per time."""

    rows: Array
    times: Array

    def after(self, events: Sequence[int], times: Array) -> tuple["Factors", Array]:
        """The factors after each event at all `times`, and the new place of each (event, row)."""
        known = self.times
        if EARLIER in events:
            known = np.array([*dict.fromkeys(known.tolist() + times.tolist())])
        _check_size(len(events) * len(self.rows) * (1 + known.size / 20), MAX_FACTORS)
        changes = np.zeros((4, 2 + known.size))
        # The fatal shock adds t to b as well as 1 to a; the rule printed after (2.8) forgets that.
        changes[NOW, 0], changes[NOW, 1], changes[NEVER, 1] = times.size, times.sum(), times.sum()
        if EARLIER in events:
            changes[EARLIER, 2:] = np.searchsorted(times, known, "right") - times.searchsorted(
                known
            )
        rows = np.repeat(changes[list(events)], len(self.rows), axis=0)
        rows.reshape(len(events), len(self.rows), -1)[:, :, : self.rows.shape[1]] += self.rows
        whole_rows = rows.view(f"V{rows[0].nbytes}")[:, 0]
        _, first, places = np.unique(whole_rows, return_index=True, return_inverse=True)
        return Factors(rows[first], known), places.reshape(len(events), -1)

    def family(self) -> GammaFamily:
        return GammaFamily(self.rows[:, 0], self.rows[:, 1], self.times, self.rows[:, 2:])


@dataclass(frozen=True)
class Summands:
    """Σ_s exp(log_counts[s]) Π_l (row index[l, s] of factors[l])."""

    factors: tuple[Factors, ...]
    index: Array
    log_counts: Array

    @classmethod
    def of_gammas(cls, a: Array, b: Array) -> Self:
        """Equation (2.5)."""
        factors = tuple(Factors(np.array([pair]), np.empty(0)) for pair in zip(a, b, strict=True))
        return cls(factors, np.zeros((a.size, 1), dtype=np.int64), np.zeros(1))

    def given(self, records: Records) -> "Summands":
        """After all these records. Those with a single term go in together, and first."""
        summands = self
        for group in sorted(records.groups, key=lambda group: group.diagram.n_terms):
            _check_size(group.diagram.n_terms, MAX_SUMMANDS)
            ruled_out = dict.fromkeys(np.flatnonzero(group.outside).tolist(), NEVER)
            terms = [ruled_out | term for term in group.diagram.terms()]
            times = np.repeat(group.times, group.counts.astype(int))
            for batch in [times] if len(terms) == 1 else list(times[:, None]):
                progress.report(summands.log_counts.size / MAX_SUMMANDS, "Expanding the mixture")
                summands = summands.times(terms, batch)
        return summands

    def times(self, terms: Sequence[dict[int, int]], times: Array) -> "Summands":
        """The product with one record's terms, or with one term at several sorted times."""
        _check_size(self.log_counts.size * len(terms), 4 * MAX_SUMMANDS)
        factors, index = [], []
        for shock, old in enumerate(self.factors):
            events = [term.get(shock, EITHER) for term in terms]
            kinds = sorted(set(events))
            new, places = old.after(kinds, times)
            factors.append(new)
            index.append(
                places[[kinds.index(e) for e in events]].take(self.index[shock], 1).ravel()
            )
        sizes = [len(new.rows) for new in factors]
        merged = _merged(np.array(index), np.tile(self.log_counts, len(terms)), sizes)
        _check_size(merged[1].size, MAX_SUMMANDS)
        return Summands(tuple(factors), *merged)


def log_most_summands(records: Records) -> float:
    """The log of a bound on the number of summands; equal records share theirs."""
    total = 0.0
    for group in records.groups:
        if (terms := group.diagram.n_terms) > 1:
            for count, times in Counter(group.counts.tolist()).items():
                ways = math.lgamma(count + terms) - math.lgamma(count + 1) - math.lgamma(terms)
                total += times * ways
    return total


def _check_size(size: float, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"The exact mixture outgrows its limits ({MAX_SUMMANDS:,} summands, {MAX_FACTORS:,} "
            "integrals per shock), as it multiplies with each record. Use method='auto'.",
            "method",
        )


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
