"""The three Metropolis-Hastings samplers of Gåsemyr and Natvig, section 3.

Each proposes from a fixed density, so a block of proposals is weighed at once and then scanned.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammaln

from explorer.errors import InputError, positive, whole
from explorer.models.posterior import generator
from explorer.models.shock.posterior import ChainPosterior, ShockPosterior
from explorer.models.shock.records import Records
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws
from explorer.numerics.jit import kernel

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

MAX_KEPT_SWEEPS = 10**6
_WORK_PER_REPORT = 10**7
_LOW_ACCEPTANCE = 0.05

#: Draws rates (shocks, size), with the log weight of each at each stage (size, stages).
Proposer = Callable[[int, np.random.Generator], tuple[Array, Array]]


class MetropolisPosterior(ChainPosterior):
    """The chains of one of the paper's samplers, with their `acceptance`."""

    def __init__(
        self,
        model: "ShockModel",
        records: Records,
        method: str,
        propose: Proposer,
        *,
        sweeps: int = 5000,
        chains: int = 4,
        seed: int | None = 0,
    ) -> None:
        chains, rng = whole(chains, "chains", 1, 64), generator(seed)
        sweeps = whole(sweeps, "sweeps", 10, MAX_KEPT_SWEEPS // chains)
        length, step = sweeps + sweeps // 4, max(16, _WORK_PER_REPORT // (records.work + 50))
        rates, moved = np.empty((model._a.size, chains, length)), np.empty((chains, length), bool)
        for chain in range(chains):
            state, state_logs = propose(1, rng)
            for first in range(0, length, step):
                progress.report((chain + first / length) / chains, "Sampling")
                offers, logs = propose(min(step, length - first), rng)
                offers, logs = np.hstack([state, offers]), np.vstack([state_logs, logs])
                held = scan(logs, rng)
                rates[:, chain, first : first + step] = offers[:, held]
                moved[chain, first : first + step] = held == np.arange(1, held.size + 1)
                state, state_logs = offers[:, held[-1:]], logs[held[-1:]]
        super().__init__(model, records, rates[:, :, -sweeps:])
        self.method, self.acceptance = method, float(moved[:, -sweeps:].mean())
        if self.acceptance < _LOW_ACCEPTANCE:
            self._cautions = (
                f"The sampler accepted only {self.acceptance:.2%} of its proposals, which are far "
                "from the posterior. Use method='auto'.",
            )


@kernel
def scan(logs: Array, rng: np.random.Generator) -> Array:
    """The row that a chain started at row 0 holds after each later row is offered to it.

    An offer must pass every stage (column), each against the same held row. One that fails is
    not redrawn: the chain stays, which is the mass that (3.6) and (3.9) leave out.
    """
    held, current = np.empty(logs.shape[0] - 1, dtype=np.int64), 0
    for offer in range(1, logs.shape[0]):
        passed = True
        for stage in range(logs.shape[1]):
            gain = logs[offer, stage] - logs[current, stage]
            if gain < 0 and rng.random() >= math.exp(gain):
                passed = False
                break
        if passed:
            current = offer
        held[offer - 1] = current
    return held


def from_prior(model: "ShockModel", records: Records, staged: bool) -> Proposer:
    """Equation (3.2), or with one stage per record (3.5) to (3.10)."""

    def propose(size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        rates = model._prior_draws(size, rng)
        if staged:
            return rates, records.log_likelihood_by_record(rates)
        return rates, records.log_likelihood(rates)[:, None]

    return propose


def moment_matched(previous: ShockPosterior, records: Records, prior_share: float) -> Proposer:
    """Equation (3.4), from gammas with the previous posterior's means and variances.

    A share of the proposals comes from the prior, which bounds the weights; the paper's is 0.
    """
    if positive(prior_share, "prior_share", or_zero=True) >= 1:
        raise InputError("prior_share must be at least 0 and below 1.", "prior_share")
    means, sds = np.array([(previous[n].mean(), previous[n].std()) for n in previous.names]).T
    shapes = np.array([(means / sds) ** 2, previous.model._a])
    inverse_scales = np.array([shapes[0] / means, previous.model._b])
    constants = (shapes * np.log(inverse_scales) - gammaln(shapes)).sum(axis=1)[:, None]
    log_shares = math.log1p(-prior_share), math.log(prior_share) if prior_share else -math.inf

    def propose(size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        source = (rng.random(size) < prior_share).astype(int)
        logs = log_gamma_draws(shapes[source], rng) - np.log(inverse_scales)[source]
        rates = np.exp(np.maximum(logs.T, -690), order="C")
        matched, prior = constants + shapes @ logs.T - inverse_scales @ rates
        proposal = np.logaddexp(log_shares[0] + matched, log_shares[1] + prior)
        return rates, (prior + records.log_likelihood(rates) - proposal)[:, None]

    return propose
