"""An accelerated test: our posterior of B10 at use, beside the point estimate of lifelines."""

from typing import Any

import numpy as np
import pandas as pd

import explorer as ex
from benchmarks.peers.life import ROUNDS, TARGET, in_turns
from benchmarks.timing import figure, header, row, verdict

# The design of Meeker and Escobar's Device-A, and about its estimates. The lives are simulated.
_CELSIUS, _USE, _HOURS = np.repeat([10.0, 40, 60, 80], [30, 100, 20, 15]), 10.0, 5000.0
_TRUTHS = {
    "lognormal": {"scale": 211_000, "shape": 1.02, "celsius": 0.63},
    "weibull": {"scale": 315_000, "shape": 1.41, "celsius": 0.63},
}
_FITTERS = {"lognormal": "LogNormalAFTFitter", "weibull": "WeibullAFTFitter"}


def _simulated(family: str, seed: int) -> tuple[np.ndarray, np.ndarray]:
    rng, truth = np.random.default_rng(seed), _TRUTHS[family]
    size = _CELSIUS.size
    z = rng.standard_normal(size) if family == "lognormal" else np.log(rng.exponential(size=size))
    lives = truth["scale"] * np.exp(truth["celsius"] * _arrhenius(_CELSIUS) + z / truth["shape"])
    return np.minimum(lives, _HOURS), lives < _HOURS


def _arrhenius(celsius: np.ndarray) -> np.ndarray:
    return 11604.518 * (1 / (celsius + 273.15) - 1 / (_USE + 273.15))


def _ours(family: str, times: np.ndarray, failed: np.ndarray) -> tuple[float, float]:
    """From bare columns to the 90% interval of B10 at use."""
    upper = np.where(failed, times, np.inf)
    data = ex.LifeData.from_rows(times, upper, covariates={"celsius": _CELSIUS})
    post = ex.LifeModel.default(data, family, effects={"celsius": ex.Arrhenius()}).fit(data)
    return ex.decisions.b_life(post.at(celsius=_USE)).interval(0.9)


def _lifelines(family: str, times: np.ndarray, failed: np.ndarray) -> Any:
    import lifelines

    frame = pd.DataFrame({"hours": times, "failed": failed, "x": _arrhenius(_CELSIUS)})
    return getattr(lifelines, _FITTERS[family])().fit(frame, "hours", "failed")


def _race(family: str, seed: int) -> None:
    columns = family, *_simulated(family, seed)
    ours, theirs = in_turns(lambda: _ours(*columns), lambda _: _lifelines(*columns), rounds=ROUNDS)
    estimate = _lifelines(*columns).predict_percentile(pd.DataFrame({"x": [0.0]}), p=0.9).iloc[0]
    interval = " to ".join(map(figure, _ours(*columns)))
    ratio, title = theirs / ours, f"{family}, {columns[2].sum()} failures"
    row(title, ours, theirs, ratio, verdict(ratio, TARGET), interval, estimate)


def accelerated_tests() -> None:
    titles = "Ours, ms", "lifelines, ms", "Ratio", "Target", "Our B10 at use, 90%", "lifelines' B10"
    header(f"Accelerated test, {_CELSIUS.size} simulated units", *titles)
    for family in _FITTERS:
        for seed in range(3):
            _race(family, seed)
