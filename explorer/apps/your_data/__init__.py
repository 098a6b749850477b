"""The page "Your data": from an engineer's own file to a decision."""

from explorer.apps.catalogue import PAGES
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.causes import causes_tab
from explorer.apps.your_data.controls import GROUPS, TABS
from explorer.apps.your_data.json_output import figures
from explorer.apps.your_data.lesson import EXERCISES, library_calls
from explorer.apps.your_data.model_checks import checks_tab, models_tab
from explorer.apps.your_data.overview import answer_tab
from explorer.apps.your_data.planning import demonstration_tab, fleet_tab, maintenance_tab
from explorer.charts.view import View
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

__all__ = ["PAGE", "figures"]

_VIEWS = {
    "answer": answer_tab,
    "causes": causes_tab,
    "fleet": fleet_tab,
    "maintenance": maintenance_tab,
    "test": demonstration_tab,
    "models": models_tab,
    "checks": checks_tab,
}


def view(settings: Settings, data: LifeData | None) -> View:
    return _VIEWS[settings.tab](Answers(settings, data))


PAGE = Page(
    PAGES["your-data"],
    TABS,
    GROUPS,
    view,
    takes="life",
    exercises=EXERCISES,
    code=library_calls,
    warm=[{"tab": "models"}],
)
