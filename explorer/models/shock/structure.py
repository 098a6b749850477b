"""A system together with what each shock destroys: all of the model that needs no prior."""

from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from explorer.errors import InputError
from explorer.models.shock.blocks import leaves
from explorer.models.shock.diagram import EARLIER, FALSE, NEVER, NOW, TRUE, Diagram
from explorer.models.shock.system import System
from explorer.numerics.arrays import Array

_MOST_KEPT_DIAGRAMS = 2000


class Wiring:
    """Shock l destroys the components in the bit mask `hits[l]`."""

    def __init__(self, system: System, hits: tuple[int, ...]) -> None:
        self.system, self.hits = system, hits
        # Diagrams stay small when shocks follow the order in which their components are wired.
        bits = [
            1 << system.components.index(name) for name in dict.fromkeys(leaves(system._blocks))
        ]
        self._order = sorted(range(len(hits)), key=lambda s: [not hits[s] & bit for bit in bits])
        self._autopsies: dict[int, Diagram] = {}

    def inside(self, failed: int) -> list[int]:
        """The shocks that can have come, if just these components have failed."""
        return [shock for shock in self._order if not self.hits[shock] & ~failed]

    def autopsy(self, failed: int) -> Diagram:
        """t times equation (2.1), without the factor exp(-θt) of the shocks not `inside`."""
        if (known := self._autopsies.get(failed)) is not None:
            return known
        order, is_cut = self.inside(failed), self.system._is_cut
        to_come, rest = {}, 0
        for shock in reversed(order):
            to_come[shock], rest = rest, rest | self.hits[shock]

        def step(state: tuple[int, int], shock: int, event: int) -> tuple[int, int] | None:
            before, fatal = state
            if event == NOW and fatal:
                return None
            before |= self.hits[shock] * (event == EARLIER)
            fatal |= self.hits[shock] * (event == NOW)
            if is_cut[before] or before | fatal | to_come[shock] != failed:
                return None
            return before, fatal

        if len(self._autopsies) >= _MOST_KEPT_DIAGRAMS:
            self._autopsies.clear()
        diagram = Diagram(order, (0, 0), step, lambda state: bool(state[1] and is_cut[failed]))
        self._autopsies[failed] = diagram
        return diagram

    def objection(self, failed: int) -> str:
        """Why an autopsy cannot find just these components failed; empty if it can."""
        system, reached = self.system, 0
        listed = ", ".join(system._names(failed))
        for shock in self.inside(failed):
            reached |= self.hits[shock]
        if not system._is_cut[failed]:
            return (
                f"the system still works with {listed} failed. Add the components that are "
                "missing, or enter it as still working."
            )
        if reached != failed:
            return (
                f"no shock destroys {system._names(failed & ~reached)[0]} without destroying a "
                "component that was found working. Give it a shock of its own."
            )
        if self.autopsy(failed).root == FALSE:
            return (
                f"the system would have stopped before all of {listed} could fail, whichever "
                "shock came last. If some of them failed together, add that common shock."
            )
        return ""

    def fatal_masks(self) -> Array:
        """Every set that an autopsy can find failed."""
        is_cut, reached = self.system._is_cut, np.zeros(1, dtype=np.int64)
        for hit in self.hits:
            reached = np.union1d(reached, reached | hit)
            reached = reached[~is_cut[reached]]
        after = np.unique(reached[:, None] | np.array(self.hits))
        return after[is_cut[after]]

    @cached_property
    def working(self) -> Diagram:
        """The probability that the system works, equation (2.11)."""
        # A state is the truth table of what is left of φ, held in the bits of one integer.
        is_cut, count = self.system._is_cut, len(self.system.components)
        columns = [_bits(np.arange(is_cut.size) >> i & 1 == 1) for i in range(count)]

        def step(table: int, shock: int, event: int) -> int | None:
            if event != EARLIER:
                return table if event == NEVER else None
            for i, column in enumerate(columns):
                if self.hits[shock] >> i & 1:
                    table &= column
                    table |= table >> (1 << i)
            return table or None

        return Diagram(self._order, _bits(~is_cut), step, bool)

    def _after(self, node: int, shock: int, came: bool) -> int:
        own, never, earlier, _ = self.working.rows[node]
        return node if own != shock else earlier if came else never

    @cached_property
    def failed(self) -> Diagram:
        """The probability that the system has failed."""

        def step(node: int, shock: int, event: int) -> int | None:
            return None if event == NOW else self._after(node, shock, event == EARLIER)

        return Diagram(self._order, self.working.root, step, lambda node: node == FALSE)

    @cached_property
    def failing(self) -> Diagram:
        """t times the density of the system's life: it works without the shock that comes now."""

        def step(state: tuple[int, int], shock: int, event: int) -> tuple[int, int] | None:
            before, after = state
            if event == NOW:
                if after >= 0:
                    return None
                after = before
            before = self._after(before, shock, event == EARLIER)
            if after >= 0:
                after = self._after(after, shock, event != NEVER)
            return None if before in (FALSE, after) else (before, after)

        return Diagram(self._order, (self.working.root, -1), step, lambda s: s == (TRUE, FALSE))

    @cached_property
    def path_shocks(self) -> Array:
        """Whether each shock hits each minimal path set: the paper's E_A, by column."""
        return np.unique(np.array(self.hits)[:, None] & self.system._path_masks > 0, axis=1)

    @cached_property
    def mirrors(self) -> Array:
        """Orders of the shocks that may fit nearly as well, since an autopsy of parallel parts
        does not show which lasted longer: two shocks of one size change places along with their
        components, and two of different sizes change places alone.

        Each exchange undoes itself, and each kind gets about as many rows.
        """
        hits, place = self.hits, {hit: shock for shock, hit in enumerate(self.hits)}
        kinds: dict[int, list[list[int]]] = {}
        for one, other in combinations(hits, 2):
            if one.bit_count() == other.bit_count():
                pairs = list(zip(_singly(one & ~other), _singly(other & ~one), strict=True))
                moves = [sum(p | q for p, q in pairs if bool(h & p) != bool(h & q)) for h in hits]
                order = [place.get(hits[shock] ^ move, shock) for shock, move in enumerate(moves)]
                kinds.setdefault(one.bit_count(), []).append(order)
            elif not one & other:
                order = [place[{one: other, other: one}.get(hit, hit)] for hit in hits]
                kinds.setdefault(0, []).append(order)
        most = max(map(len, kinds.values()), default=0)
        rows = [row for orders in kinds.values() for row in orders * (most // len(orders))]
        return np.array(rows, dtype=np.int64).reshape(-1, len(hits))


@lru_cache(maxsize=16)
def wiring_of(system: System, hits: tuple[int, ...]) -> Wiring:
    """Shared between models that differ only in their priors."""
    reached = np.bitwise_or.reduce(hits)
    if spared := system._names(~reached):
        raise InputError(
            f"No shock destroys {spared[0]}. Add one, such as ({spared[0]!r},): Gamma(1, 100).",
            "shocks",
        )
    return Wiring(system, hits)


def _singly(mask: int) -> list[int]:
    return [1 << i for i in range(mask.bit_length()) if mask >> i & 1]


def _bits(table: Array) -> int:
    return int.from_bytes(np.packbits(table, bitorder="little").tobytes(), "little")
