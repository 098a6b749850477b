"""The cases and the trial of simulation-based calibration, shared with the benchmark."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

import explorer as ex
from explorer.models.poly_weibull.simulation import log_lives, prior_draw
from explorer.models.poly_weibull.time_scales import log_clocks

EARLY = ex.Cause(ex.Beta(2, 2, 0.3, 1), 2, 4, "early")
WEAR = ex.Cause(ex.LogNormal(2, 0.7, shift=1), 1.5, 2, "wear")
ANY = ex.Cause(ex.LogNormal(1.5, 0.6), 1, 2)
STEPS = ex.Cause(ex.Discrete([1.5, 2.5, 4]), 2, 2, "steps")
PARETO, GOMPERTZ = ex.Cause.pareto(0.2, 2, 8, "pareto"), ex.Cause.gompertz(2, 2, 12, "gompertz")
KNOWN = tuple(ex.Cause(shape, 1, 3) for shape in (0.5, 1, 2.5, 6))
END = 1.2


@dataclass(frozen=True)
class Case:
    name: str
    route: str
    causes: tuple
    units: int
    #: The share of failures whose cause is recorded, and the time between inspections.
    named: float = 0
    inspected: float = 0
    #: About how many times longer than the quickest cases a fit takes.
    slowness: float = 1
    #: Whether each unit is recorded only if it fails by an age of its own.
    truncated: bool = False


CASES = (
    Case("known shapes, three families", "exact", (KNOWN[2], PARETO, GOMPERTZ), 25),
    Case("one cause", "quadrature", (ANY,), 15),
    Case("one cause, inspections", "quadrature", (ANY,), 30, inspected=0.3),
    Case("two shapes, some causes named", "quadrature", (EARLY, WEAR), 20, named=0.3),
    Case("one cause, truncated", "quadrature", (ANY,), 20, truncated=True),
    Case("two known shapes, inspections", "quadrature", KNOWN[::2], 40, inspected=0.3),
    Case("two causes, inspections", "importance", (EARLY, WEAR), 40, inspected=0.3, slowness=2),
)
LARGE_CASES = (
    Case("two exchangeable shapes", "quadrature", (ANY, ANY), 12, slowness=2),
    Case("continuous, discrete, Gompertz", "quadrature", (EARLY, STEPS, GOMPERTZ), 15),
    Case("discrete shape, inspections", "quadrature", (STEPS,), 30, inspected=0.3),
    Case("two known shapes, 20,000 units", "quadrature", KNOWN[::2], 20_000, slowness=2),
    Case("three known shapes, 2,000 units", "quadrature", KNOWN[:3], 2000, slowness=4),
    Case("one shape of two, inspections", "quadrature", (KNOWN[0], WEAR), 40, 0, 0.3, slowness=2),
    Case("one shape of two, truncated", "quadrature", (KNOWN[0], WEAR), 20, 0, 0, 2, True),
    Case("two shapes, truncated", "importance", (EARLY, WEAR), 20, slowness=2, truncated=True),
    Case("four known shapes, 2,000 units", "importance", KNOWN, 2000, slowness=4),
    Case("two shapes, 5,000 units", "importance", (EARLY, WEAR), 5000, slowness=5),
    Case("named causes, inspections", "importance", (EARLY, WEAR), 30, 0.5, 0.4, slowness=8),
    Case("three exchangeable shapes", "importance", (ANY,) * 3, 60, slowness=10),
    Case("five exchangeable shapes", "importance", (ANY,) * 5, 100, slowness=50),
)


def _censored(case, shapes, log_scales, rng):
    causes = case.causes
    logs = log_lives(causes, shapes, log_scales, case.units, rng)
    lower = upper = np.exp(np.minimum(logs.min(axis=0), 1))
    if case.inspected:
        steps = np.floor(lower / case.inspected)
        lower, upper = steps * case.inspected, (steps + 1) * case.inspected
    running = upper > END + 1e-9
    names = [causes[j].name if rng.random() < case.named else None for j in logs.argmin(axis=0)]
    return ex.LifeData.from_rows(
        np.where(running, END, lower), np.where(running, np.inf, upper), causes=names
    )


def _truncated(case, shapes, log_scales, rng):
    """Weibull lives given that each ends by its own age, by bisection on the cumulative hazard."""

    def load(log_t):
        return np.exp(shapes * (log_t[:, None] - log_scales)).sum(axis=1)

    ends = rng.uniform(END / 3, END, case.units)
    low, high = np.full(case.units, -600.0), np.log(ends)
    wanted = -np.log1p(rng.random(case.units) * np.expm1(-load(high)))
    for _ in range(60):
        middle = (low + high) / 2
        early = load(middle) < wanted
        low, high = np.where(early, middle, low), np.where(early, high, middle)
    return ex.LifeData(np.exp(low)).replace(truncation=ends)


def trial(case, rng, fitted=None):
    """The posterior's cdf at the truth, for each parameter and for the life's cumulative hazard."""
    causes, model = case.causes, ex.PolyWeibull(fitted or case.causes)
    shapes, log_scales = prior_draw(causes, rng)
    observe = _truncated if case.truncated else _censored
    data = observe(case, shapes, log_scales, rng)
    post = model.fit(data, case.route, seed=int(rng.integers(2**31)))

    clocks = log_clocks([cause.family for cause in causes], np.log([0.7]))[:, 0]
    load = np.exp(shapes * (clocks - log_scales)).sum()
    loads = post.predictive.lives(1024).cumulative_hazard(np.array([0.7]))
    ranks = {"load": (loads < load).mean(), "rough": any("worth only" in w for w in post.warnings)}
    order = np.argsort(shapes) if len(set(causes)) == 1 else np.arange(len(causes))
    for j, own in enumerate(order, 1):
        ranks[f"theta{j}"] = post[f"theta{j}"].cdf(np.exp(log_scales[own]))
        if f"beta{j}" in post.names:
            law = post[f"beta{j}"]
            atom = law.pdf(shapes[own]) if isinstance(law, ex.Discrete) else 0
            ranks[f"beta{j}"] = law.cdf(shapes[own]) - rng.random() * atom
    return ranks


def uniformity(study):
    """The Kolmogorov-Smirnov p-value of each quantity's ranks."""
    names = [name for name in study.values if name != "rough"]
    return {name: stats.kstest(study[name][0], "uniform").pvalue for name in names}
