"""The mean cumulative function: the repairs per machine up to each age, with no model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from explorer.analyses.repairs.histories import Histories
from explorer.data.life import LifeData
from explorer.errors import probability
from explorer.numerics.arrays import Array, elementwise

if TYPE_CHECKING:
    import pandas as pd

#: With fewer machines the robust variance is too unsteady to stand alone.
FEW_MACHINES = 10


@dataclass(frozen=True, eq=False)
class MeanCumulativeFunction:
    """Steps at the repair `ages`. Call it for the value at any age."""

    ages: Array
    mean: Array
    standard_error: Array
    #: Pointwise limits at `level`, symmetric in the logarithm.
    lower: Array
    upper: Array
    #: The machines that were being watched.
    at_risk: Array
    level: float
    #: The age from which repairs are counted: 0, unless every machine was first watched later.
    start: float

    def __call__(self, age: ArrayLike) -> Any:
        steps = np.r_[0, self.mean]
        return elementwise(lambda t: steps[np.searchsorted(self.ages, t, "right")], age, "age")

    def summary(self) -> "pd.DataFrame":
        """One row for each repair age."""
        import pandas as pd

        names = "at_risk", "mean", "standard_error", "lower", "upper"
        return pd.DataFrame({n: getattr(self, n) for n in names}, pd.Index(self.ages, name="age"))

    def __repr__(self) -> str:
        return f"<Mean cumulative function: {self.mean[-1]:.4g} repairs by age {self.ages[-1]:g}>"


def mean_cumulative_function(
    data: LifeData, level: float = 0.9, *, column: str | None = None
) -> MeanCumulativeFunction:
    """Nelson's estimate of the mean number of repairs per machine, with robust limits.

    The variance is that of Lawless and Nadeau (1995, Technometrics 37, 158-168), which holds
    however machines differ. With fewer than ten machines it is at least the Poisson variance.

    Parameters
    ----------
    data : LifeData
        Repair histories, from `repair_data` or a file.
    level : float
        The confidence of the limits.
    column : str, optional
        The covariate that names the machines. By default it is found from the rows.

    Returns
    -------
    MeanCumulativeFunction
    """
    return mean_function_of(Histories.of(data, column), probability(level, "level"))


def mean_function_of(seen: Histories, level: float) -> MeanCumulativeFunction:
    rows = seen.repairs > 0
    machine, repairs = seen.machine[rows], seen.repairs[rows]
    ages, step = np.unique(seen.until[rows], return_inverse=True)
    # A machine is watched from step `first` up to, but not at, step `last`.
    first, last = (np.searchsorted(ages, x, "right") for x in (seen.starts, seen.ends))
    np.minimum.at(first, machine, step)

    def so_far(steps: Array, values: Array) -> Array:
        return np.cumsum(np.bincount(steps, values, ages.size + 1))[:-1]

    at_risk = so_far(first, seen.copies) - so_far(last, seen.copies)
    rises = np.bincount(step, repairs) / at_risk
    # A watched machine's residual is its own sum less `shared`; after its end it stays as it is.
    shared = np.cumsum(rises / at_risk)
    before, jumps = np.r_[0, shared], repairs / at_risk[step]
    totals = np.bincount(machine, jumps, first.size)
    own = np.cumsum(jumps) + (before[first] - np.cumsum(totals) + totals)[machine]
    opening, closing = before[first], before[first] + totals

    def watched(power: int) -> Array:
        changes = so_far(step, own**power - (own - jumps) ** power)
        ends = so_far(last, seen.copies * closing**power)
        return so_far(first, seen.copies * opening**power) + changes - ends

    variance = watched(2) - 2 * shared * watched(1) + at_risk * shared**2
    variance += so_far(last, seen.copies * (closing - before[last]) ** 2)
    variance = np.maximum(variance, shared if seen.n_machines < FEW_MACHINES else 0)
    mean, error = np.cumsum(rises), np.sqrt(variance)
    factor = np.exp(ndtri((1 + level) / 2) * error / mean)
    start = float(seen.starts.min())
    return MeanCumulativeFunction(
        ages, mean, error, mean / factor, mean * factor, at_risk.astype(np.int64), level, start
    )
