"""Any family of lives, in any population, under any conditions and any censoring."""

from explorer.models.life.effects import Arrhenius, Groups, Linear, PowerLaw
from explorer.models.life.families import FAMILIES
from explorer.models.life.model import LifeModel
from explorer.models.life.own_families import Family

__all__ = ["FAMILIES", "Arrhenius", "Family", "Groups", "LifeModel", "Linear", "PowerLaw"]
