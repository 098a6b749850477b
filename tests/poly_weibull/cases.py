"""The reference cases as models and data."""

import math

import numpy as np

import explorer as ex
from tests.support import reference

REFERENCE = reference("poly_weibull")
FAILURES = REFERENCE["example_2_1"]["input"]["failures"]
KNOWN_SHAPE_CASES = [
    name
    for name, case in REFERENCE.items()
    if isinstance(case, dict) and "suspensions" in case["input"]
]


def known_shape_case(name):
    given = REFERENCE[name]["input"]
    causes = zip(given["shape"], given["a"], given["b"], strict=True)
    model = ex.PolyWeibull(ex.Cause(*cause, name=str(j)) for j, cause in enumerate(causes, 1))
    failures, running = given["failures"], given["suspensions"]
    possible = [set(map(str, row)) for row in given.get("possible_causes", [])] or None
    data = ex.LifeData.from_rows(failures + running, failures + [math.inf] * len(running))
    return model, data.replace(causes=possible)


def example_2_2(low=0.2, high=0.8):
    early = ex.Cause(ex.Beta(15, 15, low, high), 28, 684)
    wear_out = ex.Cause(ex.Gamma(15, 14, shift=1), 10, 18.6e6)
    return ex.PolyWeibull([early, wear_out]), ex.LifeData(FAILURES)


def simulated(size, shapes=(0.6, 3), scales=(3, 1), seed=0):
    lives = scales * np.random.default_rng(seed).weibull(shapes, (size, len(shapes)))
    return ex.LifeData(lives.min(axis=1))


def inspected(data, step):
    """Exact failures as found at inspections `step` apart."""
    steps = np.floor(data.lower / step)
    return data.replace(
        lower=np.where(data.is_failure, steps * step, data.lower),
        upper=np.where(data.is_failure, (steps + 1) * step, data.upper),
    )
