"""The same test, simulated many times: Bayes against maximum likelihood."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from explorer.apps.one_lifetime import conjugate
from explorer.apps.one_lifetime.controls import MOST_UNITS, REFERENCE
from explorer.apps.one_lifetime.views import SIZE_AXIS
from explorer.charts import Axis, Chart, Line, Rule, Steps, View
from explorer.charts.words import percent
from explorer.numerics.arrays import Array, frozen
from explorer.widgets.controls import Settings

TESTS = 1000
_SIZES = (1, 2, 3, 5, 8, 13, 20, 35, 70, MOST_UNITS)
_WAYS = (("Bayes", "posterior"), ("maximum likelihood", "other"))


@dataclass(frozen=True)
class Study:
    """Per test: θ by the posterior median and by maximum likelihood, and the interval's hit."""

    estimates: Array
    covered: Array
    truth: float

    @property
    def misses(self) -> Array:
        """The median of |estimate/truth - 1|, which copes with infinite estimates."""
        return np.sort(np.abs(self.estimates / self.truth - 1))[:, TESTS // 2]


@lru_cache(maxsize=1)
def _luck(seed: int) -> Array:
    return frozen(np.random.default_rng([seed, TESTS]).exponential(size=(TESTS, MOST_UNITS)))


def study(settings: Settings, size: int) -> Study:
    truth = settings.true_theta
    loads = (truth / REFERENCE) ** settings.beta * _luck(settings.seed)[:, :size]
    seen = settings, *conjugate.totals(settings, loads)
    low, median, high = (conjugate.scale_quantile(*seen, q) for q in (0.05, 0.5, 0.95))
    estimates = np.array([median, conjugate.most_likely_scale(*seen)])
    return Study(estimates, (low <= truth) & (truth <= high), truth)


def repeated_view(settings: Settings) -> View:
    now = study(settings, settings.size)
    logs = np.log(np.sort(now.estimates[np.isfinite(now.estimates)]))
    low, high = logs[logs.size // 500], logs[-1 - logs.size // 500]
    edges = np.exp(np.linspace(low - 0.02, high + 0.02, 36))
    spread = Chart(
        "estimates",
        f"Estimates of θ in {TESTS:,} simulated tests",
        Axis("estimate of θ (hours)", "log"),
        Axis("tests", low=0, integer=True),
        [
            *(
                Steps(
                    np.r_[edges[0], edges],
                    np.r_[0, np.histogram(values, edges)[0], 0],
                    label=label,
                    color=color,
                    width=2.2,
                )
                for values, (label, color) in zip(now.estimates, _WAYS, strict=True)
            ),
            Rule(now.truth, label="truth", color="truth"),
        ],
    )
    misses = np.array([study(settings, size).misses for size in _SIZES]).T
    errors = Chart(
        "misses",
        "The typical miss",
        SIZE_AXIS,
        Axis("median error", "log", percent=True),
        [
            *(
                Line(_SIZES, miss, label=label, color=color)
                for miss, (label, color) in zip(misses, _WAYS, strict=True)
            ),
            Rule(settings.size, label="this sample", color="prior", dash="dotted"),
        ],
    )
    bayes, likeliest = now.misses
    lost = np.isinf(now.estimates[1]).mean()
    rival = f"by {percent(likeliest)}" if np.isfinite(likeliest) else "mostly has no estimate"
    findings = [
        f"The 90% credible interval holds the truth in {now.covered.mean():.0%} of the tests."
    ]
    if lost:
        findings.append(
            f"In {percent(lost)} of them nothing fails, and the likeliest θ is infinite."
        )
    return View(
        f"Bayes typically misses θ by {percent(bayes)}, and maximum likelihood {rival}.",
        [spread, errors],
        findings=findings,
        data=f"{TESTS:,} simulated tests",
        method="the posterior median against the maximum-likelihood estimate",
    )
