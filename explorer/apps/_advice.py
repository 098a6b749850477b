"""The decisions in plain sentences."""

import math

from explorer.apps._decisions import Decisions
from explorer.apps._sentences import LEVEL, chance, digits, listed, shares
from explorer.charts.words import between, number, percent, plural
from explorer.decisions.policy import Policy


def requirement(a: Decisions) -> str:
    needed = a.time(a.settings.required)
    return f"The probability that {a.b_name} is above {needed} is {chance(a.requirement)}."


def mission(a: Decisions) -> str:
    s = a.settings
    unit = f"A unit aged {a.time(s.age)} lasts another" if s.age else "A new unit lasts"
    reliability, ends = percent(a.mission.mean()), map(percent, a.mission.interval(LEVEL))
    if len(set(ends)) > 1:
        reliability += f" ({shares(a.mission)})"
    return f"{unit} {a.time(s.mission)} with probability {reliability}."


def mean_life(a: Decisions) -> str:
    if (share := a.defective_share) is not None:
        return (
            f"There is none: in this model only {percent(share.median())} of the units "
            f"({shares(share)}) can ever fail."
        )
    if math.isinf(a.mean_life.median()):
        return "The mean life probably does not exist: the fitted lives have too long a tail."
    shown = digits(a.mean_life)
    interval = between(a.mean_life.interval(LEVEL), digits=shown)
    return f"The mean life is about {a.estimate(a.mean_life.median(), shown)} ({interval})."


def fleet(a: Decisions) -> str:
    if not a.fleet.units:
        return "No unit is running. Add new units to get a forecast."
    low, high = a.fleet.interval(LEVEL)
    running, new = a.survivors, a.settings.new_units
    groups = [plural(running, "survivor")] * (running > 0) + [plural(new, "new unit")] * (new > 0)
    mean = a.fleet.mean()
    expected = f"{mean:,.0f}" if mean >= 10 else number(mean, 2)
    expected = "under 0.001" if 0 < mean < 1e-3 else expected
    return (
        f"Of {listed(groups)}, expect {expected} ({low:,.0f} to {high:,.0f}) to fail in the next "
        f"{a.time(a.settings.horizon)}."
    )


def spares(a: Decisions) -> str:
    level = number(a.settings.service_level, trim=True)
    counted = ", counting the spares that fail too" * (a.demand is not a.fleet)
    return f"Stock {plural(a.spares, 'spare')} to be {level}% sure of having enough{counted}."


def spares_warning(a: Decisions) -> str:
    """Counting each unit once flatters the stock if the spares fail too."""
    if a.demand is not a.fleet or not a.spares_often_fail:
        return ""
    return (
        f"The stock is too low if failed spares are replaced too: about {a.failing_spares:.0%} "
        "will fail. Choose to count them."
    )


def replacement(a: Decisions) -> str:
    if a.defective_share is not None and not a.replacement.expected_saving:
        return (
            "This model cannot advise on it: some of its units last for ever, so replacing never "
            "pays in the long run. If all units wear, choose defective plus wear-out."
        )
    wording = "Replace at", "Run units to failure", "replacement age"
    return _advice(a, a.replacement, a.settings.cost_ratio, 3, *wording)


def burn_in(a: Decisions) -> str:
    wording = "Burn in for", "Ship without burn-in", "burn-in"
    return _advice(a, a.burn_in, a.settings.field_ratio, 2, *wording)


def worth_doing(policy: Policy) -> bool:
    return policy.expected_saving >= 0.01


def _advice(
    a: Decisions, policy: Policy, ratio: float, shown: int, act: str, idle: str, what: str
) -> str:
    costs = f"at a cost ratio of {number(ratio, trim=True)}"
    if not policy.expected_saving:
        return f"{idle}: {costs}, no {what} pays."
    age, saving = a.estimate(policy.age, shown), percent(policy.expected_saving)
    if not worth_doing(policy):
        return f"{idle}: {costs}, the best {what} ({age}) saves only {saving}."
    loss = chance(risk := policy.saving.cdf(0))
    if risk > 0.5:
        return (
            f"It is a gamble: {costs}, the best {what} ({age}) saves {saving} on average, but "
            f"the risk of a loss is {loss}."
        )
    # Where doing nothing may cost next to nothing, a loss has no useful percentage.
    if policy.saving.interval(LEVEL)[0] < -1:
        return f"{act} {age}: {costs} that saves {saving} on average, with a {loss} risk of a loss."
    return f"{act} {age}: {costs} that saves {saving} ({shares(policy.saving)})."


def plan(a: Decisions) -> str:
    s, test = a.settings, a.plan
    goal = f"{a.b_name} above {a.time(s.required)}"
    confidence = f"{number(s.confidence, trim=True)}% confidence"
    if test.units == 0:
        return f"No test is needed: the data already shows {goal} with {confidence}."
    if not test.possible:
        return (
            f"No test of {a.time(s.duration)} has a real chance to show {goal} with {confidence}."
        )
    allowed = f"at most {plural(s.allowed, 'failure')}" if s.allowed else "no failure"
    return (
        f"To show {goal} with {confidence}, run {plural(int(test.units), 'unit')} for "
        f"{a.time(s.duration)} with {allowed}."
    )


def passing(a: Decisions) -> str:
    """Empty where there is no test to pass."""
    if not (a.plan.possible and a.plan.units):
        return ""
    return f"The chance of passing is {chance(a.plan.pass_probability)}."
