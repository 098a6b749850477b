"""One law for all the units of a file: which model, and every reason to doubt its answer."""

from explorer.analyses.lives.analysis import Analysis, analyse, weibull_kind
from explorer.analyses.lives.doubts import Doubt, doubts_of

__all__ = ["Analysis", "Doubt", "analyse", "doubts_of", "weibull_kind"]
