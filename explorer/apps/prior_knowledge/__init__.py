"""The page "What do you already know?": a cause's prior from an engineer's statement."""

from explorer.apps.catalogue import PAGES
from explorer.apps.prior_knowledge.controls import GROUPS, TABS
from explorer.apps.prior_knowledge.lesson import EXERCISES, library_calls
from explorer.apps.prior_knowledge.statement import keep_in_step
from explorer.apps.prior_knowledge.views import view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["prior-knowledge"],
    TABS,
    GROUPS,
    view,
    exercises=EXERCISES,
    react=keep_in_step,
    code=library_calls,
)
