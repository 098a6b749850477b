"""Coverage of warranty forecasts, and false alarms and power of the cohort check, by simulation.

Usage: python -m benchmarks.warranty [replications]
"""

import sys

import numpy as np

import explorer as ex
from explorer.analyses.warranty.records import Records

COHORTS, HORIZON, LIMIT, SHAPE, SCALE = 12, 12, 18, 1.5, 130.0
SIZES = (100, 2_000, 200_000)


def simulate(size: int, factors: np.ndarray, rng: np.random.Generator) -> tuple[ex.LifeData, int]:
    """A triangle of Weibull lives, and the covered returns that follow it."""
    rows, later = [], 0
    for i, factor in enumerate(factors):
        alive = np.exp(-factor * (np.arange(LIMIT + 1) / SCALE) ** SHAPE)
        counts, age = rng.multinomial(size, [*-np.diff(alive), alive[-1]])[:-1], COHORTS - i
        rows.append(counts[:age])
        later += counts[age : age + HORIZON].sum()
    return ex.warranty_data([size] * COHORTS, rows), later


def rates(case: str, rng: np.random.Generator) -> np.ndarray:
    if case == "spread":
        return rng.lognormal(0, 0.3, COHORTS)
    return np.where(np.arange(COHORTS) == 5, {"alike": 1, "double": 2, "triple": 3}[case], 1.0)


def covered(size: int, case: str, how: str, rng: np.random.Generator) -> bool:
    data, later = simulate(size, rates(case, rng), rng)
    fit = ex.fit_warranty(data, ages="exact" if how == "exact" else "interval")
    forecast = fit.forecast(HORIZON, limit=LIMIT, points=512)
    if how == "apart":
        forecast = forecast.unusual_apart or forecast
    low, high = forecast.total.interval(0.9)
    return bool(low <= later <= high)


def alarmed(size: int, case: str, rng: np.random.Generator) -> bool:
    check = Records(simulate(size, rates(case, rng), rng)[0]).cohort_check
    if case in ("double", "triple"):
        return "6" in check.high
    return bool(check.unusual or (case == "spread" and check.spread))


def main(replications: int = 300) -> None:
    rng = np.random.default_rng(0)
    trials = {
        "Covered: cohorts alike": (covered, ("alike", "pooled"), 1),
        "Covered: alike, but exact ages": (covered, ("alike", "exact"), 1),
        "Covered: one cohort triple, pooled": (covered, ("triple", "pooled"), 1),
        "Covered: one cohort triple, unusual ones apart": (covered, ("triple", "apart"), 1),
        "Covered: rates spread by 30%": (covered, ("spread", "pooled"), 1),
        "False alarm: cohorts alike": (alarmed, ("alike",), 5),
        "Found: one cohort double": (alarmed, ("double",), 1),
        "Found: one cohort triple": (alarmed, ("triple",), 1),
        "Warned: rates spread by 30%": (alarmed, ("spread",), 1),
    }
    print(f"| Units in a cohort | {' | '.join(f'{size:,}' for size in SIZES)} |\n|---|--:|--:|--:|")
    for name, (trial, case, times) in trials.items():
        runs = range(times * replications)
        shares = [np.mean([trial(size, *case, rng) for _ in runs]) for size in SIZES]
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
