"""The data of Kundu and Howlader (2010)."""

from functools import cache

from explorer.data.examples.table import example_columns
from explorer.data.life import LifeData


@cache
def guinea_pigs() -> LifeData:
    """Days survived by 72 guinea pigs given tubercle bacilli (regimen 6.6): Bjerkedal (1960).

    As listed by Kundu and Howlader (2010), section 6, who divide the days by 1000.
    """
    return LifeData([float(day) for day in example_columns("guinea_pigs")["days"]], unit="days")
