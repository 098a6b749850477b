"""The headline, and the doubts that every tab owes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.apps._sentences import LEVEL, chance, digits, listed
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.offers import offers
from explorer.charts.chart import Chart
from explorer.charts.view import Table, View
from explorer.charts.words import between, number
from explorer.decisions.prior_checks import PriorSensitivity
from explorer.models.posterior import POOLED


def b_life(a: Answers) -> str:
    share, shown = number(a.settings.share, trim=True), digits(a.b_life)
    units = "these simulated pumps" if a.is_example else "units"
    low, high = a.b_life.interval(LEVEL)
    if math.isinf(high):
        never = chance(float(np.mean(np.isinf(a.b_life.values))))
        fewer = (
            f"In this model, the probability that under {share}% of {units} ever fail is {never}"
        )
        if math.isinf(low):
            return f"{fewer}."
        least = f"{a.b_name} is above {a.estimate(low, 2)} with probability 95%"
        if math.isinf(a.b_life.median()):
            return f"{fewer}; {least}."
        return f"{a.b_name} is about {a.estimate(a.b_life.median(), 2)}. {fewer}; {least}."
    return (
        f"{share}% of {units} fail by {a.estimate(a.b_life.median(), shown)}; "
        f"90% interval {between(a.b_life.interval(LEVEL), a.unit, shown)}."
    )


def _prior_warning(checks: Sequence[PriorSensitivity]) -> str:
    decided = [check for check in checks if check.warning]
    if len(decided) < 2:
        return decided[0].warning if decided else ""
    figures = listed([check.figure for check in decided])
    return f"The prior decides {figures}. Try a prior of your own, or gather more failures."


def _reach_warning(a: Answers, reaches: Mapping[str, float]) -> str:
    beyond = [figure for figure, age in reaches.items() if age > a.fit.oldest]
    if not beyond:
        return ""
    verb = "extrapolates" if len(beyond) == 1 else "extrapolate"
    return f"The data ends at {a.time(a.fit.oldest)}; {listed(beyond)} {verb} past it."


def tab_view(
    a: Answers,
    headline: str,
    charts: Sequence[Chart],
    tables: Sequence[Table] = (),
    *,
    sensitivities: Sequence[PriorSensitivity] = (),
    reaches: Mapping[str, float] | None = None,
    warnings: Sequence[str] = (),
    notes: Sequence[str] = (),
    **more: Any,
) -> View:
    """A view with what every tab owes: the doubts, and where its numbers come from.

    `reaches` gives, for each figure shown, the greatest age that it depends on.
    """
    fit = a.fit
    hint = " The Models tab may have a better one." * (a.settings.tab != "models")
    doubts = [
        *(text for text in fit.post.warnings if not text.startswith(POOLED)),
        a.check.warning and a.check.warning + hint,
        a.conflict.warning,
        _prior_warning(sensitivities),
        _reach_warning(a, reaches or {}),
        *warnings,
    ]
    model = "Weibull laws for the recorded causes" if fit.kind == "named" else fit.choice.title
    chosen = ", chosen automatically" * (a.settings.model == "auto" and fit.kind != "named")
    prior = "your own prior" if fit.own_prior else "the weak default prior"
    return View(
        headline,
        charts,
        tables,
        warnings=[doubt for doubt in doubts if doubt],
        notes=notes,
        offers=offers(fit.recorded) if not a.is_example else (),
        data="a simulated fleet of pumps, with " * a.is_example + fit.data.describe(),
        method=f"{model}{chosen}, under {prior}, by the {fit.post.method} method",
        **more,
    )
