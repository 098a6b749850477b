"""The decisions in plain sentences."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from explorer.apps._decisions import PROBABLY, Decisions, worth_doing
from explorer.apps._sentences import chance, listed
from explorer.charts.view import Verdict
from explorer.charts.words import number, percent, plural
from explorer.decisions.demonstration import classical_units
from explorer.decisions.policy import Policy


def requirement(a: Decisions) -> str:
    needed, shown = a.time(a.settings.required), chance(a.requirement)
    # "90%" must not stand beside "undecided at 90%".
    if a.outcome == "undecided" and a.bounds.percent in (shown, chance(1 - a.requirement)):
        shown = f"{a.requirement:.2%}"
    return f"The probability that {a.b_name} is above {needed} is {shown}."


def verdict(a: Decisions, caveat: str = "") -> Verdict | None:
    """None until the user gives a requirement."""
    if not a.has("required"):
        return None
    level, reason = a.bounds.percent, requirement(a)
    if a.outcome == "undecided":
        side = "holds" if a.requirement >= 0.5 else "falls short"
        leaning = f"It probably {side}, but that" if abs(a.requirement - 0.5) > 0.1 else "That"
        reason += f" {leaning} is not settled at {level} confidence."
    question = f"Is {a.b_name} above {a.time(a.settings.required)}, with {level} confidence?"
    return Verdict(question, a.outcome, f"{reason} {caveat}".rstrip())


def mission(a: Decisions) -> str:
    s = a.settings
    unit = f"A unit aged {a.time(s.age)} lasts another" if s.age else "A new unit lasts"
    reliability = a.bounds.share(a.mission.mean(), a.bounds.ends(a.mission))
    return f"{unit} {a.time(s.mission)} with probability {reliability}."


def mean_life(a: Decisions) -> str:
    if (share := a.defective_share) is not None:
        failing = a.bounds.on_failures
        return (
            f"There is none: in this model only {percent(share.median())} of the units "
            f"({failing.words(failing.ends(share), percent)}) can ever fail."
        )
    if math.isinf(a.mean_life.median()):
        return "The mean life probably does not exist: the fitted lives have too long a tail."
    shown = a.bounds.digits(a.mean_life)
    interval = a.bounds.words(a.bounds.ends(a.mean_life), lambda end: number(end, shown))
    return f"The mean life is about {a.estimate(a.mean_life.median(), shown)} ({interval})."


def fleet(a: Decisions) -> str:
    if not a.fleet.units:
        return "No unit is running. Add new units to get a forecast."
    interval = a.bounds.on_failures.words(a.bounds.ends(a.fleet), "{:,.0f}".format)
    running, new = a.survivors, a.settings.new_units
    groups = [plural(running, "survivor")] * (running > 0) + [plural(new, "new unit")] * (new > 0)
    mean = a.fleet.mean()
    expected = f"{mean:,.0f}" if mean >= 10 else number(mean, 2)
    expected = "under 0.001" if 0 < mean < 1e-3 else expected
    return (
        f"Of {listed(groups)}, expect {expected} ({interval}) to fail in the next "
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
    wording = "Replace at", "Run units to failure", "replacement age", "rises"
    return _advice(a, a.replacement, a.settings.cost_ratio, a.hazard_rises, 3, wording)


def burn_in(a: Decisions) -> str:
    wording = "Burn in for", "Ship without burn-in", "burn-in", "falls"
    return _advice(a, a.burn_in, a.settings.field_ratio, a.hazard_falls, 2, wording)


def _advice(
    a: Decisions, policy: Policy, ratio: float, trend: float, shown: int, wording: tuple[str, ...]
) -> str:
    act, idle, what, runs = wording
    costs = f"at a cost ratio of {number(ratio, trim=True)}"
    if not policy.expected_saving:
        return f"{idle}: {costs}, no {what} pays."
    age, saving = a.estimate(policy.age, shown), percent(policy.expected_saving)
    if not worth_doing(policy):
        return f"{idle}: {costs}, the best {what} ({age}) saves only {saving}."
    if trend < PROBABLY:
        return (
            f"No {what} is advised: it pays only if the hazard {runs} with age, and the "
            f"probability of that is {chance(trend)}; advice needs {PROBABLY:.0%}."
        )
    loss = chance(risk := policy.saving.cdf(0))
    if risk > 0.5:
        return (
            f"It is a gamble: {costs}, the best {what} ({age}) saves {saving} on average, but "
            f"the risk of a loss is {loss}."
        )
    # Where doing nothing may cost next to nothing, a loss has no useful percentage.
    if (ends := a.bounds.ends(policy.saving))[0] < -1:
        return f"{act} {age}: {costs} that saves {saving} on average, with a {loss} risk of a loss."
    return f"{act} {age}: {costs} that saves {a.bounds.share(policy.expected_saving, ends)}."


def plan(a: Decisions) -> str:
    s, test = a.settings, a.plan
    goal = f"{a.b_name} above {a.time(s.required)}"
    confidence = f"{number(s.confidence, trim=True)}% confidence"
    if test.units == 0:
        return (
            f"If you accept the model and its prior, no further test is needed for {goal} with "
            f"{confidence}."
        )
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


def classical_plan(a: Decisions) -> str:
    s = a.settings
    units = classical_units(1 - a.share, s.confidence / 100, s.allowed)
    return (
        f"The classical test, with no prior, model or earlier data, runs {plural(units, 'unit')} "
        f"for {a.time(s.required)}."
    )


def _stock(a: Decisions) -> str:
    return f"{fleet(a)} {spares(a)}" if a.fleet.units else fleet(a)


def _test(a: Decisions) -> str:
    return f"{plan(a)} {passing(a) or classical_plan(a)}"


@dataclass(frozen=True)
class Question:
    """A decision's sentence, and the settings that only the user can give for it."""

    sentence: Callable[[Decisions], str]
    needs: tuple[str, ...] = ()

    def answer(self, a: Decisions, where: str = "") -> str:
        """The sentence, or an invitation to give what is missing."""
        missing = [_INPUTS[name] for name in self.needs if not a.has(name)]
        return f"{INVITATION}{listed(missing)}{where}." if missing else self.sentence(a)


INVITATION = "Give "
_INPUTS = {
    "required": "the required B-life",
    "mission": "a mission time",
    "new_units": "the units in service",
    "horizon": "a horizon",
    "cost_ratio": "what a failure costs against a replacement",
    "field_ratio": "what a failure costs against a burn-in loss",
    "rig_cost": "the cost of rig time",
}
QUESTIONS = {
    "Mean life": Question(mean_life),
    "Requirement": Question(requirement, ("required",)),
    "Mission": Question(mission, ("mission",)),
    "Fleet": Question(_stock, ("new_units", "horizon")),
    "Replacement": Question(replacement, ("cost_ratio",)),
    "Burn-in": Question(burn_in, ("mission", "field_ratio", "rig_cost")),
    "Test": Question(_test, ("required",)),
}
