"""The page "Competing risks": the exact poly-Weibull posterior for known shapes."""

from explorer.apps.catalogue import PAGES
from explorer.apps.competing_risks.controls import GROUPS, hold_prior
from explorer.apps.competing_risks.lesson import EXERCISES, library_calls
from explorer.apps.competing_risks.views import TABS, view
from explorer.widgets.page import Page

PAGE = Page(
    PAGES["competing-risks"],
    TABS,
    GROUPS,
    view,
    takes="life",
    exercises=EXERCISES,
    react=hold_prior,
    code=library_calls,
    warm=[{"causes": 3}, {"sample": "simulated", "size": 1000, "causes": 4}],
)
