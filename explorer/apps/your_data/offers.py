"""The other pages that suit the user's data, and whether life differs by its columns."""

from explorer.analyses.lives import analyse
from explorer.analyses.lives.covariates import Difference
from explorer.analyses.recognition import Suited, suited_analyses
from explorer.apps._sentences import listed
from explorer.charts.view import Offer
from explorer.data.columns import data_cache
from explorer.data.life import LifeData

_MOST = 2
_COMPARE, _ACCELERATED = "Compare the groups", "Analyse as an accelerated test"


@data_cache(maxsize=2)
def offers(data: LifeData) -> tuple[Offer, ...]:
    """What the file's layout and headings call for, and then what its lives do."""
    tests = {each.column: each for each in analyse(data).differences}
    found, named = [], set[str]()
    for suited in suited_analyses(data):
        differs = any(name in tests and tests[name].is_clear for name in suited.columns)
        if (suited.certain or differs) and not named & set(suited.columns):
            found.append((not differs and suited.name == "groups", _offer(suited, differs)))
            named.update(suited.columns)
    found += [(False, _by(t)) for name, t in tests.items() if t.is_clear and name not in named]
    return tuple(offer for _, offer in sorted(found, key=lambda pair: pair[0]))[:_MOST]


def _by(test: Difference) -> Offer:
    text = f"Life differs by {test.column!r}, and the figures here pool its values."
    if test.grouped:
        return Offer(text, _COMPARE, "groups", {"group": test.column})
    return Offer(text, "Model its effect", "accelerated-test", {"stress": test.column})


def _offer(suited: Suited, differs: bool) -> Offer:
    columns = listed([repr(name) for name in suited.columns] or [""])
    if suited.name == "repairs":
        text = (
            "These are histories of repaired machines. The figures here are for a machine's first "
            "failure, if a repair leaves it as old as it was."
        )
        return Offer(text, "Analyse the repairs", suited.name)
    if suited.name == "warranty":
        text = "These look like shipments and their returns."
        return Offer(text, "Forecast returns", suited.name)
    if suited.name == "accelerated-test":
        text = f"The units ran at different values of {columns}. The figures here pool them"
        if differs:
            text = f"Life differs by {columns}. The figures here pool its values, and hold at none"
        return Offer(f"{text}.", _ACCELERATED, suited.name)
    text = f"Life does not clearly differ by {columns}; the figures here pool its groups."
    if differs:
        text = f"Life differs by {columns}. The figures here pool its groups, and hold for none."
    return Offer(text, _COMPARE, suited.name, {"group": suited.columns[0]})
