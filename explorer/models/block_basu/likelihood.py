"""The likelihood: Achcar and Leandro (1998), equations (2.1) and (3.3), with right censoring."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.data.paired import PairedData
from explorer.models.pairs.kernel import Exposures
from explorer.models.pairs.shares import FIRST, ONLY_1, ONLY_2, OWN, SECOND, TOTAL, RateSum
from explorer.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Staggered:
    """Pairs in which one component left the test `gaps` before the other was last seen.

    It may have failed unseen in between. Each such pair has the extra factor
    1 + λ3 (1 - exp(-λ_lost gap))/base, where the base is the other's own rate if that one then
    failed, and λ12 if not.
    """

    lost: int
    other_failed: bool
    gaps: Array
    log_stresses: Array


@dataclass(frozen=True, eq=False)
class Likelihood:
    """exp(P drift) Π (a sum of rates)^power exp(-U(P)·λ), times the staggered pairs' factors.

    The rates are those at the stress exp(log_centre), and stresses are measured against it.
    """

    powers: dict[RateSum, float]
    exposures: Exposures
    drift: float
    log_centre: float
    staggered: tuple[Staggered, ...]

    @classmethod
    def of(cls, data: PairedData, accelerated: bool) -> "Likelihood":
        x, y, x_failed, y_failed = data.x, data.y, data.x_failed, data.y_failed
        logs = np.log(data.stress) if accelerated and data.stress is not None else 0 * x
        failures = x_failed.astype(int) + y_failed
        log_centre = float(np.average(logs, weights=failures + 1e-3)) if logs.size else 0.0
        logs = logs - log_centre
        # A tie counts as x > y, as in the paper.
        x_first = x_failed & np.where(y_failed, x < y, x <= y)
        y_first = y_failed & (y <= x)
        staggered, unseen = [], []
        for lost, (gap, left, other_failed) in enumerate(
            [(y - x, ~x_failed, y_failed), (x - y, ~y_failed, x_failed)]
        ):
            unseen.append(left & (gap > 0) & other_failed)
            for failed in (False, True):
                if (rows := left & (gap > 0) & (other_failed == failed)).any():
                    staggered.append(Staggered(lost, failed, gap[rows], logs[rows]))
        first, second = int((x_first | unseen[1]).sum()), int((y_first | unseen[0]).sum())
        powers: dict[RateSum, float] = {
            ONLY_1: first,
            ONLY_2: second,
            FIRST: int((y_first & x_failed).sum()),
            SECOND: int((x_first & y_failed).sum()),
            OWN: -first - second,
            TOTAL: first + second,
        }
        exposures = Exposures.of(logs, np.array([x, y, np.maximum(x, y)]))
        return cls(powers, exposures, float(failures @ logs), log_centre, tuple(staggered))

    def log(self, rates: Array, power: complex) -> complex:
        """The log likelihood. It is analytic, so that a complex step gives its derivatives."""
        exposures = self.exposures.weights @ np.exp(power * self.exposures.log_bases)
        total = power * self.drift - rates @ exposures
        total += sum(k * np.log(rates[list(part)].sum()) for part, k in self.powers.items() if k)
        for rows in self.staggered:
            base = rates[1 - rows.lost] if rows.other_failed else rates[0] + rates[1]
            gaps = rows.gaps * np.exp(power * rows.log_stresses)
            total += np.log(1 - rates[2] * np.expm1(-rates[rows.lost] * gaps) / base).sum()
        return total

    def shift(self, stress: float) -> float:
        """The log of a stress, against the centre."""
        return math.log(stress) - self.log_centre
