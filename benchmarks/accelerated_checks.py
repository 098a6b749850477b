"""Accelerated tests by simulation: the coverage at use, and the checks' false alarms and power.

python -m benchmarks.accelerated_checks [TRIALS]
"""

import sys

import numpy as np

import explorer as ex

_CELSIUS, _HOURS, _USE = np.array([85.0, 105.0, 125.0, 145.0]), 3000.0, {"Celsius": 55.0}
# Units at each level; and the top level's shape and life, against the others'.
_CASES = {
    "165 units, the model holds": ((60, 45, 30, 30), 1, 1),
    "32 units, the model holds": ((8, 8, 8, 8), 1, 1),
    "165 units, top level 3 times too short": ((60, 45, 30, 30), 1, 1 / 3),
    "165 units, top level of half the shape": ((60, 45, 30, 30), 0.5, 1),
}


def _scale(celsius: np.ndarray) -> np.ndarray:
    return 1500 * np.exp(0.75 * 11604.518 * (1 / (celsius + 273.15) - 1 / 398.15))


def _trial(rng: np.random.Generator, units: tuple[int, ...], shape: float, life: float) -> list:
    celsius = np.repeat(_CELSIUS, units)
    top = celsius == _CELSIUS[-1]
    lives = _scale(celsius) * np.where(top, life, 1) * rng.weibull(np.where(top, 2 * shape, 2))
    upper = np.where(lives < _HOURS, lives, np.inf)
    data = ex.LifeData.from_rows(np.minimum(lives, _HOURS), upper, covariates={"Celsius": celsius})
    test = ex.fit_accelerated_test(data)
    low, high = ex.decisions.b_life(test.at(_USE), points=1024).interval(0.9)
    truth = _scale(np.array(_USE["Celsius"])) * (-np.log(0.9)) ** 0.5
    checks = test.line_checks["all"], test.shape_checks["all"]
    named = any(level.label == "145 °C" for check in checks for level in check.suspects)
    return [low < truth < high, *(not check.holds for check in checks), named]


def main() -> None:
    trials = int(sys.argv[1]) if sys.argv[1:] else 300
    print("| Truth | B10 covered | Line rejected | Shape rejected | Top level named |")
    print("|---|--:|--:|--:|--:|")
    for seed, (name, case) in enumerate(_CASES.items()):
        rng = np.random.default_rng(seed)
        shares = np.mean([_trial(rng, *case) for _ in range(trials)], axis=0)
        print(f"| {name} | {' | '.join(f'{share:.0%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main()
