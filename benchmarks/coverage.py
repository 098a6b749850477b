"""How often the default prior's 90% interval for B10 life holds the true value.

Usage: python -m benchmarks.coverage [replications]
"""

import itertools
import sys

import numpy as np

import explorer as ex
from explorer.models.poly_weibull.predictive import PolyWeibullLives
from explorer.models.predictive import Predictive
from explorer.numerics.study import run_study

# The true shapes and scales.
TRUTHS = [((shape,), (1.0,)) for shape in (0.5, 1.0, 2.0, 4.0, 8.0)]
TRUTHS += [((0.5, 3.0), (5.0, 1.0)), ((0.8, 6.0), (2.0, 1.0)), ((0.6, 2.0), (100.0, 1.0))]
# The units on test, and the share of them that is expected to fail before the test ends.
PLANS = [(10, 1.0), (30, 1.0), (100, 1.0), (10, 0.5), (30, 0.5), (30, 0.2), (100, 0.2), (500, 0.02)]


def verdict(predictive: Predictive, truth: float) -> dict[str, float]:
    """Whether the 90% interval for B10 holds the true one, or lies wholly above it."""
    # B10 lies below the true one exactly when more than 10% have failed by the true one.
    rank = (predictive.lives(1024).sf(np.array([min(truth, 1e300)])) < 0.9).mean()
    # No interval lies above an infinite B10, and one that ends at infinity holds it.
    above = rank <= 0.05 and truth < np.inf
    return {"covered": float(not above and rank < 0.95), "above": float(above)}


def print_table(corner: str, rows: list[str], plans: list[tuple], table: np.ndarray) -> None:
    heads = " | ".join(f"{units} units, {failing:.0%} fail" for units, failing in plans)
    print(f"| {corner} | {heads} |\n|---|{'---|' * len(plans)}")
    for name, row in zip(rows, table, strict=True):
        print(f"| {name} | {' | '.join(f'{100 * share:.0f}' for share in row)} |", flush=True)


def trial(case: tuple, rng: np.random.Generator) -> dict[str, float]:
    (shapes, scales), (units, failing) = case
    truth = PolyWeibullLives(np.array([shapes]), -np.log([scales]) * shapes)
    data = ex.LifeData((scales * rng.weibull(shapes, (units, len(shapes)))).min(axis=1))
    if failing < 1:
        data = data.stopped_at(truth.ppf(failing)[0])
    post = ex.PolyWeibull.default(data, len(shapes)).fit(data)
    return verdict(post.predictive, truth.ppf(0.1)[0])


def main(replications: int = 400) -> None:
    study = run_study(trial, itertools.product(TRUTHS, PLANS), replications, seed=1)
    table = study.mean("covered").reshape(len(TRUTHS), len(PLANS))
    rows = [" and ".join(f"{shape:g}" for shape in shapes) for shapes, _ in TRUTHS]
    print_table("Shapes", rows, PLANS, table)
    outside, error = (abs(table - 0.9) > 0.05 + 1e-9).sum(), 30 / replications**0.5
    print(f"\nPercent covered: {100 * table.mean():.1f} on average, ±{error:.1f} in each cell.")
    print(f"{outside} of {table.size} cells lie outside 85 to 95.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
