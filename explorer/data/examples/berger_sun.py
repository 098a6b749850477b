"""The data of Berger and Sun (1992)."""

from functools import cache

from explorer.data.examples.table import example_columns
from explorer.data.life import LifeData


@cache
def bi_weibull_sample() -> LifeData:
    """Twenty simulated failures from two Weibull causes: Berger and Sun (1992), Example 2.1."""
    hours = example_columns("bi_weibull_sample")["hours"]
    return LifeData([float(time) for time in hours], unit="hours")
