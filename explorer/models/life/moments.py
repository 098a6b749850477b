"""The orders from which a life model's quantities have no posterior moments.

No finite sum can show these. A shape whose prior reaches 0 makes a quantile exp(c/shape) times
the stated level, and no amount of data outweighs that.
"""

import math
from dataclasses import dataclass

from explorer.data.life import LifeData
from explorer.models.life.own_families import SciPyFamily
from explorer.models.life.populations import DefectiveAndWearOut, Single
from explorer.models.life.priors import Belief, Part, Priors
from explorer.models.priors import Beta, Gamma, Prior

#: An order, and why there are no moments from it on.
Limit = tuple[float, str]
NO_LIMIT: Limit = math.inf, ""
_LAST_HAZARD = 1e300


@dataclass(frozen=True)
class Moments:
    law: Single
    priors: Priors
    data: LifeData

    def of_level(self, part: Part) -> Limit:
        """The scale's, or the location's."""
        tails = self.law.family.tails
        if part.level is None or part.level.kind == "parameter":
            return NO_LIMIT
        return self._of_part(part, min(tails.hazard_at_scale if tails else 0, _LAST_HAZARD))

    def of_quantile(self, share: float) -> Limit:
        """The B-life's."""
        if type(self.law) is Single:
            return self._of_part(self.priors.parts[0], -math.log1p(-share))
        if self.law.name == "defective" and _least(self.priors.share) <= share:
            return 0.0, "too few units may be defective for that share ever to fail"
        return min(self._of_part(part, _LAST_HAZARD) for part in self._lasting)

    def of_life(self) -> Limit:
        """A new unit's life's."""
        if self.law.name == "defective" and _least(self.priors.share) < 1:
            return 0.0, "a unit that is not defective never fails"
        family, limits = self.law.family, []
        for part in self._lasting:
            limits.append(self._of_part(part, _LAST_HAZARD))
            order = math.inf
            if isinstance(family, SciPyFamily) and _is_known(part):
                order = family.moments_below({n: _least(b) for n, b in part.others.items()})
            elif family.tails and family.tails.power_at_infinity:
                order = self._least_power(part)
            elif not family.tails:
                limits.append(self._unstated)
            limits.append((order, f"the reliability may fall only like t^-{order:.3g}"))
        return min(limits)

    @property
    def _lasting(self) -> tuple[Part, ...]:
        """The parts that decide the longest lives."""
        parts = self.priors.parts
        return parts[1:] if isinstance(self.law, DefectiveAndWearOut) else parts

    @property
    def _unstated(self) -> Limit:
        return 0.0, f"the {self.law.family.title} family does not say which moments exist"

    def _least_power(self, part: Part) -> float:
        tails = self.law.family.tails
        return _least(part.others[tails.spread]) if tails and tails.spread else 1.0

    def _of_part(self, part: Part, total: float) -> Limit:
        """For the age at which the part's cumulative hazard is `total`."""
        tails, level = self.law.family.tails, part.level
        if tails is None or level is None:
            plain = level is not None and level.kind != "hazard" and _is_known(part)
            return NO_LIMIT if plain else self._unstated
        held = {"parameter": tails.hazard_at_scale, "quantile": math.exp(min(level.log_place, 700))}
        up_to = _least(level.belief) if level.kind == "hazard" else held[level.kind]
        if (power := self._least_power(part)) == 0 and total > up_to * (1 + 1e-12):
            return 0.0, f"the prior lets the {tails.spread} come near 0; use the median"
        prior = level.belief
        if level.kind == "hazard" and tails.power_at_zero and _least(prior) == 0:
            # Only failures without right truncation speak against a hazard near 0.
            data = self.data
            failed = data.count[~data.is_suspension & (data.truncation_ages == math.inf)].sum()
            if isinstance(prior, Gamma | Beta):
                order = power * ((prior.a if isinstance(prior, Gamma) else prior.p) + failed)
                return order * (1 - 1e-12), (
                    f"with so few failures, moments exist only below the order {order:.3g}"
                )
        return NO_LIMIT


def _least(belief: Belief | None) -> float:
    return belief.support()[0] if isinstance(belief, Prior) else belief or 0.0


def _is_known(part: Part) -> bool:
    return not any(isinstance(belief, Prior) for belief in part.others.values())
