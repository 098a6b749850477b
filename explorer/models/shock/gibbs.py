"""A Gibbs sampler that fills in each system's history, after which the rates are gammas.

It is not in Gåsemyr and Natvig. Its mixing does not fall off with the number of shocks, as that
of any sampler with a fixed proposal does.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from explorer.errors import whole
from explorer.models.posterior import generator
from explorer.models.shock.diagram import TRUE
from explorer.models.shock.importance import Target
from explorer.models.shock.posterior import ChainPosterior
from explorer.models.shock.proposal import Proposal, blended_density
from explorer.models.shock.records import LEAST_LIKELIHOOD, Records
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel
from explorer.numerics.sampling.diagnostics import diagnose

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

MAX_KEPT_SWEEPS = 10**6
_FIRST_SWEEPS, _MOST_SWEEPS = 1250, 40_000
# In diagram nodes visited: between progress reports, and in all before the sampler gives up.
_WORK_PER_REPORT, _MOST_WORK = 5 * 10**6, 10**9
_SWEEPS_PER_JUMP, _SWEEPS_PER_RESAMPLING = 2, 25
_CANDIDATES = 16


class GibbsPosterior(ChainPosterior):
    """Without `sweeps`, the chains double in length until they converge or reach a limit."""

    method = "gibbs"

    def __init__(
        self,
        model: "ShockModel",
        records: Records,
        *,
        sweeps: int | None = None,
        chains: int = 4,
        seed: int | None = 0,
    ) -> None:
        chains, rng = whole(chains, "chains", 1, 64), generator(seed)
        a, b = model._a.copy(), model._b + records.exposures
        table, mirrors = _packed(records), records.wiring.mirrors
        work = records.work + 10 * len(records.data) + 10 * a.size
        typical = (a + records.data.n_failures / a.size) / (model._b + records.data.times.sum())
        states = typical * np.exp(rng.normal(size=(chains, a.size)))

        target, step = Target(model, records), max(1, _WORK_PER_REPORT // (work * chains))
        proposals = [*map(target.adapted, target.masked_shocks())]
        if proposals:
            proposals, step = [target.adapted(None), *proposals], min(step, _SWEEPS_PER_RESAMPLING)

        def run(length: int) -> Array:
            out = np.empty((chains, length, a.size))
            for first in range(0, length, step):
                progress.report(first / length, "Sampling")
                if proposals:
                    states[:] = _resampled(states, target, proposals, rng)
                for state, own in zip(states, out, strict=True):
                    _sweep(*table, a, b, mirrors, state, own[first : first + step], rng)
            return out.transpose(2, 0, 1)

        length = _FIRST_SWEEPS
        if sweeps is not None:
            length = whole(sweeps, "sweeps", 10, MAX_KEPT_SWEEPS // chains)
        run(length // 4)
        rates = run(length)
        while (
            sweeps is None
            and 2 * length <= min(_MOST_SWEEPS, _MOST_WORK / (work * chains))
            and not all(diagnose(draws).converged for draws in rates)
        ):
            rates, length = np.concatenate([rates, run(length)], axis=2), 2 * length
        super().__init__(model, records, rates)


def _resampled(
    states: Array, target: Target, proposals: list[Proposal], rng: np.random.Generator
) -> Array:
    """Each chain chooses among its state and fresh draws from every mode's proposal, by their
    importance weights. This leaves the posterior as it is, and crosses between distant modes."""
    (chains, shocks), kinds = states.shape, len(proposals)
    offers = np.array([one.draws(chains * _CANDIDATES, rng) for one in proposals])
    offers = offers[rng.integers(kinds, size=offers.shape[2]), :, np.arange(offers.shape[2])]
    logs = np.vstack([np.log(states), offers]).T
    rates, heights = target.at(logs)
    ratios = heights - blended_density(proposals, logs, np.full(kinds, 1 / kinds))
    chosen = (ratios + rng.gumbel(size=ratios.size)).reshape(-1, chains).argmax(axis=0)
    return rates.T.reshape(-1, chains, shocks)[chosen, np.arange(chains)]


def _packed(records: Records) -> tuple[Array, Array, Array]:
    """All the nodes; each distinct record's first node, root and count; and its time."""
    nodes, rows, times, first = [np.zeros((0, 4), dtype=np.int64)], [], [], 0
    for diagram, own_times, counts, _ in records.groups:
        nodes.append(diagram.nodes)
        rows += [(first, diagram.root, count) for count in counts]
        times += own_times.tolist()
        first += len(diagram.nodes)
    return np.concatenate(nodes), np.array(rows, dtype=np.int64).reshape(-1, 3), np.array(times)


@kernel
def _sweep(
    nodes: Array,
    rows: Array,
    times: Array,
    a: Array,
    b: Array,
    mirrors: Array,
    rates: Array,
    out: Array,
    rng: np.random.Generator,
) -> None:
    """Advance `rates` in place. Small steps cannot cross between mirror-image modes, or reach a
    rate so high that its shock has always come; so some sweeps first offer a Metropolis jump, to
    a mirror image or to one rate drawn afresh from the prior."""
    values, chances = np.zeros(nodes.shape[0] + 2), np.empty((a.size, 2))
    trial, totals = np.empty((2, a.size)), np.empty((2, 2, a.size))
    values[TRUE] = 1.0
    for sweep in range(out.shape[0]):
        jumping = rng.random() * _SWEEPS_PER_JUMP < 1
        mirrored = mirrors.shape[0] > 0 and rng.random() < 0.5
        chosen = int(rng.random() * (mirrors.shape[0] if mirrored else a.size))
        for shock in range(a.size):
            trial[0, shock] = rates[shock]
            trial[1, shock] = rates[mirrors[chosen, shock] if mirrored else shock]
        if not mirrored:
            trial[1, chosen] = max(rng.standard_gamma(a[chosen]) / b[chosen], 1e-300)
        log_ratio = 0.0
        for side in range(2 if jumping else 1):
            log_target = 0.0
            for shock in range(a.size):
                theta = trial[side, shock]
                totals[side, 0, shock], totals[side, 1, shock] = a[shock], b[shock]
                if mirrored:
                    log_target += a[shock] * math.log(theta) - b[shock] * theta
            for row in range(times.size):
                first, root, t = rows[row, 0], rows[row, 1], times[row]
                z, alive, dead = 0.0, 1.0, 0.0
                for node in range(2, root + 1):
                    k = first + node
                    shock = nodes[k, 0]
                    if shock != nodes[k - 1, 0]:
                        z = trial[side, shock] * t
                        alive = math.exp(-z)
                        dead = 1 - alive if z > 1e-5 else z * (1 - z / 2)
                        chances[shock, 0], chances[shock, 1] = alive, dead
                    value = alive * (values[nodes[k, 1]] + z * values[nodes[k, 3]])
                    values[node] = value + dead * values[nodes[k, 2]]
                if jumping:
                    log_target += rows[row, 2] * math.log(values[root] + LEAST_LIKELIHOOD)
                for _ in range(rows[row, 2]):
                    node = root
                    while node > TRUE:
                        k = first + node
                        shock, level = nodes[k, 0], rng.random() * values[node]
                        earlier = chances[shock, 1] * values[nodes[k, 2]]
                        if level < earlier:
                            # What is left of the uniform places the shock within (0, t).
                            share = level / earlier * chances[shock, 1]
                            totals[side, 0, shock] += 1
                            totals[side, 1, shock] -= math.log1p(-share) / trial[side, shock]
                            node = nodes[k, 2]
                            continue
                        totals[side, 1, shock] += t
                        if level - earlier < chances[shock, 0] * values[nodes[k, 1]]:
                            node = nodes[k, 1]
                        else:
                            totals[side, 0, shock] += 1
                            node = nodes[k, 3]
            log_ratio = log_target - log_ratio
        side = 1 if jumping and math.log(rng.random()) < log_ratio else 0
        for shock in range(a.size):
            drawn = rng.standard_gamma(totals[side, 0, shock]) / totals[side, 1, shock]
            out[sweep, shock] = rates[shock] = max(drawn, 1e-300)
