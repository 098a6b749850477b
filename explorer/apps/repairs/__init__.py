"""The page "Repaired machines": the trend, the present rate, and the repairs to come."""

from explorer.apps.catalogue import PAGES
from explorer.apps.repairs.answer import answer_tab, figures
from explorer.apps.repairs.controls import GROUPS, TABS
from explorer.apps.repairs.lesson import EXERCISES, library_calls
from explorer.apps.repairs.machines import machines_tab
from explorer.apps.repairs.trend import trend_tab
from explorer.charts.view import View
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

__all__ = ["PAGE", "figures"]

_VIEWS = {"answer": answer_tab, "trend": trend_tab, "machines": machines_tab}


def view(settings: Settings, data: LifeData | None) -> View:
    return _VIEWS[settings.tab](settings, data)


PAGE = Page(
    PAGES["repairs"], TABS, GROUPS, view, takes="life", exercises=EXERCISES, code=library_calls
)
