"""The page "Suppliers and lots": a few groups compared, or many pooled."""

from explorer.apps.catalogue import PAGES
from explorer.apps.groups.compared import comparison_tab, shapes_tab
from explorer.apps.groups.controls import GROUPS, TABS
from explorer.apps.groups.json_output import figures
from explorer.apps.groups.lesson import EXERCISES, library_calls
from explorer.apps.groups.pooled import common_shape_tab, lots_tab, ranking_tab
from explorer.apps.groups.scene import Scene
from explorer.charts.view import View
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

__all__ = ["PAGE", "figures"]

_OF_FEW = {"answer": comparison_tab, "shapes": shapes_tab, "lots": lots_tab}
_OF_MANY = {"answer": ranking_tab, "shapes": common_shape_tab, "lots": lots_tab}


def view(settings: Settings, data: LifeData | None) -> View:
    scene = Scene(settings, data)
    return (_OF_FEW if scene.layout.is_few else _OF_MANY)[settings.tab](scene)


PAGE = Page(
    PAGES["groups"], TABS, GROUPS, view, takes="life", exercises=EXERCISES, code=library_calls
)
