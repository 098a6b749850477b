"""A constant failure rate under any censoring: Gåsemyr and Natvig, sections 1 and 3."""

from explorer.models.exponential.generalized_gamma import GeneralizedGamma
from explorer.models.exponential.model import Exponential

__all__ = ["Exponential", "GeneralizedGamma"]
