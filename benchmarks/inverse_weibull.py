"""The inverse Weibull's fit, its growth with the data, and its page beside the first page."""

import time
from collections.abc import Callable, Iterable
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import explorer as ex


def milliseconds(work: Callable[[Any], object], arguments: Iterable[Any]) -> float:
    """The median CPU time; the first call warms up."""
    times = []
    for argument in arguments:
        start = time.process_time()
        work(argument)
        times.append(time.process_time() - start)
    return 1000 * median(times[1:])


def moments(data: ex.LifeData, method: str = "auto") -> list[float]:
    post = ex.InverseWeibull().fit(data, method)
    return [figure for name in post for figure in (post[name].mean(), post[name].std())]


def field_data(size: int) -> ex.LifeData:
    """Simulated lives, about half of them cut short, each at an age of its own."""
    lives = ex.InverseWeibull().simulate(size, 2, 1, seed=0).failures
    ends = np.random.default_rng(1).uniform(0.3, 3, size)
    return ex.LifeData(lives[lives < ends], ends[lives >= ends])


def drag(page: str, tab: str, control: str, values: Iterable[float]) -> float:
    return milliseconds(lambda value: ex.apps.view(page, {"tab": tab, control: value}), values)


def main() -> None:
    pigs = ex.examples.guinea_pigs().stopped_at_failure(50)
    exact = milliseconds(moments, [pigs] * 50)
    fits = {"guinea pigs, r = 50": exact}
    fits["the same by Algorithm 2"] = milliseconds(
        partial(moments, method="importance"), [pigs] * 9
    )
    for size in (100, 10**4, 10**6):
        fits[f"{size:,} simulated units"] = milliseconds(moments, [field_data(size)] * 4)
    print("| Means and sds | ms | ratio |\n|---|---|---|")
    for name, cost in fits.items():
        print(f"| {name} | {cost:.1f} | {cost / exact:.1f} |")

    first = drag("competing-risks", "posterior", "a1", np.linspace(5, 20, 25))
    drags = [(tab, "r", range(35, 60)) for tab in ("predict", "posterior", "algorithms")]
    drags += [("decisions", "r", range(35, 60)), ("numbers", "r", range(35, 60))]
    drags += [(tab, "a", np.linspace(1, 5, 15)) for tab in ("predict", "algorithms")]
    drags += [("predict", "k", range(51, 73)), ("predict", "m", np.geomspace(2, 1000, 25) // 1)]
    print("\n| Tab | Slider | ms a view | ratio to the first page |\n|---|---|---|---|")
    for tab, control, values in drags:
        cost = drag("next-failure", tab, control, values)
        print(f"| {tab} | {control} | {cost:.1f} | {cost / first:.1f} |")


if __name__ == "__main__":
    main()
