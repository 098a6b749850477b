"""The chosen confidence level and its sides: the controls, and intervals in words and bands."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

from explorer.apps._answers import earned_digits
from explorer.apps._sentences import LEVEL, with_interval
from explorer.charts.words import number, percent, percent_with_interval
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.order_statistics import row_quantiles
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

Ends = tuple[float, float]

# fmt: off
CONFIDENCE = Group("Confidence", [
    # Past 99%, too few posterior points lie beyond a bound to fix it.
    Slider("level", "confidence level", 100 * LEVEL, 60, 99, step=0.5, unit="%",
           help="Of the intervals and bands, and what a verdict needs."),
    Choice("bounds", "bounds", "both", {"both": "two-sided", "lower": "lower", "upper": "upper"},
           help="A lower bound on life is an upper bound on failures."),
])
TEST_CONFIDENCE = Slider(
    "confidence", "confidence wanted", None, 50, 99.9, step=0.1, unit="%",
    span=lambda settings, data: Span(50, 99.9, settings.level, unit="%"),
    help="How probable the requirement must be once the test is passed. It starts at the "
         "confidence level.",
)
# fmt: on


# A slider step leaves most figures as they were, so their ends and words are kept.
@lru_cache(maxsize=64)
def _sample_ends(law: Sample, level: float) -> Ends:
    return law.interval(level)


_percent_with_interval = lru_cache(maxsize=64)(percent_with_interval)


@dataclass(frozen=True)
class Bounds:
    """`sides` is "both", "lower" or "upper"."""

    level: float = LEVEL
    sides: str = "both"

    @classmethod
    def of(cls, settings: Settings) -> "Bounds":
        return cls(settings.level / 100, settings.bounds)

    @property
    def on_failures(self) -> "Bounds":
        """For a figure that rises as life falls: failures, hazards and costs."""
        return Bounds(self.level, {"lower": "upper", "upper": "lower"}.get(self.sides, "both"))

    @property
    def central(self) -> float:
        """The level of the two-sided interval that has the same ends."""
        return self.level if self.sides == "both" else 2 * self.level - 1

    @property
    def percent(self) -> str:
        return f"{number(100 * self.level, 4, trim=True)}%"

    @property
    def name(self) -> str:
        return f"{self.percent} {'interval' if self.sides == 'both' else f'{self.sides} bound'}"

    @property
    def band(self) -> str:
        return f"{self.percent} {'credible' if self.sides == 'both' else 'one-sided'} band"

    @property
    def note(self) -> str:
        kind = "intervals" if self.sides == "both" else "one-sided bounds"
        return f"Figures in brackets are {self.percent} {kind}."

    def ends(self, law: Distribution) -> Ends:
        """Both ends, of which a one-sided bound shows one."""
        central = self.central
        return _sample_ends(law, central) if isinstance(law, Sample) else law.interval(central)

    def reach(self, law: Distribution) -> Ends:
        """The ends of a bar. A one-sided one starts at the median."""
        low, high = self.ends(law)
        return (
            law.median() if self.sides == "upper" else low,
            law.median() if self.sides == "lower" else high,
        )

    def spread(self, values: Array) -> Array:
        """A band's lower edge, median and upper edge, over the lives along the last axis."""
        tail = round((1 - self.central) / 2, 12)
        low, high = (
            0.5 if self.sides == "upper" else tail,
            0.5 if self.sides == "lower" else 1 - tail,
        )
        return row_quantiles(values, [low, 0.5, high])

    def words(self, ends: Ends, write: Callable[[float], str] = number) -> str:
        """'810 to 1,800', 'at least 900' or 'at most 1,600'."""
        low, high = map(write, ends)
        one_sided = {"lower": f"at least {low}", "upper": f"at most {high}"}
        return one_sided.get(self.sides, f"{low} to {high}")

    def digits(self, law: Distribution) -> int:
        return earned_digits(*self.ends(law))

    def clause(self, law: Distribution, unit: str = "") -> str:
        """'90% interval 810 to 1,800 hours' or '90% lower bound 900 hours'."""
        low, high = (number(end, self.digits(law)) for end in self.ends(law))
        ends = {"lower": low, "upper": high}.get(self.sides, f"{low} to {high}")
        return f"{self.name} {ends} {unit}".rstrip()

    def figure(self, law: Distribution) -> str:
        """'1,200 (810 to 1,800)'. A value that is fixed stands alone."""
        low, high = self.ends(law)
        if math.isinf(low):
            return "never"
        if high - low <= 1e-9 * abs(low):
            return number(low, trim=True)
        if self.sides == "both":
            return with_interval(law, self.level)
        write = partial(number, digits=earned_digits(low, high))
        return f"{write(law.median())} ({self.words((low, high), write)})"

    def share(self, estimate: float, ends: Ends) -> str:
        """'79% (71% to 86%)'."""
        if (
            len({percent(value) for value in (estimate, *ends)}) == 1
            and not 0.001 < estimate < 0.999
        ):
            return percent(estimate)
        if self.sides == "both":
            return _percent_with_interval(estimate, *ends)
        return f"{percent(estimate)} ({self.words(ends, percent)})"


#: Two-sided, at 90%.
USUAL = Bounds()
