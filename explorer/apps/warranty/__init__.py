"""The page "Warranty returns": from shipments and returns to a forecast and its cost."""

from explorer.apps.catalogue import PAGES
from explorer.apps.warranty.cohorts import cohorts_tab
from explorer.apps.warranty.controls import GROUPS, TABS
from explorer.apps.warranty.families import families_tab
from explorer.apps.warranty.fitting import forecast_for
from explorer.apps.warranty.forecast import figures, forecast_tab
from explorer.apps.warranty.lesson import EXERCISES, library_calls
from explorer.charts.view import View
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

__all__ = ["PAGE", "figures"]

_VIEWS = {"forecast": forecast_tab, "cohorts": cohorts_tab, "families": families_tab}


def view(settings: Settings, data: LifeData | None) -> View:
    return _VIEWS[settings.tab](forecast_for(settings, data))


PAGE = Page(
    PAGES["warranty"], TABS, GROUPS, view, takes="life", exercises=EXERCISES, code=library_calls
)
