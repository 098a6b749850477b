"""Warranty returns: a fit to shipments and returns, its forecast, and a check of the cohorts."""

from explorer.analyses.warranty.cohorts import CohortCheck
from explorer.analyses.warranty.fit import WarrantyFit, fit_warranty
from explorer.analyses.warranty.forecast import WarrantyForecast

__all__ = ["CohortCheck", "WarrantyFit", "WarrantyForecast", "fit_warranty"]
