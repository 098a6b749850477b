"""A process fitted to repair histories, and the answers that follow from it."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from explorer.analyses.repairs.checks import AgeCheck, Evidence, age_check, can_renew
from explorer.analyses.repairs.forecast import RepairForecast, a_year
from explorer.analyses.repairs.histories import Histories
from explorer.analyses.repairs.power_law import MachineRates
from explorer.analyses.repairs.process import ProcessPosterior, ProcessTarget
from explorer.data.columns import time_column
from explorer.data.life import LifeData
from explorer.decisions.renewal import renewal_counts
from explorer.errors import InputError, positive, whole
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample

PROCESSES, RATES = ("power-law", "renewal"), ("own", "common")
#: From this probability on, the data is said to support a reading.
CLEAR = 0.95
_POINTS, _MOST_POINTS = 2048, 2**16
_FEW_REPAIRS = 5
# Each missing end loses about one gap of running, which matters from this share of all gaps.
_UNENDED_SHARE = 0.05


class RepairFit:
    """The result of `fit_repairs`."""

    def __init__(
        self, seen: Histories, process: str, rates: str, evidence: Evidence | None = None
    ) -> None:
        self.histories, self.process, self.rates = seen, process, rates
        self._fitted = seen if process == "power-law" else seen.with_known_gaps()
        if process == "renewal" and not can_renew(self._fitted):
            raise InputError(
                "Renewal needs a whole gap: a machine that was watched from new, or from one "
                "repair, up to its next repair. Use the power-law process.",
                "process",
            )
        #: `shape`, `scale` and, with own rates, `spread`.
        self.posterior = ProcessPosterior(ProcessTarget(self._fitted, process, rates == "own"))
        self._evidence = evidence or Evidence(seen)
        self._rates_by_size: dict[int, MachineRates] = {}

    @property
    def shape(self) -> Distribution:
        """Above 1, the rate rises: with age in the power law, between repairs under renewal."""
        return self.posterior["shape"]

    @property
    def probability_worse(self) -> float | None:
        """That repairs come ever faster. None under renewal, which assumes no trend."""
        return float(self.shape.sf(1)) if self.process == "power-law" else None

    @property
    def probability_renewal(self) -> float | None:
        """Of renewal against the power law, from even odds; None if it cannot be fitted."""
        return self._evidence.renewal

    @property
    def probability_machines_differ(self) -> float | None:
        """Of own rates against a common one, from even odds; None for one machine."""
        return self._evidence.differ[self.process]

    @property
    def supported(self) -> str | None:
        """The process that the data clearly supports over the other, if either."""
        return supported_process(self._evidence)

    @cached_property
    def other(self) -> "RepairFit | None":
        """The other reading of the same histories; None if renewal cannot be fitted."""
        if self.probability_renewal is None:
            return None
        process = PROCESSES[self.process == "power-law"]
        rates = usual_rates(self.histories, process)
        return RepairFit(self.histories, process, rates, self._evidence)

    def machine_rates(self, points: int) -> MachineRates:
        if points not in self._rates_by_size:
            self._rates_by_size[points] = MachineRates(self.posterior, points)
        return self._rates_by_size[points]

    @cached_property
    def mtbf(self) -> Distribution:
        """The mean time between one machine's failures: at the present ages, or under renewal."""
        if self.process == "power-law":
            return self.machine_rates(_POINTS).mean_time_between()
        points = self.posterior.points(_POINTS)
        log_scales = self.posterior.target.log_scales(points)
        return Sample(safe_exp(log_scales + gammaln(1 + np.exp(-points[0]))))

    @property
    def usual_horizon(self) -> float:
        """A year, if ages are calendar time and span one; else about a quarter of a history."""
        return usual_horizon(self.histories)

    def forecast(self, horizon: float | None = None, *, points: int = _POINTS) -> RepairForecast:
        """The repairs to come, if every machine runs on from its last age.

        Parameters
        ----------
        horizon : float, optional
            The further use of each machine, in the data's unit; by default `usual_horizon`.
        points : int
            The number of parameter values.

        Returns
        -------
        RepairForecast
        """
        horizon = self.usual_horizon if horizon is None else positive(horizon, "horizon")
        return RepairForecast(self, horizon, whole(points, "points", 16, _MOST_POINTS))

    def mean_function(self, ages: ArrayLike, *, points: int = 256) -> Array:
        """The expected repairs of a machine from new, of shape (ages, parameter values)."""
        ends, points = time_column(ages, "ages"), whole(points, "points", 16, _MOST_POINTS)
        if self.process == "power-law":
            return self.machine_rates(points).mean_function(ends)
        lives, one = self.posterior.predictive.lives(points), np.ones(1)
        means = np.zeros((ends.size, lives.size))
        for row in np.flatnonzero(ends):
            chances = -np.expm1(-lives.cumulative_hazard(ends[[row]]))
            counts = renewal_counts(lives, 0 * one, np.inf * one, chances, one, ends[row])
            means[row] = counts.cumulants[0]
        return means

    @cached_property
    def check(self) -> AgeCheck:
        """The repairs seen and expected in spans of age."""
        points = self.posterior.points(256)
        centre = np.median(points, axis=1, keepdims=True)
        log_scale = float(self.posterior.target.log_scales(centre)[0])
        spread = math.exp(centre[2, 0]) if self.rates == "own" else 0.0
        return age_check(self._fitted, self.process, math.exp(centre[0, 0]), log_scale, spread)

    def in_words(self, age: float) -> str:
        """'1,240 hours'."""
        return f"{_rounded(age)} {self.histories.unit}".rstrip()

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the answers, the gravest first."""
        return (*self._doubts(), *self.posterior.warnings)

    def _doubts(self) -> Iterator[str]:
        check, renewal = self.check, self.process == "renewal"
        name = "Renewal" if renewal else "The power law"
        seen = self.histories
        if seen.n_unended > max(seen.n_machines / 2, _UNENDED_SHARE * seen.n_repairs):
            which = "The history stops" if seen.n_machines == 1 else "Most histories stop"
            yield (
                f"{which} at a repair. If running went on after it, the rate and the trend are "
                "too high: add an end row with each machine's present age, also for any that was "
                "never repaired."
            )
        if self.supported not in (None, self.process):
            yield (
                "The data supports the power law, in which the rate follows the machine's age, "
                "far more than renewal. Use the power-law process."
                if renewal
                else "The data supports renewal far more than the power law: the rate follows the "
                "time since the last repair. A trend found here may be false; use renewal."
            )
        elif check.missed:
            i = check.worst
            yield (
                f"{name} misses the data: from the age {_rounded(check.edges[i])} to "
                f"{self.in_words(check.edges[i + 1])} it expects {check.expected[i]:,.1f} "
                f"repairs, and there were {check.observed[i]:,.0f}. The present rate and the "
                "forecast may be well off. If something changed near the age "
                f"{self.in_words(check.change)}, fit only the ages after it."
            )
        if self.rates == "common" and (self.probability_machines_differ or 0) >= CLEAR:
            advice = "The power law can give each" if renewal else "Give each"
            yield (
                "The machines differ more than a common rate allows, so the intervals are too "
                f"narrow, above all for single machines. {advice} machine its own rate."
            )
        if (repairs := self._fitted.n_repairs) < _FEW_REPAIRS:
            yield (
                f"With only {repairs} repair{'s' * (repairs > 1)} to fit, the prior decides much "
                "of the shape. Add machines, or watch for longer."
            )

    def __repr__(self) -> str:
        low, median, high = self.shape.ppf([0.05, 0.5, 0.95])
        return (
            f"<{self.process.capitalize()} process for {self.histories.describe()}: shape "
            f"{median:.3g}, 90% interval {low:.3g} to {high:.3g}>"
        )


def _rounded(age: float) -> str:
    return f"{float(f'{age:.3g}'):,.12g}"


def supported_process(evidence: Evidence) -> str | None:
    if evidence.renewal is None or 1 - CLEAR < evidence.renewal < CLEAR:
        return None
    return PROCESSES[evidence.renewal > 0.5]


def usual_rates(seen: Histories, process: str) -> str:
    return "own" if process == "power-law" and seen.n_machines > 1 else "common"


def usual_horizon(seen: Histories) -> float:
    year = a_year(seen.unit)
    if year and year <= seen.ends.max() - seen.starts.min():
        return year
    lengths = seen.ends - seen.starts
    return float(f"{np.median(lengths[lengths > 0]) / 4:.1g}")


def watched_after(seen: Histories, after: float) -> Histories:
    """The histories from this age on, which must hold a repair and some running."""
    if not (seen.ends > seen.starts).any():
        raise InputError("No machine was watched for any time. Check the ages.", "data")
    last = seen.until[seen.repairs > 0].max()
    if after >= last or not (seen.ends > np.maximum(seen.starts, after)).any():
        raise InputError(
            f"No repair is left after the age {after:,.6g}; the last was at {last:,.6g}. Choose "
            "an earlier age.",
            "after",
        )
    return seen.after(after)


def fit_repairs(
    data: LifeData,
    process: str = "power-law",
    *,
    rates: str | None = None,
    after: float = 0.0,
    column: str | None = None,
) -> RepairFit:
    """Fit a process to the histories of repaired machines.

    Parameters
    ----------
    data : LifeData
        Repair histories, from `repair_data` or a file.
    process : {"power-law", "renewal"}
        A repair leaves the machine as old as it was (Crow-AMSAA), or makes it as good as new,
        with Weibull gaps.
    rates : {"own", "common"}, optional
        Whether each machine has its own multiple of the rate. The default is "own" for the power
        law with several machines, and "common" otherwise.
    after : float
        Leave out what happened up to this age.
    column : str, optional
        The covariate that names the machines. By default it is found from the rows.

    Returns
    -------
    RepairFit
        With `shape`, `probability_worse`, `mtbf`, `forecast(horizon)`, `other` and `warnings`.
    """
    if not isinstance(process, str) or process not in PROCESSES:
        raise InputError(
            f"process must be 'power-law' or 'renewal', not {process!r:.60}.", "process"
        )
    if rates is not None and (not isinstance(rates, str) or rates not in RATES):
        raise InputError(f"rates must be 'own' or 'common', not {rates!r:.60}.", "rates")
    seen = watched_after(Histories.of(data, column), positive(after, "after", or_zero=True))
    usual = usual_rates(seen, process)
    if rates == "own" != usual:
        raise InputError("Own rates need the power-law process and several machines.", "rates")
    return RepairFit(seen, process, rates or usual)
