"""The poly-Weibull fit with many causes, and what each question then costs a new posterior."""

from statistics import median

import numpy as np

import explorer as ex
from benchmarks.examples import EXAMPLE_2_2, answering, two_cause_failures
from benchmarks.timing import header, milliseconds, row, timed


def many_causes() -> None:
    data = two_cause_failures(1000)
    known = [ex.Cause(shape, 2, 1, reference=1000) for shape in (0.5, 1, 2, 5)]
    models = {"Four known shapes": ex.PolyWeibull(known)}
    models |= {f"{m} unknown shapes": ex.PolyWeibull.default(data, m) for m in (3, 5)}
    header("1,000 simulated failures of two causes, fitted with", "ms to means and sds")
    for name, model in models.items():
        row(name, milliseconds(answering(model, data), repeats=1))


def questions() -> None:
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
    header("ms, on a new posterior", *asks)
    cases = {"Example 2.2": (EXAMPLE_2_2, ex.examples.bi_weibull_sample())}
    for data in map(two_cause_failures, (100, 1000)):
        cases[f"Two shapes: {data.describe()}"] = ex.PolyWeibull.default(data, 2), data
    for name, (model, data) in cases.items():
        t = np.linspace(0.01, 1.5, 200) * data.times.max()
        seconds = [[timed(ask, model.fit(data), t)[0] for _ in range(5)] for ask in asks.values()]
        row(name, *(1000 * median(times) for times in seconds))


if __name__ == "__main__":
    many_causes()
    questions()
