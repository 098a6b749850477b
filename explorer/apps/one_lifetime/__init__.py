"""The page "Bayes for one lifetime": one Weibull cause with a known shape."""

from explorer.apps.catalogue import PAGES
from explorer.apps.one_lifetime.controls import GROUPS
from explorer.apps.one_lifetime.lesson import EXERCISES, library_calls
from explorer.apps.one_lifetime.repeated import repeated_view
from explorer.apps.one_lifetime.views import intervals_view, learning_view, no_failures_view
from explorer.charts import View
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

_TABS = {
    "learning": ("Prior to posterior", learning_view),
    "none": ("Zero failures", no_failures_view),
    "intervals": ("Credible or predictive", intervals_view),
    "repeated": ("Bayes or maximum likelihood", repeated_view),
}


def view(settings: Settings, _: None) -> View:
    return _TABS[settings.tab][1](settings)


PAGE = Page(
    PAGES["one-lifetime"],
    {tab: title for tab, (title, _) in _TABS.items()},
    GROUPS,
    view,
    exercises=EXERCISES,
    code=library_calls,
)
