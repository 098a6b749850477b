"""The page "Do they fail together?": the Marshall-Olkin bivariate Weibull."""

from explorer.apps.catalogue import PAGES
from explorer.apps.fail_together.controls import GROUPS
from explorer.apps.fail_together.lesson import EXERCISES, library_calls
from explorer.apps.fail_together.views import TABS, view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["fail-together"],
    TABS,
    GROUPS,
    view,
    takes="paired",
    exercises=EXERCISES,
    code=library_calls,
    warm=[{"shape": "size", "tab": "shocks"}],
)
