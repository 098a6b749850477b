"""The paper's rule for choosing between recursion and sampling, beside a measurement."""

import math
import timeit
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from explorer.charts import Axis, Chart, Line, Rule, View
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings

# The most failures to time for each number of causes: about 50 ms of recursion.
_LARGEST = {2: 10_000, 3: 200, 4: 60, 5: 32}
_SIZES, _TIMED_SWEEPS = 7, 200


def operations(failures: Array, causes: int, sweeps: int) -> tuple[Array, Array]:
    """The two sides of equation (43) of Berger and Sun (1992): recursion, and Gibbs."""
    n, m = np.asarray(failures, dtype=float), causes
    return 2 * n**m / math.factorial(m - 1) + 3 * m * n**2, (3 * m + 1) * n * sweeps


def break_even(causes: int, sweeps: int) -> int:
    """The most failures for which (43) prefers the recursion."""
    recursion, sampling = operations(np.arange(1, 2 * sweeps), causes, sweeps)
    return int((recursion <= sampling).sum())


def _seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=2))


@cache
def _timings(causes: int) -> Array:
    """Failures; seconds for the recursion; a sampler run's fixed seconds; seconds per sweep."""
    shapes = np.geomspace(0.5, 3, causes)
    model, rows = PolyWeibull(Cause(shape, 2, 2) for shape in shapes), []
    for done, size in enumerate(np.geomspace(5, _LARGEST[causes], _SIZES).round()):
        progress.report(done / _SIZES, "Timing both methods")
        data = LifeData(np.random.default_rng(0).exponential(size=int(size)))
        sample = partial(model.fit, data, "gibbs", chains=1, burn_in=0)
        sweeps = max(_TIMED_SWEEPS, int(50_000 / size))
        short, long = (_seconds(partial(sample, sweeps=count)) for count in (10, 10 + sweeps))
        per_sweep = max(long - short, 0.1 * long) / sweeps
        rows.append([size, _seconds(partial(model.fit, data, "exact")), short, per_sweep])
    return np.array(rows).T


def cost_view(settings: Settings) -> View:
    causes, sweeps = settings.cost_causes, settings.cost_sweeps
    limit = break_even(causes, sweeps)
    sizes, exact, fixed, per_sweep = _timings(causes)
    grid = np.geomspace(5, max(sizes[-1], 1.5 * limit), 40)
    across = Axis("failures n", "log", low=5, high=grid[-1])

    def chart(key: str, title: str, label: str, n: Array, costs: tuple[Array, Array]) -> Chart:
        marks = [
            Line(n, costs[0], label="exact recursion"),
            Line(n, costs[1], label=f"{sweeps:,} Gibbs sweeps", color="other"),
            Rule(limit, label="the rule's break-even", color="data"),
        ]
        return Chart(key, title, across, Axis(label, "log"), marks)

    measured = 1000 * exact, 1000 * (fixed + sweeps * per_sweep)
    return View(
        f"For {causes} causes and {sweeps:,} sweeps, the paper's rule prefers the exact recursion "
        f"up to {limit:,} failures.",
        [
            chart(
                "rule",
                "The paper's count, equation (43)",
                "operations",
                grid,
                operations(grid, causes, sweeps),
            ),
            chart("measured", "Measured just now on this machine", "milliseconds", sizes, measured),
        ],
        notes=[
            "The rule counts operations for known shapes, and not accuracy: the recursion is "
            "exact, while the sampler's error falls only like 1/√M. Small problems are all "
            "set-up time, and for two causes our recursion needs no exponentials."
        ],
    )
