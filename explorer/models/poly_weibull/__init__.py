"""Competing Weibull causes: Berger and Sun (1992), Bayesian analysis for the poly-Weibull."""

from explorer.models.poly_weibull.cause import Cause
from explorer.models.poly_weibull.model import PolyWeibull

__all__ = ["Cause", "PolyWeibull"]
