"""The page "Inside the Gibbs sampler": section 3 and appendix A2 of Berger and Sun (1992)."""

from dataclasses import replace

from explorer.apps.catalogue import PAGES
from explorer.apps.gibbs_sampler import controls
from explorer.apps.gibbs_sampler.convergence import against_exact_view, chains_view
from explorer.apps.gibbs_sampler.cost import cost_view
from explorer.apps.gibbs_sampler.lesson import EXERCISES, library_calls
from explorer.apps.gibbs_sampler.one_draw import envelope_view
from explorer.charts import View
from explorer.widgets.controls import Settings
from explorer.widgets.page import Page

_TABS = {
    "envelope": ("One draw of β", envelope_view),
    "chains": ("Chains", chains_view),
    "exact": ("Gibbs against exact", against_exact_view),
    "cost": ("Cost", cost_view),
}


def view(settings: Settings, _: None) -> View:
    shown = _TABS[settings.tab][1](settings)
    if settings.tab == "cost":
        return shown
    described = controls.observed(settings).describe()
    return replace(shown, data=f"{described}, simulated by Berger and Sun (1992)")


PAGE = Page(
    PAGES["gibbs-sampler"],
    {tab: title for tab, (title, _) in _TABS.items()},
    controls.GROUPS,
    view,
    exercises=EXERCISES,
    code=library_calls,
)
