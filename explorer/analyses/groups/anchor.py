"""The prior on how long a group lasts. It is the same for every group."""

import math

from explorer.models.life.ages import Ages
from explorer.models.priors import LogNormal


def life_prior(ages: Ages) -> tuple[float, LogNormal]:
    """A percentage inside all the data together, and a wide prior for each group's B-life there.

    A prior that took its time scale from a group's own units would call a group bad because it
    has not yet run long.
    """
    failed = -math.expm1(-ages.hazard_by(ages.typical))
    return float(f"{100 * min(max(failed, 1e-5), 0.63):.2g}"), LogNormal(ages.typical, 4.0)
