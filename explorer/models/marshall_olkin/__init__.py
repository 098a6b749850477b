"""Two components and a common shock: Lu (1991), the Marshall-Olkin bivariate Weibull."""

from explorer.models.marshall_olkin.model import ComponentTest, MarshallOlkin
from explorer.models.marshall_olkin.pair import MarshallOlkinPair
from explorer.models.pairs.weibull_fit import equal_shape_test, weibull_mle

__all__ = ["ComponentTest", "MarshallOlkin", "MarshallOlkinPair", "equal_shape_test", "weibull_mle"]
