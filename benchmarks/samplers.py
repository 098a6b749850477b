"""The poly-Weibull's three Gibbs samplers, and the other papers' algorithms beside "auto".

The time is the wall time of the whole fit, burn-in included, on the cores that one fit may use.
"""

import numpy as np

import explorer as ex
from benchmarks import examples
from benchmarks.timing import header, milliseconds, row, timed
from explorer.numerics.threads import thread_count

REPEATS = 3


def problems() -> list[tuple[str, ex.PolyWeibull, ex.LifeData, dict[str, int]]]:
    rng = np.random.default_rng(1)
    lives = np.minimum(3000 * rng.weibull(0.5, 1000), 2000 * rng.weibull(2, 1000))
    shapes = ex.Beta(2, 2, 0.1, 1), ex.Gamma(2, 1, shift=1)
    weak = ex.PolyWeibull(ex.Cause(shape, 0.5, 0.05, reference=4000) for shape in shapes)
    example, model = ex.examples.bi_weibull_sample(), examples.EXAMPLE_2_2
    return [
        ("Example 2.2", model, example, {"latent": 20_000, "gibbs": 40_000, "collapsed": 100_000}),
        (
            "1,000 simulated failures, weak prior",
            weak,
            ex.LifeData(lives),
            {"latent": 2000, "gibbs": 2000, "collapsed": 10_000},
        ),
    ]


def gibbs_samplers() -> None:
    print(f"Four chains on {thread_count()} threads; the best of {REPEATS} runs.\n")
    print("| Data | Sampler | Sweeps per draw | Effective draws per second | Against the paper's |")
    print("|---|---|--:|--:|--:|")
    for label, model, data, lengths in problems():
        results = {}
        for method, sweeps in lengths.items():
            model.fit(data, method, sweeps=100)
            runs = [
                timed(model.fit, data, method, sweeps=sweeps, burn_in=1000) for _ in range(REPEATS)
            ]
            seconds, posts = zip(*runs, strict=True)
            size = min(found.ess for found in posts[0].diagnostics.values())
            results[method] = 4 * sweeps / size, size / min(seconds)
        for method, (cost, rate) in results.items():
            ratio = rate / results["gibbs"][1]
            print(f"| {label} | {method} | {cost:.1f} | {rate:,.0f} | {ratio:.2f}× |")


def papers_algorithms() -> None:
    pigs = ex.examples.guinea_pigs().stopped_at_failure(50)
    cases = {
        "Inverse Weibull, guinea pigs": (ex.InverseWeibull(), pigs, ["importance"]),
        "Block-Basu, Example 1": (examples.BLOCK_BASU, ex.examples.block_basu_pairs(), ["gibbs"]),
        "Block-Basu, Example 2": (examples.ACCELERATED, ex.examples.accelerated_pairs(), ["gibbs"]),
        "Shock model, pump station": (
            examples.PUMP_STATION,
            examples.station_records(30),
            ["gibbs", "moment_matched", "independence", "staged"],
        ),
    }
    header("To means and sds", "Method", "ms", '× "auto"', "Effective draws", words=2)
    for title, (model, data, methods) in cases.items():
        auto = milliseconds(examples.answering(model, data))
        for method in methods:
            answer = examples.answering(model, data, method)
            spent, post = milliseconds(answer, repeats=REPEATS), answer()[0]
            size = getattr(post, "effective_size", None)
            size = size or min(found.ess for found in post.diagnostics.values())
            row(title, method, spent, spent / auto, size)


if __name__ == "__main__":
    gibbs_samplers()
    papers_algorithms()
