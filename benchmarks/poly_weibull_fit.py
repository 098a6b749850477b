"""The poly-Weibull fit: its speed targets, its growth with the data, and the cost of a redraw.

NUTS is not run. Its column is a floor: 4 chains × 2,000 iterations × 7 leapfrog steps, each at the
measured cost of one compiled pass over the rows, without the gradient that NUTS also needs.
"""

import math
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median

import numba
import numpy as np

import explorer as ex

NUTS_PASSES = 4 * 2000 * 7
TRUTH = {"theta1": 3, "theta2": 1, "beta1": 0.6, "beta2": 3}
EARLY = ex.Cause(ex.Beta(15, 15, 0.2, 0.8), 28, 684)
EXAMPLE_2_2 = ex.PolyWeibull([EARLY, ex.Cause(ex.Gamma(15, 14, shift=1), 10, 18.6e6)])


def milliseconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median CPU time; a first call warms up."""
    times = []
    for _ in range(repeats + 1):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1000 * median(times[1:])


def simulated(failures: int, suspensions: int = 0) -> ex.LifeData:
    """Every suspension has an age of its own, so that no rows merge."""
    running = ex.LifeData([], np.random.default_rng(1).uniform(0, 0.01, suspensions))
    return EXAMPLE_2_2.simulate(failures, TRUTH, seed=0) + running


def moments(model: ex.PolyWeibull, data: ex.LifeData) -> list[float]:
    post = model.fit(data)
    return [figure for name in post for figure in (post[name].mean(), post[name].std())]


@numba.njit(fastmath=True)
def one_pass(log_times: np.ndarray, failures: int) -> float:
    total = 0.0
    for i in range(log_times.size):
        early, late = math.exp(0.6 * log_times[i] - 0.66), math.exp(3 * log_times[i])
        total += (math.log(0.6 * early + 3 * late) if i < failures else 0.0) - early - late
    return total


def nuts_floor(data: ex.LifeData) -> float:
    log_times, passes = np.log(data.lower), 1 + 10**6 // data.lower.size
    spent = milliseconds(lambda: [one_pass(log_times, data.n_failures) for _ in range(passes)])
    return spent / passes * NUTS_PASSES


def fits() -> None:
    print(
        "| Fit, means and sds | Route | ms | Peak MB | NUTS floor / ours |\n|---|---|---|---|---|"
    )
    sample = ex.examples.bi_weibull_sample()
    spent = milliseconds(partial(moments, EXAMPLE_2_2, sample), 200)
    print(f"| Example 2.2 (target 3 ms) | {EXAMPLE_2_2.fit(sample).method} | {spent:.1f} | | |")
    for failures, suspensions in [(100, 0), (1000, 0), (10**4, 0), (1000, 10**5), (10**4, 10**6)]:
        data = simulated(failures, suspensions)
        model = ex.PolyWeibull.default(data, 2)
        spent = milliseconds(partial(moments, model, data), 3)
        tracemalloc.start()
        route = model.fit(data).method
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        ratio = nuts_floor(data) / spent
        print(
            f"| Two shapes: {data.describe()} | {route} | {spent:.0f} | {peak:.0f} | {ratio:.0f} |"
        )
    data = simulated(1000)
    models = {"Four known shapes": ex.PolyWeibull(ex.Cause(s, 2, 1) for s in (0.6, 1, 3, 5))}
    models |= {f"{m} unknown shapes": ex.PolyWeibull.default(data, m) for m in (3, 5)}
    for name, model in models.items():
        spent = milliseconds(partial(moments, model, data), 1)
        print(f"| {name}: {data.describe()} | importance | {spent:.0f} | | |")


def redraws() -> None:
    asks = {
        "Intervals and HPDs": lambda post, t: [(post[n].interval(), post[n].hpd()) for n in post],
        "Reliability and hazard": lambda post, t: (
            post.predictive.sf(t),
            post.predictive.hazard(t),
        ),
        "4,096 lives": lambda post, t: post.predictive.lives(4096),
        "Causes": lambda post, t: post.cause_probabilities(),
        "4,000 draws": lambda post, t: post.draws(4000),
    }
    print(f"\n| ms, on a new posterior | {' | '.join(asks)} |\n|---|{'---|' * len(asks)}")
    cases = {"Example 2.2": (EXAMPLE_2_2, ex.examples.bi_weibull_sample())}
    for data in (simulated(100), simulated(1000)):
        cases[f"Two shapes: {data.describe()}"] = ex.PolyWeibull.default(data, 2), data
    for name, (model, data) in cases.items():
        t, cells = np.linspace(0.01, 1.5, 200) * data.times.max(), []
        for ask in asks.values():
            fresh = [model.fit(data) for _ in range(4)]
            spent = milliseconds(lambda ask=ask, fresh=fresh, t=t: ask(fresh.pop(), t), 3)
            cells.append(f"{spent:.1f}")
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    fits()
    redraws()
