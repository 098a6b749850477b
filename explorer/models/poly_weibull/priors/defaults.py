"""The default prior: weak, and the same in any unit of time."""

from collections.abc import Iterable

from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.models.anchors import oldest_age, telling
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.priors import Beta, LogNormal, Prior

MAX_CAUSES = 5
# With σ = 1, intervals for B10 cover too seldom when the shape is 0.5 and failures are few.
ANY_SHAPE = LogNormal(1.5, 1.4)
# Causes that the data does not name need firmer shapes to be told apart.
HIDDEN_SHAPE = LogNormal(1.5, 1.0)
EARLY_SHAPE = Beta(2, 2, 0.1, 1.0)
WEAR_OUT_SHAPE = LogNormal(2.0, 1.2, shift=1.0)
_A, _B = 0.5, 0.05
_FEW_FAILED, _LEAST_A = 0.2, 0.1


def default_causes(data: LifeData, causes: int | Iterable[str] | None) -> list[Cause]:
    """See `PolyWeibull.default`."""
    if not data.lower.size:
        raise InputError(
            "The default prior takes its time scale from the data, which is empty. Add a unit, "
            "or state the causes yourself.",
            "data",
        )
    # Past the oldest age reached, the cumulative hazard may be far more than the prior allows.
    rows = telling(data)
    reference = oldest_age(rows)
    # When few units have failed, wear-out may lie far beyond the test. The full a would put it
    # just past the last time seen, and make intervals for later life too short.
    failed = 1 - rows.n_suspensions / rows.n_units
    wear_out_a = min(max(_A * failed / _FEW_FAILED, _LEAST_A), _A)
    return [
        Cause(shape, wear_out_a if shape is WEAR_OUT_SHAPE else _A, _B, name, reference)
        for name, shape in _shapes(data, causes)
    ]


def _shapes(data: LifeData, causes: int | Iterable[str] | None) -> list[tuple[str | None, Prior]]:
    names: list[str | None] = list(data.cause_names)
    if isinstance(causes, Iterable) and not isinstance(causes, str):
        names, causes = list(causes), None
        if not names:
            raise InputError("causes must be a number or a list of at least one name.", "causes")
    if causes is None and len(names) > MAX_CAUSES:
        raise InputError(
            f"There are {len(names)} named causes, and at most {MAX_CAUSES} can be fitted. Give "
            "the rarest ones a common name, or pass causes=1 to ignore the names.",
            "causes",
        )
    count = max(len(names), 1) if causes is None else whole(causes, "causes", 1, MAX_CAUSES)
    if count == 1 < len(names):
        return [(None, ANY_SHAPE)]
    if count < len(names):
        raise InputError(
            f"The data names {len(names)} causes, more than the {count} asked for. Ask for them "
            "all, or drop the names with data.replace(causes=None).",
            "causes",
        )
    if count == 2 and not names:
        return [("early", EARLY_SHAPE), ("wear-out", WEAR_OUT_SHAPE)]
    unnamed = (None, ANY_SHAPE if count == 1 else HIDDEN_SHAPE)
    return [*((name, ANY_SHAPE) for name in names), *[unnamed] * (count - len(names))]
