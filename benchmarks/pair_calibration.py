"""Simulation-based calibration of the two models for pairs.

Usage: python -m benchmarks.pair_calibration [replications]
"""

import sys

import numpy as np

import explorer as ex

RATES = [ex.Gamma(1, 2), ex.Gamma(2, 2), ex.Gamma(0.7, 2)]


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


def main(replications=1000):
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
    main(*map(int, sys.argv[1:2]))
