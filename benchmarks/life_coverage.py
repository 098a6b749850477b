"""How often LifeModel's default 90% interval for B10 life holds the true value, in simulated tests.

Usage: python -m benchmarks.life_coverage [--replications N] [--seed N] [family or population ...]
"""

import argparse
import itertools
import math
import sys
from dataclasses import dataclass
from functools import cache

import numpy as np

import explorer as ex
from benchmarks.coverage import PLANS, TRUTHS, print_table, verdict
from explorer.models.life.families import FAMILIES
from explorer.models.predictive import Lives
from explorer.numerics.study import run_study

SHAPES = [shapes[0] for shapes, _ in TRUTHS if len(shapes) == 1]
# With the median at 1. A threshold of 0 is the plain Weibull, at the very edge of the prior.
THRESHOLDS = (0.0, 0.5)
TWO_PARTS = ("share", "shape1", "median1", "shape2", "median2")
POPULATION_TRUTHS = {
    "defective": [
        {"share": share, "shape": shape, "median": 1}
        for share in (0.05, 0.2, 0.6)
        for shape in (0.7, 3)
    ],
    "mixture": [
        dict(zip(TWO_PARTS, values, strict=True))
        for values in [(0.05, 1, 0.05, 3, 1), (0.2, 0.8, 0.1, 4, 1), (0.5, 3, 0.4, 6, 1)]
    ],
    "defective+wear-out": [
        dict(zip(TWO_PARTS, values, strict=True))
        for values in [(0.05, 1, 0.05, 3, 1), (0.2, 0.8, 0.1, 4, 1), (0.3, 2, 0.2, 1.5, 1)]
    ],
}
# The units on test, and the share of those that can fail that is expected to.
POPULATION_PLANS = [(30, 0.9), (200, 0.9), (200, 0.3)]


@dataclass(frozen=True)
class Grid:
    """Every true model under every plan."""

    truths: list[ex.LifeModel]
    plans: list[tuple[int, float]]
    #: By how much to divide the replications, since fits are slow.
    slowness: int


def family_grid(name: str) -> Grid:
    """Lives that scatter about as much as those of each Weibull shape."""
    family = FAMILIES[name]
    values = [family.guess(0, FAMILIES["weibull"].z_sd / shape) for shape in SHAPES]
    if "threshold" in family.parameters:
        values = [{"threshold": age} | each for age in THRESHOLDS for each in values]
    truths = dict.fromkeys(ex.LifeModel(name, {"median": 1} | each) for each in values)
    return Grid(list(truths), PLANS, 1 if len(family.parameters) < 3 else 10)


def population_grid(name: str) -> Grid:
    truths = [ex.LifeModel("weibull", each, population=name) for each in POPULATION_TRUTHS[name]]
    return Grid(truths, POPULATION_PLANS, 4 if name == "defective" else 6)


@cache
def _lives(truth: ex.LifeModel) -> Lives:
    return truth.fit(ex.LifeData()).predictive.lives(16)


@cache
def _b_life(truth: ex.LifeModel, share: float) -> float:
    return float(_lives(truth).ppf(share)[0]) if share < 1 else math.inf


def trial(case: tuple, rng: np.random.Generator) -> dict[str, float]:
    truth, (units, failing) = case
    if truth.population == "defective":
        failing *= truth.priors["share"]
    data = truth.simulate(units, end=_b_life(truth, failing), seed=int(rng.integers(2**63)))
    try:
        model = ex.LifeModel.default(data, truth.family.name, population=truth.population)
        predictive = model.fit(data, seed=int(rng.integers(2**31))).predictive
        return verdict(predictive, _b_life(truth, 0.1)) | {"failed": 0}
    except Exception as error:
        # A fit that fails counts as a miss, so that hard data cannot drop out of the average.
        print(f"{truth}, {units} units, {failing:.0%} fail: {error!r}", file=sys.stderr)
        return {"covered": 0, "above": 0, "failed": 1}


def _label(truth: ex.LifeModel) -> str:
    stated = [f"{name} {value:.3g}" for name, value in truth.priors.items() if name != "median"]
    return ", ".join(stated) or "any"


def measure(name: str, grid: Grid, replications: int, seed: int) -> str:
    """Print the grid's cells, and return its row of the summary."""
    count = max(2, replications // grid.slowness)
    study = run_study(trial, itertools.product(grid.truths, grid.plans), count, seed=seed)
    table = study.mean("covered").reshape(len(grid.truths), len(grid.plans))
    print_table(name, [_label(truth) for truth in grid.truths], grid.plans, table)
    print()

    def spread(means: np.ndarray) -> str:
        error = 30 / (table.size * count / means.size) ** 0.5
        return f"{100 * means.min():.0f} to {100 * means.max():.0f} (±{error:.1f})"

    return (
        f"| {name} | {table.size} × {count} | "
        f"{100 * table.mean():.1f} ± {30 / (table.size * count) ** 0.5:.1f} | "
        f"{100 * study['above'].mean():.1f} | {spread(table.mean(axis=1))} | "
        f"{spread(table.mean(axis=0))} | {study['failed'].sum():.0f} |"
    )


def main() -> None:
    grids = {name: family_grid(name) for name in FAMILIES}
    grids |= {name: population_grid(name) for name in POPULATION_TRUTHS}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.life_coverage", description=__doc__)
    parser.add_argument("names", nargs="*", default=list(grids), help=", ".join(grids))
    parser.add_argument("--replications", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in grids]:
        parser.error(f"there is no model {unknown[0]!r}; choose from {', '.join(grids)}")
    rows = [measure(name, grids[name], given.replications, given.seed) for name in given.names]
    print("| Model | Cells × tests | Covered | Too high | By truth | By plan | Failed fits |")
    print("|---" * 7 + "|")
    print("\n".join(rows))


if __name__ == "__main__":
    main()
