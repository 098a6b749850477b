"""The cases and the trial of simulation-based calibration, shared with the benchmark.

Lives are simulated from SciPy's laws, so a slip in a family or a population cannot cancel out.
"""

from dataclasses import dataclass

import numpy as np

import explorer as ex
from tests.life_model.cases import LAWS

END, PROBE = 1.2, 0.7
VOLTS = (1.0, 1.5, 2.0)
SCALE, SHAPE, SHARE = ex.between(0.5, 2), ex.between(0.8, 4), ex.Beta(3, 4)
PLAIN = {"scale": SCALE, "shape": SHAPE}
B_LIFE = {"B10": ex.between(0.1, 0.8), "shape": SHAPE}
TWO_PARTS = {
    "share": SHARE,
    "scale1": ex.between(0.1, 0.6),
    "shape1": ex.between(0.7, 2),
    "scale2": ex.between(0.5, 1.5),
    "shape2": ex.between(2, 6),
}


@dataclass(frozen=True)
class Case:
    name: str
    route: str
    family: str
    priors: dict
    units: int
    population: str = "single"
    #: The time between inspections, of every second unit. The first finds left-censored lives.
    inspected: float = 0
    #: Whether each unit enters at an age of its own, and is recorded only if it fails by another.
    late: bool = False
    truncated: bool = False
    #: About how many times longer than the quickest cases a fit takes.
    slowness: float = 1


CASES = (
    Case("1: exponential, late entry", "quadrature", "exponential", {"scale": SCALE}, 8, late=True),
    Case("2: Weibull, B10 prior, inspections", "quadrature", "weibull", B_LIFE, 15, inspected=0.3),
    Case(
        "2: lognormal, late entry, truncated",
        "quadrature",
        "lognormal",
        PLAIN,
        20,
        late=True,
        truncated=True,
    ),
    Case(
        "3: Weibull, power law",
        "quadrature",
        "weibull",
        PLAIN | {"volts": ex.Normal(2, 1)},
        18,
        slowness=2,
    ),
    Case(
        "4: defective Weibull, power law, inspections",
        "importance",
        "weibull",
        PLAIN | {"share": SHARE, "volts": ex.Normal(2, 1)},
        30,
        "defective",
        inspected=0.3,
        slowness=2,
    ),
)
LARGE_CASES = (
    Case("2: gamma, inspections", "quadrature", "gamma", B_LIFE, 20, inspected=0.3, slowness=2),
    Case("2: Fréchet, truncated", "quadrature", "frechet", PLAIN, 20, truncated=True, slowness=2),
    Case(
        "2: normal, late entry",
        "quadrature",
        "normal",
        {"location": ex.Normal(0.8, 0.3), "sd": ex.between(0.2, 0.8)},
        15,
        late=True,
        slowness=2,
    ),
    Case(
        "2: Weibull, 5,000 late entries, condensed",
        "quadrature",
        "weibull",
        PLAIN,
        5000,
        late=True,
        slowness=2,
    ),
    Case(
        "3: three-parameter Weibull",
        "quadrature",
        "weibull3",
        PLAIN | {"threshold": ex.Beta(2, 2, 0, 0.5)},
        20,
        slowness=4,
    ),
    Case(
        "3: defective loglogistic, inspections, late entry",
        "quadrature",
        "loglogistic",
        PLAIN | {"share": SHARE},
        40,
        "defective",
        inspected=0.3,
        late=True,
        slowness=10,
    ),
    Case(
        "5: Weibull mixture, truncated",
        "importance",
        "weibull",
        TWO_PARTS,
        40,
        "mixture",
        truncated=True,
        slowness=4,
    ),
    Case(
        "5: defective and wear-out, inspections, late entry",
        "importance",
        "weibull",
        TWO_PARTS,
        60,
        "defective+wear-out",
        inspected=0.3,
        late=True,
        slowness=4,
    ),
)


def _part(case, truth, suffix):
    own = {name.removesuffix(suffix): truth[name] for name in truth if name.endswith(suffix)}
    return LAWS[case.family](**{name: own[name] for name in own.keys() - {"share", "volts"}})


def _prior_draw(case, rng):
    while True:
        truth = {name: float(prior.ppf(rng.random())) for name, prior in case.priors.items()}
        if "B10" in truth:
            truth["scale"] = truth.pop("B10") / LAWS[case.family](1, truth["shape"]).ppf(0.1)
        if case.population != "mixture":
            return truth
        if _part(case, truth, "1").median() < _part(case, truth, "2").median():
            return truth


def _cumulative_hazard(case, truth):
    """As a function of age, at one volt."""
    suffixes = "12" if "scale2" in truth else [""]
    parts, share = [_part(case, truth, suffix) for suffix in suffixes], truth.get("share")

    def total(t):
        logs = [part.logsf(t) for part in parts]
        if share is None:
            return -logs[0]
        other = logs.pop() if case.population == "mixture" else 0
        return -np.logaddexp(np.log(share) + logs[0], np.log1p(-share) + other) - sum(logs[1:])

    return total


def observed(case, truth, rng):
    """Lives given their entry and truncation ages, by bisection on the cumulative hazard."""
    size, total = case.units, _cumulative_hazard(case, truth)
    volts = np.resize(VOLTS, size)
    speed = volts ** truth.get("volts", 0)
    ends = rng.uniform(END / 2, END, size)
    entry = rng.uniform(0.2, 0.7, size) * ends * case.late
    before, after = total(entry * speed), total(ends * speed)
    chance = -np.expm1(before - after) if case.truncated else 1
    wanted = before - np.log1p(-rng.random(size) * chance)
    low, high = np.full(size, -60.0), np.log(ends)
    for _ in range(36):
        middle = (low + high) / 2
        early = total(np.exp(middle) * speed) < wanted
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    lower = upper = np.exp(high)
    if case.inspected:
        last = np.floor(lower / case.inspected) * case.inspected
        timed = np.arange(size) % 2 == 0
        lower = np.where(timed, lower, np.maximum(last, entry))
        upper = np.where(timed, upper, np.minimum(last + case.inspected, ends))
    running = wanted > after
    return ex.LifeData.from_rows(
        np.where(running, ends, lower),
        np.where(running, np.inf, upper),
        entry=entry if case.late else None,
        truncation=ends if case.truncated else None,
        covariates={"volts": volts} if "volts" in truth else None,
    )


def trial(case, rng, spoil=lambda data: data):
    """The posterior's cdf at the truth, for each parameter and for the life's cumulative hazard."""
    truth = _prior_draw(case, rng)
    effects = {"volts": ex.PowerLaw(1)} if "volts" in truth else None
    model = ex.LifeModel(case.family, case.priors, population=case.population, effects=effects)
    post = model.fit(spoil(observed(case, truth, rng)), case.route, seed=int(rng.integers(2**31)))
    loads = post.predictive.lives(1024).cumulative_hazard(np.array([PROBE]))
    return {name: post[name].cdf(value) for name, value in truth.items()} | {
        "load": (loads < _cumulative_hazard(case, truth)(PROBE)).mean(),
        "rough": any("worth only" in warning for warning in post.warnings),
    }
