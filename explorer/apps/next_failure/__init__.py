"""The page "When is the next failure?": inverse Weibull prediction from a test still running."""

from explorer.apps.catalogue import PAGES
from explorer.apps.next_failure.controls import GROUPS
from explorer.apps.next_failure.lesson import EXERCISES, library_calls
from explorer.apps.next_failure.views import TABS, view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["next-failure"],
    TABS,
    GROUPS,
    view,
    takes="life",
    exercises=EXERCISES,
    code=library_calls,
)
