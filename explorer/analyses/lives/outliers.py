"""A single unit that lies far from all the others, as a slipped digit does."""

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.life import LifeModel

_FEWEST_FAILURES = 6
# The chance that the most extreme of so many units would lie as far out.
_LEVEL = 0.01


def without_unit(data: LifeData, row: int) -> LifeData:
    return data.take(np.delete(np.arange(data.lower.size), row))


def outlying_row(data: LifeData) -> int | None:
    """The earliest failure or the oldest unit, if the rest rule it out as Weibull and lognormal."""
    failed = np.flatnonzero(~data.is_suspension)
    if data.count[failed].sum() < _FEWEST_FAILURES or data.truncation is not None:
        return None
    first, last = int(failed[np.argmin(data.upper[failed])]), int(np.argmax(data.lower))
    for row, ages in (
        (last, data.lower),
        (first, np.where(data.is_suspension, np.inf, data.upper)),
    ):
        others = np.delete(ages, row)
        gap = ages[row] / max(others.max(), 1e-300) if row == last else others.min() / ages[row]
        if data.count[row] == 1 and gap > 2 and _is_ruled_out(data, row, row == last):
            return row
    return None


def _is_ruled_out(data: LifeData, row: int, late: bool) -> bool:
    rest = without_unit(data, row)
    for family in ("weibull", "lognormal"):
        try:
            life = LifeModel.default(rest, family).fit(rest).predictive
        except InputError:
            return False
        chance = life.sf(data.lower[row]) if late else life.cdf(data.upper[row])
        if chance * data.n_units > _LEVEL * life.sf(data.entry_ages[row]):
            return False
    return True
