"""A failure rate that rises and then falls: Kundu and Howlader (2010), on the inverse Weibull."""

from explorer.models.inverse_weibull.goodness import kolmogorov_smirnov
from explorer.models.inverse_weibull.model import InverseWeibull
from explorer.models.inverse_weibull.schemes import censor_hybrid, censor_progressive
from explorer.models.inverse_weibull.studies import estimator_study

__all__ = [
    "InverseWeibull",
    "censor_hybrid",
    "censor_progressive",
    "estimator_study",
    "kolmogorov_smirnov",
]
