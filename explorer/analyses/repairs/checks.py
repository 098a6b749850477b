"""Whether the process misses the repairs, whether machines differ, and which reading fits."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, expit, kl_div, pdtr

from explorer.analyses.repairs.histories import Histories
from explorer.analyses.repairs.process import ProcessTarget, clocks
from explorer.decisions.fit_checks import MISFIT_LEVEL
from explorer.numerics.arrays import Array

_MOST_SPANS, _FEWEST_SPANS, _REPAIRS_PER_SPAN = 8, 3, 5
# In a large fleet, a miss below this share of a span's repairs is clear but of no consequence.
_SLIGHT = 0.05


@dataclass(frozen=True, eq=False)
class AgeCheck:
    """Repairs seen against repairs expected, in spans of age."""

    #: From the Poisson deviance; None with too few repairs to tell.
    p_value: float | None
    edges: Array
    observed: Array
    expected: Array
    #: The total time for which machines were watched in each span.
    watched: Array
    unit: str

    @property
    def missed(self) -> bool:
        large = (abs(self.observed - self.expected) > _SLIGHT * self.expected).any()
        return bool(self.p_value is not None and self.p_value < MISFIT_LEVEL and large)

    @property
    def worst(self) -> int:
        """The span with the largest deviance."""
        return int(np.argmax(kl_div(self.observed, self.expected)))

    @property
    def change(self) -> float:
        """The inner edge at which the rate of repairs jumps the most."""
        log_rates = np.log(self.observed / self.watched)
        return float(self.edges[1 + np.argmax(abs(np.diff(log_rates)))])


def age_check(
    seen: Histories, process: str, shape: float, log_scale: float, spread: float
) -> AgeCheck:
    """At these parameters, a span expects the hazard that the machines met in it."""
    since, until = clocks(seen, process)
    weights = seen.copies[seen.machine]

    def hazard(clock: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.exp(shape * (np.log(clock) - log_scale))

    met = np.bincount(seen.machine, hazard(until) - hazard(since))
    factors = ((1 + spread**2 * seen.counts) / (1 + spread**2 * met))[seen.machine]
    edges = _edges(seen)
    run = [np.clip(edge - seen.since, 0, seen.until - seen.since) for edge in edges]
    expected = np.diff([(weights * factors) @ hazard(since + time) for time in run])
    # Medians of the parameters need not give back the total, which the fit itself matches.
    expected = np.maximum(expected * seen.n_repairs / max(expected.sum(), 1e-300), 1e-9)
    span = np.searchsorted(edges[1:-1], seen.until)
    observed = np.bincount(span, seen.repairs, expected.size)
    p_value = None
    if expected.size >= _FEWEST_SPANS:
        # The shape of the power law is fitted to these very ages; that of renewal is not.
        freedom = expected.size - 1 - (process == "power-law")
        p_value = float(chdtrc(freedom, 2 * kl_div(observed, expected).sum()))
    watched = np.maximum(np.diff([weights @ time for time in run]), 1e-9 * np.diff(edges))
    return AgeCheck(p_value, edges, observed, expected, watched, seen.unit)


def _edges(seen: Histories) -> Array:
    """Spans with about equal numbers of repairs, parted midway between two repair ages."""
    rows, first, last = seen.repairs > 0, seen.starts.min(), seen.ends.max()
    ages, place = np.unique(seen.until[rows], return_inverse=True)
    totals = np.cumsum(np.bincount(place, seen.repairs[rows]))
    spans = int(np.clip(totals[-1] // _REPAIRS_PER_SPAN, 1, _MOST_SPANS))
    cuts = np.unique(np.searchsorted(totals, totals[-1] * np.arange(1, spans) / spans))
    cuts = cuts[cuts < ages.size - 1]
    return np.r_[first, (ages[cuts] + ages[cuts + 1]) / 2, last]


def poisson_limits(means: Array, level: float) -> tuple[Array, Array]:
    """The central interval of a Poisson count with each mean."""
    steps = np.linspace(-5, 5, 401)
    counts = np.maximum(np.round(means[:, None] + np.sqrt(means[:, None] + 1) * steps), 0)
    below, rows = pdtr(counts, means[:, None]), np.arange(means.size)
    low, high = (np.argmax(below >= q, axis=1) for q in ((1 - level) / 2, (1 + level) / 2))
    return counts[rows, low], counts[rows, high]


class Evidence:
    """Probabilities of the readings, from even odds.

    Each reading is weighed both with a common rate and with own rates, since machines that merely
    differ have gaps that look like renewal with early failures.
    """

    def __init__(self, seen: Histories) -> None:
        known = seen.with_known_gaps()
        logs = {"power-law": _log_evidences(seen, "power-law")}
        #: That renewal rather than the power law made the data; None if renewal cannot be fitted.
        self.renewal: float | None = None
        if can_renew(known):
            logs["renewal"] = _log_evidences(known, "renewal")
            rival = logs["power-law"] if known is seen else _log_evidences(known, "power-law")
            totals = [np.logaddexp.reduce(each) for each in (logs["renewal"], rival)]
            self.renewal = float(expit(totals[0] - totals[1]))
        #: By process, that machines have their own rates; None for one machine.
        self.differ = {
            process: float(expit(each[1] - each[0])) if len(each) > 1 else None
            for process, each in logs.items()
        }


def can_renew(known: Histories) -> bool:
    """Whether a whole gap, from new or from a repair to the next repair, was seen."""
    return bool(((known.repairs > 0) & (known.until > known.since)).any())


def _log_evidences(seen: Histories, process: str) -> list[float]:
    ways = [False, True][: 1 + (seen.n_machines > 1)]
    return [ProcessTarget(seen, process, own).rough_log_evidence() for own in ways]
