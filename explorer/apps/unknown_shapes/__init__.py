"""The page "When the shapes are unknown": the fully Bayesian poly-Weibull posterior."""

from explorer.apps.catalogue import PAGES
from explorer.apps.unknown_shapes.controls import GROUPS, TABS, hold_prior
from explorer.apps.unknown_shapes.lesson import EXERCISES, library_calls
from explorer.apps.unknown_shapes.views import view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["unknown-shapes"],
    TABS,
    GROUPS,
    view,
    takes="life",
    exercises=EXERCISES,
    react=hold_prior,
    code=library_calls,
)
