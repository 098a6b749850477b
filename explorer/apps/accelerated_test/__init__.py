"""The page "Accelerated tests": from lives at high stress to decisions at use conditions."""

from explorer.apps.accelerated_test.answers import Answers
from explorer.apps.accelerated_test.checks import checks_tab
from explorer.apps.accelerated_test.controls import GROUPS, TABS
from explorer.apps.accelerated_test.json_output import figures
from explorer.apps.accelerated_test.lesson import EXERCISES, library_calls
from explorer.apps.accelerated_test.next_test import next_test_tab
from explorer.apps.accelerated_test.overview import answer_tab, decisions_tab
from explorer.apps.catalogue import PAGES
from explorer.charts.view import View
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

__all__ = ["PAGE", "figures"]

_VIEWS = {
    "answer": answer_tab,
    "checks": checks_tab,
    "decisions": decisions_tab,
    "plan": next_test_tab,
}


def view(settings: Settings, data: LifeData | None) -> View:
    return _VIEWS[settings.tab](Answers(settings, data))


PAGE = Page(
    PAGES["accelerated-test"],
    TABS,
    GROUPS,
    view,
    takes="life",
    exercises=EXERCISES,
    code=library_calls,
)
