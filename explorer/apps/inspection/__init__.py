"""The page "Found failed at inspection": a constant failure rate from units not always watched."""

from explorer.apps.catalogue import PAGES
from explorer.apps.inspection.controls import GROUPS, hold_b
from explorer.apps.inspection.lesson import EXERCISES, library_calls
from explorer.apps.inspection.views import TABS, view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["inspection"],
    TABS,
    GROUPS,
    view,
    takes="life",
    exercises=EXERCISES,
    react=hold_b,
    code=library_calls,
    warm=[{"design": "window"}],
)
