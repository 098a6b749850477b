"""The page "From test stress to use stress": Block-Basu pairs under the power rule."""

from explorer.apps.catalogue import PAGES
from explorer.apps.use_stress.controls import GROUPS, follow_example
from explorer.apps.use_stress.lesson import EXERCISES, library_calls
from explorer.apps.use_stress.views import TABS, view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["use-stress"],
    TABS,
    GROUPS,
    view,
    takes="paired",
    exercises=EXERCISES,
    react=follow_example,
    code=library_calls,
)
