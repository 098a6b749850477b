"""Systems under individual and common shocks, seen through autopsies: Gåsemyr and Natvig."""

from explorer.models.shock.model import ShockModel
from explorer.models.shock.system import System

__all__ = ["ShockModel", "System"]
