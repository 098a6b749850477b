"""The inference engine: a log posterior in, a full `Posterior` out.

A model states its density on the whole of R^d as a `Target`. `integrate` finds the modes, and
integrates by quadrature up to three dimensions and by importance sampling above.
"""

from explorer.models.engine.integral import Integral, Quantity
from explorer.models.engine.posterior import EnginePosterior, EnginePredictive
from explorer.models.engine.routes import METHODS, Target, integrate, integrate_condensed

__all__ = [
    "METHODS",
    "EnginePosterior",
    "EnginePredictive",
    "Integral",
    "Quantity",
    "Target",
    "integrate",
    "integrate_condensed",
]
