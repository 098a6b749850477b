"""The two models for pairs: time to means and sds, growth with the data, and their pages' drags.

`python -m benchmarks.pairs calibration [replications]` runs the calibration study instead.
"""

import sys
import time

import numpy as np

import explorer as ex
from explorer.apps.papers.achcar_leandro import EXAMPLE_1, EXAMPLE_2

RATES = [ex.Gamma(1, 2), ex.Gamma(2, 2), ex.Gamma(0.7, 2)]


def milliseconds(work, repeats=9):
    work(0)
    times = []
    for i in range(1, repeats + 1):
        start = time.perf_counter()
        work(i)
        times.append(time.perf_counter() - start)
    return 1e3 * np.median(times)


def to_moments(model, data, method="auto", repeats=9):
    def work(_):
        post = model.fit(data, method)
        return [(post[name].mean(), post[name].std()) for name in post]

    return milliseconds(work, repeats)


def fits():
    motors, tests = ex.examples.motors(), ex.examples.motor_components()
    cases = {
        "motors, Lu's prior": (ex.MarshallOlkin.from_components(*tests), motors),
        "motors, default prior": (ex.MarshallOlkin.default(motors), motors),
        "Block-Basu, Example 1": (EXAMPLE_1, ex.examples.block_basu_pairs()),
        "Block-Basu, Example 2": (EXAMPLE_2, ex.examples.accelerated_pairs()),
    }
    for size in (1000, 100_000):
        data = ex.MarshallOlkinPair(1, 2, 0.5, 1.5).simulate(size, 1, end=1)
        cases[f"Marshall-Olkin, {size:,} pairs"] = (ex.MarshallOlkin.default(data), data)
        data = ex.BlockBasuPair(1, 2, 0.5, 1.5).simulate(size // 4, 1, stress=[1, 2, 3, 4], end=1)
        cases[f"Block-Basu, {size:,} pairs at 4 stresses"] = (ex.BlockBasu.default(data), data)
    print("| Fit to means and sds | Route | ms | The paper's sampler takes |\n|---|---|---|---|")
    for name, (model, data) in cases.items():
        ours = to_moments(model, data)
        theirs = f"{to_moments(model, data, 'gibbs') / ours:.1f}×" if "Example" in name else ""
        print(f"| {name} | {model.fit(data).method} | {ours:.1f} | {theirs} |")


def drag(slug, tab, name, start):
    return milliseconds(lambda i: ex.apps.view(slug, {"tab": tab, name: start * (1 + i / 100)}))


def drags():
    first = drag("competing-risks", "posterior", "beta1", 0.5)
    print(
        f"\n| View, prior dragged | ms | Against the first page ({first:.1f} ms) |\n|---|---|---|"
    )
    for slug, slider in {
        "fail-together": ("shape_median", 3),
        "use-stress": ("power_mean", 2),
    }.items():
        for tab in ex.apps.load(slug).tabs:
            ours = drag(slug, tab, *slider)
            print(f"| {slug}: {tab} | {ours:.1f} | {ours / first:.1f}× |")


def trial(name, rng):
    """The posterior cdf at parameters drawn from the prior; it should be uniform."""
    rates, seed = [prior.ppf(rng.random()) for prior in RATES], int(rng.integers(2**32))
    if name == "Marshall-Olkin":
        model = ex.MarshallOlkin(ex.LogNormal(1.5, 0.5), RATES)
        exponent = model.shape.ppf(rng.random())
        data = ex.MarshallOlkinPair(*rates, exponent).simulate(20, seed, end=1.2)
    else:
        model = ex.BlockBasu(RATES, ex.Normal(1, 0.7))
        exponent = model.power.ppf(rng.random())
        data = ex.BlockBasuPair(*rates, exponent).simulate(10, seed, stress=[1, 3], end=1)
    post = model.fit(data)
    truth = zip(("λ1", "λ2", "λ3", "β or P"), post, (*rates, exponent), strict=True)
    return {label: post[parameter].cdf(value) for label, parameter, value in truth}


def calibration(replications=1000):
    from scipy.stats import kstest

    study = ex.run_study(trial, ["Marshall-Olkin", "Block-Basu"], replications, seed=1)
    print("| Model | Parameter | 90% intervals that cover | p of uniformity |\n|---|---|---|---|")
    for i, model in enumerate(study.cases):
        for name, levels in study.values.items():
            covered = np.mean(np.abs(levels[i] - 0.5) < 0.45)
            print(
                f"| {model} | {name} | {covered:.1%} | {kstest(levels[i], 'uniform').pvalue:.2f} |"
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["calibration"]:
        calibration(*map(int, sys.argv[2:3]))
    else:
        fits()
        drags()
