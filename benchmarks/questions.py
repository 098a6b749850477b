"""What each question costs a new poly-Weibull posterior."""

from statistics import median

import numpy as np

import explorer as ex
from benchmarks.examples import EXAMPLE_2_2, two_cause_failures
from benchmarks.timing import header, row, timed


def main() -> None:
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
    main()
