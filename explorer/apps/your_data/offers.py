"""The other pages that suit the user's data."""

import numpy as np

from explorer.analyses.recognition import Suited, suited_analyses
from explorer.apps._sentences import listed
from explorer.charts.view import Offer
from explorer.data.columns import data_cache
from explorer.data.covariates import is_missing
from explorer.data.life import LifeData


@data_cache(maxsize=2)
def offers(data: LifeData) -> tuple[Offer, ...]:
    return tuple(_offer(suited, data) for suited in suited_analyses(data)[:2])


def _offer(suited: Suited, data: LifeData) -> Offer:
    columns = listed([repr(name) for name in suited.columns] or [""])
    if suited.name == "repairs":
        text = (
            "These are histories of repaired machines. The figures here are for a machine's first "
            "failure, if a repair leaves it as old as it was."
        )
        return Offer(text, "Analyse the repairs", suited.name)
    if suited.name == "warranty":
        return Offer(
            "These look like shipments and their returns.", "Forecast returns", suited.name
        )
    if suited.name == "accelerated-test":
        text = f"The units ran at different values of {columns}. "
        text += "The figures here pool them, and hold at none."
        if not suited.certain:
            text = text.replace("The figures", "If that is a stress, the figures")
        return Offer(text, "Analyse as an accelerated test", suited.name)
    values = data.covariates[suited.columns[0]]
    count = np.unique(values[~is_missing(values)]).size
    text = f"The figures here pool {count:,} groups of {columns}, whose lives may differ."
    return Offer(text, "Compare the groups", suited.name, {"group": suited.columns[0]})
