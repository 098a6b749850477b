"""The tab "Next test": where to put a budget of units and hours."""

from dataclasses import replace

import numpy as np

from explorer.analyses.accelerated import AcceleratedTest
from explorer.analyses.accelerated.levels import in_words
from explorer.analyses.test_planning import AcceleratedTestPlan, plan_accelerated_test
from explorer.apps._sentences import listed
from explorer.apps.accelerated_test.answers import Answers, Items
from explorer.apps.accelerated_test.plots import stress_axis
from explorer.charts.chart import Axis, Chart, Line, Mark, Points, Rule
from explorer.charts.view import Table, View
from explorer.charts.words import number, plural


def _plan(
    test: AcceleratedTest, use: Items, units: int, time: float, highest: Items, share: float
) -> AcceleratedTestPlan:
    modes = list(test.modes_at(dict(use)).values())
    return plan_accelerated_test(modes, units, time, highest=dict(highest), share=share)


def next_test(a: Answers) -> AcceleratedTestPlan | None:
    """None where no stress may go above its value in use."""
    s = a.settings
    highest = tuple(
        (name, s[f"highest{slot}"])
        for slot, name in a.stresses.items()
        if s[f"highest{slot}"] > a.use[name]
    )
    if not highest:
        return None
    return a.fit.ask(_plan, a.use_items, s.test_units, s.test_time, highest, a.share)


def allocation(a: Answers, plan: AcceleratedTestPlan) -> str:
    places = [in_words(a.effects, level) for level in plan.levels]
    parts = [f"{units:,} at {place}" for units, place in zip(plan.units, places, strict=True)]
    return "; ".join(parts) if any(", " in place for place in places) else listed(parts)


def next_test_tab(a: Answers) -> View:
    s, plan = a.settings, next_test(a)
    budget = f"{plural(s.test_units, 'more unit')} for {a.time(s.test_time)}"
    if plan is None:
        rows = [["use", a.where, f"{s.test_units:,}"]]
        return a.view(
            f"No stress may go above its value in use, so run all {budget} at {a.where}.",
            [],
            [Table("plan", "The plan", ["plan", "level", "units"], rows)],
            findings=[
                "Raise the highest stress, or lower the use conditions, to plan a faster test."
            ],
        )
    findings = [
        f"The 90% interval of {a.b_name} at {a.where} spans a factor of "
        f"{number(plan.width_now, 2)}. Expect that to become {number(plan.width_after, 2)}."
    ]
    plans = {"narrowest": plan}
    if other := plan.compromise:
        plans["compromise"] = other
        findings.append(
            f"To be able to check the line too, run {allocation(a, other)}; the factor is then "
            f"{number(other.width_after, 2)}."
        )
    rows = [
        [name, in_words(a.effects, level), f"{units:,}", number(failures, 2)]
        for name, each in plans.items()
        for level, units, failures in zip(
            each.levels, each.units, each.expected_failures, strict=True
        )
    ]
    header = ["plan", "level", "units", "expected to fail"]
    return a.view(
        f"With {budget}, run {allocation(a, plan)}.",
        [_width_chart(a, plan)],
        [Table("plan", "The plans", header, rows, wide=False)],
        findings=findings,
        warnings=plan.warnings,
        notes=[
            "The next test adds to the data in hand. Until you set a budget, it is as large and as "
            "long as the test so far. The narrowest plan trusts the law; the compromise is safer."
        ],
    )


def _width_chart(a: Answers, plan: AcceleratedTestPlan) -> Chart:
    x, widths = (np.array(part) for part in plan.curve)
    column = next(iter(plan.levels[0]))
    marks: list[Mark] = [
        Rule(plan.width_now, "y", label="now", color="prior"),
        Line(x, widths, label="after the best test of two levels"),
        Points(
            [plan.levels[0][column]], [plan.width_after],
            label="this plan", color="other", symbol="diamond", size=5,
        ),
    ]  # fmt: skip
    axis = stress_axis(a, column)
    return Chart(
        "width",
        "Where to put the lower level",
        replace(axis, label=f"{axis.label} at the lower level"),
        Axis("upper ÷ lower end of the interval", "log", low=1),
        marks,
        alt="Too low, and few units fail; too high, and the line must reach far",
    )
