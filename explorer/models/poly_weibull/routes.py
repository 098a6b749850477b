"""The routes to the posterior by name, and the choice among them."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, whole
from explorer.models.poly_weibull.exact.posterior import ExactPosterior, exact_cost
from explorer.models.poly_weibull.exact.recursion import count_states
from explorer.models.poly_weibull.exposure import check_shapes_bounded
from explorer.models.poly_weibull.observations import other_time_scales, possible_causes
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.quadrature.posterior import OutOfReach, QuadraturePosterior
from explorer.models.poly_weibull.samplers.collapsed import CollapsedPosterior
from explorer.models.poly_weibull.samplers.gibbs import GibbsPosterior
from explorer.models.poly_weibull.samplers.importance import ImportancePosterior
from explorer.models.poly_weibull.samplers.latent import LatentPosterior
from explorer.models.posterior import check_method, check_options

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

Route = Callable[..., PolyWeibullPosterior]

_SAMPLERS: dict[str, Route] = {
    "gibbs": GibbsPosterior,
    "collapsed": CollapsedPosterior,
    "latent": LatentPosterior,
}
_ROUTES: dict[str, Route] = {
    "exact": ExactPosterior,
    "quadrature": QuadraturePosterior,
    "importance": ImportancePosterior,
    **_SAMPLERS,
}
_AUTO_EXACT_COST = 3 * 10**6
_AUTO_QUADRATURE_LIMITS = 500_000, 10**8


def fit(
    model: "PolyWeibull", data: LifeData, method: str, seed: int | None, options: dict[str, Any]
) -> PolyWeibullPosterior:
    """See `PolyWeibull.fit`."""
    check_method(method, ["auto", *_ROUTES])
    if seed is not None:
        whole(seed, "seed")
    takes = () if method == "auto" else _keywords(method)
    check_options(method, options, [name for name in takes if name != "seed"])
    supported_life_data(data, "The poly-Weibull model", entry=True)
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
    inspected = data.n_left or data.n_interval
    if model.shapes_known and not inspected:
        causes = len(model.causes)
        at_most = causes * count_states(data.n_failures, causes + 1)
        if at_most <= _AUTO_EXACT_COST or exact_cost(model, data) <= _AUTO_EXACT_COST:
            return ExactPosterior(model, data)
    try:
        return QuadraturePosterior(model, data, _AUTO_QUADRATURE_LIMITS)
    except OutOfReach:
        return ImportancePosterior(model, data, seed=seed)
