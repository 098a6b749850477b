"""Decision diagrams over the shocks: sums like equation (2.1) with their common parts shared.

By time t a shock has not come (NEVER), has come (EARLIER), or comes just then (NOW). These have
the factors exp(-θt), 1 - exp(-θt) and θt exp(-θt). A diagram's value is the sum, over its paths
to TRUE, of the product of their factors. A shock that a path skips may have come or not.
All terms are positive, so nothing cancels as it does in the signed sum (2.11).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.numerics import simd
from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.jit import vector_kernel

NEVER, EARLIER, NOW, EITHER = range(4)
FALSE, TRUE = 0, 1
MAX_STATES = 20_000
_BLOCK = 256


class Diagram:
    """Row k of `nodes` is a shock and its three children. Rows 0 and 1 stand for FALSE and TRUE,
    children come before their parents, and the nodes of one shock are neighbours."""

    def __init__(
        self,
        order: Sequence[int],
        start: Any,
        step: Callable[[Any, int, int], Any],
        accepts: Callable[[Any], bool],
    ) -> None:
        """`step(state, shock, event)` gives the next state, or None for a dead end."""
        states, moves, seen = [start], [], 0
        for shock in order:
            moves.append({s: [step(s, shock, e) for e in (NEVER, EARLIER, NOW)] for s in states})
            states = [*{t: 0 for after in moves[-1].values() for t in after if t is not None}]
            if (seen := seen + len(states)) > MAX_STATES:
                raise InputError(
                    f"The system and its common shocks are too entangled: they need more than "
                    f"{MAX_STATES:,} states. Leave out some common shocks.",
                    "shocks",
                )
        node_of = {state: int(accepts(state)) for state in states}
        rows = {(-1, FALSE, FALSE, FALSE): FALSE, (-1, TRUE, TRUE, FALSE): TRUE}
        for shock, level in zip(reversed(order), reversed(moves), strict=True):
            below, node_of = node_of, {}
            for state, after in level.items():
                never, earlier, now = (below.get(target, FALSE) for target in after)
                if never == earlier and now == FALSE:
                    node_of[state] = never
                else:
                    node_of[state] = rows.setdefault((shock, never, earlier, now), len(rows))
        self.rows, self.root = list(rows), node_of[start]
        self.nodes = np.array(self.rows, dtype=np.int64)

    @cached_property
    def n_terms(self) -> int:
        totals = [0, 1]
        for _, *children in self.rows[2:]:
            totals.append(sum(totals[child] for child in children))
        return totals[self.root]

    def terms(self, node: int | None = None) -> Iterator[dict[int, int]]:
        """Each path to TRUE, as the event of each shock that it does not skip: equation (2.2)."""
        node = self.root if node is None else node
        if node == TRUE:
            yield {}
        elif node != FALSE:
            shock, *children = self.rows[node]
            for event, child in enumerate(children):
                for rest in self.terms(child):
                    yield {shock: event, **rest}

    def fatal_shocks(self) -> list[int]:
        """The shocks that come NOW on some path."""
        return sorted({shock for shock, _, _, now in self.rows[2:] if now != FALSE})

    def fewest_arrivals(self, among: Array) -> Array:
        """For each column of `among` (shocks, sets), the fewest of that set that must have come."""
        least = [np.full(among.shape[1], np.inf), np.zeros(among.shape[1])]
        for shock, never, earlier, now in self.rows[2:]:
            came = np.minimum(least[earlier], least[now]) + among[shock]
            least.append(np.minimum(least[never], came))
        return least[self.root]

    def at(self, rates: Array, t: Array) -> Array:
        """The value at rates (shocks, size) and times (T,) or (size, T), of shape (T, size)."""
        times = np.array(t[:, None] if t.ndim == 1 else t.T, dtype=float, order="C")
        return _evaluate(self.nodes, self.root, rates, times)

    def log_at(self, rates: Array, t: Array) -> Array:
        """The log value at pairs of rates (shocks, size) and times (size,). Slow, but it cannot
        underflow."""
        log_z = np.minimum(safe_log(rates) + safe_log(t), 690)
        z = np.exp(log_z)
        factors = -z, np.where(log_z < -40, log_z, safe_log(-np.expm1(-z))), log_z - z
        logs = [np.full(t.size, -np.inf), np.zeros(t.size)]
        for shock, *children in self.rows[2:]:
            parts = [f[shock] + logs[c] for f, c in zip(factors, children, strict=True) if c]
            logs.append(np.logaddexp.reduce(parts))
        return logs[self.root]

    def averaged(self, factors: Sequence[Array]) -> Any:
        """The mean value under independent rates, given the means `factors[shock][event]`."""
        values: list[Any] = [0.0, 1.0]
        for shock, *children in self.rows[2:]:
            values.append(sum(factors[shock][e] * values[c] for e, c in enumerate(children) if c))
        return values[self.root]


@vector_kernel
def _evaluate(nodes: Array, root: int, rates: Array, times: Array) -> Array:
    # No views, whose reference counts would cost more than the arithmetic; and unsigned offsets,
    # so that the loops vectorise.
    size = rates.shape[1]
    out = np.empty((times.shape[0], size))
    values = np.empty((nodes.shape[0], _BLOCK))
    t, alive, dead, dying = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    for i in range(_BLOCK):
        values[FALSE, i], values[TRUE, i] = 0.0, 1.0
    for start in range(0, size, _BLOCK):
        width = min(_BLOCK, size - start)
        for row in range(times.shape[0]):
            if times.shape[1] == 1:
                shared = times[row, 0]
                for i in range(width):
                    t[i] = shared
            else:
                for i in range(width):
                    t[i] = times[row, np.uint64(start + i)]
            for node in range(2, root + 1):
                shock, never = nodes[node, 0], nodes[node, 1]
                earlier, now = nodes[node, 2], nodes[node, 3]
                if shock != nodes[node - 1, 0]:
                    for i in range(width):
                        z = min(rates[shock, np.uint64(start + i)] * t[i], 1000.0)
                        spared = simd.exp(-z)
                        alive[i], dying[i] = spared, z * spared
                        dead[i] = simd.one_minus_exp(z, spared)
                for i in range(width):
                    total = alive[i] * values[never, i] + dead[i] * values[earlier, i]
                    values[node, i] = total + dying[i] * values[now, i]
            for i in range(width):
                out[row, np.uint64(start + i)] = values[root, i]
    return out
