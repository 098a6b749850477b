"""Simulation-based calibration (Talts et al. 2018) of each route that method="auto" can take.

Parameters are drawn from the prior and data from them. If the posterior is right, its cdf at the
true values is uniform. Usage: python -m benchmarks.calibration [replications]
"""

import sys
from collections.abc import Sequence

from explorer.numerics.study import Trial, run_study
from tests.poly_weibull.calibration import CASES, LARGE_CASES, trial, uniformity


def print_table(trial: Trial, cases: Sequence, replications: int) -> None:
    print("| Case | Route | Replications | Quantities | Least p | 90% intervals cover | Warned |")
    print("|---|---|---|---|---|---|---|")
    for case in cases:
        count = max(20, round(replications / case.slowness))
        study = run_study(trial, [case], count, seed=1)
        p_values = uniformity(study)
        covered = [(abs(study[name] - 0.5) < 0.45).mean() for name in p_values]
        print(
            f"| {case.name} | {case.route} | {count:,} | {len(p_values)} | "
            f"{min(p_values.values()):.3f} | {sum(covered) / len(covered):.1%} | "
            f"{study.mean('rough')[0]:.1%} |",
            flush=True,
        )


def main(replications: int = 200) -> None:
    print_table(trial, CASES + LARGE_CASES, replications)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
