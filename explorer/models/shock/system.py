"""Monotone systems of components that either work or have failed."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np

from explorer.data.autopsy import Components, component_set, in_order
from explorer.errors import InputError, whole
from explorer.models.shock.blocks import Part, grouped, leaves, parsed, written
from explorer.numerics.arrays import Array, frozen

MAX_COMPONENTS = 16
MAX_SETS = 2000


@dataclass(frozen=True, init=False, eq=False, repr=False)
class System:
    """Which sets of working components keep a system working: its structure function φ.

    Give its path sets (any one working whole is enough) or its cut sets (any one failing whole
    stops it), or use `series`, `parallel`, `k_out_of_n`, `bridge` or `parse`. Systems with the
    same components and the same φ are equal, however they were written.
    """

    components: tuple[str, ...]
    #: The nested blocks as they were given, from which a block diagram is drawn.
    _blocks: Part
    #: Whether the system is down, for each bit mask of failed components.
    _is_cut: Array

    def __init__(
        self, paths: Iterable[Any] | None = None, cuts: Iterable[Any] | None = None
    ) -> None:
        if (paths is None) == (cuts is None):
            raise InputError("Give either paths or cuts, such as paths=[{'A'}, {'B'}].", "paths")
        if paths is not None:
            self._fill(grouped(1, [grouped(len(s), s) for s in _sets(paths, "paths")]))
        else:
            groups = [grouped(1, s) for s in _sets(cuts, "cuts")]
            self._fill(grouped(len(groups), groups))

    def _fill(self, blocks: Part) -> None:
        names = in_order(set(leaves(blocks)))
        if len(names) > MAX_COMPONENTS:
            raise InputError(
                f"The system has {len(names)} components and the limit is {MAX_COMPONENTS}. "
                "Treat a group in series as one component.",
                "system",
            )
        masks = np.arange(2 ** len(names))
        working = {name: masks >> i & 1 == 0 for i, name in enumerate(names)}
        is_cut = frozen(~_works(blocks, working), bool)
        self.__dict__.update(components=names, _blocks=blocks, _is_cut=is_cut)

    @classmethod
    def _of(cls, blocks: Part) -> Self:
        system = cls.__new__(cls)
        system._fill(blocks)
        return system

    @classmethod
    def parse(cls, text: str) -> Self:
        """From the condition under which it works: 'pump and (A or B)', '2 of (A, B, C)',
        'bridge(A, B, C, D, E)'. Put a name with spaces in double quotes."""
        return cls._of(parsed(text))

    @classmethod
    def series(cls, *parts: "str | System") -> Self:
        """Works while all its parts do. A part is a name or another System."""
        return cls._of(grouped(len(parts), _parts(parts)))

    @classmethod
    def parallel(cls, *parts: "str | System") -> Self:
        """Works while any of its parts does."""
        return cls._of(grouped(1, _parts(parts)))

    @classmethod
    def k_out_of_n(cls, k: int, *parts: "str | System") -> Self:
        """Works while at least k of its parts do."""
        return cls._of(grouped(whole(k, "k", 1), _parts(parts)))

    @classmethod
    def bridge(cls, *parts: "str | System") -> Self:
        """Five parts: upper left, lower left, the cross link, upper right, lower right."""
        return cls._of(grouped(None, _parts(parts or tuple("ABCDE"))))

    def works(self, failed: Iterable[str]) -> bool:
        """Whether the system works when just these components have failed."""
        listed = [failed] if isinstance(failed, str) else list(failed)
        return not (listed and self._is_cut[self._mask(listed, "failed", "failed")])

    @cached_property
    def minimal_cuts(self) -> tuple[Components, ...]:
        """The smallest sets whose failure stops the system."""
        return self._name_sets(_minimal(self._is_cut))

    @cached_property
    def minimal_paths(self) -> tuple[Components, ...]:
        """The smallest sets that keep the system working on their own."""
        return self._name_sets(self._path_masks)

    @cached_property
    def _path_masks(self) -> Array:
        return _minimal(~self._is_cut[::-1])

    def signed_domination(self) -> dict[Components, int]:
        """The δ_A that are not 0, in φ(x) = Σ_A δ_A Π_{i ∈ A} x_i: the Möbius transform of φ."""
        signs = (~self._is_cut[::-1]).astype(np.int64)
        for i in range(len(self.components)):
            halves = signs.reshape(-1, 2, 2**i)
            halves[:, 1] -= halves[:, 0]
        return {frozenset(self._names(mask)): int(signs[mask]) for mask in np.flatnonzero(signs)}

    def _mask(self, names: Any, where: str, field: str) -> int:
        listed = component_set(names, where, field)
        if unknown := listed.difference(self.components):
            raise InputError(
                f"{where} names {in_order(unknown)[0]!r:.60}, which is not in the system. Its "
                f"components are {', '.join(self.components)}.",
                field,
            )
        return sum(1 << self.components.index(name) for name in listed)

    def _names(self, mask: Any) -> tuple[str, ...]:
        return tuple(name for i, name in enumerate(self.components) if mask >> i & 1)

    def _name_sets(self, masks: Array) -> tuple[Components, ...]:
        by_size = sorted(masks.tolist(), key=int.bit_count)
        return tuple(frozenset(self._names(mask)) for mask in by_size)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self._identity == other._identity

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        return self.components, np.packbits(self._is_cut).tobytes()

    def __hash__(self) -> int:
        return hash(self._identity)

    def __str__(self) -> str:
        return written(self._blocks)

    def __repr__(self) -> str:
        return f"System.parse({str(self)!r})"


def _sets(sets: Any, field: str) -> list[list[Part]]:
    nested = isinstance(sets, Iterable) and not isinstance(sets, str)
    listed = list(islice(sets, MAX_SETS + 1)) if nested else []
    # A flat list of names could be one set or several, so it is not guessed at.
    if not 0 < len(listed) <= MAX_SETS or any(isinstance(entry, str | int) for entry in listed):
        raise InputError(
            f"{field} must be a list of 1 to {MAX_SETS:,} sets, such as [{{'A'}}, {{'B', 'C'}}].",
            field,
        )
    return [
        list(in_order(component_set(entry, f"Set {i} of {field}", field)))
        for i, entry in enumerate(listed, 1)
    ]


def _parts(parts: tuple[Any, ...]) -> list[Part]:
    return [
        part._blocks if isinstance(part, System) else min(component_set([part], "A part", "parts"))
        for part in parts
    ]


def _works(part: Part, working: dict[str, Array]) -> Array:
    if isinstance(part, str):
        return working[part]
    if part.needed is None:
        a, b, link, d, e = (_works(inner, working) for inner in part.parts)
        return a & d | b & e | link & (a | b) & (d | e)
    total: Any = sum(_works(inner, working).astype(np.int16) for inner in part.parts)
    return total >= part.needed


def _minimal(member: Array) -> Array:
    """The masks in an upward-closed family that hold no smaller member."""
    least = member.copy()
    for i in range(member.size.bit_length() - 1):
        least.reshape(-1, 2, 2**i)[:, 1] &= ~member.reshape(-1, 2, 2**i)[:, 0]
    return np.flatnonzero(least)
