"""The refusal of a column of life data that a method cannot honour."""

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError


def supported_life_data(
    data: object,
    method: str,
    *,
    entry: bool = False,
    advice: str = "Use ex.LifeModel, which takes every column.",
) -> LifeData:
    """`data`, unless it has truncation ages, or entry ages where `entry` does not allow them.

    `method` opens the message, as in "The inverse Weibull model". Covariates are never refused.
    """
    data = checked_life_data(data)
    if data.truncation is not None:
        column = "right truncation (the data's column 'truncation')"
    elif data.entry is not None and not entry:
        column = "late entry (the data's column 'entry')"
    else:
        return data
    raise InputError(f"{method} cannot take {column}. {advice}", "data")
