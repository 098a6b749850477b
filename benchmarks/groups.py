"""The speed of comparing and pooling groups; with --coverage, how often their intervals hold.

Usage: python -m benchmarks.groups [--coverage REPLICATIONS]
"""

import argparse
import time
from typing import Any

import numpy as np

import explorer as ex
from benchmarks.timing import header, row

SHAPE, SPREAD = 2.0, 0.3
B10 = (-np.log(0.9)) ** (1 / SHAPE)


def simulated(rng: np.random.Generator, scales: Any, size: Any, failing: float) -> ex.LifeData:
    """Weibull lots, stopped when the share `failing` of a lot of scale 1 would have failed."""
    lots = np.repeat(np.arange(len(scales)), size)
    lives = np.asarray(scales)[lots] * rng.weibull(SHAPE, lots.size)
    end = (-np.log1p(-failing)) ** (1 / SHAPE)
    upper = np.where(lives <= end, lives, np.inf)
    return ex.LifeData.from_rows(np.minimum(lives, end), upper, covariates={"lot": lots})


def seconds(work: Any, *arguments: Any) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def compare(data: ex.LifeData, family: str) -> object:
    fit = ex.compare_groups(data, "lot", family)
    return fit.summary(), fit.warnings


def pool(data: ex.LifeData, family: str) -> object:
    fit = ex.pool_groups(data, "lot", family)
    return fit.summary(), fit.warnings, ex.decisions.b_life(fit.new_group())


def speed() -> None:
    rng = np.random.default_rng(0)
    header("Call, with its summary and warnings", "Groups", "Rows", "CPU s", "Share of 5 s")
    cases = [(compare, "weibull", 2, 50), (compare, "weibull", 12, 50), (pool, "weibull", 24, 8)]
    cases += [(pool, family, 200, 500) for family in ("weibull", "lognormal")]
    for work, family, count, size in [*cases, (pool, "weibull", 500, 200)]:
        work(simulated(rng, np.ones(3), 200, 0.6), family)
        data = simulated(rng, np.exp(rng.normal(0, SPREAD, count)), size, 0.6)
        taken = seconds(work, data, family)
        target = f"{taken / 5:.2f}" if count == 200 else ""
        row(f"{work.__name__}, {family}", count, f"{count * size:,}", taken, target)


def holds(law: Any, truth: float) -> bool:
    low, high = law.interval(0.9)
    return bool(low <= truth <= high)


def comparison_coverage(rng: np.random.Generator, replications: int) -> None:
    header("Units; share failing", "Ratio, common", "Ratio, separate", "Shapes said to differ")
    for size, failing in [((5, 5), 0.95), ((8, 40), 0.5), ((100, 100), 0.05)]:
        found = []
        for _ in range(replications):
            fit = ex.compare_groups(simulated(rng, [1, 1.3], size, failing), "lot")
            covered = [holds(each.ratio(points=4096), 1.3) for each in (fit, fit.separate)]
            found.append([*covered, fit.shape_check.shapes_differ])
        row(f"{size[0]} and {size[1]}; {failing:.0%}", *(f"{x:.0%}" for x in np.mean(found, 0)))


def pooling_coverage(rng: np.random.Generator, replications: int) -> None:
    header("Lots × units; share failing", "Lot's B10", "New lot's B10", "Spread", "Any warning")
    for count, size, failing in [(6, 8, 0.8), (20, 5, 0.6), (20, 40, 0.05)]:
        found = []
        for _ in range(replications):
            scales = np.exp(rng.normal(0, SPREAD, count + 200))
            fit = ex.pool_groups(simulated(rng, scales[:count], size, failing), "lot")
            (low, _, high), truths = fit.b_lives(), B10 * scales
            least, most = ex.decisions.b_life(fit.new_group(), points=4096).interval(0.9)
            own = np.mean((low <= truths[:count]) & (truths[:count] <= high))
            new = np.mean((least <= truths[count:]) & (truths[count:] <= most))
            found.append([own, new, holds(fit.spread, SPREAD), bool(fit.warnings)])
        row(f"{count} × {size}; {failing:.0%}", *(f"{x:.0%}" for x in np.mean(found, 0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", type=int, metavar="REPLICATIONS")
    if replications := parser.parse_args().coverage:
        comparison_coverage(np.random.default_rng(0), 3 * replications)
        pooling_coverage(np.random.default_rng(0), replications)
    else:
        speed()


if __name__ == "__main__":
    main()
