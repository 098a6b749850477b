"""How often the default priors' 90% intervals for B10 hold the truth, beyond plain life tests.

It takes inspections, late entry, stress, pairs and autopsies.

Usage: python -m benchmarks.design_coverage [--replications N] [--seed N] [design ...]
"""

import argparse
import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

import explorer as ex
from benchmarks.coverage import verdict
from explorer.models.block_basu.pair import BlockBasuPair
from explorer.models.marshall_olkin.pair import MarshallOlkinPair
from explorer.models.predictive import Predictive
from explorer.numerics.study import run_study

Rng = np.random.Generator
#: Simulates one test, and gives the fitted life and the true B10.
Trial = Callable[[Rng], tuple[Predictive, float]]
TENTH = -math.log(0.9)
SHAPES = (0.7, 1.5, 4.0)
VOLTS = np.array([1.0, 1.5, 2.0])


def inspected_once(lives: np.ndarray, first: float, last: float, rng: Rng) -> ex.LifeData:
    ages = rng.uniform(first, last, lives.size)
    return ex.LifeData(left=ages[lives <= ages], suspensions=ages[lives > ages])


def inspected_regularly(lives: np.ndarray, rng: Rng) -> ex.LifeData:
    looks = np.array([0, 400, 800, 1200, np.inf])
    after = np.searchsorted(looks, lives)
    return ex.LifeData.from_rows(looks[after - 1], looks[after])


def entered_late(lives: np.ndarray, rng: Rng) -> ex.LifeData:
    entry = rng.uniform(0, 1000, lives.size)
    lives, entry = lives[lives > entry], entry[lives > entry]
    upper = np.where(lives > entry + 400, np.inf, lives)
    return ex.LifeData.from_rows(np.minimum(lives, entry + 400), upper, entry=entry)


#: The units, and how their lives are seen. Lives are of the order of 1,000.
WATCHES = {
    "inspected once, to 1.5 lives": (60, lambda t, rng: inspected_once(t, 100, 1500, rng)),
    "inspected once, to 5 lives": (200, lambda t, rng: inspected_once(t, 100, 5000, rng)),
    "inspected three times": (60, inspected_regularly),
    "late entry": (100, entered_late),
}


def life_trial(model: str, watch: str, rng: Rng) -> tuple[Predictive, float]:
    units, seen = WATCHES[watch]
    shape = 1.0 if model == "Exponential" else rng.choice(SHAPES)
    lives, truth = rng.weibull(shape, units), TENTH ** (1 / shape)
    if model == "InverseWeibull":
        lives, truth = 1 / lives, math.log(10) ** (-1 / shape)
    data = seen(1000 * lives, rng)
    return getattr(ex, model).default(data).fit(data).predictive, 1000 * truth


def stress_trial(effect: str, end: float, rng: Rng) -> tuple[Predictive, float]:
    """Ten units at each of three stresses, the last with a scale of 100; used below them all."""
    if effect == "Arrhenius":
        levels = np.array([50.0, 80, 100, 120])
        logs = 0.8 * 11_604.5 / (levels + 273.15)
    else:
        levels = np.r_[0.8, VOLTS]
        logs = -8 * np.log(levels) if effect == "PowerLaw" else -4 * levels
    scales, shape = 100 * np.exp(logs - logs[-1]), rng.choice(SHAPES)
    lives = np.repeat(scales[1:], 10) * rng.weibull(shape, 30)
    columns = {"stress": np.repeat(levels[1:], 10)}
    data = ex.LifeData.from_rows(lives, lives, covariates=columns).stopped_at(end)
    post = ex.LifeModel.default(data, effects={"stress": getattr(ex, effect)()}).fit(data)
    return post.at({"stress": levels[0]}).predictive, scales[0] * TENTH ** (1 / shape)


def block_basu_trial(power: float, end: float | None, rng: Rng) -> tuple[Predictive, float]:
    """Eight pairs at each of three stresses. A component's mean life is near 100 at the last."""
    rate = 0.0075 / 2**power
    pair = BlockBasuPair(rate, rate, rate / 2, power)
    data = pair.simulate(8, _seed(rng), stress=VOLTS, end=end)
    return ex.BlockBasu.default(data).fit(data).at(1).series, TENTH / (2.5 * rate)


def marshall_olkin_trial(size: int, end: float, rng: Rng) -> tuple[Predictive, float]:
    shape = rng.choice(SHAPES)
    data = MarshallOlkinPair(1, 0.5, 0.3, shape).simulate(size, _seed(rng))
    data = data.stopped_at(end ** (1 / shape))
    return ex.MarshallOlkin.default(data).fit(data).component(2), (TENTH / 0.8) ** (1 / shape)


def shock_trial(size: int, end: float, rng: Rng) -> tuple[Predictive, float]:
    """Two components in parallel, with the rates 1 and 2."""
    system = ex.System.parse("A or B")
    truth = ex.ShockModel(system, {("A",): ex.Gamma(1, 1), ("B",): ex.Gamma(1, 1)})
    data = truth.simulate(size, [1, 2], stop=end, seed=_seed(rng))
    tenth = brentq(lambda t: math.expm1(-t) * math.expm1(-2 * t) - 0.1, 0, 9)
    return ex.ShockModel.default(system, data).fit(data).predictive, tenth


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**63))


def _life_trials(*watches: str) -> dict[tuple[str, str], Trial]:
    models = ("PolyWeibull", "LifeModel", "InverseWeibull", "Exponential")
    return {(m, watch): partial(life_trial, m, watch) for watch in watches for m in models}


DESIGNS: dict[str, dict[tuple[str, str], Trial]] = {
    "inspections": _life_trials(*list(WATCHES)[:3]),
    "late-entry": _life_trials("late entry"),
    "stress": {
        ("LifeModel", f"{effect}, stopped at {end:,}"): partial(stress_trial, effect, end)
        for effect in ("Arrhenius", "PowerLaw", "Linear")
        for end in (400, 2000)
    },
    "pairs": {
        ("BlockBasu", "power 2, run to the end"): partial(block_basu_trial, 2, None),
        ("BlockBasu", "power 2, stopped at 150"): partial(block_basu_trial, 2, 150),
        ("BlockBasu", "power 8, run to the end"): partial(block_basu_trial, 8, None),
        ("BlockBasu", "power 8, stopped at 150"): partial(block_basu_trial, 8, 150),
        ("MarshallOlkin", "15 pairs, run to the end"): partial(marshall_olkin_trial, 15, 99),
        ("MarshallOlkin", "60 pairs, 30% with a failure"): partial(marshall_olkin_trial, 60, 0.2),
    },
    "autopsies": {
        ("ShockModel", "10 systems, run to the end"): partial(shock_trial, 10, 99),
        ("ShockModel", "400 systems, 2% fail"): partial(shock_trial, 400, 0.1),
    },
}


def judged(trial: Trial, rng: Rng) -> dict[str, float]:
    try:
        return verdict(*trial(rng)) | {"failed": 0}
    except (ex.InputError, ArithmeticError) as error:
        # A fit that fails counts as a miss, so that hard data cannot drop out of the average.
        print(f"{trial}: {error!r}", file=sys.stderr)
        return {"covered": 0, "above": 0, "failed": 1}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.design_coverage")
    parser.add_argument("names", nargs="*", default=list(DESIGNS), help=", ".join(DESIGNS))
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in DESIGNS]:
        parser.error(f"there is no design {unknown[0]!r}; choose from {', '.join(DESIGNS)}")
    print("| Model | Test | Covered | Too high | Failed fits |\n|---|---|---|---|---|")
    for name in given.names:
        study = run_study(judged, DESIGNS[name].values(), given.replications, seed=given.seed)
        columns = study.mean("covered"), study.mean("above"), study["failed"].sum(axis=1)
        for (model, test), covered, above, failed in zip(DESIGNS[name], *columns, strict=True):
            figures = f"{100 * covered:.0f} | {100 * above:.0f} | {failed:.0f}"
            print(f"| `{model}` | {test} | {figures} |", flush=True)
    print(f"\nEach has {given.replications} tests: ±{30 / given.replications**0.5:.1f} at 90.")


if __name__ == "__main__":
    main()
