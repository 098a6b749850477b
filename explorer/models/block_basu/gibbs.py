"""Metropolis within Gibbs, as in Achcar and Leandro (1998), equations (2.4), (2.5) and (3.5).

Each parameter is proposed from its prior, so the chains move only where the prior is about as
narrow as the posterior. The latent count N1 is kept, although it does not change the posterior.
"""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Self

import numpy as np

from explorer.data.paired import PairedData
from explorer.errors import InputError, whole
from explorer.models.block_basu.posterior import BlockBasuPosterior
from explorer.models.pairs.shares import SUMS, Shares
from explorer.models.posterior import generator
from explorer.numerics.arrays import Array, frozen
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws
from explorer.numerics.jit import kernel
from explorer.numerics.progress import report

if TYPE_CHECKING:
    from explorer.models.block_basu.model import BlockBasu

MAX_SWEEPS = 10**7
_TERMS_PER_CALL = 10**6


class GibbsPosterior(BlockBasuPosterior):
    """By default the paper's design: 10 chains, 1,000 sweeps dropped, every tenth of 1,000 kept."""

    method = "gibbs"

    def __init__(
        self,
        model: "BlockBasu",
        data: PairedData,
        seed: int | None = 0,
        chains: int = 10,
        sweeps: int = 1000,
        burn_in: int = 1000,
        thin: int = 10,
    ) -> None:
        super().__init__(model, data)
        chains, thin = whole(chains, "chains", 2, 100), whole(thin, "thin", 1)
        sweeps, burn_in = whole(sweeps, "sweeps", 4 * thin), whole(burn_in, "burn_in")
        if chains * (sweeps + burn_in) > MAX_SWEEPS:
            raise InputError(f"The chains may have {MAX_SWEEPS:,} sweeps in all.", "sweeps")
        rng = generator(seed)
        runs = np.array([self._run(burn_in + sweeps, rng, c, chains) for c in range(chains)])
        moved = (np.diff(runs[:, max(burn_in - 1, 0) :], axis=1) != 0).mean(axis=(0, 1))
        kept = np.moveaxis(runs[:, burn_in + thin - 1 :: thin], 2, 0)
        first, second, common, power, latent = kept.reshape(5, -1)
        own = np.logaddexp(first, second)
        self._shares = Shares(power, common - own, first - second)
        self._log_total = np.logaddexp(own, common) - power * self._seen.shift(self.stress)
        #: The share of proposals that were accepted, by parameter.
        self.acceptance = MappingProxyType(dict(zip(self.names, moved.tolist(), strict=False)))
        #: The draws of N1, of shape (chains, draws).
        self.latent_counts = frozen(latent.reshape(chains, -1), int)
        self._keep_chains()
        if min(self.acceptance.values()) < 0.05:
            self._cautions += (
                "Under 5% of some parameter's proposals were accepted: its prior is far wider than "
                "its posterior. Use method='auto'.",
            )

    def _keep_chains(self) -> None:
        values, shape = self._values(self._shares, self._log_total), self.latent_counts.shape
        self.chains = MappingProxyType({k: frozen(v.reshape(shape)) for k, v in values.items()})

    def at(self, stress: float) -> Self:
        moved = super().at(stress)
        moved._keep_chains()
        return moved

    @property
    def gelman_rubin(self) -> Mapping[str, float]:
        """The paper's check, √R̂ in its basic form; it accepts values below 1.1."""
        found = {}
        for name, draws in self.chains.items():
            within, between = draws.var(axis=1, ddof=1).mean(), draws.mean(axis=1).var(ddof=1)
            ratio = between / within if within > 0 else math.inf
            found[name] = math.sqrt(1 - 1 / draws.shape[1] + ratio)
        return found

    def _run(self, sweeps: int, rng: np.random.Generator, chain: int, chains: int) -> Array:
        """The log rates at the reference stress, the power and N1, after each sweep."""
        model, data, seen = self.model, self.data, self._seen
        a, b = np.array([(prior.a, prior.b) for prior in model.rates]).T
        states = np.zeros((sweeps + 1, 5))
        states[:, :3] = log_gamma_draws(np.tile(a, (sweeps + 1, 1)), rng) - np.log(b)
        if model.power is not None:
            states[:, 3] = rng.normal(model.power.centre, model.power.sd, sweeps + 1)
        thresholds = -rng.exponential(size=(sweeps + 1, 4))
        shift = seen.shift(model.reference)
        powers = np.array([seen.powers.get(part, 0) for part in SUMS], float)
        drift = seen.drift - shift * powers.sum()
        levels = np.vstack([seen.exposures.weights, seen.exposures.log_bases - shift]).T.copy()
        staggered = np.array(
            [
                (rows.lost, rows.other_failed, gap, log_stress - shift)
                for rows in seen.staggered
                for gap, log_stress in zip(rows.gaps, rows.log_stresses, strict=True)
            ],
            float,
        ).reshape(-1, 4)
        lowest = data.n_pairs
        if model.power is not None and data.stress is not None and lowest:
            lowest = int((data.stress == data.stress.min()).sum())
        fixed = (powers, drift, levels, staggered, lowest, len(self.names))
        step = max(_TERMS_PER_CALL // (len(levels) + len(staggered) + 10), 1)
        for start in range(0, sweeps, step):
            report((chain + start / sweeps) / chains, "Sampling")
            block = slice(start, start + step + 1)
            _sweep(states[block], thresholds[block], int(rng.integers(2**32)), *fixed)
        return states[1:]

    def _points(self, size: int, rng: np.random.Generator | None = None) -> tuple[Shares, Array]:
        count, shares = self._log_total.size, self._shares
        if rng is None:
            rows = np.linspace(0, count - 1, min(size, count)).astype(int)
        else:
            rows = rng.choice(count, size, replace=size > count)
        picked = Shares(shares.exponent[rows], shares.common[rows], shares.split[rows])
        return picked, self._log_total[rows]


@kernel
def _sweep(
    states: Array,
    thresholds: Array,
    seed: int,
    powers: Array,
    drift: float,
    levels: Array,
    staggered: Array,
    trials: int,
    parameters: int,
) -> None:
    """Each row of `states` after the first holds proposals, and is left holding the new state."""
    np.random.seed(seed)  # noqa: NPY002 (numba's own state; a Generator is slow to compile)
    now = states[0].copy()
    for sweep in range(1, len(states)):
        now[4] = np.random.binomial(trials, 1 / (1 + math.exp(now[1] - now[0])))  # noqa: NPY002
        height = 0.0
        for i in range(-1, parameters):
            old = now[i]
            if i >= 0:
                now[i] = states[sweep, i]
            new = _log_psi(now, powers, drift, levels, staggered, trials)
            if i < 0 or new - height > thresholds[sweep, i]:
                height = new
            else:
                now[i] = old
        for i in range(5):
            states[sweep, i] = now[i]


@kernel
def _log_psi(
    now: Array, powers: Array, drift: float, levels: Array, staggered: Array, trials: int
) -> float:
    """The log of the likelihood times the probability of N1, of which each ψ keeps its own part."""
    l1, l2, l3, power = math.exp(now[0]), math.exp(now[1]), math.exp(now[2]), now[3]
    total = (powers[0] + now[4]) * now[0] + (powers[1] + trials - now[4]) * now[1] + power * drift
    total += powers[3] * math.log(l1 + l3) + powers[4] * math.log(l2 + l3)
    total += (powers[5] - trials) * math.log(l1 + l2) + powers[6] * math.log(l1 + l2 + l3)
    for j in range(len(levels)):
        exposure = l1 * levels[j, 0] + l2 * levels[j, 1] + l3 * levels[j, 2]
        total -= exposure * math.exp(power * levels[j, 3])
    for j in range(len(staggered)):
        lost, other = (l2, l1) if staggered[j, 0] else (l1, l2)
        gone = -math.expm1(-lost * staggered[j, 2] * math.exp(power * staggered[j, 3]))
        total += math.log1p(l3 * gone / (other if staggered[j, 1] else l1 + l2))
    return total
