"""The models that several benchmarks fit, and the work that they time."""

from collections.abc import Callable
from typing import Any

import numpy as np

import explorer as ex

EXAMPLE_2_2 = ex.PolyWeibull(
    [ex.Cause(ex.Beta(15, 15, 0.2, 0.8), 28, 684), ex.Cause(ex.Gamma(15, 14, shift=1), 10, 18.6e6)]
)
BLOCK_BASU = ex.BlockBasu([ex.Gamma(115, 480), ex.Gamma(56, 338), ex.Gamma(20, 1400)])
ACCELERATED = ex.BlockBasu([ex.Gamma(5, 72), ex.Gamma(15, 54), ex.Gamma(3, 41)], ex.Normal(2, 0.5))
EXPONENTIAL = ex.Exponential(ex.Gamma(1, 1000))
PARALLEL_PAIR = ex.ShockModel(
    ex.System.parse("A or B"),
    {"A": ex.Gamma(2, 4), "B": ex.Gamma(3, 5), ("A", "B"): ex.Gamma(1, 6)},
)
PUMP_STATION = ex.ShockModel(
    ex.System.parse("power and 2 of (A, B, C)"),
    dict.fromkeys(("A", "B", "C", "power"), ex.Gamma(1, 2000))
    | {("A", "B", "C"): ex.Gamma(1, 4000)},
)


def two_cause_failures(size: int) -> ex.LifeData:
    """Simulated failures like those of Example 2.2."""
    truth = {"theta1": 750, "theta2": 3000, "beta1": 0.5, "beta2": 2}
    return EXAMPLE_2_2.simulate(size, truth, seed=0)


def station_records(size: int) -> ex.AutopsyData:
    """Simulated autopsies at the rates of the page "What the autopsy tells"."""
    rates = 1 / np.array([1000, 1250, 1500, 7000, 2500])
    return PUMP_STATION.simulate(size, rates, stop=2000, seed=1)


def rebuilt(data: Any) -> Any:
    """A new object from the same columns, which has worked nothing out yet."""
    if isinstance(data, ex.LifeData):
        return ex.LifeData.from_rows(data.lower, data.upper, data.count, data.causes)
    if isinstance(data, ex.PairedData):
        return ex.PairedData(data.x, data.y, data.x_failed, data.y_failed, data.stress)
    return ex.AutopsyData(data.times, data.failed)


def answering(model: Any, data: Any, method: str = "auto") -> Callable[[], tuple[Any, dict]]:
    """The work from bare columns to the posterior, and each parameter's mean and sd."""

    def answer() -> tuple[Any, dict]:
        post = model.fit(rebuilt(data), method)
        return post, {name: (post[name].mean(), post[name].std()) for name in post}

    return answer
