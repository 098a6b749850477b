"""Effective draws per second of the three Gibbs samplers, for the worst parameter.

The time is the wall time of the whole fit, burn-in included, on the cores that one fit may use.
"""

import time

import numpy as np

import explorer as ex
from explorer.numerics.threads import thread_count

REPEATS = 3


def problems() -> list[tuple[str, ex.PolyWeibull, ex.LifeData, dict[str, int]]]:
    early = ex.Cause(ex.Beta(15, 15, 0.2, 0.8), 28, 684)
    wear_out = ex.Cause(ex.Gamma(15, 14, shift=1), 10, 18.6e6)
    rng = np.random.default_rng(1)
    lives = np.minimum(3000 * rng.weibull(0.5, 1000), 2000 * rng.weibull(2, 1000))
    shapes = ex.Beta(2, 2, 0.1, 1), ex.Gamma(2, 1, shift=1)
    weak = ex.PolyWeibull(ex.Cause(shape, 0.5, 0.05, reference=4000) for shape in shapes)
    example, model = ex.examples.bi_weibull_sample(), ex.PolyWeibull([early, wear_out])
    return [
        ("Example 2.2", model, example, {"latent": 20_000, "gibbs": 40_000, "collapsed": 100_000}),
        (
            "1,000 simulated failures, weak prior",
            weak,
            ex.LifeData(lives),
            {"latent": 2000, "gibbs": 2000, "collapsed": 10_000},
        ),
    ]


def main() -> None:
    print(f"Four chains on {thread_count()} threads; the best of {REPEATS} runs.\n")
    print("| Data | Sampler | Sweeps per draw | Effective draws per second | Against the paper's |")
    print("|---|---|--:|--:|--:|")
    for label, model, data, lengths in problems():
        results = {}
        for method, sweeps in lengths.items():
            model.fit(data, method, sweeps=100)
            seconds = []
            for _ in range(REPEATS):
                start = time.perf_counter()
                post = model.fit(data, method, sweeps=sweeps, burn_in=1000)
                seconds.append(time.perf_counter() - start)
            size = min(found.ess for found in post.diagnostics.values())
            results[method] = 4 * sweeps / size, size / min(seconds)
        for method, (cost, rate) in results.items():
            ratio = rate / results["gibbs"][1]
            print(f"| {label} | {method} | {cost:.1f} | {rate:,.0f} | {ratio:.2f}× |")


if __name__ == "__main__":
    main()
