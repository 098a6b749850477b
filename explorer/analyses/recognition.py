"""Which analyses suit a data set, beyond one law for all of its units."""

from dataclasses import dataclass
from typing import Literal

from explorer.data.conditions import group_columns, names_a_group, stress_columns
from explorer.data.life import LifeData
from explorer.data.repairs import machine_column
from explorer.data.warranty import COHORT, is_warranty

Name = Literal["accelerated-test", "groups", "warranty", "repairs"]


@dataclass(frozen=True)
class Suited:
    """An analysis, the columns that call for it, and whether their headings leave no doubt."""

    name: Name
    columns: tuple[str, ...]
    certain: bool


def suited_analyses(data: LifeData) -> list[Suited]:
    """The analyses that suit the data, the certain ones first."""
    if machine := machine_column(data):
        return [Suited("repairs", (machine,), True)]
    found, stresses, warranty = [], stress_columns(data), is_warranty(data)
    if stresses:
        named = tuple(name for name, law in stresses.items() if law != "unknown")
        found.append(Suited("accelerated-test", named or tuple(stresses), bool(named)))
    if warranty:
        found.append(Suited("warranty", (), True))
    groups = [
        name
        for name in group_columns(data)
        if stresses.get(name, "unknown") == "unknown" and not (warranty and name == COHORT)
    ]
    # An accelerated test takes its groups along.
    if groups and not (found and found[0].name == "accelerated-test" and found[0].certain):
        found.append(Suited("groups", (groups[0],), names_a_group(groups[0])))
    return sorted(found, key=lambda suited: not suited.certain)
