"""Time and peak memory of every model, at its usual size and at 10 and 100 times that.

The data is simulated. The work runs from bare columns to means and sds, with our caches emptied.
Memory is the peak that tracemalloc sees, which counts NumPy's and numba's arrays.
"""

import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

import explorer as ex
from benchmarks import examples
from benchmarks.timing import figure, header, milliseconds, row, uncached

_SECONDS_A_CELL = 0.5
_KNOWN_SHAPES = ex.PolyWeibull([ex.Cause(0.5, 15, 430), ex.Cause(2, 10, 18.6e6)])


def in_the_field(lives: ex.LifeData) -> ex.LifeData:
    """Cut about half the lives short, each at an age of its own, so that no rows merge."""
    times = lives.failures
    ends = np.median(times) * np.random.default_rng(1).uniform(0.3, 2, times.size)
    return ex.LifeData(times[times < ends], ends[times >= ends])


def fleet(size: int) -> ex.LifeData:
    """One failure in a hundred units."""
    running = np.random.default_rng(1).uniform(0, 10, size - size // 100)
    return examples.two_cause_failures(size // 100) + ex.LifeData([], running)


def weibull_lives(size: int) -> ex.LifeData:
    return in_the_field(ex.LifeData(1000 * np.random.default_rng(0).weibull(2, size)))


def inverse_weibull_lives(size: int) -> ex.LifeData:
    return in_the_field(ex.InverseWeibull().simulate(size, 2, 1, seed=0))


def inspections(size: int) -> ex.LifeData:
    times = np.linspace(800, 3200, size)
    return examples.EXPONENTIAL.simulate(size, 0.001, inspections=times, seed=3)


def shocked_pairs(size: int) -> ex.PairedData:
    return ex.MarshallOlkinPair(1, 2, 0.5, 1.5).simulate(size, 1, end=1)


def loaded_pairs(size: int) -> ex.PairedData:
    return ex.BlockBasuPair(0.25, 0.16, 0.02).simulate(size, 1)


def stressed_pairs(size: int) -> ex.PairedData:
    return ex.BlockBasuPair(0.05, 0.25, 0.05, 2).simulate(size // 3, 1, stress=[1, 2, 3])


def default(causes: int) -> Callable[[ex.LifeData], ex.PolyWeibull]:
    return lambda data: ex.PolyWeibull.default(data, causes)


# The title, the usual size, the data of a size, and the model or what makes it from the data.
MODELS: list[tuple[str, int, Callable[[int], Any], Any]] = [
    ("Weibull, units", 100, weibull_lives, default(1)),
    ("Two known shapes, failures", 20, examples.two_cause_failures, _KNOWN_SHAPES),
    ("Two unknown shapes, failures", 20, examples.two_cause_failures, examples.EXAMPLE_2_2),
    ("The same, default prior", 20, examples.two_cause_failures, default(2)),
    ("The same, units of which 1% failed", 10_000, fleet, default(2)),
    ("Three unknown shapes, failures", 20, examples.two_cause_failures, default(3)),
    ("Inverse Weibull, units", 72, inverse_weibull_lives, ex.InverseWeibull()),
    ("Generalized gamma, inspection times", 40, inspections, examples.EXPONENTIAL),
    ("Marshall-Olkin, pairs", 10, shocked_pairs, ex.MarshallOlkin.default),
    ("Block-Basu, pairs", 30, loaded_pairs, examples.BLOCK_BASU),
    ("Block-Basu at three stresses, pairs", 45, stressed_pairs, examples.ACCELERATED),
    ("Shock model, pump station, records", 30, examples.station_records, examples.PUMP_STATION),
]


def measure(model: Any, data: Any) -> tuple[str, float, float]:
    """The route, the milliseconds and the peak MiB."""
    answer = examples.answering(model(data) if callable(model) else model, data)
    route = answer()[0].method
    tracemalloc.start()
    seconds, _ = uncached(answer)
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    repeats = int(np.clip(_SECONDS_A_CELL / seconds, 1, 25))
    return route, milliseconds(answer, repeats=repeats), peak


def larger_fits() -> dict[str, tuple[Any, Any]]:
    failures = examples.two_cause_failures(1000)
    known = ex.PolyWeibull([ex.Cause(shape, 2, 1, reference=1000) for shape in (0.5, 1, 2, 5)])
    system = ex.System.parse("(A or B) and (C or D) and 2 of (E, F, G, H)")
    shocks = ex.ShockModel(system, dict.fromkeys([*"ABCDEFGH", ("A", "B")], ex.Gamma(2, 2000)))
    return {
        "Two unknown shapes, 100 failures": (default(2), examples.two_cause_failures(100)),
        "Four known shapes, 1,000 failures": (known, failures),
        "Five unknown shapes, 1,000 failures": (default(5), failures),
        "Eight components, 200 autopsies": (shocks, shocks.simulate(200, seed=0)),
    }


def main() -> None:
    titles = "Usual size", "ms", "× 10", "× 100", "Peak MiB", "× 10", "× 100"
    header("Model, and what is counted", "Routes", *titles, words=2)
    for title, usual, data, model in MODELS:
        cells = [measure(model, data(usual * factor)) for factor in (1, 10, 100)]
        routes, times, peaks = zip(*cells, strict=True)
        shown = ", ".join(routes) if len(set(routes)) > 1 else routes[0]
        row(title, shown, f"{usual:,}", *map(figure, times + peaks))
    header("Larger fits", "Route", "ms", "Peak MiB", words=2)
    for title, (model, data) in larger_fits().items():
        row(title, *measure(model, data))


if __name__ == "__main__":
    main()
