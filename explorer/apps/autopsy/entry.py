"""Systems, common shocks and records as they are typed on the page, or guessed from a file."""

import math
import re

from explorer.data.autopsy import AutopsyData, in_order
from explorer.errors import InputError
from explorer.models.shock import System
from explorer.models.shock.structure import wiring_of

Shock = tuple[str, ...]


def _names(text: str, system: System) -> Shock:
    pieces = [piece.strip().strip('"') for piece in re.split(r"[+,]", text)]
    words = [word for p in pieces for word in ([p] if p in system.components else p.split())]
    return in_order(set(words))


def read_common(text: str, system: System) -> tuple[Shock, ...]:
    """'A + B; C + D'."""
    shocks = [_names(entry, system) for entry in re.split(r"[;\n]", text)]
    return tuple(dict.fromkeys(filter(None, shocks)))


def read_records(text: str, system: System, unit: str) -> AutopsyData:
    """One record per line: '120: A + B', or '300: working'."""
    times, failed = [], []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        first, *rest = re.split(r":|\s", line.strip(), maxsplit=1)
        try:
            time = float(first.rstrip(",;"))
        except ValueError:
            time = math.nan
        names = _names("".join(rest).strip(" :"), system)
        if not 0 < time < math.inf or not names:
            raise InputError(
                f"Line {number} needs a time above 0, then the failed components or the word "
                "working, as in 120: A + B.",
                "typed_records",
            )
        times.append(time)
        failed.append(None if [name.lower() for name in names] == ["working"] else names)
    return AutopsyData(times, failed, unit=unit)


def write_records(data: AutopsyData) -> str:
    return "\n".join(
        f"{time:.10g}: {'working' if names is None else ' + '.join(in_order(names))}"
        for time, names in zip(data.times, data.failed, strict=True)
    )


def guess_system(data: AutopsyData) -> System:
    """The most reliable system that every autopsy can have stopped."""
    found = sorted({names for names in data.failed if names}, key=lambda s: (len(s), in_order(s)))
    if not found:
        raise InputError("No record names a failed component, so type the system.", "structure")
    cuts: list[frozenset[str]] = []
    for names in found:
        if not any(cut <= names for cut in cuts):
            cuts.append(names)
    # A component that only ever failed along with a cut set is kept, though it decides nothing.
    spare = set(data.component_names).difference(*cuts)
    return System(cuts=[*cuts, *([cuts[0] | spare] if spare else [])])


def needed_shocks(system: System, data: AutopsyData) -> tuple[Shock, ...]:
    """A common shock for each finding that the individual shocks and smaller ones cannot give."""
    hits = [1 << i for i in range(len(system.components))]
    masks = {system._mask(names, "A record", "structure") for names in set(data.failed) if names}
    for mask in sorted(masks, key=lambda mask: (mask.bit_count(), mask)):
        if wiring_of(system, tuple(hits)).objection(mask):
            hits.append(mask)
    return tuple(system._names(hit) for hit in hits[len(system.components) :])
