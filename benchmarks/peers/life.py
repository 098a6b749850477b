"""`LifeModel` beside nutpie, and beside the point estimates of lifelines and SurPyval."""

import tracemalloc
from collections.abc import Callable
from statistics import median
from typing import Any

import arviz
import numpy as np
import pymc as pm
import pytensor.tensor as pt

import explorer as ex
from benchmarks.peers.cases import Case
from benchmarks.peers.nuts import Nuts, largest_gap, pooled
from benchmarks.timing import header, row, timed, uncached, verdict

TARGET, ROUNDS, LATE_ENTRIES, MOST_MEGABYTES = 20, 15, 75_000, 300
_OUR_CALLS_A_ROUND = 5
_PRIORS = {"scale": ex.LogNormal(1000, 2), "shape": ex.LogNormal(1.5, 1)}
_FITTERS = {"weibull": "WeibullFitter", "lognormal": "LogNormalFitter"}


def _in_pymc(model: ex.LifeModel, data: ex.LifeData) -> None:
    scale, shape = (
        pm.LogNormal(name, np.log(_PRIORS[name].median()), _PRIORS[name].sigma)
        for name in ("scale", "shape")
    )
    rows = data.merged()
    failed, running = (
        shape * (np.log(rows.lower[kind]) - pt.log(scale))
        for kind in (rows.is_failure, rows.is_suspension)
    )
    if model.family.name == "weibull":
        density, alive = failed - pt.exp(failed), -pt.exp(running)
    else:
        density, alive = -(failed**2) / 2, pt.log(pt.erfc(running / np.sqrt(2)))
    total = (rows.count[rows.is_failure] * (density + pt.log(shape))).sum()
    pm.Potential("rows", total + (rows.count[rows.is_suspension] * alive).sum())


def _ours(family: str, times: np.ndarray, failed: np.ndarray, entry: Any = None) -> Any:
    """From bare columns to means, sds, medians, and equal-tailed and HPD intervals."""
    data = ex.LifeData.from_rows(times, np.where(failed, times, np.inf), entry=entry)
    return ex.LifeModel(family, _PRIORS).fit(data).summary()


def _lifelines(family: str, times: np.ndarray, failed: np.ndarray, entry: Any = None) -> Any:
    import lifelines

    return getattr(lifelines, _FITTERS[family])().fit(times, failed, entry=entry)


def in_turns(ours: Callable[[], Any], *theirs: Callable[[int], Any], rounds: int) -> list[float]:
    """The median milliseconds of each side, after one call that loads what it needs."""
    seconds: list[list[float]] = [[] for _ in range(len(theirs) + 1)]
    for turn in range(rounds + 1):
        seconds[0] += [uncached(ours)[0] for _ in range(_OUR_CALLS_A_ROUND)]
        for spent, peer in zip(seconds[1:], theirs, strict=True):
            spent.append(timed(peer, turn)[0])
    return [1000 * median(spent[len(spent) // (rounds + 1) :]) for spent in seconds]


def _usual_size(family: str, size: int) -> float:
    lives = 1000 * np.random.default_rng(size).weibull(2, size)
    times, failed = np.minimum(lives, 1100), lives < 1100
    data = ex.LifeData(times[failed], times[~failed])
    nuts = Nuts(Case("", ex.LifeModel(family, _PRIORS), data, _in_pymc), _PRIORS)
    runs = []
    ours, nutpie, draws_alone, lifelines = in_turns(
        lambda: _ours(family, times, failed),
        lambda seed: arviz.summary(nuts.run(1000, seed), list(_PRIORS), kind="stats"),
        lambda seed: runs.append(nuts.sample(1000, seed)),
        lambda _: _lifelines(family, times, failed),
        rounds=ROUNDS,
    )
    summary = _ours(family, times, failed)
    gap = largest_gap({n: summary.loc[n, ["mean", "sd"]].to_numpy() for n in _PRIORS}, pooled(runs))
    cells = nutpie, nutpie / ours, draws_alone / ours, lifelines, lifelines / ours
    row(f"{family}, {size:,}", ours, *cells, verdict(min(nutpie, lifelines) / ours, TARGET), gap)
    return gap


def usual_sizes() -> dict[str, float]:
    """Print the table. Gives each case's largest gap from nutpie's draws."""
    titles = "Ours, ms", "nutpie, ms", "Ratio", "To its draws alone", "lifelines, ms", "Ratio"
    header("Family, simulated units", *titles, "Target", "Largest gap")
    return {f"{f}-{size}": _usual_size(f, size) for f in _FITTERS for size in (30, 100, 1000)}


def late_entries() -> None:
    import surpyval

    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 1000, LATE_ENTRIES)
    lives = 1000 * ((entry / 1000) ** 2 + rng.exponential(size=entry.size)) ** 0.5
    end = entry + rng.uniform(100, 800, entry.size)
    columns = "weibull", np.minimum(lives, end), lives < end, entry

    def in_surpyval() -> Any:
        return surpyval.Weibull.fit(columns[1], (~columns[2]).astype(int), tl=entry)

    spent = in_turns(
        lambda: _ours(*columns), lambda _: in_surpyval(), lambda _: _lifelines(*columns), rounds=5
    )
    tracemalloc.start()
    shape = _ours(*columns).loc["shape", "median"]
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    shapes = shape, in_surpyval().params[1], _lifelines(*columns).rho_
    header(f"{LATE_ENTRIES:,} simulated late entries, Weibull", "ms", "× ours", "Shape")
    names = "Our posterior, with its summary", "SurPyval's estimate", "lifelines' estimate"
    for name, milliseconds, found in zip(names, spent, shapes, strict=True):
        row(name, milliseconds, milliseconds / spent[0], f"{found:.4f}")
    met = spent[0] <= spent[1] and megabytes < MOST_MEGABYTES
    print(f"\nOur arrays peak at {megabytes:.0f} MB. Target: {'met' if met else '**missed**'}.")
