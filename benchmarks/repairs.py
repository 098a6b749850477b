"""Coverage of the repair analysis, and how often its checks speak, by simulation.

Usage: python -m benchmarks.repairs [replications]
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy.special import gamma

import explorer as ex
from explorer.numerics.distributions.base import Distribution

HORIZON = 0.25


class Case(NamedTuple):
    """The oldest machine has the age 1; the others go down to 0.4."""

    machines: int
    shape: float
    scale: float
    spread: float = 0.0
    process: str = "power-law"
    rates: str | None = None


CASES = {
    "1 machine, about 20 repairs": Case(1, 1.5, 0.135),
    "5 machines, about 10 repairs": Case(5, 1.5, 0.45),
    "20 like machines, no trend": Case(20, 1.0, 0.15),
    "20 machines, spread 0.7": Case(20, 1.5, 0.25, 0.7),
    "The same, fitted with a common rate": Case(20, 1.5, 0.25, 0.7, rates="common"),
    "20 machines, renewal of shape 2": Case(20, 2.0, 0.2, process="renewal"),
}


def history(case: Case, scale: float, end: float, rng: np.random.Generator) -> np.ndarray:
    if case.process == "renewal":
        ages = np.cumsum(scale * rng.weibull(case.shape, 100))
        return ages[ages <= end]
    shares = np.sort(rng.random(rng.poisson((end / scale) ** case.shape)))
    return end * shares ** (1 / case.shape)


def inside(law: Distribution, count: int, rng: np.random.Generator) -> bool:
    """Randomised within the count's own step, so that 90% is right for whole numbers too."""
    return 0.05 < rng.uniform(*law.cdf([count - 1, count])) < 0.95


def trial(case: Case, rng: np.random.Generator) -> list[bool]:
    ends, rows, later = np.linspace(1, 0.4, case.machines), [], []
    order = max(case.spread, 1e-9) ** -2
    factors = rng.gamma(order, 1 / order, ends.size)
    for i, (end, factor) in enumerate(zip(ends, factors, strict=True)):
        ages = history(case, case.scale * factor ** (-1 / case.shape), end + HORIZON, rng)
        rows += [*((i, age, True) for age in ages[ages <= end]), (i, end, False)]
        later.append(int((ages > end).sum()))
    if len(rows) == ends.size:
        return trial(case, rng)
    data = ex.repair_data(*zip(*rows, strict=True))
    fit = ex.fit_repairs(data, case.process, rates=case.rates)
    forecast = fit.forecast(HORIZON, points=256)
    mtbf = 1 / np.mean(factors * case.shape / ends * (ends / case.scale) ** case.shape)
    if case.process == "renewal":
        mtbf = case.scale * gamma(1 + 1 / case.shape)
    return [
        0.05 < fit.shape.cdf(case.shape) < 0.95,
        0.05 < fit.mtbf.cdf(mtbf) < 0.95,
        inside(forecast.total, sum(later), rng),
        inside(forecast.machine(0), later[0], rng),
        fit.check.missed,
        fit.supported not in (None, case.process),
        (fit.probability_machines_differ or 0) >= 0.95,
    ]


def main(replications: int = 100) -> None:
    print(f"Coverage of 90% intervals, and alarms, in {replications} simulated fleets each.\n")
    print("| Fleet | Shape | MTBF | Fleet's repairs | Oldest machine's | ", end="")
    print("Misfit | Wrong process | Machines differ |\n" + "|---" * 8 + "|")
    rng = np.random.default_rng(0)
    for name, case in CASES.items():
        shares = np.mean([trial(case, rng) for _ in range(replications)], axis=0)
        print(f"| {name} | " + " | ".join(f"{share:.0%}" for share in shares) + " |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
