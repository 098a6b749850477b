"""Our fits beside PyMC with compiled nutpie, JAGS, `reliability`, lifelines and SurPyval.

The sides take turns, and times are medians. Each of our calls starts from bare columns, with our
caches emptied. The peers' draws also check our means and sds: the exit status is 1 if they differ.
"""

import argparse
import shutil
import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from statistics import median
from typing import Any

import numpy as np

from benchmarks.examples import answering
from benchmarks.peers import life, others, stress
from benchmarks.peers.cases import Case, cases
from benchmarks.peers.nuts import CHAINS, Draws, Nuts, largest_gap, least_ess, moments, pooled
from benchmarks.timing import figure, header, milliseconds, row, timed, uncached, verdict
from explorer.numerics.threads import thread_count

# Among some seventy comparisons, chance passes this in about one run of two hundred.
MOST_STANDARD_ERRORS = 4
SAMPLER_TARGET = 5
_OUR_CALLS_A_ROUND = 5
_LONG_RUN, _LONG_RUNS = 50_000, 3


def rms_errors(ours: dict, runs: list[Draws]) -> tuple[float, float]:
    """Of our means and sds and of one run's, in percent of an sd, judged by all the runs.

    Ours is an upper bound, as it includes the error that is left in all the runs together.
    """
    best = moments(pooled(runs))

    def square(answer: dict) -> float:
        return np.mean([(np.subtract(answer[n], best[n]) / best[n][1]) ** 2 for n in best])

    theirs = sum(square(moments(run)) for run in runs) / (len(runs) - 1)
    return 100 * square(ours) ** 0.5, 100 * theirs**0.5


def race(case: Case) -> tuple[Nuts, float]:
    """Print one case's row. Gives the compiled model and the largest gap."""
    answer = answering(case.model, case.data)
    post, ours = answer()
    compiling, nuts = timed(Nuts, case, ours)
    nuts.sample(10, seed=0)
    our_seconds, their_seconds, runs = [], [], []
    for seed in range(case.rounds):
        seconds, (draws, _) = timed(nuts.answer, seed + 1)
        their_seconds.append(seconds)
        runs.append(draws)
        our_seconds += [uncached(answer)[0] for _ in range(_OUR_CALLS_A_ROUND)]
    # A quick run spends much of its time on building the InferenceData.
    quick = median(their_seconds) < 0.5
    raw = quick and milliseconds(nuts.run, 1000, 0, True) / (1000 * median(our_seconds))
    our_error, their_error = rms_errors(ours, runs)
    gap = largest_gap(ours, pooled(runs), getattr(post, "effective_size", None))
    ratio = median(their_seconds) / median(our_seconds)
    row(
        case.title,
        post.method,
        1000 * median(our_seconds),
        1000 * median(their_seconds),
        ratio,
        raw or "",
        verdict(ratio, case.target, our_error <= their_error),
        f"≤ {our_error:.1f} / {their_error:.1f}",
        f"{gap:.1f} in {case.rounds * CHAINS * 1000:,}",
        compiling,
    )
    return nuts, gap


def samplers(case: Case, nuts: Nuts) -> dict[str, float]:
    """Print the table of long runs, warm-up included. Gives each sampler's largest gap."""

    def collapsed(draws: int, seed: int) -> Draws:
        options = {"sweeps": draws, "chains": CHAINS, "seed": seed}
        return dict(case.model.fit(case.data, "collapsed", **options).chains)

    runners: dict[str, Callable[[int, int], Draws]] = {"nutpie": nuts.sample}
    runners['Ours, `method="collapsed"`'] = collapsed
    if shutil.which("jags"):
        runners["JAGS"] = partial(others.jags_draws, case.model, case.data)
    collapsed(1000, 0)
    runs: dict[str, list[tuple[float, Any]]] = {name: [] for name in runners}
    for seed in range(_LONG_RUNS):
        for name, runner in runners.items():
            runs[name].append(uncached(runner, _LONG_RUN, seed))

    exact, rates, gaps = answering(case.model, case.data)()[1], {}, {}
    titles = "Seconds", "Effective draws", "Per second", "× nutpie", "Target", "Largest gap"
    header(f"Example 2.2, {CHAINS} × {_LONG_RUN:,} draws, worst parameter", *titles)
    for name, results in runs.items():
        seconds, draws = zip(*results, strict=True)
        size = median(map(least_ess, draws))
        rates[name], gaps[name] = size / median(seconds), largest_gap(exact, pooled(list(draws)))
        ratio = rates[name] / rates["nutpie"]
        target = verdict(ratio, SAMPLER_TARGET) if runners[name] is collapsed else ""
        row(name, median(seconds), size, rates[name], ratio, target, f"{gaps[name]:.1f}")
    return gaps


def other_peers(case: Case) -> None:
    ours = milliseconds(answering(case.model, case.data), repeats=25)
    header("Example 2.2, one answer", "Gives", "ms", "× ours", words=2)
    if has_jags := shutil.which("jags"):
        sample = partial(others.jags_draws, case.model, case.data, 1000, 0)
        spent = milliseconds(lambda: moments(sample()), repeats=5)
        worth = figure(least_ess(sample()))
        row(f"JAGS, {CHAINS} × 1,000", f"{worth} effective draws", spent, spent / ours)
    shapes = " and ".join(map(figure, sorted(others.maximum_likelihood_shapes(case.data))))
    spent = milliseconds(others.maximum_likelihood_shapes, case.data, repeats=3)
    row("`Fit_Weibull_CR`", f"maximum likelihood shapes of {shapes}", spent, spent / ours)
    if not has_jags:
        print("\nJAGS is skipped: there is no `jags` on PATH (Debian: apt install jags).")


def main() -> int:
    known = cases()
    every = [*known, "samplers", "others", "life", "late-entry", "stress"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    parser.add_argument("cases", nargs="*", default=every, help=f"any of {', '.join(every)}")
    chosen = parser.parse_args().cases
    if unknown := [name for name in chosen if name not in every]:
        parser.error(f"there is no case {unknown[0]!r}; choose from {', '.join(every)}")
    # The models have no matrix products, and run on numba.
    warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
    packages = ("pymc", "nutpie", "arviz", "reliability", "lifelines", "surpyval", "numba")
    print(", ".join(f"{name} {version(name)}" for name in packages) + f"; {thread_count()} cores.")

    compiled, gaps, example = {}, {}, known["example-2.2"]
    if raced := [name for name in chosen if name in known]:
        titles = "Our route", "Ours, ms", f"nutpie {CHAINS} × 1,000, ms", "Ratio"
        titles += "To its raw trace", "Target"
        titles += "Error, % of an sd: ours / nutpie", "Largest gap, draws", "nutpie compiles, s"
        header("New data to means and sds", *titles, words=2)
    for name in raced:
        compiled[name], gaps[name] = race(known[name])
    if "samplers" in chosen:
        names = example.model.fit(example.data)
        gaps |= samplers(example, compiled.get("example-2.2") or Nuts(example, names))
    if "others" in chosen:
        other_peers(example)
    if "life" in chosen:
        gaps |= life.usual_sizes()
    if "late-entry" in chosen:
        life.late_entries()
    if "stress" in chosen:
        stress.accelerated_tests()

    if diverged := {name: nuts.divergences for name, nuts in compiled.items() if nuts.divergences}:
        print(f"\nnutpie's divergences: {', '.join(f'{n} in {c}' for c, n in diverged.items())}.")
    failed = [name for name, gap in gaps.items() if not gap < MOST_STANDARD_ERRORS]
    if gaps:
        print("\nA gap is the distance from our mean or sd to the draws', in Monte Carlo errors.")
        print(f"Gaps of {MOST_STANDARD_ERRORS} or more: {', '.join(failed) or 'none'}.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
