"""The page "What the autopsy tells": shock rates from the components found failed."""

from explorer.apps.autopsy.controls import GROUPS, carry_over
from explorer.apps.autopsy.lesson import EXERCISES, library_calls
from explorer.apps.autopsy.views import TABS, view
from explorer.apps.catalogue import PAGES
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["autopsy"],
    TABS,
    GROUPS,
    view,
    takes="autopsy",
    exercises=EXERCISES,
    react=carry_over,
    code=library_calls,
    warm=[{"seen": 3}, {"tab": "samplers", "sampler": "gibbs"}],
)
