"""Competing Weibull causes: Berger and Sun (1992), Bayesian analysis for the poly-Weibull."""

from explorer.models.poly_weibull.model import PolyWeibull
from explorer.models.poly_weibull.priors.cause import Cause

__all__ = ["Cause", "PolyWeibull"]
