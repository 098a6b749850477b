"""Running nutpie, and judging any sampler's draws with ArviZ."""

from collections.abc import Iterable
from typing import Any

import arviz
import numpy as np
import nutpie
import pymc as pm

from benchmarks.peers.cases import Case
from explorer.numerics.threads import thread_count

CHAINS = 4
# Each parameter's draws, as (chains, draws).
Draws = dict[str, np.ndarray]


class Nuts:
    """A compiled model. nutpie warms up for as long as it does by default."""

    def __init__(self, case: Case, names: Iterable[str]) -> None:
        self.names, self.low_rank, self.divergences = list(names), case.low_rank, 0
        with pm.Model(check_bounds=False) as model:
            case.in_pymc(case.model, case.data)
        self.compiled = nutpie.compile_pymc_model(model, var_names=self.names)

    def run(self, draws: int, seed: int, raw: bool = False) -> Any:
        return nutpie.sample(
            self.compiled,
            draws=draws,
            chains=CHAINS,
            cores=thread_count(),
            seed=seed,
            save_warmup=False,
            progress_bar=False,
            low_rank_modified_mass_matrix=self.low_rank,
            return_raw_trace=raw,
        )

    def sample(self, draws: int, seed: int) -> Draws:
        trace = self.run(draws, seed)
        self.divergences += int(trace.sample_stats["diverging"].values.sum())
        return {name: trace.posterior[name].values for name in self.names}

    def answer(self, seed: int) -> tuple[Draws, dict]:
        draws = self.sample(1000, seed)
        return draws, moments(draws)


def moments(draws: Draws) -> dict[str, tuple[float, float]]:
    return {name: (values.mean(), values.std()) for name, values in draws.items()}


def least_ess(draws: Draws) -> float:
    """The bulk effective sample size of the worst parameter."""
    return min(float(arviz.ess(np.array(values), method="bulk")) for values in draws.values())


def pooled(runs: list[Draws]) -> Draws:
    return {name: np.concatenate([run[name] for run in runs]) for name in runs[0]}


def standard_errors(values: np.ndarray, other_points: float | None) -> np.ndarray:
    """The Monte Carlo errors of a mean and an sd, joined with those of so many other points."""
    scores = (values - values.mean()) / values.std()
    # To first order the sd moves as the mean of z²/2. ArviZ's own "sd" fails with NumPy 2.4.
    errors = [
        term.std() * np.sqrt(1 / arviz.ess(term, method="mean") + 1 / (other_points or np.inf))
        for term in (scores, scores**2 / 2)
    ]
    return values.std() * np.array(errors)


def largest_gap(ours: dict, draws: Draws, our_points: float | None = None) -> float:
    """Between our means and sds and those of the draws, in Monte Carlo errors of the two."""
    gaps = [
        np.subtract(ours[name], theirs) / standard_errors(draws[name], our_points)
        for name, theirs in moments(draws).items()
    ]
    return float(np.abs(gaps).max())
