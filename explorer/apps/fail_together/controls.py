"""The page's settings, and the model and data that they describe."""

from functools import lru_cache

from explorer.apps._pairs import censoring_group, decision_group, longest_time
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.data.examples.lu import motor_components, motors
from explorer.data.paired import PairedData
from explorer.errors import InputError
from explorer.models.marshall_olkin import MarshallOlkin, MarshallOlkinPair
from explorer.models.priors import LogNormal, Prior
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

# Simulated components are like those of the motors, so that the separate tests apply to them too.
TRUE_SHAPE, TRUE_SCALE = 3.0, 34.0


def is_simulated(settings: Settings, data: PairedData | None) -> bool:
    return data is None and settings.sample == "simulated"


@lru_cache(maxsize=4)
def _simulate(common: float, size: int, seed: int) -> PairedData:
    total = 2 / (1 + common) / TRUE_SCALE**TRUE_SHAPE
    own = total * (1 - common) / 2
    pairs = MarshallOlkinPair(own, own, total * common, TRUE_SHAPE).simulate(
        size, seed, unit="weeks"
    )
    return pairs.replace(labels=motors().labels)


def full_data(settings: Settings, data: PairedData | None) -> PairedData:
    if is_simulated(settings, data):
        return _simulate(settings.true_common / 100, settings.size, settings.seed)
    if data is None:
        return motors()
    levels = data.stress_levels
    chosen = 0 < settings.level <= len(levels)
    return data.select(data.stress == levels[settings.level - 1]) if chosen else data


def _level_span(settings: Settings, data: PairedData | None) -> Span:
    return Span(0, max(0 if data is None else len(data.stress_levels), 1), 0, clamp=True)


def _shape_prior(settings: Settings, data: PairedData | None) -> float | Prior:
    median, spread = settings.shape_median, settings.shape_spread
    if settings.shape == "range":
        return LogNormal(median * 5 / 6, spread, shift=median / 6) if spread > 0.005 else median
    own = full_data(settings, data)
    tests = motor_components() if data is None else (own.component(1), own.component(2))
    try:
        return MarshallOlkin.from_components(*tests, weighting=settings.shape).shape
    except InputError as error:
        raise InputError(f"{error} Choose “a range”.", "shape") from None


def model(settings: Settings, data: PairedData | None) -> MarshallOlkin:
    """Lu's prior from the separate tests where there are some, and else the weak default."""
    shape = _shape_prior(settings, data)
    if data is None and settings.tests >= 0.05:
        return MarshallOlkin.from_components(*motor_components(), shape, weight=settings.tests)
    return MarshallOlkin.default(full_data(settings, data), shape)


def _age_span(share: float, settings: Settings, data: PairedData | None) -> Span:
    full = full_data(settings, data)
    longest = longest_time(full)
    return Span(
        rounded(longest / 50), rounded(1.5 * longest), rounded(share * longest, 2), unit=full.unit
    )


GROUPS = [
    Group(
        "Pairs",
        [
            Choice(
                "sample", "sample", "motors", {"motors": "ten motors", "simulated": "simulated"}
            ),
            Slider(
                "size",
                "number of pairs",
                100,
                2,
                1000,
                log=True,
                integer=True,
                when=lambda s: s.sample == "simulated",
            ),
            Slider(
                "true_common",
                "truly fail together",
                30.0,
                0,
                95,
                step=1,
                unit="%",
                when=lambda s: s.sample == "simulated",
            ),
            Slider(
                "seed",
                "sample number",
                1,
                1,
                100,
                integer=True,
                when=lambda s: s.sample == "simulated",
            ),
            Slider(
                "tests",
                "weight of the separate tests",
                1.0,
                0,
                5,
                step=0.1,
                help="At 1, ten phase and nine ground insulations tested alone. At 0, a weak "
                "prior instead.",
            ),
        ],
        example_only=True,
    ),
    Group(
        "Your pairs",
        [
            Slider(
                "level",
                "stress level (0: all)",
                0,
                0,
                10**6,
                integer=True,
                span=_level_span,
                help="If the pairs ran at several stresses: 1 is the lowest.",
            )
        ],
        own_only=True,
    ),
    Group(
        "Prior of the shape β",
        [
            Choice(
                "shape",
                "β is",
                "range",
                {
                    "range": "a range",
                    "size": "two estimates, by size",
                    "precision": "two estimates, by precision",
                },
                help="Lu lets β be one of the two components' own estimates.",
            ),
            Slider(
                "shape_median",
                "median β",
                None,
                0.2,
                20,
                log=True,
                when=lambda s: s.shape == "range",
                span=lambda s, data: Span(0.5, 10, 3.0 if data is None else 1.5),
            ),
            Slider(
                "shape_spread",
                "spread of log β",
                None,
                0,
                1.2,
                step=0.05,
                when=lambda s: s.shape == "range",
                span=lambda s, data: Span(0, 1.2, 0.25 if data is None else 1.0),
                help="0 is a known shape. β is never below a sixth of its median.",
            ),
        ],
    ),
    censoring_group(full_data),
    decision_group(lambda s, data: _age_span(0.3, s, data), ["pair"]),
    Group(
        "One has failed",
        [
            Slider(
                "other_failed",
                "component 2 failed at",
                None,
                LEAST_TIME,
                MOST_TIME,
                log=True,
                span=lambda s, data: _age_span(0.6, s, data),
            ),
        ],
        tabs=["components"],
    ),
]
