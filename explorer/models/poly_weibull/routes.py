"""The routes to the posterior by name, and the choice among them."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, whole
from explorer.models.poly_weibull.exact.posterior import ExactPosterior, exact_cost
from explorer.models.poly_weibull.exact.recursion import count_states
from explorer.models.poly_weibull.exposure import check_shapes_bounded
from explorer.models.poly_weibull.observations import (
    check_time_scales,
    is_conjugate,
    other_time_scales,
    possible_causes,
)
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.quadrature.on_engine import (
    EngineQuadraturePosterior,
    engine_takes,
)
from explorer.models.poly_weibull.quadrature.posterior import LIMITS, OutOfReach, ShapeGridPosterior
from explorer.models.poly_weibull.samplers.collapsed import CollapsedPosterior
from explorer.models.poly_weibull.samplers.gibbs import GibbsPosterior
from explorer.models.poly_weibull.samplers.importance import ImportancePosterior
from explorer.models.poly_weibull.samplers.latent import LatentPosterior
from explorer.models.posterior import check_method, check_options

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

Route = Callable[..., PolyWeibullPosterior]

_QUICK_EXACT_COST = 3 * 10**6
_QUICK_GRID_LIMITS = 500_000, 10**8
# Past this, some 1,000 failures, the engine is quicker for one known and one unknown shape.
_SMALL_GRID_LIMITS = 500_000, 32 * 10**6


def _is_gamma_mixture(model: "PolyWeibull", data: LifeData) -> bool:
    """Given the shapes. The recursion cannot share out a weighted failure among causes."""
    if not is_conjugate(data) or any(cause.b_life for cause in model.causes):
        return False
    if data.count.dtype.kind != "f":
        return True
    split = data.is_failure & (data.count % 1 > 0)
    return bool((possible_causes(data, model.causes)[split].sum(axis=1) == 1).all())


def _quadrature(
    model: "PolyWeibull", data: LifeData, limits: tuple[int, int] = LIMITS
) -> PolyWeibullPosterior:
    """The grid of shapes over the exact recursion where that is quicker, and else the engine's."""
    if not _is_gamma_mixture(model, data):
        return EngineQuadraturePosterior(model, data)
    if engine_takes(model):
        continuous = any(cause.has_continuous_shape for cause in model.causes)
        with suppress(OutOfReach):
            small = _SMALL_GRID_LIMITS if continuous else _QUICK_GRID_LIMITS
            return ShapeGridPosterior(model, data, small)
        with suppress(OutOfReach):
            return EngineQuadraturePosterior(model, data)
    return ShapeGridPosterior(model, data, limits)


_SAMPLERS: dict[str, Route] = {
    "gibbs": GibbsPosterior,
    "collapsed": CollapsedPosterior,
    "latent": LatentPosterior,
}
_ROUTES: dict[str, Route] = {
    "exact": ExactPosterior,
    "quadrature": _quadrature,
    "importance": ImportancePosterior,
    **_SAMPLERS,
}


def fit(
    model: "PolyWeibull", data: LifeData, method: str, seed: int | None, options: dict[str, Any]
) -> PolyWeibullPosterior:
    """See `PolyWeibull.fit`."""
    check_method(method, ["auto", *_ROUTES])
    if seed is not None:
        whole(seed, "seed")
    takes = () if method == "auto" else _keywords(method)
    check_options(method, options, [name for name in takes if name != "seed"])
    if method == "exact" or method in _SAMPLERS:
        if any(cause.b_life for cause in model.causes):
            raise InputError(f"method={method!r} takes no prior on a B-life. Use 'auto'.", "method")
        supported_life_data(data, f"method={method!r}", entry=True, advice="Use method='auto'.")
    check_time_scales(model.causes, data)
    if data.entry is not None:
        check_shapes_bounded(model.causes, data, possible_causes(data, model.causes))
    if method == "auto":
        return _auto(model, data, seed)
    if method in _SAMPLERS and other_time_scales(model.causes):
        raise InputError(f"method={method!r} takes Weibull causes only. Use 'auto'.", "method")
    return _ROUTES[method](model, data, **options, **({"seed": seed} if "seed" in takes else {}))


@cache
def _keywords(method: str) -> tuple[str, ...]:
    parameters = inspect.signature(_ROUTES[method]).parameters.values()
    return tuple(p.name for p in parameters if p.kind is p.KEYWORD_ONLY)


def _auto(model: "PolyWeibull", data: LifeData, seed: int | None) -> PolyWeibullPosterior:
    """The most precise route that is quick."""
    if model.shapes_known and data.count.dtype.kind != "f" and _is_gamma_mixture(model, data):
        causes = len(model.causes)
        at_most = causes * count_states(data.n_failures, causes + 1)
        if at_most <= _QUICK_EXACT_COST or exact_cost(model, data) <= _QUICK_EXACT_COST:
            return ExactPosterior(model, data)
    try:
        return _quadrature(model, data, _QUICK_GRID_LIMITS)
    except OutOfReach:
        return ImportancePosterior(model, data, seed=seed)
